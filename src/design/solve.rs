//! Fills the open tests so that the specifications hold, or shows that nothing does.
//!
//! A table settles a small question at once, but a large one may have a short answer long before its table is
//! whole. So a brief search for a table comes first, then cheap formulas, and then the whole search.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::exhibits::{Narrator, in_order};
use super::problem::{Problem, Reply};
use super::protocol::Protocol;
use super::wording::Wording;
use crate::base::error::{Error, Result};
use crate::base::tuning::design::FIRST_EXPLORATIONS;
use crate::engines::sat::{Game, Outcome, Patience};
use crate::language::model::Expr;
use crate::records::{Attempt, Entry, Finding, Ruling};
use crate::synthesis::Journal;

pub fn solve(problem: &Problem, journal: &mut dyn Journal) -> Result<Reply> {
    journal.working_on("the runs");
    let mut game = problem.game()?;
    let narrator = Narrator {
        problem,
        horizon: game.horizon(),
    };
    journal.working_on("a protocol");
    let finding = match search(&narrator, &mut game, journal)? {
        Some(protocol) => {
            let (tests, printed) = problem.printed(&mut game, &protocol)?;
            game.adopt(&|site| printed.at(site))?;
            if game.refute_defaults()?.is_some() {
                return Err(Error::internal("the protocol is wrong as printed"));
            }
            Finding {
                tests,
                ..Finding::new(Ruling::Solved, narrator.horizon.0)
            }
        }
        None => {
            journal.working_on("a short chain of runs");
            let runs = narrator.chain(&in_order(game.lessons()?))?;
            Finding {
                runs,
                ..Finding::new(Ruling::Impossible, narrator.horizon.0)
            }
        }
    };
    Ok(Reply {
        finding,
        game,
        shortfall: None,
    })
}

/// A protocol, unless the game is lost.
fn search(
    narrator: &Narrator,
    game: &mut Game,
    journal: &mut dyn Journal,
) -> Result<Option<Protocol>> {
    let problem = narrator.problem;
    let constant = |value| {
        let sites = game
            .sites()
            .map(|site| (site.clone(), Arc::new(Expr::Bool(value))));
        Protocol(sites.collect())
    };
    let starts = [false, true].map(constant);
    let sites: BTreeSet<_> = game.sites().cloned().collect();
    let mut log = |protocol: &Protocol, run: &_, demand| {
        journal.record(Entry::Attempt(Attempt {
            tests: protocol.results(problem.model(), &problem.free, &sites, &[]),
            runs: vec![narrator.failure(protocol, run, demand)],
            ..Attempt::default()
        }));
    };
    // The first candidate is in the history even if no other is tried.
    let Some((run, demand)) = game.refute_defaults()? else {
        return Ok(starts.into_iter().next());
    };
    let brief = Patience {
        explorations: FIRST_EXPLORATIONS,
        proves: true,
    };
    let mut outcome = game.search(&[], brief)?;
    if let Outcome::RuledOut(_) = outcome {
        log(&starts[0], &run, demand);
        return Ok(None);
    }
    let passes = problem.search.passes();
    let mut wording = Wording {
        problem,
        game,
        on_refuted: &mut log,
    };
    if outcome == Outcome::Open {
        if let Some(found) = wording.formulas(&starts, &passes[..1])? {
            return Ok(Some(found));
        }
        wording.game.adopt(&|_| None)?;
        outcome = wording.game.search(&[], Patience::FULL)?;
    }
    if outcome != Outcome::Met {
        return Ok(None);
    }
    match wording.formulas(&starts, &passes)? {
        Some(found) => Ok(Some(found)),
        None => wording.tables(starts[0].clone()).map(Some),
    }
}
