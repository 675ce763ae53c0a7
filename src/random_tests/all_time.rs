//! Holds the finite system, and the proofs made on it, against a bounded engine at a long horizon.

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;

use super::findings::{Mismatch, Result, Tally, within_limits};
use super::planted::assert_caught_among;
use super::programs::Program;
use super::{check_all, seeds};
use crate::analysis;
use crate::base::budget::{Budget, Resource};
use crate::base::error::{self, ErrorKind, Source};
use crate::base::planted::Planted;
use crate::engines::finite::{Built, Column, LiveVariables, Node, Question, System};
use crate::engines::states::structure::{Structure, TestGuard};
use crate::jobs::job::Job;
use crate::jobs::synthesise::{SynthesisRequest, synthesise};
use crate::language::checker::{Checked, Settings};
use crate::language::model::{Binding, Expr, Model, Site, Time};
use crate::records::Log;
use crate::synthesis::{self, FlawKind, LastingAttempt, Plan, Rule, Search, Silent, Standard};

/// How far the bounded engine looks.
const FAR: Time = Time(20);
/// A program that takes either side more work than this is passed over.
const WORK: u64 = 60_000_000;

fn budget() -> Arc<Budget> {
    Budget::limited(Arc::default(), Resource::Work, WORK)
}

fn agree<T: PartialEq + std::fmt::Debug>(what: &str, finite: T, bounded: T) -> Result {
    if finite == bounded {
        return Ok(());
    }
    Err(Mismatch(format!(
        "{what}\nThe finite system has {finite:?}, and the bounded engine {bounded:?}"
    )))
}

/// The runs of a program, as the states engine lays them out time by time.
struct Layers {
    structure: Structure,
    /// Each site that a run reaches, with the nodes that do.
    reached: Vec<(Site, Column)>,
    /// The first tick in which a run goes wrong. The layers end with it.
    goes_wrong: Option<Time>,
}

impl Layers {
    /// `used` gives the formula that stands for the test at a site.
    fn new<'a>(
        model: &Arc<Model>,
        kept: &LiveVariables,
        used: impl Fn(&Site) -> &'a Expr,
    ) -> error::Result<Option<Layers>> {
        let Ok(mut structure) = Structure::start(model.clone(), kept, budget())? else {
            return Ok(None);
        };
        let mut reached = Vec::new();
        for time in FAR.history() {
            let mut tick = structure.compile_tick(
                &mut |structure, site, TestGuard { circuit, condition }| {
                    let nodes = structure.ways(circuit, condition, Some(time))?.nodes;
                    let truth = structure.truth(used(&site), &model.site_binding(&site), time)?;
                    reached.extend(nodes.any().then_some((site, nodes)));
                    Ok(truth)
                },
            )?;
            if structure.advance(&mut tick, kept)?.is_some() {
                return Ok(Some(Layers {
                    structure,
                    reached,
                    goes_wrong: Some(time),
                }));
            }
        }
        Ok(Some(Layers {
            structure,
            reached,
            goes_wrong: None,
        }))
    }

    /// The first time at which a rule differs from its test, or is lacking.
    fn first_flaw(&mut self, rules: &[Rule]) -> error::Result<Option<Time>> {
        let model = self.structure.model.clone();
        for (site, nodes) in &self.reached {
            let own = rules
                .iter()
                .filter(|rule| rule.is_for(site.test, model.tester(site)));
            let rule = own.max_by_key(|rule| (rule.applies(&model, site), rule.times.iter().max()));
            let Some(rule) = rule else {
                return Ok(Some(site.time));
            };
            let agrees = Expr::Iff(
                Box::new((*rule.predicate).clone()),
                Box::new(model[site.test].formula.clone()),
            );
            let agrees = self
                .structure
                .truth(&agrees, &model.site_binding(site), site.time)?;
            if self.structure.fit(site.time, nodes).and_not(&agrees).any() {
                return Ok(Some(site.time));
            }
        }
        Ok(None)
    }
}

/// The combinations of values that some columns have at some rows.
fn combinations(columns: &[Column], rows: impl Iterator<Item = usize>) -> BTreeSet<Vec<bool>> {
    rows.map(|row| columns.iter().map(|column| column.get(row)).collect())
        .collect()
}

