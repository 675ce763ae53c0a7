//! When a variable that holds a member keeps the family symmetric.
//!
//! A renumbering then maps the values too. That fails only where the first member stands for want of any other
//! value: in an empty inbox, in the record of a choice that was not made, or as an element that does not exist.
//! Such a default is harmless if it is never read, and if whoever observes it can tell that it is a default.

use crate::base::planted::Planted;
use crate::language::model::{
    AgentId, Binder, Expr, Inbox, Interval, Model, Observation, Place, Ranges, Role, Selector,
    Stmt, Transfer, Type, VarId,
};

/// Whether a formula or a predicate can read a default.
pub fn can_read_a_default(model: &Model, expr: &Expr) -> bool {
    keeps_members(model)
        && (Arrivals::none(model).reads_default(expr)
            || overruns(&Ranges::of_scope(model, &[]), expr))
}

/// Whether some statement of the model can read a default, or some agent can mistake one for a member.
pub fn can_meet_a_default(model: &Model) -> bool {
    if !keeps_members(model) {
        return false;
    }
    let is_unclear = |var: VarId| {
        // One that is paused makes no choice, and cannot tell that from having chosen the first member.
        let may_be_unmade = model[var].role == Role::Choice
            && model[var]
                .owner
                .is_some_and(|owner| model[owner].may_pause());
        may_be_unmade
            || !model[var].role.is_fleeting()
            || !model
                .agent_ids()
                .all(|agent| tells_apart(model, agent, var))
    };
    let nothing = Arrivals::none(model);
    let mut nodes = model.agents.iter().flat_map(|agent| &agent.flow.nodes);
    model.var_ids().filter(|&var| has_a_default(model, var)).any(is_unclear)
        || model.setup.iter().chain(&model.environment).any(|stmt| nothing.runs_into_default(stmt, true))
        || nodes.any(|node| {
            node.body.iter().any(|stmt| nothing.runs_into_default(stmt, false))
                || matches!(&node.transfer, Transfer::Branch(condition, ..) if nothing.reads_default(condition))
        })
}

/// The environment's statements without those that put the default into an inbox, as `drop` does.
pub fn without_emptying(model: &Model, block: &[Stmt]) -> Vec<Stmt> {
    let rest = |stmt: &Stmt| match stmt {
        Stmt::Assign(place, value) => {
            let var = &model[place.var];
            let is_emptied =
                has_a_default(model, place.var) && *value == Expr::constant(var.ty, var.empty);
            // The indices still count.
            Stmt::Assign(
                place.clone(),
                if is_emptied {
                    Expr::FALSE
                } else {
                    value.clone()
                },
            )
        }
        Stmt::If(condition, then, otherwise) => Stmt::If(
            condition.clone(),
            without_emptying(model, then),
            without_emptying(model, otherwise),
        ),
        Stmt::For(binder, filter, body) => Stmt::For(
            binder.clone(),
            filter.clone(),
            without_emptying(model, body),
        ),
        Stmt::Break => Stmt::Break,
    };
    block.iter().map(rest).collect()
}

fn keeps_members(model: &Model) -> bool {
    model
        .vars
        .iter()
        .any(|var| matches!(var.ty, Type::Member(_)))
}

/// Whether `var` holds the first member when nothing has been put into it.
fn has_a_default(model: &Model, var: VarId) -> bool {
    let is_ever_empty = match model[var].role {
        Role::Inbox { .. } | Role::Choice | Role::Held | Role::InFlight | Role::Graph => true,
        Role::Overflow => false,
        // These get their values from statements, which are judged as they stand.
        Role::Plain | Role::Table | Role::Derived => false,
        Role::Pc | Role::Arrival | Role::Ended => false,
    };
    is_ever_empty
        && matches!(model[var].ty, Type::Member(_))
        && !Planted::HarmlessDefault.is_planted()
}

fn inbox_of(model: &Model, var: VarId) -> Option<&Inbox> {
    model
        .inboxes
        .iter()
        .find(|inbox| inbox.contents().any(|content| content == var))
}

/// Whether `agent` can tell the default from a member that was sent or chosen, wherever it observes `var`.
fn tells_apart(model: &Model, agent: AgentId, var: VarId) -> bool {
    let observes = &model[agent].observes;
    let own = model[agent].me.as_ref().map(|me| Selector::Only(me.expr()));
    let is_own_copy = |seen: &Observation| {
        let mut selectors = seen.selectors.iter();
        model[seen.var].owner == Some(agent)
            && seen.condition == Expr::TRUE
            && own.as_ref().is_none_or(|own| selectors.next() == Some(own))
            && selectors.all(|selector| *selector == Selector::Every)
    };
    // An agent knows which of its own choices it has made.
    let sees_flag = inbox_of(model, var).is_none_or(|inbox| {
        observes
            .iter()
            .any(|seen| seen.var == inbox.arrived && is_own_copy(seen))
    });
    observes
        .iter()
        .filter(|seen| seen.var == var)
        .all(|seen| is_own_copy(seen) && sees_flag)
}

