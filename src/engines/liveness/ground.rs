//! Turns a formula of the model into a form. Each part without future becomes a fact, and so does
//! knowledge of the future: an agent knows φ if no run that gives it its view can go on to break φ.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::nnf::{FALSE, Nnf, NnfId, NnfTable, TRUE, constant};
use super::product::possible;
use crate::base::budget::Reservation;
use crate::base::error::{Error, Result};
use crate::base::planted::Planted;
use crate::base::tuning::finite::LABEL_BYTES;
use crate::base::tuning::states::ROW_WORK;
use crate::engines::finite::{Column, System};
use crate::language::model::{Binder, Binding, Expr, Future, Knowing, Member, Quantifier};

/// Makes forms on one system, which it splits as far as their facts need.
pub struct Grounder<'a> {
    pub system: &'a mut System,
    pub forms: NnfTable,
    /// Each outermost `K` about the future that a form wants to be false.
    pub doubts: Vec<Doubt>,
    known: FxHashMap<(&'a Expr, Binding, bool), NnfId>,
    /// For the forms and what is known of them.
    room: Reservation,
}

/// A member may fail to know something of the future.
pub struct Doubt {
    pub member: Member,
    /// The nodes at which it does know.
    pub known: Column,
    /// That the fact is false.
    pub broken: NnfId,
}

