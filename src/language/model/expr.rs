//! Checked expressions and formulas, with constructors that keep them tidy.

use std::sync::Arc;

use smallvec::SmallVec;

use super::{
    AgentId, Arith, ChoiceId, Comparison, EnumId, Model, ParamId, Quantifier, TestId, Type, Value, VarId,
};
use crate::base::error::Span;

/// A bound index, named by its depth of nesting. An inner binder hides an outer one in the same slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Slot(pub usize);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Binder {
    pub slot: Slot,
    pub name: String,
    pub ty: Type,
}

impl Binder {
    pub fn expr(&self) -> Expr {
        Expr::Bound(self.slot)
    }
}

/// The values of the indices in force, innermost last.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Binding(SmallVec<[(Slot, Value); 4]>);

impl Binding {
    pub fn of(binders: &[Binder], values: &[Value]) -> Binding {
        Binding(binders.iter().zip(values).map(|(binder, &value)| (binder.slot, value)).collect())
    }

    pub fn push(&mut self, slot: Slot, value: Value) {
        self.0.push((slot, value));
    }

    pub fn pop(&mut self) {
        self.0.pop();
    }

    pub fn with(&self, slot: Slot, value: Value) -> Binding {
        let mut inner = self.clone();
        inner.push(slot, value);
        inner
    }

    pub fn and(&self, inner: &Binding) -> Binding {
        Binding(self.0.iter().chain(&inner.0).copied().collect())
    }

    pub fn find(&self, slot: Slot) -> Option<Value> {
        self.0.iter().rev().find(|(bound, _)| *bound == slot).map(|&(_, value)| value)
    }

    pub fn get(&self, slot: Slot) -> Value {
        self.find(slot).expect("the checker binds every slot")
    }

