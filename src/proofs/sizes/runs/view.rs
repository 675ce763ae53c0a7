//! What an agent has to go on, at every size.
//!
//! A view has two parts. One is all that it sees of the world and of the named members. The other is
//! each remaining member's *class*: all that it sees of that member. Members are interchangeable,
//! so it matters only how many are in each class.

use super::state::{Element, IndexValue};
use crate::language::model::{AgentId, Time, Value};
use crate::proofs::sizes::census::{Diagram, Diagrams};

/// An agent at a time, with so many members named. If it is a member itself, it is the first of those.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NamedObserver {
    pub agent: AgentId,
    pub own: Option<IndexValue>,
    pub named: usize,
    pub time: Time,
}

/// One element that an observer sees at one time.
#[derive(Clone)]
pub struct ObservedValue {
    pub element: Element,
    pub time: Time,
    pub value: Diagram,
    /// Whether it is of a member that has no name, who is then in the role after the named ones.
    pub is_of_other: bool,
}

/// Several values as one number.
pub struct Tuple {
    pub number: Diagram,
    /// The values that each number stands for.
    pub meanings: Vec<Vec<Value>>,
}

impl Tuple {
    pub fn of<'a>(
        diagrams: &mut Diagrams,
        observations: impl Iterator<Item = &'a ObservedValue>,
    ) -> Tuple {
        let mut tuple = Tuple {
            number: Diagram::ZERO,
            meanings: vec![Vec::new()],
        };
        for observation in observations {
            let (number, pairs) = diagrams.pair(tuple.number, observation.value);
            if diagrams.is_exhausted() {
                break;
            }
            let longer = |(earlier, last): (Value, Value)| {
                [&tuple.meanings[earlier as usize][..], &[last]].concat()
            };
            tuple = Tuple {
                number,
                meanings: pairs.into_iter().map(longer).collect(),
            };
        }
        tuple
    }
}

pub struct DiagramView {
    pub named: usize,
    /// What is seen of the world and the named members.
    pub sight: Tuple,
    /// What is seen of the member in the role after the named ones.
    pub class: Tuple,
    /// For each sight, the initial runs that give it.
    pub settings: Vec<Vec<Setting>>,
}

/// Runs in which the members' classes follow in one way from their local choices.
#[derive(Clone, Copy)]
pub struct Setting {
    pub runs: Diagram,
    /// A function of the local choices of `Role::EACH`.
    pub class_of: Diagram,
}
