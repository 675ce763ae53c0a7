//! Lays the ISPL model out, section by section.

use itertools::Itertools;

use super::basics::{IDLE, Obligation, Signal, check_length, formulae};
use super::formulas::Translator;
use super::gates::NeededGates;
use super::logic::NEVER;
use super::observers::IsplObserver;
use crate::base::error::Result;
use crate::engines::sat::Net;
use crate::output::export::proved::instance;
use crate::synthesis::Synthesis;

/// What goes before a variable outside the environment.
const OWNER: &str = "Environment.";
/// A condition that never holds, since ISPL has no constants.
const FALSE: &str = "Environment.time=0 and Environment.time=1";

/// A variable that holds an observed bit.
struct Bit<'a> {
    name: String,
    signal: &'a Signal,
    meaning: &'a str,
}

struct IsplWriter<'a> {
    text: String,
    translator: &'a Translator,
    gates: NeededGates<'a>,
    copies: Vec<Bit<'a>>,
    /// The variable for each observed bit: a copy, or a fixed one that is in sight throughout.
    observed: Vec<String>,
}

/// The whole model, once `translator` has translated the `obligations`.
pub fn model(
    synthesis: &Synthesis,
    translator: &Translator,
    obligations: &[Obligation],
) -> Result<String> {
    let Translator {
        netlist,
        atoms,
        observers,
        groups,
        ..
    } = translator;
    let signals = atoms
        .keys()
        .map(|(signal, _)| signal)
        .chain(observers.bits.keys());
    let gates = NeededGates::new(
        netlist,
        signals.flatten().copied().chain([netlist.initial()]),
    )?;
    let mut copies = Vec::new();
    let mut observed = Vec::new();
    for (number, (signal, meaning)) in observers.bits.iter().enumerate() {
        let steady = signal.iter().all_equal_value().ok();
        if let Some(fixed) = steady.and_then(|net| gates.variables.get(&net.positive())) {
            observed.push(fixed.name.clone());
            continue;
        }
        let latest = signal.iter().copied().max().unwrap_or(Net::FALSE);
        let name = format!("{}_seen{number}", gates.name(latest, meaning));
        observed.push(name.clone());
        copies.push(Bit {
            name,
            signal,
            meaning,
        });
    }
    let mut writer = IsplWriter {
        text: String::new(),
        translator,
        gates,
        copies,
        observed,
    };
    writer.line(format!(
        "-- Written by kbp-synth for MCMAS 1.3.0: {}.\n\
         -- All the formulas are TRUE exactly if the predicates in them equal their tests up to the horizon.\n\
         -- The environment makes every choice of a run at the start, and hides it. A variable whose name\n\
         -- ends in `seen` and a number holds one bit of a view, and is false while that bit is not in the view.\n\
         Semantics = SingleAssignment;",
        instance(synthesis)
    ))?;
    writer.environment()?;
    // ISPL wants at least one agent, even if no test speaks of knowledge.
    let bystander = IsplObserver {
        name: "Nobody".to_owned(),
        meaning: "Unused".to_owned(),
        sees: Default::default(),
    };
    let mut agents = observers.agents.values().collect_vec();
    if agents.is_empty() {
        agents.push(&bystander);
    }
    agents.iter().try_for_each(|agent| writer.agent(agent))?;
    writer.evaluation()?;
    writer.initial_states(&agents)?;
    writer.line(formulae(groups, obligations).trim_end())?;
    Ok(writer.text)
}

