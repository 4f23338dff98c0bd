//! The data model of a grammar, as its author wrote it. The other modules of `grammar` fill in a
//! [`Grammar`], and every later stage reads it.

mod rule;
mod state;
mod text;
mod token;
mod twins;

pub use ll1_runtime::tooling::MAX_LOOKAHEAD;
pub(super) use rule::MAX_NESTING;
pub use rule::{
    Alternative, Associativity, Expr, FlagCopy, FlagId, Fold, Form, Instance, Level, Rule, RuleId,
    SupertypeId, Test,
};
pub use state::{Action, Layout, MAIN, Mode, ModeId, Split};
pub use text::{Name, Text};
pub use token::{Condition, END, Matcher, Token, TokenId};
pub use twins::{Check, Gap, Variants};

use crate::base::TokenSet;
use crate::base::diagnostic::{Diagnostic, Span};

/// A grammar, with the files that it includes and with all names resolved.
#[derive(Clone, Debug, Default)]
pub struct Grammar {
    /// The rules without parameters in the order of the files, and then one rule for each distinct
    /// use of a rule with parameters. Once flags are expanded, each of those is its own first
    /// [copy](FlagCopy), and the other copies follow.
    pub rules: Vec<Rule>,
    /// The tokens, in this order: the end of input, `[tokens]`, `[skip]`, the tokens of `[layout]`,
    /// literals in order of first use, the pieces of split literals, the default white space, and
    /// twins.
    pub tokens: Vec<Token>,
    /// The kinds that each token has, apart from twins. It is empty until [`Grammar::add_twins`].
    pub variants: Vec<Variants>,
    /// The name and the pattern of each entry of `[fragments]`.
    pub fragments: Vec<(Name, Text)>,
    /// The names that the `flags` setting declares.
    pub flags: Vec<Name>,
    /// The keys of `[supertypes]`.
    pub supertypes: Vec<Name>,
    /// The `[owned]` table, if there is one.
    pub owned: Option<Owned>,
    /// The grammar before its flags were expanded, if they have been. See [`Grammar::as_written`].
    pub written: Option<Box<Grammar>>,
    /// The start rules. There is at least one.
    pub starts: Vec<RuleId>,
    /// The value and the span of `lookahead`, if it is set to a number.
    pub lookahead: Option<(usize, Span)>,
    /// The span of the value of `lookahead`, if it is set to `"any"`.
    pub any: Option<Span>,
    /// The span of the value of `ignore_case`, if it is set to `true`.
    pub ignore_case: Option<Span>,
    /// Whether `soft_keywords` is `true` or `"all"`, which makes every eligible literal soft.
    pub all_are_soft: bool,
    /// The modes of the lexer. The first is always [`MAIN`].
    pub modes: Vec<Mode>,
    /// The `[layout]` table, if there is one.
    pub layout: Option<Layout>,
    /// The literals that the `split` setting lists.
    pub splits: Vec<Split>,
    /// The keys of the rules with parameters that are never used.
    pub unused_templates: Vec<Name>,
    /// The offset at which the main file ends. Later spans are in the included files.
    pub main_file_end: usize,
}

/// The settings of the generated module `owned`.
#[derive(Clone, Debug)]
pub struct Owned {
    /// The tokens that become another type than `String`, each with that type as Rust text.
    pub types: Vec<(TokenId, Text)>,
    /// The paths of the traits to derive, as Rust text.
    pub derives: Vec<Text>,
    /// Whether each struct has the field `span`.
    pub has_spans: bool,
}

impl Grammar {
    /// How many tokens a decision may look at. A choice at run time, under `"any"`, may look
    /// further.
    pub fn lookahead(&self) -> usize {
        self.lookahead
            .map_or(if self.any.is_some() { MAX_LOOKAHEAD } else { 1 }, |(tokens, _)| tokens)
    }

    /// The ids of all rules.
    pub fn rule_ids(&self) -> impl Iterator<Item = RuleId> + use<> {
        (0..self.rules.len()).map(RuleId)
    }

    /// The ids of all tokens.
    pub fn token_ids(&self) -> impl Iterator<Item = TokenId> + use<> {
        (0..self.tokens.len()).map(TokenId)
    }

    /// The tokens that `.` stands for: every token that a rule could name, but no fallback token.
    pub fn wildcard(&self) -> impl Iterator<Item = TokenId> {
        self.token_ids().filter(|&id| {
            let Token { matcher, skipped, error, alias, .. } = &self.tokens[id];
            !(*skipped
                || error.is_some()
                || alias.is_some()
                || matches!(
                    matcher,
                    Matcher::End | Matcher::Fallback | Matcher::Piece { .. } | Matcher::Twin { .. }
                ))
        })
    }

    /// The fallback tokens, the preferred one first.
    pub fn fallbacks(&self) -> impl Iterator<Item = TokenId> {
        self.token_ids().filter(|&id| matches!(self.tokens[id].matcher, Matcher::Fallback))
    }

