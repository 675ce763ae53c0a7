//! Subterms of the model, reworded in what the agent can see.
//!
//! If the model says `(v + key) % m` and `v` is hidden, then the same term with a loop's index or an
//! observed variable in place of `v` is a likely part of the answer.

use itertools::Itertools;

use super::subterms::variables;
use super::text::Subterm;
use super::{GivenTerm, Grammar, QuantifierScope, TermSort};
use crate::base::tuning::search::REWORDINGS;
use crate::language::model::{Binder, Expr, Place, Selector, Slot, VarId};

/// What is read in place of a variable.
#[derive(Clone)]
pub enum StandIn {
    /// Another variable, with these indices before those of the read.
    Array(VarId, Vec<Expr>),
    Term(Expr),
}

impl Grammar {
    /// The rewordings that mention a scope's innermost index, cheapest first.
    pub fn patterns<'g>(&self, scope: &'g QuantifierScope) -> &'g [GivenTerm] {
        scope.patterns.get_or_init(|| {
            let reworded = self
                .text
                .patterns()
                .flat_map(|pattern| self.rewordings(scope, pattern));
            self.as_leaves(scope, reworded.collect())
        })
    }

    fn rewordings(&self, scope: &QuantifierScope, pattern: &Subterm) -> Vec<Expr> {
        let binders = self.binders(scope);
        let names = pattern.free.iter().map(|free| {
            let alike = binders.iter().rev().filter(|binder| binder.ty == free.ty);
            alike.map(|binder| (free.slot, binder.expr())).collect_vec()
        });

        let stand_ins = variables(&pattern.expr).into_iter().map(|var| {
            self.stand_ins(var, &binders)
                .into_iter()
                .map(|stand_in| (var, stand_in))
                .collect_vec()
        });
        let stand_ins = stand_ins
            .multi_cartesian_product()
            .take(REWORDINGS)
            .collect_vec();
        let ways = names
            .multi_cartesian_product()
            .cartesian_product(&stand_ins)
            .take(REWORDINGS);
        ways.map(|(names, stand_ins)| self.instance(scope, &pattern.expr, &names, stand_ins))
            .collect()
    }

    /// The variable itself if some of it is seen, and then whatever has its shape and sort.
    fn stand_ins(&self, var: VarId, binders: &[Binder]) -> Vec<StandIn> {
        let model = self.model();
        let sort = TermSort::of_type(model[var].ty);
        let mut found = Vec::new();
        if self.may_read(var) {
            found.push(StandIn::Array(var, Vec::new()));
        } else if sort != TermSort::Truth {
            let alike = binders
                .iter()
                .rev()
                .filter(|binder| TermSort::of_type(binder.ty) == sort);
            found.extend(alike.map(|binder| StandIn::Term(binder.expr())));
        }
        let dims = &model[var].dims;
        let is_seen_whole = self.may_read(var) && dims.is_empty();
        for seen in self
            .observations()
            .filter(|seen| seen.var != var && !is_seen_whole)
        {
            let other = &model[seen.var];
            let Some(leading) = other.dims.strip_suffix(&dims[..]) else {
                continue;
            };
            let only = |selector: &Selector| {
                if let Selector::Only(index) = selector {
                    Some(index.clone())
                } else {
                    None
                }
            };
            let fixed: Option<Vec<Expr>> =
                seen.selectors[..leading.len()].iter().map(only).collect();
            if other.ty == model[var].ty && self.cost_of_role(other.role) == 0 {
                found.extend(fixed.map(|fixed| StandIn::Array(seen.var, fixed)));
            }
        }
        found
    }

    /// `pattern` as a term of `scope`, with other terms for some of its free names and variables.
    pub(super) fn instance(
        &self,
        scope: &QuantifierScope,
        pattern: &Expr,
        names: &[(Slot, Expr)],
        stand_ins: &[(VarId, StandIn)],
    ) -> Expr {
        let next = Slot(self.subject.scope.len() + scope.ranges.len());
        Rewording {
            names: names.to_vec(),
            stand_ins,
            next,
        }
        .of(pattern)
    }
}

struct Rewording<'a> {
    /// What each name becomes, innermost last.
    names: Vec<(Slot, Expr)>,
    stand_ins: &'a [(VarId, StandIn)],
    /// The first slot that is not in force, which a quantifier of the pattern moves to.
    next: Slot,
}

impl Rewording<'_> {
    fn of(&mut self, expr: &Expr) -> Expr {
        match expr {
            Expr::Bound(slot) => {
                let name = self.names.iter().rev().find(|name| name.0 == *slot);
                name.map_or_else(|| expr.clone(), |name| name.1.clone())
            }
            Expr::Old(inner) => self.of(inner),
            Expr::Read(place) => self.read(place),
            _ => match expr.binder() {
                Some(binder) => self.binding(expr, binder),
                None => expr.map_parts(|part| self.of(part)),
            },
        }
    }

    fn read(&mut self, place: &Place) -> Expr {
        let indices = place
            .indices
            .iter()
            .map(|index| self.of(index))
            .collect_vec();
        let span = place.span.clone();
        match self.stand_ins.iter().find(|(var, _)| *var == place.var) {
            Some((_, StandIn::Term(term))) => term.clone(),
            Some((_, StandIn::Array(var, leading))) => Expr::Read(Place {
                var: *var,
                indices: [&leading[..], &indices].concat(),
                span,
            }),
            None => Expr::Read(Place {
                var: place.var,
                indices,
                span,
            }),
        }
    }

    fn binding(&mut self, expr: &Expr, binder: &Binder) -> Expr {
        let slot = self.next;
        let outer = self.names.len();
        let mut positions = 0..;
        self.next.0 += 1;
        let mut moved = expr.map_parts(|part| {
            let is_bound = positions
                .next()
                .is_some_and(|position| expr.binder_in_part(position).is_some());
            self.names.truncate(outer);
            self.names
                .extend(is_bound.then_some((binder.slot, Expr::Bound(slot))));
            self.of(part)
        });
        self.next = slot;
        self.names.truncate(outer);
        moved
            .binder_mut()
            .into_iter()
            .for_each(|binder| binder.slot = slot);
        moved
    }
}
