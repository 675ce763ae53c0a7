//! The semantics without a clock, against the interpreter, which tries every way of answering the tests, and
//! against the laws that order the four semantics.

use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use fastrand::Rng;
use itertools::Itertools;

use super::behaviour::{ElementName, named_cells};
use super::compare::compare_on;
use super::findings::{Mismatch, Result, Tally, within_limits};
use super::interpreter::{self, Recall};
use super::mistranslations::Mistranslation;
use super::planted::assert_caught_in;
use super::programs::{Program, clockless, knot};
use super::{check_all_of, formatting, hasty_plan, manual, seeds};
use crate::analysis;
use crate::base::budget::{Budget, Resource};
use crate::base::error::{ErrorKind, Source};
use crate::base::limits;
use crate::base::planted::Planted;
use crate::engines::choice::Preference;
use crate::engines::finite::{Built, System};
use crate::engines::seam::{ChoiceTrace, EngineKind};
use crate::jobs::job::Job;
use crate::jobs::synthesise::{SynthesisRequest, synthesise};
use crate::language::checker::Checked;
use crate::language::model::{
    Binding, Cell, Expr, Goal, Model, Place, Semantics, Site, Time, Value,
};
use crate::language::syntax::ast::Decl;
use crate::records::Log;
use crate::reference::Run;
use crate::synthesis::{Census, Plan, Search, Seeks, Silent, Standard};

/// A program whose finite system takes more work than this is passed over.
const WORK: u64 = 60_000_000;

/// For each state of an implementation, the values of its elements and then those of the goals.
type States = BTreeSet<Vec<Value>>;

/// Most are knots. Those that come to rest take turns at the two semantics.
pub fn either(seed: u64) -> Program {
    let generate = if seed % 5 == 4 { clockless } else { knot };
    match seed % 4 {
        1 => generate(seed).under(Semantics::Asynchronous),
        _ => generate(seed),
    }
}

/// The goals that a state settles.
fn present_goals(model: &Model) -> Vec<&Goal> {
    let is_present = |goal: &&Goal| !goal.formula.contains(&Expr::is_past);
    model.goals.iter().filter(is_present).collect()
}

fn by_interpreter(checked: &Checked) -> std::result::Result<Vec<States>, interpreter::Unlisted> {
    let recall = match checked.model.semantics {
        Semantics::Asynchronous => Recall::Asynchronous,
        _ => Recall::Observational,
    };
    let model = Rc::new(interpreter::Model::new(&checked.decls, recall, 0));
    let as_written = |goal: &Goal| {
        let own = model.decls.iter().find_map(|decl| match decl {
            Decl::Goal { name, formula, .. } if name.text == goal.declared => Some(formula),
            _ => None,
        });
        own.expect("the goal is declared")
    };
    let goals = present_goals(&checked.model).into_iter().map(as_written);
    let goals = goals.collect_vec();
    let names = named_cells(&checked.model, &str::to_owned);
    let mut all = Vec::new();
    for system in interpreter::implementations(&model)? {
        let element = |name: &ElementName| {
            let owner = name.owner.as_deref();
            system.element(owner, &name.title, &name.indices, name.is_arrival)
        };
        let elements = names.keys().map(element).collect_vec();
        let row = |run| {
            let values = elements.iter().map(|element| system.value(run, element));
            let truths = goals.iter().map(|goal| system.holds(run, 0, goal).into());
            values.chain(truths).collect()
        };
        all.push(system.runs().map(row).collect());
    }
    Ok(all)
}

/// The states of the program that synthesis prints for one implementation.
fn by_engine(model: &Model, census: &Census, position: usize) -> Result<Option<States>> {
    let read = |cell: Cell| {
        let indices = model[cell.var].dims.iter().zip(model.indices(cell));
        Expr::Read(Place {
            var: cell.var,
            indices: indices.map(|(&ty, at)| Expr::constant(ty, at)).collect(),
            span: model[cell.var].span.clone(),
        })
    };
    let elements = named_cells(model, &str::to_owned).into_values().map(read);
    let goals = present_goals(model).into_iter();
    let shown = elements.chain(goals.map(|goal| goal.formula.clone()));
    let shown = shown.collect_vec();
    let Some(synthesis) = within_limits(census.implementation(position, &mut Silent))? else {
        return Ok(None);
    };
    let finite = synthesis.lasting.finite().expect("it is proved");
    let states = finite.ask(&Expr::And(shown.clone()), false, |system| {
        let mut system = system.clone();
        let ended = model.has_ended().unwrap_or(Expr::FALSE);
        let mut columns = Vec::new();
        for expr in &shown {
            columns.push(system.values(expr, &Binding::default())?);
        }
        let columns = columns
            .iter()
            .map(|one| system.fit_values(one))
            .collect_vec();
        let goes_on = system.truth(&ended, &Binding::default())?.is(false);
        let row = |node| columns.iter().map(|column| column.get(node)).collect();
        Ok(goes_on.rows(system.nodes()).map(row).collect())
    })?;
    Ok(states.ok())
}

