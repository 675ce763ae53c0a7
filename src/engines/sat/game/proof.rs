//! Nogoods as runs that a person or a replay can follow, and the check of all that a verdict rests on.

use std::collections::BTreeSet;
use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::search::Game;
use super::table::{Cause, Decision};
use crate::base::error::Result;
use crate::engines::sat::circuit::{Cone, Lit};
use crate::engines::sat::ledger::plainest;
use crate::engines::seam::{Certificate, ChoiceTrace};
use crate::language::model::{Pick, Site, Value};
use crate::records::Demand;

/// A run on which every protocol fails a demand, if it makes some of the run's decisions.
pub struct Lesson {
    pub demand: Demand,
    pub choices: ChoiceTrace,
    /// The sites whose tests are true on this run, free or not.
    pub true_at: BTreeSet<Site>,
    /// The sites whose decisions matter, each with a number for its view.
    pub needed: Vec<(Site, usize)>,
}

impl Game {
    /// Runs that together leave no protocol, none of which can be left out. The game must be lost.
    ///
    /// The other nogoods are forgotten.
    pub fn lessons(&mut self) -> Result<Vec<Lesson>> {
        let core: BTreeSet<usize> = self.table.minimal_core()?.into_iter().collect();
        let mut numbers = 0..;
        let mut is_kept = || numbers.next().is_some_and(|number| core.contains(&number));
        self.table.nogoods.retain(|_, _| is_kept());
        self.table.restart();
        (0..core.len()).for_each(|number| self.make_plainer(number));
        Ok((0..core.len()).map(|number| self.lesson(number)).collect())
    }

    fn lesson(&self, number: usize) -> Lesson {
        let run = self.table.nogoods[number].run.clone();
        let arena = &self.arena;
        let free = arena.sites.iter().map(|free| (&free.site, free.decision));
        let fixed = arena.fixed.iter().map(|(site, value)| (site, *value));
        let (sites, values): (Vec<_>, Vec<_>) = free.chain(fixed).unzip();
        let values = arena.system.circuit().values(&values, &run);
        let true_at = sites.into_iter().zip(values).filter(|(_, value)| *value);
        let needed = self.table.nogood(number).iter();
        Lesson {
            demand: self.table.nogoods[number].requirement.demand.clone(),
            choices: arena.system.trace(&run),
            true_at: true_at.map(|(site, _)| site.clone()).collect(),
            needed: needed
                .map(|&one| (self.site_of(one).clone(), one.entry))
                .collect(),
        }
    }

    /// Gives a nogood a run with as few choices other than the first as can be found.
    fn make_plainer(&mut self, number: usize) {
        let Cause { requirement, run } = &self.table.nogoods[number];
        let (broken, run) = (requirement.broken, run.clone());
        let mut kept = vec![broken];
        kept.extend(self.arena.sites.iter().map(|free| free.decision));
        let entries = self
            .table
            .nogood(number)
            .iter()
            .map(|one| &self.table.entries[one.entry]);
        let sites = entries.map(|entry| entry.site).collect_vec();
        kept.extend(sites.iter().flat_map(|&site| self.keys.at(site)));
        let plain = Rc::new(plainest(&self.arena.system, &run, &kept));
        self.lanes.repeat(|input| plain.lanes(input));
        let needed = self.lanes.needed(&[(broken, 1)]);
        if needed.iter().positions(|&lanes| lanes != 0).eq(sites) {
            self.table.nogoods[number].run = plain;
        }
    }

    /// The run with these choices.
    pub fn choices(&self, choose: impl Fn(&Pick) -> Value) -> ChoiceTrace {
        let system = &self.arena.system;
        let chosen = system
            .inputs()
            .map(|(_, pick, _)| (pick.clone(), choose(pick)));
        system.trace(&system.assignment(&chosen.collect()))
    }

    /// Whether these choices make a run on which the default predicates fail a demand.
    pub fn fails_on(&mut self, choices: &ChoiceTrace, demand: &Demand) -> Result<bool> {
        let mut requirements = self.arena.requirements.iter();
        let requirement = requirements.find(|one| one.demand == *demand);
        let claims = [
            requirement.map_or(Lit::FALSE, |one| one.broken),
            self.arena.system.initial(),
        ];
        let claims = self.arena.played(&self.defaults, &claims)?;
        let system = &self.arena.system;
        Ok(!system
            .circuit()
            .values(&claims, &system.assignment(choices))
            .contains(&false))
    }

