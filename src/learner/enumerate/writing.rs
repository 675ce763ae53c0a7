//! Writes a term's derivation out as an expression.

use super::store::Enumeration;
use super::terms::{Derivation, Literal, Operand, Quantification};
use crate::base::tuning::costs::NOT;
use crate::engines::seam::with_sign;
use crate::language::model::{Arith, Expr, Quantifier};

impl Enumeration<'_> {
    pub fn cost(&self, literal: Literal) -> u32 {
        self.truths[literal.truth].cost(literal.positive)
    }

    pub fn literal_expr(&self, literal: Literal) -> Expr {
        let form = &self.truths[literal.truth].forms[usize::from(literal.positive)];
        match &form.derivation {
            Derivation::Borrowed(truth) => self.literal_expr(Literal {
                truth: *truth,
                positive: form.positive,
            }),
            Derivation::And(a, b) if !form.positive => {
                Expr::any([a, b].map(|part| self.literal_expr(part.negated())))
            }
            Derivation::Over(Quantifier::Exists, span, body) if !form.positive => {
                self.not_exists(*span, *body)
            }
            // A definition keeps its shape, so that it is printed by its name.
            Derivation::Given(expr) if !form.positive && self.grammar.is_named(expr) => {
                Expr::Not(expr.clone())
            }
            derivation => with_sign(self.expr(derivation), form.positive),
        }
    }

    pub fn number_expr(&self, number: usize) -> Expr {
        self.expr(&self.numbers[number].derivation)
    }

    fn not_exists(&self, span: Quantification, body: Literal) -> Expr {
        let is_let = self.grammar.scopes[span.scope].filters[span.filter]
            .fixed_at
            .is_some();
        if is_let || self.cost(body.negated()) < self.cost(body) + NOT {
            self.over(Quantifier::Forall, span, body.negated())
        } else {
            Expr::Not(Box::new(self.over(Quantifier::Exists, span, body)))
        }
    }

    fn over(&self, quantifier: Quantifier, span: Quantification, body: Literal) -> Expr {
        let scope = &self.grammar.scopes[span.scope];
        if let Some(value) = &scope.filters[span.filter].fixed_at {
            let body = Box::new(self.literal_expr(body));
            return Expr::Let {
                binder: scope.binder().clone(),
                value: Box::new(value.clone()),
                body,
            };
        }
        let filter = scope.filters[span.filter].expr.clone();
        Expr::over(
            quantifier,
            scope.binder().clone(),
            filter,
            self.literal_expr(body),
        )
    }

    fn operand_expr(&self, operand: Operand) -> Expr {
        match operand {
            Operand::Number(number) => self.number_expr(number),
            Operand::Constant(constant) => self.grammar.constants[constant].expr.clone(),
            Operand::Value(sort, value) => sort.constant(value),
        }
    }

    pub(super) fn expr(&self, derivation: &Derivation) -> Expr {
        let of = |literal: Literal| Box::new(self.literal_expr(literal));
        let ticks = |constant: usize| Box::new(self.operand_expr(Operand::Constant(constant)));
        match *derivation {
            Derivation::Given(ref expr) => (**expr).clone(),
            Derivation::Borrowed(number) => self.number_expr(number),
            Derivation::Compare(comparison, a, b) => {
                match (self.operand_expr(a), self.operand_expr(b)) {
                    // `x == v` reads better than `v == x`.
                    (name @ Expr::Bound(_), term) if term.reads_state() => {
                        term.compare(comparison.mirrored(), name)
                    }
                    (left, right) => left.compare(comparison, right),
                }
            }
            Derivation::Arith(op, a, b) => self.operand_expr(a).arith(op, self.operand_expr(b)),
            Derivation::Distance(a, b) => Expr::Abs(Box::new(
                self.number_expr(a).arith(Arith::Sub, self.operand_expr(b)),
            )),
            Derivation::And(a, b) => Expr::all([*of(a), *of(b)]),
            Derivation::Xor(a, b) => {
                let [a, b] = [a, b].map(|truth| {
                    of(Literal {
                        truth,
                        positive: true,
                    })
                });
                Expr::Iff(a, b).negated()
            }
            Derivation::Over(quantifier, span, body) => self.over(quantifier, span, body),
            Derivation::Aggregate(op, span, condition, body) => {
                let scope = &self.grammar.scopes[span.scope];
                let filters = [scope.filters[span.filter].expr.clone()].into_iter();
                let filter = Expr::all(filters.chain(condition.map(|condition| *of(condition))));
                let body = self.number_expr(body);
                let empty = self.grammar.empty_fold(scope, op, &body);
                Expr::Fold {
                    op,
                    binder: scope.binder().clone(),
                    filter: Box::new(filter),
                    body: Box::new(body),
                    empty,
                }
            }
            Derivation::Once(inner) => Expr::Once(of(inner)),
            Derivation::Prev(inner) => Expr::Prev(of(inner)),
            Derivation::Times(inner) => Expr::Times(of(inner)),
            Derivation::Lately(inner, constant) => Expr::Lately(of(inner), ticks(constant)),
            Derivation::Ago(inner, constant) => Expr::Ago(of(inner), ticks(constant)),
            Derivation::Since(holding, trigger) => Expr::Since(of(holding), of(trigger)),
            Derivation::Last(value, when, otherwise) => Expr::Last {
                otherwise: Box::new(self.numbers[value].sort.constant(otherwise)),
                value: Box::new(self.number_expr(value)),
                when: of(when),
            },
        }
    }
}
