//! What a parser costs to generate, to build and to ship.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use crate::tangled;
use crate::timing::median;

pub const HERE: &str = env!("CARGO_MANIFEST_DIR");
const LARGE: [&str; 4] = ["Java", "JavaScript", "Python", "SQLite"];

fn scratch(name: &str) -> PathBuf {
    Path::new(HERE).join("target").join(name)
}

/// The seconds that a command takes. It must succeed.
fn seconds(command: &mut Command) -> f64 {
    let start = Instant::now();
    assert!(command.stdout(Stdio::null()).status().unwrap().success(), "{command:?} failed");
    start.elapsed().as_secs_f64()
}

fn cargo(arguments: &str, target: &Path) -> Command {
    let mut command = Command::new(env!("CARGO"));
    command
        .current_dir(HERE)
        .args(arguments.split(' '))
        .arg("--quiet")
        .env("CARGO_TARGET_DIR", target);
    command
}

/// The optimised command.
pub fn command() -> PathBuf {
    let target = Path::new(HERE).join("../../target");
    seconds(&mut cargo("build --release --manifest-path ../../ll1-gen/Cargo.toml", &target));
    target.join("release/ll1-gen")
}

/// A language of `rules` rules, each with its own keyword, a shared prefix or left recursion.
fn large_grammar(rules: usize) -> String {
    let groups = rules / 4;
    let choices: Vec<String> = (0..groups).map(|n| format!("block{n}")).collect();
    let head = format!(
        "[tokens]\nID = '[a-z][a-z0-9]*'\n[rules]\nfile = \"({})*\"\n",
        choices.join(" | ")
    );
    let group = |n: usize| {
        format!(
            "block{n} = \"'key{n}' '{{' item{n} %% ';' '}}'\"\n\
             item{n} = \"ID '=' sum{n} | ID '(' [sum{n} % ','] ')' | block{}\"\n\
             sum{n} = \"sum{n} '+' atom{n} | atom{n}\"\n\
             atom{n} = \"ID | '(' sum{n} ')'\"\n",
            n / 2
        )
    };
    (0..groups).map(group).fold(head, |all, group| all + &group)
}

pub fn generation_time() {
    let target = scratch("generator");
    seconds(&mut cargo("build --manifest-path ../../ll1-gen/Cargo.toml", &target));
    let time = |grammar: &Path| {
        let run =
            |_| seconds(Command::new(target.join("debug/ll1-gen")).args(["-o", "-"]).arg(grammar));
        median((0..5).map(run).collect())
    };
    let [small, large] = [200, 2000].map(|rules| {
        let path = target.join(format!("rules_{rules}.toml"));
        fs::write(&path, large_grammar(rules)).unwrap();
        time(&path)
    });
    println!("| unoptimised generator | seconds |\n| --- | ---: |");
    println!("| Lua | {:.2} |", time(&Path::new(HERE).join("../../grammars/lua.toml")));
    for name in LARGE {
        let path = format!("../../grammars/languages/{}.toml", name.to_lowercase());
        println!("| {name} | {:.1} |", time(&Path::new(HERE).join(path)));
    }
    println!(
        "| 200 rules | {small:.2} |\n| 2,000 rules | {large:.2} ({:.1} times) |",
        large / small
    );
}

/// How long the optimised command takes to check grammars that have many conflicts.
pub fn lint_time() {
    const SEEDS: u64 = 1000;
    let (generator, path) = (command(), scratch("tangled.toml"));
    let time = |grammar: &str| {
        fs::write(&path, grammar).unwrap();
        let start = Instant::now();
        let output = Command::new(&generator).arg("lint").arg(&path).output().unwrap();
        assert!(matches!(output.status.code(), Some(0 | 1)), "{grammar}");
        start.elapsed().as_secs_f64()
    };
    let three_rules = median((0..5).map(|_| time(tangled::THREE_RULES)).collect());
    let mut times = Vec::from_iter((0..SEEDS).map(|seed| (time(&tangled::grammar(seed)), seed)));
    times.sort_by(|a, b| b.0.total_cmp(&a.0));
    println!("| `lint` | seconds |\n| --- | ---: |");
    println!("| three rules with costly conflicts | {three_rules:.2} |");
    println!(
        "| {SEEDS} random grammars, the 99th percentile | {:.2} |",
        times[times.len() / 100].0
    );
    println!("| the slowest of them, with the seed {} | {:.2} |", times[0].1, times[0].0);
}

pub fn binary_size() {
    let target = scratch("size");
    seconds(
        cargo("build --release -p json-committed --examples", &target)
            .env("CARGO_PROFILE_RELEASE_STRIP", "true"),
    );
    let size = |name: &str| fs::metadata(target.join("release/examples").join(name)).unwrap().len();
    println!("A JSON parser adds {} KiB", (size("with_parser") - size("without_parser")) / 1024);
}

/// Cargo compiles a dependency incrementally, which is slower the first time, only if it is given by its path.
pub fn build_time() {
    const NAMES: [&str; 6] = ["committed", "build-script", "lelwel", "parol", "lalrpop", "pest"];
    let target = scratch("clean");
    seconds(&mut cargo("fetch", &target));
    let time = |name: &str, incremental: &str| {
        let _ = fs::remove_dir_all(&target);
        let mut build = cargo(&format!("build -p json-{name}"), &target);
        seconds(build.env("CARGO_INCREMENTAL", incremental).env_remove("CARGO_PROFILE_DEV_DEBUG"))
    };
    let rounds =
        [(); 3].map(|()| NAMES.map(|name| ["1", "0"].map(|incremental| time(name, incremental))));
    println!("| clean debug build | seconds | not incremental |\n| --- | ---: | ---: |");
    for (row, name) in NAMES.iter().enumerate() {
        let [on, off] = [0, 1].map(|way| median(rounds.map(|round| round[row][way]).into()));
        println!("| {name} | {on:.1} | {off:.1} |");
    }
}

/// The size of each large parser, and how long it takes to compile as a crate of its own.
pub fn large_parsers() {
    let (generator, folder) = (command(), scratch("large"));
    fs::create_dir_all(&folder).unwrap();
    let rustc = |name: &str, source: &Path| {
        let mut rustc = Command::new("rustc");
        rustc.args(["--edition=2024", "--crate-type=lib", "-Copt-level=3", "--crate-name", name]);
        rustc.arg(source).arg("--out-dir").arg(&folder).current_dir(&folder);
        rustc
    };
    seconds(&mut rustc("ll1_runtime", &Path::new(HERE).join("../../ll1-runtime/src/lib.rs")));
    println!("| | lines | MB | seconds to generate | seconds to compile |");
    println!("| --- | ---: | ---: | ---: | ---: |");
    for name in LARGE {
        let grammar = format!("{HERE}/../../grammars/languages/{}.toml", name.to_lowercase());
        let source = folder.join("parser.rs");
        let _ = fs::remove_file(&source);
        let generate = seconds(Command::new(&generator).arg(grammar).arg("-o").arg(&source));
        let compile =
            seconds(rustc("parser", &source).arg("--extern=ll1_runtime=libll1_runtime.rlib"));
        let text = fs::read_to_string(&source).unwrap();
        let (lines, megabytes) = (text.lines().count(), text.len() as f64 / 1e6);
        println!("| {name} | {lines} | {megabytes:.1} | {generate:.1} | {compile:.1} |");
    }
}
