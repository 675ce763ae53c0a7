//! Judges a predicate against the test that it is meant to implement.
//!
//! A *site* is a test, a member and a time. At the sites that the claim is about, one for each class under
//! symmetry, the engine looks for a run on which only the test is true, and for one on which only the claim is.
//! The first makes the claim too strong, the second too weak, and both together incomparable.

use itertools::Itertools;

use crate::base::error::Result;
use crate::language::model::Site;
use crate::records::{At, Direction, Judgement, Refutation, Verdict};
use crate::synthesis::{Rule, Synthesis, confirmed};

pub fn judge(synthesis: &mut Synthesis, claim: &Rule) -> Result<Judgement> {
    let model = synthesis.model();
    let mut sites = synthesis.sites(claim.test);
    sites.retain(|site| claim.applies(&model, site));
    let representatives = synthesis.representatives(&sites, claim.symmetry(&model));
    let missed = first_refutation(synthesis, claim, &representatives, Direction::Weaken)?;
    let overclaimed = first_refutation(synthesis, claim, &representatives, Direction::Strengthen)?;
    let verdict = match (&missed, &overclaimed) {
        (None, None) => Verdict::Equivalent,
        (Some(_), None) => Verdict::TooStrong,
        (None, Some(_)) => Verdict::TooWeak,
        (Some(_), Some(_)) => Verdict::Incomparable,
    };
    let is_unjudged = sites.is_empty() && claim.times.is_empty() && !synthesis.rests()?;
    Ok(Judgement {
        is_unjudged,
        and_later: false,
        name: claim.name.clone(),
        agent: claim.agent_name(&model),
        label: model[claim.test].label.clone(),
        times: sites.iter().map(|site| site.time.0).dedup().collect(),
        formula: model[claim.test].span.text(),
        predicate: claim.text.clone(),
        verdict,
        refutations: missed.into_iter().chain(overclaimed).collect(),
    })
}

/// The earliest run on which the claim would have to move in `direction` to agree with the test.
fn first_refutation(
    synthesis: &mut Synthesis,
    claim: &Rule,
    sites: &[Site],
    direction: Direction,
) -> Result<Option<Refutation>> {
    let model = synthesis.model();
    let test_is = direction == Direction::Weaken;
    for site in sites {
        let Some(evidence) = synthesis.engine.refute(site, &claim.predicate, test_is)? else {
            continue;
        };
        let mut expected = vec![(&*claim.predicate, !test_is)];
        expected.extend(
            synthesis
                .settled_predicate(site)
                .map(|exact| (&**exact, test_is)),
        );
        let premise = &model[site.test].premise;
        if !premise.has_knowledge() {
            expected.push((premise, true));
        }
        let counterexample = confirmed(
            &model,
            synthesis.engine.answers(),
            site,
            &evidence,
            &expected,
        )?;
        return Ok(Some(Refutation {
            at: At::of(&model, site).on(&counterexample),
            direction,
            counterexample,
        }));
    }
    Ok(None)
}
