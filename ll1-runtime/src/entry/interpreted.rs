//! The entry points for a language that was built in memory.

use alloc::vec::Vec;

use super::route::{self, Driven, Lexed, Route, tree};
use crate::driver::{Job, Strategy};
use crate::language::Language;
use crate::lexer::Origin;
use crate::lexer::stateful::Lexicon;
use crate::{Error, Lexemes, Options, Tree};

/// A parser whose tables are in memory.
#[derive(Clone, Copy, Debug)]
pub struct Interpreted<'a> {
    /// Its tables.
    pub language: &'a Language<'a>,
    /// Those of its lexer's state, if that has any.
    pub lexicon: Option<&'a Lexicon<'a>>,
    /// The address of its start rule.
    pub address: u32,
}

impl<'a> Interpreted<'a> {
    fn job(self, text: &'a str, options: &Options) -> Job<'a> {
        Job {
            language: self.language,
            address: self.address,
            text,
            origin: Origin::Stateless,
            limits: options.limits,
        }
    }

    /// As a generated `parse_with`.
    pub fn parse(self, text: &'a str, options: &Options) -> Result<Tree<'a>, Error> {
        let job = self.job(text, options);
        match self.lexicon {
            Some(lexicon) => Lexed::by_lexicon(job, lexicon).parse(()),
            None => Ok(tree(job, Driven(self.language).parse(job)?)),
        }
    }

    /// As a generated `parse_recovering_with`, with a choice of strategy.
    pub fn recover(
        self,
        text: &'a str,
        options: &Options,
        strategy: Strategy,
    ) -> (Tree<'a>, Vec<Error>) {
        let job = self.job(text, options);
        if let Some(lexicon) = self.lexicon {
            return Lexed::by_lexicon(job, lexicon).recover((), strategy);
        }
        let (parsed, errors) = Driven(self.language).recover(job, strategy);
        (tree(job, parsed), errors)
    }

    /// As a generated `lexemes`.
    pub fn lexemes(self, text: &'a str) -> Lexemes<'a> {
        route::lexemes(self.job(text, &Options::new()), self.lexicon)
    }
}
