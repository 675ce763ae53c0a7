//! A tick under construction.
//!
//! Agents move at the same time, so none may see another's writes. Nobody else reads the next value
//! of an agent's own variables, so those writes go straight to the next state. Writes to variables
//! that no agent owns are held back here until all have moved.

use std::collections::BTreeMap;

use super::gates::Gates;
use super::lit::Lit;
use crate::base::error::Span;
use crate::language::model::{Cell, Member, Time};

pub struct TickFrame<N> {
    /// `None` while the initial state is built.
    pub tick: Option<Time>,
    /// `None` for the environment, which reads and writes the next state directly.
    pub actor: Option<Member>,
    /// The actor's writes to variables that no agent owns.
    pub shared: BTreeMap<Cell, SharedWrite<N>>,
    /// The guards under which a test was reached or the time was read.
    pub timed: Vec<Lit>,
}

impl<N> TickFrame<N> {
    pub fn new(tick: Option<Time>) -> TickFrame<N> {
        TickFrame {
            tick,
            actor: None,
            shared: BTreeMap::new(),
            timed: Vec::new(),
        }
    }
}

/// The writes to one element that no agent owns.
pub struct SharedWrite<N> {
    pub when: Lit,
    /// The value after the write, which is the old one where `when` is false.
    pub value: N,
    /// The value written, which means nothing where `when` is false. It is often a constant.
    pub given: N,
    pub span: Span,
}

impl<N> SharedWrite<N> {
    /// This write followed by one of `given` where `when` is true.
    pub fn then(
        self,
        gates: &mut impl Gates<Number = N>,
        when: Lit,
        given: &N,
        span: Span,
    ) -> SharedWrite<N> {
        let value = gates.select(when, given, &self.value);
        let given = gates.select(when, given, &self.given);
        SharedWrite {
            when: gates.or(self.when, when),
            value,
            given,
            span,
        }
    }
}
