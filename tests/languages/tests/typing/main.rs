//! Recovery from the mistakes that people make while typing, on real files: each should give one error,
//! near its place, and leave the other functions as they were.

mod languages;
mod mistakes;

use ll1_languages as all;
use mistakes::{Language, Mistake, Score};

const MISTAKES: usize = 1000;

fn check(name: &str, language: &Language, files: &[String]) {
    let trials = language.measure(files, MISTAKES);
    let (score, closers) =
        (Score::of(trials.values().flatten()), Score::of(trials[&Mistake::MissingCloser].iter()));
    println!("{name}: {score:.3?}; {:.3} of missing closers are near", closers.near);
    let worst = trials.values().flatten().max_by_key(|trial| trial.errors.len()).unwrap();
    assert!(score.most_errors <= 5, "line {} of\n{}", worst.line, worst.damaged);
    assert!(score.one_error >= 0.97 && score.in_place >= 0.97 && closers.near >= 0.9);
    assert!(trials.len() == 7 && trials.values().all(|of_sort| of_sort.len() > MISTAKES / 20));
}

macro_rules! tests {
    ($($name:ident: $language:ident, $files:ident;)*) => {$(
        #[test]
        #[ignore = "needs Debian's and npm's packages"]
        fn $name() {
            check(stringify!($name), &languages::$language, &all::$files());
        }
    )*};
}

tests! {
    go: GO, go_files;
    java: JAVA, java_files;
    javascript: JAVASCRIPT, npm_modules;
    lua: LUA, lua_files;
    python: PYTHON, python_files;
}
