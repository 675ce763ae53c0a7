//! Carries the verdict on a claim past the horizon.
//!
//! The finite system gives the first time at which the claim is wrong in each direction. Up to the horizon
//! that must be what the engine found, which checks both. If nothing new comes later, the verdict stands.

use crate::base::error::{Error, Result};
use crate::records::{Direction, Judgement};
use crate::synthesis::{Lasting, Rule, Synthesis};

/// Marks a bounded verdict as one for all time if it is one, and else says why it may not be.
pub fn judge_for_ever(
    synthesis: &Synthesis,
    claim: &Rule,
    judgement: &mut Judgement,
) -> Result<Result<(), String>> {
    let Lasting::Finite(finite) = &synthesis.lasting else {
        return Ok(Ok(()));
    };
    if !finite.reaches_later(claim) {
        judgement.is_unjudged = false;
        return Ok(Ok(()));
    }
    // Without a clock the engine has judged every run already.
    if synthesis.checked.model.is_clockless() {
        judgement.and_later = true;
        return Ok(Ok(()));
    }
    let outlook = match finite.outlook(claim)? {
        Ok(outlook) => outlook,
        Err(reason) => return Ok(Err(reason)),
    };
    for (direction, first) in [
        (Direction::Weaken, outlook.misses),
        (Direction::Strengthen, outlook.overclaims),
    ] {
        let found = judgement
            .refutations
            .iter()
            .find(|refutation| refutation.direction == direction);
        if found.map(|refutation| refutation.at.time)
            != first
                .filter(|&time| time <= synthesis.horizon)
                .map(|time| time.0)
        {
            return Err(Error::internal(format!(
                "the finite system and the bounded engine differ on `{}`",
                claim.name
            )));
        }
    }
    let settled_by = outlook.settled_by();
    if settled_by > synthesis.horizon {
        return Ok(Err(format!(
            "the verdict on `{}` changes by time {settled_by}",
            claim.name
        )));
    }
    judgement.and_later = true;
    Ok(Ok(()))
}
