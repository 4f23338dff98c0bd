fn main() -> Result<(), ll1_gen::Error> {
    ll1_gen::compile("../../../../grammars/json.toml")
}
