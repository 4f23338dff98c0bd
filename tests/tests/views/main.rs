//! The typed views and the untyped tree, from both back ends.
#![allow(clippy::duplicate_mod, reason = "each back end gets the same checks")]

#[path = "."]
mod descent {
    mod checks;
    ll1_runtime::include_parser!(mod names = "names_rd");
    ll1_runtime::include_parser!(mod views = "views_rd");
}

#[path = "."]
mod table {
    mod checks;
    ll1_runtime::include_parser!(mod names = "names_table");
    ll1_runtime::include_parser!(mod views = "views_table");
}
