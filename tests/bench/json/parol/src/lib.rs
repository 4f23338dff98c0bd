//! JSON with parol. Only its build time is measured.

#[allow(clippy::all, unused, reason = "it is generated")]
mod json_trait {
    include!(concat!(env!("OUT_DIR"), "/grammar_trait.rs"));
}

#[allow(clippy::all, unused, reason = "it is generated")]
mod parser {
    include!(concat!(env!("OUT_DIR"), "/parser.rs"));
}

mod json {
    #[derive(Default)]
    pub struct Json<'t>(std::marker::PhantomData<&'t str>);

    impl<'t> crate::json_trait::JsonTrait<'t> for Json<'t> {}
}

/// Builds the tree, and says whether there is one.
pub fn parse(text: &str) -> bool {
    parser::parse(text, "input", &mut json::Json::default()).is_ok()
}
