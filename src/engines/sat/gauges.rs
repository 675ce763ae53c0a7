//! Measures many features on many runs at once, by simulating their gates.

use rustc_hash::FxHashSet;

use super::circuit::{Cone, Lit};
use super::store::StoredTarget;
use super::unroll::System;
use crate::base::error::Result;
use crate::engines::seam::{Point, Target};
use crate::language::model::Expr;

pub struct GaugeGates {
    pub target: Target,
    pub features: Vec<Lit>,
    /// Over the features, the fact, and whether the run matters.
    pub cone: Cone,
}

impl GaugeGates {
    pub fn new(system: &mut System, target: Target, stored: &StoredTarget, features: Vec<Lit>) -> GaugeGates {
        let initial = system.initial();
        let matters = system.circuit_mut().and(initial, stored.gates.care);
        let cone = Cone::new(system.circuit(), &[&features[..], &[stored.gates.fact, matters]].concat());
        GaugeGates { target, features, cone }
    }
}

/// Appends to `known` those of `features` that are not constant and not there yet, and says which.
pub fn add_distinct(
    system: &mut System,
    point: &Point,
    known: &mut Vec<Lit>,
    features: &[&Expr],
) -> Result<Vec<bool>> {
    let mut seen: FxHashSet<Lit> = known.iter().copied().chain([Lit::FALSE, Lit::TRUE]).collect();
    let mut kept = Vec::new();
    for feature in features {
        let lit = system.proposal(feature, &point.binding, point.time)?.filter(|&lit| seen.insert(lit));
        kept.push(lit.is_some());
        known.extend(lit);
    }
    Ok(kept)
}
