//! The report in a real browser.
#![cfg(target_os = "linux")]

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::process::Command;

const HOSTILE: &str = r#"
[rules]
page = "'</script>' item* '<img src=x onerror=alert(1)>'"
item = "'</svg><b>' | '&amp;' | a:'</pre>' | b:'</pre>' | page"
"#;

/// Writes the report, and gives its document as Chromium holds it.
fn browse(folder: &Path, grammar: &Path, input: &str, flags: &[&str]) -> String {
    let (page, profile) = (folder.join("page.html"), tempfile::tempdir().unwrap());
    let mut report = Command::new(env!("CARGO_BIN_EXE_ll1-gen"));
    assert!(
        report
            .arg("report")
            .arg(grammar)
            .args(["--text", input, "-o"])
            .arg(&page)
            .status()
            .unwrap()
            .success()
    );
    let mut chromium = Command::new("chromium");
    chromium.current_dir(folder).args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
    ]);
    chromium.args([
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
    ]);
    // Chromium does not start as root with its sandbox.
    chromium.args((folder.metadata().unwrap().uid() == 0).then_some("--no-sandbox"));
    chromium
        .arg(format!("--user-data-dir={}", profile.path().display()))
        .args(flags)
        .arg("--dump-dom")
        .arg(page);
    String::from_utf8(chromium.output().unwrap().stdout).unwrap()
}

#[test]
#[ignore = "needs Chromium"]
fn grammar_text_stays_text() {
    let folder = tempfile::tempdir().unwrap();
    let grammar = folder.path().join("<b>.toml");
    fs::write(&grammar, HOSTILE).unwrap();
    let document = browse(folder.path(), &grammar, "</script> <script>", &[]);
    assert!(["<script", "<img", "<b>"].iter().all(|tag| !document.contains(tag)), "{document}");
    assert_eq!(document.matches("<svg").count(), 2);
    for text in ["'&lt;/script&gt;'</text>", "'&amp;amp;'</text>", "conflict in `item`"] {
        assert!(document.contains(text), "{text}");
    }
}

#[test]
#[ignore = "needs Chromium"]
fn the_lua_page_is_linked_and_has_a_dark_scheme() {
    let folder = tempfile::tempdir().unwrap();
    let grammar = Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../grammars/lua.toml"));
    let [dark, light] = [0, 1].map(|scheme| {
        let scheme = format!("--blink-settings=preferredColorScheme={scheme}");
        let document = browse(folder.path(), grammar, "x = 1", &[&scheme, "--screenshot=shot.png"]);
        let targets: Vec<&str> =
            document.split("href=\"").skip(1).map(|rest| rest.split('"').next().unwrap()).collect();
        assert!(
            targets.len() > 100
                && document.contains("stat.Assign")
                && document.contains(">accept<")
        );
        for target in targets {
            assert!(
                document.contains(&format!("id=\"{}\"", target.strip_prefix('#').unwrap())),
                "{target}"
            );
        }
        fs::read(folder.path().join("shot.png")).unwrap()
    });
    assert!(dark != light);
}
