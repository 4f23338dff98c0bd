//! Parses one `.g4` file. Its text goes in, and a [`Grammar`] comes out, with each comment attached
//! to a rule, an alternative or the file. Actions are left out, with a warning.
//!
//! The parser is generated from `grammars/antlr.toml`.

#[path = "../../../grammars/generated/antlr.rs"]
mod antlr;
mod characters;

use std::collections::VecDeque;

use ll1_runtime::{Children, Node, Options};

use self::antlr::ast::{self, Atom, Element, file::Item};
use self::antlr::token;
use super::model::{Alternative, Comments, DEFAULT_MODE, EMPTY, Expr, Grammar, Name, Repeat, Rule};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};
use crate::base::source::Source;

/// The limit on the parser's depth. Each nested group takes three levels. Later steps recurse over
/// groups, so this limit protects their stack too.
const MAX_DEPTH: usize = 300;
/// The options that are dropped without a warning, since they only concern ANTLR's generated code.
const IGNORED_OPTIONS: [&str; 3] = ["language", "exportMacro", "accessLevel"];

struct Reader<'a> {
    text: &'a str,
    /// Where the file starts in the source.
    offset: usize,
    /// The comments that are not attached to anything yet: the offset and the lines of each.
    comments: VecDeque<(usize, Vec<String>)>,
    /// The notes on what was left out, which go above the next entry that is finished.
    notes: Comments,
    /// Whether the file is a lexer grammar, or the current rule is a lexer rule.
    is_lexical: bool,
    /// The text of each action and each predicate so far.
    code: Vec<String>,
    diagnostics: &'a mut Diagnostics,
}

/// Reads the last file of `source`.
pub(super) fn read(source: &Source, diagnostics: &mut Diagnostics) -> Option<Grammar> {
    let range = source.files.last()?.range.clone();
    let (offset, text) = (range.start, &source.text[range]);
    let fail = |error: ll1_runtime::Error| {
        let span = (offset + error.span().start..offset + error.span().end).into();
        diagnostics.push(
            Diagnostic::error(format!("not an ANTLR 4 grammar: {}", error.message())).at(span),
        );
    };
    let tree = antlr::parse_with(text, &Options::new().max_depth(MAX_DEPTH)).map_err(fail).ok()?;
    let comments = tree
        .lexemes()
        .filter(|lexeme| matches!(lexeme.kind(), token::LINE_COMMENT | token::BLOCK_COMMENT));
    let comments = comments.map(|lexeme| (lexeme.span().start, lines(lexeme.text()))).collect();
    let (notes, code) = Default::default();
    let is_lexical = tree.ast().sort().is_some_and(|sort| sort.text() == "lexer");
    Some(Reader { text, offset, comments, notes, is_lexical, code, diagnostics }.file(tree.ast()))
}

/// The lines of a comment, without `//`, `/*`, `*/` and leading stars.
fn lines(comment: &str) -> Vec<String> {
    let tidy = |line: &str| line.strip_prefix(' ').unwrap_or(line).trim_end().to_string();
    let Some(block) = comment.strip_prefix("/*") else { return vec![tidy(&comment[2..])] };
    let block = block[..block.len() - 2].trim_matches('*').trim();
    block.lines().map(|line| tidy(line.trim_start().strip_prefix('*').unwrap_or(line))).collect()
}

/// Whether ANTLR lets a literal in a parser rule stand for `rule`. The rule must be that literal with
/// no parentheses, followed at most by one piece of code or by two commands.
fn is_named_by_literal(rule: ast::Rule<'_>) -> bool {
    let [only] = Vec::from_iter(rule.alternative())[..] else { return false };
    let is_literal = |part: ast::element::Part<'_>| matches!(part.atom(), Atom::Literal(_));
    let fits = match Vec::from_iter(only.element())[..] {
        [Element::Part(part)] => is_literal(part) && only.command().count() <= 2,
        [Element::Part(part), Element::Action(_)] => {
            is_literal(part) && only.command().count() == 0
        }
        _ => false,
    };
    fits && rule.fragment_token().is_none() && rule.options().next().is_none()
}

