//! How far the search for a short predicate goes.
//!
//! *Work* is counted in operations on 64-bit words, so a budget buys fewer terms where there are more
//! examples, times or members.

/// One attempt to find a predicate. Each is tried only if those before leave room for a better one.
#[derive(Clone, Copy, Debug)]
pub struct Pass {
    /// Which scopes it enters. From 1 on it also rewords the model's subterms, and builds long bodies.
    pub number: usize,
    /// Whether it uses the past operators.
    pub looks_back: bool,
    /// Whether it reads only the variables that the predicates found so far read. They are known to suffice.
    pub is_focused: bool,
    /// The work for one kind of term in one scope.
    pub quota: u64,
    /// The work for combining terms.
    pub combining: u64,
    /// It gives up on predicates that cost this much.
    pub ceiling: u32,
    /// It is left out if the best predicate so far costs at most this much more than a list of its variables.
    pub excess: u32,
    /// Proposals that it may have refuted.
    pub rounds: usize,
    /// The work after which it makes no more of them.
    pub work: u64,
}

const FIRST_PASS: Pass = Pass {
    number: 0,
    looks_back: true,
    is_focused: false,
    quota: 14_000,
    combining: 200_000,
    ceiling: 400,
    excess: 0,
    rounds: 16,
    work: 10_000_000,
};
pub const PASSES: [Pass; 3] = [
    FIRST_PASS,
    Pass {
        number: 1,
        quota: 200_000,
        combining: 2_000_000,
        ceiling: 600,
        excess: 50,
        rounds: 6,
        work: 50_000_000,
        ..FIRST_PASS
    },
    Pass {
        number: 2,
        is_focused: true,
        quota: 1_600_000,
        combining: 10_000_000,
        ceiling: 800,
        excess: 110,
        rounds: 3,
        work: 100_000_000,
        ..FIRST_PASS
    },
];
/// What growth tries before the first pass. Most cases are plain conditions on the present.
pub const GLANCE: Pass = Pass { looks_back: false, quota: 3_000, combining: 50_000, ..FIRST_PASS };
/// `--effort` adds further passes, each with this many times the work of the one before.
pub const DEEPER: u64 = 3;
/// After a later pass has been refuted, the first may try so many times to mend its proposal.
pub const MENDING_ROUNDS: usize = 4;
/// The proposals of the second pass at one site, whose predicate is seldom the one that is printed.
pub const ROUNDS_AT_A_SITE: usize = 2;
/// So many searches for one subject may go past the first pass, and after them every one whose number is a
/// power of two. Where there is no short form, the sites together then cost little more than one.
pub const THOROUGH_SEARCHES: usize = 2;

/// A predicate that costs more than this is no short form.
pub const LONG_PREDICATE: u32 = 1_200;

/// With more than the usual effort, every pass has this for its `excess`.
pub const LEAST_EXCESS: u32 = 12;
/// What a predicate that also suits earlier sites may cost beyond the one grown at this site.
pub const SHARING_SLACK: u32 = 100;

/// The work of making one term, beside its words.
pub const TERM_OVERHEAD: u64 = 64;
/// The words that the terms of one pass may hold together.
pub const BANK_WORDS: usize = 48_000_000;
/// The highest cost of one term, in steps.
pub const HIGHEST_RANK: usize = 44;
/// A term that is given, and not built, enters the enumeration no later than this.
pub const GIVEN_RANK: usize = 9;
/// The terms of a scope that are also used under its quantifiers.
pub const BORROWED: usize = 16;
/// A variable is compared with at most this many of the values that it takes.
pub const BOUNDARIES: usize = 40;
/// Terms whose values reach this magnitude are not built on.
pub const LARGEST_VALUE: i32 = 20_000;

/// Numerals from 0 to this are always at hand, and so are this many others from the model's text.
pub const SMALL_NUMERALS: i32 = 8;
pub const MODEL_NUMERALS: usize = 6;
/// Numerals and terms over parameters, together.
pub const CONSTANTS: usize = 160;
/// Ranges that are quantified over.
pub const RANGES: usize = 5;
/// A variable's values are such a range if it has at most this many.
pub const QUANTIFIED_VALUES: usize = 16;
/// Dimensions up to this size are also spelt out element by element.
pub const SPELT_OUT: usize = 12;
/// The elements of one variable, or the uses of one definition, in one scope.
pub const LEAVES_PER_NAME: usize = 120;
/// The model's subterms that are reworded, the parts in each, and its rewordings in one scope.
pub const PATTERNS: usize = 120;
pub const LARGEST_PATTERN: usize = 60;
pub const REWORDINGS: usize = 24;

/// The ways to write one number of a term in parameters, and the ways to write the whole term.
pub const LIFTINGS_OF_A_NUMBER: usize = 8;
pub const LIFTINGS: usize = 24;

/// A body that the labels guide has up to so many parts, chosen from so many conditions.
pub const LONGEST_BODY: usize = 4;
pub const GUIDED_PARTS: usize = 3_000;
/// The least work for the bodies under one operator.
pub const LEAST_GUIDED_WORK: u64 = 20_000;
/// The bodies of one length that are made longer.
pub const BEAM: usize = 4;
/// The filters that are tried for each of two nested quantifiers round such a body.
pub const GUIDED_FILTERS: usize = 2;
/// The conditions that are tried as `φ` in `φ since body`.
pub const HELD_CONDITIONS: usize = 6;

/// Ways to go on that are weighed at each step of combining.
pub const WAYS: usize = 5;
/// The terms that are ranked for a conjunction, and how many of them it is then built from.
pub const RANKED: usize = 4_000;
pub const SHORTLIST: usize = 160;
/// The choices for the first parts of a conjunction. Later parts are chosen greedily.
pub const BRANCHES: [usize; 3] = [8, 3, 2];
/// The terms that are tried first and second in an `xor` of three.
pub const XOR_FIRST: usize = 16;
pub const XOR_SECOND: usize = 1_500;
/// The terms that are tested for membership in a set.
pub const SET_SUBJECTS: usize = 10;

/// The examples that a search starts with, and the targets that they come from.
pub const SAMPLES: usize = 256;
pub const SAMPLED_TARGETS: usize = 24;
/// Targets at which one proposal is refuted before the next is made.
pub const REFUTED_TARGETS: usize = 4;
/// The targets that are still tried once one has refuted it.
pub const TARGETS_AFTER_REFUTATION: usize = 16;
/// Further examples that are taken from near each counterexample.
pub const NEARBY: usize = 8;
/// The views that those are chosen from.
pub const NEARBY_SAMPLES: usize = 96;
/// The parts of earlier predicates that a search builds on.
pub const SEEDS: usize = 160;
/// A grown predicate with more cases than this is not searched for needless ones.
pub const PRUNED_CASES: usize = 64;
/// The views that a decision table is made from.
pub const TABULATED: usize = 8_192;
/// The parts of a long predicate that get a name, and the characters that each name must save.
pub const NAMED_PARTS: usize = 6;
pub const LEAST_SAVING: usize = 40;
