use ll1_gen::{Config, Emit};

fn main() -> Result<(), ll1_gen::Error> {
    let out = std::path::PathBuf::from(std::env::var_os("OUT_DIR").unwrap_or_default());
    ll1_gen::compile("grammars/json_textbook.toml")?;
    ll1_gen::compile("grammars/json_modes.toml")?;
    ll1_gen::compile("grammars/json_owned.toml")?;
    ll1_gen::compile("../grammars/choices.toml")?;
    for name in ["java", "python", "sqlite", "toml"] {
        ll1_gen::compile(format!("../../grammars/languages/{name}.toml"))?;
    }
    for name in ["json", "lua"] {
        let grammar = format!("../../grammars/{name}.toml");
        ll1_gen::compile(&grammar)?;
        Config::new()
            .emit(Emit::Table)
            .output(out.join(format!("{name}_table.rs")))
            .compile(&grammar)?;
    }
    Ok(())
}
