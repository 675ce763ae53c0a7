//! The SAT engine as the learner sees it. Predicates become gates here, and assignments become runs.

use std::collections::BTreeSet;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::circuit::{Assignment, Lit};
use super::clash::ClashSearch;
use super::sampling::sample;
use super::store::{Origin, Store, StoredTarget};
use super::target::{Mode, TargetGates};
use super::twins::{Candidate, Lemmas, TwinSearch};
use super::unroll::Unrolling;
use crate::base::error::Result;
use crate::base::tuning::choice::SEARCH_WORK;
use crate::engines::seam::{
    Answers, ChoiceTrace, Exact, FactId, Point, Prover, Stage, Target, View,
};
use crate::language::model::{Expr, Model, Site, VarId, observe};

pub struct SatProver<'a> {
    system: &'a mut Unrolling,
    store: &'a mut Store,
    /// What earlier times have left for the site under work, if there is one.
    lemmas: Option<&'a mut Lemmas>,
    searches: FxHashMap<Target, TwinSearch>,
    clashes: FxHashMap<Target, ClashSearch>,
}

impl<'a> SatProver<'a> {
    pub fn new(
        system: &'a mut Unrolling,
        store: &'a mut Store,
        lemmas: Option<&'a mut Lemmas>,
    ) -> SatProver<'a> {
        SatProver {
            system,
            store,
            lemmas,
            searches: FxHashMap::default(),
            clashes: FxHashMap::default(),
        }
    }

    /// The value of a predicate at a target's point. `None` if an index might leave its range.
    fn proposal(&mut self, target: Target, predicate: &Expr) -> Result<Option<Lit>> {
        let point = &self.store.get(target).point;
        self.system.proposal(predicate, &point.binding, point.time)
    }

    /// The value of a predicate whose indices are known to stay in range.
    fn value(&mut self, target: Target, predicate: &Expr) -> Result<Lit> {
        let point = &self.store.get(target).point;
        self.system.trusted(predicate, &point.binding, point.time)
    }

    fn candidate(&mut self, target: Target, predicate: &Expr, value: Lit) -> Candidate {
        let canonical = self.store.sorting(self.system, target, predicate).runs;
        Candidate { value, canonical }
    }

    fn solve(&mut self, target: Target, lits: &[Lit]) -> Result<Option<ChoiceTrace>> {
        let search = search_for(&mut self.searches, self.system, self.store, target);
        let run = search.solve(self.system, &self.store.ledger, lits)?;
        Ok(run.map(|run| self.system.trace(&run)))
    }

    /// Literals that are all true on the canonical runs where a candidate differs from the fact.
    fn differing(&mut self, target: Target, candidate: Candidate) -> Vec<Lit> {
        let TargetGates { care, fact, .. } = self.store.get(target).gates;
        let differs = self.system.circuit_mut().xor(candidate.value, fact);
        [care, differs]
            .into_iter()
            .chain(candidate.narrowing())
            .collect()
    }

    /// For a restated target one query decides, since no twin is needed.
    fn equals_restated(
        &mut self,
        target: Target,
        candidate: Candidate,
        stage: Stage,
    ) -> Result<bool> {
        let differs = self.differing(target, candidate);
        if self.store.ledger.find(self.system, &differs)?.is_some() {
            return Ok(false);
        }
        let meaning = match stage {
            Stage::Trial => return Ok(true),
            Stage::Guess | Stage::Grown => "the predicate equals the one proved",
            Stage::Shortened => "shortening keeps the predicate's value",
            Stage::Printed => "the printed predicate equals the one proved",
            Stage::Logged => "the logged predicate is exact",
        };
        let name = self.name(target);
        self.store
            .ledger
            .note(self.system, &differs, || format!("{name}: {meaning}"));
        Ok(true)
    }

    fn equals_knowledge(
        &mut self,
        target: Target,
        candidate: Candidate,
        stage: Stage,
    ) -> Result<bool> {
        let stored = self.store.get(target);
        let is_inner = matches!(stored.origin, Origin::Inner);
        if is_inner && self.store.proved.shows(&stored.gates, candidate.value) {
            return Ok(true);
        }
        let lemmas = self.lemmas.as_deref_mut().filter(|_| stage == Stage::Guess);
        let search = search_for(&mut self.searches, self.system, self.store, target);
        search.is_exact(self.system, &mut self.store.ledger, candidate, lemmas)
    }

    fn assignment(&self, run: &ChoiceTrace) -> Assignment {
        self.system.assignment(run)
    }
}

