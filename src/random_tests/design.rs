//! `solve` and `improve` on tiny games, against a search through all functions of the views.
//!
//! That search has the reference make every run of every protocol, and goes by whole views. So it shares
//! no circuit, key or nogood with the engine.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use indexmap::IndexSet;
use itertools::Itertools;

use super::findings::{Mismatch, Result, Tally};
use super::seeds;
use crate::base::error::Source;
use crate::base::limits;
use crate::base::planted::Planted;
use crate::jobs::design::{DesignRequest, ask};
use crate::jobs::guesses::Guesses;
use crate::jobs::job::{Job, Method, Observer};
use crate::jobs::select::Selection;
use crate::jobs::{load, logs};
use crate::language::checker::{Checked, Settings};
use crate::language::model::{
    Binding, Expr, Goal, Model, Pick, Semantics, Site, Spec, Time, Value,
};
use crate::records::{
    Asked, Candidates, Entry, Finding, Guess, Log, ModelRecord, Ruling, TestResult,
};
use crate::reference::{Run, Universe};
use crate::synthesis::{Journal, Rule, Search};

const HORIZON: Time = Time(2);

/// Two members that may speak at time 0, and may act then or at time 1.
fn game(seed: u64) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut pick = |options: &[&'static str]| options[random.usize(..options.len())];
    let speech = pick(&[
        "said := [say: ?]; send m(said) to others;",
        "if [say: ?] { said := true; send m(x) to others; }",
        "if [say: ?] { said := true; send view to others; }",
        "said := [say: ?]; send view to others;",
        "for j != i { send m(x and [say: ?]) to j; }",
        "said := [say: K[i](forall(j in p: p[j].x) or not x)]; send m(said) to others;",
        "said := any; send m(x xor said) to others;",
        "send m(x) to others;",
    ]);
    let early = pick(&["", "", "if [early: ?] { done := true; }"]);
    let late = pick(&[
        "if not done and [act: ?] { done := true; }",
        "done := [act: ?];",
        "if [act: ?] { done := true; level := level + 1; }",
    ]);
    let hidden = pick(&[
        "",
        "",
        "",
        "observes p[others].said;",
        "observes p[others].done;",
    ]);
    let failures = pick(&[
        "",
        "if time == 0 { drop from any to all; }",
        "if time == 0 { maybe { drop from p[1] to all; } }",
    ]);
    let level = pick(&["0", "0", "if x then 1 else 0"]);
    let mut text = format!(
        "horizon {HORIZON};
agent p[i in 1..2] {{
    var x: bool = any;
    var said: bool = false;
    var done: bool = false;
    var level: 0..1 = {level};
    receives m[p]: bool;
    {hidden}
    program {{ {speech} {early} wait; {late} }}
}}
environment {{ {failures} }}
goal done for j in p: p[j].done;
"
    );
    for number in 0..1 + seed % 3 {
        let form = pick(&[
            "X^2(p[1].done == p[2].done)",
            "X^2(p[1].done != p[2].done)",
            "X^2(p[1].done == $)",
            "X^2(p[2].done == ($ xor $))",
            "G(p[1].done => $ or $)",
            "G(p[2].done => $)",
            "G(forall(j in p: p[j].done => exists(k != j: p[k].x)))",
            "$ and $ => F(forall(j in p: p[j].done))",
            "X^2($ => p[2].done)",
            "G(not (p[1].said and p[2].said))",
        ]);
        let facts = [
            "p[1].x",
            "p[2].x",
            "not p[1].x",
            "not p[2].x",
            "p[1].said",
            "not p[2].said",
        ];
        let mut pieces = form.split('$');
        let start = pieces.next().unwrap_or_default().to_owned();
        let formula = pieces.fold(start, |so_far, piece| {
            format!("{so_far}({}){piece}", pick(&facts))
        });
        text += &format!("spec s{number}: {formula};\n");
    }
    text
}

