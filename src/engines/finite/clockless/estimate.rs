//! Bounds on a formula that hold in every implementation which agrees with some policies.
//!
//! Fewer runs give more knowledge. So an agent must know a fact that holds on all the runs that are allowed, and
//! it may know one only if that holds on all the sure runs.

use itertools::Itertools;

use super::arena::Allowed;
use crate::base::error::Result;
use crate::base::limits;
use crate::engines::finite::monitor::MonitorState;
use crate::engines::states::groups::Worlds;
use crate::engines::states::table::Column;
use crate::language::model::{
    Binding, Expr, Group, GroupKnows, Knowing, Knows, Member, Quantifier, Value,
};

/// Which way an estimate may be wrong.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    /// The formula must hold there.
    Must,
    /// It may hold there, and nowhere else.
    May,
}

impl Side {
    fn other(self) -> Side {
        match self {
            Side::Must => Side::May,
            Side::May => Side::Must,
        }
    }
}

impl Allowed {
    /// Where a formula must be false, and where it must be true. Once the runs are settled, that is everywhere.
    pub fn forced(&mut self, formula: &Expr, binding: &Binding) -> Result<[Column; 2]> {
        let no = self.estimate_not(formula, binding, Side::Must)?;
        let yes = self.estimate(formula, binding, Side::Must)?;
        Ok([self.system.fit(&no), yes])
    }

    fn estimate_not(&mut self, formula: &Expr, binding: &Binding, side: Side) -> Result<Column> {
        Ok(self.estimate(formula, binding, side.other())?.is(false))
    }

    fn estimate(&mut self, formula: &Expr, binding: &Binding, side: Side) -> Result<Column> {
        if !formula.has_knowledge() || self.are_settled() {
            return self.system.truth(formula, binding);
        }
        let model = self.system.model().clone();
        let with_binding = |part: &Expr| (part.clone(), binding.clone());
        let not = |part: &Expr| Expr::Not(Box::new(part.clone()));
        let both = |a, b| (Expr::And(vec![a, b]), binding.clone());
        match formula {
            Expr::Not(inner) => self.estimate_not(inner, binding, side),
            Expr::And(parts) => self.junction(true, parts.iter().map(with_binding), side),
            Expr::Or(parts) => self.junction(false, parts.iter().map(with_binding), side),
            Expr::Iff(a, b) => {
                let cases = [both((**a).clone(), (**b).clone()), both(not(a), not(b))];
                self.junction(false, cases, side)
            }
            Expr::If(condition, a, b) => {
                let then = both((**condition).clone(), (**a).clone());
                self.junction(false, [then, both(not(condition), (**b).clone())], side)
            }
            Expr::Over {
                quantifier: quantifier @ (Quantifier::Exists | Quantifier::Forall),
                binder,
                filter,
                body,
            } => {
                let is_all = *quantifier == Quantifier::Forall;
                let case = match is_all {
                    true => Expr::Or(vec![not(filter), (**body).clone()]),
                    false => Expr::And(vec![(**filter).clone(), (**body).clone()]),
                };
                let each = |value| (case.clone(), binding.with(binder.slot, value));
                self.junction(is_all, model.values(binder.ty).map(each), side)
            }
            Expr::Let {
                binder,
                value,
                body,
            } if !value.has_knowledge() => self.by_cases(value, binding, |runs, case, is_it| {
                let holds = runs.estimate(body, &binding.with(binder.slot, case), side)?;
                Ok(holds.and(&runs.system.fit(&is_it)))
            }),
            Expr::Once(inner) => {
                let now = self.estimate(inner, binding, side)?;
                let step = |before, node| Ok(before | MonitorState::from(now.get(node as usize)));
                let memories = self.system.remember(0, step)?;
                Ok(memories.into_iter().map(|memory| memory == 1).collect())
            }
            Expr::Knows(knows) => self.knows(knows, binding, side),
            Expr::Group(group) if !group.parts.iter().any(|part| part.filter.has_knowledge()) => {
                self.group_knows(group, binding, side)
            }
            // Knowledge inside a number, for one, is left open until the runs are settled.
            _ => Ok(Column::Constant(side == Side::May)),
        }
    }