/// With the guesses in the program, formulas take the same values together at each time on both sides.
fn labels_agree(program: &Program, _seed: u64, tally: &mut Tally) -> Result {
    let checked = program.checked()?;
    let model = &checked.model;
    let guesses = program.rules(&checked)?;
    let mut formulas = Vec::new();
    for fact in &program.facts {
        formulas.push((
            checked.goal(&Source::new("a fact", fact), Time(0))?.formula,
            Binding::default(),
        ));
    }
    formulas.extend(
        model
            .goals
            .iter()
            .map(|goal| (goal.formula.clone(), Binding::default())),
    );
    let standard = Standard::new(model, &[], &guesses);
    let kept = standard.kept(formulas.iter().map(|(formula, _)| formula));
    let nothing = Expr::FALSE;
    let guessed = |site: &Site| {
        guesses
            .iter()
            .find(|guess| guess.applies(model, site))
            .map_or(&nothing, |guess| &guess.predicate)
    };
    // A program with no initial state is an error, which other tests look at.
    let Ok(Some(mut layers)) = Layers::new(model, &kept, guessed) else {
        return Ok(());
    };
    let mut system = match within_limits(standard.system(&kept, &budget()))? {
        None => return Ok(()),
        Some(Built::GoesWrong(tick)) => {
            return agree(
                "the first violation",
                Some(tick).filter(|&tick| tick <= FAR),
                layers.goes_wrong,
            );
        }
        Some(Built::System(system)) => system,
    };
    agree("the first violation", None, layers.goes_wrong)?;
    for (test, indices) in system.asked().into_iter().unique_by(|(test, _)| *test) {
        formulas.push((
            model[test].formula.clone(),
            Binding::of(&model[test].scope, &indices),
        ));
    }
    let mut labels = Vec::new();
    let mut labelled = Vec::new();
    for (formula, binding) in &formulas {
        let Some(label) = within_limits(system.truth(formula, binding))? else {
            continue;
        };
        labels.push(label);
        labelled.push((formula, binding));
    }
    let labels = labels.iter().map(|label| system.fit(label)).collect_vec();
    let mut nodes: Vec<Node> = system.initial().to_vec();
    for time in FAR.history() {
        let truths = labelled
            .iter()
            .map(|(formula, binding)| layers.structure.truth(formula, binding, time));
        let Some(truths) = within_limits(truths.collect::<error::Result<Vec<_>>>())? else {
            return Ok(());
        };
        let truths = truths
            .iter()
            .map(|truth| layers.structure.fit(time, truth))
            .collect_vec();
        let bounded = combinations(&truths, 0..layers.structure.graph.nodes(time));
        agree(
            &format!("the values at time {time}"),
            combinations(&labels, nodes.iter().map(|&node| node as usize)),
            bounded,
        )?;
        let sites = layers
            .reached
            .iter()
            .map(|(site, _)| site)
            .filter(|site| site.time == time);
        let bounded: BTreeSet<_> = sites
            .map(|site| (site.test, site.indices.clone()))
            .collect();
        agree(
            &format!("the tests reached at time {time}"),
            reached_from(&system, &nodes),
            bounded,
        )?;
        nodes = nodes
            .iter()
            .flat_map(|&node| system.successors(node))
            .copied()
            .unique()
            .collect();
    }
    tally.note("systems compared");
    tally.add("formulas labelled", labels.len());
    tally.add(
        "labels that vary",
        labels
            .iter()
            .filter(|label| label.varying().is_some())
            .count(),
    );
    Ok(())
}

fn reached_from(system: &System, nodes: &[Node]) -> BTreeSet<Question> {
    let is_reached = |column: Column| nodes.iter().any(|&node| column.get(node as usize));
    system
        .asked()
        .into_iter()
        .filter(|(test, indices)| is_reached(system.reaches(*test, indices)))
        .collect()
}

/// The predicates of a short horizon are proved, or first fail, just where those of a long one say.
fn proofs_agree(program: &Program, seed: u64, tally: &mut Tally) -> Result {
    let checked = program.checked_to(Some(seed as u32 % 3))?;
    let model = &checked.model;
    let plan = Plan {
        search: Search::least(),
        ..Plan::default()
    };
    let Ok(synthesis) = synthesis::synthesise(&checked, plan, &mut Silent) else {
        return Ok(());
    };
    let standard = synthesis.standard();
    let kept = standard.kept([]);
    let Ok(attempt) = LastingAttempt::of(standard, synthesis.horizon, &Arc::default(), WORK)?
    else {
        tally.note("proofs that cannot be done");
        return Ok(());
    };
    let layers = Layers::new(model, &kept, |site| &model[site.test].formula);
    let Some(mut layers) = within_limits(layers)?.flatten() else {
        return Ok(());
    };
    let Some(first_flaw) = within_limits(layers.first_flaw(&synthesis.rules))? else {
        return Ok(());
    };
    match attempt {
        LastingAttempt::Proved(_) => {
            tally.note("proved for all time");
            agree(
                "the first flaw and violation",
                (None, None),
                (first_flaw, layers.goes_wrong),
            )
        }
        LastingAttempt::Flawed(flaw) => {
            tally.note("refuted past the horizon");
            let time = Some(flaw.site.time).filter(|&time| time <= FAR);
            // A predicate may also be unfit for what it reads, or for an index that leaves its range.
            let is_unfit = flaw.kind == FlawKind::Unanswered || program.may_overrun();
            if is_unfit && first_flaw.is_none_or(|first| time.is_some_and(|time| time <= first)) {
                return Ok(());
            }
            agree("the first flaw", time, first_flaw)
        }
        LastingAttempt::GoesWrong(tick) if first_flaw.is_none() && tick <= FAR => {
            agree("the first violation", Some(tick), layers.goes_wrong)
        }
        LastingAttempt::GoesWrong(_) => Ok(()),
    }
}

