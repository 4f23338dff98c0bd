//! Respelling the identifiers that rustc would warn of for their characters.
//!
//! Its lints `uncommon_codepoints`, `mixed_script_confusables` and `confusable_idents` can only be
//! allowed for a whole crate. They follow Unicode's UTS #39, and so does this. A character that one
//! of them objects to is written as its number: `KW_Λ` becomes `KW_U39B`.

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
    gather(file.clone(), &mut names);
    replace(file, &respellings(names))
}

fn gather(tokens: TokenStream, names: &mut SortedSet<String>) {
    for token in tokens {
        match token {
            TokenTree::Group(group) => gather(group.stream(), names),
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

/// The new spelling of each name that needs one. One respelling can call for the next, by taking
/// away the character that showed a script to be meant.
fn respellings(mut taken: SortedSet<String>) -> SortedMap<String, String> {
    let mut names: SortedMap<String, String> =
        taken.iter().map(|name| (name.clone(), name.clone())).collect();
    loop {
        let judge = Judge::new(names.values());
        let mut is_done = true;
        for name in names.values_mut().filter(|name| !name.is_ascii()) {
            let mut new = judge.respelled(name);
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

/// What rustc knows of the identifiers of a crate.
struct Judge {
    /// The scripts of which some character looks like none of another.
    meant: Vec<AugmentedScriptSet>,
    /// How many identifiers have each look.
    looks: SortedMap<String, usize>,
}

impl Judge {
    fn new<'a>(names: impl Iterator<Item = &'a String>) -> Self {
        let mut judge =
            Self { meant: vec![AugmentedScriptSet::for_char('A')], looks: SortedMap::new() };
        for name in names {
            *judge.looks.entry(skeleton(name).collect()).or_default() += 1;
            let telling = name.chars().filter(|&c| {
                !c.is_ascii()
                    && c.identifier_allowed()
                    && !is_potential_mixed_script_confusable_char(c)
            });
            for script in telling.map(AugmentedScriptSet::for_char) {
                judge.meant.extend((!judge.meant.contains(&script)).then_some(script));
            }
        }
        judge
    }

    fn is_suspect(&self, c: char) -> bool {
        let own = AugmentedScriptSet::for_char(c);
        let covers = |meant: &AugmentedScriptSet| {
            let mut shared = *meant;
            shared.intersect_with(own);
            *meant == own || !(meant.is_all() || shared.is_empty() || shared.is_all())
        };
        !c.identifier_allowed() || !self.meant.iter().any(covers)
    }

    fn respelled(&self, name: &str) -> String {
        let has_double = self.looks[&skeleton(name).collect::<String>()] > 1;
        let is_lower = !name.starts_with(char::is_uppercase);
        let spell = |c: char| match u32::from(c) {
            _ if c.is_ascii() || !(has_double || self.is_suspect(c)) => c.to_string(),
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
