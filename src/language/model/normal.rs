//! A normal form for expressions. Equal forms have equal values.
//!
//! An expression keeps its form when it is printed and read back, or when negations are moved about
//! in it. Indices with known values are filled in, constants are worked out, and other indices are
//! numbered by depth. Of the logic only `not`, `and`, `<=>`, `exists`, `==` and `>=` are left.

use std::hash::BuildHasher;

use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::{Binding, Comparison, Expr, Model, Quantifier, Slot, Type, Value};
use crate::base::planted::Planted;

/// An expression in normal form. It is only for comparing.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct NormalForm(Expr);

impl NormalForm {
    pub fn of(model: &Model, expr: &Expr, binding: &Binding) -> NormalForm {
        NormalForm(
            Normaliser {
                model,
                binding: binding.clone(),
                open: Vec::new(),
            }
            .form(expr),
        )
    }

    /// The form that a formula shares with its negation.
    pub fn unsigned(self) -> NormalForm {
        match self.0 {
            Expr::Not(inner) => NormalForm(*inner),
            other => NormalForm(other),
        }
    }

    pub fn is_constant(&self) -> bool {
        matches!(self.0, Expr::Int(_))
    }

    /// The formulas that are all true just where this one is.
    pub fn conjuncts(self) -> Vec<NormalForm> {
        conjuncts(self.0).into_iter().map(NormalForm).collect()
    }
}

const TRUE: Expr = Expr::Int(1);
const FALSE: Expr = Expr::Int(0);

struct Normaliser<'a> {
    model: &'a Model,
    binding: Binding,
    /// The indices that are bound inside the whole expression, outermost first.
    open: Vec<Slot>,
}

impl Normaliser<'_> {
    fn form(&self, expr: &Expr) -> Expr {
        if let Some(value) = expr.fold(self.model, &self.binding) {
            return Expr::Int(value);
        }
        match expr {
            Expr::Old(inner) | Expr::Cast(inner) => self.form(inner),
            Expr::Turn(family, steps, inner) if inner.has_cast() => {
                self.form(&self.model.turn_by_arithmetic(*family, *steps, inner))
            }
            Expr::Bound(slot) => Expr::Bound(
                self.open
                    .iter()
                    .rposition(|bound| bound == slot)
                    .map_or(*slot, numbered),
            ),
            Expr::Let {
                binder,
                value,
                body,
            } => match value.fold(self.model, &self.binding) {
                Some(value) => self.with_value(binder.slot, value).form(body),
                None => self.by_parts(expr),
            },
            _ => tidied(self.by_parts(expr)),
        }
    }

    /// `expr`, with its parts in normal form and its own index numbered.
    fn by_parts(&self, expr: &Expr) -> Expr {
        let mut binders = (0..).map(|position| expr.binder_in_part(position));
        let mut form = expr.map_parts(|part| match binders.next().flatten() {
            Some(binder) => self.with_open(binder.slot).form(part),
            None => self.form(part),
        });
        if let Expr::Over { binder, .. } | Expr::Fold { binder, .. } | Expr::Let { binder, .. } =
            &mut form
        {
            binder.slot = numbered(self.open.len());
            binder.name.clear();
        }
        // The type of a `let` only bounds its value, and a text may get a tighter one when it is read back.
        if let Expr::Let { binder, .. } = &mut form {
            binder.ty = Type::Int(Value::MIN, Value::MAX);
        }
        form
    }

    fn with_value(&self, slot: Slot, value: Value) -> Self {
        Normaliser {
            model: self.model,
            binding: self.binding.with(slot, value),
            open: self.open.clone(),
        }
    }

    fn with_open(&self, slot: Slot) -> Self {
        let open = self.open.iter().copied().chain([slot]).collect();
        Normaliser {
            model: self.model,
            binding: self.binding.without(slot),
            open,
        }
    }
}

/// The slot of the index that is bound at this depth.
fn numbered(depth: usize) -> Slot {
    Slot(usize::MAX - depth)
}

