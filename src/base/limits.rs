//! Every limit on input and work, in one place. `docs/limits.md` explains them to users.

/// Bytes in a model or a candidates file.
pub const SOURCE_BYTES: u64 = 4 << 20;
/// Bytes in a log.
pub const LOG_BYTES: u64 = 256 << 20;
/// Depth of nested expressions and blocks, with definitions written out.
pub const NESTING: usize = 200;
/// Errors shown for one model.
pub const ERRORS: usize = 50;
/// Names that are compared with misspelt ones, for all the suggestions about one model.
pub const NAMES_COMPARED: usize = 1_000_000;
/// Files in a chain of `extends`, and libraries that a model uses.
pub const EXTENDS: usize = 16;
/// Expressions and statements in a model, with definitions and waiting loops written out.
pub const PROGRAM_SIZE: usize = 1_000_000;
/// Calls of a definition by itself that are worked out once and named. With more, its text could not be read back.
pub const SHARED_CALLS: usize = 150;
/// Agents in a model.
pub const AGENTS: i32 = 10_000;
/// Values of one variable, or of one choice.
pub const VARIABLE_SIZE: i64 = 1 << 16;
/// Values in a type that is gone through: a dimension, the range of an index, or an enumeration.
pub const TYPE_SIZE: i64 = 4_096;
/// Magnitude of any integer, intermediate results included.
pub const INTEGER: i64 = 1_000_000_000;
/// Elements in one state. Only messages that go alike to all can be more than its bits.
pub const STATE_ELEMENTS: usize = 500_000_000;
/// Elements in one state, for the jobs that go through every one.
pub const VISITED_ELEMENTS: usize = STATE_BITS;
/// Bits in one state. A variable with k values takes k - 1 bits for each element, and a message to all counts twice.
pub const STATE_BITS: usize = 64_000_000;
/// Bits in all the states kept up to the horizon. Unchanged variables are shared between states.
pub const HISTORY_BITS: usize = 250_000_000;
/// The last time.
pub const HORIZON: u32 = 1_000;
/// How long a model without a horizon is given to come to rest.
pub const AUTOMATIC_HORIZON: u32 = 12;
/// Gates in the circuit.
pub const GATES: usize = 16_000_000;
/// Choices made over all runs together, counting one among k options as k - 1.
pub const CHOICES: usize = 1_000_000;
/// Gates in one SAT problem.
pub const QUERY_GATES: usize = 3_000_000;
/// Expressions evaluated in building the circuit, or in checking what agents read.
pub const WORK: u64 = 400_000_000;
/// Bytes that the states and views of one model take, roughly.
pub const STATES_BYTES: usize = 2_500_000_000;
/// Values in a listing of states: the states times the elements of each.
pub const LISTED_VALUES: usize = 10_000_000;
/// Refinement steps for one test at one time.
pub const STEPS: usize = 2_000;
/// Sets of variables that `needs` tries for one test, or keeps in view at once, unless `--budget` says otherwise.
pub const NEEDS_SETS: usize = 2_000;
/// The highest level of `--effort`.
pub const EFFORT: u8 = 5;
/// Characters in a predicate that is presented as short.
pub const SHORT_PREDICATE: usize = 300;
/// Ways in which a run can meet a formula about the future at one time.
pub const WAYS: usize = 20_000;
/// Work on the finite system for one proof, claim, specification or goal, in operations on a word.
pub const ALL_TIME_WORK: u64 = 6_000_000_000;
/// The variables of the decision diagrams for one question about all time, and their nodes.
pub const DIAGRAM_VARIABLES: usize = 2_000;
pub const DIAGRAM_NODES: usize = 4_000_000;
/// Times that the predicates are refined further, in search of some that are exact for all time.
pub const ALL_TIME_REPAIRS: usize = 4;
/// Levels of "everybody knows" that are tried for common knowledge under perfect recall, for all time.
pub const COMMON_LEVELS: usize = 12;
/// Times that the finite system is built, until its announcements about knowledge are right.
pub const ANNOUNCEMENT_ROUNDS: usize = 64;
/// States in an automaton that is given as an answer, and moves. A `track` with many more would be nested too deeply.
pub const AUTOMATON_MOVES: usize = 300;
/// Times that the finite system is built with automata for its tests, until they are exact.
pub const AUTOMATON_ROUNDS: usize = 40;
/// Implementations without a clock that are listed, or on which specifications are decided.
pub const IMPLEMENTATIONS: usize = 16;
/// Views for which the search for those tries both values, under the asynchronous semantics.
pub const ASYNCHRONOUS_SPLITS: usize = 24;
/// Cases that are shown where there is no implementation.
pub const DEAD_ENDS_SHOWN: usize = 8;
/// Runs that the interpreter lists.
pub const RUNS: usize = 500_000;
/// Values held by the interpreter while it lists runs.
pub const RUN_VALUES: usize = 300_000_000;
/// Runs that the search for a protocol learns from, unless `--budget` says otherwise.
pub const DESIGN_RUNS: usize = 1_000_000;
/// Sizes in one sweep.
pub const SWEEP: usize = 256;
/// Bytes that the circuits and states of a sweep take together, roughly.
pub const SWEEP_BYTES: usize = 1_500_000_000;
/// The greatest count that a proof for all sizes tells from the next.
pub const THRESHOLD: usize = 200;
/// The greatest cutoff of a proof for all sizes.
pub const CUTOFF: u32 = 1_000;
/// The first members of a family that such a proof follows one by one.
pub const SINGLED_OUT: i32 = 4;
/// The depth of `E` at which it gives up on common knowledge.
pub const COMMON_ROUNDS: usize = 8;
/// Its steps on diagrams.
pub const DIAGRAM_WORK: usize = 100_000_000;
/// The stack of a worker thread, ample for `NESTING`.
pub const STACK_BYTES: usize = 64 << 20;
