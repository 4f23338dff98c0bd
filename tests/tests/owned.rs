//! Owned types: their shapes, their errors, and the stack that they need.

use std::fmt::{Debug, Write};
use std::str::FromStr;

use ll1_runtime::{Error, ErrorKind, Options};
use parser::owned::{self, Argument, Expr, Stmt, stmt::ShowItems, sum::Op};
use parser::{Fold, ast};

ll1_runtime::include_parser!(mod parser = "owned_rd");
ll1_runtime::include_parser!(mod table = "owned_table");
ll1_runtime::include_parser!(mod lua = "owned_lua_rd");

#[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Serialize)]
struct Text(String);

impl FromStr for Text {
    type Err = String;

    fn from_str(quoted: &str) -> Result<Self, String> {
        let text = quoted.trim_matches('"');
        if text.is_ascii() && !text.contains('\x1b') {
            Ok(Self(text.into()))
        } else {
            Err(format!("{text} is odd"))
        }
    }
}

fn expr(text: &str) -> Expr {
    parser::start::sum::parse_owned(text).unwrap()
}

/// A formatter. It names every field, so it also pins down their types.
fn print(expr: &Expr) -> String {
    match expr {
        Expr::Sum(owned::Sum { left, op, right, span: _ }) => {
            format!("{} {} {}", print(left), if *op == Op::Plus { '+' } else { '-' }, print(right))
        }
        Expr::Product(owned::Product { product, atom, call, span: _ }) => {
            format!("{} * {}", print(product), print(atom.as_ref().or(call.as_ref()).unwrap()))
        }
        Expr::Group(group) => format!("({})", print(&group.sum)),
        Expr::Name(name) => name.name.clone(),
        Expr::Number(number) => format!("#{}", number.number),
        Expr::Call(call) => {
            let arguments = call.argument.iter().map(|argument| match argument {
                Argument::Expr(expr) => print(expr),
                Argument::Text(Text(text)) => format!("{text:?}"),
                Argument::Default => "default".into(),
            });
            format!("@{}({})", call.name, arguments.collect::<Vec<_>>().join(", "))
        }
    }
}

/// A rewrite, which takes the tree apart and builds it again.
fn fold_constants(expr: Expr) -> Expr {
    match expr {
        Expr::Group(group) => match fold_constants(*group.sum) {
            number @ Expr::Number(_) => number,
            sum => Expr::Group(owned::atom::Group { sum: sum.into(), ..group }),
        },
        Expr::Sum(sum) => match (fold_constants(*sum.left), sum.op, fold_constants(*sum.right)) {
            (Expr::Number(a), Op::Plus, Expr::Number(b)) => {
                Expr::Number(owned::atom::Number { number: a.number + b.number, span: sum.span })
            }
            (left, _, right) => {
                Expr::Sum(owned::Sum { left: left.into(), right: right.into(), ..sum })
            }
        },
        other => other,
    }
}

#[test]
fn a_formatter_and_a_rewrite_work_on_them() {
    let text = r#"a - (#1 + #2) * @f(b * c, "x", default) + (#3 + (#4))"#;
    assert_eq!(print(&expr(text)), text);
    assert_eq!(print(&fold_constants(expr("a - (#3 + (#4)) + (b)"))), "a - #7 + (b)");
    assert_eq!(expr(text), expr(text).clone());
    assert_ne!(expr("@f(default)"), expr("@f(abcdefg)"));
    assert_ne!(expr("a + b"), expr("a - b"));
    assert_eq!(
        format!("{:?}", table::start::sum::parse_owned(text).unwrap()),
        format!("{:?}", expr(text))
    );
}

