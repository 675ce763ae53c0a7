//! Finds a rule in the parameters for each test, and writes the history of that.

use std::sync::Arc;

use itertools::Itertools;

use super::space::Space;
use crate::analysis;
use crate::base::error::Result;
use crate::base::tuning::synthesis::{FOR_A_RULE, OPENING, RULE_FAILURES, RULE_FITS};
use crate::jobs::endless;
use crate::jobs::grid::Grid;
use crate::jobs::job::{About, Job, Method};
use crate::jobs::synthesise::{History, SynthesisRequest, Synthesised, synthesise_into};
use crate::jobs::verify::verdict;
use crate::language::checker::Checked;
use crate::language::model::{Model, TestId};
use crate::proofs::time;
use crate::records::{
    End, Entry, GeneralRule, GeneralRules, GeneralStep, JudgedSetting, Judgement, Log, Refutation,
    TestResult, setting_text,
};
use crate::synthesis::{
    Candidate, Explorer, Generaliser, Journal, Lasting, Overturned, Persistence, Plan, Rule,
    Search, Silent, Synthesis, Unsolvable, settle_only,
};

/// The rules, with the settings at which they were judged. Those are in ascending order in every list.
pub struct Generalised {
    pub grid: Grid,
    pub rules: GeneralRules,
    /// Each setting's result. It has those of the rules that are exact there.
    pub each: Vec<Synthesised>,
    pub syntheses: Vec<Synthesis>,
    /// The position of the setting that was synthesised in full, and its own predicates.
    pub home: usize,
    pub own: Vec<TestResult>,
    /// The settings that were tried in vain.
    pub unsolved: Vec<Unsolvable>,
    /// The candidates that a setting refuted.
    pub steps: usize,
    /// Its history is empty unless the request kept it.
    pub log: Log,
}

impl Generalised {
    /// The predicates that the first setting has for a rule's test.
    pub fn own_results(&self, rule: &GeneralRule) -> Vec<TestResult> {
        let test = &rule.result;
        let is_of_test =
            |own: &&TestResult| own.label == test.label && own.tester().base == test.agent;
        self.own.iter().filter(is_of_test).cloned().collect()
    }
}

