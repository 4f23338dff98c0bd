//! The command line's options.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};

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
    /// How to print the tree
    #[arg(long, default_value = "tree")]
    pub(super) format: TreeFormat,
    /// How many recursive rules may be open at once [default: 4096]
    #[arg(long, value_name = "N")]
    pub(super) max_depth: Option<usize>,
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
