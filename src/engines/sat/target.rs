//! A target in terms of gates.

use super::circuit::{Assignment, Circuit, Cone, Input, Lit};
use super::unroll::Unrolling;
use fastrand::Rng;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

/// How a target follows from its fact.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mode {
    /// The agent knows that the fact holds.
    That,
    /// It knows whether the fact holds.
    Whether,
    /// It knows which value some bits spell. The fact is that a second run, made of shadow inputs, is no twin.
    Which,
    /// The fact is already a function of the view, so to know it is for it to hold.
    Given,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TargetGates {
    /// The runs that matter. Whether a run is one of them depends only on the view, and on choices
    /// made after it. Only a restated target, which needs no twins, may be narrowed by a premise.
    pub care: Lit,
    pub fact: Lit,
    pub mode: Mode,
    /// The bits on which a twin must go another way: the fact, or else the value in question.
    pub asked: Vec<Lit>,
    /// The bits of the view that can vary.
    pub view: Vec<Lit>,
}

impl Mode {
    /// Whether a twin is any look-alike run with another answer, and not just one on which the fact is false.
    pub fn is_two_sided(self) -> bool {
        matches!(self, Mode::Whether | Mode::Which)
    }
}

impl TargetGates {
    /// A target that is about one fact.
    pub fn new(care: Lit, fact: Lit, mode: Mode, view: Vec<Lit>) -> TargetGates {
        TargetGates {
            care,
            fact,
            mode,
            asked: vec![fact],
            view,
        }
    }

    /// The target that the agent knows which value `asked` spells.
    pub fn which(
        system: &mut Unrolling,
        care: Lit,
        asked: Vec<Lit>,
        view: Vec<Lit>,
    ) -> TargetGates {
        let gates = TargetGates {
            care,
            fact: Lit::TRUE,
            mode: Mode::Which,
            asked,
            view,
        };
        if gates.is_in_view(system.circuit()) {
            return gates;
        }
        let has_twin = TwinCone::new(system, &gates).has_shadow_twin(system.circuit_mut(), &gates);
        TargetGates {
            fact: !has_twin,
            ..gates
        }
    }

    /// Whether the circuit's form shows that the view settles what is asked.
    pub fn is_in_view(&self, circuit: &Circuit) -> bool {
        circuit.is_built_from(&self.asked, &self.view)
    }
}

/// All that decides whether one run is a twin of another.
#[derive(PartialEq)]
pub struct Likeness<T> {
    pub is_run: T,
    pub asked: Vec<T>,
    pub view: Vec<T>,
}

impl<T: Copy> Likeness<T> {
    /// As the roots of a cone.
    pub fn roots(&self) -> Vec<T> {
        [&[self.is_run], &self.asked[..], &self.view].concat()
    }

    /// Undoes [`Likeness::roots`].
    pub fn from_roots(gates: &TargetGates, roots: &[T]) -> Likeness<T> {
        let (asked, view) = roots[1..].split_at(gates.asked.len());
        Likeness {
            is_run: roots[0],
            asked: asked.to_vec(),
            view: view.to_vec(),
        }
    }
}

/// The gates that a target's [`Likeness`] depends on.
pub struct TwinCone {
    pub cone: Cone,
    /// The inputs that are not in plain view, and so may differ in a twin.
    pub hidden: Vec<Input>,
}

impl TwinCone {
    pub fn new(system: &Unrolling, gates: &TargetGates) -> TwinCone {
        let likeness = Likeness {
            is_run: system.initial(),
            asked: gates.asked.clone(),
            view: gates.view.clone(),
        };
        let cone = Cone::new(system.circuit(), &likeness.roots());
        let view: FxHashSet<Lit> = gates.view.iter().copied().collect();
        let is_seen = |bit: &Lit| view.contains(&bit.positive());
        let plain = system.choices().flat_map(|drawn| {
            let is_whole = drawn.position.lits().iter().all(is_seen);
            let is_plain =
                move |&&input: &&Input| is_whole || is_seen(&system.circuit().input(input));
            drawn.inputs.iter().filter(is_plain)
        });
        let seen: FxHashSet<Input> = plain.copied().collect();
        let hidden = cone
            .inputs()
            .filter(|input| !seen.contains(input))
            .collect();
        TwinCone { cone, hidden }
    }

