//! The cost of a written predicate. The search adds up the same prices as it composes terms.

use super::{Grammar, Operator, variables};
use crate::base::tuning::costs::*;
use crate::base::tuning::search::SMALL_NUMERALS;
use crate::language::model::{Arith, Comparison, Expr, Place, Quantifier, Role, Slot, Value};

pub fn numeral_cost(value: Value) -> u32 {
    match value {
        0 => ZERO,
        1 => ONE,
        _ => NUMERAL,
    }
}

/// Of two comparisons that agree on the examples, a bound is likelier to be the rule than an equation.
/// `is_plain` says that the other side is a symbol or zero, for which an equation reads best.
pub fn comparison_cost(comparison: Comparison, is_plain: bool) -> u32 {
    let tie_break = match comparison {
        Comparison::Eq => u32::from(!is_plain),
        Comparison::Ne => 1 + u32::from(!is_plain),
        Comparison::Ge | Comparison::Lt => 0,
        Comparison::Gt | Comparison::Le => 1,
    };
    COMPARISON + tie_break
}

/// The cost of a term over parameters and numerals alone. A reader takes `n - 1` for one number, so its
/// operators and numerals cost only a step each.
fn constant_cost(expr: &Expr) -> Option<u32> {
    match expr {
        Expr::Param(_) => Some(PARAM),
        Expr::Int(value) => Some(STEP + u32::from(*value != 1)),
        Expr::Arith(op, a, b) => {
            let price = if matches!(op, Arith::Min | Arith::Max) {
                3 * STEP
            } else {
                STEP
            };
            Some(price + constant_cost(a)? + constant_cost(b)?)
        }
        _ => None,
    }
}

impl Grammar {
    /// What a predicate costs beyond a list of its variables. The more that is, the likelier a shorter one.
    pub fn excess(&self, predicate: &Expr) -> u32 {
        self.cost(predicate)
            .saturating_sub((READ + JOIN) * variables(predicate).len() as u32)
    }

    /// What it adds to compare a sum or a count with a numeral. A large one that the model has nowhere is most
    /// often just what the term happens to come to at this size.
    pub fn strangeness(&self, numeral: Value) -> u32 {
        let mut near = numeral.saturating_sub(1)..=numeral.saturating_add(1);
        let is_small = numeral.unsigned_abs() <= SMALL_NUMERALS.unsigned_abs();
        if is_small || near.any(|value| self.writes(value)) {
            0
        } else {
            2 * FOREIGN
        }
    }

    fn strangeness_beside(&self, term: &Expr, other: &Expr) -> u32 {
        match (term, other) {
            (Expr::Read(_) | Expr::Time, _) => 0,
            (_, Expr::Int(numeral)) => self.strangeness(*numeral),
            _ => 0,
        }
    }

    pub fn uses(&self, operator: Operator) -> bool {
        self.text.whole().operators.contains(&operator)
    }

    /// What an operator costs beyond its usual price.
    pub fn surcharge(&self, operator: Operator) -> u32 {
        match operator {
            _ if self.uses(operator) => 0,
            Operator::Sum => FOREIGN / 3,
            Operator::Remainder if !self.uses(Operator::Parity) => 2 * FOREIGN,
            _ => FOREIGN,
        }
    }

    pub fn arith_cost(&self, op: Arith) -> u32 {
        OPERATOR + self.surcharge(Operator::of(op))
    }

    pub fn xor_cost(&self) -> u32 {
        OPERATOR + self.surcharge(Operator::Parity) / 3
    }

    pub fn quantifier_cost(&self, quantifier: Quantifier) -> u32 {
        match quantifier {
            Quantifier::Exists | Quantifier::Forall => QUANTIFIER,
            Quantifier::Count => TALLY,
            Quantifier::Odd => TALLY + self.surcharge(Operator::Parity),
        }
    }

    pub fn cost(&self, expr: &Expr) -> u32 {
        if self.hints.offered.contains(expr) {
            return READ;
        }
        if let Some((_, arguments)) = self.model().abbreviation(Some(self.subject.agent), expr) {
            let call = READ
                + arguments
                    .iter()
                    .map(|argument| self.index_cost(argument))
                    .sum::<u32>();
            return call + (self.cost_written_out(expr) / LOOKED_UP).min(READ);
        }
        self.cost_written_out(expr)
    }