#[test]
fn fields_are_those_of_the_views() {
    let file = parser::parse_owned(r#"let mut a -> int = b; show all "x" #7;"#).unwrap();
    let [Stmt::Let(binding), Stmt::Show(show)] = &file.stmt[..] else { panic!("{file:?}") };
    let owned::stmt::Let { mut_token, name, arrow, r#type, sum, span } = binding;
    assert_eq!(
        (*mut_token, name.as_str(), *arrow, r#type.as_deref()),
        (true, "a", true, Some("int"))
    );
    assert_eq!((print(sum), span.clone()), ("b".into(), 0..21));
    assert!(matches!(&show.items[..], [ShowItems::All, ShowItems::Text(_), ShowItems::Expr(_)]));
    assert_eq!(
        format!("{:?}", show.items),
        r#"[All, Text(Text("x")), Expr(Number(Number { number: 7, span: 35..37 }))]"#
    );
    assert_eq!(
        serde_json::to_string(&expr("a")).unwrap(),
        r#"{"Name":{"name":"a","span":{"start":0,"end":1}}}"#
    );
}

#[test]
fn any_view_converts_and_start_rules_share_a_type() -> Result<(), Error> {
    let tree = parser::start::sum::parse("a - @f(default)")?;
    let ast::Expr::Sum(sum) = tree.ast() else { panic!("{tree}") };
    let ast::Expr::Call(call) = sum.right() else { panic!("{tree}") };
    assert_eq!(Expr::Sum(sum.try_into()?), tree.ast().try_into()?);
    assert_eq!(Op::try_from(sum.op())?, Op::Minus);
    assert_eq!(Argument::try_from(call.argument().next().unwrap().choice())?, Argument::Default);
    assert_eq!(parser::start::product::parse_owned("a * b")?, expr("a * b"));
    assert!(parser::start::product::parse_owned("a + b").is_err());
    Ok(())
}

struct Count;

ll1_runtime::fold!(impl parser::Fold for Count {
    type Error = Error;
    type Expr = usize;
    fn sum(n) = n.left + n.right;
    fn product(n) = n.product + n.atom.or(n.call).unwrap();
    fn atom_name(_) = 1;
    fn atom_number(_) = 0;
    fn call(n) = n.argument.len();
});

#[test]
fn a_supertype_is_folded_as_one_type() {
    let tree = parser::start::sum::parse("a * (b + #1) - @f(c + d, e, default) * g").unwrap();
    assert_eq!(Count.fold(tree.ast()), Ok(6));
}

#[test]
fn the_first_token_that_fails_is_the_error() {
    assert_eq!(
        parser::parse_owned("let a = ;").unwrap_err(),
        parser::parse("let a = ;").unwrap_err()
    );
    let error = parser::parse_owned("pairs 1\n  #256, 300;").unwrap_err();
    assert_eq!(
        (error.kind(), error.found(), error.is_incomplete()),
        (ErrorKind::Conversion, Some("NUMBER"), false)
    );
    assert_eq!(
        format!("{error:#}"),
        "2:4: invalid NUMBER: number too large to fit in target type\n2 |   #256, 300;\n  |    ^^^"
    );
    assert_eq!(
        parser::parse_owned("show \"\x1b\";").unwrap_err().message(),
        "invalid TEXT: \u{fffd} is odd"
    );
    let deep = format!("show #999{};", " + #300".repeat(1500));
    assert_eq!(parser::parse_owned(&deep).unwrap_err().column(), 7);
}

/// Writes nothing, and notes how far the stack has grown.
struct Depth(usize);

fn stack_address() -> usize {
    let local = 0_u8;
    std::hint::black_box(&raw const local).addr()
}

impl Write for Depth {
    fn write_str(&mut self, _: &str) -> std::fmt::Result {
        self.0 = self.0.min(stack_address());
        Ok(())
    }
}

/// Finds the largest count that `parse` takes, and does all that recurses on a stack of 2 MiB.
fn deepest<T: Clone + PartialEq + Debug>(
    parse: impl Fn(usize) -> Result<T, Error> + Sync,
) -> usize {
    let use_deepest = || {
        let most = Vec::from_iter(1..5000).partition_point(|&count| parse(count).is_ok());
        assert_eq!(parse(most + 1).unwrap_err().kind(), ErrorKind::TooDeep);
        let value = parse(most).unwrap();
        assert!(value == value.clone());
        assert!(format!("{value:?}").len() > most);
        // `{:#?}` takes cubic time, so its stack is worked out from two shallow values.
        let [some, more] = [20, 40].map(|count| {
            let (value, mut depth) = (parse(count).unwrap(), Depth(usize::MAX));
            write!(depth, "{value:#?}").unwrap();
            stack_address() - depth.0
        });
        assert!(
            some + (more - some) * most / 20 < (2048 - 64) << 10,
            "{most} of {}",
            (more - some) / 20
        );
        most
    };
    let thread = std::thread::Builder::new().stack_size(2 << 20);
    std::thread::scope(|scope| thread.spawn_scoped(scope, use_deepest).unwrap().join().unwrap())
}

#[test]
fn whatever_is_taken_fits_the_stack_and_long_chains_are_taken() {
    for ([start, open, middle, close, end], least) in [
        (["show a", " + a", "", "", ";"], 2000),
        (["show a", " * a", "", "", ";"], 2000),
        (["nest", ".a", "", "", ""], 2000),
        (["large a", " + a", "", "", ";"], 2000),
        (["large ", "?", "a", "!", ";"], 1000),
        (["large ", "=<||||||||>end<||||||||>end ", "a", ")", ";"], 800),
        (["large ", "(<||||||||>end<||||||||>end ", "a", ")", ";"], 800),
        (["show ", "(", "a", ")", ";"], 1000),
        (["show ", "@f(", "a", ")", ";"], 800),
        (["nest ", "[", "", "]", ""], 1000),
        (["nest ", "<||||||||>", "end", "", ""], 800),
        (["nest ", "<||||||||>[", "end", "]", ""], 500),
    ] {
        let text =
            |count: usize| [start, &open.repeat(count), middle, &close.repeat(count), end].concat();
        let most = deepest(|count| parser::parse_owned(&text(count)));
        assert!(most >= least, "{most} of {open}");
    }
    for ([start, open, middle, close], least) in [
        (["x = 1", " + 1", "", ""], 2000),
        (["x = a", " .. a", "", ""], 2000),
        (["x = a", ".b()", "", ""], 500),
        (["x = ", "{", "", "}"], 200),
        (["", "if a then ", "", " end"], 200),
        (["x = ", "function() return ", "1", " end"], 200),
    ] {
        let text =
            |count: usize| [start, &open.repeat(count), middle, &close.repeat(count)].concat();
        let most = deepest(|count| lua::parse_owned(&text(count)));
        assert!(most >= least, "{most} of {open}");
    }
}

#[test]
fn a_higher_limit_takes_more_and_building_needs_little_stack() {
    let build = || {
        let text = format!("show a{};", " + a".repeat(20_000));
        let file = parser::parse_owned_with(&text, &Options::new().max_depth(50_000)).unwrap();
        assert_eq!(file.span, 0..text.len());
        std::mem::forget(file);
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(build).unwrap().join().unwrap();
}
