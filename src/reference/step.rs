//! One tick of one run.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::eval::Eval;
use super::{Driver, Moment, Run, State, Violation};
use crate::base::error::Span;
use crate::language::model::{
    Binding, Cell, ChoiceId, Expr, Member, Model, Pick, Place, Role, Site, Stmt, TestId, Time, Transfer,
    Value,
};

/// A tick in progress.
pub struct Move<'m> {
    driver: &'m mut dyn Driver,
    tick: Option<Time>,
    next: State,
    /// The moving agent's writes to variables, which only it sees. `None` for the environment.
    private: Option<BTreeMap<Cell, (Value, Span)>>,
    picks: IndexMap<Pick, Value, FxBuildHasher>,
    tests: IndexMap<Site, bool, FxBuildHasher>,
    fault: Option<Violation>,
}

impl<'m> Move<'m> {
    fn new(driver: &'m mut dyn Driver, tick: Option<Time>, next: State) -> Move<'m> {
        Move {
            driver,
            tick,
            next,
            private: None,
            picks: IndexMap::default(),
            tests: IndexMap::default(),
            fault: None,
        }
    }

    pub fn written(&self, cell: Cell) -> Option<Value> {
        match &self.private {
            Some(private) => private.get(&cell).map(|&(value, _)| value),
            None => Some(self.next.get(cell)),
        }
    }

    pub fn fault(&mut self, span: &Span, cause: String) {
        self.fault.get_or_insert(Violation { span: span.clone(), cause });
    }

    pub fn choose(&mut self, model: &Model, choice: ChoiceId, binding: &Binding) -> Value {
        let pick = Pick { tick: self.tick, choice, indices: binding.values(&model[choice].scope) };
        let record = model[choice].record.and_then(|var| model.cell(var, &pick.indices));
        let value = *self.picks.entry(pick).or_insert_with_key(|pick| self.driver.choose(pick));
        record.into_iter().for_each(|cell| self.next.set(cell, value));
        value
    }

    pub fn test(&mut self, model: &Model, run: &Run, test: TestId, binding: &Binding) -> bool {
        let site = Site { time: run.now(), test, indices: binding.values(&model[test].scope) };
        *self.tests.entry(site).or_insert_with_key(|site| self.driver.test(run, site))
    }

    fn eval<'a>(&'a mut self, model: &'a Model, run: &'a Run) -> Eval<'a, 'm> {
        let mut eval = Eval::of_formula(model, run, None, Binding::default(), run.now());
        eval.moving = Some(self);
        eval
    }

    fn finish(self, posted: State) -> Moment {
        let (picks, tests) = (self.picks.into_iter().collect(), self.tests.into_iter().collect());
        Moment { state: self.next, posted, picks, tests, fault: self.fault }
    }
}

pub fn initial(model: &Model, driver: &mut dyn Driver) -> Moment {
    let empty =
        State(model.var_ids().map(|var| Arc::new(vec![model[var].empty; model.cell_count(var)])).collect());
    let nothing =
        Run { moments: vec![Arc::new(Move::new(driver, None, empty.clone()).finish(empty.clone()))] };
    let mut setting_up = Move::new(driver, None, empty.clone());
    let _ = setting_up.eval(model, &nothing).block(&model.setup);
    setting_up.finish(empty)
}

/// The tick that follows `run`. Its tests do not depend on whether the environment moves.
pub fn tick(model: &Model, run: &Run, driver: &mut dyn Driver, with_environment: bool) -> Moment {
    let mut next = run.state(run.now()).clone();
    for var in model.var_ids().filter(|&var| model[var].role.is_fleeting()) {
        next.0[var.0] = run.state(Time(0)).0[var.0].clone();
    }
    let mut moving = Move::new(driver, Some(run.now()), next);
    let mut writers: BTreeMap<Cell, (Member, Value)> = BTreeMap::new();
    for member in model.everyone() {
        moving.private = Some(BTreeMap::new());
        let rest = moving.eval(model, run).program(member);
        moving.next.set(model.own_cell(member, model[member.agent].pc), rest);
        for (cell, (value, span)) in moving.private.take().into_iter().flatten() {
            if let Some((other, _)) =
                writers.insert(cell, (member, value)).filter(|&(_, earlier)| earlier != value)
            {
                let [a, b] = [other, member].map(|writer| model.member_name(writer));
                moving.fault(
                    &span,
                    format!("{a} and {b} write different values to `{}` in one tick", model.cell_name(cell)),
                );
            }
            moving.next.set(cell, value);
        }
    }
    let posted = moving.next.clone();
    if with_environment {
        let _ = moving.eval(model, run).block(&model.environment);
    }
    moving.finish(posted)
}

impl Eval<'_, '_> {
    /// Runs a member up to its next wait, and returns its new place.
    fn program(&mut self, member: Member) -> Value {
        let agent = &self.model[member.agent];
        let pc = self.run.state(self.run.now()).get(self.model.own_cell(member, agent.pc));
        let Some(mut at) = agent.flow.entries.get(pc as usize).copied() else { return pc };
        loop {
            let node = &agent.flow.nodes[at.0];
            self.binding = self.model.own_binding(member).and(&node.binding);
            let _ = self.block(&node.body);
            at = match &node.transfer {
                Transfer::Goto(next) => *next,
                Transfer::Branch(condition, then, otherwise) => {
                    *(if self.holds(condition) { then } else { otherwise })
                }
                Transfer::Wait(rest) => return *rest,
                Transfer::End => return agent.flow.ended(),
            };
        }
    }

    fn block(&mut self, block: &[Stmt]) -> ControlFlow<()> {
        for stmt in block {
            match stmt {
                Stmt::Assign(place, value) => self.assign(place, value),
                Stmt::If(condition, then, otherwise) => {
                    let taken = if self.holds(condition) { then } else { otherwise };
                    self.block(taken)?;
                }
                Stmt::For(binder, filter, body) => {
                    let _ = self.model.values(binder.ty).try_for_each(|value| {
                        self.binding.push(binder.slot, value);
                        let flow =
                            if self.holds(filter) { self.block(body) } else { ControlFlow::Continue(()) };
                        self.binding.pop();
                        flow
                    });
                }
                Stmt::Break => return ControlFlow::Break(()),
            }
        }
        ControlFlow::Continue(())
    }

    fn assign(&mut self, place: &Place, value: &Expr) {
        let (model, value) = (self.model, self.value(value));
        let (Some(cell), Some(moving)) = (self.cell(place), &mut self.moving) else { return };
        let (lo, hi) = model.bounds(model[cell.var].ty);
        if value < lo || value > hi {
            moving.fault(
                &place.span,
                format!("`{}` is given {value}, which is outside {lo}..{hi}", model.cell_name(cell)),
            );
        }
        match &mut moving.private {
            Some(private) if model[cell.var].role == Role::Plain => {
                private.insert(cell, (value.clamp(lo, hi), place.span.clone()));
            }
            _ => moving.next.set(cell, value.clamp(lo, hi)),
        }
    }
}
