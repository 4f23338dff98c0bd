//! Parsing speed and memory.

use std::hint::black_box;
use std::process::Command;
use std::time::Instant;

use crate::contenders::{self, Contender, JSON, LUA};
use crate::timing::{interleaved, median};
use crate::{data, heap, json, lua};

const ROUNDS: usize = 31;
/// The argument with which the benchmark runs itself for [`first_parse`].
pub const FIRST_PARSE: &str = "--first-parse";

/// A 200-byte input, on which start-up costs show.
const SMALL: &str = r#"{"id":48213,"name":"Sensor 7","active":true,"tags":["roof","north","air"],"position":{"lat":52.5163,"lon":13.3777},"readings":[21.5,21.7,22.1,21.9,22.4],"owner":null,"note":"checked on Monday, 8 am."}"#;

/// Each contender's MB/s on some texts.
fn rates(contenders: &[Contender], texts: &[&str]) -> Vec<f64> {
    let jobs: Vec<_> = contenders
        .iter()
        .map(|(_, _, run)| move || texts.iter().all(|text| run(black_box(text))))
        .collect();
    let jobs: Vec<&dyn Fn() -> bool> = jobs.iter().map(|job| job as _).collect();
    let bytes: usize = texts.iter().map(|text| text.len()).sum();
    interleaved(ROUNDS, &jobs).iter().map(|seconds| bytes as f64 / 1e6 / seconds).collect()
}

pub fn json() {
    assert_eq!(SMALL.len(), 200);
    let files = data::json_files();
    let large: Vec<Vec<f64>> = files.iter().map(|(_, text)| rates(JSON, &[text])).collect();
    let small = rates(JSON, &[SMALL]);
    println!(
        "| MB/s | work | canada | citm_catalog | twitter | × `IgnoredAny` | \
         200 bytes | peak heap ÷ input |"
    );
    println!("| --- | --- | ---: | ---: | ---: | ---: | ---: | ---: |");
    for (index, (name, work, run)) in JSON.iter().enumerate() {
        let [a, b, c] = [0, 1, 2].map(|file| large[file][index]);
        let ratio = large.iter().map(|rates| rates[index] / rates[0]).product::<f64>().cbrt();
        // On a new thread, simd-json's buffers are new too, and are counted.
        let peak = |text: &str| {
            std::thread::scope(|scope| scope.spawn(|| heap::peak(|| run(text))).join().unwrap())
        };
        let heap = files.iter().map(|(_, text)| peak(text) / text.len() as f64).fold(0.0, f64::max);
        println!(
            "| {name} | {work} | {a:.0} | {b:.0} | {c:.0} | {ratio:.2} | {:.0} | {heap:.2} |",
            small[index]
        );
    }
}

pub fn lua() {
    let files = data::lua_files();
    let texts = files.iter().map(|(_, text)| text.as_str());
    let texts: Vec<&str> = texts.filter(|text| LUA.iter().all(|(_, _, run)| run(text))).collect();
    let bytes: usize = texts.iter().map(|text| text.len()).sum();
    println!(
        "{} of {} files, which every contender accepts; {bytes} bytes\n",
        texts.len(),
        files.len()
    );
    println!("| | work | MB/s | × full_moon |\n| --- | --- | ---: | ---: |");
    let rates = rates(LUA, &texts);
    for ((name, work, _), rate) in LUA.iter().zip(&rates) {
        println!("| {name} | {work} | {rate:.0} | {:.1} |", rate / rates[0]);
    }
    let entries = |text: &&str| lua::parse(text).map_or(0, |tree| tree.root().postorder().len());
    println!("\n{} tokens and nodes", texts.iter().map(entries).sum::<usize>());
}

pub fn views() {
    println!("| | walk ÷ parse | heap per token or node |\n| --- | ---: | ---: |");
    for (name, text) in data::json_files() {
        let tree = json::parse(&text).unwrap();
        let parse = || black_box(json::parse(&text)).is_ok();
        let times =
            interleaved(ROUNDS, &[&parse, &|| contenders::walk(black_box(&tree).ast()) > 0]);
        let bytes = heap::peak(parse) / tree.root().postorder().len() as f64;
        println!("| {name} | {:.2} | {bytes:.1} |", times[1] / times[0]);
    }
}

/// The three JSON files, `copies` times over, as one array.
fn repeated(copies: usize) -> String {
    let unit = data::json_files().map(|(_, text)| text).join(",");
    format!("[{}]", vec![unit.as_str(); copies].join(","))
}

