//! Checks the steps and the rules that a log holds for other settings, by solving each of those again.

use std::sync::Arc;

use itertools::Itertools;

use super::find::{earliest_refutation, has_same_tests, over_all, proved_at, solve};
use crate::analysis::{check_refutation, require};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits;
use crate::engines::choice::Preference;
use crate::engines::seam::Certificate;
use crate::jobs::job::Job;
use crate::language::checker::Checked;
use crate::language::model::{Model, TestId, Time};
use crate::records::{
    GeneralRequest, GeneralRules, GeneralStep, Log, Status, TestResult, Values, setting_text,
};
use crate::synthesis::{Plan, Reach, Rule, Search, Synthesis, first_failure};

/// What was checked at the other settings, and what is wrong.
#[derive(Default)]
pub struct GeneralAudit {
    pub settings: usize,
    /// What the proof checker made of each setting's proofs, if it was asked. An engine may write none.
    pub certificates: Vec<Option<Certificate>>,
    pub problems: Vec<String>,
}

struct Auditor<'a> {
    job: &'a Job,
    home: &'a Arc<Checked>,
    log: &'a Log,
    request: &'a GeneralRequest,
    certify: bool,
    audit: GeneralAudit,
    /// The results of the final rules, at each setting that has been checked.
    results: Vec<Vec<TestResult>>,
}

/// `home` is the log's own model.
pub fn replay(job: &Job, home: &Arc<Checked>, log: &Log, certify: bool) -> Result<GeneralAudit> {
    let Some(request) = log.general_request() else {
        let has_entries = log.general_steps().next().is_some() || log.general_rules().is_some();
        let problem = has_entries
            .then(|| "it speaks of other settings, but does not say what varies".to_owned());
        return Ok(GeneralAudit {
            problems: problem.into_iter().collect(),
            ..GeneralAudit::default()
        });
    };
    let mut auditor = Auditor {
        job,
        home,
        log,
        request,
        certify,
        audit: GeneralAudit::default(),
        results: Vec::new(),
    };
    let judged = log
        .general_rules()
        .into_iter()
        .flat_map(|rules| &rules.settings);
    let settings = judged
        .map(|one| &one.values)
        .chain(log.general_steps().map(|step| &step.setting));
    let settings = settings
        .unique_by(|values| setting_text(values))
        .collect_vec();
    let outline = require(
        settings.len() <= limits::SWEEP,
        "there are too many settings",
    );
    if auditor.note(
        "the general rules",
        outline.and_then(|()| auditor.outline()),
    )? {
        for values in settings {
            let outcome = auditor.setting(values);
            auditor.note(&format!("at {}", setting_text(values)), outcome)?;
        }
    }
    if auditor.audit.problems.is_empty() {
        let outcome = auditor.results();
        auditor.note("the general rules", outcome)?;
    }
    Ok(auditor.audit)
}

fn test_named(model: &Model, agent: &str, label: &str) -> Result<TestId> {
    let is_it =
        |&test: &TestId| model[test].label == label && model[model[test].agent].name == agent;
    let found = model.test_ids().find(is_it);
    found.ok_or_else(|| Error::input(format!("{agent} has no test `{label}`")))
}

fn is_exact(synthesis: &mut Synthesis, test: TestId, text: &str) -> Result<bool> {
    Ok(first_failure(&mut [synthesis], test, text)?.is_none())
}

