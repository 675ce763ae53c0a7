//! Bound indices, and the values that they have during an evaluation.
//!
//! An index is named by its depth of nesting. A definition's argument keeps the slots that it had
//! where it was written, so an inner binder may use the slot of an outer one, and then hides it.

use smallvec::SmallVec;

use super::{Type, Value};

/// The name of a bound index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Slot(pub usize);

/// An index with the values that it ranges over.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Binder {
    pub slot: Slot,
    pub name: String,
    pub ty: Type,
}

/// The values of the indices in force, innermost last.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Binding(SmallVec<[(Slot, Value); 4]>);

impl Binding {
    /// Gives each binder the value at its position.
    pub fn of(binders: &[Binder], values: &[Value]) -> Binding {
        Binding(
            binders
                .iter()
                .zip(values)
                .map(|(binder, &value)| (binder.slot, value))
                .collect(),
        )
    }

    /// Binds one more index.
    pub fn push(&mut self, slot: Slot, value: Value) {
        self.0.push((slot, value));
    }

    /// Unbinds the innermost index.
    pub fn pop(&mut self) {
        self.0.pop();
    }

    /// A copy with one more index bound.
    pub fn with(&self, slot: Slot, value: Value) -> Binding {
        let mut inner = self.clone();
        inner.push(slot, value);
        inner
    }

    /// A copy in which `slot` has no value.
    pub fn without(&self, slot: Slot) -> Binding {
        Binding(self.entries().filter(|&(bound, _)| bound != slot).collect())
    }

    /// A copy with the indices of `inner` bound too.
    pub fn and(&self, inner: &Binding) -> Binding {
        Binding(self.entries().chain(inner.entries()).collect())
    }

    /// Each slot with its value, outermost first.
    pub fn entries(&self) -> impl ExactSizeIterator<Item = (Slot, Value)> {
        self.0.iter().copied()
    }

    /// Which of the entries gives `slot` its value.
    pub fn position(&self, slot: Slot) -> Option<usize> {
        self.0.iter().rposition(|&(bound, _)| bound == slot)
    }

    /// The value of `slot`, if it is bound.
    pub fn find(&self, slot: Slot) -> Option<Value> {
        self.position(slot).map(|at| self.0[at].1)
    }

    /// The value of `slot`, which must be bound.
    pub fn get(&self, slot: Slot) -> Value {
        self.find(slot).expect("the checker binds every slot")
    }

    /// The value of each of `binders`.
    pub fn values(&self, binders: &[Binder]) -> Vec<Value> {
        binders.iter().map(|binder| self.get(binder.slot)).collect()
    }
}
