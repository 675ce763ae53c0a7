//! Automata in place of the formulas that are not exact for all time, and the automata of a proved program.

use super::prove::prove;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::tuning::automata::UNWIELDY;
use crate::language::model::{Expr, Site, TestId};
use crate::synthesis::{Allowance, Attempt, Automata, Finite, Lasting, Served, Silent, Synthesis};

/// Whether the formula that would serve at a site is too long, or too bound to its times, to be worth a repair.
pub fn is_hopeless(synthesis: &Synthesis, site: &Site) -> bool {
    let member = synthesis.checked.model.tester(site);
    let own = synthesis.rules.iter().filter(|rule| rule.is_for(site.test, member));
    own.map(|rule| rule.text.len()).sum::<usize>() > UNWIELDY
}

/// Gives an automaton to each test whose formula is not exact for all time. Says whether that could be done.
pub fn fall_back(synthesis: &mut Synthesis) -> Result<bool> {
    let automata = Automata { checked: &synthesis.checked, plan: &synthesis.plan };
    // The formulas themselves may be what makes the system too large, so the second try is without them.
    for rules in [synthesis.rules.clone(), Vec::new()] {
        match automata.replacing(&rules, synthesis.horizon, limits::ALL_TIME_WORK / 2)? {
            Ok(exact) => return synthesis.adopt(exact),
            Err(reason) => tracing::info!("no automata: {reason}"),
        }
    }
    Ok(false)
}

/// The smallest automata found for each test, whatever its predicate is. This proves the synthesis for all time.
pub fn automata(synthesis: &mut Synthesis) -> Result<Vec<(TestId, Vec<Served>)>> {
    if synthesis.lasting.record().is_none() && !synthesis.checked.model.for_all_time {
        prove(synthesis, &mut Silent)?;
    }
    let impossible = |reason: &str| Error::limit(format!("there is no automaton for all time: {reason}"));
    let of_each_test = |finite: &Finite| {
        let automata = Automata { checked: &synthesis.checked, plan: &synthesis.plan };
        let tests = synthesis.checked.model.test_ids();
        let found = finite.ask(&Expr::TRUE, false, |system| {
            tests.map(|test| Ok((test, automata.of_test(finite.standard(), system, test)?))).collect()
        });
        found?.map_err(|reason| impossible(&reason))
    };
    match &synthesis.lasting {
        Lasting::Finite(finite) => of_each_test(finite),
        Lasting::Unproved(reason) => Err(impossible(reason)),
        Lasting::AtRest | Lasting::Unknown => {
            match Attempt::of(
                synthesis.standard(),
                synthesis.horizon,
                Allowance::full(&synthesis.plan.effort),
            )? {
                Ok(Attempt::Proved(finite)) => of_each_test(&finite),
                Ok(_) => Err(Error::internal("the finite system of a program at rest has a flaw")),
                Err(reason) => Err(impossible(&reason)),
            }
        }
    }
}
