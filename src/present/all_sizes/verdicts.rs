//! Claims and specifications over all sizes. One that is not met is shown at the smallest size that has it so.

use itertools::Itertools;
use serde_json::{Value, json};

use super::extent::agents_in;
use crate::analysis::{SpecResult, SpecVerdict};
use crate::output::{Page, Tone, counted, json, mismatch};
use crate::proofs::sizes::{ClaimForecast, Proof, SizeSet, SpecForAll};
use crate::records::{Direction, Judgement};

const DIRECTIONS: [(Direction, &str); 2] = [
    (Direction::Weaken, "too strong"),
    (Direction::Strengthen, "too weak"),
];

/// For a run that the engine did not find within its steps.
fn where_to_look(sizes: &SizeSet) -> String {
    format!(
        "`--agents {}` looks for the run.",
        sizes.first().unwrap_or_default()
    )
}

fn smallest(sizes: &SizeSet) -> String {
    counted(sizes.first().unwrap_or_default(), "agent")
}

/// One claim in full, with the sizes at which it is wrong each way, and a run of the smallest.
pub fn claim_in_full(page: &mut Page, proof: &Proof, claim: &ClaimForecast) {
    let judgement = &claim.judgement;
    page.judgement(&Judgement {
        refutations: Vec::new(),
        ..judgement.clone()
    });
    if claim.made_for != proof.allowed {
        page.line(format!(
            "  It is made only for {}.",
            agents_in(&claim.made_for)
        ));
    }
    if !claim.errors.either().is_empty() {
        page.formula("  test:      ", Tone::Plain, &judgement.formula);
        page.formula("  predicate: ", Tone::Plain, &judgement.predicate);
    }
    for (direction, fault) in DIRECTIONS {
        let sizes = claim.errors.towards(direction);
        if sizes.is_empty() {
            continue;
        }
        page.hang("  ", &format!("It is {fault} with {}.", agents_in(sizes)));
        match judgement
            .refutations
            .iter()
            .find(|refutation| refutation.direction == direction)
        {
            Some(refutation) => {
                let why = mismatch(direction, "the predicate");
                page.hang(
                    "  ",
                    &format!("With {}, for {}, {why}:", smallest(sizes), refutation.at),
                );
                page.refutation(refutation);
            }
            None => page.hang("  ", &where_to_look(sizes)),
        }
        page.gap();
    }
}

/// Claims in a few lines: those that are right by name, and the others with their sizes.
pub fn claims_in_brief(page: &mut Page, claims: &[ClaimForecast]) {
    let right = claims
        .iter()
        .filter(|claim| claim.errors.either().is_empty());
    page.claims_in_brief(&right.map(|claim| claim.judgement.clone()).collect_vec());
    for claim in claims
        .iter()
        .filter(|claim| !claim.errors.either().is_empty())
    {
        let lead = format!("  {}: ", page.verdict(&claim.judgement));
        page.hang(
            &lead,
            &format!(
                "{}, with {}",
                claim.judgement.name,
                agents_in(&claim.errors.either())
            ),
        );
    }
}

pub fn claim_json(claim: &ClaimForecast) -> Value {
    let mut whole = json::claim(&claim.judgement);
    for (position, refutation) in claim.judgement.refutations.iter().enumerate() {
        whole["refutations"][position]["agents"] =
            json!(claim.errors.towards(refutation.direction).first());
    }
    whole["smallest_size"] = json!(claim.errors.either().first());
    whole
}

/// A line for each verdict, and then the sizes and a run for each specification that is not met.
pub fn specs(page: &mut Page, proof: &Proof) {
    let bare = |spec: &SpecForAll| SpecResult {
        witness: None,
        ..spec.result.clone()
    };
    page.specs(&proof.specs.iter().map(bare).collect_vec(), proof.horizon);
    for SpecForAll {
        result,
        sizes,
        undecided,
    } in proof.specs.iter().filter(|spec| !spec.sizes.is_empty())
    {
        let name = page.paint(Tone::Strong, &result.name);
        let what = if result.verdict == SpecVerdict::Fails {
            "fails"
        } else {
            "is still not met"
        };
        let lead = format!("{name} {what} with {}.", agents_in(sizes));
        page.gap();
        match &result.witness {
            Some(witness) => {
                page.line(format!(
                    "{lead} With {}, on this run, at time {}:",
                    smallest(sizes),
                    witness.time
                ));
                page.witness(witness);
            }
            None => page.line(format!("{lead} {}", where_to_look(sizes))),
        }
        if result.verdict == SpecVerdict::Fails && !undecided.is_empty() {
            page.line(format!(
                "With {} it may yet fail after time {}.",
                agents_in(undecided),
                proof.horizon
            ));
        }
    }
}

pub fn spec_json(spec: &SpecForAll) -> Value {
    let mut whole = json::spec(&spec.result);
    if spec.result.witness.is_some() {
        whole["witness"]["agents"] = json!(spec.sizes.first());
    }
    whole["smallest_size"] = json!(spec.sizes.first());
    whole
}
