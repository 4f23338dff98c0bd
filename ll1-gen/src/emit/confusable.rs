//! Respells the identifiers whose characters rustc would warn about. The tokens of the generated
//! file go in, and come out with such identifiers replaced.
//!
//! The lints `uncommon_codepoints`, `mixed_script_confusables` and `confusable_idents` can only be
//! allowed for a whole crate, so generated code has to avoid them. They follow Unicode's UTS #39,
//! and so does this module. A character that a lint objects to is written as its code point: `KW_Λ`
//! becomes `KW_U39B`.

use proc_macro2::{Group, TokenStream, TokenTree};
use unicode_security::mixed_script::AugmentedScriptSet;
use unicode_security::{
    GeneralSecurityProfile, is_potential_mixed_script_confusable_char, skeleton,
};

use super::names::ident;
use crate::base::{SortedMap, SortedSet};

/// `file` with its identifiers respelled where that is needed.
pub(super) fn respell(file: TokenStream) -> TokenStream {
    let mut names = SortedSet::new();
    collect_identifiers(file.clone(), &mut names);
    replace(file, &respellings(names))
}

fn collect_identifiers(tokens: TokenStream, names: &mut SortedSet<String>) {
    for token in tokens {
        match token {
            TokenTree::Group(group) => collect_identifiers(group.stream(), names),
            TokenTree::Ident(name) => {
                _ = names.insert(name.to_string().trim_start_matches("r#").into())
            }
            _ => {}
        }
    }
}

fn replace(tokens: TokenStream, new: &SortedMap<String, String>) -> TokenStream {
    let token = |token: TokenTree| match token {
        TokenTree::Group(group) => {
            Group::new(group.delimiter(), replace(group.stream(), new)).into()
        }
        TokenTree::Ident(name) => new.get(&name.to_string()).map_or(name, |new| ident(new)).into(),
        other => other,
    };
    tokens.into_iter().map(token).collect()
}

/// Maps each name in `taken` that needs respelling to its new spelling.
///
/// This repeats until nothing changes, because a respelling can remove the only character that
/// verified a script. The other names in that script then need respelling too.
fn respellings(mut taken: SortedSet<String>) -> SortedMap<String, String> {
    let mut names: SortedMap<String, String> =
        taken.iter().map(|name| (name.clone(), name.clone())).collect();
    loop {
        let lints = Lints::new(names.values());
        let mut is_done = true;
        for name in names.values_mut().filter(|name| !name.is_ascii()) {
            let mut new = lints.respelled(name);
            if new != *name {
                while !taken.insert(new.clone()) {
                    new.push('_');
                }
                (*name, is_done) = (new, false);
            }
        }
        if is_done {
            return names.into_iter().filter(|(old, new)| old != new).collect();
        }
    }
}

/// What rustc's lints know about all the identifiers of a crate.
struct Lints {
    /// The scripts (writing systems) that rustc takes to be used on purpose: Latin, and each script
    /// of which some identifier has a character that resembles no character of another script.
    verified: Vec<AugmentedScriptSet>,
    /// How many identifiers have each skeleton. Identifiers with the same skeleton look alike.
    skeletons: SortedMap<String, usize>,
}

impl Lints {
    fn new<'a>(names: impl Iterator<Item = &'a String>) -> Self {
        let mut lints =
            Self { verified: vec![AugmentedScriptSet::for_char('A')], skeletons: SortedMap::new() };
        for name in names {
            *lints.skeletons.entry(skeleton(name).collect()).or_default() += 1;
            let unmistakable = name.chars().filter(|&c| {
                !c.is_ascii()
                    && c.identifier_allowed()
                    && !is_potential_mixed_script_confusable_char(c)
            });
            for script in unmistakable.map(AugmentedScriptSet::for_char) {
                lints.verified.extend((!lints.verified.contains(&script)).then_some(script));
            }
        }
        lints
    }

    /// Whether `c` is uncommon in identifiers, or belongs to no verified script.
    fn is_suspect(&self, c: char) -> bool {
        let script = AugmentedScriptSet::for_char(c);
        let covers = |verified: &AugmentedScriptSet| {
            let mut shared = *verified;
            shared.intersect_with(script);
            *verified == script || !(verified.is_all() || shared.is_empty() || shared.is_all())
        };
        !c.identifier_allowed() || !self.verified.iter().any(covers)
    }

    /// `name` with its suspect characters written as code points. If another identifier looks like
    /// `name`, all characters outside ASCII are written that way.
    fn respelled(&self, name: &str) -> String {
        let has_lookalike = self.skeletons[&skeleton(name).collect::<String>()] > 1;
        let is_lower = !name.starts_with(char::is_uppercase);
        let spell = |c: char| match u32::from(c) {
            _ if c.is_ascii() || !(has_lookalike || self.is_suspect(c)) => c.to_string(),
            code if is_lower => format!("u{code:x}"),
            code => format!("U{code:X}"),
        };
        name.chars().map(spell).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_rustc_objects_to_is_respelled() {
        let names = ["KW_Λ", "KW_ℕ", "p", "р", "если", "größe", "u440"];
        let new = respellings(names.map(String::from).into());
        let new: Vec<_> = new.iter().map(|(old, new)| (old.as_str(), new.as_str())).collect();
        assert_eq!(new, [("KW_Λ", "KW_U39B"), ("KW_ℕ", "KW_U2115"), ("р", "u440_")]);
    }
}
