//! Runs the examples in Markdown pages: the manual's, and the snapshots in `tests/pages`.
//!
//! Each page gets an empty folder. A fenced block marked `file=PATH` is written there. In a
//! `console` block each `$ ` line is run, and must print what stands below it. Any other `toml`
//! block must be a grammar with no warnings. `SNAPSHOTS=overwrite` rewrites the pages instead.
#![cfg(target_os = "linux")]

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

/// What a command prints, and its status if that is not 0.
fn run(command: &str, folder: &Path) -> String {
    let binaries = Path::new(env!("CARGO_BIN_EXE_ll1-gen")).parent().unwrap();
    let mut shell = Command::new("bash");
    shell.args(["-o", "pipefail", "-c", &format!("exec 2>&1; {command}")]).current_dir(folder);
    shell.env("PATH", format!("{}:{}", binaries.display(), env::var("PATH").unwrap()));
    shell
        .env("LL1", fs::canonicalize(ROOT).unwrap())
        .env("CARGO_TARGET_DIR", env!("CARGO_TARGET_TMPDIR"));
    shell
        .env("CARGO_NET_OFFLINE", "true")
        .env("CARGO_TERM_COLOR", "never")
        .env("RUST_BACKTRACE", "0");
    // A user's shell has none of these.
    for name in ["OUT_DIR", "CLICOLOR_FORCE", "RUSTFLAGS"] {
        shell.env_remove(name);
    }
    let output = shell.stdin(Stdio::null()).output().unwrap();
    let status = output.status.code().unwrap();
    let printed = String::from_utf8(output.stdout).unwrap();
    printed + &if status == 0 { String::new() } else { format!("[exit status {status}]\n") }
}

/// A block as it should be.
fn run_block(info: &str, body: &str, folder: &mut PathBuf) -> String {
    if let Some((_, name)) = info.split_once(" file=") {
        fs::create_dir_all(folder.join(name).parent().unwrap()).unwrap();
        fs::write(folder.join(name), body).unwrap();
    } else if info == "toml" {
        fs::write(folder.join("example.toml"), body).unwrap();
        return format!("{body}{}", run("ll1-gen lint example.toml", folder));
    } else if info == "console" {
        let transcript = |command: &str| match command.strip_prefix("cd ") {
            Some(name) => {
                folder.push(name);
                format!("$ {command}\n")
            }
            None => format!("$ {command}\n{}", run(command, folder)),
        };
        return body.lines().filter_map(|line| line.strip_prefix("$ ")).map(transcript).collect();
    }
    assert_ne!(info, "rust", "an example must be a file that is built:\n{body}");
    body.into()
}

fn run_page(text: &str) -> String {
    let scratch = tempfile::tempdir().unwrap();
    let (mut folder, mut page, mut lines) =
        (scratch.path().into(), String::new(), text.split_inclusive('\n'));
    while let Some(line) = lines.next() {
        page += line;
        if let Some(info) = line.strip_prefix("```") {
            let body: String = lines.by_ref().take_while(|line| *line != "```\n").collect();
            page += &(run_block(info.trim_end(), &body, &mut folder) + "```\n");
        }
    }
    page
}

/// Checks the pages that need Cargo or Graphviz, or those that do not.
fn check_pages(needs_tools: bool) {
    let root = Path::new(ROOT);
    let folders = ["", "docs", "ll1-gen", "ll1-gen/tests/pages"]
        .map(|name| fs::read_dir(root.join(name)).unwrap());
    let paths = folders.into_iter().flatten().map(|entry| entry.unwrap().path());
    let (mut checked, mut differences) = (0, String::new());
    for path in paths.filter(|path| path.extension().is_some_and(|extension| extension == "md")) {
        let text = fs::read_to_string(&path).unwrap();
        if needs_tools != ["\n$ cargo ", "| dot "].iter().any(|tool| text.contains(tool)) {
            continue;
        }
        let page = run_page(&text);
        if page != text && env::var("SNAPSHOTS").is_ok_and(|action| action == "overwrite") {
            fs::write(&path, page).unwrap();
        } else if page != text {
            let diff = similar::TextDiff::from_lines(&text, &page);
            differences +=
                &diff.unified_diff().header(&path.display().to_string(), "now").to_string();
        }
        checked += 1;
    }
    assert!(checked > 3 && differences.is_empty(), "{differences}");
}

#[test]
fn the_command_prints_what_the_pages_show() {
    check_pages(false);
}

#[test]
#[ignore = "builds crates, and needs clippy and Graphviz"]
fn crates_build_as_the_pages_show() {
    check_pages(true);
}
