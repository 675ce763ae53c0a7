//! What the model's tests and statements are written with: operators, numbers and subterms.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::measure::Measures;
use super::subterms::closed_parts;
use crate::base::tuning::search::{LARGEST_PATTERN, LISTED};
use crate::language::model::{
    Arith, Binder, Expr, Model, Quantifier, Slot, Stmt, TestId, Transfer, Value,
};

/// The operators that cost more in a model that never uses them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Operator {
    /// `xor`, `odd`, a remainder by 2, or a flag that is toggled.
    Parity,
    Sum,
    Product,
    Quotient,
    Remainder,
    /// `min`, `max` or `abs`.
    Extreme,
}

impl Operator {
    pub fn of(op: Arith) -> Operator {
        match op {
            Arith::Add | Arith::Sub => Operator::Sum,
            Arith::Mul => Operator::Product,
            Arith::Div => Operator::Quotient,
            Arith::Mod => Operator::Remainder,
            Arith::Min | Arith::Max => Operator::Extreme,
        }
    }
}

/// A subterm of the model, with the bound names that it mentions.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Subterm {
    pub expr: Expr,
    pub free: Vec<Binder>,
}

#[derive(Default)]
pub struct Text {
    pub operators: BTreeSet<Operator>,
    pub numerals: BTreeSet<Value>,
    pub patterns: Vec<Subterm>,
    /// The elements of arrays that are named by constant indices, anywhere.
    pub elements: IndexSet<Expr, FxBuildHasher>,
    /// The constants that are indices anywhere.
    pub indices: IndexSet<Expr, FxBuildHasher>,
    pub measures: Measures,
    /// What the model takes remainders by.
    pub moduli: Vec<Expr>,
    in_force: Vec<Binder>,
}

impl Text {
    /// The closed terms and conditions in a test that are about no knowledge.
    pub fn asked_in(formula: &Expr) -> Vec<Expr> {
        let mut asked = closed_parts(formula);
        asked.retain(|part| part.size() <= LARGEST_PATTERN && !part.contains(&is_barred));
        asked.truncate(LISTED);
        asked
    }

    pub fn of_tests(model: &Model, tests: impl IntoIterator<Item = TestId>) -> Text {
        let mut text = Text::default();
        for test in tests {
            text.in_force.clone_from(&model[test].scope);
            text.read_expr(&model[test].formula);
        }
        text.in_force.clear();
        text
    }

    pub fn of_model(model: &Model) -> Text {
        let mut text = Text::of_tests(model, model.test_ids());
        text.read_block(&model.environment);
        text.read_block(&model.setup);
        for (condition, _) in &model.initially {
            text.read_expr(condition);
        }
        for agent in &model.agents {
            text.in_force = agent.me.iter().cloned().collect();
            for node in &agent.flow.nodes {
                text.read_block(&node.body);
                if let Transfer::Branch(condition, ..) = &node.transfer {
                    text.read_expr(condition);
                }
            }
        }
        text.measures.close();
        text
    }

    fn read_block(&mut self, block: &[Stmt]) {
        for stmt in block {
            let outer = self.in_force.len();
            if let Stmt::Assign(place, value) = stmt {
                self.measures.relate(&[&Expr::Read(place.clone()), value]);
            }
            match stmt {
                Stmt::For(binder, filter, body) => {
                    self.in_force.push(binder.clone());
                    self.read_expr(filter);
                    self.read_block(body);
                }
                Stmt::If(condition, then, otherwise) => {
                    self.read_expr(condition);
                    self.read_block(then);
                    self.read_block(otherwise);
                }
                Stmt::Assign(place, Expr::Not(value)) if matches!(&**value, Expr::Read(old) if old == place) =>
                {
                    self.operators.insert(Operator::Parity);
                }
                _ => stmt
                    .exprs()
                    .into_iter()
                    .for_each(|expr| self.read_expr(expr)),
            }
            self.in_force.truncate(outer);
        }
    }

    fn read_expr(&mut self, expr: &Expr) {
        if let Expr::Read(place) = expr {
            let is_fixed = |index: &&Expr| !index.contains(&varies);
            self.indices
                .extend(place.indices.iter().filter(is_fixed).cloned());
        }
        if matches!(expr, Expr::Compare(..) | Expr::OneOf(..)) {
            self.measures.relate(&expr.parts());
        }
        if let Expr::Arith(Arith::Mod, _, modulus) = expr
            && !self.moduli.contains(modulus)
        {
            self.moduli.push((**modulus).clone());
        }
        match expr {
            Expr::Int(value) => _ = self.numerals.insert(*value),
            Expr::Read(_) if is_element(expr) && self.elements.len() < LISTED => {
                self.elements.insert(expr.clone());
            }
            Expr::Arith(Arith::Mod, _, divisor) if **divisor == Expr::Int(2) => {
                self.operators
                    .extend([Operator::Parity, Operator::Remainder]);
            }
            Expr::Arith(op, ..) | Expr::Fold { op, .. } => {
                _ = self.operators.insert(Operator::of(*op))
            }
            Expr::Abs(_) => _ = self.operators.insert(Operator::Extreme),
            Expr::Iff(..)
            | Expr::Over {
                quantifier: Quantifier::Odd,
                ..
            } => {
                self.operators.insert(Operator::Parity);
            }
            _ => {}
        }
        if self.patterns.len() < LISTED
            && let Some(pattern) = self.pattern(expr)
            && !self.patterns.contains(&pattern)
        {
            self.patterns.push(pattern);
        }
        let outer = self.in_force.len();
        self.in_force.extend(expr.binder().cloned());
        expr.parts()
            .into_iter()
            .for_each(|part| self.read_expr(part));
        self.in_force.truncate(outer);
    }

    /// A subterm is worth keeping if the search would not come to it at once by itself.
    fn pattern(&self, expr: &Expr) -> Option<Subterm> {
        let is_compound = |part: &&Expr| !part.parts().is_empty() && !matches!(part, Expr::Read(_));
        let is_nested = expr.parts().iter().any(is_compound) || expr.parts().len() > 2;
        if !is_nested
            || matches!(expr, Expr::Not(_))
            || expr.size() > LARGEST_PATTERN
            || expr.contains(&is_barred)
        {
            return None;
        }
        let slots: BTreeSet<Slot> = self.in_force.iter().map(|binder| binder.slot).collect();
        let innermost = |slot| {
            self.in_force
                .iter()
                .rev()
                .find(|binder| binder.slot == slot)
                .cloned()
        };
        let free = slots
            .into_iter()
            .filter(|&slot| expr.mentions(slot))
            .filter_map(innermost)
            .collect();
        Some(Subterm {
            expr: expr.clone(),
            free,
        })
    }
}

/// Whether no predicate can have this part.
fn is_barred(part: &Expr) -> bool {
    part.is_future()
        || matches!(
            part,
            Expr::Knows(_) | Expr::Group(_) | Expr::Test(_) | Expr::Choice(_) | Expr::Such { .. }
        )
}

/// Whether a term picks an element of an array by constants. It may be an array of the member's own.
pub fn is_element(term: &Expr) -> bool {
    let Expr::Read(place) = term else {
        return false;
    };
    let own = [Expr::Bound(Slot(0))];
    let indices = place.indices.strip_prefix(&own).unwrap_or(&place.indices);
    !indices.is_empty() && !indices.iter().any(|index| index.contains(&varies))
}

fn varies(part: &Expr) -> bool {
    matches!(part, Expr::Bound(_) | Expr::Read(_) | Expr::Time) || is_barred(part)
}
