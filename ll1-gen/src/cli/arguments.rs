//! The command line's subcommands and options, which clap parses into [`Arguments`]. The doc
//! comments in this file are the text of `--help`.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum, value_parser};

use crate::explain::trace::{DEFAULT_BUDGET, Method};

/// Generates LL(1) parsers in Rust from grammars in TOML, and explains them.
///
/// With no command, writes `generated/NAME.rs` beside each grammar.
#[derive(Parser)]
#[command(name = "ll1-gen", version, args_conflicts_with_subcommands = true)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub(super) command: Option<Command>,
    #[command(flatten)]
    pub(super) generate: Generate,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Report a grammar's errors and warnings
    Lint {
        /// The grammars
        #[arg(required = true, value_name = "GRAMMAR")]
        grammars: Vec<PathBuf>,
    },
    /// Parse an input at once, with no Rust compiled
    Parse(Parse),
    /// Check that files parse, and that cases give their trees or errors
    Test(Test),
    /// Turn an ANTLR 4 grammar into a grammar file
    Import(Import),
    /// Show nullable, FIRST, FOLLOW and SELECT
    Sets(Sets),
    /// Show the predictive table, and whether the grammar is LL(1)
    Table(Table),
    /// Show the grammar after each rewrite, and print the result as a grammar file
    Rewrite(Rewrite),
    /// Show each step of parsing an input
    Trace(Trace),
    /// Print random sentences of a grammar
    Sample(Sample),
    /// Write one HTML page that explains a grammar
    Report(Report),
    /// Run a language server for grammar files, or for the language of one
    Lsp {
        /// The grammar whose language to serve
        #[arg(long, value_name = "FILE")]
        grammar: Option<PathBuf>,
        /// Some editors pass this. There is no other channel
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Print a completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub(super) struct Generate {
    /// The back end [default: that of the existing file, or rd]
    #[arg(long)]
    pub(super) emit: Option<BackEnd>,
    /// Write nothing, and fail if a parser is stale
    #[arg(long)]
    pub(super) check: bool,
    /// The file to write, for one grammar
    #[arg(short, long, value_name = "FILE")]
    pub(super) output: Option<PathBuf>,
    /// The grammars [default: grammars/*.toml]
    #[arg(value_name = "GRAMMAR")]
    pub(super) grammars: Vec<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum BackEnd {
    /// Recursive descent
    Rd,
    /// Tables for the runtime's driver
    Table,
}

/// Where an input comes from.
#[derive(Args)]
pub(super) struct Input {
    /// The input file, or - for standard input
    #[arg(value_name = "FILE", conflicts_with = "text")]
    pub(super) file: Option<PathBuf>,
    /// The input itself
    #[arg(long, allow_hyphen_values = true)]
    pub(super) text: Option<String>,
    /// The rule to start from [default: the grammar's first start rule]
    #[arg(long, value_name = "RULE")]
    pub(super) start: Option<String>,
}

#[derive(Args)]
pub(super) struct Parse {
    /// The grammar
    pub(super) grammar: PathBuf,
    #[command(flatten)]
    pub(super) input: Input,
    /// Go on after errors, and print a tree all the same
    #[arg(long)]
    pub(super) recover: bool,
    /// Show each place where the input has another tree, in place of the tree
    #[arg(long, conflicts_with_all = ["recover", "format"])]
    pub(super) ambiguities: bool,
    /// Parse as many leading tokens as the start rule derives, and say where they end
    #[arg(long, conflicts_with_all = ["recover", "ambiguities"])]
    pub(super) prefix: bool,
    /// How to print the tree
    #[arg(long, default_value = "tree")]
    pub(super) format: TreeFormat,
    /// How many rules deep the input may nest [default: 4096]
    #[arg(long, value_name = "N")]
    pub(super) max_depth: Option<usize>,
}

#[derive(Args)]
pub(super) struct Test {
    /// The grammar
    pub(super) grammar: PathBuf,
    /// Inputs, folders of them, and *.cases.toml files [default: NAME.cases.toml beside the grammar]
    #[arg(value_name = "PATH")]
    pub(super) paths: Vec<PathBuf>,
    /// Write into each case the tree or the error that it gives now
    #[arg(long)]
    pub(super) update: bool,
    /// List the alternatives that no input used
    #[arg(long)]
    pub(super) coverage: bool,
    /// List the choices at run time that cost the most
    #[arg(long)]
    pub(super) profile: bool,
    /// The rule to start from [default: the grammar's first start rule]
    #[arg(long, value_name = "RULE")]
    pub(super) start: Option<String>,
    /// How many rules deep the input may nest [default: 4096]
    #[arg(long, value_name = "N")]
    pub(super) max_depth: Option<usize>,
}

#[derive(Args)]
pub(super) struct Import {
    /// A combined grammar, or a parser and its lexer. Those that they name are looked for beside them
    #[arg(required = true, value_name = "FILE")]
    pub(super) files: Vec<PathBuf>,
    /// The start rule [default: those that end in EOF and that no rule uses]
    #[arg(long, value_name = "RULE")]
    pub(super) start: Option<String>,
    /// The grammar to write [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    pub(super) output: Option<PathBuf>,
    /// Replace that file if it differs
    #[arg(long, requires = "output")]
    pub(super) force: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum TreeFormat {
    /// Drawn, for a person
    Tree,
    /// On one line
    Sexpr,
    /// One object with the tree and the errors
    Json,
    /// For Graphviz
    Dot,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum Format {
    /// For a person
    Text,
    /// For a script
    Json,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum SetsFormat {
    /// For a person
    Text,
    /// For a script
    Json,
    /// The inclusion graph, for Graphviz
    Dot,
}

#[derive(Args)]
pub(super) struct Sets {
    /// The grammar
    pub(super) grammar: PathBuf,
    /// Use the grammar as the parser runs it
    #[arg(long)]
    pub(super) rewritten: bool,
    /// Show strings of this many tokens
    #[arg(short, long, value_parser = value_parser!(u8).range(1..=16))]
    pub(super) k: Option<u8>,
    /// Show the fixed point round by round
    #[arg(long)]
    pub(super) steps: bool,
    /// Show the chain of rules that puts a token in a rule's sets
    #[arg(long, num_args = 2, value_names = ["RULE", "TOKEN"], allow_hyphen_values = true)]
    #[arg(action = clap::ArgAction::Set, conflicts_with_all = ["k", "steps"])]
    pub(super) why: Vec<String>,
    /// How to print them
    #[arg(long, default_value = "text")]
    pub(super) format: SetsFormat,
}

#[derive(Args)]
pub(super) struct Table {
    /// The grammar
    pub(super) grammar: PathBuf,
    /// Use the grammar as the parser runs it
    #[arg(long)]
    pub(super) rewritten: bool,
    /// How to print it
    #[arg(long, default_value = "text")]
    pub(super) format: Format,
}

#[derive(Args)]
pub(super) struct Rewrite {
    /// The grammar
    pub(super) grammar: PathBuf,
    /// Use the classroom method: ordered substitution and plain factoring
    #[arg(long)]
    pub(super) textbook: bool,
    /// The order of substitution [default: that of the file]
    #[arg(long, value_name = "A,B,C", value_delimiter = ',', requires = "textbook")]
    pub(super) order: Vec<String>,
    /// Write helper rules as groups, options and repeats
    #[arg(long)]
    pub(super) ebnf: bool,
    /// How to print it
    #[arg(long, default_value = "text")]
    pub(super) format: Format,
}

#[derive(Args)]
pub(super) struct Trace {
    /// The grammar
    pub(super) grammar: PathBuf,
    #[command(flatten)]
    pub(super) input: Input,
    /// How to parse
    #[arg(long, default_value = "predictive")]
    pub(super) method: Method,
    /// List the leftmost derivation instead of the steps
    #[arg(long)]
    pub(super) derivation: bool,
    /// Stop after this many moves
    #[arg(long, value_name = "N", default_value_t = DEFAULT_BUDGET)]
    pub(super) max_steps: usize,
    /// How to print it
    #[arg(long, default_value = "text")]
    pub(super) format: Format,
}

#[derive(Args)]
pub(super) struct Sample {
    /// The grammar
    pub(super) grammar: PathBuf,
    /// How many sentences
    #[arg(short = 'n', long, value_name = "N", default_value_t = 10)]
    #[arg(value_parser = value_parser!(u32).range(..=1_000_000))]
    pub(super) count: u32,
    /// The same seed gives the same sentences
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub(super) seed: u64,
    /// The most tokens in a sentence
    #[arg(long, value_name = "N", default_value_t = 40)]
    #[arg(value_parser = value_parser!(u32).range(..=1_000_000))]
    pub(super) max_tokens: u32,
    /// The rule to start from [default: the grammar's first start rule]
    #[arg(long, value_name = "RULE")]
    pub(super) start: Option<String>,
    /// One sentence to a line, or an array of strings
    #[arg(long, default_value = "text")]
    pub(super) format: Format,
}

#[derive(Args)]
pub(super) struct Report {
    /// The grammar
    pub(super) grammar: PathBuf,
    #[command(flatten)]
    pub(super) input: Input,
    /// The page to write [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    pub(super) output: Option<PathBuf>,
}
