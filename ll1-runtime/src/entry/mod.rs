//! The entry points: try the fast path, and on failure ask the slow one why.

mod expected;
mod interpreted;
mod route;
pub(crate) mod v1;
pub(crate) mod v2;

pub use interpreted::Interpreted;

use crate::Options;
use crate::driver::{Job, general::Choose};
use crate::lexer::Origin;
use crate::tree::view::Start;

fn job<'a, R: Start, C: Choose>(text: &'a str, options: &Options) -> Job<'a> {
    Job {
        language: R::LANGUAGE,
        address: R::ADDRESS,
        text,
        origin: Origin::Stateless,
        limits: options.limits,
        readings: C::READINGS,
    }
}
