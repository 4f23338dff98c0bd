//! Adds [twins](super::Variants) to a grammar, and answers questions about them.

use super::{Check, Gap, Grammar, Matcher, Token, TokenId, Variants};
use crate::base::TokenSet;

impl Grammar {
    /// Adds a token for each twin. `variants` has an entry for each token, with only its plain kind.
    pub fn add_twins(&mut self, mut variants: Vec<Variants>) {
        for Variants { gaps, answers, kinds, .. } in &mut variants {
            let (plain, count) = (kinds[0], answers.len());
            let all = gaps.iter().flat_map(|&gap| (0..count).map(move |answers| (gap, answers)));
            for (gap, answers) in all.skip(1) {
                let Token { span, soft, also, split, .. } = self.tokens[plain];
                let of = self.tokens[plain].spelling();
                let twin = Token::new(Matcher::Twin { plain, of, gap, answers }, span);
                kinds.push(TokenId(self.tokens.len()));
                self.tokens.push(Token { soft, also, split, ..twin });
            }
        }
        self.variants = variants;
        if let Some(written) = &mut self.written {
            written.tokens.clone_from(&self.tokens);
            written.variants.clone_from(&self.variants);
        }
    }

    /// `tokens` and all their twins.
    pub fn with_twins(&self, tokens: &TokenSet) -> TokenSet {
        let mut all = tokens.clone();
        let variants = tokens.ones().filter_map(|token| self.variants.get(token));
        all.extend(variants.flat_map(|variants| &variants.kinds).map(|kind| kind.0));
        all
    }

    /// Whether `check` holds where the next token is of this `kind`.
    pub fn holds(&self, check: &Check, kind: TokenId) -> bool {
        let (plain, gap, answers) = self.variant(kind);
        match self.variants.get(plain.0) {
            Some(variants) => variants.holds(check, gap, &variants.answers[answers]),
            None => Variants::plain(plain).holds(check, gap, &[]),
        }
    }

    /// The kind that a token of this `kind` has after `gap`.
    pub fn after_gap(&self, kind: TokenId, gap: Gap) -> TokenId {
        let (plain, _, answers) = self.variant(kind);
        self.variants.get(plain.0).map_or(kind, |variants| variants.kind(gap, answers))
    }

    /// The kind that a token of this `kind` has before one of the kind `next`.
    pub fn before(&self, kind: TokenId, next: TokenId) -> TokenId {
        let (plain, gap, _) = self.variant(kind);
        let Some(variants) = self.variants.get(plain.0) else { return kind };
        let answers = variants.questions.iter().map(|question| self.holds(question, next));
        let answers: Vec<bool> = answers.collect();
        let index = variants.answers.iter().position(|known| *known == answers);
        variants.kind(gap, index.expect("there is a twin for each next kind"))
    }

    /// Whether the kind of a token depends on the tokens after it.
    pub fn depends_on_next(&self, kind: TokenId) -> bool {
        self.variants.get(self.plain(kind).0).is_some_and(|variants| variants.answers.len() > 1)
    }

    /// Whether the lexer has to know which tokens can come.
    pub fn lexer_asks_parser(&self) -> bool {
        let asks = |token: &Token| {
            token.contextual.is_some() || matches!(token.matcher, Matcher::Fallback)
        };
        self.tokens.iter().any(asks)
    }

    /// Whether the grammar has contextual tokens, fallback tokens or twins.
    pub fn is_steered(&self) -> bool {
        self.lexer_asks_parser() || self.variants.iter().any(|variants| variants.kinds.len() > 1)
    }
}