    /// Parts after one that settles the whole are left alone, since they may name a member that does not exist.
    fn junction(
        &mut self,
        is_all: bool,
        parts: impl IntoIterator<Item = (Expr, Binding)>,
        side: Side,
    ) -> Result<Column> {
        let mut is_open = Column::TRUE;
        for (part, binding) in parts {
            if !is_open.any() {
                break;
            }
            let holds = self.estimate(&part, &binding, side)?;
            is_open = holds.is(is_all).and(&self.system.fit(&is_open));
        }
        Ok(is_open.is(is_all))
    }

    /// The union of `case` over the values that `value` has, each with the nodes at which it has it.
    fn by_cases(
        &mut self,
        value: &Expr,
        binding: &Binding,
        mut case: impl FnMut(&mut Allowed, Value, Column) -> Result<Column>,
    ) -> Result<Column> {
        let values = self.system.values(value, binding)?;
        let taken = (0..self.system.nodes()).map(|node| values.get(node));
        let mut union = Column::FALSE;
        for value in taken.unique().collect_vec() {
            let holds = case(self, value, values.equal_to(value, Column::TRUE))?;
            union = holds.or(&self.system.fit(&union));
        }
        Ok(union)
    }

    fn knows(&mut self, knows: &Knows, binding: &Binding, side: Side) -> Result<Column> {
        let member = self.system.knower(knows, binding);
        if let Knowing::Value(_) = knows.mode {
            if knows.body.has_knowledge() {
                return Ok(Column::Constant(side == Side::May));
            }
            return self.by_cases(&knows.body, binding, |runs, _, is_it| {
                runs.knows_that(member, &is_it, side)
            });
        }
        let fact = self.estimate(&knows.body, binding, side)?;
        let knows_that = self.knows_that(member, &fact, side)?;
        if knows.mode == Knowing::That {
            return Ok(knows_that);
        }
        let opposite = self.estimate_not(&knows.body, binding, side)?;
        let knows_that_not = self.knows_that(member, &opposite, side)?;
        Ok(knows_that_not.or(&self.system.fit(&knows_that)))
    }

    fn knows_that(&mut self, member: Member, fact: &Column, side: Side) -> Result<Column> {
        // A fact that the member observes is known wherever it holds, however few the runs are.
        if self.system.glances(member, &Column::TRUE, fact)?.is_some() {
            return Ok(self.system.fit(fact));
        }
        let fact = self.where_it_counts(fact, side);
        self.system.knows_that(&[member], &fact)
    }

    /// A fact that is also true on the runs that cannot tell against this side.
    fn where_it_counts(&self, fact: &Column, side: Side) -> Column {
        let fact = self.system.fit(fact);
        match side {
            Side::Must => fact,
            Side::May => fact.or(&self.system.fit(&self.sure).is(false)),
        }
    }

    fn group_knows(&mut self, group: &GroupKnows, binding: &Binding, side: Side) -> Result<Column> {
        let fact = self.estimate(&group.body, binding, side)?;
        if side == Side::Must || group.kind == Group::Distributed {
            let fact = self.where_it_counts(&fact, side);
            return self.system.group_knows(group, binding, &fact);
        }
        // Only a chain of sure runs refutes common knowledge. Each level of it is a bound.
        let model = self.system.model().clone();
        let participants = self.system.participants(&model, group, binding)?;
        let is_belief = group.kind == Group::CommonBelief;
        let mut common = Column::TRUE;
        for _ in 0..limits::COMMON_LEVELS {
            let supported = self.system.fit(&fact).and(&self.system.fit(&common));
            let supported = self.where_it_counts(&supported, side);
            let next = self
                .system
                .everybody_knows(&participants, &supported, is_belief)?;
            if next == self.system.fit(&common) {
                break;
            }
            common = next;
        }
        Ok(self.system.fit(&common))
    }
}
