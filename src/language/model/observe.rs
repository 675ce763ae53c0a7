//! The check that an agent reads only what it observes.
//!
//! Each member is followed through its reads, skipping those that its indices rule out. If the check
//! passes, every value that the member computes outside `K` is settled by its view.

use std::cell::{Cell as Counter, RefCell};
use std::collections::BTreeSet;
use std::rc::Rc;

use indexmap::IndexMap;
use itertools::Itertools;

use super::observed::{Guards, ObservedExprs};
use super::{
    AgentId, Binder, Binding, Expr, Knows, Member, Model, NodeId, Place, Quantifier, Role, Stmt,
    TestId, Transfer, Value, VarId,
};
use crate::base::error::{Error, ErrorKind, Errors, Result};
use crate::base::limits;

/// Checks every read that a member of `agent` can get to, its tests included.
pub fn check_program(model: &Model, agent: AgentId) -> Result<()> {
    let work = Counter::new(0);
    let mut errors = Errors::default();
    for member in model.members(agent) {
        let reader = ReadChecker::new(model, member, &work);
        errors.note(reader.finish(reader.program()));
    }
    errors.into_result()
}

/// Checks every read in the steps on receipt of `agent`. `written` is what any agent's steps assign to.
pub fn check_receipt(
    model: &Model,
    agent: AgentId,
    steps: &[Stmt],
    written: &BTreeSet<VarId>,
) -> Result<()> {
    let work = Counter::new(0);
    model.members(agent).try_for_each(|member| {
        let reader = ReadChecker {
            written_on_receipt: Some(written),
            ..ReadChecker::new(model, member, &work)
        };
        let spot = Spot {
            written: Rc::new(written.clone()),
            ..Spot::at(model.own_binding(member))
        };
        reader.finish(reader.block(steps, &spot))
    })
}

/// Checks that a predicate for a test reads only what one member, or else each member, observes.
pub fn check_predicate(
    model: &Model,
    test: TestId,
    only: Option<Value>,
    predicate: &Expr,
) -> Result<()> {
    let test = &model[test];
    let guarded = test.given.clone().select(predicate.clone(), Expr::FALSE);
    let loops = &test.scope[usize::from(model[test.agent].me.is_some())..];
    let mentioned = loops.iter().filter(|binder| guarded.mentions(binder.slot));
    let close =
        |body, binder: &Binder| Expr::over(Quantifier::Forall, binder.clone(), Expr::TRUE, body);
    let closed = mentioned.rfold(guarded.clone(), close);

    let work = Counter::new(0);
    let mut members = model
        .members(test.agent)
        .filter(|member| only.is_none_or(|only| only == member.index));
    members.try_for_each(|member| {
        ReadChecker::new(model, member, &work).expr(&closed, &Spot::at(model.own_binding(member)))
    })
}

/// Checks that `member` observes all that `expr` reads under `binding`.
pub fn check_reads(model: &Model, member: Member, binding: &Binding, expr: &Expr) -> Result<()> {
    ReadChecker::new(model, member, &Counter::new(0)).expr(expr, &Spot::at(binding.clone()))
}

/// What is known at one point of a program or formula.
#[derive(Clone)]
struct Spot {
    binding: Binding,
    /// True at the start of the tick. They are kept only for a member that sees expressions.
    guards: Guards,
    /// The variables that the member may have written so far in the tick.
    written: Rc<BTreeSet<VarId>>,
}

impl Spot {
    fn at(binding: Binding) -> Spot {
        Spot {
            binding,
            guards: Guards::new(),
            written: Rc::default(),
        }
    }

    fn with(&self, binding: Binding) -> Spot {
        Spot {
            binding,
            ..self.clone()
        }
    }

    /// The same inside a test or `old`, where the member's own writes do not show.
    fn at_tick_start(&self) -> Spot {
        Spot {
            written: Rc::default(),
            ..self.clone()
        }
    }

    /// The same once these statements may have run.
    fn after(&self, stmts: &[Stmt]) -> Spot {
        let written = stmts
            .iter()
            .flat_map(Stmt::assigned)
            .chain(self.written.iter().copied());
        Spot {
            written: Rc::new(written.collect()),
            ..self.clone()
        }
    }

    fn is_as_at_tick_start(&self, expr: &Expr) -> bool {
        expr.present_reads()
            .iter()
            .all(|place| !self.written.contains(&place.var))
    }
}

/// Follows one member through its reads.
struct ReadChecker<'a> {
    model: &'a Model,
    member: Member,
    observed: ObservedExprs<'a>,
    work: &'a Counter<u64>,
    /// In a step on receipt, what any such step assigns to. It sees the agent's inboxes even if they are hidden.
    written_on_receipt: Option<&'a BTreeSet<VarId>>,
    /// What the statements so far read and must not.
    errors: RefCell<Errors>,
}

