//! The parsers of the large grammars, and real input for them.

mod javascript_samples;
mod samples;

pub use javascript_samples::{Goal, javascript_bundles, npm_modules, test262};
pub use samples::{
    FOLDER, PYTHON, go_files, java_files, lua_files, python_files, sqlite_statements, texts,
};

ll1_runtime::include_parser!(pub mod expr);
ll1_runtime::include_parser!(pub mod go);
ll1_runtime::include_parser!(pub mod graphql);
ll1_runtime::include_parser!(pub mod java);
ll1_runtime::include_parser!(pub mod java_owned);
ll1_runtime::include_parser!(pub mod java_table);
ll1_runtime::include_parser!(pub mod javascript);
ll1_runtime::include_parser!(pub mod javascript_owned);
ll1_runtime::include_parser!(pub mod javascript_table);
ll1_runtime::include_parser!(pub mod json);
ll1_runtime::include_parser!(pub mod lua);
ll1_runtime::include_parser!(pub mod python);
ll1_runtime::include_parser!(pub mod python_owned);
ll1_runtime::include_parser!(pub mod python_table);
ll1_runtime::include_parser!(pub mod sqlite);
ll1_runtime::include_parser!(pub mod sqlite_owned);
ll1_runtime::include_parser!(pub mod sqlite_table);
ll1_runtime::include_parser!(pub mod toml);
