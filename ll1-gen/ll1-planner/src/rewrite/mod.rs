//! The passes that turn a grammar into a deterministic parser. The author's rules go in, and a
//! graph of instructions for each function of the parser comes out. In order:
//!
//! 1. [`flags`]: a rule gets a copy for each value of the flags that it depends on. From here on no
//!    flag is set or tested.
//! 2. [`conditions`]: tokens get twins that say what lies around them. From here on each test is
//!    a set of kinds.
//! 3. [`ebnf`]: `a*` becomes `H = a H | ε`. From here on the grammar is plain BNF, with actions
//!    that build the tree.
//! 4. [`precedence`], which runs as part of that pass: `e = e '+' e | N` becomes
//!    `e = N ('+' N)*`. From here on no operator that `[precedence]` lists is ambiguous.
//! 5. [`left_recursion`]: `A = A x | y` becomes `A = y A/A`, `A/A = x A/A | ε`. From here on no
//!    nonterminal can start with itself.
//! 6. [`factor`]: `A = x y | x z` becomes `A = x (y | z)`. From here on each rule is a graph in
//!    which every branch is decided by the next tokens, or is a conflict. Under
//!    `lookahead = "any"`, what would be a conflict is a choice at run time.

pub mod conditions;
pub mod ebnf;
pub mod factor;
pub mod flags;
pub mod left_recursion;
pub mod precedence;
