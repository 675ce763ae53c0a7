//! The kinds of entry that a history has.

use serde::{Deserialize, Serialize};

use super::compare::{CompareRequest, Dominance, Sooner};
use super::design::{Attempt, Finding, Question};
use super::entries::{
    AllSizes, AllSizesRequest, AllTime, End, Judgement, Settled, Step, TestResult,
};
use super::general::{GeneralRequest, GeneralRules, GeneralStep};
use super::implementations::Implementations;

/// One event in a history.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Entry {
    /// The work is for every number of agents, and this size is only its start.
    ForAllSizes(AllSizesRequest),
    /// A candidate was refuted and changed.
    Step(Step),
    /// A test was settled at one time.
    Settled(Settled),
    /// A final predicate.
    Result(TestResult),
    /// The final predicates were proved for all time.
    AllTime(AllTime),
    /// A published claim was judged.
    Claim(Judgement),
    /// The predicates were proved for every number of agents.
    AllSizes(AllSizes),
    /// The work is for rules in the parameters, and this setting is only its start.
    ForSettings(GeneralRequest),
    /// A candidate rule was refuted at another setting.
    GeneralStep(GeneralStep),
    /// The final rules, with the settings at which they were judged.
    General(GeneralRules),
    /// The work is to answer a designer's question.
    Question(Question),
    /// A candidate for the answer was refuted.
    Attempt(Attempt),
    /// The answer.
    Finding(Finding),
    /// The work is a comparison with another model.
    Compare(CompareRequest),
    /// One of the two is sooner on a pair of runs.
    Sooner(Sooner),
    /// The verdict of the comparison.
    Compared(Dominance),
    /// There is no clock, and the implementations were counted.
    Implementations(Implementations),
    /// The work ended.
    End(End),
}
