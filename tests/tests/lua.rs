//! The Lua parsers against `luac5.4`, on Debian's Lua files and on mutants of them.

use std::io::Write;
use std::process::{Command, Stdio};

use fastrand::Rng;
use ll1_runtime::Lexeme;
use ll1_tests::{data, engine, is_same_or_moved, lua, lua_table, mutate, seeds};

/// What luac says where its check is not one of syntax.
const NOT_SYNTAX: [&str; 8] = [
    "no visible label",
    "break outside",
    "already defined",
    "jumps into the scope",
    "unknown attribute",
    "attempt to assign to const",
    "multiple to-be-closed",
    "cannot use '...'",
];

/// luac's verdict on the syntax, unless another of its checks stops it first.
fn luac(text: &str) -> Option<bool> {
    let mut command = Command::new("luac5.4");
    let mut child =
        command.args(["-p", "-"]).stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // It stops reading at an error.
    let _ = child.stdin.take().unwrap().write_all(text.as_bytes());
    let output = child.wait_with_output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    (!NOT_SYNTAX.iter().any(|check| message.contains(check))).then_some(output.status.success())
}

fn valid_files() -> Vec<String> {
    let texts = data::lua_files().into_iter().map(|(_, text)| text);
    let valid: Vec<String> = texts.filter(|text| luac(text) == Some(true)).collect();
    assert!(valid.len() > 100);
    valid
}

fn tokens(text: &str) -> Vec<Lexeme<'_>> {
    lua::lexemes(text)
        .filter(|lexeme| !lexeme.is_trivia() && lexeme.kind() != lua::token::SHEBANG)
        .collect()
}

#[test]
#[ignore = "needs Debian's Lua packages"]
fn valid_files_parse_and_are_rebuilt_from_their_trees() {
    for text in valid_files() {
        // An outcome checks that tokens and trivia give the input back.
        let outcome = engine!(lua)(&text);
        assert_eq!(outcome.parsed.as_ref().err(), None);
        assert!(outcome == engine!(lua_table)(&text));
    }
}

#[test]
#[ignore = "needs Debian's Lua packages"]
fn mutants_get_luacs_verdict_and_mostly_one_error() {
    let files = valid_files();
    let tokens: Vec<Vec<Lexeme<'_>>> = files.iter().map(|text| tokens(text)).collect();
    let pool = mutate::pool(tokens.iter().flatten().copied());
    let (mut compared, mut counts) = (0, Vec::new());
    for seed in seeds(2200) {
        let mut rng = Rng::with_seed(seed);
        let file = rng.usize(..files.len());
        let text = mutate::mutant(&mut rng, &files[file], &tokens[file], &pool);
        let Some(is_valid) = luac(&text) else { continue };
        let (_, errors) = lua::parse_recovering(&text);
        assert_eq!(errors.is_empty(), is_valid, "seed {seed}: {errors:?}");
        let exact = lua_table::validate(&text).err();
        assert!(is_same_or_moved(&text, exact.as_ref(), errors.first()), "seed {seed}");
        compared += 1;
        counts.extend((!is_valid).then_some(errors.len()));
    }
    let share = |sum: usize| sum as f64 / counts.len() as f64;
    let (with_one, mean) =
        (share(counts.iter().filter(|&&count| count == 1).count()), share(counts.iter().sum()));
    println!("{} files, {compared} mutants, {} broken", files.len(), counts.len());
    println!("share with one error: {with_one:.3}; mean errors: {mean:.3}");
    assert!(compared >= 2000 && compared - counts.len() > 20);
    assert!(with_one >= 0.97 && mean <= 1.2);
}

#[test]
#[ignore = "needs Debian's Lua packages"]
fn several_mutations_give_about_as_many_errors() {
    let files = valid_files();
    let pool = mutate::pool(files.iter().flat_map(|text| tokens(text)));
    for wanted in [2, 3] {
        let mut counts = Vec::new();
        for seed in seeds(600) {
            let mut rng = Rng::with_seed(seed);
            let text = &files[rng.usize(..files.len())];
            let lexemes = tokens(text);
            // Each is in a stretch of its own and breaks the file by itself. The last is made first,
            // so that the others' places hold.
            let mut mutant = text.clone();
            for stretch in lexemes.chunks_exact((lexemes.len() / wanted).max(1)).take(wanted).rev()
            {
                let breaks = |seed: &u64| {
                    lua::validate(&mutate::mutant(&mut Rng::with_seed(*seed), text, stretch, &pool))
                        .is_err()
                };
                let seed = std::iter::repeat_with(|| rng.u64(..)).find(breaks).unwrap();
                mutant = mutate::mutant(&mut Rng::with_seed(seed), &mutant, stretch, &pool);
            }
            counts.push(lua::parse_recovering(&mutant).1.len());
        }
        let share = |sum: usize| sum as f64 / counts.len() as f64;
        let (exact, mean) = (
            share(counts.iter().filter(|&&count| count == wanted).count()),
            share(counts.iter().sum()),
        );
        println!("{wanted} mutations: {exact:.3} with as many errors, and {mean:.2} in the mean");
        assert!(exact >= 0.85 && mean <= 1.4 * wanted as f64);
    }
}

#[allow(dead_code, reason = "its `main` is not called here")]
#[path = "../examples/lua_outline.rs"]
mod example;

#[test]
fn the_outline_lists_functions_with_their_comments() {
    let text =
        "-- far\n\n-- Adds.\n-- More.\nfunction m.add(a)\n  local function f() x = = 1 end\nend\n";
    assert_eq!(example::outline(text), ["5: m.add -- Adds.", "6: f"]);
}

#[allow(dead_code, reason = "its `main` is not called here")]
#[path = "../examples/lua_rename.rs"]
mod renaming;

#[test]
fn renaming_follows_scopes_and_keeps_all_else() {
    let text = "local @ = x -- x\nf(@.x, {x = @}) --[[ x ]]\ndo local x = @; g(x) end\n\
        for x = @, 2 do g(x) end\nlocal function h(x) return x end\n\
        repeat local x until x\nfunction @.y() return @ end";
    let (old, new) = (text.replace('@', "x"), text.replace('@', "total"));
    for offset in [6, old.len() - 5] {
        assert_eq!(renaming::rename(&old, offset, "total"), Ok(new.clone()));
    }
    assert!(renaming::rename(&old, 10, "total").unwrap_err().contains("no local"));
    assert!(renaming::rename(&old, 6, "g").unwrap_err().contains("in use"));
    assert!(renaming::rename(&old, 6, "end").unwrap_err().contains("no name"));
}