/// Synthesises at the space's first setting, and then refines each test's predicate over the others.
pub fn generalise(job: &Job, space: &Space, request: &SynthesisRequest) -> Result<Generalised> {
    space.home.model.require_clock("`--general`")?;
    let job = &without_neighbours(job);
    let opening = Entry::ForSettings(space.request.clone());
    let (own, mut home, mut history) = synthesise_into(job, &space.home, request, Some(opening))?;
    let mut candidates = home
        .model()
        .test_ids()
        .map(|test| Candidate::first(&home, test))
        .collect_vec();

    let solve = |checked: &Arc<Checked>, plan| {
        let setting = setting_text(&space.request.setting_of(&checked.model));
        job.observer.working_on(&format!("the rule at {setting}"));
        solve(job, checked, plan)
    };
    let mut settings = space.others.clone();
    settings.retain(|other| has_same_tests(&other.model, &space.home.model));
    let mut explorer = Explorer::new(&home, settings, FOR_A_RULE, &solve);
    let mut steps = Vec::new();
    let mut on_step = |setting: &mut Synthesis, step: Overturned| {
        steps.push(step.test);
        let number = steps.iter().filter(|&&test| test == step.test).count();
        record_step(&mut history, space, setting, &step, number)
    };
    let mut generaliser = Generaliser {
        persistence: Persistence {
            opening: OPENING,
            searches: vec![home.search.passes()],
            fits: RULE_FITS,
            failures: RULE_FAILURES,
            starts_afresh: true,
        },
        home: &mut home,
        others: Vec::new(),
        on_step: &mut on_step,
    };
    let (refined, spent) = job
        .effort
        .timed(|| generaliser.refine(&mut candidates, &mut explorer));
    job.observer.spent("other settings", spent, 0);
    refined?;

    let others = generaliser.others;
    let horizon = home.horizon;
    let solved = [home].into_iter().chain(others).enumerate();
    let in_order =
        solved.sorted_by_key(|(_, synthesis)| space.combination(&synthesis.checked.model));
    let (positions, mut syntheses): (Vec<usize>, Vec<Synthesis>) = in_order.unzip();
    let mut each = Vec::new();
    let mut settings = Vec::new();
    for (position, synthesis) in positions.iter().zip(&mut syntheses) {
        let exact = candidates
            .iter()
            .filter(|one| !one.exceptions.contains(position));
        let exact = exact.map(|one| (one.test, one.text.as_str())).collect_vec();
        let result = result_at(synthesis, &exact, request)?;
        settings.push(JudgedSetting {
            values: space.request.setting_of(&synthesis.checked.model),
            horizon: synthesis.horizon.0,
            all_time: result.about.is_for_all_time(),
            fitted: candidates.iter().any(|one| one.fitted.contains(position)),
        });
        each.push(result);
    }
    let rule = |candidate: &Candidate| GeneralRule {
        result: TestResult {
            iterations: candidate.count,
            ..over_all(
                &space.home.model,
                candidate.test,
                &candidate.text,
                each.iter().map(|one| &one.tests[..]),
            )
        },
        except: positions
            .iter()
            .positions(|at| candidate.exceptions.contains(at))
            .collect(),
    };
    let rules = GeneralRules {
        settings,
        rules: candidates.iter().map(rule).collect(),
    };
    history.record(Entry::General(rules.clone()));
    history.record(Entry::End(End::exact(horizon)));
    Ok(Generalised {
        grid: space.grid(syntheses.iter().map(|one| one.checked.clone()).collect()),
        rules,
        each,
        syntheses,
        home: positions.iter().position(|&at| at == 0).unwrap_or(0),
        own: own.tests,
        unsolved: explorer.unsolved,
        steps: steps.len(),
        log: history.into_log(&space.home),
    })
}

fn without_neighbours(job: &Job) -> Job {
    let search = Search {
        tries_neighbours: false,
        ..job.method.search.clone()
    };
    Job {
        method: Method {
            search,
            ..job.method.clone()
        },
        ..job.clone()
    }
}

pub(super) fn has_same_tests(model: &Model, other: &Model) -> bool {
    let labels = |model: &Model| {
        model
            .tests
            .iter()
            .map(|test| (test.agent, test.label.clone()))
            .collect_vec()
    };
    labels(model) == labels(other)
}

/// Settles one setting. If all time is asked for, that goes as far as the first run that refutes a candidate.
pub(super) fn solve(job: &Job, checked: &Arc<Checked>, plan: Plan) -> Result<Synthesis> {
    if checked.model.for_all_time {
        let plan = Plan {
            spared: Vec::new(),
            ..plan
        };
        return job.follow(checked, plan, &mut Silent);
    }
    let mut synthesis = settle_only(checked, plan)?;
    time::prove_if_at_rest(&mut synthesis)?;
    job.observer.answered_by(synthesis.engine.kind());
    Ok(synthesis)
}

fn record_step(
    history: &mut History,
    space: &Space,
    setting: &mut Synthesis,
    step: &Overturned,
    number: usize,
) -> Result<()> {
    if !history.wants_steps() {
        return Ok(());
    }
    let model = setting.model();
    let test = &model[step.test];
    history.record(Entry::GeneralStep(GeneralStep {
        agent: model[test.agent].name.clone(),
        label: test.label.clone(),
        step: number,
        candidate: step.candidate.to_owned(),
        setting: space.request.setting_of(&model),
        refutation: earliest_refutation(setting, step.test, step.candidate)?,
        next: step.next.map(str::to_owned),
    }));
    Ok(())
}

