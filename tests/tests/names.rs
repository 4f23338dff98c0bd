//! Whatever `lint` takes compiles without warnings, whatever its names.
//!
//! rustc judges the characters of identifiers for a crate as a whole, so each parser is a crate.

use std::path::Path;
use std::process::Command;

use fastrand::Rng;
use ll1_gen::Emit;
use ll1_gen::unstable::generate;
use ll1_tests::seeds;

/// Pieces of names: cases, scripts that look alike, normal forms, marks, and Rust's own words.
const PIECES: [&str; 52] = [
    "a",
    "A",
    "name",
    "NAME",
    "_",
    "_",
    "1",
    "p",
    "р",
    "если",
    "Р",
    "λ",
    "Λ",
    "ω",
    "ℕ",
    "ß",
    "ǅ",
    "İ",
    "é",
    "e\u{301}",
    "\u{301}",
    "\u{212b}",
    "Å",
    "한",
    "\u{1112}\u{1161}\u{11ab}",
    "一",
    "ー",
    "名",
    "\u{f9a8}",
    "令",
    "नमस्ते",
    "ที่",
    "ﬁ",
    "·",
    "self",
    "Self",
    "type",
    "Option",
    "Some",
    "node",
    "token",
    "rt",
    "choice",
    "depth",
    "span",
    "String",
    "Vec",
    "Box",
    "Range",
    "bool",
    "owned",
    "token_types",
];

fn grammar(seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let mut name =
        || (0..rng.usize(1..=2)).map(|_| PIECES[rng.usize(..PIECES.len())]).collect::<String>();
    let [root, inner, word, other, label, first, second, x, y, z, both] = [(); 11].map(|()| name());
    let supertype = format!("[supertypes]\n'{both}' = ['{root}', '{inner}']\n");
    let supertype = if seed.is_multiple_of(3) { &supertype } else { "" };
    format!(
        "[tokens]\n'{word}' = '\\w+'\n'{word}_' = '#\\w+'\n'{other}' = '%'\n[rules]\n\
         '{root}' = \"'#k' {label}:({inner} | {word}_) ['{x}'] {other}* ['(' {root} ')'] | {inner}\"\n\
         '{inner}'.'X{first}' = \"'{y}' | '{z}' {word}\"\n'{inner}'.'X{second}' = \"'+' '(' {root} ')'\"\n\
         {supertype}[owned]\ntypes = {{ '{other}' = 'String' }}\n"
    )
}

fn rustc(folder: &Path, arguments: &[&str], source: &Path) -> Result<(), String> {
    let mut command = Command::new("rustc");
    command.args(["--edition=2024", "--crate-type=lib", "--emit=metadata", "-Dwarnings"]);
    let output = command.args(arguments).arg(source).current_dir(folder).output().unwrap();
    if output.status.success() {
        Ok(())
    } else {
        Err(String::from_utf8_lossy(&output.stderr).into())
    }
}

#[test]
#[ignore = "runs rustc for each grammar"]
fn random_names_compile_without_warnings() {
    let folder = &Path::new(env!("CARGO_TARGET_TMPDIR")).join("names");
    std::fs::create_dir_all(folder).unwrap();
    let runtime = Path::new(env!("CARGO_MANIFEST_DIR")).join("../ll1-runtime/src/lib.rs");
    rustc(folder, &["--crate-name=ll1_runtime"], &runtime).unwrap();
    let mut compiled = 0;
    for (seed, grammar) in seeds(150).map(|seed| (seed, grammar(seed))) {
        let rust = match generate(&grammar, Emit::RecursiveDescent) {
            Ok(rust) => rust,
            Err(error) => {
                assert!(!error.to_string().contains("a bug in"), "seed {seed}\n{error}");
                continue;
            }
        };
        std::fs::write(folder.join("parser.rs"), rust).unwrap();
        let outcome = rustc(
            folder,
            &["--extern=ll1_runtime=libll1_runtime.rmeta"],
            &folder.join("parser.rs"),
        );
        outcome.unwrap_or_else(|error| panic!("seed {seed}\n{grammar}\n{error}"));
        compiled += 1;
    }
    println!("{compiled} compiled");
    assert!(compiled > 40);
}

#[test]
fn marks_stay_in_names_and_normal_forms_are_one() {
    let rules = |names: [&str; 2]| {
        format!("[rules]\n'{0}' = \"{1}\"\n'{1}' = \"'x'\"\n", names[0], names[1])
    };
    let rust = generate(&rules(["नमस्ते", "cafe\u{301}"]), Emit::Table).unwrap();
    assert!(rust.contains("pub struct नमस्ते<") && rust.contains("pub struct Café<"));
    let error = generate(&rules(["café", "cafe\u{301}"]), Emit::Table).unwrap_err();
    assert!(error.to_string().contains("would both be `Café`"));
}