/// Prints the seconds of a process's first parse. The arguments are a contender and the copies.
pub fn first_parse(arguments: &[String]) {
    let [contender, copies] = [0, 1].map(|index| arguments[index].parse::<usize>().unwrap());
    let (text, start) = (repeated(copies), Instant::now());
    assert!(JSON[contender].2(&text), "a contender rejects its input");
    println!("{}", start.elapsed().as_secs_f64());
}

/// In one process, the allocator keeps the smaller tree's pages between parses and hands the
/// larger one's back, so only the larger pays for page faults. In a new process both do.
pub fn scale() {
    let [small, large] = [2, 20].map(repeated);
    println!("From {} MB to {} MB\n", small.len() / 1_000_000, large.len() / 1_000_000);
    println!(
        "| | × time, new process | × time, repeated | × peak heap |\n| --- | \
         ---: | ---: | ---: |"
    );
    for (index, (name, _, run)) in
        JSON.iter().enumerate().filter(|(_, (name, ..))| name.ends_with("`parse`"))
    {
        let fresh = |copies: usize| -> f64 {
            let mut command = Command::new(std::env::current_exe().unwrap());
            let output =
                command.args([FIRST_PARSE.into(), index.to_string(), copies.to_string()]).output();
            String::from_utf8(output.unwrap().stdout).unwrap().trim().parse().unwrap()
        };
        let first = median((0..7).map(|_| fresh(20) / fresh(2)).collect());
        let times = interleaved(5, &[&|| run(&small), &|| run(&large)]);
        let heap = heap::peak(|| run(&large)) / heap::peak(|| run(&small));
        println!("| {name} | {first:.1} | {:.1} | {heap:.1} |", times[1] / times[0]);
    }
}

/// How recovery's time grows with input that is all errors.
pub fn recovery() {
    println!("| Lua | ms for 30 kB | ms for 300 kB | × time |\n| --- | ---: | ---: | ---: |");
    for (name, unit) in [
        ("garbage", "end ( } = x function é ]] .. 1e , if "),
        ("unclosed brackets", "f({[ "),
        ("unclosed strings", "x = \"\n"),
        ("an error in each line", "x = = 1\n"),
    ] {
        let [small, large] = [30_000, 300_000].map(|bytes| unit.repeat(bytes / unit.len()));
        let fails = |text: &str| !lua::parse_recovering(text).1.is_empty();
        let times = interleaved(3, &[&|| fails(&small), &|| fails(&large)]);
        let [small, large] = [times[0] * 1e3, times[1] * 1e3];
        println!("| {name} | {small:.0} | {large:.0} | {:.1} |", large / small);
    }
}

/// What one deeply nested place, and an error at the end, cost in a file of about 6 MB.
pub fn detours() {
    type Run = fn(&str) -> bool;
    let nested = |open: &str, close: &str| open.repeat(1900) + "1" + &close.repeat(1900);
    let json = data::json_files().map(|(_, text)| text);
    let json = [&json[..], &json[1..2]].concat().join(",");
    let lua = data::lua_files().into_iter().map(|(_, text)| format!("do {text}\nend\n"));
    let lua = lua.filter(|text| lua::validate(text).is_ok()).collect::<String>().repeat(6);
    let json = ["1", &nested("[", "]"), "}"].map(|last| format!("[{json},{last}]"));
    let lua = ["1", &nested("(", ")"), "}"].map(|last| format!("{lua}x = {last}"));
    let rows: [(&str, &[String; 3], Run); 6] = [
        ("JSON `parse`", &json, |text| json::parse(text).is_ok()),
        ("JSON `validate`", &json, |text| json::validate(text).is_ok()),
        ("JSON `parse_recovering`", &json, |text| json::parse_recovering(text).1.is_empty()),
        ("Lua `parse`", &lua, |text| lua::parse(text).is_ok()),
        ("Lua `validate`", &lua, |text| lua::validate(text).is_ok()),
        ("Lua `parse_recovering`", &lua, |text| lua::parse_recovering(text).1.is_empty()),
    ];
    println!("| × time of the plain file | nested 1,900 deep | error at the end |");
    println!("| --- | ---: | ---: |");
    for (name, [plain, deep, broken], run) in rows {
        let times = interleaved(ROUNDS, &[&|| run(plain), &|| run(deep), &|| !run(broken)]);
        println!("| {name} | {:.2} | {:.2} |", times[1] / times[0], times[2] / times[0]);
    }
}
