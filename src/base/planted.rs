//! Faults that tests plant in the engine, to show that they would catch them. Outside tests
//! nothing can be planted, and the compiler removes the branches.
//!
//! A fault of the checker that a test can plant from outside is in `random_tests/mistranslations.rs`.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Planted {
    /// A view lacks its last bit.
    DroppedObservation,
    /// No run is ever reported missed.
    SkippedCompleteness,
    /// The solver's core is taken on trust.
    UncheckedCore,
    /// A core that is given as a clause is read as the assumptions themselves.
    #[cfg(feature = "batsat")]
    UnnegatedCore,
    /// The solver for large circuits is not given the first clause that was required of the other.
    ForgottenRequirement,
    /// A negation is lost as the terms of a parity are cancelled.
    UnsignedTerm,
    /// Two sorted lists are merged without their last comparisons.
    UnsortedPair,
    /// What an agent does not know is taken to stay unknown as it sees more.
    LastingIgnorance,
    /// Once the states have given up for want of a spare core, they never start again.
    NoSecondAttempt,
    /// Every family is treated as symmetric.
    AssumedSymmetry,
    /// A future operator stays in the filter of a group, where no verdict takes account of it.
    FutureInGroup,
    /// A chain of `xor` is printed without its brackets.
    FlattenedChain,
    /// What is added or subtracted is printed without its brackets.
    BareSubtrahend,
    /// A union or a difference of sets is printed without its brackets.
    BareSetOperand,
    /// The text of an expression is put beside other text as it is.
    BareOperand,
    /// LaTeX takes `mod` to bind as tightly as a product.
    TightRemainder,
    /// The runs outside `--given` matter to the engine on sets of states.
    IgnoredPremise,
    /// What a predicate reads without asking is taken to be observed.
    TrustedPresumption,
    /// The first case of an argument that is counted down takes in the second.
    LateCase,
    /// Calls of a definition by itself are taken for one if they agree in what is counted down.
    SharedByCount,
    /// Two runs are taken to agree in a variable if they do at the last time.
    ForgetfulClash,
    /// A set that grows to meet a difference is kept, though it holds a smaller one.
    UnminimalSet,
    /// A `track` makes no move at time 0.
    LateTrack,
    /// The search for the fewest states never takes a choice back.
    HastyMinimum,
    /// Knowledge of the future considers unfair runs too.
    UnfairKnowledge,
    /// A promise may be put off for ever.
    EndlessPromise,
    /// A component that is unfair as a whole is not searched for a fair loop.
    UnsplitComponent,
    /// Knowledge of a past that speaks of the future forgets how the run came to a node.
    ForgottenPast,
    /// Under the clock, a view that is passed on lacks what its members' choices led to.
    ViewWithoutChosen,
    /// `hides x` leaves a sight of `x` that has a condition or an index that depends on the state.
    UnhiddenSight,
    /// The first member, as which an empty inbox reads, is taken for a member like any other.
    HarmlessDefault,
    /// The order of the passes of a loop over a family is taken never to matter.
    AssumedOrderlessLoop,
    /// A counter's cycle begins at the last value that it is compared with, and not after it.
    ShortCycle,
    /// Latches forget all but the present, in proofs for all time.
    ForgetfulMonitor,
    /// Runs that come to one state share a node, whatever their predicates remember.
    MergedMemories,
    /// The finite system takes every announcement about knowledge to be true.
    TrustedAnnouncement,
    /// A view allows two nodes at the most.
    NarrowedSet,
    /// Under the clock, the last of the sets of states is taken to stay, where they go round.
    LastPhaseStays,
    /// In a tick from any state, `prev` is true at time 0.
    PrimedDelay,
    /// IC3 takes the first frame that it comes to for an invariant.
    HastyFrame,
    /// An ordering that holds at time 0 is taken to hold for ever.
    UntestedOrdering,
    /// The search on diagrams stops after two ticks.
    ShallowImage,
    /// On diagrams, an agent knows nothing.
    IgnorantBelief,
    /// A fairness condition is taken to be within reach of every state.
    AssumedFairness,
    /// `EF` considers unfair runs too.
    UnfairPossibility,
    /// Under the asynchronous semantics, an agent notices a tick in which nothing changes for it.
    NoticedStutter,
    /// The search for implementations takes a run that may be there for one that is.
    AssumedRun,
    /// That search tries only one value for a test that nothing forces.
    UntriedValue,
    /// Outcomes of different states are merged as if they were of one.
    MergedAcrossFans,
    /// A node that is in views of both kinds is left whole.
    UnsplitNode,
    /// What a predicate has worked out on some views is kept when those are made anew.
    StaleReading,
    /// The first node of each view is overlooked.
    OverlookedNode,
    /// A comparison names a link by the loops round its loss, in their order.
    LinkByLoops,
    /// A comparison forgets that a goal has been met, once it is false again.
    FleetingGoal,
    /// A general rule is not judged at the settings that the candidate before it had passed.
    UnjudgedSuccessor,
    /// The cutoff of a proof for all sizes is about half of what it should be.
    LoweredCutoff,
    /// Members that a formula tells apart are counted as one kind.
    MergedKinds,
    /// The search for twins at all sizes stops at one member of each class.
    ShortSpread,
    /// The checker takes the family whose size is open to end with its sample of members.
    ClosedFamily,
    /// A range whose end follows the number of agents is given one type for all sizes.
    WidenedRange,
    /// An initial equality is substituted though it is only one side of an `or`.
    RequiredAlternative,
    /// The member that a test is about is sorted among the others.
    SortedNamedMember,
    /// A member that is compared with a number is sorted among the others.
    SortedNumberedMember,
    /// The twin of any run is sought among the sorted ones.
    SortedTwin,
    /// One of the sorted runs is left off their list.
    UnlistedRun,
    /// The sender of a broadcast has the copy that all the others have.
    HeardOneself,
    /// A member that asks whether some member meets a condition leaves itself out.
    ForgottenAsker,
    /// The members that refute a specification together are all taken to be the first.
    OneWitness,
    /// A doubt does not spread from one member of a group to another.
    ContainedDoubt,
    /// What decisions affect is never part of a view's key.
    BlindToDecisions,
    /// A nogood leaves out the decisions that only lead to its views.
    UnsettledKey,
    /// A table is taken to be right once simulation finds no run against it.
    TrustedSimulation,
    /// Once one way to be sooner is ruled out, so are all the others for that goal and time.
    OverBlocked,
    /// The normal form of a chain of `<=>` loses the negations in it.
    UnsignedChain,
    /// In Python, `old` reads what has been written in the tick.
    PresentForOld,
    /// In Python, a message is sent without its content.
    EmptyMessage,
}

#[cfg(not(test))]
impl Planted {
    pub const fn is_planted(self) -> bool {
        false
    }
}

#[cfg(test)]
thread_local!(static PLANTED: std::cell::Cell<Option<Planted>> = const { std::cell::Cell::new(None) });

#[cfg(test)]
impl Planted {
    pub fn is_planted(self) -> bool {
        PLANTED.get() == Some(self)
    }

    /// Runs `work` on this thread with the fault in place.
    pub fn during<T>(self, work: impl FnOnce() -> T) -> T {
        PLANTED.set(Some(self));
        let result = work();
        PLANTED.set(None);
        result
    }
}