impl<'a> ReadChecker<'a> {
    fn new(model: &'a Model, member: Member, work: &'a Counter<u64>) -> Self {
        ReadChecker {
            model,
            member,
            observed: ObservedExprs::of(model, member),
            work,
            written_on_receipt: None,
            errors: RefCell::default(),
        }
    }

    /// The mistakes in all the statements, with that of `last`.
    fn finish(&self, last: Result<()>) -> Result<()> {
        let mut errors = self.errors.take();
        errors.note(last);
        errors.into_result()
    }

    /// Checks an expression of a statement. A mistake in it is noted, so that the rest is checked too.
    fn operand(&self, expr: &Expr, spot: &Spot) -> Result<()> {
        match self.expr(expr, spot) {
            Err(error) if error.kind() == ErrorKind::Input => self.errors.borrow_mut().add(error),
            other => other?,
        }
        Ok(())
    }

    fn program(&self) -> Result<()> {
        let flow = &self.model[self.member.agent].flow;
        let written = flow
            .assigned_before()
            .into_iter()
            .map(Rc::new)
            .collect_vec();
        for (at, guards) in self.reachable_nodes(&written) {
            let node = &flow.nodes[at];
            let spot = Spot {
                guards,
                written: written[at].clone(),
                ..self.start_of(NodeId(at))
            };
            self.block(&node.body, &spot)?;
            if let Transfer::Branch(condition, ..) = &node.transfer {
                self.operand(condition, &spot.after(&node.body))?;
            }
        }
        Ok(())
    }

    fn start_of(&self, node: NodeId) -> Spot {
        let node = &self.model[self.member.agent].flow.nodes[node.0];
        Spot::at(self.model.own_binding(self.member).and(&node.binding))
    }

    /// The nodes that the member can get to, each with the guards on every way there within a tick.
    fn reachable_nodes(&self, written: &[Rc<BTreeSet<VarId>>]) -> IndexMap<usize, Guards> {
        let flow = &self.model[self.member.agent].flow;
        let mut reached: IndexMap<usize, Guards> = IndexMap::new();
        let mut pending = vec![(flow.entries[0], Guards::new())];
        while let Some((at, mut guards)) = pending.pop() {
            if let Some(earlier) = reached.get(&at.0) {
                if earlier.iter().all(|guard| guards.contains(guard)) {
                    continue;
                }
                guards.retain(|guard| earlier.contains(guard));
            }
            reached.insert(at.0, guards.clone());
            let start = Spot {
                guards,
                written: written[at.0].clone(),
                ..self.start_of(at)
            };
            let spot = start.after(&flow.nodes[at.0].body);
            match &flow.nodes[at.0].transfer {
                Transfer::Goto(next) => pending.push((*next, spot.guards)),
                Transfer::Wait(rest) => pending.push((flow.entries[*rest as usize], Guards::new())),
                Transfer::Branch(condition, then, otherwise) => {
                    for (value, next) in [(false, *otherwise), (true, *then)] {
                        pending.extend(
                            self.assuming(condition, value, &spot)
                                .map(|way| (next, way.guards)),
                        );
                    }
                }
                Transfer::End => {}
            }
        }
        reached
    }

    /// What is known once `condition` has turned out as `value`, unless the indices rule that out.
    fn assuming(&self, condition: &Expr, value: bool, spot: &Spot) -> Option<Spot> {
        if condition.fold(self.model, &spot.binding) == Some(Value::from(!value)) {
            return None;
        }
        let mut inner = spot.clone();
        if !self.observed.is_empty() && spot.is_as_at_tick_start(condition) {
            let holding = if value {
                condition.clone()
            } else {
                condition.clone().negated()
            };
            inner
                .guards
                .extend(self.observed.guards(&holding, &spot.binding));
        }
        Some(inner)
    }

    fn block(&self, block: &[Stmt], spot: &Spot) -> Result<()> {
        let mut spot = spot.clone();
        for stmt in block {
            let mut doubtful = false;
            stmt.walk(&mut |stmt| {
                doubtful |= stmt.exprs().into_iter().any(|expr| self.is_doubtful(expr))
            });
            match stmt {
                _ if !doubtful => {}
                Stmt::If(condition, then, otherwise) => {
                    self.operand(condition, &spot)?;
                    for (taken, branch) in [(true, then), (false, otherwise)] {
                        self.assuming(condition, taken, &spot)
                            .map_or(Ok(()), |spot| self.block(branch, &spot))?;
                    }
                }
                Stmt::For(binder, filter, body) => {
                    // A pass sees what the passes before it wrote.
                    self.each(binder, filter, &spot.after(body), |inner| {
                        self.block(body, inner)
                    })?
                }
                Stmt::Assign(..) | Stmt::Break => stmt
                    .exprs()
                    .into_iter()
                    .try_for_each(|expr| self.operand(expr, &spot))?,
            }
            // What has been written matters only to a member that sees expressions.
            if !self.observed.is_empty() {
                spot = spot.after(std::slice::from_ref(stmt));
            }
        }
        Ok(())
    }

