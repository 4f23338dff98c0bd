//! Real JavaScript, from the packages in `package.json`. `.ci/install` fetches them.

use std::path::{Path, PathBuf};

use crate::samples::{FOLDER, texts};

const BUNDLES: [&str; 6] = [
    "jquery/dist/jquery.min.js",
    "lodash/lodash.min.js",
    "react-dom/umd/react-dom.production.min.js",
    "three/build/three.module.js",
    "three/build/three.module.min.js",
    "typescript/lib/typescript.js",
];

/// The rule that a text is parsed from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Goal {
    Script,
    Module,
}

fn installed(path: &str) -> PathBuf {
    Path::new(FOLDER).join("node_modules").join(path)
}

fn read(path: PathBuf) -> String {
    std::fs::read_to_string(path).expect("run .ci/install")
}

/// The modules of npm and of its dependencies. Most have no semicolons.
pub fn npm_modules() -> Vec<String> {
    ["js", "cjs", "mjs"].iter().flat_map(|extension| texts(&installed("npm"), extension)).collect()
}

/// Large or minified libraries, each in one file.
pub fn javascript_bundles() -> Vec<String> {
    BUNDLES.map(|path| read(installed(path))).into()
}

/// The programs for one goal in a folder of test262-parser-tests, such as `pass`, by name.
pub fn test262(folder: &str, goal: Goal) -> Vec<String> {
    let entries =
        installed("test262-parser-tests").join(folder).read_dir().expect("run .ci/install");
    let mut paths: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
    paths.retain(|path| path.to_string_lossy().ends_with(".module.js") == (goal == Goal::Module));
    paths.sort();
    paths.into_iter().map(read).collect()
}