fn search_for<'s>(
    searches: &'s mut FxHashMap<Target, TwinSearch>,
    system: &mut Unrolling,
    store: &mut Store,
    target: Target,
) -> &'s mut TwinSearch {
    searches.entry(target).or_insert_with(|| {
        let stored = store.get(target);
        let mut gates = stored.gates.clone();
        if stored.is_restated {
            gates.view = system.view(stored.point.member, stored.point.time);
        }
        let search = TwinSearch::new(gates, stored.name(system.model()), stored.preferred);
        if stored.is_restated {
            return search;
        }
        let search = search.with_block(store.get(target).twinned);
        search.with_sorting(store.sorting(system, target, &Expr::TRUE))
    })
}

impl Prover for SatProver<'_> {
    fn model(&self) -> &Arc<Model> {
        self.system.model()
    }

    fn answers(&self) -> &Answers {
        self.store.answers()
    }

    fn settled_target(&self, site: &Site) -> Option<Target> {
        Some(self.store.targets_at(site)?.narrowed)
    }

    fn whole_target(&self, site: &Site) -> Option<Target> {
        Some(self.store.targets_at(site)?.whole)
    }

    fn point(&self, target: Target) -> &Point {
        &self.store.get(target).point
    }

    fn name(&self, target: Target) -> String {
        self.store.get(target).name(self.model())
    }

    fn fact_id(&mut self, target: Target) -> FactId {
        self.store.fact_id(target)
    }

    fn prove(&mut self, target: Target, candidate: &Expr, stage: Stage) -> Result<Option<Exact>> {
        let point = self.point(target);
        if observe::check_reads(self.model(), point.member, &point.binding, candidate).is_err() {
            return Ok(None);
        }
        let Some(lit) = self.proposal(target, candidate)? else {
            return Ok(None);
        };
        let stored = self.store.get(target);
        if stored.is_restated && stored.gates.fact == lit {
            return Ok(Some(Exact::new(candidate.clone(), target)));
        }
        let gates = self.candidate(target, candidate, lit);
        let is_exact = if self.store.get(target).is_restated {
            self.equals_restated(target, gates, stage)?
        } else {
            self.equals_knowledge(target, gates, stage)?
        };
        Ok(is_exact.then(|| Exact::new(candidate.clone(), target)))
    }

    fn restate(&mut self, exact: &Exact) -> Result<Target> {
        let value = self.value(exact.target(), exact.predicate())?;
        let StoredTarget {
            origin,
            point,
            gates,
            preferred,
            singled_out,
            ..
        } = self.store.get(exact.target());
        let preferred = if gates.mode == Mode::That {
            Some(gates.fact)
        } else {
            *preferred
        };
        let restated = StoredTarget::restated(
            origin.clone(),
            point.clone(),
            gates.care,
            value,
            singled_out.clone(),
        );
        Ok(self.store.add(StoredTarget {
            preferred,
            ..restated
        }))
    }

    fn is_in_range(&mut self, target: Target, predicate: &Expr) -> Result<bool> {
        Ok(self.proposal(target, predicate)?.is_some())
    }

    fn require_in_range(&mut self, target: Target, predicate: &Expr) -> Result<()> {
        let point = &self.store.get(target).point;
        self.system
            .predicate(predicate, &point.binding, point.time)?;
        self.store
            .rule_out(self.system, |runtime_check| !runtime_check.in_program)
    }

    fn find_missed(&mut self, target: Target, candidate: &Expr) -> Result<Option<ChoiceTrace>> {
        let value = self.value(target, candidate)?;
        let candidate = self.candidate(target, candidate, value);
        let search = search_for(&mut self.searches, self.system, self.store, target);
        let run = search.missed(self.system, &self.store.ledger, candidate)?;
        Ok(run.map(|run| self.system.trace(&run)))
    }

    fn find_run(
        &mut self,
        target: Target,
        condition: &Expr,
        fact: Option<bool>,
    ) -> Result<Option<ChoiceTrace>> {
        let value = self.value(target, condition)?;
        let condition = self.candidate(target, condition, value);
        let gates = &self.store.get(target).gates;
        let mut lits = vec![gates.care, condition.value];
        lits.extend(fact.map(|value| gates.fact.is(value)));
        lits.extend(condition.narrowing());
        self.solve(target, &lits)
    }

    fn find_difference(&mut self, target: Target, candidate: &Expr) -> Result<Option<ChoiceTrace>> {
        let value = self.value(target, candidate)?;
        let candidate = self.candidate(target, candidate, value);
        let differs = self.differing(target, candidate);
        self.solve(target, &differs)
    }

    fn find_twin(&mut self, target: Target, run: &ChoiceTrace) -> Result<Option<ChoiceTrace>> {
        let run = self.assignment(run);
        let search = search_for(&mut self.searches, self.system, self.store, target);
        let twin = search.telling_twin(self.system, &self.store.ledger, &run)?;
        Ok(twin.map(|twin| self.system.trace(&twin)))
    }

    fn find_clash(
        &mut self,
        target: Target,
        vars: &BTreeSet<VarId>,
    ) -> Result<Option<[ChoiceTrace; 2]>> {
        let name = self.name(target);
        let search = match self.clashes.entry(target) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(slot) => slot.insert(ClashSearch::new(self.system, self.store, target)?),
        };
        let found = search.find(self.system, vars)?;
        if found.is_none() {
            let meaning = || format!("{name}: some of the variables settle the test");
            self.store
                .ledger
                .note(self.system, &search.query(vars), meaning);
        }
        Ok(found.map(|runs| runs.map(|run| self.system.trace(&run))))
    }

    fn fact_on(&mut self, target: Target, run: &ChoiceTrace) -> Result<bool> {
        let gates = &self.store.get(target).gates;
        if gates.mode == Mode::Which {
            // The gate for this fact reads shadow inputs, which a choice trace does not set.
            return Ok(self.find_twin(target, run)?.is_none());
        }
        Ok(self
            .system
            .circuit()
            .value(gates.fact, &self.assignment(run)))
    }

    fn view_on(&mut self, target: Target, run: &ChoiceTrace) -> Result<View> {
        let bits = self.system.view_bits(self.point(target));
        let values = self
            .system
            .circuit()
            .values(bits.lits(), &self.assignment(run));
        Ok(bits.read(|at| values[at]))
    }

    fn sample_views(&mut self, target: Target, most: usize) -> Result<Vec<(View, bool)>> {
        Ok(sample(self.system, self.store.get(target), None, most))
    }

    /// Only SAT needs predicates for knowledge inside a formula, so only their searches count against it.
    fn note_search(&mut self, target: Target, work: u64) -> Result<()> {
        match self.store.get(target).origin {
            Origin::Inner => self.store.ledger.spend(work * SEARCH_WORK),
            Origin::Site(_) => Ok(()),
        }
    }

    fn sample_views_near(
        &mut self,
        target: Target,
        run: &ChoiceTrace,
        most: usize,
    ) -> Result<Vec<(View, bool)>> {
        Ok(sample(
            self.system,
            self.store.get(target),
            Some(&self.assignment(run)),
            most,
        ))
    }
}