    /// Checks a condition, and then `branch` for each value that it can have.
    fn branches(
        &self,
        condition: &Expr,
        spot: &Spot,
        branch: impl Fn(bool, &Spot) -> Result<()>,
    ) -> Result<()> {
        self.expr(condition, spot)?;
        for taken in [true, false] {
            if let Some(inner) = self.assuming(condition, taken, spot) {
                branch(taken, &inner)?;
            }
        }
        Ok(())
    }

    /// Checks a filter for each value of the binder, and `body` where that can pass.
    fn each(
        &self,
        binder: &Binder,
        filter: &Expr,
        spot: &Spot,
        body: impl Fn(&Spot) -> Result<()>,
    ) -> Result<()> {
        self.model.values(binder.ty).try_for_each(|value| {
            let inner = spot.with(spot.binding.with(binder.slot, value));
            self.branches(
                filter,
                &inner,
                |taken, spot| if taken { body(spot) } else { Ok(()) },
            )
        })
    }

    /// Whether `expr` holds a read that its form alone does not show to be allowed.
    fn is_doubtful(&self, expr: &Expr) -> bool {
        self.work.set(self.work.get() + 4);
        match expr {
            Expr::Test(test) => self.is_doubtful(&self.model[*test].formula),
            Expr::Knows(knows) => !self.is_self(knows),
            Expr::Group(_) => true,
            Expr::Read(place) if !self.is_plainly_seen(place) => true,
            _ => expr.parts().into_iter().any(|part| self.is_doubtful(part)),
        }
    }

    fn is_self(&self, knows: &Knows) -> bool {
        let me = self.model[self.member.agent].me.as_ref().map(Binder::expr);
        knows.agent == self.member.agent && knows.index == me
    }

    fn is_plainly_seen(&self, place: &Place) -> bool {
        !self.is_written_on_receipt(place.var) && self.model.plainly_sees(self.member.agent, place)
    }

    fn is_written_on_receipt(&self, var: VarId) -> bool {
        self.written_on_receipt
            .is_some_and(|written| written.contains(&var))
    }

    /// Whether the member sees the value of `expr` as a whole.
    fn is_observed_whole(&self, expr: &Expr, spot: &Spot) -> bool {
        !self.observed.is_empty()
            && spot.is_as_at_tick_start(expr)
            && self.observed.shows(expr, &spot.binding, &spot.guards)
    }

