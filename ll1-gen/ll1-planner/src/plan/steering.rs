//! The tables by which the rules steer the lexer. A grammar and its lexer go in, and the arguments
//! of the runtime's `Steering` come out as owned data.

use ll1_runtime::tooling::BYTE_OFFSETS;
use ll1_runtime::v3 as rt;

use crate::grammar::{Check, END, Gap, Grammar, TokenId};
use crate::lexer::{Candidates, Lexer, tie_order};

/// The fields are the arguments of the runtime's builders. Each list may be empty.
#[derive(Debug, Default)]
#[allow(missing_docs, reason = "the runtime describes the builders")]
pub struct Steering {
    pub contextual: Vec<(TokenId, String)>,
    pub starts: Vec<u16>,
    pub by_first_byte: Vec<u16>,
    pub tie_order: Vec<u16>,
    pub ignore_case: bool,
    pub fallbacks: Vec<TokenId>,
    pub follower_words: usize,
    pub followers: Vec<u32>,
    pub twins_by_gap: Vec<[u16; 3]>,
    pub reach: usize,
    pub next_rows: Vec<u32>,
    pub twins_by_next: Vec<u16>,
    /// The first and the last twin of the end of input.
    pub end_twins: Option<[TokenId; 2]>,
}

impl Steering {
    /// The tables, if the grammar needs any.
    pub(super) fn new(grammar: &Grammar, lexer: &Lexer) -> Option<Self> {
        let mut tables = grammar.is_steered().then(Self::default)?;
        tables.fallbacks = grammar.fallbacks().collect();
        if !lexer.contextual.tokens.is_empty() {
            tables.add_contextual(grammar, lexer);
        }
        if grammar.lexer_asks_parser() {
            tables.follower_words = lexer.followers.len().div_ceil(32);
            for followers in &lexer.followers {
                let row = tables.followers.len();
                tables.followers.resize(row + tables.follower_words, 0);
                followers
                    .ones()
                    .for_each(|next| tables.followers[row + next / 32] |= 1 << (next % 32));
            }
        }
        tables.add_twins(grammar);
        Some(tables)
    }

    fn add_contextual(&mut self, grammar: &Grammar, lexer: &Lexer) {
        let Lexer { dfa, contexts, contextual, .. } = lexer;
        let state = |context: usize, candidates: Candidates| {
            contextual.start(context, candidates).map_or(1, |start| dfa.starts[start])
        };
        let text = |token: TokenId| grammar.tokens[token].literal().unwrap_or_default();
        self.contextual =
            contextual.tokens.iter().map(|&token| (token, text(token).into())).collect();
        self.ignore_case = grammar.ignore_case.is_some();
        for context in 0..contexts.count() {
            use Candidates::{Openers, OpenersAndLiterals, Others, Patterns};
            let shared = [Others, Patterns, Openers, OpenersAndLiterals]
                .map(|all| contextual.start(context, all).map_or(0, |start| dfa.starts[start]));
            let each = contextual.tokens.iter().map(|&token| {
                if contexts.allows(context, token) {
                    state(context, Candidates::Only(token))
                } else {
                    0
                }
            });
            self.starts.extend(shared.into_iter().chain(each).map(|state| state as u16));
        }

        let can_start = |token: TokenId, first: char| match text(token).chars().next() {
            Some(c) if !c.is_ascii() => !first.is_ascii(),
            Some(c) => c == first || (self.ignore_case && c.eq_ignore_ascii_case(&first)),
            None if !first.is_ascii() => true,
            None => (0..contexts.count())
                .any(|context| dfa.step(state(context, Candidates::Only(token)), first) != 0),
        };
        let (mut offsets, mut indices) = (vec![BYTE_OFFSETS as u16], Vec::new());
        for first in '\0'..='\u{80}' {
            let tokens =
                (0..).zip(&contextual.tokens).filter(|&(_, &token)| can_start(token, first));
            indices.extend(tokens.map(|(index, _): (u16, _)| index));
            offsets.push((BYTE_OFFSETS + indices.len()) as u16);
        }
        self.by_first_byte = [offsets, indices].concat();
        self.tie_order = vec![0; grammar.tokens.len()];
        (0..).zip(tie_order(grammar)).for_each(|(place, token)| self.tie_order[token] = place);
    }

    fn add_twins(&mut self, grammar: &Grammar) {
        let number = |kind: TokenId| kind.0 as u16;
        if grammar.variants.iter().any(|variants| variants.gaps.len() > 1) {
            let row = |kind: TokenId| Gap::ALL.map(|gap| number(grammar.after_gap(kind, gap)));
            self.twins_by_gap = grammar.token_ids().map(row).collect();
        }
        let end_twins = grammar.variants.get(END.0).map_or(&[][..], |end| &end.kinds[1..]);
        self.end_twins =
            end_twins.first().zip(end_twins.last()).map(|(&first, &last)| [first, last]);

        for variants in grammar.variants.iter().filter(|variants| variants.answers.len() > 1) {
            let reaches = variants.questions.iter().map(Check::reach);
            self.reach = self.reach.max(1 + reaches.max().unwrap_or(0));
            self.next_rows.resize(grammar.tokens.len(), 0);
            // The kinds after one gap share a row.
            for kinds in variants.kinds.chunks(variants.answers.len()) {
                kinds
                    .iter()
                    .for_each(|&kind| self.next_rows[kind] = self.twins_by_next.len() as u32 + 1);
                let row = grammar.token_ids().map(|next| number(grammar.before(kinds[0], next)));
                self.twins_by_next.extend(row);
            }
        }
    }

    /// The lists of tokens, in the form in which [`Steering::lend`] borrows them.
    pub(super) fn lists(&self) -> (Vec<(rt::Kind, &str)>, Vec<rt::Kind>) {
        let kind = |token: &TokenId| rt::token(token.0 as u16);
        let contextual = self.contextual.iter().map(|(token, text)| (kind(token), text.as_str()));
        (contextual.collect(), self.fallbacks.iter().map(kind).collect())
    }

    /// The tables as the runtime reads them.
    pub(super) fn lend<'a>(
        &'a self,
        (contextual, fallbacks): &'a (Vec<(rt::Kind, &str)>, Vec<rt::Kind>),
    ) -> rt::Steering<'a> {
        let tables = rt::Steering::EMPTY
            .contextual(contextual, &self.starts, &self.by_first_byte, &self.tie_order)
            .fallbacks(fallbacks)
            .followers(self.follower_words, &self.followers)
            .twins_by_gap(&self.twins_by_gap)
            .twins_by_next(self.reach, &self.next_rows, &self.twins_by_next);
        if self.ignore_case { tables.ignore_case() } else { tables }
    }
}
