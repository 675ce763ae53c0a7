//! How an expression may name a member of the family that grows.
//!
//! The first few members may be *singled out*: they are followed one by one, as lone agents are, and
//! have their numbers. All later members are alike, and are known only by their roles. Invariant: the
//! number of a member is used only where it is the same for all those later members.

use std::ops::Range;

use super::eval::DiagramEval;
use super::state::IndexValue;
use super::system::DiagramRuns;
use crate::base::error::Span;
use crate::base::limits;
use crate::language::model::{Comparison, Expr, Value};
use crate::proofs::sizes::census::{Diagram, MemberRole};
use crate::proofs::sizes::refusal::{Covered, Outside, Refusal};

impl DiagramRuns {
    /// The numbers of the members that are singled out.
    pub fn singled_out(&self) -> Range<Value> {
        self.family.singled_out.clone()
    }

    /// Fails unless every member up to the one with this number is singled out. If that could be
    /// arranged, the refusal says so.
    pub fn require_singled_out(&self, number: Value, span: &Span) -> Covered<()> {
        let singled_out = self.singled_out();
        let needed = number.saturating_sub(singled_out.start).saturating_add(1);
        let fewest_alike = self.allowed.first().unwrap_or_default() as Value + self.surplus;
        if number < singled_out.end {
            Ok(())
        } else if needed > limits::SINGLED_OUT {
            Err(Outside::NumberedMember.at(span))
        } else if needed > singled_out.len() as Value + fewest_alike {
            Err(Outside::AbsentMember.at(span))
        } else {
            Err(Refusal {
                to_single_out: Some(needed),
                ..Outside::NumberedMember.at(span)
            })
        }
    }
}

impl DiagramEval<'_> {
    /// The role of the member that an expression names, if it is a plain index.
    pub fn role_of(&self, expr: &Expr) -> Option<MemberRole> {
        let Expr::Bound(slot) = expr else { return None };
        self.index_in(*slot).role()
    }

    /// As [`Self::role_of`], where the index may be taken as a number.
    fn role_as_number(&self, expr: &Expr) -> Option<MemberRole> {
        if let Expr::Cast(inner) = expr {
            self.role_as_number(inner)
        } else {
            self.role_of(expr)
        }
    }

    /// The value of a number that stands for a member, or is compared with one, and its greatest value.
    fn member_number(&mut self, expr: &Expr, span: &Span) -> Covered<(Diagram, Value)> {
        let outer = std::mem::replace(&mut self.span, span.clone());
        let number = self.number(expr)?;
        self.span = outer;
        let number = self
            .runs
            .census
            .bounded(number)
            .map_err(|_| Outside::NumberedMember.at(span))?;
        Ok((
            number,
            self.diagrams()
                .values(number)
                .last()
                .copied()
                .unwrap_or_default(),
        ))
    }

    /// The value of an index that has no role. Every member that it can name is singled out.
    pub fn singled_out_index(&mut self, index: &Expr, span: &Span) -> Covered<Diagram> {
        let (number, greatest) = self.member_number(index, span)?;
        self.runs.require_singled_out(greatest, span)?;
        Ok(number)
    }

    /// The member that an expression names on all runs and at all sizes.
    pub fn fixed_member(&mut self, expr: &Expr) -> Covered<IndexValue> {
        let index = self.fixed_index(expr)?;
        if let IndexValue::Value(number) = index {
            self.runs.require_singled_out(number, &self.span)?;
        }
        Ok(index)
    }

    /// The truth of a comparison, if a side of it is a member that has a role.
    pub fn compare_members(
        &mut self,
        comparison: Comparison,
        a: &Expr,
        b: &Expr,
    ) -> Covered<Option<bool>> {
        match (self.role_as_number(a), self.role_as_number(b)) {
            (None, None) => Ok(None),
            (None, Some(_)) => self.compare_members(comparison.mirrored(), b, a),
            (Some(a), Some(b)) if a == b => Ok(Some(comparison.holds(0, 0))),
            (Some(_), Some(_)) if matches!(comparison, Comparison::Eq | Comparison::Ne) => {
                Ok(Some(comparison.holds(0, 1)))
            }
            (Some(_), Some(_)) => Err(Outside::NumberedMember.at(&self.span)),
            (Some(_), None) => {
                let (_, greatest) = self.member_number(b, &self.span.clone())?;
                // `i >= k` and `i < k` do not tell the member k from the later ones.
                let last =
                    greatest - Value::from(matches!(comparison, Comparison::Ge | Comparison::Lt));
                self.runs.require_singled_out(last, &self.span)?;
                Ok(Some(comparison.holds(1, 0)))
            }
        }
    }
}