/// The normal form of an expression whose parts are in normal form.
fn tidied(expr: Expr) -> Expr {
    match expr {
        Expr::Not(inner) => negation(*inner),
        Expr::And(parts) => conjunction(parts),
        Expr::Or(parts) => negation(conjunction(parts.into_iter().map(negation))),
        Expr::Iff(..) => equivalence(expr),
        Expr::Compare(comparison, a, b) => compared(comparison, *a, *b),
        Expr::If(condition, then, otherwise) => match *condition {
            Expr::Int(0) => *otherwise,
            Expr::Int(_) => *then,
            Expr::Not(inner) => Expr::If(inner, otherwise, then),
            _ => Expr::If(condition, then, otherwise),
        },
        Expr::Over {
            quantifier: Quantifier::Forall,
            binder,
            filter,
            body,
        } => {
            let fails = conjunction([*filter, negation(*body)]);
            negation(Expr::over(Quantifier::Exists, binder, TRUE, fails))
        }
        Expr::Over {
            quantifier,
            binder,
            filter,
            body,
        } => Expr::over(quantifier, binder, TRUE, conjunction([*filter, *body])),
        other => other,
    }
}

fn negation(form: Expr) -> Expr {
    match form {
        Expr::Int(value) => Expr::Int(Value::from(value == 0)),
        Expr::Not(inner) => *inner,
        other => Expr::Not(Box::new(other)),
    }
}

fn conjuncts(form: Expr) -> Vec<Expr> {
    match form {
        Expr::And(parts) => parts,
        Expr::Int(1) => Vec::new(),
        other => vec![other],
    }
}

fn conjunction(forms: impl IntoIterator<Item = Expr>) -> Expr {
    let mut parts = in_order(forms.into_iter().flat_map(conjuncts))
        .dedup()
        .collect_vec();
    match parts.len() {
        _ if parts.contains(&FALSE) => FALSE,
        0 => TRUE,
        1 => parts.remove(0),
        _ => Expr::And(parts),
    }
}

/// A chain of `<=>`. Its brackets and its order do not matter, and a `not` can stand anywhere in it.
fn equivalence(chain: Expr) -> Expr {
    let mut operands = Vec::new();
    let mut is_negated = false;
    let mut pending = vec![chain];
    while let Some(form) = pending.pop() {
        match form {
            Expr::Iff(a, b) => pending.extend([*a, *b]),
            Expr::Not(inner) if Planted::UnsignedChain.is_planted() => pending.push(*inner),
            Expr::Not(inner) => pending.extend([*inner, FALSE]),
            Expr::Int(value) => is_negated ^= value == 0,
            other => operands.push(other),
        }
    }
    let plain = in_order(operands)
        .reduce(|a, b| Expr::Iff(Box::new(a), Box::new(b)))
        .unwrap_or(TRUE);
    if is_negated { negation(plain) } else { plain }
}

fn compared(comparison: Comparison, a: Expr, b: Expr) -> Expr {
    match (comparison, &a) {
        (Comparison::Ne | Comparison::Lt | Comparison::Gt, _) => {
            negation(compared(comparison.negated(), a, b))
        }
        (Comparison::Le, _) => compared(Comparison::Ge, b, a),
        // A numeral goes on the right, so that `x > 2` and `x >= 3` are one.
        (Comparison::Ge, &Expr::Int(most)) if most < Value::MAX => {
            negation(b.compare(Comparison::Ge, Expr::Int(most + 1)))
        }
        (Comparison::Eq, _) if rank(&a) > rank(&b) => b.compare(comparison, a),
        (Comparison::Ge | Comparison::Eq, _) => a.compare(comparison, b),
    }
}

fn in_order(forms: impl IntoIterator<Item = Expr>) -> impl Iterator<Item = Expr> {
    forms.into_iter().sorted_by_cached_key(rank)
}

/// Any fixed order will do.
fn rank(form: &Expr) -> u64 {
    FxBuildHasher.hash_one(form)
}
