//! What can be known of a grammar without changing it.

pub mod brackets;
pub mod checks;
pub mod derives;
pub mod ends;
pub mod fields;
pub mod hints;
pub mod random;
pub mod sets;
pub mod shortest;
pub mod surroundings;
