//! The views that have a twin, as gates: a block that leaves the search for twins nothing to do.
//!
//! Where the hidden state remembers d ticks, a twin differs from its run in as many choices, and no few patches
//! serve all runs. But the sets that the views allow may still be few. They make an automaton, which the gates
//! run on the observations of the unrolled system.

use std::collections::BTreeMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::beliefs::{Belief, Beliefs, UNBORN};
use super::system::TransitionSystem;
use crate::base::budget::{Budget, Resource};
use crate::base::error::Result;
use crate::base::tuning::transition::{
    FIRST_TURN, GATE_VISIT_WORK, TURN_GROWTH, TWIN_WORK, advance_for_twins,
};
use crate::engines::sat::circuit::Lit;
use crate::engines::sat::ledger::Ledger;
use crate::engines::sat::unroll::Unrolling;
use crate::engines::seam::{Answers, SiteAnswer, knowledge_tested};
use crate::language::model::{
    Cell, Comparison, Expr, Member, Model, Semantics, Site, TestId, Time, Value,
};

/// What the program has done about each test, with the last predicate going on for ever.
type Predicates = BTreeMap<(TestId, Member), Expr>;

/// The work on one test of one member, from time to time.
#[derive(Default)]
pub struct Twinned {
    /// What the searches for twins have cost. The diagrams may take as much at one site.
    searched: u64,
    /// How often that was not enough, and what the searches must have cost before the next try.
    failures: u32,
    next_try: u64,
    /// The work that the automaton has taken so far.
    invested: u64,
    /// For the gate that says where two predicates differ, whether they do on no run.
    agreements: FxHashMap<Lit, bool>,
    automaton: Option<Automaton>,
}

struct Automaton {
    /// The program that it is of, and the indices of the test.
    made_for: (Predicates, Vec<Value>),
    beliefs: Beliefs,
    /// Each observed bit, by its element and its position.
    observed: Vec<(Cell, usize)>,
    /// For each time so far, the sets that views then allow, each with the runs whose views do.
    layers: Vec<BTreeMap<Belief, Lit>>,
}

impl Twinned {
    /// Is told that settling a site has taken so many spliced twins.
    pub fn note_twins(&mut self, twins: u64) {
        self.searched += twins * TWIN_WORK;
    }

    /// True of the runs on which the agent does not know, unless that is not worth working out yet.
    pub fn block(
        &mut self,
        system: &mut Unrolling,
        answers: &Answers,
        site: &Site,
        ledger: &Ledger,
    ) -> Result<Option<Lit>> {
        self.searched = self.searched.max(advance_for_twins());
        let is_due = self.searched >= FIRST_TURN.max(self.next_try);
        if !is_due || system.model().semantics != Semantics::PerfectRecall {
            return Ok(None);
        }
        let model = system.model().clone();
        let effort = ledger.effort();
        let predicates = self.predicates_before(system, answers, site.time, ledger)?;
        let made_for = predicates.map(|predicates| (predicates, site.indices.clone()));
        let old = self.automaton.take();
        let old = old.filter(|old| Some(&old.made_for) == made_for.as_ref());
        // The searches that it has spared would have grown too. A new predicate means starting again.
        let credit = match old {
            Some(_) => self.invested / TURN_GROWTH,
            None => std::mem::take(&mut self.invested) * TURN_GROWTH,
        };
        let (Some((knows, _)), Some(made_for)) =
            (knowledge_tested(&model[site.test].formula), made_for)
        else {
            return Ok(None);
        };
        let allowance = self.searched + credit;
        let budget = Budget::limited(effort.clone(), Resource::Work, allowance);
        let outcome = budget.attempt(|budget| {
            let knows = Expr::Knows(knows.clone());
            let new = || Automaton::new(&model, made_for, &knows, site, budget);
            let mut automaton = old.map_or_else(new, Ok)?;
            automaton.beliefs.space.sets.budget = budget.clone();
            let block = automaton.ignorance(system, site.time)?;
            Ok((automaton, block, budget.spent()))
        })?;
        let Ok((automaton, block, spent)) = outcome else {
            tracing::debug!(
                "{}: diagrams take more than {allowance} units of work",
                model.site_name(site)
            );
            // Each failure makes it less likely that the sets are few, so the waits grow ever faster.
            self.failures += 1;
            let wait = TURN_GROWTH.saturating_pow(self.failures);
            self.next_try = self.searched.saturating_mul(wait);
            self.invested = 0;
            return effort.spend(budget.spent().min(allowance)).map(|()| None);
        };
        self.automaton = Some(automaton);
        self.invested += spent;
        effort.spend(spent)?;
        Ok(Some(block))
    }