    /// The token that rules and trees see for `token`: the target of its `as`, or else `token`.
    pub fn known_as(&self, token: TokenId) -> TokenId {
        self.tokens[token].alias.map_or(token, |(target, _)| target)
    }

    /// The token that `kind` is a twin of, or else `kind`.
    pub fn plain(&self, kind: TokenId) -> TokenId {
        self.variant(kind).0
    }

    /// The plain token of `kind`, the gap before it, and the index of its answers.
    pub fn variant(&self, kind: TokenId) -> (TokenId, Gap, usize) {
        match self.tokens[kind].matcher {
            Matcher::Twin { plain, gap, answers, .. } => (plain, gap, answers),
            _ => (kind, Gap::Space, 0),
        }
    }

    /// Whether a token is the `indent` or the `dedent` of layout.
    pub fn is_indentation(&self, token: TokenId) -> bool {
        self.layout
            .as_ref()
            .and_then(|layout| layout.blocks)
            .is_some_and(|both| both.contains(&token))
    }

    /// The pieces of a literal, if it is split.
    pub fn split_of(&self, token: TokenId) -> Option<&Split> {
        self.tokens[token]
            .split
            .and_then(|_| self.splits.iter().find(|split| split.whole() == token))
    }

    /// A rule's name.
    pub fn name(&self, rule: RuleId) -> &str {
        &self.rules[rule].name.text
    }

    /// A rule's name, and for a copy the flags that are on: `expr<+In>`. The workbench shows this
    /// title, where messages use the name.
    pub fn title(&self, rule: RuleId) -> &str {
        self.rules[rule].copy.as_ref().map_or(self.name(rule), |copy| &copy.title)
    }

    /// The grammar with one rule for each that the author wrote, and with its flags still in
    /// place. Kinds, views and `Fold` come from these rules.
    pub fn as_written(&self) -> &Self {
        self.written.as_deref().unwrap_or(self)
    }

    /// The rule that `rule` is a copy of, or else `rule`.
    pub fn original(&self, rule: RuleId) -> RuleId {
        self.rules[rule].copy.as_ref().map_or(rule, |copy| copy.original)
    }

    /// The index that an alternative of `rule` has in the rule as written.
    pub fn original_alternative(&self, rule: RuleId, index: usize) -> usize {
        self.rules[rule].copy.as_ref().map_or(index, |copy| copy.alternatives[index])
    }

    /// `rule` and the other copies of the same written rule.
    pub fn copies(&self, rule: RuleId) -> impl Iterator<Item = RuleId> {
        let original = self.original(rule);
        let later = (self.as_written().rules.len()..self.rules.len()).map(RuleId);
        [original].into_iter().chain(later.filter(move |&copy| self.original(copy) == original))
    }

    /// The rule with this name, [title](Grammar::title) or [identifier](Rule::identifier).
    pub fn find(&self, name: &str) -> Option<RuleId> {
        self.rule_ids().find(|&rule| {
            [self.name(rule), self.title(rule), self.rules[rule].identifier()].contains(&name)
        })
    }

    /// Makes the rule called `name` the first start rule. Fails if the rule is unknown or hidden.
    pub fn start_from(&mut self, name: &str) -> Result<(), Diagnostic> {
        let rule = self.find(name).ok_or_else(|| {
            Diagnostic::error(format!("there is no rule `{name}`"))
                .suggest(name, self.rule_ids().map(|rule| self.name(rule)))
        })?;
        if self.rules[rule].is_hidden() {
            return Err(Diagnostic::error(format!(
                "`{name}` makes no node, so it cannot be a start rule"
            )));
        }
        self.starts.retain(|&start| start != rule);
        self.starts.insert(0, rule);
        Ok(())
    }

    /// A set of these tokens.
    pub fn set(&self, tokens: impl IntoIterator<Item = TokenId>) -> TokenSet {
        let mut set = TokenSet::with_capacity(self.tokens.len());
        set.extend(tokens.into_iter().map(|token| token.0));
        set
    }

    /// The spellings of the tokens in a set. A twin is left out if the set has the plain token.
    pub fn spell(&self, set: &TokenSet) -> Vec<String> {
        let is_shown = |&id: &TokenId| self.plain(id) == id || !set.contains(self.plain(id).0);
        set.ones().map(TokenId).filter(is_shown).map(|id| self.tokens[id].spelling()).collect()
    }

    /// For each rule, the indices of the rules that its body refers to.
    pub fn references(&self) -> Vec<Vec<usize>> {
        let mentioned = |rule: &Rule| {
            let ids = rule.parts().filter_map(|part| match part.form {
                Form::Rule(rule) => Some(rule.0),
                _ => None,
            });
            ids.collect()
        };
        self.rules.iter().map(mentioned).collect()
    }
}
