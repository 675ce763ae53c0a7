//! Checks a history without trusting the search that wrote it, and picks one up where it stopped.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::judge;
use crate::base::error::{Error, ErrorKind, Result, Source};
use crate::engines::sat::circuit::{Effort, certify};
use crate::language::checker::Checked;
use crate::language::model::{Expr, Pick, Site, Symmetry, Time};
use crate::learner::Mode;
use crate::records::{
    self, At, Counterexample, Direction, Entry, Guess, Judgement, Log, RunRecord, Status, Step, TestResult,
};
use crate::reference::Run;
use crate::synthesis::{Plan, Rule, Silent, Synthesis, synthesise};

/// What a replay checked, and what it found wrong.
#[derive(Debug, Default)]
pub struct Replay {
    pub steps: usize,
    pub predicates: usize,
    pub claims: usize,
    /// The proofs that the proof checker accepted, if it was asked.
    pub certified: Option<usize>,
    pub problems: Vec<String>,
}

fn rule(
    checked: &Checked,
    name: &str,
    (agent, test): (&str, &str),
    times: &[u32],
    text: &str,
) -> Result<Rule> {
    let guess = Guess {
        name: name.into(),
        agent: Some(agent.into()),
        test: test.into(),
        predicate: text.into(),
        times: times.into(),
        ..Guess::default()
    };
    Rule::of(checked, &guess, "the log")
}

fn rule_at(checked: &Checked, at: &At, text: &str) -> Result<Rule> {
    rule(checked, "the earlier log", (&at.agent, &at.test), &[at.time], text)
}

/// Proposes what the log had settled, and goes on from its last candidate where it stopped in mid-test.
pub fn resume_plan(checked: &Checked, log: &Log) -> Plan {
    let settled = log.history.iter().filter_map(|entry| match entry {
        Entry::Settled(settled) => rule_at(checked, &settled.at, &settled.predicate).ok(),
        _ => None,
    });
    let unfinished = match log.history.iter().rfind(|entry| !matches!(entry, Entry::End(_))) {
        Some(Entry::Step(step)) => rule_at(checked, &step.at, &step.next).ok(),
        _ => None,
    };
    Plan { proposals: settled.collect(), starts: unfinished.into_iter().collect(), ..Plan::default() }
}

pub fn replay(checked: &Arc<Checked>, log: &Log, with_proofs: bool, effort: Arc<Effort>) -> Result<Replay> {
    // The logged predicates are only proposals: each is kept only if it is proved exact here.
    let plan = Plan { starts: Vec::new(), from_scratch: true, effort, ..resume_plan(checked, log) };
    let mut synthesis = synthesise(checked, plan, &mut Silent)?;
    let sites = synthesis
        .outcomes
        .keys()
        .map(|site| (At::of(&checked.model, site).to_string(), site.clone()))
        .collect();
    let (mut auditor, mut replay) =
        (Auditor { synthesis: &mut synthesis, sites, open: None }, Replay::default());
    for (number, entry) in (1..).zip(&log.history) {
        let (what, outcome) = match entry {
            Entry::Step(step) => {
                replay.steps += 1;
                (format!("step {} for {}", step.step, step.at), auditor.step(step))
            }
            Entry::Settled(settled) => {
                (format!("the predicate for {}", settled.at), auditor.settled(settled))
            }
            Entry::Result(result) => {
                replay.predicates += usize::from(!result.times.is_empty());
                (format!("the result for {} of {}", result.label, result.agent), auditor.result(result))
            }
            Entry::Claim(claim) => {
                replay.claims += 1;
                (format!("the claim {}", claim.name), auditor.claim(claim))
            }
            Entry::End(end) if end.status == Status::Exact => {
                ("the end".to_owned(), auditor.end(log, end.horizon))
            }
            Entry::End(_) => continue,
        };
        match outcome {
            Err(error) if error.kind() == ErrorKind::Input => {
                replay.problems.push(format!("entry {number}, {what}: {}", error.message()))
            }
            other => other?,
        }
    }
    if with_proofs {
        let mut certified = 0;
        for obligation in synthesis.system.obligations.iter().unique_by(|obligation| &obligation.lits) {
            match certify(&synthesis.system.circuit, &obligation.lits)? {
                true => certified += 1,
                false => replay.problems.push(format!("the proof checker rejects: {}", obligation.meaning)),
            }
        }
        replay.certified = Some(certified);
    }
    Ok(replay)
}

