//! The initial state and one tick, on all runs of all sizes. It follows the reference step for step.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::eval::DiagramEval;
use super::passes::PassWrites;
use super::state::{Access, CensusMove, DiagramState, Element, IndexValue, Write, WriteLayer};
use super::system::{DiagramRuns, Trouble};
use crate::base::error::Span;
use crate::language::model::{Agent, AgentId, Expr, Interval, Place, Stmt, Time, Transfer, Value};
use crate::proofs::sizes::census::Diagram;
use crate::proofs::sizes::places::first_span;
use crate::proofs::sizes::refusal::{Covered, Outside};

impl DiagramRuns {
    /// The state at time 0.
    pub(super) fn set_up(&mut self) -> Covered<DiagramState> {
        let model = self.model.clone();
        self.run_block(None, DiagramState::default(), &model.setup)
    }

    /// The tick after the last state: the state once the agents have moved, and once the environment has.
    pub(super) fn tick(&mut self) -> Covered<(DiagramState, DiagramState)> {
        let model = self.model.clone();
        let now = self.now();
        let start = self.states[now.index()].clone();
        let mut posted = (*start).clone();
        posted
            .0
            .retain(|element, _| !model[element.var].role.is_fleeting());
        let moves = self.moved(Some(now), start, true, |eval| {
            let mut writes = PassWrites::new();
            model
                .agent_ids()
                .try_for_each(|agent| eval.programs(agent, &mut writes))?;
            eval.put_together(writes, Trouble::Move);
            Ok(())
        })?;
        posted.apply(&model, &mut self.census.diagrams, moves);
        let next = self.run_block(Some(now), posted.clone(), &model.environment)?;
        Ok((posted, next))
    }

    fn run_block(
        &mut self,
        tick: Option<Time>,
        mut state: DiagramState,
        block: &[Stmt],
    ) -> Covered<DiagramState> {
        let writes = self.moved(tick, Rc::new(state.clone()), false, |eval| {
            eval.block(block).map(drop)
        })?;
        state.apply(&self.model, &mut self.census.diagrams, writes);
        Ok(state)
    }

    /// The writes of a move.
    fn moved(
        &mut self,
        tick: Option<Time>,
        start: Rc<DiagramState>,
        by_agents: bool,
        act: impl FnOnce(&mut DiagramEval) -> Covered<()>,
    ) -> Covered<WriteLayer> {
        let model = self.model.clone();
        let span = self.family_span();
        let mut eval = DiagramEval::new(&model, self, tick.unwrap_or_default(), &span);
        eval.moving = Some(CensusMove {
            tick,
            start,
            layers: vec![WriteLayer::new(0)],
            by_agents,
            accesses: Vec::new(),
        });
        act(&mut eval)?;
        Ok(eval
            .moving
            .and_then(|mut moving| moving.layers.pop())
            .unwrap_or(WriteLayer::new(0)))
    }
}

