//! Looks for a table of exceptions with which a protocol meets every requirement.
//!
//! A new exception is most likely to go wrong on another run with the same view. Simulation looks at such runs
//! first. Only when it finds no more does the solver look at all runs.

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::arena::{Arena, FreeSite, Predicates, Role};
use super::keys::{Keys, Sight};
use super::lanes::{Lanes, each_lane};
use super::table::{Cause, Decision, Entry, Table};
use crate::base::effort::Effort;
use crate::base::error::{Error, Result};
use crate::base::planted::Planted;
use crate::base::tuning::design::{EXPLORED_AT_ONCE, QUERY_EXPLORATIONS};
use crate::engines::sat::circuit::{Assignment, Cone, Input, Lit};
use crate::engines::sat::ledger::plainest;
use crate::engines::seam::{ChoiceTrace, View};
use crate::language::model::{Expr, Model, Site, Spec, TestId, Time, VarId};
use crate::records::Demand;

/// How far a search goes.
#[derive(Clone, Copy)]
pub struct Patience {
    /// The views whose other runs it may look at.
    pub explorations: usize,
    /// Whether it asks the solver once simulation finds nothing more.
    pub proves: bool,
}

impl Patience {
    /// It goes on to a verdict.
    pub const FULL: Patience = Patience {
        explorations: usize::MAX,
        proves: true,
    };
}

#[derive(Debug, PartialEq)]
pub enum Outcome {
    /// With the table's exceptions, the protocol meets every requirement on every run.
    Met,
    /// No protocol does that makes these of the assumed decisions.
    RuledOut(Vec<Decision>),
    /// The table avoids every nogood so far, but there may be more.
    Open,
}

/// The question whether some free tests can be filled, and all that has been learnt about it.
pub struct Game {
    pub(super) arena: Arena,
    pub(super) keys: Keys,
    pub(super) table: Table,
    pub(super) lanes: Lanes,
    /// The value of the default predicate at each site.
    pub(super) defaults: Vec<Lit>,
    /// For each time, whether a goal is met by then that the protocol to beat has not met.
    pub(super) sooner: Vec<Lit>,
    /// The sets of decisions that would be sooner, and were ruled out.
    pub(super) ruled_out: Vec<Vec<Decision>>,
    /// The most nogoods that may be learnt.
    budget: usize,
    random: fastrand::Rng,
    effort: Arc<Effort>,
}

impl Game {
    /// At first every free test is false by default.
    pub fn new(
        model: &Arc<Model>,
        role: &dyn Fn(&Site) -> Role,
        specs: &[Spec],
        budget: usize,
        effort: Arc<Effort>,
    ) -> Result<Game> {
        let mut arena = Arena::new(model, role, effort.clone())?;
        arena.require(specs)?;
        let keys = Keys::new(&mut arena)?;
        let defaults = vec![Lit::FALSE; arena.sites.len()];
        Ok(Game {
            lanes: Lanes::new(&arena, &keys, &defaults, &[]),
            table: Table::new(arena.sites.len(), effort.clone()),
            arena,
            keys,
            defaults,
            sooner: Vec::new(),
            ruled_out: Vec::new(),
            budget,
            random: fastrand::Rng::with_seed(0),
            effort,
        })
    }

    pub fn horizon(&self) -> Time {
        self.arena.horizon
    }

    /// The free sites that some protocol may reach, in order of time.
    pub fn sites(&self) -> impl Iterator<Item = &Site> {
        self.arena.sites.iter().map(|free| &free.site)
    }

    /// How many runs have taught a nogood.
    pub fn runs_used(&self) -> usize {
        self.table.nogoods.len()
    }

    pub fn gates(&self) -> usize {
        self.arena.system.circuit().size()
    }

    /// Takes these predicates as the default, with no exception.
    pub fn adopt(&mut self, predicates: Predicates) -> Result<()> {
        let defaults = self.arena.values(predicates)?;
        self.set_defaults(defaults);
        Ok(())
    }