    /// Takes in a lesson from elsewhere, if it is right, and gives it back as this game would tell it.
    pub fn admit(&mut self, lesson: &Lesson) -> Result<Option<Lesson>> {
        let mut run = self.arena.system.assignment(&lesson.choices);
        let mut needed = Vec::new();
        for free in &self.arena.sites {
            run.set(free.input, lesson.true_at.contains(&free.site));
            needed.push(u64::from(
                lesson.needed.iter().any(|(site, _)| *site == free.site),
            ));
        }
        let mut requirements = self.arena.requirements.iter();
        let Some(requirement) = requirements
            .find(|one| one.demand == lesson.demand)
            .cloned()
        else {
            return Ok(None);
        };
        self.lanes.repeat(|input| run.lanes(input));
        let (nogood, run) = self.lanes.decisions(&mut self.table, &needed, 0);
        let (number, earlier) = self
            .table
            .nogoods
            .insert_full(nogood, Cause { requirement, run });
        let escape = self.escape(&[number])?;
        if earlier.is_some()
            || self
                .arena
                .ledger
                .find(&self.arena.system, &[escape])?
                .is_some()
        {
            return Ok(None);
        }
        Ok(Some(self.lesson(number)))
    }

    /// True of decisions that make all those of one of these nogoods, and yet on its run see other keys or
    /// meet its requirement. It is built by substitution, and so owes nothing to the simulation.
    fn escape(&mut self, nogoods: &[usize]) -> Result<Lit> {
        let brokens = nogoods
            .iter()
            .map(|&number| self.table.nogoods[number].requirement.broken);
        let keys = self
            .keys
            .viewpoints
            .iter()
            .flat_map(|one| one.key.iter().copied());
        let initial = self.arena.system.initial();
        let roots = brokens.chain(keys).chain([initial]).unique().collect_vec();
        let places: FxHashMap<Lit, usize> = roots.iter().copied().zip(0..).collect();
        let cone = Cone::new(self.arena.system.circuit(), &roots);
        let mut escapes = Vec::new();
        for &number in nogoods {
            let Cause { requirement, run } = &self.table.nogoods[number];
            let nogood = self.table.nogood(number);
            let fixed = cone
                .inputs()
                .map(|input| (input, Lit::constant(run.get(input))));
            let mut fixed: FxHashMap<_, _> = fixed.collect();
            for free in &self.arena.sites {
                fixed.remove(&free.input);
            }
            let site = |decision: &Decision| self.table.entries[decision.entry].site;
            for decision in nogood {
                fixed.insert(
                    self.arena.sites[site(decision)].input,
                    Lit::constant(decision.value),
                );
            }
            let copies = cone.substitute(self.arena.system.circuit_mut(), &fixed);
            let copy = |lit: &Lit| copies[places[lit]];
            let mut claims = vec![copy(&initial), copy(&requirement.broken)];
            for decision in nogood {
                let key = self.keys.at(site(decision)).iter().map(copy).collect_vec();
                claims.extend(self.spelt(decision.entry, &key));
            }
            escapes.push(!self.arena.system.circuit_mut().all(&claims));
            self.arena.system.circuit().check_size()?;
        }
        Ok(self.arena.system.circuit_mut().any(&escapes))
    }

    /// Has the proof checker verify every unsatisfiable query so far.
    ///
    /// Where the game is lost, or nothing is sooner, that includes each nogood and what follows from them.
    pub fn certify(&mut self) -> Result<Certificate> {
        let ruled_out = if self.is_lost()? {
            vec![Vec::new()]
        } else {
            self.ruled_out.clone()
        };
        if ruled_out.is_empty() {
            return self.arena.ledger.certify(&self.arena.system);
        }
        let nogoods = (0..self.table.nogoods.len()).collect_vec();
        let escape = self.escape(&nogoods)?;
        let meaning = || "each run rules out its decisions".to_owned();
        self.arena
            .ledger
            .note(&self.arena.system, &[escape], meaning);
        let mut certificate = self.arena.ledger.certify(&self.arena.system)?;
        if self.table.certify(&nogoods, &ruled_out)? {
            certificate.accepted += 1;
        } else {
            certificate
                .rejected
                .push("no table avoids all that the runs rule out".to_owned());
        }
        Ok(certificate)
    }
}
