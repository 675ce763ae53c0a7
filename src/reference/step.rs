//! One tick of one run: the agents move, their writes are put together, and the environment moves.
//!
//! No agent sees what another writes or sends in the same tick, so their order does not matter.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::Arc;

use super::eval::Eval;
use super::moving::{Driver, TickInProgress, Writes};
use super::run::{Moment, Run, State};
use crate::base::limits;
use crate::language::model::{
    Binder, Binding, Cell, Expr, Member, Model, Place, Role, Stmt, Time, Transfer, Value,
};

/// The moment at time 0.
pub fn initial(model: &Model, driver: &mut dyn Driver) -> Moment {
    let empty = State::empty(model);
    let before = TickInProgress::new(driver, None, empty.clone()).finish(empty.clone());
    let nothing = Run {
        moments: vec![Arc::new(before)],
    };
    let mut setting_up = TickInProgress::new(driver, None, empty.clone());
    let _ = executing(model, &nothing, &mut setting_up).block(&model.setup);
    setting_up.finish(empty)
}

/// The tick that follows `run`. One that `is_past_horizon` is run only to find its tests.
pub fn tick(model: &Model, run: &Run, driver: &mut dyn Driver, is_past_horizon: bool) -> Moment {
    let mut next = run.state(run.now()).clone();
    for var in model.var_ids().filter(|&var| model[var].role.is_fleeting()) {
        next.adopt(var, run.state(Time(0)));
    }
    let mut moving = TickInProgress::new(driver, Some(run.now()), next);
    moving.is_past_horizon = is_past_horizon;
    move_agents(model, run, &mut moving);
    let posted = moving.next.clone();
    if !is_past_horizon {
        let _ = executing(model, run, &mut moving).block(&model.environment);
    }
    moving.finish(posted)
}

fn move_agents(model: &Model, run: &Run, moving: &mut TickInProgress) {
    let mut writers: BTreeMap<Cell, (Member, Value)> = BTreeMap::new();
    for member in model.everyone() {
        moving.private = Some(Writes::new());
        let rest = executing(model, run, moving).program(member);
        moving
            .next
            .set(model.own_cell(member, model[member.agent].pc), rest);
        for (cell, (value, span)) in moving.private.take().unwrap_or_default() {
            if let Some((other, earlier)) = writers.insert(cell, (member, value))
                && earlier != value
            {
                let [a, b] = [other, member].map(|writer| model.member_name(writer));
                let element = model.cell_name(cell);
                moving.violate(
                    &span,
                    format!("{a} and {b} write different values to `{element}` in one tick"),
                );
            }
            moving.next.set(cell, value);
        }
    }
}

fn executing<'a, 'm>(
    model: &'a Model,
    run: &'a Run,
    moving: &'a mut TickInProgress<'m>,
) -> Eval<'a, 'm> {
    let mut eval = Eval::new(model, run, Binding::default(), run.now());
    eval.moving = Some(moving);
    eval
}

impl Eval<'_, '_> {
    /// Runs a member up to its next wait, and returns its new place.
    fn program(&mut self, member: Member) -> Value {
        let agent = &self.model[member.agent];
        let pc = self
            .run
            .state(self.run.now())
            .get(self.model.own_cell(member, agent.pc));
        let Some(mut at) = agent.flow.entries.get(pc as usize).copied() else {
            return pc;
        };
        loop {
            let node = &agent.flow.nodes[at.0];
            self.binding = self.model.own_binding(member).and(&node.binding);
            let _ = self.block(&node.body);
            at = match &node.transfer {
                Transfer::Goto(next) => *next,
                Transfer::Branch(condition, then, _) if self.holds(condition) => *then,
                Transfer::Branch(_, _, otherwise) => *otherwise,
                Transfer::Wait(rest) => return *rest,
                Transfer::End => return agent.flow.ended(),
            };
        }
    }

    /// Runs statements, and says whether one of them was a `break`.
    fn block(&mut self, block: &[Stmt]) -> ControlFlow<()> {
        for stmt in block {
            match stmt {
                Stmt::Assign(place, value) => self.assign(place, value),
                Stmt::If(condition, then, otherwise) => {
                    let taken = if self.holds(condition) {
                        then
                    } else {
                        otherwise
                    };
                    self.block(taken)?;
                }
                Stmt::For(binder, filter, body) => self.passes(binder, filter, body),
                Stmt::Break => return ControlFlow::Break(()),
            }
        }
        ControlFlow::Continue(())
    }

    fn passes(&mut self, binder: &Binder, filter: &Expr, body: &[Stmt]) {
        for value in self.model.values(binder.ty) {
            self.binding.push(binder.slot, value);
            let broke = self.holds(filter) && self.block(body).is_break();
            self.binding.pop();
            if broke {
                return;
            }
        }
    }

    fn assign(&mut self, place: &Place, value: &Expr) {
        let model = self.model;
        let value = self.value(value);
        let Some(cell) = self.cell(place) else { return };
        let moving = self.moving.as_mut().expect("statements run in a move");
        let (lo, hi) = model.bounds(model[cell.var].ty);
        let kept = value.clamp(lo, hi);
        if model[cell.var].role == Role::Overflow {
            moving.violate(
                &place.span,
                format!("this exceeds {}, the limit on integers", limits::INTEGER),
            );
        } else if kept != value {
            let element = model.cell_name(cell);
            moving.violate(
                &place.span,
                format!("`{element}` is given {value}, which is outside {lo}..{hi}"),
            );
        }
        match &mut moving.private {
            Some(private) if model[cell.var].role.is_assigned() => {
                private.insert(cell, (kept, place.span.clone()));
            }
            _ => moving.next.set(cell, kept),
        }
    }
}
