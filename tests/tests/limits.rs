//! The limits that the docs state, in an unoptimised build and on a 2 MiB stack.

use std::fmt::Write;

use fastrand::Rng;
use ll1_gen::Emit;
use ll1_gen::unstable::generate;
use ll1_runtime::{Error, ErrorKind, Options};
use ll1_tests::{json, json_table, lua, lua_table};

ll1_runtime::include_parser!(mod choices_rd);
ll1_runtime::include_parser!(mod choices_table);
ll1_runtime::include_parser!(mod lists_rd);
ll1_runtime::include_parser!(mod lists_table);

const MILLION: usize = 1_000_000;

fn on_a_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(2 << 20).spawn(test).unwrap().join().unwrap();
}

fn nested(open: &str, middle: &str, close: &str, depth: usize) -> String {
    open.repeat(depth) + middle + &close.repeat(depth)
}

/// The sort of the first error from each entry point of two parsers.
macro_rules! first_errors {
    ($text:expr, $($parser:ident),*) => {
        [$(
            $parser::parse($text).err(),
            $parser::validate($text).err(),
            $parser::parse_recovering($text).1.into_iter().next(),
        )*].map(|error| error.as_ref().map(Error::kind))
    };
}

#[test]
fn nesting_parses_up_to_the_limit_and_is_an_error_past_it() {
    on_a_small_stack(|| {
        let deep = Some(ErrorKind::TooDeep);
        for (depth, wanted) in [(500, None), (2048, None), (2049, deep), (MILLION, deep)] {
            let text = nested("[", "", "]", depth);
            assert_eq!(first_errors!(&text, json, json_table), [wanted; 6], "{depth}");
        }
        for (depth, wanted) in [(200, None), (MILLION, deep)] {
            let text = format!("x = {}", nested("(", "1", ")", depth));
            assert_eq!(first_errors!(&text, lua, lua_table), [wanted; 6], "{depth}");
        }
    });
}

#[test]
fn the_limit_can_be_set_to_any_depth() {
    on_a_small_stack(|| {
        let (text, options) =
            (nested("[", "", "]", MILLION / 4), Options::new().max_depth(usize::MAX));
        assert_eq!(
            json_table::parse_with(&text, &options).unwrap().root().postorder().len(),
            MILLION
        );
        assert_eq!(json::parse_with(&text, &options).unwrap().root().preorder().count(), MILLION);
        let error = json::validate_with("[[1]]", &Options::new().max_depth(4)).unwrap_err();
        assert_eq!(error.to_string(), "1:3: nested too deeply: the limit is 4 rules");
    });
}

#[test]
fn deep_input_fits_a_tiny_stack_and_the_stack_changes_no_result() {
    let json = format!("[{},{}]", nested("[{\"a\":", "1", "}]", 400), nested("[", "2", "]", 1900));
    let lua = format!(
        "x = {} + f{}",
        nested("-(1 + ", "a.b", ")", 900),
        nested("(function() g", "()", " end)", 200)
    );
    let texts = [&json[..], &json[..json.len() - 1000], &lua, &lua[..lua.len() - 300]];
    let outcomes = |options: &Options| {
        let ((a, b), (c, d)) = (
            json::parse_recovering_with(texts[1], options),
            lua::parse_recovering_with(texts[3], options),
        );
        let valid = (
            json::parse_with(texts[0], options).unwrap(),
            lua::parse_with(texts[2], options).unwrap(),
        );
        (format!("{a} {c} {} {}", valid.0, valid.1), b, d)
    };
    let wanted = outcomes(&Options::new().max_stack(0));
    assert!(wanted.0.ends_with(&lua_table::parse(&lua).unwrap().to_string()));
    for (stack, options) in
        [(64 << 10, Options::new()), (64 << 20, Options::new().max_stack(32 << 20))]
    {
        let thread = std::thread::Builder::new().stack_size(stack);
        let found = std::thread::scope(|scope| {
            thread.spawn_scoped(scope, || outcomes(&options)).unwrap().join()
        });
        assert!(found.unwrap() == wanted, "{stack}");
    }
}

#[test]
fn an_error_is_the_same_however_far_it_is_from_the_start() {
    for count in (0..1300).step_by(7).chain(530..560).chain(1080..1110) {
        let text = format!("[{}{{\"a\" 2}}]", "1,".repeat(count));
        let (tree, errors) = json::parse_recovering(&text);
        assert_eq!((errors.len(), errors[0].span().start), (1, text.len() - 3));
        assert_eq!(errors[0].message(), "expected ':', found NUMBER \"2\"");
        let mended = text.replace(' ', ":");
        assert_eq!(
            tree.to_string(),
            json::parse(&mended).unwrap().to_string().replace("\":\"", "\"\"")
        );
        assert_eq!(json_table::validate(&text).as_ref(), Err(&errors[0]));
    }
}

#[test]
fn length_is_not_depth() {
    macro_rules! check {
        ($text:expr, $($start:ident),*) => {$(
            let tree = lists_rd::start::$start::parse($text).unwrap();
            let table = lists_table::start::$start::parse($text).unwrap();
            assert_eq!(table.root().postorder().len(), tree.root().postorder().len());
            let mut printed = String::new();
            write!(printed, "{tree}").unwrap();
            assert_eq!(printed.matches("\"x\"").count(), MILLION, stringify!($start));
        )*};
    }
    on_a_small_stack(|| {
        let text = "x,".repeat(MILLION - 1) + "x";
        check!(&text, star, left, right, mutual, operator);
    });
}

