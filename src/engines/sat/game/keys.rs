//! The part of a view that settles the rest of it under every protocol. Tables go by that *key*.
//!
//! An agent sees its own decisions, and may hear of those of others. They follow from what else it sees, so
//! to keep them would only multiply the views. What no decision affects is always in the key. The rest is added
//! while two runs have the same key and different views, though equal keys led to equal decisions before.
//! By induction on time, no protocol can then tell apart two runs with one key.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::arena::Arena;
use crate::base::error::Result;
use crate::base::planted::Planted;
use crate::engines::sat::circuit::{Cone, Lit, Simulator};
use crate::engines::sat::unroll::ViewBits;
use crate::engines::seam::Point;
use crate::language::model::{Cell, Member, Time};

/// One observed element at one recalled time.
#[derive(Clone, Copy)]
pub struct Sight {
    pub time: Time,
    pub cell: Cell,
    /// Whether decisions can affect it.
    pub is_dependent: bool,
    pub is_in_key: bool,
}

/// One member at one time at which it may make a free test.
pub struct Viewpoint {
    member: Member,
    time: Time,
    /// Oldest first, and at each time in the order of a view's elements.
    pub sights: Vec<Sight>,
    /// The bits of the key that can vary, each once.
    pub key: Vec<Lit>,
    pub view: ViewBits,
}

pub struct Keys {
    pub viewpoints: Vec<Viewpoint>,
    /// The viewpoint of each free site.
    pub of_site: Vec<usize>,
}

impl Keys {
    pub fn new(arena: &mut Arena) -> Result<Keys> {
        let mut keys = Keys {
            viewpoints: Vec::new(),
            of_site: Vec::new(),
        };
        for position in 0..arena.sites.len() {
            let point = Point::of_site(arena.system.model(), &arena.sites[position].site);
            let is_it =
                |known: &Viewpoint| (known.member, known.time) == (point.member, point.time);
            let known = keys.viewpoints.iter().rposition(is_it);
            keys.of_site.push(known.unwrap_or(keys.viewpoints.len()));
            if known.is_none() {
                let viewpoint = keys.viewpoint(arena, &point)?;
                keys.viewpoints.push(viewpoint);
            }
        }
        Ok(keys)
    }

    /// The bits of a site's key.
    pub fn at(&self, site: usize) -> &[Lit] {
        &self.viewpoints[self.of_site[site]].key
    }

    fn viewpoint(&self, arena: &mut Arena, point: &Point) -> Result<Viewpoint> {
        let mut sights = sights(arena, point);
        let is_left_out = |sight: &Sight| !sight.is_in_key;
        if sights.iter().any(is_left_out) && !Planted::BlindToDecisions.is_planted() {
            self.complete(arena, point, &mut sights)?;
        }
        Ok(Viewpoint {
            member: point.member,
            time: point.time,
            key: bits(arena, sights.iter().filter(|sight| sight.is_in_key)),
            view: arena.system.view_bits(point),
            sights,
        })
    }