/// The earliest run that refutes a rule. There is none if the rule cannot be read, or leaves a range.
pub(super) fn earliest_refutation(
    synthesis: &mut Synthesis,
    test: TestId,
    text: &str,
) -> Result<Option<Refutation>> {
    let Some(rule) = Rule::read(&synthesis.checked, test, text) else {
        return Ok(None);
    };
    let judged = analysis::judge(synthesis, &rule);
    let judgement = synthesis.plan.effort.optional(judged)?;
    let refutations = judgement
        .into_iter()
        .flat_map(|judgement| judgement.refutations);
    Ok(refutations.min_by_key(|refutation| refutation.at.time))
}

fn result_at(
    synthesis: &mut Synthesis,
    exact: &[(TestId, &str)],
    request: &SynthesisRequest,
) -> Result<Synthesised> {
    let (about, tests) = proved_at(synthesis, exact)?;
    Ok(Synthesised {
        counts_ticks: false,
        advice: Vec::new(),
        log: Log::new(about.model.clone(), Vec::new()),
        about,
        tests,
        claims: judge_claims(synthesis, request)?,
        claims_are_bounded: synthesis.shortfall.is_some(),
        overturned: Vec::new(),
        later_flaw: None,
        steps: synthesis.steps(),
    })
}

/// A claim that cannot be read at a setting which the user never chose is not made there.
fn judge_claims(synthesis: &mut Synthesis, request: &SynthesisRequest) -> Result<Vec<Judgement>> {
    let mut judgements = Vec::new();
    for claim in request.claims.rules(&synthesis.checked).unwrap_or_default() {
        let judged = verdict(synthesis, &claim);
        judgements.extend(synthesis.plan.effort.optional(judged)?);
    }
    Ok(judgements)
}

/// How far some rules reach that are exact up to the horizon of a setting, and their results there.
pub(super) fn proved_at(
    synthesis: &mut Synthesis,
    exact: &[(TestId, &str)],
) -> Result<(About, Vec<TestResult>)> {
    let model = synthesis.model();
    let mut about = endless::about(synthesis, None)?;
    let mut results = Vec::new();
    for &(test, text) in exact {
        let mut result = unreached(&model, test);
        result.times = synthesis
            .sites(test)
            .iter()
            .map(|site| site.time.0)
            .dedup()
            .collect();
        if !result.is_unreachable() {
            result.predicate = text.to_owned();
            result.iterations = 1;
        }
        let rule = Rule::read(&synthesis.checked, test, text);
        if let (Lasting::Finite(finite), Some(rule)) = (&synthesis.lasting, rule) {
            let lasts = model.for_all_time
                && finite
                    .outlook(&rule)?
                    .is_ok_and(|outlook| outlook.is_exact());
            if !lasts {
                about.fall_short(&format!("`{text}` is not proved past the horizon"));
            }
            result.and_later = finite.reaches_later(&rule);
        }
        results.push(result);
    }
    for result in &mut results {
        result.and_later = about.is_for_all_time() && (result.and_later != result.is_unreachable());
    }
    Ok((about, results))
}

fn unreached(model: &Model, test: TestId) -> TestResult {
    let test = &model[test];
    TestResult::unreached(&model[test.agent].name, &test.label, test.span.text())
}

/// A rule's results at all settings as one.
pub(super) fn over_all<'a>(
    model: &Model,
    test: TestId,
    text: &str,
    each: impl Iterator<Item = &'a [TestResult]>,
) -> TestResult {
    let mut whole = unreached(model, test);
    let is_of_test =
        |result: &&TestResult| result.agent == whole.agent && result.label == whole.label;
    let own = each.flatten().filter(is_of_test).collect_vec();
    let times = own.iter().flat_map(|result| result.times.iter().copied());
    whole.times = times.sorted().dedup().collect();
    whole.and_later = !own.is_empty() && own.iter().all(|result| result.and_later);
    whole.predicate = text.to_owned();
    whole
}