impl DiagramEval<'_> {
    /// Moves each member of an agent or family, apart from all others.
    fn programs(&mut self, id: AgentId, writes: &mut PassWrites) -> Covered<()> {
        let agent = &self.model[id];
        let Some(me) = &agent.me else {
            return self.apart(0, writes, |eval| eval.program(agent, None));
        };
        let members = match id == self.runs.family.agent {
            true => self.runs.family.indices(0),
            false => agent.indices.clone().map(IndexValue::Value).collect(),
        };
        for own in members {
            self.as_member(me.slot, own, writes, |eval| eval.program(agent, Some(own)))?;
        }
        Ok(())
    }

    /// Runs a member from wherever it may be to its next wait.
    fn program(&mut self, agent: &Agent, own: Option<IndexValue>) -> Covered<()> {
        let pc = Element {
            var: agent.pc,
            indices: own.into_iter().collect(),
        };
        let place = self.held(&pc);
        let mut pending: BTreeMap<usize, Diagram> = BTreeMap::new();
        for (at, entry) in agent.flow.entries.iter().enumerate() {
            let is_there = self.diagrams().equals(place, at as Value);
            self.lead_to(&mut pending, entry.0, is_there);
        }
        while let Some((at, guard)) = pending.pop_first() {
            let node = &agent.flow.nodes[at];
            let outer = self.binding.len();
            self.binding.extend(
                node.binding
                    .entries()
                    .map(|(slot, value)| (slot, IndexValue::Value(value))),
            );
            self.span = node.span.clone();
            self.guard = guard;
            self.block(&node.body)?;
            match &node.transfer {
                Transfer::Goto(next) => self.lead_to(&mut pending, next.0, guard),
                Transfer::Branch(condition, then, otherwise) => {
                    let (if_so, if_not) = self.split(condition)?;
                    self.lead_to(&mut pending, then.0, if_so);
                    self.lead_to(&mut pending, otherwise.0, if_not);
                }
                Transfer::Wait(rest) => self.store_constant(&pc, *rest),
                Transfer::End => self.store_constant(&pc, agent.flow.ended()),
            }
            self.binding.truncate(outer);
        }
        self.guard = Diagram::TRUE;
        Ok(())
    }

    fn lead_to(&mut self, pending: &mut BTreeMap<usize, Diagram>, node: usize, when: Diagram) {
        if when != Diagram::FALSE {
            let reached = pending.entry(node).or_insert(Diagram::FALSE);
            *reached = self.diagrams().or(*reached, when);
        }
    }

    /// The runs that get here on which a condition holds, and those on which it does not.
    fn split(&mut self, condition: &Expr) -> Covered<(Diagram, Diagram)> {
        let holds = self.truth(condition)?;
        let guard = self.guard;
        Ok((
            self.diagrams().and(guard, holds),
            self.diagrams().and_not(guard, holds),
        ))
    }

    /// Runs a block, and returns the runs on which it breaks.
    fn block(&mut self, block: &[Stmt]) -> Covered<Diagram> {
        let entered = self.guard;
        let mut broke = Diagram::FALSE;
        for stmt in block {
            let going = self.diagrams().and_not(entered, broke);
            let breaks = self
                .only_on(going, |eval| eval.stmt(stmt))?
                .unwrap_or(Diagram::FALSE);
            broke = self.diagrams().or(broke, breaks);
        }
        Ok(broke)
    }

    fn block_on(&mut self, guard: Diagram, block: &[Stmt]) -> Covered<Diagram> {
        Ok(self
            .only_on(guard, |eval| eval.block(block))?
            .unwrap_or(Diagram::FALSE))
    }

    fn stmt(&mut self, stmt: &Stmt) -> Covered<Diagram> {
        if let Some(span) = first_span(stmt) {
            self.span = span.clone();
        }
        match stmt {
            Stmt::Assign(place, value) => self.assign(place, value)?,
            Stmt::If(condition, then, otherwise) => {
                let (if_so, if_not) = self.split(condition)?;
                let in_then = self.block_on(if_so, then)?;
                let in_otherwise = self.block_on(if_not, otherwise)?;
                return Ok(self.diagrams().or(in_then, in_otherwise));
            }
            Stmt::For(binder, filter, body) if binder.ty == self.runs.family.ty() => {
                let span = self.span.clone();
                let breaks = self.for_each_member(binder, |eval| eval.pass(filter, body))?;
                if breaks.iter().any(|&broke| broke != Diagram::FALSE) {
                    return Err(Outside::OrderedLoop.at(&span));
                }
            }
            Stmt::For(binder, filter, body) => {
                let mut going = self.guard;
                for index in self.model.values(binder.ty).map(IndexValue::Value) {
                    let pass = |eval: &mut Self| {
                        eval.bound(binder.slot, index, |eval| eval.pass(filter, body))
                    };
                    let broke = self.only_on(going, pass)?.unwrap_or(Diagram::FALSE);
                    going = self.diagrams().and_not(going, broke);
                }
            }
            Stmt::Break => return Ok(self.guard),
        }
        Ok(Diagram::FALSE)
    }

    fn pass(&mut self, filter: &Expr, body: &[Stmt]) -> Covered<Diagram> {
        let (passes, _) = self.split(filter)?;
        self.block_on(passes, body)
    }

    fn assign(&mut self, place: &Place, value: &Expr) -> Covered<()> {
        let value = self.number(value)?;
        self.span = place.span.clone();
        let (lo, hi) = self.model.bounds(self.model[place.var].ty);
        // The range of an observed number may follow from the size, and then holds it at every size.
        let is_open = (Interval { lo, hi }) == Interval::OPEN;
        let value = if is_open {
            self.counted(|census| census.bounded(value))?.into()
        } else {
            value
        };
        let nearly = self.counted(|census| census.clamp(value, lo - 1, hi + 1))?;
        let is_outside = self
            .diagrams()
            .map(nearly, |value| Value::from(value < lo || value > hi));
        self.note_violation(is_outside, &place.span);
        let value = self.diagrams().map(nearly, |value| value.clamp(lo, hi));
        for (element, is_it) in self.elements(place)? {
            self.under(is_it, |eval| {
                eval.store(&element, value, &place.span);
                Ok(())
            })?;
        }
        Ok(())
    }

    fn store_constant(&mut self, element: &Element, value: Value) {
        let value = self.diagrams().leaf(value);
        self.store(element, value, &self.span.clone());
    }

    /// Writes an element on the runs that get here.
    pub fn store(&mut self, element: &Element, value: Diagram, span: &Span) {
        let Some(CensusMove {
            layers, accesses, ..
        }) = &mut self.moving
        else {
            return;
        };
        accesses.push(Access {
            element: element.clone(),
            is_read: false,
            span: span.clone(),
        });
        let write = Write {
            when: self.guard,
            value,
            span: span.clone(),
        };
        if let Some(layer) = layers.last_mut() {
            layer.write(&mut self.runs.census.diagrams, element.clone(), write);
        }
    }
}
