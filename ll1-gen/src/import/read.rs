//! Parses one `.g4` file. Its text goes in, and a [`Grammar`] comes out, with each comment attached
//! to a rule, an alternative or the file. Embedded code is left out, with a warning.
//!
//! The parser is generated from `grammars/antlr.toml`.

#[path = "../../grammars/generated/antlr.rs"]
mod antlr;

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

/// The properties that ANTLR has besides Unicode's, each with the inside of an equal character
/// class.
const ANTLR_PROPERTIES: [(&str, &str); 5] = [
    ("EmojiPresentation=EmojiDefault", r"\p{Emoji_Presentation}"),
    ("EmojiPresentation=TextDefault", r"\p{Emoji}--\p{Emoji_Presentation}"),
    ("EmojiPresentation=Text", r"\P{Emoji}"),
    ("EmojiRK", r"\p{Regional_Indicator}*#0-9©®™〰〽"),
    ("EmojiNRK", r"\p{Emoji}--\p{Regional_Indicator}*#0-9©®™〰〽"),
];

struct Reader<'a> {
    text: &'a str,
    /// Where the file starts in the source.
    offset: usize,
    /// The comments that are not attached to anything yet: the offset and the lines of each.
    comments: VecDeque<(usize, Vec<String>)>,
    /// The notes on what was left out, which go above the next entry that is finished.
    notes: Comments,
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
    Some(
        Reader { text, offset, comments, notes: Comments::default(), diagnostics }.file(tree.ast()),
    )
}

