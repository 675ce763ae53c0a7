//! Makes new twins by splicing old ones.
//!
//! Two runs that agree, after some tick, on every gate that a later tick reads can exchange their
//! futures. So the twins found so far form a graph whose every path is a twin, and all the views
//! along its paths are blocked at once. Where little is hidden but for long, as with a noisy
//! sensor, the twins needed then grow with the horizon and not with the number of views.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;

use super::circuit::{Assignment, Circuit, Cone, Lit};
use super::target::{Likeness, TargetGates, TwinCone, signed};
use super::unroll::Unrolling;
use crate::base::tuning::sat::NEW_NODES;

/// The part of the graph that the choices of one tick make.
#[derive(Default)]
struct SpliceLayer {
    /// The bits of the view that are settled in this tick.
    view: Vec<Lit>,
    /// The gates that carry over to later ticks.
    carried: Vec<Lit>,
    /// The values of those gates on some twin.
    nodes: IndexSet<Vec<bool>>,
    /// For a node of the layer before and one of this: the runs whose view here is that of a twin between them.
    edges: IndexMap<(usize, usize), Lit>,
    known: IndexSet<(usize, usize, Lit)>,
}

/// One run's values in one layer.
struct Segment<'v> {
    view: &'v [bool],
    carried: &'v [bool],
}

pub struct Splicer {
    /// Its roots are a [`Likeness`], whose view is each layer's view and then its carried gates.
    cone: Cone,
    layers: Vec<SpliceLayer>,
    /// The values of what is asked, at each node of the last layer.
    answers: Vec<Vec<bool>>,
    random: fastrand::Rng,
}

impl Splicer {
    pub fn new(system: &Unrolling, gates: &TargetGates, twins: &TwinCone) -> Splicer {
        let ticks = system.input_ticks();
        let strata = twins.cone.strata(
            |input| ticks[&input],
            &[&[system.initial()], &gates.asked[..]].concat(),
        );
        let mut layers = strata
            .frontiers
            .into_iter()
            .map(|carried| SpliceLayer {
                carried,
                ..SpliceLayer::default()
            })
            .collect_vec();
        for (&bit, layer) in gates
            .view
            .iter()
            .zip(Likeness::from_roots(gates, &strata.root_layers).view)
        {
            layers[layer].view.push(bit);
        }
        let view = layers
            .iter()
            .flat_map(|layer| layer.view.iter().chain(&layer.carried))
            .copied()
            .collect();
        let roots = Likeness {
            is_run: system.initial(),
            asked: gates.asked.clone(),
            view,
        }
        .roots();
        let cone = Cone::new(system.circuit(), &roots);
        Splicer {
            cone,
            layers,
            answers: Vec::new(),
            random: fastrand::Rng::with_seed(4),
        }
    }

    /// Adds a twin, and returns a literal that is true of the runs for which some path is a twin.
    pub fn add(&mut self, circuit: &mut Circuit, gates: &TargetGates, twin: &Assignment) -> Lit {
        // Lane 0 is the twin. The others are small changes to it, which often are twins too.
        let words = self.cone.simulate_near(twin, &mut self.random);
        for lane in 0..64 {
            let run = Likeness::from_roots(
                gates,
                &words.iter().map(|word| word >> lane & 1 == 1).collect_vec(),
            );
            let refutes = run.is_run && (gates.mode.is_two_sided() || run.asked == [false]);
            if !refutes {
                continue;
            }
            let passages = self.passages(&run.view);
            if lane == 0 || self.new_nodes(&passages) <= NEW_NODES {
                self.insert(circuit, &run.asked, &passages);
            }
        }
        let mut has_twin = Lit::FALSE;
        for (reached, answer) in self.ends_reached(circuit).into_iter().zip(&self.answers) {
            let differs = if gates.mode.is_two_sided() {
                !circuit.all(&signed(&gates.asked, answer))
            } else {
                Lit::TRUE
            };
            let refutes = circuit.and(reached, differs);
            has_twin = circuit.or(has_twin, refutes);
        }
        has_twin
    }

    /// For each node of the last layer, the runs whose view is that of some path to it.
    fn ends_reached(&self, circuit: &mut Circuit) -> Vec<Lit> {
        let mut reached = vec![Lit::TRUE];
        for layer in &self.layers {
            let mut onward = vec![Lit::FALSE; layer.nodes.len()];
            for (&(from, to), &matches) in &layer.edges {
                let this_way = circuit.and(reached[from], matches);
                onward[to] = circuit.or(onward[to], this_way);
            }
            reached = onward;
        }
        reached
    }

    fn passages<'v>(&self, mut values: &'v [bool]) -> Vec<Segment<'v>> {
        let take = |layer: &SpliceLayer| {
            let (view, rest) = values.split_at(layer.view.len());
            let (carried, rest) = rest.split_at(layer.carried.len());
            values = rest;
            Segment { view, carried }
        };
        self.layers.iter().map(take).collect()
    }

    fn new_nodes(&self, passages: &[Segment]) -> usize {
        self.layers
            .iter()
            .zip(passages)
            .filter(|(layer, passage)| !layer.nodes.contains(passage.carried))
            .count()
    }

    fn insert(&mut self, circuit: &mut Circuit, answer: &[bool], passages: &[Segment]) {
        let mut from = 0;
        for (layer, passage) in self.layers.iter_mut().zip(passages) {
            let seen = circuit.all(&signed(&layer.view, passage.view));
            let (to, _) = layer.nodes.insert_full(passage.carried.to_vec());
            if layer.known.insert((from, to, seen)) {
                let edge = layer.edges.entry((from, to)).or_insert(Lit::FALSE);
                *edge = circuit.or(*edge, seen);
            }
            from = to;
        }
        self.answers
            .resize(self.answers.len().max(from + 1), answer.to_vec());
    }
}
