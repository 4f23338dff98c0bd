use ll1_gen::{Config, Emit};

fn main() -> Result<(), ll1_gen::Error> {
    let out = std::path::PathBuf::from(std::env::var_os("OUT_DIR").unwrap_or_default());
    let (table, state) = (Config::new().emit(Emit::Table), "../grammars/frozen_state.toml");
    table.compile("../../grammars/lua.toml")?;
    table.output(out.join("table.rs")).compile(state)?;
    ll1_gen::compile(state)
}