    /// Each predicate also stands for those before it that it equals, since a clock would multiply the sets.
    /// There are none if a member needs two predicates for one test at one time.
    fn predicates_before(
        &mut self,
        system: &mut Unrolling,
        answers: &Answers,
        time: Time,
        ledger: &Ledger,
    ) -> Result<Option<Predicates>> {
        let model = system.model().clone();
        // For each member and test, latest first: the last and the first time of each predicate.
        let mut uses: BTreeMap<_, Vec<(Time, Time, &Expr)>> = BTreeMap::new();
        let earlier = answers
            .sites()
            .take_while(|site| site.time < time)
            .collect_vec();
        for site in earlier.into_iter().rev() {
            let Some(used) = answers.get(site).map(SiteAnswer::used) else {
                continue;
            };
            let stretches = uses.entry((site.test, model.tester(site))).or_default();
            if let Some((_, first, later)) = stretches.last_mut() {
                if *later == used || self.agree(system, site, [later, used], ledger)? {
                    *first = site.time;
                    continue;
                } else if *first == site.time {
                    return Ok(None);
                }
            }
            stretches.push((site.time, site.time, used));
        }
        let joined = |stretches: Vec<(Time, Time, &Expr)>| {
            let lasting = stretches[0].2.clone();
            stretches[1..]
                .iter()
                .fold(lasting, |later, &(last, _, predicate)| {
                    let is_due = Expr::Time.compare(Comparison::Le, Expr::Int(last.value()));
                    is_due.select(predicate.clone(), later)
                })
        };
        let each = uses
            .into_iter()
            .map(|(asker, stretches)| (asker, joined(stretches)));
        Ok(Some(each.collect()))
    }

    fn agree(
        &mut self,
        system: &mut Unrolling,
        site: &Site,
        [a, b]: [&Expr; 2],
        ledger: &Ledger,
    ) -> Result<bool> {
        let binding = system.model().site_binding(site);
        let a = system.trusted(a, &binding, site.time)?;
        let b = system.trusted(b, &binding, site.time)?;
        let differ = system.circuit_mut().xor(a, b);
        Ok(match self.agreements.entry(differ) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(new) => *new.insert(ledger.find(system, &[differ])?.is_none()),
        })
    }
}

impl Automaton {
    fn new(
        model: &Arc<Model>,
        made_for: (Predicates, Vec<Value>),
        knows: &Expr,
        site: &Site,
        budget: &Arc<Budget>,
    ) -> Result<Automaton> {
        let predicates = |test, member| made_for.0.get(&(test, member));
        let watched = [(knows, &model.site_binding(site))];
        let tick = TransitionSystem::new(model, &predicates, &watched, budget)?;
        let beliefs = Beliefs::new(&tick, model.tester(site), tick.watched[0].holds, budget)?;
        let mut places = FxHashMap::default();
        for register in &tick.registers {
            let bits = register.bits.iter().enumerate();
            places.extend(bits.filter_map(|(at, bit)| Some((bit.input, (register.cell?, at)))));
        }
        Ok(Automaton {
            observed: beliefs.observed.iter().map(|input| places[input]).collect(),
            made_for,
            beliefs,
            layers: Vec::new(),
        })
    }

    fn ignorance(&mut self, system: &mut Unrolling, time: Time) -> Result<Lit> {
        for now in Time(self.layers.len() as u32).through(time) {
            self.add_layer(system, now)?;
        }
        let mut knowing = Vec::new();
        for (&belief, &runs) in &self.layers[time.index()] {
            knowing.extend(self.beliefs.allows_condition(belief)?.then_some(runs));
        }
        Ok(!system.circuit_mut().any(&knowing))
    }

    fn add_layer(&mut self, system: &mut Unrolling, now: Time) -> Result<()> {
        let budget = self.beliefs.space.sets.budget.clone();
        let bits = self
            .observed
            .iter()
            .map(|&(cell, at)| system.bits(cell, now)[at])
            .collect_vec();
        let circuit = system.circuit_mut();
        let unborn = BTreeMap::from([(UNBORN, Lit::TRUE)]);
        let mut layer = BTreeMap::new();
        for (&belief, &runs) in self.layers.last().unwrap_or(&unborn) {
            for (seen, next) in self.beliefs.moves(belief)? {
                budget.spend(bits.len() + 2, GATE_VISIT_WORK)?;
                let shown = bits.iter().zip(seen).map(|(bit, &value)| bit.is(value));
                let is_shown = circuit.all(&shown.collect_vec());
                let moving = circuit.and(runs, is_shown);
                let arriving = layer.entry(*next).or_insert(Lit::FALSE);
                *arriving = circuit.or(*arriving, moving);
            }
        }
        self.layers.push(layer);
        Ok(())
    }
}
