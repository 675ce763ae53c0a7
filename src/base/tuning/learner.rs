//! How hard the learner looks for a short formula.

/// Cubes tried in one tier of features before the next is brought in.
pub const TRIES: usize = 48;
/// Formulas tried in one tier.
pub const ROUNDS: usize = 80;
/// A formula this cheap is kept without trying a richer tier.
pub const GOOD_ENOUGH: u32 = 45;
/// Beyond this cost the search is given up: what it might find would be no easier to read.
pub const HOPELESS: u32 = 400;
/// Targets that give random samples at the start.
pub const SEEDED: usize = 12;
/// Counterexamples collected in one round.
pub const PER_ROUND: usize = 4;