/// What becomes of one series of choices under some decisions.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Play {
    /// The number of each site and view that is met, with the decision there.
    decisions: Vec<(usize, bool)>,
    /// When each goal is first met.
    goals: Vec<u32>,
}

/// Every run of every protocol.
struct Enumeration<'a> {
    model: &'a Model,
    adversaries: Vec<BTreeMap<Pick, Value>>,
    /// For each adversary, the plays that meet the specifications.
    plays: Vec<Vec<Play>>,
}

impl<'a> Enumeration<'a> {
    /// The tests that are not free are those that only time 0 knows, whose value is that of `not x`.
    fn new(checked: &'a Checked, asked: Asked) -> Result<Enumeration<'a>> {
        let model = &*checked.model;
        let mut all = Enumeration {
            model,
            adversaries: Vec::new(),
            plays: Vec::new(),
        };
        let is_free = |site: &Site| asked == Asked::Improve || model[site.test].is_open;
        let known = model
            .test_ids()
            .next()
            .and_then(|test| Rule::read(checked, test, "not x"));
        let constants = [Expr::FALSE, Expr::TRUE];
        let mut picks = IndexSet::new();
        let mut sites = IndexSet::new();
        let mut views = IndexSet::new();
        // Choices and sites turn up as runs are made, so this goes on until no more do.
        loop {
            let before = (picks.clone(), sites.clone());
            let options = |pick: &Pick| {
                model[pick.choice]
                    .options
                    .iter()
                    .map(|&value| (pick.clone(), value))
                    .collect_vec()
            };
            all.adversaries = before
                .0
                .iter()
                .map(options)
                .multi_cartesian_product()
                .map(BTreeMap::from_iter)
                .collect();
            all.plays.clear();
            for adversary in &all.adversaries {
                let mut plays = IndexSet::new();
                for bits in 0..1usize << before.1.len() {
                    let decided = |site: &Site| match before.1.get_index_of(site) {
                        Some(place) => Some(&constants[bits >> place & 1]),
                        None => known
                            .as_ref()
                            .filter(|_| !is_free(site))
                            .map(|rule| &*rule.predicate),
                    };
                    let run = all.follow(&decided, adversary);
                    picks.extend(run.picks().map(|(pick, _)| pick.clone()));
                    let tests = run
                        .moments
                        .iter()
                        .flat_map(|moment| &moment.tests)
                        .filter(|(site, _)| is_free(site));
                    let decision = |(site, value): &(Site, bool)| {
                        sites.insert(site.clone());
                        let view = run.view(model, model.tester(site), site.time);
                        (views.insert_full((site.clone(), view)).0, *value)
                    };
                    let decisions = tests.map(decision).collect();
                    plays.extend(all.judge(run).map(|goals| Play { decisions, goals }));
                }
                all.plays.push(plays.into_iter().collect());
            }
            if (picks.len(), sites.len()) == (before.0.len(), before.1.len()) {
                return Ok(all);
            }
        }
    }

    fn follow<'p>(
        &self,
        predicates: &'p dyn Fn(&Site) -> Option<&'p Expr>,
        adversary: &BTreeMap<Pick, Value>,
    ) -> Run
    where
        'a: 'p,
    {
        let choose = |pick: &Pick| {
            *adversary
                .get(pick)
                .unwrap_or(&self.model[pick.choice].options[0])
        };
        Run::follow(self.model, predicates, HORIZON, choose)
    }

