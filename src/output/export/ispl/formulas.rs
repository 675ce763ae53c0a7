//! The atoms and agents of a model that is unrolled to a horizon.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;

use super::basics::{Signal, slug};
use super::logic::{ALWAYS, NEVER, Vocabulary, inexpressible, join, not};
use super::observers::{ObserverRole, Observers};
use crate::base::error::Result;
use crate::engines::sat::{Net, Netlist};
use crate::language::model::{Binding, Expr, Group, GroupKnows, Member, Model, Time};

/// Translates formulas, and gathers the atoms, agents and groups that they name.
pub struct Translator {
    /// The implementation's runs, unrolled to the horizon.
    pub netlist: Netlist,
    /// The last time.
    pub horizon: Time,
    /// The times at which the next formula is tested. Every agent knows the time, so it need be right only then.
    pub times: Vec<Time>,
    /// Each atom's name, by its value and what it stands for.
    pub atoms: IndexMap<(Signal, String), String>,
    /// The agents whose knowledge is spoken of.
    pub observers: Observers,
    /// The agents of each group.
    pub groups: IndexSet<Vec<String>>,
}

impl Translator {
    /// A translator that has named nothing yet.
    pub fn new(netlist: Netlist, horizon: Time) -> Translator {
        Translator {
            netlist,
            horizon,
            times: Vec::new(),
            atoms: IndexMap::new(),
            observers: Observers::new(horizon),
            groups: IndexSet::new(),
        }
    }

    /// The signal that is false at all times.
    pub fn never(&self) -> Signal {
        vec![Net::FALSE; self.horizon.next().index()]
    }

    /// The name of the atom with this value, which is added if it is new.
    pub fn atom(&mut self, meaning: &str, signal: Signal) -> String {
        let number = self.atoms.len() + 1;
        let name = || format!("{}_{number}", slug(meaning).trim_start_matches('_'));
        self.atoms
            .entry((signal, meaning.to_owned()))
            .or_insert_with(name)
            .clone()
    }

    fn signal(&mut self, expr: &Expr, binding: &Binding) -> Result<Signal> {
        let mut signal = self.never();
        for &time in &self.times {
            signal[time.index()] = self.netlist.predicate(expr, binding, time)?;
        }
        Ok(signal)
    }

    fn signal_as_fact(&mut self, signal: Signal) -> String {
        match constant(&signal, &self.times) {
            Some(true) => ALWAYS.to_owned(),
            Some(false) => NEVER.to_owned(),
            None => self.atom("fact", signal),
        }
    }
}

impl Vocabulary for Translator {
    fn model(&self) -> Arc<Model> {
        self.netlist.model().clone()
    }

    fn fact(&mut self, formula: &Expr, binding: &Binding) -> Result<String> {
        let signal = self.signal(formula, binding)?;
        Ok(self.signal_as_fact(signal))
    }

    fn agent(&mut self, member: Member) -> Result<String> {
        self.observers
            .name(&mut self.netlist, ObserverRole::Member(member))
    }

    fn group(&mut self, group: &GroupKnows, binding: &Binding) -> Result<String> {
        let mut roles = Vec::new();
        let mut anyone = self.never();
        for part in &group.parts {
            if part.filter.has_knowledge() {
                return Err(inexpressible(
                    "a group whose members are picked by what is known",
                ));
            }
            for member in self.model().members(part.agent) {
                let inside =
                    self.signal(&part.filter, &binding.with(part.binder.slot, member.index))?;
                for (anyone_inside, &this_inside) in anyone.iter_mut().zip(&inside) {
                    *anyone_inside = self.netlist.or(*anyone_inside, this_inside);
                }
                match constant(&inside, &self.times) {
                    Some(true) => roles.push(ObserverRole::Member(member)),
                    Some(false) => {}
                    None if group.kind == Group::CommonBelief => {
                        roles.push(ObserverRole::Believer(member, inside))
                    }
                    None => return Err(inexpressible("`C` or `D` for a group whose members vary")),
                }
            }
        }
        if roles.is_empty() {
            roles.push(ObserverRole::Clock);
        }
        let agents = roles
            .into_iter()
            .map(|role| self.observers.name(&mut self.netlist, role))
            .try_collect()?;
        let (position, _) = self.groups.insert_full(agents);
        let number = position + 1;
        let body = self.formula(&group.body, binding)?;
        if group.kind == Group::Distributed {
            return Ok(format!("DK(group{number}, {body})"));
        }
        // With nobody in the group, anything is common to it.
        let nobody = not(&self.signal_as_fact(anyone));
        Ok(format!(
            "GCK(group{number}, {})",
            join("or", [Ok(nobody), Ok(body)])?
        ))
    }
}

/// The value that a signal has on every run at all of `times`, if its form shows one.
fn constant(signal: &Signal, times: &[Time]) -> Option<bool> {
    [false, true].into_iter().find(|&value| {
        times
            .iter()
            .all(|time| signal[time.index()] == Net::constant(value))
    })
}
