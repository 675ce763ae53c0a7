//! The agents of the ISPL model, and the bits that each of them observes.

use indexmap::{IndexMap, IndexSet};

use super::basics::{Signal, slug, too_large};
use crate::base::error::Result;
use crate::engines::sat::{BitMeaning, Net, Netlist};
use crate::language::model::{Member, Time, Type};

/// Observed bits, counted once for each agent and time.
const MOST_BITS: usize = 4_000_000;

/// What an agent of the ISPL model stands for.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum ObserverRole {
    /// One of the protocol's agents.
    Member(Member),
    /// Observes only the time. It pools the knowledge of an empty group.
    Clock,
    /// A member while it is in a group, and omniscient while it is not, so that it then links no two runs.
    Believer(Member, Signal),
}

/// An agent of the ISPL model. It observes, and does nothing.
pub struct IsplObserver {
    /// Its name in ISPL.
    pub name: String,
    /// The comment above it.
    pub meaning: String,
    /// Positions in [`Observers::bits`].
    pub sees: IndexSet<usize>,
}

/// The bit of a view that one gate gives.
struct Sighting {
    /// The gate, with the sign under which it was first observed.
    net: Net,
    signal: Signal,
    meaning: String,
}

/// All the agents, and all that they observe.
pub struct Observers {
    horizon: Time,
    /// In the order in which formulas first named them.
    pub agents: IndexMap<ObserverRole, IsplObserver>,
    /// Each observed bit, with what it is. Agents that see the same share it.
    pub bits: IndexMap<Signal, String>,
    /// How much of [`MOST_BITS`] is used.
    spent: usize,
}

impl Observers {
    /// No agents yet.
    pub fn new(horizon: Time) -> Observers {
        Observers {
            horizon,
            agents: IndexMap::new(),
            bits: IndexMap::new(),
            spent: 0,
        }
    }

    /// The name of the agent in this role, which is added if it is new.
    pub fn name(&mut self, netlist: &mut Netlist, role: ObserverRole) -> Result<String> {
        if !self.agents.contains_key(&role) {
            let mut sees = IndexSet::new();
            let (name, meaning) = match &role {
                ObserverRole::Clock => (
                    "clock".to_owned(),
                    "An agent that observes only the time".to_owned(),
                ),
                ObserverRole::Member(member) => {
                    self.view(netlist, *member, &mut sees)?;
                    (
                        netlist.model().member_name(*member),
                        netlist.model().member_name(*member),
                    )
                }
                ObserverRole::Believer(member, inside) => {
                    let name = netlist.model().member_name(*member);
                    self.view(netlist, *member, &mut sees)?;
                    self.all_while_outside(netlist, &name, inside, &mut sees)?;
                    (
                        format!("{name} in group"),
                        format!("{name} while in a group; outside it, it tells all runs apart"),
                    )
                }
            };
            let name = format!("A{}{}", self.agents.len() + 1, slug(&name));
            self.agents.insert(
                role.clone(),
                IsplObserver {
                    name,
                    meaning,
                    sees,
                },
            );
        }
        Ok(self.agents[&role].name.clone())
    }

    fn spend(&mut self) -> Result<()> {
        self.spent += self.horizon.next().index();
        if self.spent > MOST_BITS {
            Err(too_large(&format!("{MOST_BITS} observed bits")))
        } else {
            Ok(())
        }
    }

    /// A bit is false until it is first observed. Then it stays for good, or for as long as it is in sight.
    fn view(
        &mut self,
        netlist: &Netlist,
        member: Member,
        sees: &mut IndexSet<usize>,
    ) -> Result<()> {
        let model = netlist.model();
        let cells = model.observed_cells(member);
        let mut found: IndexMap<Net, Sighting> = IndexMap::new();
        for (time, &cell) in itertools::iproduct!(self.horizon.history(), &cells) {
            for (net, bit) in netlist
                .meanings(cell, time)
                .filter(|(net, _)| !net.is_constant())
            {
                if !found.contains_key(&net.positive()) {
                    self.spend()?;
                    let name = model.cell_name(cell);
                    let ty = model[cell.var].ty;
                    let fact = match bit {
                        BitMeaning::Past(_) if ty == Type::Bool => name,
                        BitMeaning::Past(value) => {
                            format!("{name} >= {}", model.value_name(ty, value + 1))
                        }
                        BitMeaning::Digit(digit) => {
                            format!("binary digit {digit} of {name}, less its lowest value,")
                        }
                    };
                    let signal = vec![Net::FALSE; self.horizon.next().index()];
                    let meaning = format!("{fact} at time {time}");
                    found.insert(
                        net.positive(),
                        Sighting {
                            net,
                            signal,
                            meaning,
                        },
                    );
                }
                let sighting = &mut found[&net.positive()];
                match model.semantics.recalls() {
                    false => sighting.signal[time.index()] = sighting.net,
                    true => sighting.signal[time.index()..].fill(sighting.net),
                }
            }
        }
        for Sighting {
            signal, meaning, ..
        } in found.into_values()
        {
            sees.insert(self.bit(signal, meaning));
        }
        Ok(())
    }

    /// Whether the member is in the group and, where it is not, every choice made so far.
    fn all_while_outside(
        &mut self,
        netlist: &mut Netlist,
        name: &str,
        inside: &Signal,
        sees: &mut IndexSet<usize>,
    ) -> Result<()> {
        sees.insert(self.bit(inside.clone(), format!("{name} is in the group")));
        let inputs: Vec<_> = netlist
            .inputs()
            .map(|(net, pick, _)| (net, pick.clone()))
            .collect();
        for (input, pick) in inputs {
            self.spend()?;
            let shown = |(time, &inside): (Time, &Net)| match pick.tick < Some(time) {
                true => netlist.and(!inside, input),
                false => Net::FALSE,
            };
            let signal: Signal = self.horizon.history().zip(inside).map(shown).collect();
            if signal.iter().any(|net| !net.is_constant()) {
                let meaning = format!(
                    "{}, if {name} is outside the group",
                    netlist.model().pick_name(&pick)
                );
                sees.insert(self.bit(signal, meaning));
            }
        }
        Ok(())
    }

    /// The position of the bit with this signal, which is added if it is new.
    fn bit(&mut self, signal: Signal, meaning: String) -> usize {
        let entry = self.bits.entry(signal);
        let position = entry.index();
        entry.or_insert(meaning);
        position
    }
}