    fn expr(&self, expr: &Expr, spot: &Spot) -> Result<()> {
        if self.work.get() > limits::WORK {
            return Err(
                Error::limit("checking what the agents read takes too many steps")
                    .help("nest fewer loops and quantifiers, or use fewer agents"),
            );
        }
        match expr {
            _ if !self.is_doubtful(expr) || self.is_observed_whole(expr, spot) => Ok(()),
            Expr::Test(test) => {
                let test = &self.model[*test];
                let checked = self.expr(&test.formula, &spot.at_tick_start());
                checked.map_err(|error| error.or_at(&test.span))
            }
            Expr::Old(inner) => self.expr(inner, &spot.at_tick_start()),
            Expr::Knows(_) | Expr::Group(_) => {
                let agent = &self.model[self.member.agent];
                let me = agent.me.as_ref().map_or(&agent.name, |me| &me.name);
                Err(
                    Error::input(format!("`{}` can only test its own knowledge", agent.name))
                        .help(format!("ask what it knows about that: `K[{me}](...)`")),
                )
            }
            Expr::And(parts) => self.junction(parts, true, spot),
            Expr::Or(parts) => self.junction(parts, false, spot),
            Expr::If(condition, a, b) => self.branches(condition, spot, |taken, spot| {
                self.expr(if taken { a } else { b }, spot)
            }),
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
            } => self.each(binder, filter, spot, |inner| self.expr(body, inner)),
            Expr::Such { binder, filter, .. } => self.each(binder, filter, spot, |_| Ok(())),
            Expr::Let {
                binder,
                value,
                body,
            } => {
                self.expr(value, spot)?;
                match value.fold(self.model, &spot.binding) {
                    Some(value) => {
                        self.expr(body, &spot.with(spot.binding.with(binder.slot, value)))
                    }
                    None => self.whatever_the_value(binder, body, spot),
                }
            }
            Expr::Last {
                value,
                when,
                otherwise,
            } => {
                let earlier = Spot {
                    guards: Guards::new(),
                    ..spot.clone()
                };
                self.branches(when, &earlier, |held, spot| {
                    if held { self.expr(value, spot) } else { Ok(()) }
                })?;
                self.expr(otherwise, spot)
            }
            Expr::Track { binder, next, .. } => self.expr(
                next,
                &Spot {
                    guards: Guards::new(),
                    ..spot.with(spot.binding.without(binder.slot))
                },
            ),
            _ if expr.is_past() => {
                let earlier = Spot {
                    guards: Guards::new(),
                    ..spot.clone()
                };
                expr.parts()
                    .into_iter()
                    .try_for_each(|part| self.expr(part, &earlier))
            }
            _ => {
                expr.parts()
                    .into_iter()
                    .try_for_each(|part| self.expr(part, spot))?;
                if let Expr::Read(place) = expr {
                    self.read(place, &spot.binding)
                } else {
                    Ok(())
                }
            }
        }
    }

    /// Checks the body of a `let` whose value depends on the run. An expression that is seen for each
    /// value of an index is recognised only once the name has a value.
    fn whatever_the_value(&self, binder: &Binder, body: &Expr, spot: &Spot) -> Result<()> {
        let open = self.expr(body, &spot.with(spot.binding.without(binder.slot)));
        if open.is_ok() || self.observed.is_empty() {
            return open;
        }
        self.each(binder, &Expr::TRUE, spot, |inner| self.expr(body, inner))
            .or(open)
    }

    /// Checks each part of a conjunction or a disjunction where those before it leave it open.
    fn junction(&self, mut parts: &[Expr], is_and: bool, spot: &Spot) -> Result<()> {
        let mut spot = spot.clone();
        while !parts.is_empty() {
            // `a and b` may be seen as a whole in `a and b and c`.
            let whole = |length: usize| {
                let first = parts[..length].to_vec();
                if is_and {
                    Expr::And(first)
                } else {
                    Expr::Or(first)
                }
            };
            let longest = if self.observed.is_empty() {
                0
            } else {
                parts.len()
            };
            let seen = (2..=longest).rfind(|&length| self.is_observed_whole(&whole(length), &spot));
            if seen.is_none() {
                self.expr(&parts[0], &spot)?;
            }
            let (passed, rest) = parts.split_at(seen.unwrap_or(1));
            for part in passed {
                let Some(onward) = self.assuming(part, is_and, &spot) else {
                    return Ok(());
                };
                spot = onward;
            }
            parts = rest;
        }
        Ok(())
    }

    fn read(&self, place: &Place, binding: &Binding) -> Result<()> {
        let model = self.model;
        let var = &model[place.var];
        let possible = |(&dim, index): (_, &Expr)| match index.fold(model, binding) {
            Some(value) => value..=value,
            None => model.values(dim),
        };
        let elements = var
            .dims
            .iter()
            .zip(&place.indices)
            .map(possible)
            .multi_cartesian_product();
        let cells = elements.filter_map(|indices| model.cell(place.var, &indices));
        let mut counted = cells.inspect(|_| self.work.set(self.work.get() + 16));
        let is_own = |cell| model.owner(cell) == Some(self.member);
        let is_own_message =
            |cell| matches!(var.role, Role::Inbox { .. } | Role::Arrival) && is_own(cell);
        let is_seen = |cell| {
            model.sees(self.member, cell)
                || (self.written_on_receipt.is_some() && is_own_message(cell))
        };
        let is_contested = |cell| self.is_written_on_receipt(place.var) && !is_own(cell);
        let Some(hidden) = counted.find(|&cell| !is_seen(cell) || is_contested(cell)) else {
            return Ok(());
        };
        let reader = model.member_name(self.member);
        if is_seen(hidden) {
            let message = format!(
                "{reader} reads `{}`, which another step on receipt writes",
                model.cell_name(hidden)
            );
            return Err(place
                .span
                .error(message)
                .help("read it in the program, or send it in the message"));
        }
        let message = format!(
            "{reader} reads `{}`, which it does not observe",
            model.cell_name(hidden)
        );
        Err(place.span.error(message).help(self.advice(place.var)))
    }

    fn advice(&self, hidden: VarId) -> String {
        let model = self.model;
        if model[hidden].role == Role::Choice {
            return "under clock semantics an agent does not recall its choices".to_owned();
        }
        let agent = self.member.agent;
        let reads_it = |part: &Expr| matches!(part, Expr::Read(place) if place.var == hidden);
        let mut own = model
            .derived
            .iter()
            .filter(|(var, _)| model[**var].owner == Some(agent));
        match own.find(|(_, derived)| derived.value.contains(&reads_it)) {
            Some((&var, _)) => format!(
                "it sees only `{}`: write that as it stands, and inside `old(...)` once the program has assigned to a part of it",
                model[var].name
            ),
            None => format!(
                "list it under `observes` in agent `{}`, send it in a message, or test what the agent knows of it",
                model[agent].name
            ),
        }
    }
}
