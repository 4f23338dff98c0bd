//! Generates both back ends' parsers for the corpus, a sample of random grammars, and
//! the grammar files here and in the root.

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "src/corpus.rs"]
mod corpus;
#[allow(dead_code, reason = "the tests use the rest")]
#[path = "src/model.rs"]
mod model;
#[allow(dead_code, reason = "the tests use the rest")]
#[path = "src/patterns.rs"]
mod patterns;
#[allow(dead_code, reason = "the tests use the rest")]
#[path = "src/random.rs"]
mod random;
#[allow(dead_code, reason = "the tests use the rest")]
#[path = "src/stateful.rs"]
mod stateful;
#[allow(dead_code, reason = "the tests use the rest")]
#[path = "src/steering/mod.rs"]
mod steering;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs};

use ll1_gen::unstable::{Interpreter, generate};
use ll1_gen::{Config, Emit};

/// How many random grammars are compiled.
const SAMPLE: usize = 40;

const BACK_ENDS: [(&str, Emit); 2] = [("rd", Emit::RecursiveDescent), ("table", Emit::Table)];

/// Writes `NAME.rs`: a module for each grammar and back end, and `ALL`, their pairs of engines.
fn write_all(out: &Path, name: &str, grammars: &[(u64, String)]) -> Result<(), Box<dyn Error>> {
    let (mut modules, mut rows) = (String::new(), String::new());
    for (key, grammar) in grammars {
        for (back_end, emit) in BACK_ENDS {
            let file = format!("{name}_{key}_{back_end}");
            let rust = generate(grammar, emit).map_err(|error| format!("{grammar}\n{error}"))?;
            fs::write(out.join(&file).with_extension("rs"), rust)?;
            modules += &format!("ll1_runtime::include_parser!(mod {file});\n");
        }
        rows += &format!("({key}, [engine!({name}_{key}_rd), engine!({name}_{key}_table)]),\n");
    }
    let all = format!("{modules}const ALL: &[(u64, [Engine; 2])] = &[\n{rows}];\n");
    Ok(fs::write(out.join(name).with_extension("rs"), all)?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?);
    println!("cargo::rerun-if-changed=cases");
    println!("cargo::rerun-if-changed=grammars");

    let cases = (0..).zip(corpus::cases()).filter(|(_, case)| case.has_inputs());
    let owned = |text: String| if text.contains("[owned]") { text } else { text + "\n[owned]\n" };
    let cases = cases.map(|(key, case)| (key, owned(case.grammar)));
    write_all(&out, "corpus", &cases.collect::<Vec<_>>())?;

    let grammars = (0..).map(|seed| (seed, random::with_supertypes(seed)));
    let sample = grammars
        .filter(|(_, (grammar, ..))| grammar.rules.len() > 2)
        .map(|(seed, (grammar, _, table))| (seed, grammar.to_toml() + &table + "[owned]\n"))
        .map(|(seed, text)| (seed, text.replacen("[grammar]", "[grammar]\nfold = true", 1)))
        .filter(|(_, text)| Interpreter::if_any(text).is_some())
        .filter(|(_, text)| {
            generate(text, Emit::RecursiveDescent).is_ok_and(|rust| rust.contains("_or_pass("))
        });
    write_all(&out, "supertypes", &sample.take(SAMPLE / 2).collect::<Vec<_>>())?;

    let grammars = (0..).map(|seed| (seed, random::grammar(seed)));
    let sample = grammars
        .filter(|(_, grammar)| grammar.is_left_recursive() || grammar.shares_a_prefix())
        .map(|(seed, grammar)| (seed, grammar.to_toml()))
        .filter(|(_, text)| text.len() > 110 && Interpreter::if_any(text).is_some());
    write_all(&out, "sample", &sample.take(SAMPLE).collect::<Vec<_>>())?;

    let grammars = (0..).map(|seed| (seed, random::any_grammar(seed).to_toml()));
    let chooses = |interpreter: Interpreter| interpreter.lend(|parser| parser.chooses);
    let sample = grammars.filter(|(_, text)| Interpreter::if_any(text).is_some_and(chooses));
    write_all(&out, "any", &sample.take(SAMPLE / 2).collect::<Vec<_>>())?;

    let lexers = (0..).map(|seed| (seed, patterns::tokens(seed).to_toml()));
    let lexers = lexers.filter(|(_, text)| Interpreter::if_any(text).is_some());
    write_all(&out, "lexers", &lexers.take(SAMPLE).collect::<Vec<_>>())?;

    let lexers = (0..).map(|seed| (seed, stateful::lexer(seed).to_toml()));
    let lexers = lexers.filter(|(_, text)| Interpreter::if_any(text).is_some());
    write_all(&out, "stateful", &lexers.take(SAMPLE / 4).collect::<Vec<_>>())?;

    let grammars = (0..).map(|seed| (seed, steering::random::grammar(seed)));
    let sample = grammars
        .filter(|(_, grammar)| grammar.rules.len() > 1 && grammar.tokens.len() > 3)
        .map(|(seed, grammar)| (seed, grammar.to_toml()))
        .filter(|(_, text)| Interpreter::if_any(text).is_some());
    write_all(&out, "steered", &sample.take(SAMPLE / 3).collect::<Vec<_>>())?;

    for name in ["json", "lua", "graphql"] {
        let config = Config::new().emit(Emit::Table).output(out.join(format!("{name}_table.rs")));
        config.compile(format!("../grammars/{name}.toml"))?;
    }
    let test_grammars = fs::read_dir("grammars")?.map(|entry| entry.map(|entry| entry.path()));
    for grammar in test_grammars.chain([Ok("../grammars/languages/toml.toml".into())]) {
        let grammar = grammar?;
        let name = grammar.file_stem().unwrap_or_default().to_string_lossy();
        for (back_end, emit) in BACK_ENDS {
            let output = out.join(format!("{name}_{back_end}.rs"));
            Config::new().emit(emit).output(output).compile(&grammar)?;
        }
    }
    Ok(())
}
