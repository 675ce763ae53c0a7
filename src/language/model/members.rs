//! When a variable that holds a member keeps the family symmetric.
//!
//! A renumbering then maps the values too. That fails only where a variable holds the first member for want of
//! any other value, as an empty inbox does. Such a default is harmless if it is never read, and if whoever
//! observes it can tell that it is a default.

use super::{Expr, Inbox, Model, Observation, Place, Role, Selector, Stmt, Type, VarId};
use crate::base::planted::Planted;

impl Model {
    /// Whether `var` holds the first member when nothing has been put into it.
    fn defaults_to_a_member(&self, var: VarId) -> bool {
        let has_default = match self[var].role {
            Role::Inbox { .. } | Role::Choice | Role::InFlight | Role::Graph => true,
            // These get their values from statements, which are judged as they stand.
            Role::Plain | Role::Held | Role::Table | Role::Derived => false,
            Role::Pc | Role::Arrival | Role::Ended => false,
        };
        has_default && matches!(self[var].ty, Type::Member(_)) && !Planted::HarmlessDefault.is_planted()
    }

    fn inbox_of(&self, var: VarId) -> Option<&Inbox> {
        self.inboxes.iter().find(|inbox| inbox.contents().any(|content| content == var))
    }

    /// Whether some agent could take a default for a member that was really sent or chosen.
    pub(super) fn shows_a_default(&self) -> bool {
        self.var_ids().filter(|&var| self.defaults_to_a_member(var)).any(|var| {
            let is_told_apart = self.agent_ids().all(|agent| {
                let observes = &self[agent].observes;
                let own = self[agent].me.as_ref().map(|me| Selector::Only(me.expr()));
                let is_own_copy = |seen: &Observation| {
                    let mut selectors = seen.selectors.iter();
                    self[seen.var].owner == Some(agent)
                        && seen.condition == Expr::TRUE
                        && own.as_ref().is_none_or(|own| selectors.next() == Some(own))
                        && selectors.all(|selector| *selector == Selector::Every)
                };
                // An agent knows which of its own choices it has made.
                let sees_flag = self.inbox_of(var).is_none_or(|inbox| {
                    observes.iter().any(|seen| seen.var == inbox.arrived && is_own_copy(seen))
                });
                observes.iter().filter(|seen| seen.var == var).all(|seen| is_own_copy(seen) && sees_flag)
            });
            !self[var].role.is_fleeting() || !is_told_apart
        })
    }

    /// Whether `stmt`, in the environment, only empties an inbox, as `drop` does.
    pub(super) fn restores_a_default(&self, stmt: &Stmt) -> bool {
        matches!(stmt, Stmt::Assign(place, Expr::Cast(value))
            if self.defaults_to_a_member(place.var) && **value == Expr::Int(self[place.var].empty))
    }
}

/// The messages that are known to have arrived at some point of a program or formula.
#[derive(Clone)]
pub(super) struct Arrivals<'a> {
    model: &'a Model,
    flags: Vec<&'a Place>,
}

impl<'a> Arrivals<'a> {
    /// Nothing is known yet.
    pub fn none(model: &'a Model) -> Arrivals<'a> {
        Arrivals { model, flags: Vec::new() }
    }

    /// What is known where `condition` has this value.
    fn given(&self, condition: &'a Expr, value: bool) -> Arrivals<'a> {
        match (condition, value) {
            (Expr::Not(inner), _) => self.given(inner, !value),
            (Expr::And(parts), true) | (Expr::Or(parts), false) => {
                parts.iter().fold(self.clone(), |known, part| known.given(part, value))
            }
            (Expr::Read(flag), true) if self.model[flag.var].role == Role::Arrival => {
                let is_steady = flag.indices.iter().all(|index| !index.contains(&|part| matches!(part, Expr::Read(_))));
                Arrivals { flags: self.flags.iter().copied().chain(is_steady.then_some(flag)).collect(), ..*self }
            }
            _ => self.clone(),
        }
    }

    fn keeping(&self, keep: impl Fn(&Place) -> bool) -> Arrivals<'a> {
        Arrivals { flags: self.flags.iter().copied().filter(|flag| keep(flag)).collect(), ..*self }
    }

    /// Whether `expr` can read a default.
    pub fn reads_default(&self, expr: &'a Expr) -> bool {
        match expr {
            Expr::Read(place) if self.model.defaults_to_a_member(place.var) && !self.covers(place) => true,
            Expr::And(parts) | Expr::Or(parts) => {
                let mut known = self.clone();
                parts.iter().any(|part| {
                    let reads = known.reads_default(part);
                    known = known.given(part, matches!(expr, Expr::And(_)));
                    reads
                })
            }
            Expr::If(condition, then, otherwise) => {
                self.reads_default(condition)
                    || self.given(condition, true).reads_default(then)
                    || self.given(condition, false).reads_default(otherwise)
            }
            Expr::Over { binder, filter, body, .. } | Expr::Fold { binder, filter, body, .. } => {
                let inside = self.keeping(|flag| flag.indices.iter().all(|index| !index.mentions(binder.slot)));
                inside.reads_default(filter) || inside.given(filter, true).reads_default(body)
            }
            _ => expr.parts().into_iter().enumerate().any(|(position, part)| {
                let is_elsewhere = expr.is_modal() || matches!(expr, Expr::Old(_));
                let stays_known = !is_elsewhere && expr.binder_in_part(position).is_none();
                self.keeping(|_| stays_known).reads_default(part)
            }),
        }
    }

    /// Whether `stmt` can read a default.
    pub fn runs_into_default(&self, stmt: &'a Stmt) -> bool {
        let in_block = |known: Arrivals<'a>, block: &'a [Stmt]| {
            let known = known.keeping(|flag| block.iter().all(|stmt| !stmt.assigned().contains(&flag.var)));
            block.iter().any(|stmt| known.runs_into_default(stmt))
        };
        match stmt {
            Stmt::If(condition, then, otherwise) => {
                self.reads_default(condition)
                    || in_block(self.given(condition, true), then)
                    || in_block(self.given(condition, false), otherwise)
            }
            Stmt::For(binder, filter, body) => {
                let inside = self.keeping(|flag| flag.indices.iter().all(|index| !index.mentions(binder.slot)));
                inside.reads_default(filter) || in_block(inside.given(filter, true), body)
            }
            Stmt::Assign(..) | Stmt::Break => stmt.exprs().into_iter().any(|expr| self.reads_default(expr)),
        }
    }

    fn covers(&self, content: &Place) -> bool {
        let Some(inbox) = self.model.inbox_of(content.var) else { return false };
        self.flags.iter().any(|flag| flag.var == inbox.arrived && content.indices.starts_with(&flag.indices))
    }
}