    /// Adds sights to the key until it settles the others.
    fn complete(&self, arena: &mut Arena, point: &Point, sights: &mut [Sight]) -> Result<()> {
        let model = arena.system.model().clone();
        let is_here = |site| model.tester(site) == point.member && site.time == point.time;
        let own = arena.sites.iter().filter(|free| is_here(&free.site));
        let own = own.map(|free| free.reached).collect_vec();
        let reached = arena.system.circuit_mut().any(&own);
        let earlier = arena
            .sites
            .partition_point(|free| free.site.time < point.time);

        let mut roots = bits(arena, sights.iter());
        roots.extend([reached, arena.system.initial()]);
        for (position, free) in arena.sites[..earlier].iter().enumerate() {
            roots.extend(
                [free.reached, free.decision]
                    .iter()
                    .chain(self.at(position)),
            );
        }
        let twin = Twin::of(arena, &roots);
        let mut premises = vec![
            reached,
            twin.copy(reached),
            twin.copy(arena.system.initial()),
        ];
        for position in 0..earlier {
            let (reached, decision) = (
                arena.sites[position].reached,
                arena.sites[position].decision,
            );
            let alike = [
                reached,
                twin.copy(reached),
                twin.agrees(arena, self.at(position)),
            ];
            let differs = !twin.agrees(arena, &[decision]);
            let circuit = arena.system.circuit_mut();
            let alike = circuit.all(&alike);
            premises.push(!circuit.and(alike, differs));
        }

        let agreement = |sight| {
            let bits = bits(arena, [sight].into_iter());
            twin.agrees(arena, &bits)
        };
        let agreements = sights.iter().map(agreement).collect_vec();
        loop {
            let mut sought = premises.clone();
            let mut others = Vec::new();
            for (sight, &agrees) in sights.iter().zip(&agreements) {
                let side = if sight.is_in_key {
                    &mut sought
                } else {
                    &mut others
                };
                side.push(agrees);
            }
            sought.push(!arena.system.circuit_mut().all(&others));
            let meaning = || {
                let member = model.member_name(point.member);
                format!(
                    "the key of {member} at time {} settles its view",
                    point.time
                )
            };
            let Some(runs) = arena.ledger.refute(&arena.system, &sought, meaning)? else {
                return Ok(());
            };
            // A later difference may only follow from the first.
            let agreed = arena.system.circuit().values(&agreements, &runs);
            let differing = sights.iter_mut().zip(agreed).filter(|(_, agrees)| !agrees);
            for (sight, _) in differing.min_set_by_key(|(sight, _)| sight.time) {
                sight.is_in_key = true;
            }
        }
    }
}

/// All that is seen at a point, with only what no decision affects in the key.
fn sights(arena: &Arena, point: &Point) -> Vec<Sight> {
    let system = &arena.system;
    let cells = system.model().observed_cells(point.member);
    let is_decision = |input| arena.sites.iter().any(|free| free.input == input);
    let view = system.view(point.member, point.time);
    let stages = Simulator::new(system.circuit(), &view, |input| {
        usize::from(is_decision(input))
    });
    let depends = |bit: &Lit| !bit.is_constant() && stages.stage(stages.probe(*bit)) > 0;
    let times = system.model().recalled_times(point.time);
    let sight = |(time, &cell): (Time, &Cell)| {
        let is_dependent = system.bits(cell, time).iter().any(depends);
        Sight {
            time,
            cell,
            is_dependent,
            is_in_key: !is_dependent,
        }
    };
    times.cartesian_product(&cells).map(sight).collect()
}

fn bits<'a>(arena: &Arena, sights: impl Iterator<Item = &'a Sight>) -> Vec<Lit> {
    let all = sights.flat_map(|sight| arena.system.bits(sight.cell, sight.time));
    let varying = all.filter(|bit| !bit.is_constant());
    varying.map(|bit| bit.positive()).unique().collect()
}

/// Some literals on a second run, which has choices and decisions of its own.
struct Twin(FxHashMap<Lit, Lit>);

impl Twin {
    fn of(arena: &mut Arena, lits: &[Lit]) -> Twin {
        let circuit = arena.system.circuit_mut();
        let cone = Cone::new(circuit, lits);
        let shadows = cone
            .inputs()
            .map(|input| (input, circuit.shadow(input)))
            .collect();
        let copies = cone.substitute(circuit, &shadows);
        Twin(lits.iter().copied().zip(copies).collect())
    }

    fn copy(&self, lit: Lit) -> Lit {
        self.0[&lit]
    }

    /// Whether the two runs agree on all of `lits`.
    fn agrees(&self, arena: &mut Arena, lits: &[Lit]) -> Lit {
        let copies = lits.iter().map(|&lit| self.copy(lit)).collect_vec();
        arena.system.circuit_mut().same(lits, &copies)
    }
}