impl IsplWriter<'_> {
    fn line(&mut self, line: impl AsRef<str>) -> Result<()> {
        push_line(&mut self.text, line.as_ref())
    }

    /// That the time is `time` and `net` holds, unless it never does.
    fn at(&self, time: usize, net: Net, owner: &str) -> Option<String> {
        match net {
            Net::FALSE => None,
            Net::TRUE => Some(format!("{owner}time={time}")),
            _ => Some(format!(
                "({owner}time={time} and {})",
                self.gates.condition(net, owner)
            )),
        }
    }

    fn environment(&mut self) -> Result<()> {
        let horizon = self.translator.horizon.0;
        // With any other range MCMAS gives some times several codes, and miscounts the states.
        let last_value = (horizon + 1).next_power_of_two().max(2) - 1;
        self.line(format!(
            "\nAgent Environment\n  Obsvars:\n    time: 0..{};\n  end Obsvars\n  Vars:",
            last_value
        ))?;
        let fixed = self
            .gates
            .variables
            .values()
            .map(|fixed| (&fixed.name, fixed.meaning.as_str()));
        let copied = self.copies.iter().map(|copy| (&copy.name, copy.meaning));
        for (name, meaning) in fixed.chain(copied).sorted() {
            push_line(
                &mut self.text,
                &format!("    {name}: boolean;    -- {meaning}"),
            )?;
        }
        self.line(format!(
            "  end Vars\n{IDLE}\n  Evolution:\n    time = time + 1 if time < {horizon};"
        ))?;
        for copy in &self.copies {
            for update in self.updates(copy) {
                push_line(&mut self.text, &update)?;
            }
        }
        self.line("  end Evolution\nend Agent")
    }

    /// The lines that make a copy follow its signal from each time to the next.
    fn updates(&self, Bit { name, signal, .. }: &Bit) -> Vec<String> {
        let mut lines = Vec::new();
        for (time, (&before, &after)) in signal.iter().tuple_windows().enumerate() {
            for value in [true, false] {
                let may_change = before != after && before != Net::constant(value);
                if may_change && let Some(condition) = self.at(time, after.is(value), "") {
                    lines.push(format!("    {name} = {value} if {condition};"));
                }
            }
        }
        lines
    }

    fn agent(&mut self, agent: &IsplObserver) -> Result<()> {
        self.line(format!("\n-- {}\nAgent {}", agent.meaning, agent.name))?;
        if !agent.sees.is_empty() {
            let names = agent
                .sees
                .iter()
                .map(|&bit| &self.observed[bit])
                .unique()
                .join(",\n    ");
            self.line(format!("  Lobsvars = {{\n    {names}\n  }};"))?;
        }
        self.line(format!(
            "  Vars:\n    idle: boolean;\n  end Vars\n{IDLE}\n  Evolution:\n    idle = true if idle = true;\n  \
             end Evolution\nend Agent"
        ))
    }

    fn evaluation(&mut self) -> Result<()> {
        self.line(format!("\nEvaluation\n  {NEVER} if {FALSE};"))?;
        for ((signal, _), name) in &self.translator.atoms {
            let cases = signal
                .iter()
                .enumerate()
                .filter_map(|(time, &net)| self.at(time, net, OWNER))
                .join("\n    or ");
            self.line(format!(
                "  {name} if {};",
                if cases.is_empty() { FALSE } else { &cases }
            ))?;
        }
        self.line("end Evaluation")
    }

    fn initial_states(&mut self, agents: &[&IsplObserver]) -> Result<()> {
        let netlist = &self.translator.netlist;
        let IsplWriter {
            text,
            gates,
            copies,
            ..
        } = self;
        push_line(text, &format!("\nInitStates\n  {OWNER}time=0"))?;
        let mut require = |condition: String| push_line(text, &format!("  and {condition}"));
        agents
            .iter()
            .try_for_each(|agent| require(format!("{}.idle=true", agent.name)))?;
        let equal = |name: &str, [holds, fails]: [String; 2]| {
            format!("(({OWNER}{name}=true and {holds}) or ({OWNER}{name}=false and {fails}))")
        };
        let defined = gates
            .variables
            .iter()
            .filter(|(gate, _)| !netlist.terms(**gate).is_empty());
        for (&gate, fixed) in defined {
            require(equal(
                &fixed.name,
                [gate, !gate].map(|net| gates.definition(net, OWNER)),
            ))?;
        }
        for Bit { name, signal, .. } in copies.iter() {
            require(match signal[0] {
                first if first.is_constant() => format!("{OWNER}{name}={}", first == Net::TRUE),
                first => equal(name, [first, !first].map(|net| gates.condition(net, OWNER))),
            })?;
        }
        if netlist.initial() != Net::TRUE {
            require(gates.condition(netlist.initial(), OWNER))?;
        }
        self.line("  ;\nend InitStates")
    }
}

fn push_line(text: &mut String, line: &str) -> Result<()> {
    text.extend([line, "\n"]);
    check_length(text.len())
}