#[test]
#[cfg(target_pointer_width = "64")]
fn four_gibibytes_are_refused() {
    // Zeroed pages are not touched, and only checking that they are UTF-8 reads them.
    let text = String::from_utf8(vec![0; 1 << 32]).unwrap();
    assert_eq!(first_errors!(&text, json, json_table), [Some(ErrorKind::TooLarge); 6]);
}

#[test]
fn recovery_covers_garbage_and_unclosed_openers() {
    on_a_small_stack(|| {
        let rng = &mut Rng::with_seed(5);
        let words = [
            "end", "(", "}", "=", "\"", "\n", "x", "function", "é", "[[", "]]", "..", "1e", ",",
            "if",
        ];
        let garbage: String =
            (0..3000).flat_map(|_| [words[rng.usize(..words.len())], " "]).collect();
        for text in [
            garbage,
            "f(".repeat(5000),
            "do ".repeat(1500),
            "x = \"\n".repeat(1000),
            "--[[ ".repeat(50_000),
        ] {
            let ((tree, errors), (table, same)) =
                (lua::parse_recovering(&text), lua_table::parse_recovering(&text));
            assert!(!errors.is_empty() && errors == same && tree.to_string() == table.to_string());
            assert!(tree.root().span().end >= text.trim_end().len(), "{}", &text[..20]);
        }
    });
}

#[test]
fn grammars_that_explode_are_refused_with_their_cause() {
    on_a_small_stack(|| {
        let rule = |body: &str| format!("[rules]\nS = \"{body}\"\n");
        let token = |pattern: &str| format!("[tokens]\nT = '{pattern}'\n{}", rule("T"));
        for (grammar, cause) in [
            (rule("'a'{1,1000000}"), "this repeat is too large"),
            (rule("(('a'{1000}){1000}){1000}"), "is too large"),
            (rule(&nested("(", "'a'", ")", 10_000)), "nested too deeply"),
            (token("a{1,1000000}"), "makes the lexer too large"),
            (token("[ab]*a[ab]{30}"), "makes the lexer too large"),
            (token(&nested("(", "a", ")", 10_000)), "nested"),
            (format!("x = {}", nested("[", "", "]", 10_000)), "invalid TOML"),
        ] {
            let error = generate(&grammar, Emit::RecursiveDescent).unwrap_err().to_string();
            assert!(error.contains(cause), "{cause}: {error:.300}");
        }
    });
}

/// Work is limited for each byte, so these would fail if it grew faster than the input.
#[test]
fn choices_at_run_time_nest_to_any_depth_on_any_stack() {
    macro_rules! check {
        ($start:ident, $text:expr, $wanted:expr) => {
            let (text, options) = ($text, Options::new().max_depth(usize::MAX));
            let (table, errors) =
                choices_table::start::$start::parse_recovering_with(&text, &options);
            assert_eq!(errors.first().map(Error::kind), $wanted, "{text:.20}");
            for options in [options.clone().max_stack(0), options] {
                let (tree, same) =
                    choices_rd::start::$start::parse_recovering_with(&text, &options);
                assert!(same == errors && tree.to_string() == table.to_string(), "{text:.20}");
            }
        };
    }
    on_a_small_stack(|| {
        let depth = 20_000;
        check!(assignment, nested("(", "x", ")", depth), None);
        check!(assignment, nested("(", "x", ")", depth) + "=1", None);
        check!(lambda, nested("(x=", "x", ")->x", depth), None);
        check!(generic, nested("x<", "x", ">", depth) + "x;", None);
        check!(generic, nested("x<", "x;", "", depth), None);
        check!(stmt, nested("if x ", "x; else x; else >", "", depth), Some(ErrorKind::Unexpected));
    });
}

#[test]
fn the_depth_limit_holds_for_choices_at_run_time() {
    use {choices_rd as rd, choices_table as table};
    on_a_small_stack(|| {
        let deep = Some(ErrorKind::TooDeep);
        for (depth, wanted) in [(1000, None), (5000, deep), (MILLION / 10, deep)] {
            for end in ["", "=1"] {
                let text = nested("(", "x", ")", depth) + end;
                assert_eq!(first_errors!(&text, rd, table), [wanted; 6], "{depth}");
            }
        }
    });
}

#[test]
#[ignore = "is slow unless it is optimised"]
fn a_hopeless_grammar_gives_a_tree_or_says_that_the_work_is_too_much() {
    use choices_rd::start::{hopeless, mirror};
    let (text, options) = ("x".repeat(100_001), Options::new().max_depth(usize::MAX));
    assert_eq!(hopeless::validate_with(&text, &options), Ok(()));
    assert_eq!(mirror::validate(&text[..101]), Ok(()));
    let error = mirror::validate(&text).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::TooMuchWork);
    assert!(
        error.message().starts_with("too much work: `mirror` has too many readings"),
        "{error}"
    );
}
