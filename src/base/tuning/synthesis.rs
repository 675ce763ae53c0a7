//! Which earlier predicates synthesis tries before it searches.

/// With more agents than these, the first of them that the model accepts is solved first, and its predicates are tried.
pub const SMALL_SIZES: std::ops::RangeInclusive<u32> = 4..=6;
/// The other sites of a test that a new site's predicate is fitted to, or whose predicates are tried everywhere.
pub const COMPARED_SITES: usize = 8;
/// What one formula may cost beyond the list that it replaces, for each entry of the list.
pub const MERGING_SLACK: u32 = 48;
/// Predicates of single times are joined into one, with a case for each, if that takes at most so many characters.
pub const JOINED_TIMES: usize = 400;
/// The settings of the parameters that one predicate is fitted to at first.
pub const FITTED_WORLDS: usize = 5;
/// The predicates of single sites that each of them gives the search to build on.
pub const SEEDS_OF_A_SETTING: usize = 3;
/// The neighbouring settings that are solved to tell a rule from an accident.
pub const NEIGHBOURS: usize = 4;
/// They are solved if the engine holds at most so many bytes: for a predicate that looks like an
/// accident, and for one that only might be.
pub const NEIGHBOURS_IF_DOUBTFUL: usize = 1_000_000;
pub const NEIGHBOURS_IF_PLAUSIBLE: usize = 120_000;
/// What they may take.
pub const FOR_NEIGHBOURS: Allowance = Allowance {
    steps: 7_500,
    steps_each: 3_000,
    opening_share: 1,
    bytes_each: NEIGHBOURS_IF_DOUBTFUL,
};
/// The fits that a predicate gets which they refute.
pub const NEIGHBOUR_FITS: usize = 2;
/// The passes of the search for a rule.
pub const NEIGHBOUR_PASSES: usize = 2;
/// A rule may cost twice as much as the accident that it replaces, and this much more.
pub const RULE_SLACK: u32 = 100;
/// The characters that it may add to write a predicate's numbers in terms of the parameters.
pub const PARAMETER_SLACK: usize = 10;
/// For a test about belief whose predicates have more characters than this, `--given` is tried.
pub const ADVISED_LENGTH: usize = 60;
/// The steps of a budget that this trial may take.
pub const ADVICE_STEPS: u64 = 1_000;
/// How far past the horizon a formula about `time` or `prev` is followed on runs at rest.
pub const OVERTIME: u32 = 1_000;

/// The work for solving other settings of a model, in steps of a budget.
#[derive(Clone, Copy)]
pub struct Allowance {
    pub steps: u64,
    pub steps_each: u64,
    /// A setting joins the first fit only if it takes at most its steps divided by this.
    pub opening_share: u64,
    /// After a setting that holds more than this, no larger one is tried.
    pub bytes_each: usize,
}

impl Allowance {
    /// Each level of effort above 1 allows four times as much.
    pub fn at_effort(self, effort: u8) -> Allowance {
        let doublings = 2 * effort.saturating_sub(1);
        Allowance {
            steps: self.steps << doublings,
            steps_each: self.steps_each << doublings,
            bytes_each: self.bytes_each.saturating_mul(1 << doublings),
            ..self
        }
    }
}

/// Nor is one tried after a setting that took more than its allowance divided by this.
pub const LABORIOUS_SHARE: u64 = 2;
/// A parameter is taken to save work if raising it has divided the steps by more than this.
pub const EASING: u64 = 4;
/// For `--general`.
pub const FOR_A_RULE: Allowance = Allowance {
    steps: 200_000,
    steps_each: 50_000,
    opening_share: 16,
    bytes_each: 200_000_000,
};
/// The shells of settings that it chooses from, and how many more for each parameter that varies.
pub const SHELLS: usize = 8;
pub const SHELLS_EACH: usize = 2;
/// The settings that it looks through to find them.
pub const SETTINGS_LOOKED_AT: usize = 20_000;
/// The settings, besides the model's own, that its first fit is to, and how many of them are chosen for
/// having few coincidences and not for being small.
pub const OPENING: usize = 6;
pub const CLEAR_IN_OPENING: usize = 2;
/// The fits that it makes for one test, and how many of them may fail.
pub const RULE_FITS: usize = 10;
pub const RULE_FAILURES: usize = 3;
/// For the instances just outside a sweep, of which at most so many are tried.
pub const OUTSIDE_A_SWEEP: Allowance = Allowance {
    steps: 20_000,
    steps_each: 10_000,
    opening_share: 1,
    bytes_each: 50_000_000,
};
pub const SETTINGS_OUTSIDE: usize = 12;