/// The lines of a comment, without `//`, `/*`, `*/` and leading stars.
fn lines(comment: &str) -> Vec<String> {
    let tidy = |line: &str| line.strip_prefix(' ').unwrap_or(line).trim_end().to_string();
    let Some(block) = comment.strip_prefix("/*") else { return vec![tidy(&comment[2..])] };
    let block = block[..block.len() - 2].trim_matches('*').trim();
    block.lines().map(|line| tidy(line.trim_start().strip_prefix('*').unwrap_or(line))).collect()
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
        self.notes.above.extend(node.text().lines().map(|line| format!("  {}", line.trim_end())));
    }

    fn file(mut self, file: ast::File<'_>) -> Grammar {
        let mut grammar = Grammar { name: self.name(*file.name()), ..Grammar::default() };
        let (mut mode, mut header) = (DEFAULT_MODE, self.comments(file.name().span().end));
        for item in file.item() {
            match item {
                Item::Options(options) => {
                    let vocabulary =
                        options.option().find(|option| option.name().text() == "tokenVocab");
                    grammar.vocabulary =
                        vocabulary.map(|option| self.name(*option.value())).or(grammar.vocabulary);
                    grammar.ignore_case = self.options(options).or(grammar.ignore_case);
                }
                Item::Imports(imports) => {
                    grammar.imports.extend(imports.file().map(|name| self.name(*name)))
                }
                Item::Tokens(tokens) => {
                    grammar.declared.extend(tokens.name().map(|name| self.name(*name)))
                }
                Item::Channels(_) => {}
                Item::NamedAction(action) => self.leave_out("this action", *action),
                Item::Mode(declaration) => mode = declaration.name().text(),
                Item::Rule(rule) => {
                    let list = if rule.name().token_name().is_some() {
                        &mut grammar.tokens
                    } else {
                        &mut grammar.rules
                    };
                    list.push(self.rule(rule, mode));
                }
            }
            if !matches!(item, Item::Rule(_) | Item::Mode(_)) {
                header.absorb(self.comments(item.span().end));
            }
        }
        header.absorb(self.comments(self.text.len()));
        grammar.comments = header.above.into_iter().chain(header.beside).collect();
        grammar
    }

    /// Returns the value of `caseInsensitive`, and warns of the options that do not carry over.
    fn options(&mut self, options: ast::Options<'_>) -> Option<bool> {
        let mut ignore_case = None;
        for option in options.option() {
            match option.name().text() {
                "caseInsensitive" => ignore_case = Some(option.value().text() == "true"),
                name if name == "tokenVocab" || IGNORED_OPTIONS.contains(&name) => {}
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
            if node
                .element()
                .rfind(|element| matches!(element, Element::Part(_)))
                .is_some_and(is_block)
                && alternative.parts.last().and_then(Expr::name) == Some(rule.name().text())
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
        Rule { name, comments, alternatives, is_fragment, mode: mode.into(), ignore_case }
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
            Element::Action(action) => {
                let is_predicate = action.question_token().is_some();
                self.leave_out(
                    if is_predicate {
                        "this predicate, which is taken to hold,"
                    } else {
                        "this action"
                    },
                    *action,
                );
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

    /// Reports an error, and returns a placeholder so that reading can go on.
    fn fail(&mut self, title: &str, node: Node<'_>) -> Expr {
        self.diagnostics.push(Diagnostic::error(title).at(self.span(node)));
        Expr::Any
    }

    fn literal(&mut self, literal: ast::atom::Literal<'_>) -> Expr {
        let points = |node: Node<'_>| {
            let (mut rest, mut points) = (&node.text()[1..node.text().len() - 1], Vec::new());
            while !rest.is_empty() {
                points.push(code_point(&mut rest)?);
            }
            Some(points)
        };
        match (points(literal.first()).as_deref(), literal.last().map(points)) {
            (Some([]), _) => self.fail("a literal cannot be empty", *literal),
            (Some(points), None) => {
                let units = |&point: &u32| {
                    char::from_u32(point)
                        .map_or(vec![point as u16], |c| c.encode_utf16(&mut [0; 2]).to_vec())
                };
                // Two escapes may form a surrogate pair. A lone surrogate is in no text, so a
                // literal that has one becomes the empty set.
                let text = String::from_utf16(&points.iter().flat_map(units).collect::<Vec<u16>>());
                text.map_or(Expr::Set(Vec::new(), Vec::new()), |text| {
                    Expr::Literal(Name { text, span: self.span(*literal) })
                })
            }
            (Some(&[low]), Some(Some(high))) if high.len() == 1 && low <= high[0] => {
                Expr::Set(vec![(low, high[0])], Vec::new())
            }
            (Some(_), Some(Some(_))) => {
                self.fail("a range goes from one character up to another", *literal)
            }
            _ => self.fail("this literal has an invalid escape", *literal),
        }
    }

    fn set(&mut self, node: Node<'_>) -> Expr {
        let (mut rest, mut ranges, mut properties) =
            (&node.text()[1..node.text().len() - 1], Vec::new(), Vec::new());
        while !rest.is_empty() {
            if let Some(end) =
                rest.find('}').filter(|_| rest.starts_with("\\p{") || rest.starts_with("\\P{"))
            {
                let property = &rest[..=end];
                let special = ANTLR_PROPERTIES
                    .iter()
                    .find(|(name, _)| name.eq_ignore_ascii_case(&rest[3..end]));
                let spelled = special.map_or(property.into(), |(_, class)| {
                    format!("[{}{class}]", if rest.starts_with("\\P") { "^" } else { "" })
                });
                match regex_syntax::parse(&spelled) {
                    Ok(_) => properties.push(spelled),
                    Err(_) => self.notes.warn(
                        &format!("the property `{property}` is unknown, and left out"),
                        self.span(node),
                        self.diagnostics,
                    ),
                }
                rest = &rest[end + 1..];
                continue;
            }
            let low = code_point(&mut rest);
            let high = match rest.strip_prefix('-').filter(|after| !after.is_empty()) {
                Some(after) => {
                    rest = after;
                    code_point(&mut rest)
                }
                None => low,
            };
            match low.zip(high) {
                Some((low, high)) if low <= high => ranges.push((low, high)),
                Some(_) => return self.fail("this set has a range that runs backwards", node),
                None => return self.fail("this set has an invalid escape", node),
            }
        }
        Expr::Set(ranges, properties)
    }
}

/// Takes one character or escape from the front of `rest`. Returns `None` if the escape is invalid.
fn code_point(rest: &mut &str) -> Option<u32> {
    let mut characters = rest.chars();
    let first = characters.next()?;
    let c = match (first == '\\').then(|| characters.next()).flatten() {
        None => first,
        Some('u') => {
            let after = characters.as_str();
            let digits;
            (digits, *rest) = after
                .strip_prefix('{')
                .map_or(after.split_at_checked(4), |inside| inside.split_once('}'))?;
            return u32::from_str_radix(digits, 16).ok().filter(|&point| point <= char::MAX.into());
        }
        Some(c) => "nrtbf".find(c).map_or(c, |at| char::from(b"\n\r\t\x08\x0C"[at])),
    };
    *rest = characters.as_str();
    Some(c.into())
}