    /// When a run first meets each goal, unless it has a violation or fails a specification.
    fn judge(&self, run: Run) -> Option<Vec<u32>> {
        let runs = [run];
        let universe = Universe::new(self.model, &runs, HORIZON);
        let holds = |formula, time| universe.holds(0, formula, &Binding::default(), time);
        let is_met = |spec: &'a Spec| holds(&spec.formula, Time(0));
        let first = |goal: &'a Goal| {
            HORIZON
                .history()
                .find(|&time| holds(&goal.formula, time))
                .map_or(u32::MAX, |time| time.0)
        };
        let is_right = runs[0].violation().is_none() && self.model.specs.iter().all(is_met);
        is_right.then(|| self.model.goals.iter().map(first).collect())
    }

    /// For each adversary, when printed predicates meet each goal. They must meet the specifications.
    fn goals_under(&self, checked: &Checked, tests: &[TestResult]) -> Result<Vec<Vec<u32>>> {
        let reached = tests.iter().filter(|test| !test.is_unreachable());
        let mut rules: Vec<Rule> = reached
            .map(|test| Rule::of(checked, &Guess::of_result(test), ""))
            .try_collect()?;
        let closed = self
            .model
            .test_ids()
            .filter(|&test| !self.model[test].is_open);
        rules.extend(closed.filter_map(|test| Rule::read(checked, test, "not x")));
        let predicate = |site: &Site| {
            Some(
                &*rules
                    .iter()
                    .find(|rule| rule.applies(self.model, site))?
                    .predicate,
            )
        };
        let each = self
            .adversaries
            .iter()
            .map(|adversary| self.judge(self.follow(&predicate, adversary)));
        each.collect::<Option<_>>()
            .ok_or(Mismatch("the protocol fails a specification".to_owned()))
    }

    fn can_beat(&self, bar: &[Vec<u32>]) -> bool {
        let no_later = |(plays, bar): (&Vec<Play>, &Vec<u32>)| {
            plays
                .iter()
                .filter(|play| is_no_later(&play.goals, bar))
                .cloned()
                .collect_vec()
        };
        let plays = self.plays.iter().zip(bar).map(no_later).collect_vec();
        let mut sooner = plays
            .iter()
            .zip(bar)
            .flat_map(|(plays, bar)| plays.iter().filter(move |play| play.goals != *bar));
        sooner.any(|play| has_protocol(&agreeing(&plays, play)))
    }
}

fn is_no_later(times: &[u32], bar: &[u32]) -> bool {
    times.iter().zip(bar).all(|(time, bar)| time <= bar)
}

/// The plays that decide as this one does on the views that they share, less the decisions that it makes.
fn agreeing(plays: &[Vec<Play>], made: &Play) -> Vec<Vec<Play>> {
    let rest = |play: &Play| {
        let agrees = made
            .decisions
            .iter()
            .all(|&(view, value)| !play.decisions.contains(&(view, !value)));
        let mut rest = agrees.then(|| play.clone())?;
        rest.decisions
            .retain(|decision| !made.decisions.contains(decision));
        Some(rest)
    };
    plays
        .iter()
        .map(|plays| plays.iter().filter_map(rest).collect())
        .collect()
}

/// Whether one function of the views gives a play against each adversary.
fn has_protocol(plays: &[Vec<Play>]) -> bool {
    let open = plays
        .iter()
        .filter(|plays| plays.iter().all(|play| !play.decisions.is_empty()));
    let Some(fewest) = open.min_by_key(|plays| plays.len()) else {
        return true;
    };
    fewest
        .iter()
        .any(|play| has_protocol(&agreeing(plays, play)))
}

/// Keeps the history of a job.
#[derive(Default)]
struct History(Mutex<Vec<Entry>>);

impl Observer for History {
    fn begin(&self, _: &Arc<Checked>) -> Box<dyn Journal + '_> {
        Box::new(self)
    }
}

impl Journal for &History {
    fn record(&mut self, entry: Entry) {
        self.0.lock().unwrap().push(entry);
    }
}

/// The answer, and its log.
fn answer(
    checked: &Arc<Checked>,
    asked: Asked,
    given: &[TestResult],
) -> crate::Result<(Finding, Log)> {
    let history = Arc::new(History::default());
    let method = Method {
        search: Search::least(),
        ..Method::default()
    };
    let job = Job {
        observer: history.clone(),
        method,
        ..Job::default()
    };
    let claims = given
        .iter()
        .filter(|test| !test.is_unreachable())
        .map(Guess::of_result);
    let request = DesignRequest {
        asked,
        specs: Selection::default(),
        goals: Vec::new(),
        given: Guesses::in_file(String::new(), Candidates::new(None, claims.collect())),
        budget: limits::DESIGN_RUNS,
        certify: false,
    };
    let finding = ask(&job, checked, &request)?
        .finding
        .expect("no limit is near");
    let entries = history.0.lock().unwrap().clone();
    Ok((finding, Log::new(ModelRecord::of(&checked.model), entries)))
}

