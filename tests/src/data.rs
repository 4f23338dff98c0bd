//! Public test files, which stay outside the project. `.ci/install` fetches the packages.

use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

/// The folder that an environment variable names.
pub fn folder(variable: &str) -> PathBuf {
    let folder = env::var_os(variable);
    folder.unwrap_or_else(|| panic!("set {variable}: see docs/architecture.md")).into()
}

/// The name and the text of each of the three JSON benchmark files.
pub fn json_files() -> [(&'static str, String); 3] {
    let folder = folder("LL1_DATA").join("json-bench");
    ["canada", "citm_catalog", "twitter"]
        .map(|name| (name, fs::read_to_string(folder.join(name).with_extension("json")).unwrap()))
}

/// The path and the text of each UTF-8 Lua file in Debian's `lua-penlight` and `luarocks`.
pub fn lua_files() -> Vec<(PathBuf, String)> {
    let listed = Command::new("dpkg").args(["-L", "lua-penlight", "luarocks"]).output().unwrap();
    assert!(listed.status.success(), "install lua-penlight and luarocks: run .ci/install");
    let listed = String::from_utf8(listed.stdout).unwrap();
    let paths = listed.lines().filter(|line| line.ends_with(".lua"));
    let mut paths: Vec<PathBuf> = paths.filter_map(|path| fs::canonicalize(path).ok()).collect();
    paths.sort();
    paths.dedup();
    paths
        .into_iter()
        .filter_map(|path| Some((path.clone(), fs::read_to_string(path).ok()?)))
        .collect()
}
