//! Hovering in grammar files. Takes a cursor position and returns the definition of the name there,
//! as a Markdown code block. For a token it adds an example, and for a rule the FIRST and FOLLOW
//! sets and a shortest example.

use lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind, Position};

use super::view::View;
use crate::analysis::{sets::Sets, shortest::Shortest, spacing::Spacer};
use crate::base::diagnostic::{Diagnostics, Span};
use crate::base::{TokenSet, words};
use crate::bnf::{NonterminalId, Symbol};
use crate::conflict;
use crate::emit::code_block;
use crate::grammar::index::{Mention, MentionKind};
use crate::pipeline::{self, FrontEnd};

/// How many lines of a definition are shown.
const MAX_LINES: usize = 12;
/// How many tokens of a set are shown. An example with more tokens is left out.
const MAX_TOKENS: usize = 60;

/// The lines with sets and examples for the mentioned rule or token. A rule with parameters gets
/// such lines for each of its instances, under the instance's name, and so does each copy that
/// flags make of a rule.
fn describe(
    FrontEnd { grammar, lexer, bnf, .. }: &FrontEnd,
    Mention { name, sort, .. }: &Mention,
) -> Vec<String> {
    let (sets, shortest, mut lines) = (Sets::new(bnf), Shortest::new(bnf), Vec::new());
    let spell = |set: &TokenSet| {
        let all = grammar.spell(set);
        let more = if all.len() > MAX_TOKENS { " …" } else { "" };
        all[..all.len().min(MAX_TOKENS)].join(" ") + more
    };
    let token = grammar.token_ids().find(|&id| {
        *sort == MentionKind::Token && grammar.tokens[id].name.as_ref() == Some(&name.text)
    });
    lines.extend(
        token
            .and_then(|id| lexer.example(grammar, id))
            .map(|example| format!("example  {}", words::literal(&example))),
    );
    for rule in grammar
        .rule_ids()
        .filter(|&id| *sort == MentionKind::Rule && grammar.rules[id].node_name() == name.text)
    {
        let id = NonterminalId(rule.0);
        let is_one_of_several =
            grammar.rules[rule].instance.is_some() || grammar.copies(rule).count() > 1;
        lines.extend(is_one_of_several.then(|| grammar.title(rule).into()));
        lines.push(format!(
            "FIRST    {}{}",
            spell(&sets.first[id]),
            if sets.nullable[id] { " ε" } else { "" }
        ));
        lines.push(format!("FOLLOW   {}", spell(&sets.follow[id])));
        if shortest.of(id).is_some_and(|length| length.tokens <= MAX_TOKENS as u64) {
            let sentence = shortest.sentence(bnf, &[Symbol::Nonterminal(id)]);
            let spacer = Spacer { grammar, lexer, bnf };
            let words = spacer.words(id, &sentence, None);
            let example =
                conflict::quoted(grammar, &words.unwrap_or_else(|| spacer.unchecked(&sentence)));
            lines.push(format!(
                "example  {}",
                example
                    .strip_prefix('`')
                    .and_then(|rest| rest.strip_suffix('`'))
                    .unwrap_or(&example)
            ));
        }
    }
    lines
}

/// The text to show at `position`, if the name there is defined or built in.
pub(super) fn hover(view: &View<'_>, position: Position) -> Option<Hover> {
    let mention = view.mention_at(position)?;
    let definition = view.index.mentions_of(mention).find_map(|other| other.definition);
    let lines = match (&mention.sort, mention.name.text.as_str()) {
        (MentionKind::Flag, "space") => {
            vec!["@space: some text is skipped before the next token".into()]
        }
        (MentionKind::Flag, "newline") => {
            vec!["@newline: a line end is skipped before the next token".into()]
        }
        (MentionKind::Flag, name) => definition.map(|_| {
            vec![format!(
                "@{name}: a flag, which is off until a call such as `rule<+{name}>` sets it"
            )]
        })?,
        _ => definition_and_sets(view, mention, definition?)?,
    };
    let contents = HoverContents::Markup(MarkupContent {
        kind: MarkupKind::Markdown,
        value: code_block(&lines),
    });
    Some(Hover { contents, range: Some(view.spans.range(mention.name.span)) })
}

/// The text of a `definition`, and then the lines that [`describe`] what it defines.
fn definition_and_sets(
    view: &View<'_>,
    mention: &Mention,
    definition: Span,
) -> Option<Vec<String>> {
    let written = view.source.text.get(definition.start..definition.end)?;
    let mut lines: Vec<String> = written.lines().take(MAX_LINES).map(String::from).collect();
    lines.extend(written.lines().nth(MAX_LINES).map(|_| "…".into()));
    let front_end = pipeline::read(view.source, None, &mut Diagnostics::default());
    lines.push(String::new());
    lines.extend(
        front_end
            .map_or(vec!["The sets are shown once the grammar can be read.".into()], |front_end| {
                describe(&front_end, mention)
            }),
    );
    Some(lines)
}
