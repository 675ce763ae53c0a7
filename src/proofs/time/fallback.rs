//! Automata in place of the formulas that are not exact for all time.

use crate::base::error::Result;
use crate::base::limits;
use crate::base::tuning::automata::UNWIELDY;
use crate::language::model::Site;
use crate::synthesis::{Automata, Synthesis};

/// Whether the formula that would serve at a site is too long, or too bound to its times, to be worth a repair.
pub fn is_hopeless(synthesis: &Synthesis, site: &Site) -> bool {
    let member = synthesis.checked.model.tester(site);
    let own = synthesis
        .rules
        .iter()
        .filter(|rule| rule.is_for(site.test, member));
    own.map(|rule| rule.text.len()).sum::<usize>() > UNWIELDY
}

/// Gives an automaton to each test whose formula is not exact for all time. Says whether that could be done.
pub fn fall_back(synthesis: &mut Synthesis) -> Result<bool> {
    let automata = Automata {
        checked: &synthesis.checked,
        plan: &synthesis.plan,
    };
    // The formulas themselves may be what makes the system too large, so the second try is without them.
    for rules in [synthesis.rules.clone(), Vec::new()] {
        match automata.replacing(&rules, synthesis.horizon, limits::ALL_TIME_WORK / 2)? {
            Ok(exact) => return synthesis.adopt(exact),
            Err(reason) => tracing::info!("no automata: {reason}"),
        }
    }
    Ok(false)
}