/// The whole job for all time, with its repairs, leaves a log that replays and predicates that stay exact.
fn jobs_agree(program: &Program, seed: u64, tally: &mut Tally) -> Result {
    let bounded = program.checked_to(Some(seed as u32 % 2))?;
    let settings = Settings {
        all_time: true,
        ..bounded.settings.clone()
    };
    let checked = Arc::new(Checked::new(
        bounded.decls.clone(),
        bounded.model.sources.clone(),
        settings,
    )?);
    let mut request = SynthesisRequest {
        keeps_log: true,
        ..SynthesisRequest::default()
    };
    program
        .guesses
        .iter()
        .for_each(|(label, guess)| request.claims.add("a guess", label, guess));
    let mut job = Job::default();
    job.method.search = Search::least();
    let (result, synthesis) = match synthesise(&job, &checked, &request) {
        Err(error) if error.kind() != ErrorKind::Internal => return Ok(()),
        outcome => outcome?,
    };
    let replay = analysis::replay(
        &checked,
        &Log::from_ron(&result.log.to_ron())?,
        false,
        Default::default(),
    )?;
    agree("the problems in a replay", replay.problems, Vec::new())?;
    tally.add(
        "jobs with a repair",
        usize::from(!result.overturned.is_empty()),
    );
    if !result.about.is_for_all_time() {
        return Ok(());
    }
    tally.note("jobs for all time");
    let model = &checked.model;
    let layers = Layers::new(model, &LiveVariables::for_model(model), |site| {
        &model[site.test].formula
    });
    let Some(mut layers) = within_limits(layers)?.flatten() else {
        return Ok(());
    };
    agree(
        "the first flaw",
        None,
        within_limits(layers.first_flaw(&synthesis.rules))?.flatten(),
    )
}

#[test]
fn the_finite_system_agrees_with_a_long_horizon() {
    let tally = check_all(seeds(150), labels_agree);
    tally.assert_common("systems compared", "programs", 50);
    tally.assert_common("labels that vary", "formulas labelled", 30);
}

#[test]
fn proofs_for_all_time_agree_with_a_long_horizon() {
    let tally = check_all(seeds(100), proofs_agree);
    tally.assert_common("proved for all time", "programs", 30);
    tally.assert_common("refuted past the horizon", "programs", 5);
}

#[test]
fn jobs_for_all_time_replay_and_stay_exact() {
    let tally = check_all(seeds(30), jobs_agree);
    tally.assert_common("jobs for all time", "programs", 40);
}

/// A fault must show on one of the accepted programs that have `word` in them.
fn assert_caught_with(fault: Planted, word: &str) {
    assert_caught_among(fault, labels_agree, |program| {
        program.to_string().contains(word) && program.is_accepted()
    });
}

#[test]
fn a_short_cycle_of_time_is_caught() {
    assert_caught_with(Planted::ShortCycle, "time");
}

#[test]
fn a_forgetful_monitor_is_caught() {
    assert_caught_with(Planted::ForgetfulMonitor, "once(");
}

#[test]
fn merging_memories_is_caught() {
    assert_caught_with(Planted::MergedMemories, "prev");
}

#[test]
fn a_trusted_announcement_is_caught() {
    assert_caught_with(Planted::TrustedAnnouncement, "announce");
}

#[test]
fn a_narrowed_set_of_nodes_is_caught() {
    assert_caught_with(Planted::NarrowedSet, "Under perfect recall");
}

#[test]
fn a_last_phase_that_stays_is_caught() {
    assert_caught_with(Planted::LastPhaseStays, "Under clock");
}
