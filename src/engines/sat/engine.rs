//! The SAT engine as synthesis and analysis see it.

use std::sync::Arc;

use itertools::Itertools;

use super::bounds;
use super::circuit::{Assignment, Lit, dimacs};
use super::knowledge::Knowledge;
use super::ledger::plainest;
use super::prover::SatProver;
use super::sorting::sorted_runs;
use super::store::Store;
use super::target::{Mode, TargetGates};
use super::twins::TwinSearch;
use super::unroll::Unrolling;
use super::visit::Visitor;
use crate::base::effort::Effort;
use crate::base::error::{Error, Result};
use crate::engines::seam::{
    Answers, Certificate, ChoiceTrace, Engine, EngineKind, Evidence, Extremes, Footprint, Learner,
    Prover, Settler, Until, knowledge_tested,
};
use crate::engines::symbolic::RuntimeCheck;
use crate::language::model::{Binding, Expr, Goal, Knows, Model, Site, Symmetry, Time};

pub struct SatEngine {
    /// Unrolled one tick past the horizon, so that the tests at the horizon are made.
    system: Unrolling,
    knowledge: Knowledge,
    /// What may go wrong in the tick at the horizon. It is no violation unless time goes on.
    late: Vec<RuntimeCheck>,
    rests: Option<bool>,
}

impl SatEngine {
    /// The engine at time 0. `learner` finds the predicates for knowledge inside formulas.
    pub fn new(
        model: Arc<Model>,
        symmetry: Symmetry,
        learner: Arc<dyn Learner>,
        effort: Arc<Effort>,
    ) -> Result<SatEngine> {
        let mut system = Unrolling::new(model)?;
        let mut store = Store::new(effort);
        while let Some(span) = system.assume_next_initially()? {
            if store.ledger.find(&system, &[])?.is_none() {
                let error = span.error("no initial state meets this condition");
                return Err(error.help(
                    "check it against the variables' initial values; `= any` leaves one free",
                ));
            }
        }
        store.rule_out(&mut system, |_| true)?;
        let mut knowledge = Knowledge::new(store, symmetry, learner);
        knowledge.is_as_written = true;
        Ok(SatEngine {
            system,
            knowledge,
            late: Vec::new(),
            rests: None,
        })
    }

    fn twin(&mut self, gates: TargetGates, run: &Assignment) -> Result<Option<ChoiceTrace>> {
        let mut search = TwinSearch::new(gates, "a counterexample".to_owned(), None);
        let twin = search.telling_twin(&mut self.system, &self.knowledge.store.ledger, run)?;
        Ok(twin.map(|twin| self.system.trace(&twin)))
    }
}

/// Whether no run changes in the last tick built, or goes wrong in it, or could change later.
fn is_at_rest(
    system: &mut Unrolling,
    knowledge: &mut Knowledge,
    late: &[RuntimeCheck],
) -> Result<bool> {
    let Some(tick) = system.now().previous() else {
        return Ok(false);
    };
    let goes_wrong = system.circuit_mut().any(
        &late
            .iter()
            .map(|runtime_check| runtime_check.when)
            .collect_vec(),
    );
    let restless = system.restless(tick);
    let restless = system.circuit_mut().or(restless, goes_wrong);
    let meaning = || format!("every run is at rest at time {tick}");
    let singled_out = knowledge.singled_out(system);
    let sorted = sorted_runs(system, &singled_out, &[restless]);
    let ledger = &mut knowledge.store.ledger;
    Ok(ledger
        .refute(system, &[restless, sorted], meaning)?
        .is_none())
}

impl Engine for SatEngine {
    fn kind(&self) -> EngineKind {
        EngineKind::Sat
    }

    fn settle(&mut self, until: Until, settler: &mut dyn Settler) -> Result<()> {
        let mut visitor = Visitor::new(&mut self.knowledge, settler);
        for time in self.system.now().through(until.last) {
            self.system
                .restore_runtime_checks(std::mem::take(&mut self.late));
            visitor.advance(&mut self.system, time == until.last)?;
            if time == until.last {
                self.late = self.system.take_runtime_checks(|runtime_check| {
                    runtime_check.in_program && runtime_check.tick == Some(time)
                });
            }
            let knowledge = visitor.knowledge();
            let singled_out = knowledge.singled_out(&self.system);
            let due = self.system.take_runtime_checks(|_| true);
            knowledge.store.pass(&mut self.system, &due, &singled_out)?;
            self.rests = None;
            if until.or_rest
                && *self
                    .rests
                    .insert(is_at_rest(&mut self.system, knowledge, &self.late)?)
            {
                break;
            }
        }
        self.set_end(self.horizon());
        Ok(())
    }

    fn horizon(&self) -> Time {
        self.system.now().previous().unwrap_or_default()
    }

    fn answers(&self) -> &Answers {
        self.knowledge.store.answers()
    }

    fn symmetry(&self) -> Symmetry {
        self.knowledge.symmetry()
    }