    pub(super) fn set_defaults(&mut self, defaults: Vec<Lit>) {
        self.lanes = Lanes::new(&self.arena, &self.keys, &defaults, &self.sooner);
        self.defaults = defaults;
        for entries in self.table.entries.chunks_mut(64) {
            self.lanes.repeat(|input| {
                let bits = entries.iter().map(|entry| u64::from(entry.run.get(input)));
                bits.rfold(0, |word, bit| word << 1 | bit)
            });
            for (lane, entry) in entries.iter_mut().enumerate() {
                entry.default = self.lanes.default(entry.site) >> lane & 1 == 1;
                entry.value = entry.default;
                entry.is_pinned = false;
            }
        }
        self.table.restart();
    }

    /// Whether a predicate that the learner thought of keeps its indices in range at each site of a test.
    pub fn is_in_range(&mut self, test: TestId, predicate: &Expr) -> Result<bool> {
        let Arena { system, sites, .. } = &mut self.arena;
        for FreeSite { site, .. } in sites.iter().filter(|free| free.site.test == test) {
            let binding = system.model().site_binding(site);
            if system.proposal(predicate, &binding, site.time)?.is_none() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Fails if an index of a user's predicate leaves its range under the default protocol.
    pub fn require_in_range(&mut self, predicates: Predicates) -> Result<()> {
        let obeys = self.arena.obeys(&self.defaults);
        let Arena {
            system,
            sites,
            ledger,
            ..
        } = &mut self.arena;
        let model = system.model().clone();
        for free in sites.iter() {
            if let Some(predicate) = predicates(&free.site) {
                system.claim(
                    &predicate,
                    &model.site_binding(&free.site),
                    free.site.time,
                    free.reached,
                )?;
            }
        }
        for check in system.take_runtime_checks(|_| true) {
            if ledger.find(system, &[obeys, check.when])?.is_some() {
                return Err(check.span.error(check.cause));
            }
        }
        Ok(())
    }

    /// A plain run on which the default predicates, with no exception, fail a demand. It teaches its nogood.
    pub fn refute_defaults(&mut self) -> Result<Option<(ChoiceTrace, Demand)>> {
        let broken = self.arena.broken();
        let mut watched = vec![broken];
        watched.extend(self.arena.requirements.iter().map(|one| one.broken));
        let played = self.arena.played(&self.defaults, &watched)?;
        let Arena {
            system,
            ledger,
            requirements,
            ..
        } = &mut self.arena;
        let meaning = || "the predicates meet every requirement".to_owned();
        let Some(run) = ledger.refute(system, &played[..1], meaning)? else {
            return Ok(None);
        };
        let run = plainest(system, &run, &played[..1]);
        let failed = system.circuit().values(&played[1..], &run);
        let first = requirements
            .iter()
            .zip(failed)
            .find(|(_, is_failed)| *is_failed);
        let (requirement, _) =
            first.ok_or_else(|| Error::internal("a failing run fails nothing"))?;
        let found = (system.trace(&run), requirement.demand.clone());
        self.try_near(&run, |_| false)?;
        Ok(Some(found))
    }

    /// The sites that some run reaches under the default predicates.
    pub fn reached(&mut self) -> Result<BTreeSet<Site>> {
        let obeys = self.arena.obeys(&self.defaults);
        let Arena {
            system,
            ledger,
            sites,
            ..
        } = &self.arena;
        let mut solver = ledger.solver(system)?;
        let mut reached = BTreeSet::new();
        for free in sites {
            if solver
                .solve(system.circuit(), &[obeys, free.reached])?
                .is_some()
            {
                reached.insert(free.site.clone());
            }
        }
        Ok(reached)
    }

    /// Looks for exceptions that meet every requirement and agree with `assumed`.
    pub fn search(&mut self, assumed: &[Decision], patience: Patience) -> Result<Outcome> {
        if let Some(conflict) = self.table.conflict(assumed)? {
            return Ok(Outcome::RuledOut(conflict));
        }
        self.table.restart();
        let mut explorations = 0;
        while self.table.choose(assumed)? {
            let known = self.runs_used();
            let pending = self
                .table
                .exceptions()
                .filter(|(_, entry)| !entry.is_explored);
            let mut pending = pending.map(|(number, _)| number).collect_vec().into_iter();
            let mut explored = 0;
            while explored < EXPLORED_AT_ONCE || self.runs_used() == known {
                if explorations + explored >= patience.explorations {
                    break;
                }
                let Some(entry) = pending.next() else { break };
                self.explore(entry)?;
                explored += 1;
            }
            explorations += explored;
            if self.runs_used() > known {
                continue;
            } else if !patience.proves || explorations >= patience.explorations {
                return Ok(Outcome::Open);
            } else if self.is_met(assumed)? {
                return Ok(Outcome::Met);
            }
            explorations += QUERY_EXPLORATIONS;
        }
        let conflict = self.table.conflict(assumed)?;
        conflict
            .map(Outcome::RuledOut)
            .ok_or_else(|| Error::internal("the table is both solved and not"))
    }

    /// Whether no table avoids the nogoods so far.
    pub fn is_lost(&mut self) -> Result<bool> {
        Ok(self.table.conflict(&[])?.is_some())
    }

    /// Asks the solver whether the protocol meets every requirement. If not, the table learns from the run.
    fn is_met(&mut self, assumed: &[Decision]) -> Result<bool> {
        // A default that reads more than the key may not make these decisions, though it did on their runs.
        for decision in assumed {
            self.table.entries[decision.entry].is_pinned = true;
        }
        if Planted::TrustedSimulation.is_planted() {
            return Ok(true);
        }
        let values = self.protocol();
        let sought = [self.arena.obeys(&values), self.arena.broken()];
        let meaning = || "a table meets every requirement".to_owned();
        let Some(run) = self
            .arena
            .ledger
            .refute(&self.arena.system, &sought, meaning)?
        else {
            return Ok(true);
        };
        let progress = |game: &Game| (game.runs_used(), game.table.exceptions().count());
        let before = progress(self);
        self.try_near(&run, |_| false)?;
        if progress(self) == before {
            return Err(Error::internal(
                "simulation does not repeat the solver's run",
            ));
        }
        Ok(false)
    }

    /// The value at each site, with the exceptions.
    pub(super) fn protocol(&mut self) -> Vec<Lit> {
        let mut matches = vec![[Vec::new(), Vec::new()]; self.defaults.len()];
        for entry in self
            .table
            .exceptions()
            .map(|(number, _)| number)
            .collect_vec()
        {
            let has_key = self.has_key(entry);
            let entry = &self.table.entries[entry];
            matches[entry.site][usize::from(entry.value)].push(has_key);
        }
        let circuit = self.arena.system.circuit_mut();
        let value = |([falses, trues], &default): (&[Vec<Lit>; 2], &Lit)| {
            let [is_false, is_true] = [falses, trues].map(|each| circuit.any(each));
            let otherwise = circuit.and(!is_false, default);
            circuit.or(is_true, otherwise)
        };
        matches.iter().zip(&self.defaults).map(value).collect()
    }

    /// True of the runs that have an entry's key at its site.
    pub(super) fn has_key(&mut self, entry: usize) -> Lit {
        let lits = self.spelt(entry, self.keys.at(self.table.entries[entry].site));
        self.arena.system.circuit_mut().all(&lits)
    }

    /// Each of a key's `bits` as it is in an entry.
    pub(super) fn spelt(&self, entry: usize, bits: &[Lit]) -> Vec<Lit> {
        let key = &self.table.entries[entry].key;
        let spelt = |(place, bit): (usize, &Lit)| bit.is(key[place / 64] >> (place % 64) & 1 == 1);
        bits.iter().enumerate().map(spelt).collect()
    }

    /// Tries other runs with an entry's view: each choice changed alone, and then many that it cannot see.
    fn explore(&mut self, entry: usize) -> Result<()> {
        self.effort.check_cancelled()?;
        let entry = &mut self.table.entries[entry];
        entry.is_explored = true;
        let (site, key, run) = (entry.site, entry.key.clone(), entry.run.clone());
        let mut unseen = FxHashSet::default();
        for flipped in self.lanes.simulator.inputs().collect_vec().chunks(64) {
            let flip = |input| flipped.binary_search(&input).map_or(0, |lane| 1 << lane);
            self.lanes
                .play(&mut self.table, |input| run.lanes(input) ^ flip(input));
            let alike = self.lanes.having(site, &key);
            unseen.extend(each_lane(alike).filter_map(|lane| flipped.get(lane).copied()));
            self.learn(alike)?;
        }
        self.try_near(&run, |input| unseen.contains(&input))
    }

    /// Tries `run`, and 63 others that differ from it in some of the `unseen` choices and in few others.
    fn try_near(&mut self, run: &Assignment, is_unseen: impl Fn(Input) -> bool) -> Result<()> {
        let random = &mut self.random;
        let mut flips = |input| {
            // Each quarter of the lanes flips half as many choices as the one before.
            let spared = [0, 0xffff, 0xffff_ffff, 0xffff_ffff_ffff];
            let rarity: &[u64] = if is_unseen(input) { &spared } else { &[0; 6] };
            rarity
                .iter()
                .fold(!1, |flips, spared| flips & (random.u64(..) | spared))
        };
        self.lanes
            .play(&mut self.table, |input| run.lanes(input) ^ flips(input));
        self.learn(!0)
    }

    /// Keeps a nogood for each of these lanes that fails a requirement.
    fn learn(&mut self, mut lanes: u64) -> Result<()> {
        let mut failures = Vec::new();
        for requirement in &self.arena.requirements {
            let failing = lanes & self.lanes.holding(requirement.broken);
            failures.push((requirement.broken, failing));
            lanes &= !failing;
        }
        if failures.iter().all(|&(_, failing)| failing == 0) {
            return Ok(());
        }
        let needed = self.lanes.needed(&failures);
        for (requirement, (_, failing)) in self.arena.requirements.iter().zip(failures) {
            for lane in each_lane(failing) {
                let (nogood, run) = self.lanes.decisions(&mut self.table, &needed, lane);
                let cause = || Cause {
                    requirement: requirement.clone(),
                    run,
                };
                self.table.nogoods.entry(nogood).or_insert_with(cause);
            }
        }
        if self.runs_used() <= self.budget {
            return Ok(());
        }
        let message = format!("the search has used its `--budget` of {} runs", self.budget);
        Err(Error::limit(message))
    }

    /// Where the protocol departs from the default predicates.
    pub fn exceptions(&self) -> Vec<Decision> {
        let decision = |(entry, listed): (usize, &Entry)| Decision {
            entry,
            value: listed.value,
        };
        self.table.exceptions().map(decision).collect()
    }

    /// `assumed`, and the decisions that follow from them and the nogoods one at a time.
    pub fn consequences(&self, assumed: &[Decision]) -> Vec<Decision> {
        let forced = self.table.propagate(assumed).forced.into_iter();
        forced
            .map(|(entry, (value, _))| Decision { entry, value })
            .collect()
    }

    pub fn site_of(&self, decision: Decision) -> &Site {
        &self.arena.sites[self.table.entries[decision.entry].site].site
    }

    /// A view with each decision's key.
    pub fn views(&self, decisions: &[Decision]) -> Vec<View> {
        let mut cones: Vec<Option<Cone>> = self.keys.viewpoints.iter().map(|_| None).collect();
        let view = |decision: &Decision| {
            let entry = &self.table.entries[decision.entry];
            let viewpoint = self.keys.of_site[entry.site];
            let bits = &self.keys.viewpoints[viewpoint].view;
            let cone = cones[viewpoint]
                .get_or_insert_with(|| Cone::new(self.arena.system.circuit(), bits.lits()));
            let values = cone.values(&entry.run);
            bits.read(|position| values[position])
        };
        decisions.iter().map(view).collect()
    }

    /// For each value in the view at a decision's site, row by row, whether it is part of the key.
    pub fn key_mask(&self, decision: Decision) -> Vec<bool> {
        let viewpoint = self.keys.of_site[self.table.entries[decision.entry].site];
        let sights = &self.keys.viewpoints[viewpoint].sights;
        sights.iter().map(|sight| sight.is_in_key).collect()
    }

    /// The variables that only repeat to a test's agent what follows from the rest of its view.
    pub fn redundant(&self, test: TestId) -> BTreeSet<VarId> {
        let sites = self.sites().positions(|site| site.test == test);
        let sights = sites.flat_map(|site| &self.keys.viewpoints[self.keys.of_site[site]].sights);
        let (kept, dropped): (Vec<_>, Vec<_>) = sights
            .filter(|sight| sight.is_dependent)
            .partition(|sight| sight.is_in_key);
        let [kept, dropped] = [kept, dropped].map(|sights| {
            sights
                .iter()
                .map(|sight: &&Sight| sight.cell.var)
                .collect::<BTreeSet<_>>()
        });
        &dropped - &kept
    }
}
