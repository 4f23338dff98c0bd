fn main() -> Result<(), ll1_gen::Error> {
    ll1_gen::Config::new().emit(ll1_gen::Emit::Table).compile("../grammars/lua.toml")
}