    pub fn on(&self, gates: &TargetGates, run: &Assignment) -> Likeness<bool> {
        Likeness::from_roots(gates, &self.cone.values(run))
    }

    /// True of the runs for which the run with these inputs replaced is a twin.
    pub fn is_twin(
        &self,
        circuit: &mut Circuit,
        gates: &TargetGates,
        patch: &FxHashMap<Input, Lit>,
    ) -> Lit {
        let patched = Likeness::from_roots(gates, &self.cone.substitute(circuit, patch));
        let refutes = if gates.mode.is_two_sided() {
            !circuit.same(&gates.asked, &patched.asked)
        } else {
            !circuit.all(&patched.asked)
        };
        let looks_same = circuit.same(&gates.view, &patched.view);
        circuit.all(&[patched.is_run, refutes, looks_same])
    }

    /// True where the shadow inputs make a twin. The two runs share the inputs that are in plain
    /// view, and so most of their gates.
    pub fn has_shadow_twin(&self, circuit: &mut Circuit, gates: &TargetGates) -> Lit {
        let shadows = self
            .hidden
            .iter()
            .map(|&input| (input, circuit.shadow(input)))
            .collect();
        self.is_twin(circuit, gates, &shadows)
    }

    /// The view of a run on which the one fact is false, and the views of such runs near it.
    pub fn doubting_views_near(&self, run: &Assignment, random: &mut Rng) -> Vec<Vec<bool>> {
        let words = self.cone.simulate_near(run, random);
        let [is_run, fact, view @ ..] = &words[..] else {
            return Vec::new();
        };
        let lanes = (0..64).filter(|lane| (is_run & !fact) >> lane & 1 == 1);
        let views = lanes.map(|lane| view.iter().map(|word| word >> lane & 1 == 1).collect());
        views.unique().collect()
    }

    /// The inputs that the view does not read, and that only ever help in making a twin as `twin` is
    /// one, with the values that do. Any such twin stays one with these.
    pub fn pure_inputs(&self, gates: &TargetGates, twin: &Assignment) -> Vec<(Input, Lit)> {
        let wanted = Likeness {
            is_run: Some(true),
            asked: self.on(gates, twin).asked.into_iter().map(Some).collect(),
            view: vec![None; gates.view.len()],
        };
        let pure = self.cone.pure_inputs(&wanted.roots()).into_iter();
        pure.map(|(input, value)| (input, Lit::constant(value)))
            .collect()
    }

    /// Looks for a twin without the solver, by flipping each of `inputs` in turn.
    pub fn twin_by_one_flip(
        &self,
        gates: &TargetGates,
        run: &Assignment,
        inputs: &[Input],
    ) -> Option<Assignment> {
        let on_run = self.on(gates, run);
        let lanes_like = |words: &[u64], values: &[bool]| {
            words.iter().zip(values).fold(!0, |lanes, (&word, &value)| {
                lanes & if value { word } else { !word }
            })
        };
        let flipped = inputs.chunks(64).find_map(|batch| {
            let words = self.cone.simulate(|input| {
                run.lanes(input)
                    ^ batch
                        .iter()
                        .position(|&flipped| flipped == input)
                        .map_or(0, |lane| 1 << lane)
            });
            let lanes = Likeness::from_roots(gates, &words);
            let to_refute = if gates.mode.is_two_sided() {
                &on_run.asked[..]
            } else {
                &[true]
            };
            let twins = lanes.is_run
                & lanes_like(&lanes.view, &on_run.view)
                & !lanes_like(&lanes.asked, to_refute);
            batch.get(twins.trailing_zeros() as usize).copied()
        })?;
        let mut twin = run.clone();
        twin.set(flipped, !run.get(flipped));
        Some(twin)
    }
}

/// Each of `lits`, signed so that it is true where it has its value.
pub fn signed(lits: &[Lit], values: &[bool]) -> Vec<Lit> {
    lits.iter()
        .zip(values)
        .map(|(lit, &value)| lit.is(value))
        .collect()
}
