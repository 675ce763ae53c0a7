//! Nets of the circuit as ISPL conditions on the environment's variables.
//!
//! ISPL has no definitions, so a shared gate is written out at each use. Where that grows long, the
//! gate gets a variable of its own. Few do, since every variable slows MCMAS's BDDs.

use std::collections::{BTreeMap, BTreeSet};

use super::basics::{slug, too_large};
use crate::base::error::Result;
use crate::engines::sat::{BitMeaning, Net, Netlist};

/// Gates in a model.
const MOST_GATES: usize = 200_000;
/// Variables named in a gate's text before the gate becomes a variable too.
const LONGEST: usize = 200;

/// A variable that keeps its first value.
pub struct Fixed {
    /// Its name in ISPL.
    pub name: String,
    /// The comment beside it.
    pub meaning: String,
}

/// The part of the circuit that the model needs.
pub struct NeededGates<'a> {
    netlist: &'a Netlist,
    /// Every gate needed, each after its operands.
    order: Vec<Net>,
    /// The inputs, and the gates that are too long to write out.
    pub variables: BTreeMap<Net, Fixed>,
}

impl<'a> NeededGates<'a> {
    /// Takes all that `roots` depend on, and decides which gates get variables.
    pub fn new(
        netlist: &'a Netlist,
        roots: impl IntoIterator<Item = Net>,
    ) -> Result<NeededGates<'a>> {
        netlist.check_size()?;
        let mut needed = BTreeSet::new();
        let mut stack = Vec::from_iter(roots);
        while let Some(net) = stack.pop() {
            if !net.is_constant() && needed.insert(net.positive()) {
                stack.extend(netlist.terms(net).concat());
            }
            if needed.len() > MOST_GATES {
                return Err(too_large(&format!("{MOST_GATES} gates")));
            }
        }
        let mut gates = NeededGates {
            netlist,
            order: needed.iter().copied().collect(),
            variables: BTreeMap::new(),
        };
        for (input, pick, bit) in netlist
            .inputs()
            .filter(|(input, ..)| needed.contains(input))
        {
            let model = netlist.model();
            let choice = model.pick_name(pick);
            let when = pick
                .tick
                .map_or("at the start".to_owned(), |tick| format!("in tick {tick}"));
            let meaning = match bit {
                BitMeaning::Past(option) => {
                    let option = model.value_name(model[pick.choice].ty, option);
                    format!("{choice}, chosen {when}, goes past {option}")
                }
                BitMeaning::Digit(digit) => {
                    format!("binary digit {digit} of the option for {choice}, chosen {when}")
                }
            };
            gates.variables.insert(
                input,
                Fixed {
                    name: gates.name(input, &choice),
                    meaning,
                },
            );
        }
        // How many variables stand in the text of each gate.
        let mut lengths: BTreeMap<Net, usize> = BTreeMap::new();
        for gate in needed {
            let operands = netlist.terms(gate).concat();
            let length: usize = operands
                .iter()
                .map(|operand| lengths[&operand.positive()])
                .sum();
            let is_too_long = length > LONGEST;
            lengths.insert(gate, if is_too_long { 1 } else { length.max(1) });
            if is_too_long {
                let meaning = "a function of the variables before it".to_owned();
                gates.variables.insert(
                    gate,
                    Fixed {
                        name: gates.name(gate, "gate"),
                        meaning,
                    },
                );
            }
        }
        Ok(gates)
    }

    /// MCMAS first orders variables by name, so a name begins with the place of `net` in the circuit.
    pub fn name(&self, net: Net, meaning: &str) -> String {
        let place = self.order.partition_point(|&gate| gate < net.positive());
        let digits = self.order.len().to_string().len();
        format!("v{place:0digits$}{}", slug(meaning))
    }

    /// A net that is not constant. `owner` goes before each variable.
    pub fn condition(&self, net: Net, owner: &str) -> String {
        match self.variables.get(&net.positive()) {
            Some(variable) => format!("{owner}{}={}", variable.name, net == net.positive()),
            None => self.definition(net, owner),
        }
    }

    /// A gate in terms of its operands, even if it has a variable.
    pub fn definition(&self, net: Net, owner: &str) -> String {
        let sign = net == net.positive();
        let (inner, outer) = if sign { ("and", "or") } else { ("or", "and") };
        let term = |pair: &[Net; 2]| {
            let [a, b] = pair.map(|operand| self.condition(operand.is(sign), owner));
            format!("({a} {inner} {b})")
        };
        match &self.netlist.terms(net)[..] {
            [first, second] => format!("({} {outer} {})", term(first), term(second)),
            terms => terms.iter().map(term).collect(),
        }
    }
}
