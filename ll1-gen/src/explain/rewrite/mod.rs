//! `ll1-gen rewrite`: the grammar after each rewriting pass, and the result as a grammar file.
//!
//! A [`Workbench`] goes in. The passes are either the generator's or, with `--textbook`, the
//! classroom method's. They come out as a grammar file with each pass in a comment, as a document
//! for the report, or as JSON.

mod file;
mod lexical;
mod notation;
mod textbook;
mod toml_text;

use serde::Serialize;
use serde_json::Value;

pub use notation::Notation;

use super::cfg::Cfg;
use super::document::Document;
use super::{Form, Workbench};
use crate::base::source::Source;
use crate::compile::Error;
use crate::explain::json;
use crate::grammar::{Associativity, Grammar};

/// What `ll1-gen rewrite --format json` prints for the text of a grammar.
pub fn rewrite_text(grammar: &str, textbook: bool, notation: Notation) -> Result<Value, Error> {
    let bench = Workbench::new(Source::new("grammar.toml", grammar), None)?;
    let passes = if textbook {
        Passes::textbook(&bench, &[], notation)
    } else {
        Passes::generator(&bench, notation)
    };
    serde_json::to_value(passes?.writable()?.json())
        .map_err(|error| Error::other(error.to_string()))
}

/// The passes over a grammar, each as a title and the grammar after the pass. The last grammar is
/// the result.
pub struct Passes<'a> {
    grammar: &'a Grammar,
    passes: Vec<(&'static str, Cfg)>,
    notation: Notation,
}

/// Whether any operator is at a non-associative (`none`) precedence level.
fn has_none_level(grammar: &Grammar) -> bool {
    let mut levels = grammar
        .rules
        .iter()
        .flat_map(|rule| &rule.alternatives)
        .filter_map(|alternative| alternative.level);
    levels.any(|(level, _)| level.associativity == Associativity::None)
}

impl<'a> Passes<'a> {
    /// The passes with which both methods start: lowering to plain productions, and then applying
    /// `[precedence]` if any rule has it.
    fn lowered(bench: &'a Workbench, notation: Notation) -> Result<Self, Error> {
        let grammar = bench.grammar();
        let mut passes = vec![("As plain productions", bench.cfg(Form::Written)?)];
        if grammar.rules.iter().any(|rule| rule.precedence.is_some()) {
            let title = if has_none_level(grammar) {
                "With operators as loops, whose `none` is checked only from factoring on"
            } else {
                "With operators as loops"
            };
            passes.push((title, Cfg::new(grammar, &bench.rewritten()?.with_precedence)));
        }
        Ok(Self { grammar, passes, notation })
    }

    /// The passes that the generator runs.
    pub fn generator(bench: &'a Workbench, notation: Notation) -> Result<Self, Error> {
        let bench = bench.with_whole_literals();
        let mut this = Self::lowered(bench, notation)?;
        let transformed = Cfg::new(this.grammar, &bench.rewritten()?.transformed.bnf);
        this.passes.push(("Without left recursion", transformed));
        this.passes.push(("With shared prefixes factored", bench.cfg(Form::Rewritten)?));
        Ok(this)
    }

    /// Fails if no grammar file can say what the result tests.
    pub fn writable(self) -> Result<Self, Error> {
        let grammar = self.grammar;
        let has_split = grammar.tokens.iter().any(|token| token.split.is_some());
        let cause = if !self.result().is_exact {
            "it tells fallback tokens apart, which a predicate cannot do"
        } else if has_split && grammar.token_ids().any(|id| grammar.depends_on_next(id)) {
            "its predicates over several tokens count the pieces of literals under `split`"
        } else {
            return Ok(self);
        };
        Err(Error::other(format!("the rewritten grammar cannot be written as a file: {cause}")))
    }

    /// The passes of the classroom method. Ordered substitution takes the rules in `order` first,
    /// and then the other rules in the order of the file.
    pub fn textbook(
        bench: &'a Workbench,
        order: &[String],
        notation: Notation,
    ) -> Result<Self, Error> {
        if has_none_level(bench.grammar()) {
            return Err(Error::other(
                "the classroom method cannot keep a `none` level of `[precedence]`: \
                 leave out `--textbook`",
            ));
        }
        let bench = bench.with_whole_literals();
        let mut this = Self::lowered(bench, notation)?;
        let order = order.iter().map(|name| bench.rule(name)).collect::<Result<Vec<_>, _>>()?;
        let mut cfg = this.result().clone();
        let substituted = textbook::remove_left_recursion(&mut cfg, &order)?;
        this.passes.extend(substituted.into_iter().map(|cfg| ("After ordered substitution", cfg)));
        let title = if textbook::is_left_recursive(&cfg) {
            "Without direct left recursion; the method misses what hides behind an empty rule"
        } else {
            "Without left recursion"
        };
        this.passes.push((title, cfg.clone()));
        textbook::factor(&mut cfg);
        this.passes.push(("With shared prefixes factored", cfg.clone()));
        let cfg = cfg.without_useless();
        if let Some(&start) =
            cfg.bnf.starts.iter().find(|&&start| cfg.productions(start).is_empty())
        {
            return Err(Error::rejected(format!("`{}` can match no input", cfg.name(start))));
        }
        this.passes.push(("Without useless rules", cfg));
        Ok(this)
    }

    fn result(&self) -> &Cfg {
        &self.passes[self.passes.len() - 1].1
    }

    /// The title of each pass, and the text of the rules after the pass. A pass that changed
    /// nothing says so in its title, and has no rules.
    fn changes(&self) -> Vec<(String, Vec<String>)> {
        let mut previous = Vec::new();
        let change = |(title, cfg): &(&str, Cfg)| {
            let rules = self.notation.rules(cfg).into_iter();
            let lines: Vec<String> =
                rules.map(|(id, bodies)| notation::line(cfg.name(id), &bodies)).collect();
            if std::mem::replace(&mut previous, lines.clone()) == lines {
                (format!("{title}: no change"), Vec::new())
            } else {
                (title.to_string(), lines)
            }
        };
        self.passes.iter().map(change).collect()
    }

    /// The result as a grammar file, with the passes as comments at its top.
    pub fn to_file(&self) -> String {
        let mut text = String::new();
        for (title, lines) in self.changes() {
            text += &format!("# {title}\n");
            text.extend(
                lines.iter().flat_map(|rule| rule.lines()).map(|line| format!("#   {line}\n")),
            );
            text += "\n";
        }
        text + &file::write(self.grammar, self.result(), self.notation)
    }

    /// The passes, for the report.
    pub fn document(&self) -> Document {
        let mut document = Document::default();
        for (title, lines) in self.changes() {
            document.heading(title);
            if !lines.is_empty() {
                document.text(lines.join("\n"));
            }
        }
        document
    }

    /// As JSON: the productions after each pass as lists of symbols, and the result as a grammar
    /// file.
    pub fn json(&self) -> impl Serialize {
        let passes = self.passes.iter().map(|(title, cfg)| {
            let bodies = |id| {
                cfg.productions(id)
                    .iter()
                    .map(|production| {
                        production.symbols.iter().map(|&symbol| cfg.spell(symbol)).collect()
                    })
                    .collect()
            };
            json::Pass {
                title,
                rules: cfg.shown.iter().map(|&id| (cfg.name(id), bodies(id))).collect(),
            }
        });
        json::Rewrite {
            passes: passes.collect(),
            grammar: file::write(self.grammar, self.result(), self.notation),
        }
    }
}
