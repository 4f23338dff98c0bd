//! Ordinary inputs that are hard on recovery or on prediction: many errors, an error after a large
//! construct, and long chains that stay ambiguous.

use crate::timing::interleaved;
use crate::{heap, java, lua, python, sqlite};

/// Gives the number of errors.
type Recover = fn(&str) -> usize;

const JAVA: Recover = |text| java::parse_recovering(text).1.len();
const LUA: Recover = |text| lua::parse_recovering(text).1.len();
const PYTHON: Recover = |text| python::parse_recovering(text).1.len();
const SQLITE: Recover = |text| sqlite::parse_recovering(text).1.len();

/// Each text has a `@` for what makes it valid or not.
pub fn errors() {
    let body = "x = y.z(1) + 1;\n".repeat(20_000);
    let method = |index| {
        format!(
            "  int f{index}(int a, String b) {{\n    int x = @;\n    if (a > {index}) {{ return g(a, b.length()); }}\n    return x;\n  }}\n"
        )
    };
    let methods: String = (0..2000).map(method).collect();
    let rows = [
        (
            "Java, after an `if` of 20,000 lines",
            JAVA,
            format!("class A {{ void f() {{ if (a) {{\n{body}}} }} }}\nclass B {{ int x = @; }}"),
            "",
        ),
        (
            "Java, in a lambda of 20,000 lines",
            JAVA,
            format!("class A {{ void f() {{ run(() -> {{\n{body}x = @; }}); }} }}"),
            "",
        ),
        ("Java, in each of 2,000 methods", JAVA, format!("class A {{\n{methods}}}"), ""),
        (
            "Python, after a long call",
            PYTHON,
            format!("f(\n{})\nx = @", "    a.b[1] + 2,\n".repeat(75_000)),
            "= 1",
        ),
        ("Lua, in each line", LUA, "x = @\n".repeat(3750), "= 1"),
    ];
    println!(
        "| | kB | errors | ms | ms when valid | × memory when valid |\n| --- | ---: | ---: | ---: | ---: | ---: |"
    );
    for (name, recover, text, mistake) in rows {
        let (broken, valid, wanted) =
            (text.replace('@', mistake), text.replace('@', "1"), text.matches('@').count());
        let jobs: [&dyn Fn() -> bool; 2] =
            [&|| recover(&broken) == wanted, &|| recover(&valid) == 0];
        let (times, memory) = (interleaved(7, &jobs), heap::peak(jobs[0]) / heap::peak(jobs[1]));
        println!(
            "| {name} | {} | {wanted} | {:.0} | {:.1} | {memory:.1} |",
            broken.len() / 1000,
            times[0] * 1e3,
            times[1] * 1e3
        );
    }
}

/// Each text is its start, so many copies of two pieces around a middle, and its end.
pub fn chains() {
    let rows = [
        ("SQLite, terms of `LIKE`", SQLITE, 5000, ["select ", "a LIKE 'x' OR ", "1", "", ""]),
        (
            "SQLite, terms of `BETWEEN`",
            SQLITE,
            5000,
            ["select ", "a BETWEEN 1 AND 2 AND ", "1", "", ""],
        ),
        (
            "Java, arms of `else if`",
            JAVA,
            20_000,
            ["class A { { ", "if (a) x = 1; else ", ";", "", " } }"],
        ),
        (
            "Java, anonymous classes",
            JAVA,
            1000,
            ["class A { { ", "f(new R() { void run() { ", "", " } });", " } }"],
        ),
    ];
    println!("| | count | ms | × time of a quarter |\n| --- | ---: | ---: | ---: |");
    for (name, recover, count, [start, left, middle, right, end]) in rows {
        let [whole, quarter] = [count, count / 4].map(|copies| {
            [start, &left.repeat(copies), middle, &right.repeat(copies), end].concat()
        });
        let times = interleaved(7, &[&|| recover(&whole) == 0, &|| recover(&quarter) == 0]);
        println!("| {name} | {count} | {:.0} | {:.1} |", times[0] * 1e3, times[0] / times[1]);
    }
}
