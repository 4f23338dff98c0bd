//! The passes that turn a grammar into a deterministic parser, in order.
//!
//! 1. [`ebnf`]: `a*` becomes `H = a H | ε`. From here on the grammar is plain BNF, with actions.
//! 2. [`precedence`], as part of that: `e = e '+' e | N` becomes `e = N ('+' N)*`. From here on no
//!    listed operator is ambiguous.
//! 3. [`left_recursion`]: `A = A x | y` becomes `A = y A/A`, `A/A = x A/A | ε`. From here on no
//!    nonterminal can start with itself.
//! 4. [`factor`]: `A = x y | x z` becomes `A = x (y | z)`. From here on each rule is a graph whose
//!    every branch is decided by the next tokens, or is a conflict.

pub mod ebnf;
pub mod factor;
pub mod left_recursion;
pub mod precedence;