impl<'a> Grounder<'a> {
    pub fn new(system: &'a mut System) -> Grounder<'a> {
        Grounder {
            system,
            forms: NnfTable::default(),
            doubts: Vec::new(),
            known: FxHashMap::default(),
            room: Reservation::default(),
        }
    }

    /// That every fairness condition of the model is met.
    pub fn fairness(&mut self, conditions: impl IntoIterator<Item = &'a Expr>) -> Result<NnfId> {
        let each = conditions
            .into_iter()
            .map(|condition| self.form(condition, &Binding::default(), true));
        let each: Vec<_> = each.try_collect()?;
        Ok(self.forms.join(true, each))
    }

    /// That no announcement ever ends the run.
    pub fn goes_on(&mut self) -> Result<NnfId> {
        let has_ended = self.system.model().has_ended().unwrap_or(Expr::FALSE);
        let ended = self.system.truth(&has_ended, &Binding::default())?;
        Ok(self.never(&ended))
    }

    /// That the run passes none of these nodes.
    pub fn never(&mut self, nodes: &Column) -> NnfId {
        let elsewhere = self.forms.fact(nodes.is(false));
        self.forms.add(Nnf::Release(FALSE, elsewhere))
    }

    /// The nodes at which a run can go on so that it meets a form.
    pub fn possible(&mut self, form: NnfId) -> Result<Column> {
        possible(self.system, &mut self.forms, form)
    }

    /// That `expr` has the value `wanted`.
    pub fn form(&mut self, expr: &'a Expr, binding: &Binding, wanted: bool) -> Result<NnfId> {
        let key = (expr, binding.clone(), wanted);
        if let Some(&known) = self.known.get(&key) {
            return Ok(known);
        }
        let form = if expr.has_future() {
            self.with_future(expr, binding, wanted)?
        } else {
            let truth = self.system.truth(expr, binding)?;
            self.forms.fact(truth.is(wanted))
        };
        self.system.budget().spend(1, ROW_WORK)?;
        let bytes = self.forms.bytes() + self.known.len() * LABEL_BYTES;
        self.system.budget().resize(&mut self.room, bytes)?;
        self.known.insert(key, form);
        Ok(form)
    }

    fn with_future(&mut self, expr: &'a Expr, binding: &Binding, wanted: bool) -> Result<NnfId> {
        let model = self.system.model().clone();
        match expr {
            Expr::Not(inner) => self.form(inner, binding, !wanted),
            Expr::And(parts) => self.junction(wanted, parts, binding, wanted),
            Expr::Or(parts) => self.junction(!wanted, parts, binding, wanted),
            Expr::Iff(a, b) => {
                let mut cases = Vec::new();
                for first in [true, false] {
                    let both = [
                        self.form(a, binding, first)?,
                        self.form(b, binding, first == wanted)?,
                    ];
                    cases.push(self.forms.join(true, both));
                }
                Ok(self.forms.join(false, cases))
            }
            Expr::Over {
                quantifier,
                binder,
                filter,
                body,
            } => {
                let is_all = (*quantifier == Quantifier::Forall) == wanted;
                let mut cases = Vec::new();
                for value in model.values(binder.ty) {
                    let inner = binding.with(binder.slot, value);
                    let guard = self.form(filter, &inner, !is_all)?;
                    cases.push(self.guarded(!is_all, guard, body, &inner, wanted)?);
                }
                Ok(self.forms.join(is_all, cases))
            }
            Expr::Let {
                binder,
                value,
                body,
            } => self.fixed(binder, value, body, binding, wanted),
            Expr::Future(Future::Possibly, _, goal) => {
                let possible = still_possible(self.system, goal, binding)?;
                Ok(self.forms.fact(possible.is(wanted)))
            }
            Expr::Knows(_) | Expr::Group(_) => {
                let outer = self.doubts.len();
                let known = self.knowledge(expr, binding)?;
                self.doubts.truncate(outer);
                if let Expr::Knows(knows) = expr
                    && knows.mode == Knowing::That
                    && !wanted
                {
                    let broken = self.form(&knows.body, binding, false)?;
                    self.doubts.push(Doubt {
                        member: self.system.knower(knows, binding),
                        known: known.clone(),
                        broken,
                    });
                }
                Ok(self.forms.fact(known.is(wanted)))
            }
            _ => self.temporal(expr, binding, wanted),
        }
    }

    /// Parts after one that settles the whole are left alone, since they may name a member that does not exist.
    fn junction(
        &mut self,
        is_all: bool,
        parts: &'a [Expr],
        binding: &Binding,
        wanted: bool,
    ) -> Result<NnfId> {
        parts.iter().try_fold(constant(is_all), |so_far, part| {
            self.guarded(is_all, so_far, part, binding, wanted)
        })
    }

    /// The conjunction or disjunction of `guard` and a formula, which is looked at only if it can matter.
    fn guarded(
        &mut self,
        is_all: bool,
        guard: NnfId,
        expr: &'a Expr,
        binding: &Binding,
        wanted: bool,
    ) -> Result<NnfId> {
        if guard == constant(!is_all) {
            return Ok(guard);
        }
        let form = self.form(expr, binding, wanted)?;
        Ok(self.forms.join(is_all, [guard, form]))
    }

    /// A `let`, with a case for each value that some node gives it.
    fn fixed(
        &mut self,
        binder: &Binder,
        value: &Expr,
        body: &'a Expr,
        binding: &Binding,
        wanted: bool,
    ) -> Result<NnfId> {
        let values = self.system.values(value, binding)?;
        let values = (0..self.system.nodes())
            .map(|node| values.get(node))
            .collect_vec();
        let mut cases = Vec::new();
        for &case in values.iter().unique().sorted() {
            self.system.budget().spend(values.len(), 1)?;
            let guard = self
                .forms
                .fact(values.iter().map(|&value| value == case).collect());
            cases.push(self.guarded(
                true,
                guard,
                body,
                &binding.with(binder.slot, case),
                wanted,
            )?);
        }
        Ok(self.forms.join(false, cases))
    }

    /// An operator of the past or the future.
    fn temporal(&mut self, expr: &'a Expr, binding: &Binding, wanted: bool) -> Result<NnfId> {
        let model = self.system.model().clone();
        let mut part = |part| self.form(part, binding, wanted);
        // A negation turns each operator into its counterpart.
        let until = |held, goal| {
            if wanted {
                Nnf::Until(held, goal)
            } else {
                Nnf::Release(held, goal)
            }
        };
        let since = |held, start| {
            if wanted {
                Nnf::Since(held, start)
            } else {
                Nnf::BackTo(held, start)
            }
        };
        let before = |form| Nnf::Before {
            form,
            at_start: !wanted,
        };
        let form = match expr {
            Expr::Until(held, goal, _) => until(part(held)?, part(goal)?),
            Expr::Future(Future::Eventually, _, goal) => until(constant(wanted), part(goal)?),
            Expr::Future(Future::Always, _, held) if wanted => Nnf::Release(FALSE, part(held)?),
            Expr::Future(Future::Always, _, held) => Nnf::Until(TRUE, part(held)?),
            Expr::Since(held, start) => since(part(held)?, part(start)?),
            Expr::Once(start) => since(constant(wanted), part(start)?),
            Expr::Prev(inner) => before(part(inner)?),
            Expr::Future(Future::Next(ticks), _, inner) => {
                let inner = part(inner)?;
                return Ok((0..*ticks).fold(inner, |form, _| self.forms.add(Nnf::Next(form))));
            }
            Expr::Ago(inner, ticks) => {
                let inner = part(inner)?;
                return Ok(
                    (0..ticks.ticks(&model)).fold(inner, |form, _| self.forms.add(before(form)))
                );
            }
            Expr::Lately(inner, ticks) => {
                let inner = part(inner)?;
                let one_more = |lately, _| {
                    let earlier = self.forms.add(before(lately));
                    self.forms.join(!wanted, [inner, earlier])
                };
                return Ok((0..ticks.ticks(&model)).fold(constant(!wanted), one_more));
            }
            _ => {
                return Err(Error::internal(
                    "the future stands where the checker allows none",
                ));
            }
        };
        Ok(self.forms.add(form))
    }

    fn knowledge(&mut self, expr: &'a Expr, binding: &Binding) -> Result<Column> {
        match expr {
            Expr::Knows(knows) => {
                let knower = [self.system.knower(knows, binding)];
                let sure = self.certain(&knows.body, binding, true)?;
                let knows_that = self.system.knows_that(&knower, &sure)?;
                if knows.mode == Knowing::That {
                    return Ok(knows_that);
                }
                let sure_not = self.certain(&knows.body, binding, false)?;
                let knows_that_not = self.system.knows_that(&knower, &sure_not)?;
                Ok(knows_that_not.or(&self.system.fit(&knows_that)))
            }
            Expr::Group(group) => {
                let sure = self.certain(&group.body, binding, true)?;
                self.system.group_knows(group, binding, &sure)
            }
            _ => Err(Error::internal(
                "a formula that is not about knowledge was taken for one",
            )),
        }
    }

    /// The nodes at which a formula has the value `wanted` however the run goes on.
    fn certain(&mut self, expr: &'a Expr, binding: &Binding, wanted: bool) -> Result<Column> {
        let broken = self.form(expr, binding, !wanted)?;
        Ok(self.possible(broken)?.is(false))
    }
}

/// The nodes from which a run can go on fairly, and with no end, so that it meets `goal` at some time.
fn still_possible(system: &mut System, goal: &Expr, binding: &Binding) -> Result<Column> {
    let model = system.model().clone();
    let mut grounder = Grounder::new(system);
    let goal = grounder.form(goal, binding, true)?;
    let mut parts = vec![
        grounder.forms.add(Nnf::Until(TRUE, goal)),
        grounder.goes_on()?,
    ];
    if !Planted::UnfairPossibility.is_planted() {
        parts.push(grounder.fairness(&model.fairness)?);
    }
    let whole = grounder.forms.join(true, parts);
    grounder.possible(whole)
}