fn require(holds: bool, otherwise: impl Into<String>) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::input(otherwise)) }
}

/// Each check fails with an input error that says what is wrong with the entry.
struct Auditor<'a> {
    synthesis: &'a mut Synthesis,
    sites: FxHashMap<String, Site>,
    /// The last step, while its test is not yet settled.
    open: Option<Step>,
}

impl Auditor<'_> {
    fn site(&self, at: &At) -> Result<Site> {
        self.sites.get(&at.to_string()).cloned().ok_or_else(|| Error::input("no run reaches that test then"))
    }

    fn predicate(&self, site: &Site, text: &str) -> Result<Expr> {
        let (checked, model) = (&self.synthesis.checked, self.synthesis.model());
        let predicate = checked.printed_predicate(site.test, &Source::new("the log", text))?;
        crate::language::model::observe::check_reads(
            &model,
            model.tester(site),
            &model.site_binding(site),
            &predicate,
        )?;
        Ok(predicate)
    }

    fn step(&mut self, step: &Step) -> Result<()> {
        let earlier = self.open.replace(step.clone()).filter(|earlier| earlier.at == step.at);
        let (site, model, test_is) =
            (self.site(&step.at)?, self.synthesis.model(), step.direction == Direction::Weaken);
        require(
            step.step == earlier.as_ref().map_or(1, |earlier| earlier.step + 1),
            "a step before it is missing",
        )?;
        let (candidate, next) = (self.predicate(&site, &step.candidate)?, self.predicate(&site, &step.next)?);
        let (system, binding) = (&mut self.synthesis.system, model.site_binding(&site));
        let (before, after) = (
            system.predicate(&candidate, &binding, site.time)?,
            system.predicate(&next, &binding, site.time)?,
        );
        if let Some(earlier) = earlier {
            require(
                earlier.next == step.candidate,
                "its candidate is not the one that the step before led to",
            )?;
        }
        let reverses = [self.synthesis.outcomes[&site].reached, before.is(test_is), after.is(!test_is)];
        require(
            self.synthesis.system.find(&reverses)?.is_none(),
            format!("it is not monotone: it does not only {:?}", step.direction).to_lowercase(),
        )?;
        let run = self.counterexample(&site, &candidate, step.direction, &step.counterexample)?;
        require(
            run.satisfies_at(&model, &next, &site) == test_is,
            "the next candidate is still wrong on the run",
        )
    }

    fn counterexample(
        &mut self,
        site: &Site,
        candidate: &Expr,
        direction: Direction,
        logged: &Counterexample,
    ) -> Result<Run> {
        let (model, test_is) = (self.synthesis.model(), direction == Direction::Weaken);
        let member = model.tester(site);
        let run = self.follow(&logged.run, site.time.next(), "the run")?;
        let twin = logged.twin.as_ref().map(|twin| self.follow(twin, site.time, "the twin")).transpose()?;
        let retold =
            records::counterexample(&model, &run, twin.as_ref(), site.time, Some((member, site.time)));
        require(retold.run == logged.run, "the run is not what its choices lead to")?;
        require(run.reaches(site), "the run does not reach the test")?;
        require(
            run.satisfies_at(&model, candidate, site) != test_is,
            format!("the candidate is {test_is} on the run, so the run does not refute it"),
        )?;
        let exact = self.synthesis.outcomes[site].predicate.clone();
        require(
            run.satisfies_at(&model, &exact, site) == test_is,
            format!("the test is {} on the run, so the run refutes nothing", !test_is),
        )?;
        if let Some(twin) = &twin {
            require(retold.twin == logged.twin, "the twin is not what its choices lead to")?;
            require(
                twin.view(&model, member, site.time) == run.view(&model, member, site.time),
                "the agent can tell the twin from the run",
            )?;
            let (question, system) = (self.synthesis.asked(site)?.question, &self.synthesis.system);
            let fact = |run: &Run| system.circuit.value(question.fact, &system.assignment(run.picks()));
            require(
                fact(twin) != (question.mode != Mode::Whether || fact(&run)),
                "the twin does not refute the knowledge",
            )?;
        }
        require(retold == *logged, "what the agent saw, or what differs unseen, is misreported")?;
        Ok(run)
    }

    /// The run with the logged choices. One that is not logged takes its first option.
    fn follow(&self, logged: &RunRecord, last: Time, what: &str) -> Result<Run> {
        let (model, outcomes) = (self.synthesis.model(), &self.synthesis.outcomes);
        let choose = |pick: &Pick| {
            let (name, choice) = (model.pick_name(pick), &model[pick.choice]);
            let value = match pick.tick {
                None => logged.chose.get(&name).or(logged.start.get(&name)),
                Some(time) => logged
                    .ticks
                    .iter()
                    .find(|tick| tick.time == time.0)
                    .and_then(|tick| tick.chose.get(&name)),
            };
            let mut options = choice.options.iter().copied();
            options
                .find(|&option| value == Some(&model.value_name(choice.ty, option)))
                .unwrap_or(choice.options[0])
        };
        let run = Run::follow(&model, &|site| outcomes.get(site).map(|outcome| &*outcome.used), last, choose);
        require(run.is_initial(&model), format!("{what} does not start in an initial state"))?;
        Ok(run)
    }

    fn settled(&mut self, settled: &records::Settled) -> Result<()> {
        let (site, last) = (self.site(&settled.at)?, self.open.take().filter(|step| step.at == settled.at));
        require(
            settled.steps == last.as_ref().map_or(0, |step| step.step),
            "it follows another number of steps than it says",
        )?;
        for text in last.iter().map(|step| &step.next).chain([&settled.predicate]) {
            let predicate = self.predicate(&site, text)?;
            let is_exact = self.synthesis.is_exact(
                &predicate,
                std::slice::from_ref(&site),
                Symmetry::None,
                Some("the logged predicate is exact"),
            )?;
            require(is_exact, format!("`{text}` is not exact"))?;
        }
        Ok(())
    }

    fn result(&mut self, result: &TestResult) -> Result<()> {
        let text = if result.times.is_empty() { "false" } else { &result.predicate };
        let rule = rule(&self.synthesis.checked, "", (&result.agent, &result.label), &result.times, text)?;
        let judgement = judge(self.synthesis, &rule)?;
        require(judgement.formula == result.formula, "that is not the test in the model")?;
        require(judgement.times == result.times, "the test is not reached at just those times")?;
        require(!result.times.is_empty() || result.predicate == "unreachable", "the test is never reached")?;
        require(judgement.refutations.is_empty(), format!("`{text}` is {}", judgement.verdict))
    }

    fn claim(&mut self, claim: &Judgement) -> Result<()> {
        let rule = rule(
            &self.synthesis.checked,
            &claim.name,
            (&claim.agent, &claim.label),
            &claim.times,
            &claim.predicate,
        )?;
        let verdict = if claim.times.is_empty() {
            records::Verdict::Equivalent
        } else {
            judge(self.synthesis, &rule)?.verdict
        };
        require(verdict == claim.verdict, format!("it is {verdict}, not {}", claim.verdict))?;
        for refutation in &claim.refutations {
            self.counterexample(
                &self.site(&refutation.at)?,
                &rule.predicate,
                refutation.direction,
                &refutation.counterexample,
            )?;
        }
        Ok(())
    }

    /// A log that says "exact" must have a result for every site.
    fn end(&mut self, log: &Log, horizon: Option<u32>) -> Result<()> {
        require(
            horizon == Some(self.synthesis.horizon.0),
            format!("the horizon is {}", self.synthesis.horizon),
        )?;
        let model = self.synthesis.model();
        let covers = |result: &TestResult, site: &Site| {
            let (test, member) = (&model[site.test], model.tester(site));
            result.label == test.label
                && result.times.contains(&site.time.0)
                && (result.agent == model[test.agent].name || result.agent == model.member_name(member))
        };
        let results = log.results().collect_vec();
        let missing =
            self.synthesis.outcomes.keys().find(|site| !results.iter().any(|result| covers(result, site)));
        missing.map_or(Ok(()), |site| {
            require(false, format!("there is no result for {}", model.site_name(site)))
        })
    }
}
