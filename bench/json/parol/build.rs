fn main() -> parol::Result<()> {
    parol::build::Builder::with_cargo_script_output()
        .grammar_file("src/json.par")
        .user_type_name("Json")
        .user_trait_module_name("json")
        .generate_parser()
}
