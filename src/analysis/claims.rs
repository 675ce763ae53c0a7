//! Judges a predicate against the test that it is meant to implement.

use itertools::Itertools;

use crate::base::error::Result;
use crate::records::{Direction, Judgement, Verdict};
use crate::synthesis::{Rule, Synthesis};

pub fn judge(synthesis: &mut Synthesis, claim: &Rule) -> Result<Judgement> {
    let model = synthesis.model();
    let sites =
        synthesis.sites(claim.test).into_iter().filter(|site| claim.applies(&model, site)).collect_vec();
    let representatives = synthesis.representatives(&sites, claim.symmetry());
    let mut refutations = Vec::new();
    for direction in [Direction::Weaken, Direction::Strengthen] {
        let mut found = representatives
            .iter()
            .filter_map(|site| synthesis.refute(site, &claim.predicate, direction).transpose());
        refutations.extend(found.next().transpose()?);
    }
    let verdict = match refutations.iter().map(|refutation| refutation.direction).collect_vec()[..] {
        [] => Verdict::Equivalent,
        [Direction::Weaken] => Verdict::TooStrong,
        [Direction::Strengthen] => Verdict::TooWeak,
        _ => Verdict::Incomparable,
    };
    Ok(Judgement {
        name: claim.name.clone(),
        agent: claim.agent_name(&model),
        label: model[claim.test].label.clone(),
        times: sites.iter().map(|site| site.time.0).dedup().collect(),
        formula: model[claim.test].span.text(),
        predicate: claim.text.clone(),
        verdict,
        refutations,
    })
}
