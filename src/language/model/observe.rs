//! Who sees what, and the check that an agent reads nothing else.

use std::cell::Cell as Counter;

use itertools::Itertools;

use super::{
    AgentId, Binder, Binding, Cell, Expr, Member, Model, Observation, Place, Role, Selector, Semantics, Stmt,
    TestId, Transfer, Value,
};
use crate::base::error::{Error, Result};
use crate::base::limits;

impl Model {
    /// The elements that a member observes at each time.
    pub fn observed_cells(&self, member: Member) -> Vec<Cell> {
        let cells = self[member.agent].observes.iter().flat_map(|observation| {
            let dims = self[observation.var].dims.iter().zip(&observation.selectors);
            let choices = dims.map(|(&dim, selector)| {
                self.values(dim).filter(|&index| self.selects(member, selector, index)).collect_vec()
            });
            choices.multi_cartesian_product().filter_map(|indices| self.cell(observation.var, &indices))
        });
        cells.sorted().dedup().collect()
    }

    /// The times whose observations make up a view at `time`.
    pub fn recalled_times(&self, time: super::Time) -> impl DoubleEndedIterator<Item = super::Time> + use<> {
        let first = if self.semantics == Semantics::Clock { time } else { super::Time(0) };
        first.through(time)
    }

    fn selects(&self, member: Member, selector: &Selector, index: Value) -> bool {
        match selector {
            Selector::Every => true,
            Selector::Others => index != member.index,
            Selector::Among(slot, filter) => {
                filter.fold(self, &self.own_binding(member).with(*slot, index)) == Some(1)
            }
            Selector::Only(only) => only.fold(self, &self.own_binding(member)) == Some(index),
        }
    }

    fn sees(&self, member: Member, cell: Cell) -> bool {
        let indices = self.indices(cell);
        let covers = |observation: &Observation| {
            observation.selectors.iter().zip(&indices).all(|(s, &index)| self.selects(member, s, index))
        };
        self[member.agent]
            .observes
            .iter()
            .any(|observation| observation.var == cell.var && covers(observation))
    }
}

/// Checks every read that a member of `agent` can get to, its tests included.
pub fn check_program(model: &Model, agent: AgentId) -> Result<()> {
    let (flow, work) = (&model[agent].flow, Counter::new(0));
    for member in model.members(agent) {
        let reader = Reader { model, member, work: &work };
        let (mut pending, mut seen) = (vec![flow.entries[0]], vec![false; flow.nodes.len()]);
        while let Some(at) = pending.pop() {
            if std::mem::replace(&mut seen[at.0], true) {
                continue;
            }
            let node = &flow.nodes[at.0];
            let binding = model.own_binding(member).and(&node.binding);
            reader.block(&node.body, &binding)?;
            match &node.transfer {
                Transfer::Goto(next) => pending.push(*next),
                Transfer::Wait(rest) => pending.push(flow.entries[*rest as usize]),
                Transfer::Branch(condition, then, otherwise) => {
                    reader.expr(condition, &binding)?;
                    let settled = condition.fold(model, &binding);
                    pending.extend(
                        [(0, *otherwise), (1, *then)]
                            .iter()
                            .filter(|(value, _)| settled != Some(1 - value))
                            .map(|way| way.1),
                    );
                }
                Transfer::End => {}
            }
        }
    }
    Ok(())
}

/// Checks that a predicate for a test reads only what one member, or else each member, observes.
pub fn check_predicate(model: &Model, test: TestId, only: Option<Value>, predicate: &Expr) -> Result<()> {
    let (test, work) = (&model[test], Counter::new(0));
    let loops = &test.scope[usize::from(model[test.agent].me.is_some())..];
    let close =
        |body, binder: &Binder| Expr::over(super::Quantifier::Forall, binder.clone(), Expr::TRUE, body);
    let guarded = Expr::And(vec![test.given.clone(), predicate.clone()]);
    let closed =
        loops.iter().rev().filter(|binder| guarded.mentions(binder.slot)).fold(guarded.clone(), close);
    let check = |member| Reader { model, member, work: &work }.expr(&closed, &model.own_binding(member));
    model
        .members(test.agent)
        .filter(|member| only.is_none_or(|only| only == member.index))
        .try_for_each(check)
}

pub fn check_reads(model: &Model, member: Member, binding: &Binding, expr: &Expr) -> Result<()> {
    Reader { model, member, work: &Counter::new(0) }.expr(expr, binding)
}

/// Follows one member through its reads, skipping those that its indices rule out.
struct Reader<'a> {
    model: &'a Model,
    member: Member,
    work: &'a Counter<u64>,
}

