//! Runs a protocol on 64 series of choices at once, and finds the decisions that an outcome rests on.

use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::arena::Arena;
use super::keys::Keys;
use super::table::{Decision, Table};
use crate::base::planted::Planted;
use crate::engines::sat::circuit::{Assignment, Input, Lit, Probe, Simulator};

struct SiteProbes {
    input: Input,
    decision: Probe,
    default: Probe,
    stage: usize,
    viewpoint: usize,
}

/// One viewpoint's key.
struct KeyProbes {
    bits: Vec<Probe>,
    /// Those that decisions can affect.
    dependent: Vec<Probe>,
    /// The key in each lane, one after another. It is read off when it is first needed.
    by_lane: Vec<u64>,
}

pub struct Lanes {
    pub simulator: Simulator,
    initial: Probe,
    sites: Vec<SiteProbes>,
    keys: Vec<KeyProbes>,
}

/// The numbers of the lanes in a mask.
pub fn each_lane(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (mask != 0).then(|| mask.trailing_zeros() as usize)?;
        mask &= mask - 1;
        Some(lane)
    })
}

impl Lanes {
    /// `watched` are the literals that will be asked about, besides the requirements.
    pub fn new(arena: &Arena, keys: &Keys, defaults: &[Lit], watched: &[Lit]) -> Lanes {
        let mut roots = [defaults, watched, &[arena.system.initial()]].concat();
        roots.extend(arena.requirements.iter().map(|one| one.broken));
        roots.extend(arena.sites.iter().map(|free| free.decision));
        roots.extend(keys.viewpoints.iter().flat_map(|one| &one.key));
        let stages = arena
            .sites
            .iter()
            .map(|free| (free.input, free.site.time.next().index()));
        let stages: FxHashMap<Input, usize> = stages.collect();
        let stage = |input| stages.get(&input).copied().unwrap_or(0);
        let simulator = Simulator::new(arena.system.circuit(), &roots, stage);
        let sites = arena
            .sites
            .iter()
            .enumerate()
            .map(|(position, free)| SiteProbes {
                input: free.input,
                decision: simulator.probe(free.decision),
                default: simulator.probe(defaults[position]),
                stage: stage(free.input),
                viewpoint: keys.of_site[position],
            });
        let keys = keys.viewpoints.iter().map(|viewpoint| {
            let bits = viewpoint
                .key
                .iter()
                .map(|&bit| simulator.probe(bit))
                .collect_vec();
            let dependent = bits.iter().copied().filter(|&bit| simulator.stage(bit) > 0);
            KeyProbes {
                dependent: dependent.collect(),
                bits,
                by_lane: Vec::new(),
            }
        });
        Lanes {
            initial: simulator.probe(arena.system.initial()),
            sites: sites.collect(),
            keys: keys.collect(),
            simulator,
        }
    }

    /// The lanes that are runs, and on which a requirement or a watched literal is true.
    pub fn holding(&self, lit: Lit) -> u64 {
        self.simulator.get(self.initial) & self.simulator.get(self.simulator.probe(lit))
    }

    /// Simulates with these choices, and has `decide` give each site its value in every lane.
    fn run(
        &mut self,
        choices: impl FnMut(Input) -> u64,
        mut decide: impl FnMut(&mut Lanes, usize) -> u64,
    ) {
        self.simulator.start(choices);
        self.keys.iter_mut().for_each(|key| key.by_lane.clear());
        for site in 0..self.sites.len() {
            let values = decide(self, site);
            let SiteProbes {
                decision, stage, ..
            } = self.sites[site];
            self.simulator.set(decision, values);
            if self
                .sites
                .get(site + 1)
                .is_none_or(|next| next.stage != stage)
            {
                self.simulator.compute(stage);
            }
        }
    }

    /// Simulates runs whose decisions are given, like their choices.
    pub fn repeat(&mut self, inputs: impl Fn(Input) -> u64) {
        self.run(&inputs, |lanes, site| inputs(lanes.sites[site].input));
    }

