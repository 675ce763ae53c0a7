//! The automata of a proved program.

use super::prove::prove;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::language::model::{Expr, TestId};
use crate::synthesis::{Automata, Finite, Lasting, LastingAttempt, Served, Silent, Synthesis};

/// The smallest automata found for each test, whatever its predicate is. This proves the synthesis for all time.
pub fn automata(synthesis: &mut Synthesis) -> Result<Vec<(TestId, Vec<Served>)>> {
    if synthesis.lasting.record().is_none() && !synthesis.checked.model.for_all_time {
        prove(synthesis, &mut Silent)?;
    }
    let impossible =
        |reason: &str| Error::limit(format!("there is no automaton for all time: {reason}"));
    let of_each_test = |finite: &Finite| {
        let automata = Automata {
            checked: &synthesis.checked,
            plan: &synthesis.plan,
        };
        let tests = synthesis.checked.model.test_ids();
        let found = finite.ask(&Expr::TRUE, false, |system| {
            tests
                .map(|test| Ok((test, automata.of_test(finite.standard(), system, test)?)))
                .collect()
        });
        found?.map_err(|reason| impossible(&reason))
    };
    match &synthesis.lasting {
        Lasting::Finite(finite) => of_each_test(finite),
        Lasting::Unproved(reason) => Err(impossible(reason)),
        Lasting::AtRest | Lasting::Unknown => {
            match LastingAttempt::of(
                synthesis.standard(),
                synthesis.horizon,
                &synthesis.plan.effort,
                limits::ALL_TIME_WORK,
            )? {
                Ok(LastingAttempt::Proved(finite)) => of_each_test(&finite),
                Ok(_) => Err(Error::internal(
                    "the finite system of a program at rest has a flaw",
                )),
                Err(reason) => Err(impossible(&reason)),
            }
        }
    }
}
