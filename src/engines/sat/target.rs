//! A target in terms of gates.

use super::circuit::{Assignment, Circuit, Cone, Input, Lit};
use super::unroll::System;
use rustc_hash::{FxHashMap, FxHashSet};

/// How a target follows from its fact.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mode {
    /// The agent knows that the fact holds.
    That,
    /// It knows whether the fact holds.
    Whether,
    /// The fact is already a function of the view, so to know it is for it to hold.
    Given,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TargetGates {
    /// The runs that matter. Whether a run is one of them depends only on the view, and on choices
    /// made after it.
    pub care: Lit,
    pub fact: Lit,
    pub mode: Mode,
    /// The bits of the view that can vary.
    pub view: Vec<Lit>,
}

/// All that decides whether one run is a twin of another.
pub struct Likeness<T> {
    pub is_run: T,
    pub fact: T,
    pub view: Vec<T>,
}

impl<T: Copy> Likeness<T> {
    /// The order here and in [`Likeness::from_roots`] is that of a [`TwinCone`]'s roots.
    pub fn roots(&self) -> Vec<T> {
        [self.is_run, self.fact].into_iter().chain(self.view.iter().copied()).collect()
    }

    pub fn from_roots(roots: Vec<T>) -> Likeness<T> {
        Likeness { is_run: roots[0], fact: roots[1], view: roots[2..].to_vec() }
    }
}

/// The gates that a target's [`Likeness`] depends on.
pub struct TwinCone {
    pub cone: Cone,
    /// The inputs that are not in plain view, and so may differ in a twin.
    pub hidden: Vec<Input>,
}

impl TwinCone {
    pub fn new(system: &System, gates: &TargetGates) -> TwinCone {
        let likeness = Likeness { is_run: system.initial(), fact: gates.fact, view: gates.view.clone() };
        let cone = Cone::new(system.circuit(), &likeness.roots());
        let seen: FxHashSet<Input> =
            gates.view.iter().filter_map(|&bit| system.circuit().as_input(bit)).collect();
        let hidden = cone.inputs().filter(|input| !seen.contains(input)).collect();
        TwinCone { cone, hidden }
    }

    pub fn on(&self, run: &Assignment) -> Likeness<bool> {
        Likeness::from_roots(self.cone.values(run))
    }

    /// True of the runs for which the run with these inputs replaced is a twin.
    pub fn is_twin(&self, circuit: &mut Circuit, gates: &TargetGates, patch: &FxHashMap<Input, Lit>) -> Lit {
        let patched = Likeness::from_roots(self.cone.substitute(circuit, patch));
        let refutes = match gates.mode {
            Mode::Whether => circuit.xor(gates.fact, patched.fact),
            Mode::That | Mode::Given => !patched.fact,
        };
        let looks_same = circuit.same(&gates.view, &patched.view);
        circuit.all(&[patched.is_run, refutes, looks_same])
    }
}

/// Each of `lits`, signed so that it is true where it has its value.
pub fn signed(lits: &[Lit], values: &[bool]) -> Vec<Lit> {
    lits.iter().zip(values).map(|(lit, &value)| lit.is(value)).collect()
}
