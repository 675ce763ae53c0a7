//! Settles one test at one site, as the unrolling reaches it.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::evidence::{self, Asked};
use super::{Journal, Outcome, Outcomes, Plan, Rule, point};
use crate::base::error::Result;
use crate::engines::sat::circuit::Lit;
use crate::engines::sat::knowledge::Knowledge;
use crate::engines::sat::unroll::{Oracle, System};
use crate::language::model::{Binding, Expr, Member, Site, Symmetry, TestId, Time};
use crate::learner::{Candidate, Experience, Growth, Inquiry, Mode, Question, Subject, grow, shorten};
use crate::records::{At, Direction, Entry, Settled, Step};

/// Earlier predicates of a test that are tried before a search.
const REMEMBERED: usize = 2;
/// Tests and members whose solvers are kept between times.
const EXPERIENCED: usize = 64;

/// What carries over from one site to the next.
#[derive(Default)]
pub struct Memory {
    /// For each canonical site, a predicate that serves all its renumberings, or `None` if unreachable.
    orbits: FxHashMap<Site, Option<Arc<Expr>>>,
    /// Latest first, each with the site that it was found for.
    recent: FxHashMap<TestId, Vec<(Expr, Site)>>,
    experience: FxHashMap<(TestId, Member), Experience>,
    /// The short form found for each question.
    shortened: FxHashMap<(Question, Binding, Subject, Time), Candidate>,
    /// What each site has answered. A message sent to many asks its test once for each.
    answers: FxHashMap<Site, Lit>,
}

pub struct Settler<'a> {
    pub knowledge: &'a mut Knowledge,
    pub outcomes: &'a mut Outcomes,
    pub plan: &'a Plan,
    pub journal: &'a mut dyn Journal,
    pub memory: &'a mut Memory,
    /// This is the tick at the horizon, whose effects lie beyond it.
    pub is_last: bool,
}

/// An exact predicate, with how it was come by.
struct Solution {
    candidate: Candidate,
    started_from: Option<String>,
    steps: usize,
}

impl Oracle for Settler<'_> {
    fn test(&mut self, system: &mut System, site: Site, reached: Lit) -> Result<Lit> {
        if let Some(&answer) = self.memory.answers.get(&site) {
            return Ok(answer);
        }
        let (model, symmetry) = (system.model.clone(), self.knowledge.symmetry);
        let orbit = Site {
            indices: symmetry.canonical(&model, &model[site.test].scope, &site.indices),
            ..site.clone()
        };
        let start = self.plan.starts.iter().find(|rule| rule.applies(&model, &site));
        let solved = match self
            .memory
            .orbits
            .get(&orbit)
            .filter(|_| start.is_none_or(|start| start.symmetry() >= symmetry))
        {
            Some(shared) => shared.clone().map(|predicate| (predicate, 0)),
            None => {
                let solved = self.solve(system, &site, reached, start)?;
                let predicate = solved.as_ref().map(|(predicate, _)| predicate.clone());
                if predicate.as_ref().is_none_or(|predicate| Symmetry::of_expr(predicate) >= symmetry) {
                    self.memory.orbits.insert(orbit, predicate);
                }
                solved
            }
        };
        let Some((predicate, iterations)) = solved else { return Ok(Lit::FALSE) };
        let binding = model.site_binding(&site);
        let exact = system.predicate(&predicate, &binding, site.time)?;
        let (used, answer) = match self.plan.installed.iter().find(|rule| rule.applies(&model, &site)) {
            Some(guess) => {
                (guess.predicate.clone(), system.predicate(&guess.predicate, &binding, site.time)?)
            }
            None => (predicate.clone(), exact),
        };
        self.memory.answers.insert(site.clone(), answer);
        self.outcomes.insert(site, Outcome { reached, exact, predicate, used, iterations });
        Ok(answer)
    }
}

