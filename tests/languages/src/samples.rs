//! Real input. `.ci/install` fetches it.

use std::path::{Path, PathBuf};
use std::process::Command;

/// The folder `languages`. The benchmarks have this file too.
pub const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../languages");
/// Debian's Python.
pub const PYTHON: &str = "/usr/bin/python3.11";

/// The texts of the UTF-8 files under a folder that have this extension, in the order of their paths.
pub fn texts(folder: &Path, extension: &str) -> Vec<String> {
    let (mut folders, mut paths) = (vec![folder.to_path_buf()], Vec::<PathBuf>::new());
    while let Some(folder) = folders.pop() {
        for entry in folder.read_dir().expect("run .ci/install").flatten() {
            let is_folder = entry.file_type().is_ok_and(|file_type| file_type.is_dir());
            if is_folder { &mut folders } else { &mut paths }.push(entry.path());
        }
    }
    paths.retain(|path| path.extension().is_some_and(|found| found == extension));
    paths.sort();
    paths.iter().filter_map(|path| std::fs::read_to_string(path).ok()).collect()
}

/// The module `java.base` of OpenJDK 17.
pub fn java_files() -> Vec<String> {
    texts(&Path::new(FOLDER).join("data/java.base"), "java")
}

/// The standard library of Python 3.11, with its tests.
pub fn python_files() -> Vec<String> {
    texts(Path::new("/usr/lib/python3.11"), "py")
}

/// Three packages of the standard library of Go 1.19.
pub fn go_files() -> Vec<String> {
    let folder = Path::new("/usr/share/go-1.19/src");
    ["encoding", "go", "net"]
        .iter()
        .flat_map(|package| texts(&folder.join(package), "go"))
        .collect()
}

/// The modules of Debian's `lua-penlight` and `luarocks`.
pub fn lua_files() -> Vec<String> {
    let folder = Path::new("/usr/share/lua/5.1");
    ["luarocks", "pl"].iter().flat_map(|package| texts(&folder.join(package), "lua")).collect()
}

/// The distinct statements in SQLite's own tests. Some are wrong on purpose.
pub fn sqlite_statements() -> Vec<String> {
    let mut command = Command::new(PYTHON);
    let output = command.current_dir(FOLDER).args(["judges/statements.py", "data/sqlite"]).output();
    let text = String::from_utf8(output.expect("run .ci/install").stdout).unwrap_or_default();
    text.split_terminator('\0').map(String::from).collect()
}
