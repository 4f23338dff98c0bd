//! The large grammars with their supertypes, on real input: trees, owned values and memory.

#[path = "../../bench/src/heap.rs"]
mod heap;

use ll1_languages::{self as all, java_owned, javascript_owned, python_owned, sqlite_owned};
use ll1_runtime::Node;

/// The most bytes of heap that parsing may take for each byte of a file over [`LARGE`], in Java,
/// Python, SQLite and JavaScript. The aim is 12 for all, and docs/performance.md says why three miss it.
const MAX_HEAP: [f64; 4] = [15.0, 12.0, 19.0, 37.0];
const LARGE: usize = 10_000;

/// The name and the span of each token and node, without the nodes that have one child.
fn outline(root: Node<'_>) -> Vec<(String, std::ops::Range<usize>)> {
    let nodes = root.postorder().filter(|node| node.children().count() != 1);
    nodes.map(|node| (node.name().into(), node.span())).collect()
}

/// Checks each text that `$plain` takes, and gives the share of nodes that `$short` keeps.
macro_rules! check {
    ($plain:path, $($short:ident)::+, $texts:expr) => {{
        let (mut counts, mut worst) = ([0, 0], 0.0_f64);
        for text in $texts {
            let Ok(plain) = $plain(&text) else { continue };
            let short = $($short)::+::parse(&text).unwrap();
            assert!(outline(plain.root()) == outline(short.root()), "{text}");
            for (count, root) in counts.iter_mut().zip([plain.root(), short.root()]) {
                *count += root.postorder().filter(|node| !node.is_token()).count();
            }
            let value = $($short)::+::parse_owned(&text).unwrap();
            assert!(value == value.clone());
            if text.len() > LARGE {
                let ratio = heap::peak(|| $($short)::+::parse(&text).is_ok()) / text.len() as f64;
                worst = worst.max(ratio);
            }
        }
        let share = counts[1] as f64 / counts[0] as f64;
        println!("{}: {share:.2} of the nodes, and a heap of {worst:.1}", stringify!($plain));
        (share, worst)
    }};
}

/// It is one test, since the heap is counted for all threads together.
#[test]
fn supertypes_keep_every_branching_node_and_save_memory() {
    let scripts = all::npm_modules().into_iter().chain(all::javascript_bundles());
    let statements = all::sqlite_statements();
    let is_valid = |text: &&String| all::sqlite::validate(&format!("{text}\n;{text}")).is_ok();
    let statements: Vec<&str> = statements.iter().filter(is_valid).map(String::as_str).collect();
    let results = [
        check!(all::java::parse, java_owned, all::java_files()),
        check!(all::python::parse, python_owned, all::python_files()),
        check!(all::sqlite::parse, sqlite_owned, statements.chunks(200).map(|it| it.join("\n;"))),
        check!(all::javascript::parse, javascript_owned, scripts),
    ];
    assert!(results[..2].iter().all(|&(share, _)| share < 0.5));
    assert!(results.iter().zip(MAX_HEAP).all(|(&(_, heap), most)| heap > 0.0 && heap <= most));
}
