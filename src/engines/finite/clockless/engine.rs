//! One implementation without a clock, as an engine. Its one time, 0, stands for all.
//!
//! The runs are fixed before any test is settled. So settling one changes nothing but its words.

use std::cell::RefCell;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::prover::{Aim, Targets};
use crate::base::error::{Error, Result};
use crate::base::tuning::finite::RECALLED_CHANGES;
use crate::engines::finite::program::PredicateLookup;
use crate::engines::finite::system::System;
use crate::engines::seam::{
    Answers, Certificate, ChoiceTrace, Engine, EngineKind, Evidence, Exact, Extremes, Footprint,
    Opened, Prover, Settler, SiteAnswer, Target, Until, ViolatingRun, Visit, knowledge_tested,
};
use crate::engines::states::structure::LiveVariables;
use crate::language::model::{Binding, Expr, Goal, Knows, Member, Site, Symmetry, TestId, Time};
use crate::reference::{OtherRuns, Run};

pub struct FiniteEngine {
    targets: Targets,
    live: LiveVariables,
    /// The predicates that the system was built with.
    used: FxHashMap<(TestId, Member), Expr>,
    symmetry: Symmetry,
    /// The time at which future operators stop.
    end: Time,
}

impl FiniteEngine {
    /// `system` must be that of the predicates in `used`, and hold what is `live`. Those that are not `installed` must be
    /// exact on it. It fails, showing the run, if the system goes wrong.
    pub fn new(
        system: System,
        live: LiveVariables,
        [used, installed]: [PredicateLookup; 2],
        symmetry: Symmetry,
    ) -> Result<FiniteEngine> {
        let model = system.model().clone();
        let mut answers = Answers::default();
        let mut aims = Vec::new();
        for (test, indices) in system.asked() {
            let time = Time(0);
            let aim = Aim::new(
                &model,
                Site {
                    time,
                    test,
                    indices,
                },
            );
            let target = Targets::of_test(aims.len(), true);
            let installed = installed(test, aim.point.member).cloned().map(Arc::new);
            let exact = match used(test, aim.point.member).filter(|_| installed.is_none()) {
                Some(predicate) => Exact::new(predicate.clone(), target),
                None => Exact::by_definition(model[test].formula.clone(), target),
            };
            answers.insert(aim.site.clone(), SiteAnswer { exact, installed });
            aims.push(aim);
        }
        let askers = aims.iter().map(|aim| (aim.site.test, aim.point.member));
        let used = askers.filter_map(|asker| Some((asker, used(asker.0, asker.1)?.clone())));
        let mut engine = FiniteEngine {
            used: used.collect(),
            targets: Targets {
                system,
                answers,
                aims,
            },
            live,
            symmetry,
            end: Time(0),
        };
        engine.require_sound()?;
        Ok(engine)
    }

    fn require_sound(&mut self) -> Result<()> {
        let model = self.targets.system.model().clone();
        self.targets.system.require_initial()?;
        for position in 0..self.targets.aims.len() {
            let site = &self.targets.aims[position].site;
            let answer = self.targets.answers.get(site);
            if let Some(installed) = answer.and_then(|answer| answer.installed.clone()) {
                let target = Targets::of_test(position, true);
                self.prover().require_in_range(target, &installed)?;
                self.require_of_view(&self.targets.aims[position], &installed)?;
            }
        }
        let Some((run, tick)) = self.targets.system.violating_run() else {
            return Ok(());
        };
        let violation = ViolatingRun {
            run,
            tick,
            span: model[model.agents[0].pc].span.clone(),
            cause: "a run goes wrong",
            in_program: true,
        };
        Err(self.targets.answers.report(&model, &violation))
    }

    /// A `track` moves in every tick, so it may count those that its agent does not notice.
    fn require_of_view(&self, aim: &Aim, predicate: &Expr) -> Result<()> {
        if !predicate.has_track() {
            return Ok(());
        }
        let mut system = self.targets.system.clone();
        let holds = system.truth(predicate, &aim.point.binding)?;
        let asked_here = system.reaches(aim.site.test, &aim.site.indices);
        let is_known = system.knows_that(&[aim.point.member], &holds.or(&asked_here.is(false)))?;
        if !system.fit(&holds.and(&asked_here)).and_not(&is_known).any() {
            return Ok(());
        }
        let name = system.model().site_name(&aim.site);
        let error = Error::input(format!("the predicate for {name} counts ticks"));
        Err(error.help("a `track` must stay as it is when an observation is repeated"))
    }

    /// Gives a test whole views for its examples, if the present observation does not settle it for some member.
    fn choose_views(&mut self) -> Result<()> {
        let mut recalling = Vec::new();
        for position in 0..self.targets.aims.len() {
            let judged = self.targets.judged(Targets::of_test(position, true))?;
            let Aim { site, point, .. } = &self.targets.aims[position];
            let glances = (judged.system).glances(point.member, &judged.reached, &judged.truth)?;
            recalling.extend(glances.is_none().then_some(site.test));
        }
        let Targets { aims, answers, .. } = &mut self.targets;
        for aim in aims
            .iter_mut()
            .filter(|aim| recalling.contains(&aim.site.test))
        {
            aim.point.time = Time(RECALLED_CHANGES);
            aim.recalling = (answers.get(&aim.site)).map(|answer| answer.exact.predicate().clone());
        }
        Ok(())
    }

