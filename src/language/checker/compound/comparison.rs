//! Equality of sets, records and arrays, and inclusion of sets.

use itertools::Itertools;

use crate::base::error::{Result, Span};
use crate::language::checker::scope::Checker;
use crate::language::checker::shapes::Shape;
use crate::language::checker::values::{Set, Value};
use crate::language::model::{Comparison, Expr, Quantifier};

impl Checker<'_> {
    /// `a` compared with `b`. Sets are ordered by inclusion.
    pub fn compared(
        &mut self,
        comparison: Comparison,
        a: &Value,
        b: &Value,
        span: &Span,
    ) -> Result<Expr> {
        match (comparison, a, b) {
            (Comparison::Eq, ..) => self.equal(a, b, span),
            (Comparison::Ne, ..) => Ok(self.equal(a, b, span)?.negated()),
            (Comparison::Ge | Comparison::Gt, ..) => {
                self.compared(comparison.mirrored(), b, a, span)
            }
            (Comparison::Le, Value::Set(a), Value::Set(b)) => self.included(a, b, span),
            (Comparison::Lt, Value::Set(a), Value::Set(b)) => Ok(Expr::all([
                self.included(a, b, span)?,
                self.included(b, a, span)?.negated(),
            ])),
            (_, Value::Set(_), _) | (_, _, Value::Set(_)) => Err(incomparable(a, b, span)),
            _ => Err(span
                .error("records and arrays have no order")
                .help("compare their parts")),
        }
    }

    fn included(&mut self, a: &Set, b: &Set, span: &Span) -> Result<Expr> {
        let universe = self.universe(a, span)?;
        self.over_universe(Quantifier::Forall, universe, span, |checker, element| {
            Ok(checker
                .is_in(element, a, span)?
                .implies(checker.is_in(element, b, span)?))
        })
    }

    fn equal(&mut self, a: &Value, b: &Value, span: &Span) -> Result<Expr> {
        match (a, b) {
            (Value::Single(a), Value::Single(b)) => self.same(a.clone(), b.clone(), span),
            (Value::Set(a), Value::Set(b)) => {
                let universe = self.common_universe(a, b, span)?;
                self.over_universe(Quantifier::Forall, universe, span, |checker, element| {
                    Ok(
                        match (
                            checker.is_in(element, a, span)?,
                            checker.is_in(element, b, span)?,
                        ) {
                            (is_in, Expr::Bool(true)) | (Expr::Bool(true), is_in) => is_in,
                            (is_in, Expr::Bool(false)) | (Expr::Bool(false), is_in) => {
                                is_in.negated()
                            }
                            (in_a, in_b) => Expr::Iff(Box::new(in_a), Box::new(in_b)),
                        },
                    )
                })
            }
            (Value::Record(a), Value::Record(b)) => {
                let fields = paired(a, b, span)?
                    .into_iter()
                    .map(|(a, b)| self.equal(a, b, span));
                Ok(Expr::all(fields.collect::<Result<Vec<_>>>()?))
            }
            (Value::Array(a), Value::Array(b)) => match (&a.shape, &b.shape) {
                (Shape::Array(dim, _), Shape::Array(other, _)) if dim == other => self
                    .over_universe(Quantifier::Forall, Some(*dim), span, |checker, index| {
                        let [a, b] = [a, b].map(|array| array.element(index.expr.clone()).value());
                        checker.equal(&a, &b, span)
                    }),
                _ => Err(span.error("these arrays have different dimensions")),
            },
            _ => Err(incomparable(a, b, span)),
        }
    }
}

fn incomparable(a: &Value, b: &Value, span: &Span) -> crate::Error {
    let error = span.error(format!("{} cannot be compared with {}", a.kind(), b.kind()));
    match (a, b) {
        (Value::Set(_), Value::Single(_)) | (Value::Single(_), Value::Set(_)) => {
            error.help("the size of a set is `|s|`, and `x in s` says that it holds `x`")
        }
        _ => error,
    }
}

/// The fields of two records side by side, in the order of the first. Both must have the same names.
pub fn paired<'r, A, B>(
    a: &'r [(String, A)],
    b: &'r [(String, B)],
    span: &Span,
) -> Result<Vec<(&'r A, &'r B)>> {
    let partner = |(name, field): &'r (String, A)| {
        Some((field, &b.iter().find(|(other, _)| other == name)?.1))
    };
    let pairs: Vec<_> = a.iter().filter_map(partner).collect();
    if pairs.len() == a.len() && pairs.len() == b.len() {
        return Ok(pairs);
    }
    let wanted = a.iter().map(|(name, _)| name).join(", ");
    let found = b.iter().map(|(name, _)| name).join(", ");
    Err(span.error(format!(
        "expected a record with the fields {{{wanted}}}, found {{{found}}}"
    )))
}
