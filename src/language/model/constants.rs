//! The values of expressions that do not depend on the run.
//!
//! Whenever a value is given, the expression has it on every run and at every time.

use itertools::Itertools;

use super::{Binder, Binding, Expr, Model, Quantifier, Value};

/// The values that a quantifier may go through, times those of the quantifiers round it. A larger
/// one is left unsettled, which keeps the checker quick.
const MOST_CASES: usize = 4_096;

impl Expr {
    /// The value, if the parameters, the tables and `binding` settle it.
    pub fn fold(&self, model: &Model, binding: &Binding) -> Option<Value> {
        Folder { model, cases: 1 }.value(self, binding)
    }

    /// As [`Expr::fold`] with no indices, if the value can also stand in for the expression.
    pub fn settled(&self, model: &Model) -> Option<Value> {
        self.fold(model, &Binding::default())
            .filter(|_| !self.has_test_or_choice())
    }

    /// The k of `prev^k` or `once(.., k)`, which the parameters settle and which is not negative.
    pub fn ticks(&self, model: &Model) -> u32 {
        let ticks = self
            .fold(model, &Binding::default())
            .expect("a number of ticks is a constant");
        ticks.max(0) as u32
    }
}

#[derive(Clone, Copy)]
struct Folder<'a> {
    model: &'a Model,
    /// How often the quantifiers round this point evaluate it.
    cases: usize,
}

impl Folder<'_> {
    fn value(self, expr: &Expr, binding: &Binding) -> Option<Value> {
        let fold = |part: &Expr| self.value(part, binding);
        match expr {
            _ if self.model.grows(expr) => None,
            Expr::Bool(value) => Some(Value::from(*value)),
            Expr::Int(value) | Expr::Symbol(_, value) => Some(*value),
            Expr::Param(id) => Some(self.model[*id].value),
            Expr::Bound(slot) => binding.find(*slot),
            Expr::Read(place) => {
                let table = self.model.tables.get(&place.var)?;
                let indices: Vec<Value> = place.indices.iter().map(fold).collect::<Option<_>>()?;
                Some(table[self.model.cell(place.var, &indices)?.offset])
            }
            Expr::Not(a) => Some(1 - fold(a)?),
            Expr::And(parts) => self.junction(parts, 0, binding),
            Expr::Or(parts) => self.junction(parts, 1, binding),
            Expr::Iff(a, b) => Some(Value::from(fold(a)? == fold(b)?)),
            Expr::Compare(comparison, a, b) => {
                Some(Value::from(comparison.holds(fold(a)?, fold(b)?)))
            }
            Expr::OneOf(value, listed) => {
                let value = fold(value)?;
                let listed: Vec<Value> = listed.iter().map(fold).collect::<Option<_>>()?;
                Some(Value::from(listed.contains(&value)))
            }
            Expr::Arith(op, a, b) => Some(op.apply(fold(a)?, fold(b)?)),
            Expr::Abs(a) => Some(fold(a)?.abs()),
            Expr::If(condition, a, b) => fold(if fold(condition)? != 0 { a } else { b }),
            Expr::Cast(a) => fold(a),
            Expr::Turn(family, steps, a) => Some(self.model.turn(*family, fold(a)?, *steps)),
            Expr::Over {
                quantifier,
                binder,
                filter,
                body,
            } => {
                let truths = self.each(binder, filter, body, binding)?;
                let holding: Value = truths.iter().sum();
                Some(match quantifier {
                    Quantifier::Exists => Value::from(holding > 0),
                    Quantifier::Forall => Value::from(!truths.iter().contains(&0)),
                    Quantifier::Count => holding,
                    Quantifier::Odd => holding % 2,
                })
            }
            Expr::Fold {
                op,
                binder,
                filter,
                body,
                empty,
            } => {
                let values = self.each(binder, filter, body, binding)?;
                Some(
                    values
                        .into_iter()
                        .fold(*empty, |so_far, value| op.apply(so_far, value)),
                )
            }
            Expr::Let {
                binder,
                value,
                body,
            } => self.value(body, &binding.with(binder.slot, fold(value)?)),
            // To leave an expression unsettled is always safe.
            _ => None,
        }
    }

    /// A conjunction or disjunction, which one part with the `decisive` value settles.
    fn junction(self, parts: &[Expr], decisive: Value, binding: &Binding) -> Option<Value> {
        let mut is_settled = true;
        for part in parts {
            match self.value(part, binding) {
                Some(value) if value == decisive => return Some(decisive),
                Some(_) => {}
                None => is_settled = false,
            }
        }
        is_settled.then_some(1 - decisive)
    }

    /// The body's value for each value of the binder that passes the filter.
    fn each(
        self,
        binder: &Binder,
        filter: &Expr,
        body: &Expr,
        binding: &Binding,
    ) -> Option<Vec<Value>> {
        let inner = Folder {
            cases: self.cases * self.model.size(binder.ty),
            ..self
        };
        if inner.cases > MOST_CASES || self.model.is_open(binder.ty) {
            return None;
        }
        let mut values = Vec::new();
        for index in self.model.values(binder.ty) {
            let binding = binding.with(binder.slot, index);
            if inner.value(filter, &binding)? != 0 {
                values.push(inner.value(body, &binding)?);
            }
        }
        Some(values)
    }
}