fn require(holds: bool, otherwise: &str) -> Result {
    holds
        .then_some(())
        .ok_or_else(|| Mismatch(otherwise.to_owned()))
}

fn require_valid(log: &Log) -> Result {
    let stored = Log::parse(&Source::new("the log", log.to_ron()))?;
    let replay = logs::replay(&Job::default(), &stored, true)?;
    require(
        replay.valid && replay.complete,
        &format!("the log is not valid: {:?}", replay.problems),
    )
}

/// Solves the game of a seed, and improves the solution.
fn check(seed: u64, replays: bool, tally: &mut Tally) -> Result {
    let semantics = [Semantics::PerfectRecall, Semantics::Clock][seed as usize / 3 % 2];
    let settings = Settings {
        semantics,
        ..Settings::default()
    };
    let checked = load::protocol_from(Source::new("game.kbp", game(seed)), settings)?;
    tally.note("games");

    let (solved, log) = answer(&checked, Asked::Solve, &[])?;
    let all = Enumeration::new(&checked, Asked::Solve)?;
    tally.note(solved.verdict);
    require(
        has_protocol(&all.plays) == (solved.verdict == Ruling::Solved),
        &format!("it is not {}", solved.verdict),
    )?;
    replays.then(|| require_valid(&log)).transpose()?;
    if solved.verdict == Ruling::Impossible {
        tally.add(
            "chains of three runs or more",
            usize::from(solved.runs.len() >= 3),
        );
        return Ok(());
    }

    let all = Enumeration::new(&checked, Asked::Improve)?;
    let before = all.goals_under(&checked, &solved.tests)?;
    let (improved, log) = answer(&checked, Asked::Improve, &solved.tests)?;
    tally.note(improved.verdict);
    require(
        all.can_beat(&before) == (improved.verdict == Ruling::Beaten),
        &format!("it is not {}", improved.verdict),
    )?;
    let after = all.goals_under(&checked, &improved.tests)?;
    require(
        after
            .iter()
            .zip(&before)
            .all(|(after, before)| is_no_later(after, before)),
        "the answer is later",
    )?;
    require(
        improved.is_unbeatable && !all.can_beat(&after),
        "the answer can be beaten",
    )?;
    replays.then(|| require_valid(&log)).transpose().map(drop)
}

#[test]
fn verdicts_are_those_of_all_functions() {
    let mut tally = Tally::default();
    for seed in seeds(100) {
        if let Err(Mismatch(what)) = check(seed, true, &mut tally) {
            panic!("seed {seed}: {what}\n{}", game(seed));
        }
    }
    print!("{tally}");
    for kind in [
        "solved",
        "impossible",
        "beaten",
        "unbeatable",
        "chains of three runs or more",
    ] {
        tally.assert_common(kind, "games", 3);
    }
}

#[test]
fn faults_in_the_search_are_caught() {
    for fault in [
        Planted::BlindToDecisions,
        Planted::UnsettledKey,
        Planted::TrustedSimulation,
        Planted::OverBlocked,
    ] {
        let fails = |seed| check(seed, false, &mut Tally::default()).is_err();
        // A game with a choice between acting now and later shows the most.
        let mut suspects = (0..1_000).filter(|&seed| game(seed).contains("early"));
        let seed = suspects.find(|&seed| fault.during(|| fails(seed)));
        let seed = seed.unwrap_or_else(|| panic!("{fault:?} went unnoticed"));
        println!("{fault:?} is caught at seed {seed}");
        assert!(!fails(seed), "seed {seed} fails with no fault");
    }
}
