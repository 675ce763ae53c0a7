//! Holds synthesis and verdicts under `--given` against the reference.

use std::sync::Arc;

use super::{agree, is_refused, replay};
use crate::analysis;
use crate::base::planted::Planted;
use crate::engines::choice::Preference;
use crate::engines::seam::EngineKind;
use crate::language::checker::{Checked, Settings};
use crate::language::model::Site;
use crate::random_tests::findings::{Result, Tally};
use crate::random_tests::planted::assert_caught;
use crate::random_tests::programs::Program;
use crate::random_tests::{check_all, hasty_plan, seeds};
use crate::records::{Direction, End, Entry, Log, ModelRecord};
use crate::reference::{Run, Tests, Universe, all_runs};
use crate::synthesis::{Plan, synthesise};

fn compare_under_a_premise(program: &Program, seed: u64, tally: &mut Tally) -> Result {
    let plain = program.checked()?;
    let settings = Settings {
        given: Some(program.facts[seed as usize / 2 % 2].clone()),
        ..plain.settings.clone()
    };
    // A fact may bind a name that is in use round every test.
    let Ok(checked) = Checked::new(plain.decls.clone(), plain.model.sources.clone(), settings)
    else {
        return Ok(());
    };
    let checked = Arc::new(checked);
    let model = &*checked.model;
    let horizon = model.horizon.unwrap_or_default();
    let runs = all_runs(&plain.model, Tests::ByDefinition, horizon)?;
    if is_refused(&runs) || program.may_overrun() {
        return Ok(());
    }
    let engine = [EngineKind::States, EngineKind::Sat][seed as usize % 2];
    let plan = Plan {
        engine: Preference::Only(engine),
        ..hasty_plan()
    };
    let mut history = Vec::new();
    let mut synthesis = synthesise(&checked, plan, &mut history)?;
    history.extend(synthesis.results().into_iter().map(Entry::Result));
    tally.note("programs compared");

    let universe = Universe::new(model, &runs, horizon);
    let mut meant: Vec<(&Run, &Site, bool)> = Vec::new();
    let mut is_excused = false;
    for (number, run) in runs.iter().enumerate() {
        for (site, value) in run.moments.iter().flat_map(|moment| &moment.tests) {
            let printed = synthesis.predicate(site);
            let printed = printed.map(|predicate| run.satisfies_at(model, predicate, site));
            let premise = &model[site.test].premise;
            if universe.holds(number, premise, &model.site_binding(site), site.time) {
                agree(&model.site_name(site), printed, Some(*value))?;
                meant.push((run, site, *value));
            } else {
                is_excused |= printed != Some(*value);
            }
        }
    }
    tally.add("predicates that use the premise", usize::from(is_excused));

    for guess in program.rules(&checked)? {
        let judgement = analysis::judge(&mut synthesis, &guess)?;
        for (direction, test_is) in [(Direction::Weaken, true), (Direction::Strengthen, false)] {
            let refutes = |&(run, site, value): &(&Run, &Site, bool)| {
                guess.applies(model, site)
                    && value == test_is
                    && run.satisfies_at(model, &guess.predicate, site) != value
            };
            let mut found = judgement.refutations.iter();
            agree(
                &format!("whether to {direction:?} the guess {}", guess.text),
                found.any(|refutation| refutation.direction == direction),
                meant.iter().any(refutes),
            )?;
        }
        history.extend((!judgement.times.is_empty()).then_some(Entry::Claim(judgement)));
    }
    history.push(Entry::End(End::exact(synthesis.horizon)));
    replay(&Log::new(ModelRecord::of(model), history), seed / 4)
}

#[test]
fn predicates_and_verdicts_are_right_under_a_premise() {
    let tally = check_all(seeds(150), compare_under_a_premise);
    tally.assert_common("programs compared", "programs", 50);
    tally.assert_common("predicates that use the premise", "programs compared", 10);
}

#[test]
fn an_ignored_premise_is_caught() {
    assert_caught(Planted::IgnoredPremise, compare_under_a_premise);
}
