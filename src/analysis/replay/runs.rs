//! Checks a logged counterexample by running it again from its choices.

use super::auditor::{Auditor, require};
use crate::base::error::Result;
use crate::base::limits;
use crate::engines::seam::{ChoiceTrace, knowledge_tested};
use crate::language::model::{Expr, Knowing, Model, Pick, Site, Time, Value};
use crate::records::{self, Counterexample, Direction, RunRecord};
use crate::reference::Run;

/// The value that a logged run gives a choice. One that is not logged takes its first option.
pub fn logged_choice(model: &Model, logged: &RunRecord, pick: &Pick) -> Value {
    let name = model.pick_name(pick);
    let written = match pick.tick {
        None => logged.chose.get(&name).or(logged.start.get(&name)),
        Some(time) => logged
            .ticks
            .iter()
            .find(|tick| tick.time == time.0)
            .and_then(|tick| tick.chose.get(&name)),
    };
    let choice = &model[pick.choice];
    let is_written = |option: &Value| written == Some(&model.value_name(choice.ty, *option));
    choice
        .options
        .iter()
        .copied()
        .find(is_written)
        .unwrap_or(choice.options[0])
}

impl Auditor<'_> {
    /// The run, once it is sure that it asks `candidate` to move in `direction`.
    pub fn counterexample(
        &mut self,
        site: &Site,
        candidate: &Expr,
        direction: Direction,
        logged: &Counterexample,
    ) -> Result<Run> {
        let model = self.synthesis.model();
        let [time, twin_time] =
            [logged.time, logged.twin_time].map(|time| time.map_or(site.time, Time));
        // Without a clock a run may be of any length, but it was found in a finite system.
        let ticks = [Some(&logged.run), logged.twin.as_ref()]
            .into_iter()
            .flatten();
        let longest = ticks.map(|run| run.ticks.len()).sum::<usize>() + limits::HORIZON as usize;
        require(
            [time, twin_time]
                .iter()
                .all(|time| match model.is_clockless() {
                    true => time.index() <= longest,
                    false => *time == site.time,
                }),
            "its runs cannot be about those times",
        )?;
        let site = &site.at(time);
        let member = model.tester(site);
        let test_is = direction == Direction::Weaken;
        let run = self.follow(&logged.run, site.time.next(), "the run")?;
        let twin = logged
            .twin
            .as_ref()
            .map(|twin| self.follow(twin, twin_time, "the twin"))
            .transpose()?;
        let retold = records::counterexample(
            &model,
            &run,
            twin.as_ref(),
            site.time,
            Some((member, site.time)),
        );
        require(
            retold.run == logged.run,
            "the run is not what its choices lead to",
        )?;
        require(run.reaches(site), "the run does not reach the test")?;
        require(
            run.satisfies_at(&model, candidate, site) != test_is,
            format!("the candidate is {test_is} on the run, so the run does not refute it"),
        )?;
        require(
            self.test_on(site, &run)? == test_is,
            format!(
                "the test is {} on the run, so the run refutes nothing",
                !test_is
            ),
        )?;
        if let Some(twin) = &twin {
            require(
                retold.twin == logged.twin,
                "the twin is not what its choices lead to",
            )?;
            self.twin(site, &run, twin)?;
        }
        require(
            retold == *logged,
            "what the agent saw, or what differs unseen, is misreported",
        )?;
        Ok(run)
    }

    pub fn meets_premise(&mut self, site: &Site, run: &Run) -> Result<bool> {
        let model = self.synthesis.model();
        let premise = &model[site.test].premise;
        if !premise.has_knowledge() {
            return Ok(run.satisfies_at(&model, premise, site));
        }
        let script: ChoiceTrace = run.picks().cloned().collect();
        let binding = model.site_binding(site);
        self.synthesis
            .engine
            .holds_on(premise, &binding, site.time, &script)
    }

    /// The value of the test on a run. At a site that was not solved, it is asked of that run alone.
    fn test_on(&mut self, site: &Site, run: &Run) -> Result<bool> {
        let model = self.synthesis.model();
        if let Some(exact) = self.synthesis.settled_predicate(&model.serving_site(site)) {
            return Ok(run.satisfies_at(&model, exact, site));
        }
        let engine = &mut self.synthesis.engine;
        let formula = &model[site.test].formula;
        let binding = model.site_binding(site);
        let script: ChoiceTrace = run.picks().cloned().collect();
        let Some((knows, is_positive)) = knowledge_tested(formula) else {
            return engine.holds_on(formula, &binding, site.time, &script);
        };
        let could_know = knows.mode != Knowing::That
            || engine.holds_on(&knows.body, &binding, site.time, &script)?;
        let does_know = could_know
            && engine
                .find_twin(knows, &binding, site.time, &script)?
                .is_none();
        Ok(does_know == is_positive)
    }

    fn twin(&mut self, site: &Site, run: &Run, twin: &Run) -> Result<()> {
        let model = self.synthesis.model();
        let view = |run: &Run, time| run.view(&model, model.tester(site), time);
        require(
            view(twin, twin.now()) == view(run, site.time),
            "the agent can tell the twin from the run",
        )?;
        let Some((knows, _)) = knowledge_tested(&model[site.test].formula) else {
            return require(false, "a test of that form has no twins");
        };
        let binding = model.site_binding(site);
        let mut fact_on = |run: &Run, time| {
            let script: ChoiceTrace = run.picks().cloned().collect();
            self.synthesis
                .engine
                .holds_on(&knows.body, &binding, time, &script)
        };
        let refutes = if knows.mode == Knowing::Whether {
            fact_on(twin, twin.now())? != fact_on(run, site.time)?
        } else {
            !fact_on(twin, twin.now())?
        };
        require(refutes, "the twin does not refute the knowledge")
    }

    fn follow(&self, logged: &RunRecord, last: Time, what: &str) -> Result<Run> {
        let model = &self.synthesis.checked.model;
        let used = |site: &Site| {
            self.synthesis
                .settled_predicate(&model.serving_site(site))
                .map(|predicate| &**predicate)
        };
        let run = Run::follow(model, &used, last, |pick| {
            logged_choice(model, logged, pick)
        });
        require(
            run.is_initial(model),
            format!("{what} does not start in an initial state"),
        )?;
        Ok(run)
    }
}