/// Whether `expr` can read an element of an array of members that does not exist. A statement never does.
fn overruns(ranges: &Ranges, expr: &Expr) -> bool {
    let model = ranges.model;
    let is_outside = |(&dim, index): (&Type, &Expr)| {
        matches!(dim, Type::Int(..)) && !Interval::of_type(model, dim).covers(ranges.of(index))
    };
    let free = match expr {
        Expr::Read(Place { var, indices, .. })
            if matches!(model[*var].ty, Type::Member(_))
                && model[*var].dims.iter().zip(indices).any(is_outside) =>
        {
            return true;
        }
        Expr::Knows(knows) => &knows.free[..],
        Expr::Group(group) => &group.free[..],
        _ => &[],
    };
    let ranges = free
        .iter()
        .fold(ranges.clone(), |ranges, binder| ranges.inside(Some(binder)));
    let mut parts = expr.parts().into_iter().enumerate();
    parts.any(|(position, part)| overruns(&ranges.inside(expr.binder_in_part(position)), part))
}

/// The messages that are known to have arrived at some point of a program or formula.
#[derive(Clone)]
struct Arrivals<'a> {
    model: &'a Model,
    flags: Vec<&'a Place>,
}

impl<'a> Arrivals<'a> {
    /// Nothing is known yet.
    fn none(model: &'a Model) -> Arrivals<'a> {
        Arrivals {
            model,
            flags: Vec::new(),
        }
    }

    /// What is known where `condition` has this value.
    fn given(&self, condition: &'a Expr, value: bool) -> Arrivals<'a> {
        match (condition, value) {
            (Expr::Not(inner), _) => self.given(inner, !value),
            (Expr::And(parts), true) | (Expr::Or(parts), false) => parts
                .iter()
                .fold(self.clone(), |known, part| known.given(part, value)),
            (Expr::Read(flag), true) if self.model[flag.var].role == Role::Arrival => {
                let is_steady = flag.indices.iter().all(|index| !index.reads_state());
                Arrivals {
                    flags: self
                        .flags
                        .iter()
                        .copied()
                        .chain(is_steady.then_some(flag))
                        .collect(),
                    ..*self
                }
            }
            _ => self.clone(),
        }
    }

    /// What is still known where `binder` has a new value.
    fn inside(&self, binder: Option<&Binder>) -> Arrivals<'a> {
        self.keeping(|flag| {
            binder.is_none_or(|binder| {
                flag.indices
                    .iter()
                    .all(|index| !index.mentions(binder.slot))
            })
        })
    }

    fn keeping(&self, keep: impl Fn(&Place) -> bool) -> Arrivals<'a> {
        Arrivals {
            flags: self
                .flags
                .iter()
                .copied()
                .filter(|flag| keep(flag))
                .collect(),
            ..*self
        }
    }

    /// Whether `expr` can read a default.
    fn reads_default(&self, expr: &'a Expr) -> bool {
        match expr {
            Expr::Read(place) if has_a_default(self.model, place.var) && !self.covers(place) => {
                true
            }
            Expr::Announced(formula) => can_read_a_default(self.model, formula),
            Expr::And(parts) | Expr::Or(parts) => {
                let is_and = matches!(expr, Expr::And(_));
                // A later guard settles the value as well, but not which tests and choices are made.
                let mut known = if expr.has_test_or_choice() {
                    self.clone()
                } else {
                    self.given(expr, is_and)
                };
                parts.iter().any(|part| {
                    let reads = known.reads_default(part);
                    known = known.given(part, is_and);
                    reads
                })
            }
            Expr::If(condition, then, otherwise) => {
                self.reads_default(condition)
                    || self.given(condition, true).reads_default(then)
                    || self.given(condition, false).reads_default(otherwise)
            }
            Expr::Over {
                binder,
                filter,
                body,
                ..
            }
            | Expr::Fold {
                binder,
                filter,
                body,
                ..
            } => {
                let inside = self.inside(Some(binder));
                inside.reads_default(filter) || inside.given(filter, true).reads_default(body)
            }
            _ => expr
                .parts()
                .into_iter()
                .enumerate()
                .any(|(position, part)| {
                    let is_elsewhere = expr.is_modal() || matches!(expr, Expr::Old(_));
                    self.keeping(|_| !is_elsewhere)
                        .inside(expr.binder_in_part(position))
                        .reads_default(part)
                }),
        }
    }

    /// Whether `stmt` can read a default. An inbox changes within a tick only for the environment.
    fn runs_into_default(&self, stmt: &'a Stmt, is_environment: bool) -> bool {
        let in_block = |known: Arrivals<'a>, block: &'a [Stmt]| {
            let is_left_alone = |flag: &Place| {
                block
                    .iter()
                    .all(|stmt| !stmt.assigned().contains(&flag.var))
            };
            let known = known.keeping(|flag| !is_environment || is_left_alone(flag));
            block
                .iter()
                .any(|stmt| known.runs_into_default(stmt, is_environment))
        };
        match stmt {
            Stmt::If(condition, then, otherwise) => {
                self.reads_default(condition)
                    || in_block(self.given(condition, true), then)
                    || in_block(self.given(condition, false), otherwise)
            }
            Stmt::For(binder, filter, body) => {
                let inside = self.inside(Some(binder));
                inside.reads_default(filter) || in_block(inside.given(filter, true), body)
            }
            Stmt::Assign(..) | Stmt::Break => stmt
                .exprs()
                .into_iter()
                .any(|expr| self.reads_default(expr)),
        }
    }

    fn covers(&self, content: &Place) -> bool {
        let Some(inbox) = inbox_of(self.model, content.var) else {
            return false;
        };
        self.flags
            .iter()
            .any(|flag| flag.var == inbox.arrived && content.indices.starts_with(&flag.indices))
    }
}
