//! Makes new twins by splicing old ones.
//!
//! Two runs that agree, after some tick, on every gate that a later tick reads can exchange their
//! futures. So the twins found so far form a graph whose every path is a twin, and all the views
//! along its paths are blocked at once. Where little is hidden but for long, as with a noisy
//! sensor, the twins needed then grow with the horizon and not with the number of views.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;

use super::{Mode, Question};
use crate::engines::sat::circuit::{Assignment, Circuit, Cone, Lit};
use crate::engines::sat::unroll::System;

/// A twin that the solver did not ask for is kept only if it mostly joins nodes that are known.
const NEW_NODES: usize = 1;

/// The part of the graph that the choices of one tick make.
struct Layer {
    /// The bits of the view that are settled in this tick.
    view: Vec<Lit>,
    /// How many gates carry over to later ticks.
    width: usize,
    /// The values of those gates on some twin.
    nodes: IndexSet<Vec<bool>>,
    /// For a node of the layer before and one of this: the runs whose view here is that of a twin between them.
    edges: IndexMap<(usize, usize), Lit>,
    known: IndexSet<(usize, usize, Lit)>,
}

pub struct Splicer {
    /// Over the initial condition, the fact, and then each layer's view and carried gates.
    cone: Cone,
    layers: Vec<Layer>,
    /// The fact's value at each node of the last layer.
    facts: Vec<bool>,
    random: fastrand::Rng,
}

impl Splicer {
    /// `cone` is over the initial condition, the fact and the view, in that order.
    pub fn new(system: &System, question: &Question, cone: &Cone) -> Splicer {
        let ticks = system.input_ticks();
        let (root_layers, frontiers) = cone.strata(|input| ticks[&input], 2);
        let views =
            question.view.iter().zip(&root_layers[2..]).map(|(&bit, &layer)| (layer, bit)).into_group_map();
        let (mut roots, mut layers) = (vec![system.initial, question.fact], Vec::new());
        for (number, frontier) in frontiers.into_iter().enumerate() {
            let view = views.get(&number).cloned().unwrap_or_default();
            roots.extend(view.iter().chain(&frontier));
            layers.push(Layer {
                view,
                width: frontier.len(),
                nodes: IndexSet::new(),
                edges: IndexMap::new(),
                known: IndexSet::new(),
            });
        }
        Splicer {
            cone: Cone::new(&system.circuit, &roots),
            layers,
            facts: Vec::new(),
            random: fastrand::Rng::with_seed(4),
        }
    }

    /// Adds a twin, and returns a literal that is true of the runs for which some path is a twin.
    pub fn add(&mut self, system: &mut System, question: &Question, twin: &Assignment) -> Lit {
        // Lane 0 is the twin. The others are small changes to it, which often are twins too.
        let words = self.cone.simulate_near(twin, &mut self.random);
        for lane in (0..64).filter(|lane| words[0] >> lane & 1 == 1) {
            let values = words[1..].iter().map(|word| word >> lane & 1 == 1).collect_vec();
            let refutes = question.mode == Mode::Whether || !values[0];
            if refutes && (lane == 0 || self.new_nodes(&values[1..]) <= NEW_NODES) {
                self.insert(&mut system.circuit, values[0], &values[1..]);
            }
        }
        let (circuit, mut reached) = (&mut system.circuit, vec![Lit::TRUE]);
        for layer in &self.layers {
            let mut onward = vec![Lit::FALSE; layer.nodes.len()];
            for (&(from, to), &matches) in &layer.edges {
                let this_way = circuit.and(reached[from], matches);
                onward[to] = circuit.or(onward[to], this_way);
            }
            reached = onward;
        }
        reached.into_iter().zip(&self.facts).fold(Lit::FALSE, |any, (reached, &fact)| {
            let differs = if question.mode == Mode::Whether { question.fact.is(!fact) } else { Lit::TRUE };
            let refutes = circuit.and(reached, differs);
            circuit.or(any, refutes)
        })
    }

    fn new_nodes(&self, mut values: &[bool]) -> usize {
        self.layers.iter().filter(|layer| !layer.nodes.contains(layer.take(&mut values).1)).count()
    }

    fn insert(&mut self, circuit: &mut Circuit, fact: bool, mut values: &[bool]) {
        let mut from = 0;
        for layer in &mut self.layers {
            let (seen, carried) = layer.take(&mut values);
            let seen =
                circuit.all(&layer.view.iter().zip(seen).map(|(bit, &value)| bit.is(value)).collect_vec());
            let (to, _) = layer.nodes.insert_full(carried.to_vec());
            if layer.known.insert((from, to, seen)) {
                let edge = layer.edges.entry((from, to)).or_insert(Lit::FALSE);
                *edge = circuit.or(*edge, seen);
            }
            from = to;
        }
        self.facts.resize(self.facts.len().max(from + 1), fact);
    }
}

impl Layer {
    /// Takes this layer's view and carried gates from the front of a run's values.
    fn take<'v>(&self, values: &mut &'v [bool]) -> (&'v [bool], &'v [bool]) {
        let (own, rest) = values.split_at(self.view.len() + self.width);
        *values = rest;
        own.split_at(self.view.len())
    }
}
