//! How the time of choices at run time grows with nesting, and with the length of a shared start.

use std::time::Instant;

use ll1_runtime::{Error, ErrorKind, Options};

use crate::choices_rd::start;
use crate::heap;
use crate::timing::interleaved;

type Parse = fn(&str, &Options) -> Result<(), Error>;

/// A name, a parser, and its input: what is repeated before the middle, the middle, what is repeated
/// after it, and the end.
type Row = (&'static str, Parse, [&'static str; 4]);

macro_rules! parse {
    ($rule:ident) => {
        |text, options| start::$rule::parse_with(text, options).map(drop)
    };
}

const ROWS: [Row; 9] = [
    ("`((x))` as a value", parse!(assignment), ["(", "x", ")", ""]),
    ("`((x))` as a pattern", parse!(assignment), ["(", "x", ")", "=1"]),
    ("nested lambdas, in bodies", parse!(lambda), ["(x)->(", "x", ")", ""]),
    ("nested lambdas, in parameters", parse!(lambda), ["(x=", "x", ")->x", ""]),
    ("`x<x<…` as a type", parse!(generic), ["x<", "x", ">", "x;"]),
    ("`x<x<…` as a comparison", parse!(generic), ["x<", "x", "", ";"]),
    ("a chain of `if`", parse!(stmt), ["if x ", "x; else x;", "", ""]),
    ("a chain of `if`, with a late error", parse!(stmt), ["if x ", "x; else x; else >", "", ""]),
    ("a chain of `else if`, with a late error", parse!(stmt), ["if x x; else ", "x >", "", ""]),
];

pub fn growth() {
    let options = Options::new().max_depth(usize::MAX);
    println!(
        "| | µs at 1,000 | × time at 10,000 | × that at 100,000 |\n| --- | ---: | ---: | ---: |"
    );
    for (name, parse, [open, middle, close, end]) in ROWS {
        let texts =
            [1_000, 10_000, 100_000].map(|n| open.repeat(n) + middle + &close.repeat(n) + end);
        let wanted = name.ends_with("error").then_some(ErrorKind::Unexpected);
        let [a, b, c] = texts
            .each_ref()
            .map(|text| || parse(text, &options).err().map(|error| error.kind()) == wanted);
        let times = interleaved(9, &[&a, &b, &c]);
        println!(
            "| {name} | {:.0} | {:.1} | {:.1} |",
            times[0] * 1e6,
            times[1] / times[0],
            times[2] / times[1]
        );
    }
    println!("\n| On 1 MB | outcome | seconds | MB |\n| --- | --- | ---: | ---: |");
    let hopeless: [(&str, Parse); 2] =
        [("s s \\| 'x'", parse!(hopeless)), ("'x' s 'x' \\| 'x' 'x' s \\| 'x'", parse!(mirror))];
    for (rule, parse) in hopeless {
        let (text, start, mut outcome) = ("x".repeat(1_000_001), Instant::now(), None);
        let megabytes = heap::peak(|| {
            outcome = parse(&text, &options).err().map(|error| error.kind());
            outcome.is_none_or(|kind| kind == ErrorKind::TooMuchWork)
        }) / 1e6;
        let outcome = if outcome.is_some() { "too much work" } else { "a tree" };
        println!(
            "| `s = {rule}` | {outcome} | {:.1} | {megabytes:.0} |",
            start.elapsed().as_secs_f64()
        );
    }
}