    /// The system with all that a formula reads.
    fn system_for(&mut self, formula: &Expr) -> Result<System> {
        let mut live = self.live.clone();
        live.add_reads(formula);
        if live != self.live {
            let system = &self.targets.system;
            let model = system.model();
            let used = |test, member| self.used.get(&(test, member));
            self.targets.system = System::build_regardless(model, &used, &live, system.budget())?;
            self.live = live;
        }
        Ok(self.targets.system.clone())
    }
}

/// A site that is being put into words.
struct FiniteVisit<'a> {
    targets: &'a mut Targets,
    target: Target,
}

impl Visit for FiniteVisit<'_> {
    fn open(&mut self) -> Result<Option<Opened<'_>>> {
        Ok(Some(Opened {
            prover: Box::new(&mut *self.targets),
            target: self.target,
        }))
    }
}

/// The finite system as it is seen from one run.
struct SeenFrom<'a> {
    system: RefCell<System>,
    run: &'a Run,
    failure: RefCell<Option<Error>>,
}

impl OtherRuns for SeenFrom<'_> {
    fn end(&self) -> Time {
        self.run.now()
    }

    fn is_known(&self, formula: &Expr, binding: &Binding, time: Time) -> bool {
        let mut system = self.system.borrow_mut();
        let is_known = system.truth(formula, binding).and_then(|truth| {
            let path = system.path_of(self.run)?;
            Ok(truth.get(path[time.index()] as usize))
        });
        is_known.unwrap_or_else(|error| {
            self.failure.replace(Some(error));
            false
        })
    }
}

fn needs_horizon<T>() -> Result<T> {
    Err(Error::internal(
        "a question up to a horizon was asked without a clock",
    ))
}

impl Engine for FiniteEngine {
    fn kind(&self) -> EngineKind {
        EngineKind::States
    }

    fn settle(&mut self, _: Until, settler: &mut dyn Settler) -> Result<()> {
        self.choose_views()?;
        let model = self.targets.system.model().clone();
        let sites = self.targets.answers.sites().cloned().collect_vec();
        for (position, site) in sites.into_iter().enumerate() {
            let tested = knowledge_tested(&model[site.test].formula);
            let mut visit = FiniteVisit {
                targets: &mut self.targets,
                target: Targets::of_test(position, tested.is_none_or(|(_, positive)| positive)),
            };
            if let Some(answer) = settler.settle(&site, &mut visit)? {
                self.targets.answers.insert(site, answer);
            }
        }
        Ok(())
    }

    fn horizon(&self) -> Time {
        Time(0)
    }

    fn answers(&self) -> &Answers {
        &self.targets.answers
    }

    fn symmetry(&self) -> Symmetry {
        self.symmetry
    }

    fn prover(&mut self) -> Box<dyn Prover + '_> {
        Box::new(&mut self.targets)
    }

    fn rests(&mut self) -> Result<bool> {
        Ok(false)
    }

    fn refute(&mut self, site: &Site, predicate: &Expr, test_is: bool) -> Result<Option<Evidence>> {
        let mut prover = self.prover();
        let Some(target) = prover.settled_target(site) else {
            return Ok(None);
        };
        prover.require_in_range(target, predicate)?;
        let is_wrong = if test_is {
            predicate.clone().negated()
        } else {
            predicate.clone()
        };
        let Some(run) = prover.find_run(target, &is_wrong, Some(test_is))? else {
            return Ok(None);
        };
        let twin = prover.find_twin(target, &run)?;
        Ok(Some(Evidence { run, twin }))
    }

    fn set_end(&mut self, end: Time) {
        self.end = end;
    }

    fn falsify(&mut self, _: &Expr, _: &str) -> Result<Option<ChoiceTrace>> {
        needs_horizon()
    }

    fn holds_on(
        &mut self,
        formula: &Expr,
        binding: &Binding,
        time: Time,
        run: &ChoiceTrace,
    ) -> Result<bool> {
        let system = self.system_for(formula)?;
        let model = system.model().clone();
        let run = self.answers().follow(&model, run, time.max(self.end))?;
        let others = SeenFrom {
            system: RefCell::new(system),
            run: &run,
            failure: RefCell::default(),
        };
        let holds = run.satisfies_among(&model, formula, binding, time, &others);
        others.failure.into_inner().map_or(Ok(holds), Err)
    }

    fn find_twin(
        &mut self,
        knows: &Knows,
        binding: &Binding,
        time: Time,
        run: &ChoiceTrace,
    ) -> Result<Option<ChoiceTrace>> {
        let system = self.system_for(&knows.body)?;
        self.targets.twin(system, (knows, binding), time, run)
    }

    fn extremes(&mut self, _: &Goal) -> Result<Extremes> {
        needs_horizon()
    }

    fn certify(&self) -> Result<Option<Certificate>> {
        Ok(None)
    }

    fn obligations(&self) -> Vec<&str> {
        Vec::new()
    }

    fn dimacs(&self, _: usize) -> Result<String> {
        needs_horizon()
    }

    fn footprint(&self) -> Footprint {
        let System { graph, found, .. } = &self.targets.system;
        Footprint {
            gates: 0,
            bytes: graph.bytes() + found.bytes(),
        }
    }
}