impl Settler<'_> {
    /// The exact predicate and the number of candidates checked, unless no run reaches the site.
    fn solve(
        &mut self,
        system: &mut System,
        site: &Site,
        reached: Lit,
        start: Option<&Rule>,
    ) -> Result<Option<(Arc<Expr>, usize)>> {
        let (model, name) = (system.model.clone(), system.model.site_name(site));
        self.journal.working_on(&name);
        if system.refute(&[reached], || format!("{name}: no run reaches the test"))?.is_none() {
            return Ok(None);
        }
        let asked = evidence::asked(system, self.knowledge, site, reached)?;
        evidence::check_faults(system, self.outcomes, |fault| !(self.is_last && fault.in_program))?;
        let mut inquiry = Inquiry::new(asked.question.clone(), name);
        let mut solution = match self.propose(system, &mut inquiry, site, asked.positive)? {
            Some(solution) => solution,
            None => self.search(system, &mut inquiry, site, asked.positive, start.is_none())?,
        };
        if let Some(start) = start {
            solution = self.repair(system, (&mut inquiry, &asked), site, start, solution.candidate)?;
        }
        let Solution { candidate, started_from, steps } = solution;
        let predicate = model.predicate_text(site.test, &candidate.expr);
        tracing::info!("{}: {predicate}", inquiry.name);
        self.journal.record(Entry::Settled(Settled {
            at: At::of(&model, site),
            started_from,
            steps,
            predicate,
        }));
        let recent = self.memory.recent.entry(site.test).or_default();
        recent.retain(|(earlier, _)| *earlier != candidate.expr);
        recent.insert(0, (candidate.expr.clone(), site.clone()));
        recent.truncate(REMEMBERED);
        Ok(Some((Arc::new(candidate.expr), steps + 1)))
    }

    /// The first proposal that is exact as it stands.
    fn propose(
        &mut self,
        system: &mut System,
        inquiry: &mut Inquiry,
        site: &Site,
        positive: bool,
    ) -> Result<Option<Solution>> {
        let model = system.model.clone();
        let given = self.plan.proposals.iter().filter(|rule| rule.applies(&model, site));
        let given = given.map(|rule| ((*rule.predicate).clone(), rule.name.clone()));
        let recent = self.memory.recent.get(&site.test).into_iter().flatten();
        let recent = recent
            .map(|(expr, origin)| (expr.clone(), format!("the predicate for {}", model.site_name(origin))));
        if self.memory.experience.len() > EXPERIENCED {
            self.memory.experience.clear();
        }
        let experience = self.memory.experience.entry((site.test, model.tester(site))).or_default();
        for (expr, origin) in given.chain(recent).unique_by(|(expr, _)| expr.clone()) {
            if let Some(candidate) = Candidate::at(system, &point(&model, site), expr)?
                && inquiry.is_exact_again(system, candidate.lit.is(positive), experience)?
            {
                return Ok(Some(Solution { candidate, started_from: Some(origin), steps: 0 }));
            }
        }
        Ok(None)
    }

    fn subject(&self, system: &System, site: &Site) -> Subject {
        let test = &system.model[site.test];
        Subject { agent: test.agent, scope: test.scope.clone(), symmetry: self.knowledge.symmetry }
    }

    /// Starts from knowing nothing, and adds the cases in which the agent knows.
    fn search(
        &mut self,
        system: &mut System,
        inquiry: &mut Inquiry,
        site: &Site,
        positive: bool,
        is_logged: bool,
    ) -> Result<Solution> {
        let (vocabulary, point) =
            (self.knowledge.vocabulary(self.subject(system, site)), point(&system.model, site));
        let mut steps = 0;
        let grown = grow(
            system,
            inquiry,
            (&vocabulary, &point),
            Candidate::constant(false),
            &mut |system, growth| {
                steps += 1;
                if is_logged { self.log(system, site, growth, positive, steps, None) } else { Ok(()) }
            },
        )?;
        inquiry.confirm(system, grown.lit)?;
        // Two tests of the same knowledge should read as one predicate, or as each other's negation.
        let sibling =
            (inquiry.question.clone(), point.binding.clone(), vocabulary.subject.clone(), site.time);
        let known = match self.memory.shortened.get(&sibling) {
            Some(known) => known.clone(),
            None => shorten(system, (&vocabulary, &point), inquiry.question.care, grown, &inquiry.name)?,
        };
        let candidate = self.memory.shortened.entry(sibling).or_insert(known).clone().is(positive);
        Ok(Solution { candidate, started_from: None, steps })
    }

    /// Strengthens a guess until it is sound, then weakens it until it is complete.
    ///
    /// Both phases aim at the exact predicate, so neither takes away what the other would have to put back.
    fn repair(
        &mut self,
        system: &mut System,
        (inquiry, asked): (&mut Inquiry, &Asked),
        site: &Site,
        start: &Rule,
        exact: Candidate,
    ) -> Result<Solution> {
        let (vocabulary, point) =
            (self.knowledge.vocabulary(self.subject(system, site)), point(&system.model, site));
        let lit = system.predicate(&start.predicate, &point.binding, site.time)?;
        evidence::check_faults(system, self.outcomes, |fault| !fault.in_program)?;
        let (mut candidate, mut steps) = (Candidate { expr: (*start.predicate).clone(), lit }, 0);
        for positive in [false, true] {
            let question =
                Question { fact: exact.lit.is(positive), mode: Mode::Given, ..asked.question.clone() };
            let mut towards = Inquiry::new(question, inquiry.name.clone());
            // Ignorance of a fact that is true explains more than ignorance of one that is false.
            towards.preferred = (asked.question.mode == Mode::That).then_some(asked.question.fact);
            let before = steps;
            let grown = grow(
                system,
                &mut towards,
                (&vocabulary, &point),
                candidate.clone().is(positive),
                &mut |system, growth| {
                    steps += 1;
                    let twin = evidence::informative_twin(system, inquiry, growth.run)?;
                    self.log(system, site, growth, positive, steps, twin)
                },
            )?;
            if steps > before {
                candidate = grown.is(positive);
            }
        }
        inquiry.confirm(system, candidate.lit.is(asked.positive))?;
        let is_kept = steps == 0 && candidate.expr.size() <= exact.expr.size();
        Ok(Solution {
            candidate: if is_kept { candidate } else { exact },
            started_from: Some(start.name.clone()),
            steps,
        })
    }

    /// Logs the growth of the predicate if `positive`, and else of its negation.
    fn log(
        &mut self,
        system: &System,
        site: &Site,
        growth: Growth,
        positive: bool,
        step: usize,
        twin: Option<crate::engines::sat::circuit::Assignment>,
    ) -> Result<()> {
        if !self.journal.wants_steps() {
            return Ok(());
        }
        let [before, after] =
            [growth.before, growth.after].map(|candidate| candidate.clone().is(positive).expr);
        let [candidate, next] = [&before, &after].map(|expr| system.model.predicate_text(site.test, expr));
        let direction = if positive { Direction::Weaken } else { Direction::Strengthen };
        tracing::debug!("{}: {direction:?} to {next}", system.model.site_name(site));
        let expected = [(&before, !positive), (&after, positive)];
        let counterexample =
            evidence::at_site(system, self.outcomes, site, growth.run, twin.as_ref(), &expected)?;
        self.journal.record(Entry::Step(Step {
            at: At::of(&system.model, site),
            step,
            candidate,
            direction,
            counterexample,
            next,
        }));
        Ok(())
    }
}
