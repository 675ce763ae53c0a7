//! Beats a protocol, and then its own answer, until that is unbeatable.
//!
//! Each round finds a table that is sooner, and then predicates that are no later than the table.

use super::exhibits::{Narrator, on_run};
use super::problem::{Problem, Reply};
use super::protocol::Protocol;
use super::wording::Wording;
use crate::base::error::{Error, Result, Stop};
use crate::engines::sat::Game;
use crate::records::{Attempt, Demand, Entry, Exhibit, Finding, Ruling, TestResult};
use crate::synthesis::Journal;

/// A protocol with its printed form.
type Printed = (Vec<TestResult>, Protocol);

pub fn improve(problem: &Problem, journal: &mut dyn Journal) -> Result<Reply> {
    journal.working_on("the runs");
    let mut game = problem.game()?;
    let narrator = Narrator {
        problem,
        horizon: game.horizon(),
    };
    let given = Protocol::of_rules(problem.model(), game.sites(), &problem.given);
    require_sound(&narrator, &mut game, &given)?;
    let (mut tests, given) = problem.printed(&mut game, &given)?;
    let mut best = given.clone();
    let mut shortfall = None;
    loop {
        journal.working_on("a better protocol");
        let (better_tests, better) = match beat(problem, &mut game, &best) {
            Ok(Some(better)) => better,
            Ok(None) => break,
            Err(error) if error.stop() == Some(Stop::Limit) && best != given => {
                shortfall = Some(error);
                break;
            }
            Err(error) => return Err(error),
        };
        journal.record(Entry::Attempt(Attempt {
            tests: std::mem::replace(&mut tests, better_tests.clone()),
            runs: vec![lead(&narrator, &mut game, &better, &best)?],
            better: better_tests,
            ..Attempt::default()
        }));
        best = better;
    }
    let mut finding = Finding::new(Ruling::Unbeatable, narrator.horizon.0);
    finding.tests = tests;
    finding.is_unbeatable = shortfall.is_none();
    if best != given {
        finding.verdict = Ruling::Beaten;
        finding.runs = vec![lead(&narrator, &mut game, &best, &given)?];
    }
    Ok(Reply {
        finding,
        game,
        shortfall,
    })
}

/// Fails unless the protocol is whole, and meets the specifications itself.
pub fn require_sound(narrator: &Narrator, game: &mut Game, protocol: &Protocol) -> Result<()> {
    let model = narrator.problem.model();
    game.adopt(&|site| protocol.at(site))?;
    if let Some(site) = game
        .reached()?
        .iter()
        .find(|site| protocol.at(site).is_none())
    {
        let error = model[site.test]
            .span
            .error(format!("{} has no predicate", model.site_name(site)));
        return Err(error.help(
            "give the protocol to beat with `--candidates` or `--guess`; `solve --out` writes one",
        ));
    }
    game.require_in_range(&|site| protocol.at(site))?;
    match game.refute_defaults()? {
        None => Ok(()),
        Some((run, Demand::NoViolation)) => Err(narrator.violation(protocol, &run)),
        Some((run, demand)) => {
            let error = Error::input(format!(
                "the protocol does not meet {demand} by time {}",
                narrator.horizon
            ));
            let error = error.help("only a correct protocol can be improved; `--spec` names the specifications to keep");
            Err(on_run(
                error,
                &narrator.failure(protocol, &run, demand).example.run,
            ))
        }
    }
}

/// A protocol that meets the specifications and beats this one, if there is any.
fn beat(problem: &Problem, game: &mut Game, protocol: &Protocol) -> Result<Option<Printed>> {
    if !is_beatable(problem, game, protocol)? {
        return Ok(None);
    }
    game.raise_the_bar(&problem.goals)?;
    let mut wording = Wording {
        problem,
        game,
        on_refuted: &mut |_, _, _| {},
    };
    let better = match wording.formulas(std::slice::from_ref(protocol), &problem.search.passes())? {
        Some(found) => found,
        None => wording.tables(protocol.clone())?,
    };
    let (tests, printed) = problem.printed(game, &better)?;
    game.adopt(&|site| printed.at(site))?;
    match game.refute_defaults()? {
        None => Ok(Some((tests, printed))),
        Some(_) => Err(Error::internal("the better protocol is wrong as printed")),
    }
}

/// If it is, the game is left with a table that beats it.
pub fn is_beatable(problem: &Problem, game: &mut Game, protocol: &Protocol) -> Result<bool> {
    game.adopt(&|site| protocol.at(site))?;
    game.raise_the_bar(&problem.goals)?;
    game.beat()
}

/// A run on which the better protocol is sooner.
fn lead(
    narrator: &Narrator,
    game: &mut Game,
    better: &Protocol,
    worse: &Protocol,
) -> Result<Exhibit> {
    let run = game.find_lead(&narrator.problem.goals, &|site| better.at(site), &|site| {
        worse.at(site)
    })?;
    let exhibit = run.and_then(|run| narrator.lead(better, worse, &run));
    exhibit.ok_or_else(|| Error::internal("the better protocol is sooner on no run"))
}
