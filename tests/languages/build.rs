//! Generates both back ends' parsers for each language, and one with supertypes and owned types.
//! The tests of recovery and of growth also need tables for Go and for the small grammars.

use std::error::Error;
use std::path::PathBuf;

use ll1_gen::{Config, Emit};

fn main() -> Result<(), Box<dyn Error>> {
    let out = PathBuf::from(std::env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?);
    for name in ["java", "javascript", "python", "sqlite"] {
        for (suffix, emit) in [("", Emit::RecursiveDescent), ("_table", Emit::Table)] {
            let config = Config::new().emit(emit).output(out.join(format!("{name}{suffix}.rs")));
            config.compile(format!("../../grammars/languages/{name}.toml"))?;
        }
        Config::new().emit(Emit::Table).compile(format!("grammars/{name}_owned.toml"))?;
    }
    Config::new().emit(Emit::Table).compile("grammars/go.toml")?;
    for name in ["expr", "graphql", "json", "lua", "languages/toml"] {
        Config::new().emit(Emit::Table).compile(format!("../../grammars/{name}.toml"))?;
    }
    Ok(())
}
