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
pub const GLANCE: Pass = Pass {
    looks_back: false,
    quota: 3_000,
    combining: 50_000,
    ..FIRST_PASS
};
/// `--effort` adds further passes, each with this many times the work of the one before.
pub const DEEPER: u64 = 3;
/// Proposals in a search that is dear, or that is only an aside: one that mends a later pass's proposal, one
/// case for all that is left, and the second pass at a single site.
pub const DEAR_ROUNDS: usize = 3;

/// A predicate that costs more than this is no short form.
pub const LONG_PREDICATE: u32 = 1_200;
/// What a predicate that also suits earlier sites may cost beyond the one grown at this site.
pub const SHARING_SLACK: u32 = 100;
/// A predicate that is monotone, or leans on no empty slot, may cost twice as much as one that is not, and this more.
pub const REWORDING_SLACK: u32 = 60;
/// A predicate with more parts than this is a table, and is printed as it stands.
pub const LARGEST_TIDIED: usize = 400;

// Where the search could take any number of things, it takes the cheapest. How many depends on what it then does.

/// Conditions that are each looked at once or twice: as the part of a conjunction, or as a link of an `xor`.
pub const SCANNED: usize = 4_000;
/// The entries of a list that is gone through again and again: constants, the elements of a variable, the
/// model's subterms, seeds, and the shortlist for a conjunction.
pub const LISTED: usize = 160;
/// Terms that are each combined with many others: those used under a quantifier that they do not mention, those
/// tested for membership in a set, and the first links of an `xor`.
pub const CHEAPEST: usize = 16;
/// The elements of arrays that are enumerated in their turn, and as many other numbers. The rest come late.
pub const RELEVANT: usize = 8;
/// Choices that each multiply the work: ranges to quantify over, the model's numerals, and `φ` in `φ since body`.
pub const BRANCHING: usize = 6;

/// The work of making one term, beside its words.
pub const TERM_OVERHEAD: u64 = 64;
/// The words that the terms of one pass may hold together.
pub const TERM_WORDS: usize = 48_000_000;
/// A term that is given, and not built, enters the enumeration no later than this.
pub const GIVEN_RANK: usize = 9;
/// A variable is compared with at most this many of the values that it takes.
pub const BOUNDARIES: usize = 40;
/// Terms whose values reach this magnitude are not built on.
pub const LARGEST_VALUE: i32 = 20_000;
/// Numerals from 0 to this are always at hand.
pub const SMALL_NUMERALS: i32 = 8;
/// A type with at most so many values is quantified over, and as an index it is spelt out value by value.
pub const SMALL_TYPE: usize = 16;
/// The parts of a subterm of the model that is reworded, and its rewordings in one scope.
pub const LARGEST_PATTERN: usize = 60;
pub const REWORDINGS: usize = 24;

/// The parts of a body that the labels guide.
pub const LONGEST_BODY: usize = 4;
/// The filters that are tried for each of two nested quantifiers round such a body.
pub const GUIDED_FILTERS: usize = 2;

/// The ways to go on that are kept at each step: of combining, and of making a guided body longer.
pub const BEAM: usize = 4;
/// The choices for the first parts of a conjunction. Later parts are chosen greedily.
pub const BRANCHES: [usize; 3] = [8, 3, 2];

/// The examples that a search starts with, and the targets that they come from.
pub const SAMPLES: usize = 256;
pub const SAMPLED_TARGETS: usize = 24;
/// Further examples that are taken from near each counterexample.
pub const NEARBY: usize = 8;
/// The views that those are chosen from.
pub const NEARBY_SAMPLES: usize = 96;
/// The views that a decision table is made from.
pub const TABULATED: usize = 8_192;
/// The parts of a long predicate that get a name, and the characters that each name must save.
pub const NAMED_PARTS: usize = 6;
pub const LEAST_SAVING: usize = 40;