/// Both sides find the same implementations, with the same states and the same knowledge in them.
fn implementations_agree(program: &Program, _seed: u64, tally: &mut Tally) -> Result {
    let checked = program.checked()?;
    let model = &*checked.model;
    let expected = match by_interpreter(&checked) {
        Ok(expected) if expected.len() < limits::IMPLEMENTATIONS => expected,
        other => {
            tally.note(format!("not listed: {:?}", other.err()));
            return Ok(());
        }
    };
    let plan = Plan {
        seeks: Seeks::All,
        ..hasty_plan()
    };
    let Some(census) = within_limits(Census::take(&checked, plan))? else {
        return Ok(());
    };
    let (found, listed) = (census.record.found, expected.len());
    if found > listed || (census.record.complete && found < listed) {
        let what = format!("the engine has {found} implementations, and the interpreter {listed}");
        return Err(Mismatch(what));
    }
    let mut left = expected;
    for position in 0..found {
        let Some(states) = by_engine(model, &census, position)? else {
            return Ok(());
        };
        let own = left.iter().position(|expected| *expected == states);
        left.remove(own.ok_or_else(|| Mismatch("an implementation has other states".to_owned()))?);
    }
    if census.record.complete {
        tally.note("compared");
        tally.note(format!("compared under {}", model.semantics));
        tally.note(["none", "just one", "several"][found.min(2)]);
    }
    Ok(())
}

/// The history of the whole job replays.
fn log_replays(program: &Program, seed: u64, tally: &mut Tally) -> Result {
    let checked = program.checked()?;
    let mut request = SynthesisRequest {
        keeps_log: true,
        ..SynthesisRequest::default()
    };
    for (label, guess) in &program.guesses {
        request.claims.add("a guess", label, guess);
        if seed.is_multiple_of(3) {
            request.starts.add("a guess", label, guess);
        }
    }
    let mut job = Job::default();
    job.method.search = Search::least();
    job.method.lists_implementations = seed % 4 < 2;
    job.effort = Budget::limited(Arc::default(), Resource::Work, 4 * WORK).effort();
    let (result, _) = match synthesise(&job, &checked, &request) {
        Err(error) if error.kind() != ErrorKind::Internal => return Ok(()),
        outcome => outcome?,
    };
    let log = Log::from_ron(&result.log.to_ron())?;
    let replay = analysis::replay(&checked, &log, false, Default::default())?;
    tally.note("replayed");
    match &replay.problems[..] {
        [] => Ok(()),
        problems => Err(Mismatch(format!("a replay finds {problems:?}"))),
    }
}

/// The program with its guesses in place, whose runs are the same under every semantics.
struct Installed {
    checked: Arc<Checked>,
    guesses: Vec<crate::synthesis::Rule>,
    system: System,
    /// A fact, and then that it is known in stronger and stronger senses.
    formulas: Vec<Expr>,
}

impl Installed {
    fn of(program: &Program) -> Result<Option<Installed>> {
        let checked = program.checked()?;
        let guesses = program.rules(&checked)?;
        let mut formulas = Vec::new();
        for operator in ["", "K[p[1]]", "E[p]", "C[p]"] {
            let text = format!("{operator}({})", program.facts[0]);
            formulas.push(checked.goal(&Source::new("a law", text), Time(0))?.formula);
        }
        if formulas[0].has_knowledge() {
            return Ok(None);
        }
        let standard = Standard::new(&checked.model, &[], &guesses);
        let budget = Budget::limited(Arc::default(), Resource::Work, WORK);
        let built = within_limits(standard.system(&standard.kept(&formulas), &budget))?;
        let Some(Built::System(system)) = built else {
            return Ok(None);
        };
        Ok((system.nodes() > 0).then_some(Installed {
            checked,
            guesses,
            system,
            formulas,
        }))
    }

    fn random_run(&self, random: &mut Rng, last: Time) -> ChoiceTrace {
        let first = random.choice(self.system.initial());
        let path =
            std::iter::successors(first, |&&node| random.choice(self.system.successors(node)));
        let path = path.copied().take(last.index() + 1).collect_vec();
        self.system.trace(&path)
    }

