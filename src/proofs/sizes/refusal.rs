//! Why nothing is claimed for all sizes: each way of being outside the fragment, in the user's words.

use super::census::Uncountable;
use crate::base::error::{Error, Span};
use crate::base::limits;
use crate::language::model::Value;

/// What keeps a model or a question from being settled for all sizes.
#[derive(Clone, Debug)]
pub struct Refusal {
    /// The cause, with its line where it has one.
    pub reason: Error,
    /// A size that is worth a look, since a run may go wrong there.
    pub suspect: Option<u32>,
    /// With so many members singled out, it would get further.
    pub to_single_out: Option<Value>,
}

/// The result of anything that can find a model to be outside the fragment.
pub type Covered<T> = Result<T, Refusal>;

impl From<Error> for Refusal {
    fn from(reason: Error) -> Refusal {
        Refusal {
            reason,
            suspect: None,
            to_single_out: None,
        }
    }
}

/// A construct that the theorem does not cover.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outside {
    FamilyRange,
    SizedText,
    ChangingForm,
    NumberedMember,
    AbsentMember,
    Ring,
    StoredMember,
    PairwiseChoice,
    PairwiseObservation,
    ShiftingObservation,
    OrderedLoop,
    WaitingLoop,
    Parity,
    DistributedKnowledge,
    EndlessCommonKnowledge,
    Counting(Uncountable),
    NoPredicate,
    TooLarge,
}

impl Outside {
    pub fn at(self, span: &Span) -> Refusal {
        let (cause, rule) = self.words();
        Error::limit(cause).at(span).help(rule).into()
    }

    /// What is wrong, and the rule that it breaks.
    fn words(self) -> (String, String) {
        let (cause, rule) = match self {
            Outside::FamilyRange => (
                "the agents do not grow as one family",
                "just one family may depend on the number of agents, with a range such as `1..n` or `2..n`",
            ),
            Outside::SizedText => (
                "this changes with the number of agents",
                "the horizon, waits, ranges and types must be the same at every size; index by the family",
            ),
            Outside::ChangingForm => (
                "this takes another form at some number of agents",
                "what is observed, and what is chosen from, must have the same parts at every size",
            ),
            Outside::NumberedMember => {
                let rule = format!(
                    "only the first {} members may be singled out; compare the others just by `==` and `!=`",
                    limits::SINGLED_OUT
                );
                return ("this tells members apart by their numbers".to_owned(), rule);
            }
            Outside::AbsentMember => (
                "this singles out a member that the smallest size does not have",
                "raise the least number of agents, as in `agents n = 4 where n >= 3`",
            ),
            Outside::Ring => (
                "this treats the family as a ring",
                "the members must be interchangeable, so none may have a `left` or a `right`",
            ),
            Outside::StoredMember => (
                "this has a member as its value",
                "mark the member in an array over the family instead, as in `var leads[p]: bool`",
            ),
            Outside::PairwiseChoice => (
                "this makes a choice for each pair of members",
                "a choice must be made once, or once for each member",
            ),
            Outside::PairwiseObservation => (
                "an agent observes this for each pair of other members",
                "it may observe something of each member, but not of each pair",
            ),
            Outside::ShiftingObservation => (
                "which elements of this are observed depends on the number of agents",
                "the condition in `observes` may compare members only by `==` and `!=`",
            ),
            Outside::OrderedLoop => (
                "this depends on the order in which a loop goes through the family",
                "no pass may `break`, or read what another writes; use `exists`, `forall` or `count`",
            ),
            Outside::WaitingLoop => (
                "this loop waits for each member in turn",
                "the members must move together, so that time does not depend on their number",
            ),
            Outside::Parity => (
                "this takes a parity over the family",
                "counts may be compared with thresholds",
            ),
            Outside::DistributedKnowledge => (
                "this uses distributed knowledge",
                "the knowledge of single agents and common knowledge are covered",
            ),
            Outside::EndlessCommonKnowledge => (
                "the chains behind this common knowledge keep growing with the family",
                "common knowledge is covered where a fixed depth of `E` decides it at every size",
            ),
            Outside::Counting(Uncountable::Majority) => (
                "this weighs some members against others, as a majority does",
                "a count may be compared with a constant, or with the number of agents less a constant",
            ),
            Outside::Counting(Uncountable::Unbounded) => (
                "this needs the exact value of a number that grows with the family",
                "compare the number with a constant, or bound it, as in `min(count(...), 3)`",
            ),
            Outside::Counting(Uncountable::TooHigh) => {
                let cause = format!(
                    "this has a threshold of more than {} members",
                    limits::THRESHOLD
                );
                return (
                    cause,
                    "sweep the sizes round the threshold, as in `--agents A..B`".to_owned(),
                );
            }
            Outside::NoPredicate => (
                "no one predicate was found that serves this test at every size",
                "`verify --agents all` still judges a predicate of your own",
            ),
            Outside::TooLarge => (
                "following this at all sizes at once outgrew its budget",
                "fewer choices for each member, lower thresholds or a shorter horizon may bring it within",
            ),
        };
        (cause.to_owned(), rule.to_owned())
    }
}
