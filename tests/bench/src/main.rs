//! The benchmarks. `docs/performance.md` has the method and the figures.

mod building;
mod choices;
mod contenders;
mod costly;
#[path = "../../src/data.rs"]
mod data;
mod editing;
mod heap;
mod languages;
#[allow(dead_code, reason = "its `main` is not called here")]
#[path = "../../examples/json_value.rs"]
mod owned;
#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../../languages/src/samples.rs"]
mod samples;
mod speed;
#[path = "../../src/tangled.rs"]
mod tangled;
mod timing;

use std::process::ExitCode;

ll1_runtime::include_parser!(mod choices_rd = "choices");
ll1_runtime::include_parser!(mod java);
ll1_runtime::include_parser!(mod json);
ll1_runtime::include_parser!(mod json_modes);
ll1_runtime::include_parser!(mod json_owned);
ll1_runtime::include_parser!(mod json_table);
ll1_runtime::include_parser!(mod json_textbook);
ll1_runtime::include_parser!(mod lua);
ll1_runtime::include_parser!(mod lua_table);
ll1_runtime::include_parser!(mod python);
ll1_runtime::include_parser!(mod sqlite);
ll1_runtime::include_parser!(mod toml);

const PARTS: [(&str, fn()); 17] = [
    ("languages", languages::speed),
    ("memory", languages::memory),
    ("json", speed::json),
    ("lua", speed::lua),
    ("views", speed::views),
    ("scale", speed::scale),
    ("detours", speed::detours),
    ("recovery", speed::recovery),
    ("errors", costly::errors),
    ("chains", costly::chains),
    ("choices", choices::growth),
    ("editing", editing::latency),
    ("generate", building::generation_time),
    ("lint", building::lint_time),
    ("large", building::large_parsers),
    ("size", building::binary_size),
    ("build", building::build_time),
];

fn main() -> ExitCode {
    let wanted: Vec<String> = std::env::args().skip(1).collect();
    if wanted.first().is_some_and(|first| first == speed::FIRST_PARSE) {
        speed::first_parse(&wanted[1..]);
        return ExitCode::SUCCESS;
    }
    let names = PARTS.map(|(name, _)| name);
    if let Some(unknown) = wanted.iter().find(|name| !names.contains(&name.as_str())) {
        eprintln!("there is no part `{unknown}`; the parts are {}", names.join(", "));
        return ExitCode::FAILURE;
    }
    for (name, run) in PARTS {
        if wanted.is_empty() || wanted.iter().any(|wanted| wanted == name) {
            println!("\n## {name}\n");
            run();
        }
    }
    ExitCode::SUCCESS
}
