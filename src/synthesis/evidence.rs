//! Turns the solver's assignments into runs that the interpreter has confirmed.

use itertools::Itertools;

use super::{Outcomes, Synthesis};
use crate::base::error::{Error, Result};
use crate::engines::sat::circuit::{Assignment, Lit};
use crate::engines::sat::knowledge::Knowledge;
use crate::engines::sat::unroll::{Fault, System};
use crate::language::model::{Expr, Site, Time};
use crate::learner::{Inquiry, Mode, Question};
use crate::records::{self, At, Counterexample, Direction, Refutation};
use crate::reference::Run;

/// A test as a question about knowledge.
pub struct Asked {
    pub question: Question,
    /// The test is true where the agent knows, rather than where it does not.
    pub positive: bool,
}

pub fn asked(system: &mut System, knowledge: &mut Knowledge, site: &Site, care: Lit) -> Result<Asked> {
    let model = system.model.clone();
    let (formula, binding) = (&model[site.test].formula, model.site_binding(site));
    let (inner, positive) = if let Expr::Not(inner) = formula { (&**inner, false) } else { (formula, true) };
    if let Expr::Knows(knows) = inner {
        return Ok(Asked {
            question: knowledge.question(system, knows, &binding, site.time, care)?,
            positive,
        });
    }
    // Any other test is made of the agent's own knowledge and observations, so its view settles it.
    let fact = system.formula(knowledge, formula, &binding, site.time)?;
    let view = system.view(model.tester(site), site.time);
    Ok(Asked { question: Question { care, fact, mode: Mode::Given, view }, positive: true })
}

/// The run that an assignment stands for, up to `last`, by the interpreter.
fn follow(system: &System, outcomes: &Outcomes, assignment: &Assignment, last: Time) -> Result<Run> {
    let used = |site: &Site| outcomes.get(site).map(|outcome| &*outcome.used);
    let run = Run::follow(&system.model, &used, last, |pick| system.picked(assignment, pick));
    run.is_initial(&system.model)
        .then_some(run)
        .ok_or_else(|| Error::internal("a counterexample does not start in an initial state"))
}

/// A run that reaches `site`, on which each of `expected` has the value given.
pub fn at_site(
    system: &System,
    outcomes: &Outcomes,
    site: &Site,
    run: &Assignment,
    twin: Option<&Assignment>,
    expected: &[(&Expr, bool)],
) -> Result<Counterexample> {
    let (model, member) = (&*system.model, system.model.tester(site));
    let run = follow(system, outcomes, run, site.time.next())?;
    let twin = twin.map(|twin| follow(system, outcomes, twin, site.time)).transpose()?;
    let is_as_expected =
        expected.iter().all(|&(predicate, value)| run.satisfies_at(model, predicate, site) == value);
    let looks_same =
        twin.iter().all(|twin| twin.view(model, member, site.time) == run.view(model, member, site.time));
    if !(run.reaches(site) && is_as_expected && looks_same) {
        return Err(Error::internal(format!(
            "the interpreter does not confirm a counterexample for {}",
            model.site_name(site)
        )));
    }
    Ok(records::counterexample(model, &run, twin.as_ref(), site.time, Some((member, site.time))))
}

/// Looks for a run with one of the pending faults that `is_due`, and reports it.
pub fn check_faults(system: &mut System, outcomes: &Outcomes, is_due: impl Fn(&Fault) -> bool) -> Result<()> {
    let faults = system.faults.extract_if(.., |fault| is_due(fault)).collect_vec();
    let whens = faults.iter().map(|fault| fault.when).collect_vec();
    let any = system.circuit.any(&whens);
    let now = system.now();
    let Some(found) = system.refute(&[any], || {
        format!("no value or index leaves its range and no writes conflict, up to time {now}")
    })?
    else {
        return Ok(());
    };
    let found = system.plainest(&found, &[any]);
    let first = faults.iter().zip(system.circuit.values(&whens, &found)).find(|(_, happens)| *happens);
    let (fault, _) = first.ok_or_else(|| Error::internal("a faulty run has no fault"))?;
    let run = follow(system, outcomes, &found, fault.tick.map_or(Time(0), Time::next))?;
    let seen = run.moments.iter().find_map(|moment| moment.fault.clone()).filter(|_| fault.in_program);
    let (span, cause) =
        seen.map_or((fault.span.clone(), fault.cause.to_owned()), |seen| (seen.span, seen.cause));
    let when = fault.tick.map_or("at the start".to_owned(), |time| format!("at time {time}"));
    let record = records::describe_run(&system.model, &run, fault.tick.unwrap_or_default(), None);
    let timeline = record.timeline().iter().map(|line| format!("  {line}\n")).join("");
    let error = span.error(format!("{when}, {cause}"));
    Err(if timeline.is_empty() { error } else { error.followed_by(format!("on this run:\n{timeline}")) })
}

impl Synthesis {
    /// The run that an assignment stands for, up to `last` or the horizon.
    pub fn follow(&self, assignment: &Assignment, last: Time) -> Result<Run> {
        follow(&self.system, &self.outcomes, assignment, last.min(self.horizon))
    }

    pub fn asked(&mut self, site: &Site) -> Result<Asked> {
        asked(&mut self.system, &mut self.knowledge, site, self.outcomes[site].reached)
    }

    /// A run on which `predicate` would have to move in `direction` to agree with the test.
    pub fn refute(
        &mut self,
        site: &Site,
        predicate: &Expr,
        direction: Direction,
    ) -> Result<Option<Refutation>> {
        let (model, outcome, test_is) =
            (self.model(), self.outcomes[site].clone(), direction == Direction::Weaken);
        let claimed = self.system.predicate(predicate, &model.site_binding(site), site.time)?;
        self.check_faults()?;
        let differs = self.system.circuit.and(outcome.exact.is(test_is), claimed.is(!test_is));
        let meaning = || format!("{}: a claim need not {direction:?}", model.site_name(site));
        let Some(mut run) = self.system.refute(&[outcome.reached, differs], meaning)? else {
            return Ok(None);
        };
        let Asked { question, positive } = self.asked(site)?;
        let mut kept = vec![outcome.reached, differs, question.fact];
        // Ignorance of a fact that is true explains more than ignorance of one that is false.
        let is_ignorant = positive != test_is;
        if is_ignorant && question.mode == Mode::That {
            run = self.system.find(&kept)?.unwrap_or(run);
        } else {
            kept.pop();
        }
        let run = self.system.plainest(&run, &kept);
        let twin = if is_ignorant { self.twin(question, &run)? } else { None };
        let expected = [(predicate, !test_is), (&*outcome.predicate, test_is)];
        let counterexample = at_site(&self.system, &self.outcomes, site, &run, twin.as_ref(), &expected)?;
        Ok(Some(Refutation { at: At::of(&model, site), direction, counterexample }))
    }

    /// A twin worth showing: none is needed where the fact is false on the run itself.
    pub fn twin(&self, question: Question, run: &Assignment) -> Result<Option<Assignment>> {
        informative_twin(&self.system, &mut Inquiry::new(question, String::new()), run)
    }
}

pub fn informative_twin(
    system: &System,
    inquiry: &mut Inquiry,
    run: &Assignment,
) -> Result<Option<Assignment>> {
    if inquiry.question.mode == Mode::That && !system.circuit.value(inquiry.question.fact, run) {
        return Ok(None);
    }
    inquiry.twin(system, run)
}
