//! Looks for a protocol that meets each goal no later than another does, and sooner on some run.
//!
//! "No later" is a requirement like any other. For "sooner", the solver finds one run and decisions that
//! are sooner on it, and the search says whether a protocol can make those. If none can, they are never
//! proposed again. So once the solver finds no more, nothing is sooner.

use itertools::Itertools;

use super::arena::{Predicates, Requirement};
use super::search::{Game, Outcome, Patience};
use super::table::Decision;
use crate::base::error::Result;
use crate::base::planted::Planted;
use crate::engines::sat::circuit::{Assignment, Lit};
use crate::engines::sat::ledger::plainest;
use crate::engines::seam::ChoiceTrace;
use crate::language::model::Goal;
use crate::records::Demand;

impl Game {
    /// Makes the present protocol, with its exceptions, the default and the one to beat.
    ///
    /// It must meet the requirements so far. The new ones then imply those, and the nogoods stay true.
    pub fn raise_the_bar(&mut self, goals: &[Goal]) -> Result<()> {
        let protocol = self.protocol();
        let is_lasting = |one: &Requirement| !matches!(one.demand, Demand::NoLater(_));
        self.arena.requirements.retain(is_lasting);
        self.sooner = self.arena.horizon.history().map(|_| Lit::FALSE).collect();
        self.ruled_out.clear();
        for goal in goals {
            let met = self.arena.met_by(goal)?;
            let bar = self.arena.played(&protocol, &met)?;
            let circuit = self.arena.system.circuit_mut();
            let mut broken = Lit::FALSE;
            for ((met, bar), sooner) in met.into_iter().zip(bar).zip(&mut self.sooner) {
                let is_behind = circuit.and(bar, !met);
                let is_ahead = circuit.and(met, !bar);
                broken = circuit.or(broken, is_behind);
                *sooner = circuit.or(*sooner, is_ahead);
            }
            let demand = Demand::NoLater(goal.name.clone());
            self.arena.requirements.push(Requirement { demand, broken });
        }
        self.set_defaults(protocol);
        Ok(())
    }

    /// Finds exceptions with which the protocol beats the default, and says whether there are any.
    ///
    /// It takes all the gains that fit together, earliest first. Only the first and the whole are proved.
    pub fn beat(&mut self) -> Result<bool> {
        let mut premises = vec![!self.arena.broken()];
        let mut solver = self.arena.ledger.solver(&self.arena.system)?;
        solver.require(self.arena.system.circuit(), premises[0])?;
        let mut gains: Vec<Vec<Decision>> = Vec::new();
        for sooner in self.sooner.clone() {
            while let Some(run) = solver.solve(self.arena.system.circuit(), &[sooner])? {
                let mut gain = self.cause_of(sooner, &run);
                let patience = Patience {
                    proves: gains.is_empty(),
                    ..Patience::FULL
                };
                gains.push(gain.clone());
                if let Outcome::RuledOut(conflict) = self.search(&gains.concat(), patience)? {
                    gains.pop();
                    if gain.iter().any(|decision| conflict.contains(decision)) {
                        gain.retain(|decision| conflict.contains(decision));
                    } else if !gains.is_empty() {
                        give_up_one(&mut gains, &conflict);
                        continue;
                    }
                    // With an earlier gain, it may be ruled out only beside that.
                    self.ruled_out
                        .extend(gains.is_empty().then(|| gain.clone()));
                }
                if Planted::OverBlocked.is_planted() {
                    break;
                }
                let made = self.made(&gain);
                solver.require(self.arena.system.circuit(), !made)?;
                premises.push(!made);
            }
        }
        if gains.is_empty() {
            premises.push(self.arena.system.circuit_mut().any(&self.sooner));
            let meaning = || "only decisions that are ruled out would be sooner".to_owned();
            self.arena
                .ledger
                .note(&self.arena.system, &premises, meaning);
            return Ok(false);
        }
        while let Outcome::RuledOut(conflict) = self.search(&gains.concat(), Patience::FULL)? {
            give_up_one(&mut gains, &conflict);
        }
        Ok(true)
    }

    /// The decisions on a run that make `outcome` true.
    fn cause_of(&mut self, outcome: Lit, run: &Assignment) -> Vec<Decision> {
        self.lanes.repeat(|input| run.lanes(input));
        let needed = self.lanes.needed(&[(outcome, 1)]);
        let (decisions, _) = self.lanes.decisions(&mut self.table, &needed, 0);
        for decision in &decisions {
            self.table.entries[decision.entry].is_explored = false;
        }
        decisions
    }

    /// True of the runs that make all these decisions.
    fn made(&mut self, decisions: &[Decision]) -> Lit {
        let mut lits = Vec::new();
        for decision in decisions {
            let site = self.table.entries[decision.entry].site;
            lits.push(self.has_key(decision.entry));
            lits.push(self.arena.sites[site].decision.is(decision.value));
        }
        self.arena.system.circuit_mut().all(&lits)
    }

    /// Plain choices with which `one` protocol meets a goal before the `other` does.
    pub fn find_lead(
        &mut self,
        goals: &[Goal],
        one: Predicates,
        other: Predicates,
    ) -> Result<Option<ChoiceTrace>> {
        let arena = &mut self.arena;
        let met: Vec<Lit> = goals
            .iter()
            .map(|goal| arena.met_by(goal))
            .flatten_ok()
            .try_collect()?;
        let mut played = |predicates| {
            let values = arena.values(predicates)?;
            arena.played(&values, &met)
        };
        let (ones, others) = (played(one)?, played(other)?);
        let circuit = arena.system.circuit_mut();
        let leads = ones
            .into_iter()
            .zip(others)
            .map(|(one, other)| circuit.and(one, !other));
        let leads = leads.collect_vec();
        let leads = circuit.any(&leads);
        let meaning = || "one protocol is never sooner than another".to_owned();
        let run = arena.ledger.refute(&arena.system, &[leads], meaning)?;
        Ok(run.map(|run| arena.system.trace(&plainest(&arena.system, &run, &[leads]))))
    }
}

/// Drops the latest gain that has a part in the conflict. The first was proved possible, so it is never that.
fn give_up_one(gains: &mut Vec<Vec<Decision>>, conflict: &[Decision]) {
    let takes_part = |gain: &Vec<Decision>| gain.iter().any(|decision| conflict.contains(decision));
    let latest = gains.iter().rposition(takes_part);
    gains.remove(latest.unwrap_or(gains.len() - 1));
}
