//! What can be known of a grammar without changing it.

pub mod checks;
pub mod derives;
pub mod fields;
pub mod hints;
pub mod random;
pub mod sets;
pub mod shortest;
pub mod surroundings;
