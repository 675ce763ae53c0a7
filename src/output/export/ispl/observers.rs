//! The agents of the ISPL model, and the bits that each of them observes.

use indexmap::{IndexMap, IndexSet};

use super::{Signal, slug, too_large};
use crate::base::error::Result;
use crate::engines::sat::circuit::Lit;
use crate::engines::sat::unroll::System;
use crate::language::model::{Member, Semantics, Time, Type};

/// Observed bits, counted once for each agent and time.
const MOST_BITS: usize = 4_000_000;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Role {
    Member(Member),
    /// Observes only the time. It pools the knowledge of an empty group.
    Clock,
    /// A member while it is in a group, and omniscient while it is not, so that it then links no two runs.
    Believer(Member, Signal),
}

pub struct Observer {
    pub name: String,
    pub meaning: String,
    /// Positions in [`Observers::bits`].
    pub sees: IndexSet<usize>,
}

pub struct Observers {
    horizon: Time,
    pub agents: IndexMap<Role, Observer>,
    /// Each observed bit, with what it is. Agents that see the same share it.
    pub bits: IndexMap<Signal, String>,
    spent: usize,
}

impl Observers {
    pub fn new(horizon: Time) -> Observers {
        Observers { horizon, agents: IndexMap::new(), bits: IndexMap::new(), spent: 0 }
    }

    /// The name of the agent in this role, which is added if it is new.
    pub fn name(&mut self, system: &mut System, role: Role) -> Result<String> {
        if !self.agents.contains_key(&role) {
            let mut sees = IndexSet::new();
            let (name, meaning) = match &role {
                Role::Clock => ("clock".to_owned(), "An agent that observes only the time".to_owned()),
                Role::Member(member) => {
                    self.view(system, *member, &mut sees)?;
                    (system.model.member_name(*member), system.model.member_name(*member))
                }
                Role::Believer(member, inside) => {
                    let name = system.model.member_name(*member);
                    self.view(system, *member, &mut sees)?;
                    self.all_while_outside(system, &name, inside, &mut sees)?;
                    (
                        format!("{name} in group"),
                        format!("{name} while in a group; outside it, it tells all runs apart"),
                    )
                }
            };
            let name = format!("A{}{}", self.agents.len() + 1, slug(&name));
            self.agents.insert(role.clone(), Observer { name, meaning, sees });
        }
        Ok(self.agents[&role].name.clone())
    }

    fn spend(&mut self) -> Result<()> {
        self.spent += self.horizon.next().index();
        if self.spent > MOST_BITS { Err(too_large(&format!("{MOST_BITS} observed bits"))) } else { Ok(()) }
    }

    /// A bit is false until it is first observed. Then it stays for good, or for as long as it is in sight.
    fn view(&mut self, system: &System, member: Member, sees: &mut IndexSet<usize>) -> Result<()> {
        let (model, cells) = (&system.model, system.model.observed_cells(member));
        let mut found: IndexMap<Lit, (Lit, Signal, String)> = IndexMap::new();
        for (time, &cell) in itertools::iproduct!(self.horizon.history(), &cells) {
            for (value, lit) in system.thresholds(cell, time).filter(|(_, lit)| !lit.is_constant()) {
                if !found.contains_key(&lit.positive()) {
                    self.spend()?;
                    let (name, ty) = (model.cell_name(cell), model[cell.var].ty);
                    let fact = if ty == Type::Bool {
                        name
                    } else {
                        format!("{name} >= {}", model.value_name(ty, value))
                    };
                    let unseen = vec![Lit::FALSE; self.horizon.next().index()];
                    found.insert(lit.positive(), (lit, unseen, format!("{fact} at time {time}")));
                }
                let (first, signal, _) = &mut found[&lit.positive()];
                match model.semantics {
                    Semantics::Clock => signal[time.index()] = *first,
                    Semantics::PerfectRecall => signal[time.index()..].fill(*first),
                }
            }
        }
        sees.extend(found.into_values().map(|(_, signal, meaning)| self.bit(signal, meaning)));
        Ok(())
    }

    /// Whether the member is in the group and, where it is not, every choice made so far.
    fn all_while_outside(
        &mut self,
        system: &mut System,
        name: &str,
        inside: &Signal,
        sees: &mut IndexSet<usize>,
    ) -> Result<()> {
        sees.insert(self.bit(inside.clone(), format!("{name} is in the group")));
        let inputs: Vec<_> = system.inputs().map(|(lit, pick, _)| (lit, pick.clone())).collect();
        for (input, pick) in inputs {
            self.spend()?;
            let shown = |(time, &inside): (Time, &Lit)| match pick.tick < Some(time) {
                true => system.circuit.and(!inside, input),
                false => Lit::FALSE,
            };
            let signal: Signal = self.horizon.history().zip(inside).map(shown).collect();
            if signal.iter().any(|lit| !lit.is_constant()) {
                sees.insert(self.bit(
                    signal,
                    format!("{}, if {name} is outside the group", system.model.pick_name(&pick)),
                ));
            }
        }
        Ok(())
    }

    fn bit(&mut self, signal: Signal, meaning: String) -> usize {
        let entry = self.bits.entry(signal);
        let position = entry.index();
        entry.or_insert(meaning);
        position
    }
}