impl Reader<'_> {
    fn block(&self, block: &[Stmt], binding: &Binding) -> Result<()> {
        for stmt in block {
            let mut doubtful = false;
            stmt.walk(&mut |stmt| doubtful |= stmt.exprs().into_iter().any(|expr| self.is_doubtful(expr)));
            match stmt {
                _ if !doubtful => {}
                Stmt::If(condition, then, otherwise) => {
                    self.branches(condition, binding, |taken| {
                        self.block(if taken { then } else { otherwise }, binding)
                    })?;
                }
                Stmt::For(binder, filter, body) => {
                    self.each(binder, filter, binding, |inner| self.block(body, inner))?
                }
                _ => stmt.exprs().into_iter().try_for_each(|expr| self.expr(expr, binding))?,
            }
        }
        Ok(())
    }

    fn branches(
        &self,
        condition: &Expr,
        binding: &Binding,
        branch: impl Fn(bool) -> Result<()>,
    ) -> Result<()> {
        self.expr(condition, binding)?;
        let settled = condition.fold(self.model, binding);
        [true, false].into_iter().filter(|&taken| settled != Some(Value::from(!taken))).try_for_each(branch)
    }

    fn each(
        &self,
        binder: &Binder,
        filter: &Expr,
        binding: &Binding,
        body: impl Fn(&Binding) -> Result<()>,
    ) -> Result<()> {
        self.model.values(binder.ty).try_for_each(|value| {
            let inner = binding.with(binder.slot, value);
            self.branches(filter, &inner, |taken| if taken { body(&inner) } else { Ok(()) })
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

    fn is_self(&self, knows: &super::Knows) -> bool {
        let me = self.model[self.member.agent].me.as_ref().map(Binder::expr);
        knows.agent == self.member.agent && knows.index == me
    }

    fn is_plainly_seen(&self, place: &Place) -> bool {
        let covers = |(selector, index): (&Selector, &Expr)| match selector {
            Selector::Every => true,
            Selector::Others | Selector::Among(..) => false,
            Selector::Only(only) => only == index,
        };
        let observations = &self.model[self.member.agent].observes;
        observations.iter().any(|o| o.var == place.var && o.selectors.iter().zip(&place.indices).all(covers))
    }

    fn expr(&self, expr: &Expr, binding: &Binding) -> Result<()> {
        if self.work.get() > limits::WORK {
            return Err(Error::limit("checking what the agents read takes too many steps")
                .help("nest fewer loops and quantifiers, or use fewer agents"));
        }
        match expr {
            _ if !self.is_doubtful(expr) => Ok(()),
            Expr::Test(test) => {
                let test = &self.model[*test];
                self.expr(&test.formula, binding).map_err(|error| error.or_at(&test.span))
            }
            Expr::Knows(_) | Expr::Group(_) => {
                let agent = &self.model[self.member.agent];
                let me = agent.me.as_ref().map_or(&agent.name, |me| &me.name);
                Err(Error::input(format!("`{}` can only test its own knowledge", agent.name))
                    .help(format!("ask what it knows about that: `K[{me}](...)`")))
            }
            Expr::And(parts) | Expr::Or(parts) => {
                let decisive = Some(Value::from(matches!(expr, Expr::Or(_))));
                let mut reached =
                    parts.iter().take_while_inclusive(|part| part.fold(self.model, binding) != decisive);
                reached.try_for_each(|part| self.expr(part, binding))
            }
            Expr::If(condition, a, b) => {
                self.branches(condition, binding, |taken| self.expr(if taken { a } else { b }, binding))
            }
            Expr::Over { binder, filter, body, .. } => {
                self.each(binder, filter, binding, |inner| self.expr(body, inner))
            }
            _ => {
                expr.parts().into_iter().try_for_each(|part| self.expr(part, binding))?;
                if let Expr::Read(place) = expr { self.read(place, binding) } else { Ok(()) }
            }
        }
    }

    fn read(&self, place: &Place, binding: &Binding) -> Result<()> {
        let model = self.model;
        let var = &model[place.var];
        let possible =
            var.dims.iter().zip(&place.indices).map(|(&dim, index)| {
                index.fold(model, binding).map_or(model.values(dim), |value| value..=value)
            });
        let cells = possible.multi_cartesian_product().filter_map(|indices| model.cell(place.var, &indices));
        let mut counted = cells.inspect(|_| self.work.set(self.work.get() + 16));
        let Some(hidden) = counted.find(|&cell| !model.sees(self.member, cell)) else { return Ok(()) };
        let (who, what) = (model.member_name(self.member), model.cell_name(hidden));
        let help = if var.role == Role::Choice {
            "under clock semantics an agent does not recall its choices".to_owned()
        } else {
            format!(
                "list it under `observes` in agent `{}`, send it in a message, or test what the agent knows of it",
                model[self.member.agent].name
            )
        };
        Err(place.span.error(format!("{who} reads `{what}`, which it does not observe")).help(help))
    }
}
