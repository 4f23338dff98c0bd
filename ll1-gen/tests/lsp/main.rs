//! Both language servers, through the protocol.
#![cfg(unix)]

mod client;
mod grammars;
mod languages;

use std::path::{Path, PathBuf};
use std::process::Command;

use client::Client;
use serde_json::{Value, json};

fn shipped(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../grammars/{name}.toml"))
}

#[test]
fn bad_messages_get_errors_and_the_server_goes_on() {
    for grammar in [None, Some(shipped("json"))] {
        let mut client = Client::start(grammar.as_deref());
        client.send("{ not json");
        client.send("[1]");
        client.write(b"\xff\xfe junk\r\n\r\nContent-Length: many\r\n\r\nContent-Length: 99999999999999\r\n\r\n");
        client.write(b"Content-Length: 2\r\n\r\n{}}}}");
        client.notify("textDocument/didOpen", json!({ "textDocument": 1 }));
        client.notify("textDocument/didChange", json!({ "textDocument": { "uri": "file:///a", "version": 1 }, "contentChanges": [{ "text": "" }] }));
        assert_eq!(
            client.ask(
                "completion",
                "file:///closed",
                json!({ "position": { "line": 0, "character": 0 } })
            ),
            Value::Null
        );
        assert_eq!(
            client.passed.iter().filter(|message| **message == json!({ "id": null })).count(),
            3
        );
        client.open("untitled:a", "[rules]\ns = 'x'");
        assert_eq!(
            client.ask("completion", "untitled:a", json!({ "position": "x" }))["code"],
            -32602
        );
        assert_eq!(
            client.ask(
                "completion",
                "untitled:a",
                json!({ "position": { "line": 99, "character": 99 } })
            ),
            json!([])
        );
        assert_eq!(client.request("nonsense", json!({}))["error"]["code"], -32601);
        assert!(client.request("shutdown", Value::Null).get("error").is_none());
        assert_eq!(client.ask("hover", "untitled:a", json!({}))["code"], -32600);
        assert_eq!(client.exit(), Some(0));
    }
    assert_eq!(Client::start(None).exit(), Some(1));
}

#[test]
#[ignore = "needs Neovim"]
fn neovim_works_with_both_servers_as_the_manual_sets_it_up() {
    let (folder, root) = (tempfile::tempdir().unwrap(), Path::new(env!("CARGO_MANIFEST_DIR")));
    let manual = std::fs::read_to_string(root.join("../docs/editors.md")).unwrap();
    let setup = manual.split_once("```lua\n").unwrap().1.split_once("```").unwrap().0;
    std::fs::write(folder.path().join("init.lua"), setup).unwrap();
    let binaries = Path::new(env!("CARGO_BIN_EXE_ll1-gen")).parent().unwrap();
    let mut command = Command::new("timeout");
    command
        .args(["120", "nvim", "--headless", "-n", "-i", "NONE", "-u", "init.lua", "-S"])
        .arg(root.join("tests/lsp/neovim.lua"));
    command.env("PATH", format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap()));
    command.envs(
        ["XDG_CACHE_HOME", "XDG_STATE_HOME", "XDG_DATA_HOME"].map(|name| (name, folder.path())),
    );
    let output = command.current_dir(&folder).output().unwrap();
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && said.contains("all steps passed"), "{said}");
}