    /// Simulates the protocol that the table and the defaults make.
    pub fn play(&mut self, table: &mut Table, choices: impl FnMut(Input) -> u64) {
        self.run(choices, |lanes, site| {
            let mut values = lanes.default(site);
            if table.by_key[site].is_empty() {
                return values;
            }
            for lane in each_lane(lanes.simulator.get(lanes.initial)) {
                let Some(&known) = table.by_key[site].get(lanes.key(site, lane)) else {
                    continue;
                };
                let entry = &mut table.entries[known];
                if entry.value != (values >> lane & 1 == 1) {
                    entry.is_pinned |= entry.value == entry.default;
                    values ^= 1 << lane;
                }
            }
            values
        });
    }

    pub fn default(&self, site: usize) -> u64 {
        self.simulator.get(self.sites[site].default)
    }

    fn key(&mut self, site: usize, lane: usize) -> &[u64] {
        let KeyProbes { bits, by_lane, .. } = &mut self.keys[self.sites[site].viewpoint];
        let words = bits.len().div_ceil(64);
        if by_lane.is_empty() {
            by_lane.resize(64 * words, 0);
            for (place, probes) in bits.chunks(64).enumerate() {
                for (lane, word) in self.simulator.by_lane(probes).into_iter().enumerate() {
                    by_lane[lane * words + place] = word;
                }
            }
        }
        &by_lane[lane * words..][..words]
    }

    /// The lanes that are runs, and in which a site has this key.
    pub fn having(&mut self, site: usize, key: &[u64]) -> u64 {
        let runs = each_lane(self.simulator.get(self.initial));
        runs.fold(0, |found, lane| {
            found | u64::from(self.key(site, lane) == key) << lane
        })
    }

    /// For each site, the lanes in which its decision is needed. In each lane, one of `outcomes` must hold.
    ///
    /// The needed decisions settle that outcome and their own keys, whatever the others are.
    pub fn needed(&mut self, outcomes: &[(Lit, u64)]) -> Vec<u64> {
        let simulator = &mut self.simulator;
        let outcomes = outcomes
            .iter()
            .map(|&(lit, lanes)| (simulator.probe(lit), lanes))
            .collect_vec();
        let all = outcomes.iter().fold(0, |all, (_, lanes)| all | lanes);
        for site in &self.sites {
            simulator.reveal(site.decision, !0);
        }
        simulator.deduce(1);
        let mut needed = vec![0; self.sites.len()];
        let mut needed_keys = vec![0; self.keys.len()];
        for (position, site) in self.sites.iter().enumerate().rev() {
            simulator.reveal(site.decision, 0);
            simulator.deduce(site.stage);
            let unsettled = |probe, lanes: u64| lanes & !simulator.known(probe);
            let mut lost = outcomes
                .iter()
                .fold(0, |lost, &(probe, lanes)| lost | unsettled(probe, lanes));
            if !Planted::UnsettledKey.is_planted() {
                for (key, &lanes) in self.keys.iter().zip(&needed_keys) {
                    lost = key
                        .dependent
                        .iter()
                        .fold(lost, |lost, &bit| lost | unsettled(bit, lanes));
                }
            }
            needed[position] = lost & all;
            needed_keys[site.viewpoint] |= needed[position];
            simulator.reveal(site.decision, needed[position]);
        }
        needed
    }

    /// The choices and decisions of one lane.
    pub fn assignment(&self, lane: usize) -> Assignment {
        let mut run = Assignment::default();
        let decisions = self.sites.iter().map(|site| {
            (
                site.input,
                self.simulator.get(site.decision) >> lane & 1 == 1,
            )
        });
        for (input, value) in decisions.rev().chain(self.simulator.lane(lane)) {
            run.set(input, value);
        }
        run
    }

    /// The run in a lane, and its decisions at the sites that are `needed` there. They get entries in the table.
    pub fn decisions(
        &mut self,
        table: &mut Table,
        needed: &[u64],
        lane: usize,
    ) -> (Vec<Decision>, Rc<Assignment>) {
        let run = Rc::new(self.assignment(lane));
        let decision = |site: usize| {
            let default = self.default(site) >> lane & 1 == 1;
            let value = run.get(self.sites[site].input);
            let entry = table.entry(site, self.key(site, lane), default, &run);
            Decision { entry, value }
        };
        let sites = needed.iter().positions(|lanes| lanes >> lane & 1 == 1);
        (sites.map(decision).collect(), run)
    }
}