    fn prover(&mut self) -> Box<dyn Prover + '_> {
        Box::new(SatProver::new(
            &mut self.system,
            &mut self.knowledge.store,
            None,
        ))
    }

    fn rests(&mut self) -> Result<bool> {
        if self.rests.is_none() {
            self.rests = Some(is_at_rest(
                &mut self.system,
                &mut self.knowledge,
                &self.late,
            )?);
        }
        Ok(self.rests == Some(true))
    }

    fn refute(&mut self, site: &Site, predicate: &Expr, test_is: bool) -> Result<Option<Evidence>> {
        let model = self.system.model().clone();
        let store = &mut self.knowledge.store;
        let target = store
            .targets_at(site)
            .ok_or_else(|| Error::internal("a site is not settled"))?
            .narrowed;
        let TargetGates {
            care: reached,
            fact: test,
            ..
        } = store.get(target).gates;
        let canonical = store.sorting(&mut self.system, target, predicate).runs;
        let claimed =
            self.system
                .claim(predicate, &model.site_binding(site), site.time, reached)?;
        self.knowledge.store.rule_out(&mut self.system, |_| true)?;
        let differs = self
            .system
            .circuit_mut()
            .and(test.is(test_is), claimed.is(!test_is));
        let direction = if test_is { "Weaken" } else { "Strengthen" };
        let meaning = || format!("{}: a claim need not {direction}", model.site_name(site));
        let sought = [reached, differs, canonical];
        let Some(mut run) = self
            .knowledge
            .store
            .ledger
            .refute(&self.system, &sought, meaning)?
        else {
            return Ok(None);
        };
        let mut kept = vec![reached, differs];
        let gates = self.knowledge.test_gates(&mut self.system, site, reached)?;
        let is_ignorant =
            knowledge_tested(&model[site.test].formula).is_some_and(|(_, knows)| knows != test_is);
        // Ignorance of a fact that is true explains more than ignorance of one that is false.
        if is_ignorant && gates.mode == Mode::That {
            kept.push(gates.fact);
            run = self
                .knowledge
                .store
                .ledger
                .find(&self.system, &kept)?
                .unwrap_or(run);
        }
        let run = plainest(&self.system, &run, &kept);
        let twin = if is_ignorant {
            self.twin(gates, &run)?
        } else {
            None
        };
        Ok(Some(Evidence {
            run: self.system.trace(&run),
            twin,
        }))
    }

    fn set_end(&mut self, end: Time) {
        if self.system.end() != end {
            self.system.set_end(end);
            self.knowledge.forget_the_future();
        }
    }

    fn falsify(&mut self, formula: &Expr, name: &str) -> Result<Option<ChoiceTrace>> {
        let holds = self.knowledge.checked_formula(
            &mut self.system,
            formula,
            &Binding::default(),
            Time(0),
        )?;
        let singled_out = self.knowledge.singled_out_with(&self.system, formula);
        let sorted = sorted_runs(&mut self.system, &singled_out, &[holds]);
        let meaning = || format!("specification {name} is met");
        let ledger = &mut self.knowledge.store.ledger;
        let run = ledger.refute(&self.system, &[!holds, sorted], meaning)?;
        Ok(run.map(|run| self.system.trace(&plainest(&self.system, &run, &[holds]))))
    }

    fn holds_on(
        &mut self,
        formula: &Expr,
        binding: &Binding,
        time: Time,
        run: &ChoiceTrace,
    ) -> Result<bool> {
        // This is a part of a formula, without the guards that keep its indices in range.
        let holds = self
            .system
            .formula(&mut self.knowledge, formula, binding, time)?;
        Ok(self
            .system
            .circuit()
            .value(holds, &self.system.assignment(run)))
    }

    fn find_twin(
        &mut self,
        knows: &Knows,
        binding: &Binding,
        time: Time,
        run: &ChoiceTrace,
    ) -> Result<Option<ChoiceTrace>> {
        let gates =
            self.knowledge
                .knows_gates(&mut self.system, knows, binding, time, Lit::TRUE)?;
        let run = self.system.assignment(run);
        self.twin(gates, &run)
    }

    fn extremes(&mut self, goal: &Goal) -> Result<Extremes> {
        let horizon = self.horizon();
        bounds::extremes(&mut self.system, &mut self.knowledge, goal, horizon)
    }

    fn certify(&self) -> Result<Option<Certificate>> {
        self.knowledge.store.ledger.certify(&self.system).map(Some)
    }

    fn obligations(&self) -> Vec<&str> {
        self.knowledge
            .store
            .ledger
            .obligations()
            .iter()
            .map(|obligation| &*obligation.meaning)
            .collect()
    }

    fn dimacs(&self, obligation: usize) -> Result<String> {
        dimacs(
            self.system.circuit(),
            &self.knowledge.store.ledger.obligations()[obligation].lits,
        )
    }

    fn footprint(&self) -> Footprint {
        Footprint {
            gates: self.system.circuit().size(),
            bytes: self.system.footprint(),
        }
    }
}