    fn cost_written_out(&self, expr: &Expr) -> u32 {
        let own = match expr {
            Expr::Read(place) => return self.read_cost(place),
            Expr::OneOf(value, options) => {
                return QUANTIFIER + self.cost(value) + ELEMENT * options.len() as u32;
            }
            Expr::Over {
                quantifier,
                filter,
                body,
                ..
            } => {
                return self.quantifier_cost(*quantifier)
                    + self.filter_cost(filter)
                    + self.cost(body);
            }
            Expr::Fold {
                op, filter, body, ..
            } => {
                return TALLY
                    + self.surcharge(Operator::of(*op))
                    + self.filter_cost(filter)
                    + self.cost(body);
            }
            Expr::Bool(_) | Expr::Cast(_) => 0,
            Expr::Int(value) => numeral_cost(*value),
            Expr::Symbol(..) => SYMBOL,
            Expr::Param(_) => PARAM,
            Expr::Time => TIME,
            Expr::Bound(_) => NUMERAL,
            Expr::Not(inner) if matches!(**inner, Expr::Iff(..)) => 0,
            Expr::Not(_) => NOT,
            Expr::And(parts) | Expr::Or(parts) => JOIN * (parts.len() as u32).saturating_sub(1),
            Expr::Iff(..) => self.xor_cost(),
            Expr::Compare(comparison, a, b) => {
                let is_time = |side: &Expr| {
                    side.contains(&|part| *part == Expr::Time) && variables(side).is_empty()
                };
                let is_against_time = expr.contains(&Expr::is_past) && (is_time(a) || is_time(b));
                let plain =
                    comparison_cost(*comparison, matches!(**b, Expr::Symbol(..) | Expr::Int(0)));
                plain
                    + self.strangeness_beside(a, b)
                    + if is_against_time { AGAINST_TIME } else { 0 }
            }
            Expr::Arith(op, ..) => match constant_cost(expr) {
                Some(cost) => return cost,
                None => self.arith_cost(*op),
            },
            Expr::Let { .. } => CLAUSE,
            Expr::Abs(_) => self.arith_cost(Arith::Max),
            Expr::Turn(..) => TURN,
            Expr::Once(_) | Expr::Lately(..) => ONCE,
            Expr::Prev(_) | Expr::Ago(..) | Expr::Since(..) => PAST,
            // A count of something that is itself about the past is hard to read.
            Expr::Times(inner) if inner.contains(&Expr::is_past) => 2 * QUANTIFIER,
            Expr::Times(_) => QUANTIFIER,
            _ => CLAUSE,
        };
        own + expr
            .parts()
            .into_iter()
            .map(|part| self.cost(part))
            .sum::<u32>()
    }

    /// What the language keeps for an agent costs more than what the model declares.
    pub(super) fn cost_of_role(&self, role: Role) -> u32 {
        match role {
            Role::Arrival => ARRIVAL,
            Role::Choice | Role::Pc | Role::Held | Role::Ended => BOOKKEEPING,
            _ => 0,
        }
    }

    fn read_cost(&self, place: &Place) -> u32 {
        let var = &self.model()[place.var];
        let extra = self.cost_of_role(var.role);
        // A member's own index is not written.
        let is_own =
            var.owner == Some(self.subject.agent) && self.model()[self.subject.agent].me.is_some();
        let unwritten = usize::from(is_own && place.indices[0] == Expr::Bound(Slot(0)));
        READ + extra
            + place.indices[unwritten..]
                .iter()
                .map(|index| self.index_cost(index))
                .sum::<u32>()
    }

    fn index_cost(&self, index: &Expr) -> u32 {
        match index {
            Expr::Bound(_) | Expr::Param(_) => INDEX,
            // A name wins the tie with a value.
            Expr::Int(_) | Expr::Symbol(..) | Expr::Bool(_) => INDEX + 1,
            Expr::Cast(inner) if matches!(**inner, Expr::Int(_)) => FIXED_MEMBER,
            Expr::Cast(inner) => INDEX + 1 + self.index_cost(inner),
            Expr::Turn(_, _, inner) => TURN + self.index_cost(inner),
            Expr::Arith(op, a, b) => {
                self.arith_cost(*op) / 2 + self.index_cost(a) + self.index_cost(b)
            }
            _ => self.cost(index),
        }
    }

    pub fn filter_cost(&self, filter: &Expr) -> u32 {
        let is_name = |side: &Expr| match side {
            Expr::Cast(inner) => matches!(**inner, Expr::Bound(_)),
            _ => matches!(side, Expr::Bound(_) | Expr::Time),
        };
        let is_quantified =
            |side: &Expr| matches!(side, Expr::Bound(slot) if slot.0 >= self.subject.scope.len());
        match filter {
            Expr::Bool(_) => 0,
            // Between two quantifiers it is mostly a riddle for a count: "for each there is another".
            Expr::Compare(Comparison::Ne, a, b) if is_quantified(a) && is_quantified(b) => JOIN,
            Expr::Compare(Comparison::Ne, a, b) if is_name(a) && is_name(b) => 0,
            Expr::Compare(_, a, b) if is_name(a) && is_name(b) => OPERATOR,
            _ => JOIN + self.cost(filter),
        }
    }
}