impl Auditor<'_> {
    /// Keeps what is wrong with the log, and says whether nothing was.
    fn note(&mut self, place: &str, outcome: Result<()>) -> Result<bool> {
        match outcome {
            Err(error) if error.kind() == ErrorKind::Input => {
                self.audit
                    .problems
                    .push(format!("{place}: {}", error.message()));
                Ok(false)
            }
            outcome => outcome.map(|()| true),
        }
    }

    /// What needs no engine: each test's steps follow one another, and lead to its rule.
    fn outline(&self) -> Result<()> {
        let model = &self.home.model;
        let mut latest: Vec<Option<(usize, &str)>> = vec![None; model.tests.len()];
        for step in self.log.general_steps() {
            let test = test_named(model, &step.agent, &step.label)?;
            let (before, candidate) = latest[test.0].unwrap_or((0, &step.candidate));
            require(
                step.step == before + 1 && step.candidate == candidate,
                format!(
                    "step {} for {} does not follow from the one before",
                    step.step, step.label
                ),
            )?;
            latest[test.0] = Some((step.step, step.next.as_deref().unwrap_or(candidate)));
        }
        let Some(GeneralRules { settings, rules }) = self.log.general_rules() else {
            let has_ended = self
                .log
                .end()
                .is_some_and(|end| end.status == Status::Exact);
            return require(!has_ended, "the work ends without them");
        };
        let names = settings.iter().map(|one| setting_text(&one.values));
        require(
            names.clone().all_unique() && names.count() > 0,
            "they need settings, each listed once",
        )?;
        require(
            rules.len() == model.tests.len(),
            "there is not one for each test",
        )?;
        for (rule, latest) in rules.iter().zip(latest) {
            let text = &rule.result.predicate;
            require(
                latest.is_none_or(|(_, latest)| latest == text),
                format!("the steps do not lead to `{text}`"),
            )?;
            require(
                rule.except.iter().all(|&at| at < settings.len()),
                format!("`{text}` has an exception at no setting"),
            )?;
        }
        for step in self.log.general_steps() {
            let is_listed = settings
                .iter()
                .any(|one| one.values == step.setting && (one.fitted || step.next.is_none()));
            require(
                is_listed,
                format!(
                    "{} has refuted a candidate, but is missing or said to be new",
                    setting_text(&step.setting)
                ),
            )?;
        }
        Ok(())
    }

    fn setting(&mut self, values: &Values) -> Result<()> {
        let steps = self
            .log
            .general_steps()
            .filter(|step| step.setting == *values)
            .collect_vec();
        let mut synthesis = self.solve(values, &steps)?;
        for step in steps {
            let outcome = check_step(&mut synthesis, step);
            let place = format!(
                "step {} for {}, at {}",
                step.step,
                step.label,
                setting_text(values)
            );
            self.note(&place, outcome)?;
        }
        if let Some(rules) = self.log.general_rules() {
            self.rules_at(&mut synthesis, rules, values)?;
        }
        if self.certify {
            self.audit.certificates.push(synthesis.engine.certify()?);
        }
        self.audit.settings += 1;
        Ok(())
    }

    /// The logged rules are only first candidates there.
    fn solve(&self, values: &Values, steps: &[&GeneralStep]) -> Result<Synthesis> {
        let mut settings = self.request.fixed(&self.log.model, &self.home.model.params);
        settings.params.extend(values.clone());
        let checked = Arc::new(self.home.with_settings(settings)?);
        require(
            self.request.setting_of(&checked.model).iter().eq(values),
            "those are not the parameters that vary",
        )?;
        require(
            has_same_tests(&checked.model, &self.home.model),
            "the model has other tests there",
        )?;

        let general = self.log.general_rules();
        let rules = general
            .into_iter()
            .flat_map(|general| &general.rules)
            .zip(checked.model.test_ids());
        let proposals =
            rules.filter_map(|(rule, test)| Rule::read(&checked, test, &rule.result.predicate));
        let judged =
            general.and_then(|general| general.settings.iter().find(|one| one.values == *values));
        let refuted_by = steps
            .iter()
            .flat_map(|step| &step.refutation)
            .map(|one| one.at.time)
            .max();
        let within_limit = |time: u32| Time(time.min(limits::HORIZON));
        let wants_sat = self.certify && self.job.method.engine == Preference::Quickest;
        let plan = Plan {
            proposals: proposals.collect(),
            reach: match judged {
                Some(judged) => Reach::Exactly(within_limit(judged.horizon)),
                None => Reach::AtLeast(within_limit(refuted_by.unwrap_or(0))),
            },
            search: Search::least(),
            from_scratch: true,
            engine: if wants_sat {
                Preference::PROOFS
            } else {
                self.job.method.engine
            },
            ..self.job.plan()
        };
        solve(self.job, &checked, plan)
    }

    fn rules_at(
        &mut self,
        synthesis: &mut Synthesis,
        general: &GeneralRules,
        values: &Values,
    ) -> Result<()> {
        let mut settings = general.settings.iter().enumerate();
        let Some((position, judged)) = settings.find(|(_, one)| one.values == *values) else {
            return Ok(());
        };
        // A proof for all time may have to look further than the one that was logged.
        let goes_further =
            synthesis.checked.model.for_all_time && synthesis.horizon.0 > judged.horizon;
        require(
            synthesis.horizon.0 == judged.horizon || goes_further,
            format!("the horizon is {}", synthesis.horizon),
        )?;
        let mut exact = Vec::new();
        for (rule, test) in general.rules.iter().zip(synthesis.model().test_ids()) {
            let text = rule.result.predicate.as_str();
            let is_claimed = !rule.except.contains(&position);
            let whether = if is_claimed { "is not" } else { "is" };
            require(
                is_exact(synthesis, test, text)? == is_claimed,
                format!("`{text}` {whether} exact"),
            )?;
            exact.extend(is_claimed.then_some((test, text)));
        }
        let (about, mut results) = proved_at(synthesis, &exact)?;
        require(
            about.is_for_all_time() || !judged.all_time,
            "the rules are not proved for all time",
        )?;
        for result in &mut results {
            result.times.retain(|&time| time <= judged.horizon);
            result.and_later &= judged.all_time;
        }
        self.results.push(results);
        Ok(())
    }

    /// Each rule must name its test, and the times at which the settings reach that.
    fn results(&self) -> Result<()> {
        let model = &self.home.model;
        let rules = self
            .log
            .general_rules()
            .into_iter()
            .flat_map(|general| &general.rules);
        for (rule, test) in rules.zip(model.test_ids()) {
            let logged = &rule.result;
            let afresh = TestResult {
                iterations: logged.iterations,
                ..over_all(
                    model,
                    test,
                    &logged.predicate,
                    self.results.iter().map(Vec::as_slice),
                )
            };
            require(
                afresh == *logged,
                format!(
                    "the test or the times of `{}` are misreported",
                    logged.predicate
                ),
            )?;
        }
        Ok(())
    }
}

fn check_step(synthesis: &mut Synthesis, step: &GeneralStep) -> Result<()> {
    let test = test_named(&synthesis.checked.model, &step.agent, &step.label)?;
    let candidate = &step.candidate;
    match (
        &step.refutation,
        Rule::read(&synthesis.checked, test, candidate),
    ) {
        (Some(refutation), Some(rule)) => check_refutation(synthesis, &rule, refutation)?,
        (Some(_), None) => require(false, "the candidate cannot be read there")?,
        (None, _) => {
            require(
                !is_exact(synthesis, test, candidate)?,
                "the candidate is exact there",
            )?;
            require(
                earliest_refutation(synthesis, test, candidate)?.is_none(),
                "the run is missing",
            )?;
        }
    }
    // Past the horizon that it was fitted to, a successor has promised nothing.
    match &step.next {
        Some(next) if !synthesis.checked.model.for_all_time => require(
            is_exact(synthesis, test, next)?,
            "the next candidate is not exact there",
        ),
        _ => Ok(()),
    }
}