    pub fn values(&self, binders: &[Binder]) -> Vec<Value> {
        binders.iter().map(|binder| self.get(binder.slot)).collect()
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub var: VarId,
    pub indices: Vec<Expr>,
    pub span: Span,
}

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
    And(Vec<Expr>),
    Or(Vec<Expr>),
    Iff(Box<Expr>, Box<Expr>),
    Compare(Comparison, Box<Expr>, Box<Expr>),
    Arith(Arith, Box<Expr>, Box<Expr>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    /// A member used as a number, or a number as a member. It tells members apart, and so ends symmetry.
    Cast(Box<Expr>),
    /// The member so many places further round the ring.
    Turn(AgentId, Value, Box<Expr>),
    Over {
        quantifier: Quantifier,
        binder: Binder,
        filter: Box<Expr>,
        body: Box<Expr>,
    },
    /// The value at the start of the tick.
    Old(Box<Expr>),
    /// False at time 0.
    Prev(Box<Expr>),
    Once(Box<Expr>),
    Future(Future, Beyond, Box<Expr>),
    Knows(Arc<Knows>),
    Group(Arc<GroupKnows>),
    Test(TestId),
    Choice(ChoiceId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Future {
    /// So many ticks later.
    Next(u32),
    Always,
    Eventually,
}

/// What a future operator takes its formula to be after the last time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Beyond {
    /// As it is at the last time.
    Same,
    Fixed(bool),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Knows {
    pub agent: AgentId,
    /// Which member, for a family.
    pub index: Option<Expr>,
    /// Knows whether, rather than knows that.
    pub whether: bool,
    pub body: Expr,
    /// The indices that `index` and `body` mention.
    pub free: Vec<Binder>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct GroupKnows {
    pub kind: Group,
    pub parts: Vec<GroupPart>,
    pub body: Expr,
    pub free: Vec<Binder>,
}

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

impl Expr {
    pub const TRUE: Expr = Expr::Bool(true);
    pub const FALSE: Expr = Expr::Bool(false);

    pub fn all(parts: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::join(parts, true)
    }

    pub fn any(parts: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::join(parts, false)
    }

    fn join(parts: impl IntoIterator<Item = Expr>, is_and: bool) -> Expr {
        let mut flat = Vec::new();
        for part in parts {
            match part {
                Expr::Bool(value) if value == is_and => {}
                Expr::Bool(_) if flat.is_empty() => return part,
                Expr::And(inner) if is_and => flat.extend(inner),
                Expr::Or(inner) if !is_and => flat.extend(inner),
                part => flat.push(part),
            }
        }
        match (flat.len(), is_and) {
            (0, _) => Expr::Bool(is_and),
            (1, _) => flat.remove(0),
            (_, true) => Expr::And(flat),
            (_, false) => Expr::Or(flat),
        }
    }

    /// The negation, taken into a comparison or a quantifier where that adds no `not`.
    pub fn negated(self) -> Expr {
        match self {
            Expr::Bool(value) => Expr::Bool(!value),
            Expr::Not(inner) => *inner,
            Expr::Compare(comparison, a, b) => Expr::Compare(comparison.negated(), a, b),
            Expr::Over {
                quantifier: q @ (Quantifier::Exists | Quantifier::Forall),
                binder,
                filter,
                body,
            } if matches!(*body, Expr::Not(_) | Expr::Compare(..)) => {
                let quantifier =
                    if q == Quantifier::Exists { Quantifier::Forall } else { Quantifier::Exists };
                Expr::Over { quantifier, binder, filter, body: Box::new(body.negated()) }
            }
            other => Expr::Not(Box::new(other)),
        }
    }

    pub fn implies(self, conclusion: Expr) -> Expr {
        Expr::any([self.negated(), conclusion])
    }

    pub fn compare(self, comparison: Comparison, other: Expr) -> Expr {
        Expr::Compare(comparison, Box::new(self), Box::new(other))
    }

    pub fn arith(self, op: Arith, other: Expr) -> Expr {
        Expr::Arith(op, Box::new(self), Box::new(other))
    }

    pub fn select(self, then: Expr, otherwise: Expr) -> Expr {
        Expr::If(Box::new(self), Box::new(then), Box::new(otherwise))
    }

    pub fn over(quantifier: Quantifier, binder: Binder, filter: Expr, body: Expr) -> Expr {
        Expr::Over { quantifier, binder, filter: Box::new(filter), body: Box::new(body) }
    }

    pub fn constant(ty: Type, value: Value) -> Expr {
        match ty {
            Type::Bool => Expr::Bool(value != 0),
            Type::Int(..) => Expr::Int(value),
            Type::Enum(id) => Expr::Symbol(id, value),
            Type::Member(_) => Expr::Cast(Box::new(Expr::Int(value))),
        }
    }

    /// The direct subexpressions. A test's formula is not among them.
    pub fn parts(&self) -> SmallVec<[&Expr; 3]> {
        use Expr::*;
        match self {
            Bool(_) | Int(_) | Symbol(..) | Param(_) | Time | Bound(_) | Test(_) | Choice(_) => {
                SmallVec::new()
            }
            Read(Place { indices: parts, .. }) | And(parts) | Or(parts) => parts.iter().collect(),
            Not(a) | Cast(a) | Turn(_, _, a) | Old(a) | Prev(a) | Once(a) | Future(_, _, a) => {
                [&**a].into_iter().collect()
            }
            Iff(a, b) | Compare(_, a, b) | Arith(_, a, b) | Over { filter: a, body: b, .. } => {
                [&**a, &**b].into_iter().collect()
            }
            If(a, b, c) => [&**a, &**b, &**c].into_iter().collect(),
            Knows(knows) => knows.index.iter().chain([&knows.body]).collect(),
            Group(group) => group.parts.iter().map(|part| &part.filter).chain([&group.body]).collect(),
        }
    }

    /// Whether this or any subexpression passes `test`.
    pub fn contains(&self, test: &impl Fn(&Expr) -> bool) -> bool {
        test(self) || self.parts().iter().any(|part| part.contains(test))
    }

    pub fn size(&self) -> usize {
        1 + self.parts().iter().map(|part| part.size()).sum::<usize>()
    }

    pub fn depth(&self) -> usize {
        1 + self.parts().iter().map(|part| part.depth()).max().unwrap_or(0)
    }

    pub fn has_future(&self) -> bool {
        self.contains(&|part| matches!(part, Expr::Future(..)))
    }

    /// Whether `slot` occurs free.
    pub fn mentions(&self, slot: Slot) -> bool {
        match self {
            Expr::Bound(bound) => *bound == slot,
            Expr::Over { binder, .. } if binder.slot == slot => false,
            Expr::Knows(knows) => knows.free.iter().any(|binder| binder.slot == slot),
            Expr::Group(group) => group.free.iter().any(|binder| binder.slot == slot),
            _ => self.parts().iter().any(|part| part.mentions(slot)),
        }
    }

    /// An expression over indices and parameters, with one index moved to another slot.
    pub fn reslotted(&self, from: Slot, to: Slot) -> Expr {
        let part = |part: &Expr| Box::new(part.reslotted(from, to));
        match self {
            Expr::Bound(slot) if *slot == from => Expr::Bound(to),
            Expr::Not(a) => Expr::Not(part(a)),
            Expr::And(parts) => Expr::And(parts.iter().map(|a| *part(a)).collect()),
            Expr::Or(parts) => Expr::Or(parts.iter().map(|a| *part(a)).collect()),
            Expr::Iff(a, b) => Expr::Iff(part(a), part(b)),
            Expr::Compare(comparison, a, b) => Expr::Compare(*comparison, part(a), part(b)),
            Expr::Arith(op, a, b) => Expr::Arith(*op, part(a), part(b)),
            Expr::If(condition, a, b) => Expr::If(part(condition), part(a), part(b)),
            Expr::Cast(a) => Expr::Cast(part(a)),
            Expr::Turn(family, steps, a) => Expr::Turn(*family, *steps, part(a)),
            _ => self.clone(),
        }
    }

    /// The value, if the parameters and `binding` settle it.
    pub fn fold(&self, model: &Model, binding: &Binding) -> Option<Value> {
        let fold = |expr: &Expr| expr.fold(model, binding);
        let junction = |parts: &[Expr], decisive: Value| {
            let mut unsettled = false;
            for part in parts {
                match fold(part) {
                    Some(value) if value == decisive => return Some(decisive),
                    value => unsettled |= value.is_none(),
                }
            }
            (!unsettled).then_some(1 - decisive)
        };
        match self {
            Expr::Bool(value) => Some(Value::from(*value)),
            Expr::Int(value) | Expr::Symbol(_, value) => Some(*value),
            Expr::Param(id) => Some(model[*id].value),
            Expr::Bound(slot) => binding.find(*slot),
            Expr::Not(a) => Some(1 - fold(a)?),
            Expr::And(parts) => junction(parts, 0),
            Expr::Or(parts) => junction(parts, 1),
            Expr::Iff(a, b) => Some(Value::from(fold(a)? == fold(b)?)),
            Expr::Compare(comparison, a, b) => Some(Value::from(comparison.holds(fold(a)?, fold(b)?))),
            Expr::Arith(op, a, b) => Some(op.apply(fold(a)?, fold(b)?)),
            Expr::If(condition, a, b) => fold(if fold(condition)? != 0 { a } else { b }),
            Expr::Cast(a) => fold(a),
            Expr::Turn(family, steps, a) => Some(model.turn(*family, fold(a)?, *steps)),
            _ => None,
        }
    }
}
