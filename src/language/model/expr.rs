//! Checked expressions and formulas.
//!
//! An expression is well typed, and each slot that it mentions is bound round it. It has a value on
//! every run: an element that does not exist reads as the lowest value of its type.

use std::sync::Arc;

use super::{
    AgentId, Arith, Binder, ChoiceId, Comparison, EnumId, ParamId, Quantifier, Slot, TestId, Type,
    Value, VarId,
};
use crate::base::error::Span;

/// An element of a variable.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub var: VarId,
    /// One for each dimension.
    pub indices: Vec<Expr>,
    pub span: Span,
}

/// An expression of any type. A formula is one of type `bool`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    Bool(bool),
    Int(Value),
    Symbol(EnumId, Value),
    Param(ParamId),
    Time,
    Bound(Slot),
    Read(Place),
    Not(Box<Expr>),
    /// A part is evaluated only if those before it are true.
    And(Vec<Expr>),
    /// A part is evaluated only if those before it are false.
    Or(Vec<Expr>),
    Iff(Box<Expr>, Box<Expr>),
    Compare(Comparison, Box<Expr>, Box<Expr>),
    /// `e in {a, b}`. Every part is evaluated.
    OneOf(Box<Expr>, Vec<Expr>),
    Arith(Arith, Box<Expr>, Box<Expr>),
    Abs(Box<Expr>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    /// A member used as a number, or a number as a member. It tells members apart, and so ends symmetry.
    Cast(Box<Expr>),
    /// The member so many places further round the ring.
    Turn(AgentId, Value, Box<Expr>),
    /// The filter is evaluated for every value of the binder, and the body for each that passes.
    Over {
        quantifier: Quantifier,
        binder: Binder,
        filter: Box<Expr>,
        body: Box<Expr>,
    },
    /// `sum`, `min` or `max` of a number, evaluated as `Over` is. It is `empty` if no value passes.
    /// `op` is `Add`, `Min` or `Max`, and joining `empty` to a value of the body leaves that value.
    Fold {
        op: Arith,
        binder: Binder,
        filter: Box<Expr>,
        body: Box<Expr>,
        empty: Value,
    },
    /// The body, with the binder fixed at the value that `value` has on this run and at this time.
    Let {
        binder: Binder,
        value: Box<Expr>,
        body: Box<Expr>,
    },
    /// The value at the start of the tick.
    Old(Box<Expr>),
    /// False at time 0.
    Prev(Box<Expr>),
    Once(Box<Expr>),
    /// `prev^k(formula)`: the formula, then k. It is false before time k. See [`Expr::ticks`].
    Ago(Box<Expr>, Box<Expr>),
    /// `once(formula, k)`: at one of the last k times, now included. See [`Expr::ticks`].
    Lately(Box<Expr>, Box<Expr>),
    /// `held since start`: the second held now or earlier, and the first at every later time.
    Since(Box<Expr>, Box<Expr>),
    /// At how many times so far the formula held, now included.
    Times(Box<Expr>),
    /// What `value` was when `when` last held, now included. If it never has, what `otherwise` is now.
    Last {
        value: Box<Expr>,
        when: Box<Expr>,
        otherwise: Box<Expr>,
    },
    /// What `next` is now, with the binder fixed at what this expression was a tick ago. Before time 0
    /// it was `start`. Both stay within the binder's type, so this is a finite automaton.
    Track {
        binder: Binder,
        start: Value,
        next: Box<Expr>,
    },
    Future(Future, Beyond, Box<Expr>),
    /// `held until goal`: the second holds now or later, and the first at every time before that. If
    /// the first lasts to the last time, what counts is whether the second holds after it.
    Until(Box<Expr>, Box<Expr>, Beyond),
    Knows(Arc<Knows>),
    Group(Arc<GroupKnows>),
    Test(TestId),
    /// A formula about knowledge or the past that the environment announces. Like a test, it is about
    /// the start of the tick. It stands nowhere else.
    Announced(Box<Expr>),
    Choice(ChoiceId),
    /// `any(k in .. where filter)`: the value of `choice`, which is a `Choice` among all values of the
    /// binder, if it passes the filter, and else the first value that does. The choice's record gets
    /// the result. The filter is evaluated for every value. It is a violation if none passes, and the
    /// result is then the first value.
    Such {
        choice: Box<Expr>,
        binder: Binder,
        filter: Box<Expr>,
        span: Span,
    },
}

/// An operator about later times.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Future {
    /// So many ticks later.
    Next(u32),
    Always,
    Eventually,
    /// `EF`: now or later on some fair run that is the same as this one so far. Only the finite system decides it.
    Possibly,
}

/// What a future operator takes its formula to be after the last time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Beyond {
    /// As it is at the last time.
    Same,
    Fixed(bool),
}

/// What one agent knows.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Knows {
    pub agent: AgentId,
    /// Which member, for a family. The parameters and indices settle it, and the checker guards the
    /// formula so that it is evaluated only where that member exists.
    pub index: Option<Expr>,
    pub mode: Knowing,
    pub body: Expr,
    /// The indices that `index` and `body` mention.
    pub free: Vec<Binder>,
}

/// What is asked of the body, on the runs that give the agent its view.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Knowing {
    /// It is true on all of them.
    That,
    /// It is true on all of them, or on none.
    Whether,
    /// It has one value on all of them. It is of this type, which is not `bool`.
    Value(Type),
}

/// What a group knows together.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct GroupKnows {
    pub kind: Group,
    /// At most one for each agent or family. No filter speaks of the future.
    pub parts: Vec<GroupPart>,
    pub body: Expr,
    /// The indices that the filters and `body` mention.
    pub free: Vec<Binder>,
}

/// The ways in which a group can know.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Group {
    Distributed,
    Common,
    /// As common knowledge, but each member assumes that it is in the group.
    CommonBelief,
}

/// The members of one agent or family for which `filter` holds.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct GroupPart {
    pub agent: AgentId,
    pub binder: Binder,
    pub filter: Expr,
}
