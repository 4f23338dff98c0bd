fn main() {
    parol::build::Builder::with_cargo_script_output()
        .grammar_file("src/json.par")
        .user_type_name("Json")
        .user_trait_module_name("json")
        .generate_parser()
        .unwrap();
    // `include!` takes no inner attributes.
    let path = std::path::Path::new(&std::env::var_os("OUT_DIR").unwrap()).join("grammar_trait.rs");
    std::fs::write(&path, std::fs::read_to_string(&path).unwrap().replace("#![allow", "#[allow"))
        .unwrap();
}