impl Reader<'_> {
    fn span(&self, node: Node<'_>) -> Span {
        (self.offset + node.span().start..self.offset + node.span().end).into()
    }

    fn name(&self, node: Node<'_>) -> Name {
        Name { text: node.text().into(), span: self.span(node) }
    }

    /// Takes the comments for an entry that ends at the offset `end`: the comments before `end`, a
    /// one-line comment that follows on the same line, and the pending notes.
    fn comments(&mut self, end: usize) -> Comments {
        let mut comments = Comments::default();
        while self.comments.front().is_some_and(|&(at, _)| at < end) {
            comments
                .above
                .extend(self.comments.pop_front().into_iter().flat_map(|comment| comment.1));
        }
        if let Some((at, lines)) = self.comments.front()
            && lines.len() == 1
            && self.text[end..*at].chars().all(|c| matches!(c, ' ' | '\t' | ';'))
        {
            comments.beside = self.comments.pop_front().and_then(|mut comment| comment.1.pop());
        }
        comments.absorb(std::mem::take(&mut self.notes));
        comments
    }

    /// Warns that `node` is left out, and quotes its text in the pending notes.
    fn leave_out(&mut self, what: &str, node: Node<'_>) {
        self.notes.warn(&format!("{what} is left out"), self.span(node), self.diagnostics);
        self.notes.quote(node.text());
    }

    /// Like [`Reader::leave_out`], for code that runs in the lexer.
    fn leave_out_of_lexer(&mut self, what: &str, node: Node<'_>) {
        let text = format!("{what} of the lexer is left out");
        let how = " if that sets a token's type, channel or mode, or adds tokens";
        self.notes.warn_of_change((&text, how), self.span(node), self.diagnostics);
        self.notes.quote(node.text());
    }

    fn action(&mut self, node: Node<'_>, is_in_lexer: bool) {
        self.code.push(node.text().into());
        if is_in_lexer {
            self.leave_out_of_lexer("this action", node)
        } else {
            self.leave_out("this action", node)
        }
    }

    fn file(mut self, file: ast::File<'_>) -> Grammar {
        let mut grammar = Grammar { name: self.name(*file.name()), ..Grammar::default() };
        let (mut mode, mut header) = (DEFAULT_MODE, self.comments(file.name().span().end));
        for item in file.item() {
            match item {
                Item::Options(options) => {
                    let value = |name: &str| {
                        let option = options.option().find(|it| it.name().text() == name)?;
                        Some(self.name(*option.value()))
                    };
                    grammar.vocabulary = value("tokenVocab").or(grammar.vocabulary);
                    grammar.base_class =
                        value("superClass").map(|it| it.text).or(grammar.base_class);
                    grammar.ignore_case = self.options(options).or(grammar.ignore_case);
                }
                Item::Imports(imports) => {
                    grammar.imports.extend(imports.file().map(|name| self.name(*name)))
                }
                Item::Tokens(tokens) => {
                    grammar.declared.extend(tokens.name().map(|name| self.name(*name)))
                }
                Item::Channels(_) => {}
                Item::NamedAction(action) => {
                    let is_header = action.name().any(|name| name.text().contains("header"));
                    let is_in_lexer = self.is_lexical || action.lexer_token().is_some();
                    self.action(*action, is_in_lexer && !is_header);
                }
                Item::Mode(declaration) => mode = declaration.name().text(),
                Item::Rule(rule) => {
                    let is_token = rule.name().token_name().is_some();
                    let list = if is_token { &mut grammar.tokens } else { &mut grammar.rules };
                    let is_lexer_file = std::mem::replace(&mut self.is_lexical, is_token);
                    list.push(self.rule(rule, mode));
                    self.is_lexical = is_lexer_file;
                }
            }
            if !matches!(item, Item::Rule(_) | Item::Mode(_)) {
                header.absorb(self.comments(item.span().end));
            }
        }
        header.absorb(self.comments(self.text.len()));
        grammar.comments = header.above.into_iter().chain(header.beside).collect();
        Grammar { code: self.code, ..grammar }
    }

    /// Returns the value of `caseInsensitive`, and warns of the options that do not carry over.
    fn options(&mut self, options: ast::Options<'_>) -> Option<bool> {
        let mut ignore_case = None;
        for option in options.option() {
            match option.name().text() {
                "caseInsensitive" => ignore_case = Some(option.value().text() == "true"),
                name if name == "tokenVocab" || IGNORED_OPTIONS.contains(&name) => {}
                "superClass" if self.is_lexical => {
                    self.leave_out_of_lexer("the base class", *option)
                }
                _ => self.leave_out("this option", *option),
            }
        }
        ignore_case
    }

    fn rule(&mut self, rule: ast::Rule<'_>, mode: &str) -> Rule {
        rule.code().for_each(|code| self.leave_out("this code", *code));
        let ignore_case = rule.options().filter_map(|options| self.options(options)).last();
        let mut comments = self.comments(rule.name().span().end);
        let mut alternatives = Vec::new();
        for node in rule.alternative() {
            let mut alternative = self.alternative(node);
            // To ANTLR, the `(e)` in `e : '-' (e)` is not an operand. The model drops such
            // parentheses, so an empty part is added to keep the rule from being last.
            let is_block = |element: Element<'_>| match element {
                Element::Part(part) => matches!(part.atom(), Atom::Block(_)),
                Element::Action(_) => false,
            };
            let last = alternative.parts.iter().rfind(|part| !matches!(part, Expr::Predicate(_)));
            if node
                .element()
                .rfind(|element| matches!(element, Element::Part(_)))
                .is_some_and(is_block)
                && last.and_then(Expr::name) == Some(rule.name().text())
                && !rule.name().text().starts_with(char::is_uppercase)
            {
                alternative.parts.push(EMPTY);
            }
            alternatives
                .push(Alternative { comments: self.comments(node.span().end), ..alternative });
        }
        let mut last = self.comments(rule.span().end);
        last.above.extend(comments.beside.take());
        comments.above.append(&mut last.above);
        comments.beside = last.beside;
        let (name, is_fragment) = (self.name(*rule.name()), rule.fragment_token().is_some());
        let literal = match alternatives[0].parts.first() {
            Some(Expr::Literal(text)) if is_named_by_literal(rule) => Some(text.text.clone()),
            _ => None,
        };
        Rule { name, comments, alternatives, is_fragment, mode: mode.into(), ignore_case, literal }
    }

    fn alternative(&mut self, alternative: ast::Alternative<'_>) -> Alternative {
        let is_right = |setting: ast::Setting<'_>| {
            setting.name().text() == "assoc"
                && setting.value().is_some_and(|value| value.text() == "right")
        };
        let command = |command: ast::Command<'_>| {
            (self.name(*command.word()), command.argument().map(|argument| self.name(*argument)))
        };
        Alternative {
            name: alternative.name().map(|name| self.name(*name)),
            groups_right: alternative
                .settings()
                .is_some_and(|settings| settings.setting().any(is_right)),
            commands: alternative.command().map(command).collect(),
            parts: self.elements(alternative.element()),
            comments: Comments::default(),
        }
    }

    fn elements<'t>(&mut self, elements: Children<'t, Element<'t>>) -> Vec<Expr> {
        elements.map(|element| self.element(element)).filter(|expr| !expr.is_empty()).collect()
    }

    fn element(&mut self, element: Element<'_>) -> Expr {
        let part = match element {
            Element::Part(part) => part,
            Element::Action(action) if action.question_token().is_some() => {
                self.code.push(action.action().text().into());
                return Expr::Predicate(self.name(*action.action()));
            }
            Element::Action(action) => {
                self.action(*action, self.is_lexical);
                return EMPTY;
            }
        };
        let mut expr = self.atom(part.atom());
        if let Some(repeat) = part.repeat() {
            let mark = repeat.mark().text().chars().next().unwrap_or('?');
            expr = Expr::repeat(expr, Repeat { mark, is_lazy: repeat.lazy().is_some() });
        }
        match part.label() {
            Some(label) => Expr::Label(self.name(*label), Box::new(expr)),
            None => expr,
        }
    }

    fn atom(&mut self, atom: Atom<'_>) -> Expr {
        let settings = atom.children().filter_map(|child| child.cast::<ast::Settings<'_>>());
        settings.for_each(|option| self.leave_out("this option", *option));
        match atom {
            Atom::Name(name) if name.name().text() == "EOF" => Expr::End,
            Atom::Name(name) => {
                name.arguments().into_iter().for_each(|code| self.leave_out("this code", code));
                Expr::Name(self.name(*name.name()))
            }
            Atom::Literal(literal) => self.literal(literal),
            Atom::Set(set) => self.set(*set),
            Atom::Any(_) => Expr::Any,
            Atom::Not(not) => Expr::Not(Box::new(self.atom(not.atom())), self.span(*not)),
            Atom::Block(block) => {
                block
                    .options()
                    .into_iter()
                    .for_each(|options| self.leave_out("this option", *options));
                block.named_action().for_each(|action| self.leave_out("this action", *action));
                let commands = block.alternative().flat_map(ast::Alternative::command);
                commands
                    .for_each(|command| self.leave_out("this command inside a group", *command));
                Expr::choice(
                    block
                        .alternative()
                        .map(|alternative| Expr::sequence(self.elements(alternative.element())))
                        .collect::<Vec<_>>(),
                )
            }
        }
    }
}