    /// At each time of each run, how many of the formulas hold. Each must imply the one before it.
    fn depths(&mut self, traces: &[ChoiceTrace], last: Time) -> Result<Option<Vec<usize>>> {
        let model = &*self.checked.model;
        let truth = |formula| self.system.truth(formula, &Binding::default());
        let truths: crate::Result<Vec<_>> = self.formulas.iter().map(truth).collect();
        let Some(truths) = within_limits(truths)? else {
            return Ok(None);
        };
        let truths = truths.iter().map(|one| self.system.fit(one)).collect_vec();
        let guessed = |site: &Site| {
            let own = self.guesses.iter().find(|guess| guess.applies(model, site));
            own.map(|guess| &*guess.predicate)
        };
        let mut depths = Vec::new();
        for trace in traces {
            let run = Run::follow(model, &guessed, last, |pick| trace.value(model, pick));
            for node in self.system.path_of(&run)? {
                let holds = truths.iter().map(|truth| truth.get(node as usize));
                if !holds.clone().rev().is_sorted() {
                    return Err(Mismatch(
                        "knowledge does not imply a weaker kind".to_owned(),
                    ));
                }
                depths.push(holds.filter(|&holds| holds).count());
            }
        }
        Ok(Some(depths))
    }
}

/// On the same runs, a semantics knows at least what a weaker one does.
fn more_is_known_with_more_memory(program: &Program, seed: u64, tally: &mut Tally) -> Result {
    use Semantics::*;
    let random = &mut Rng::with_seed(seed);
    let last = Time(5);
    let mut traces = Vec::new();
    let mut depths = Vec::new();
    for (_, semantics) in Semantics::NAMED {
        let Some(mut installed) = Installed::of(&program.under(semantics))? else {
            return Ok(());
        };
        traces.resize_with(20, || installed.random_run(random, last));
        let Some(own) = installed.depths(&traces, last)? else {
            return Ok(());
        };
        depths.push(own);
    }
    tally.note("compared");
    for (weaker, stronger) in [
        (Observational, Clock),
        (Observational, Asynchronous),
        (Clock, PerfectRecall),
        (Asynchronous, PerfectRecall),
    ] {
        let [less, more] = [weaker, stronger].map(|semantics| &depths[semantics as usize]);
        if less.iter().zip(more).any(|(less, more)| less > more) {
            return Err(Mismatch(format!("{weaker} knows what {stronger} does not")));
        }
        tally.add(
            format!("{stronger} knows more than {weaker}"),
            usize::from(less != more),
        );
    }
    Ok(())
}

fn with_clock(seed: u64) -> Program {
    let semantics = [Semantics::PerfectRecall, Semantics::Clock][seed as usize / 2 % 2];
    clockless(seed).under(semantics)
}

#[test]
fn implementations_are_those_of_the_definition() {
    let tally = check_all_of(either, seeds(200), implementations_agree);
    tally.assert_common("compared under observational semantics", "programs", 30);
    tally.assert_common("compared under asynchronous semantics", "programs", 10);
    tally.assert_common("several", "compared", 5);
    tally.assert_common("none", "compared", 1);
}

#[test]
fn histories_without_a_clock_replay() {
    check_all_of(either, seeds(30), log_replays).assert_common("replayed", "programs", 50);
}

#[test]
fn the_four_semantics_are_ordered() {
    let tally = check_all_of(clockless, seeds(100), more_is_known_with_more_memory);
    tally.assert_common("compared", "programs", 30);
    for gain in [
        "clock semantics knows more than observational semantics",
        "asynchronous semantics knows more than observational semantics",
        "perfect recall knows more than asynchronous semantics",
    ] {
        tally.assert_common(gain, "compared", 2);
    }
}

#[test]
fn pauses_and_channels_mean_what_the_manual_says() {
    let tally = check_all_of(with_clock, seeds(100), manual::agrees);
    tally.assert_common("agreed under perfect recall", "programs", 35);
    tally.assert_common("agreed under clock semantics", "programs", 35);
}

#[test]
fn the_engines_with_a_clock_agree_on_pauses_and_channels() {
    let in_turn = |program: &Program, seed: u64, tally: &mut Tally| {
        let engine = [EngineKind::Sat, EngineKind::States][seed as usize / 4 % 2];
        compare_on(Preference::Only(engine), program, seed, tally)
    };
    check_all_of(with_clock, seeds(40), in_turn).assert_common("programs compared", "programs", 70);
}

#[test]
fn programs_without_a_clock_are_formatted() {
    let tally = check_all_of(clockless, seeds(30), formatting::check);
    tally.assert_common("programs formatted", "programs", 100);
}

#[test]
fn faults_without_a_clock_are_caught() {
    let asynchronous = |seed| knot(2 * seed + 1).under(Semantics::Asynchronous);
    assert_caught_in(
        asynchronous,
        Planted::NoticedStutter,
        implementations_agree,
        |_| true,
    );
    for fault in [Planted::AssumedRun, Planted::UntriedValue] {
        assert_caught_in(knot, fault, implementations_agree, |_| true);
    }
    assert_caught_in(
        with_clock,
        Mistranslation::IgnoredPause,
        manual::agrees,
        |_| true,
    );
}
