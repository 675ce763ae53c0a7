//! Lays the ISPL model of a finite system out, section by section.

use std::fmt::Write;

use indexmap::IndexMap;
use itertools::Itertools;

use super::formulas::{FiniteObserver, FiniteTranslator, Recurrence};
use crate::base::error::Result;
use crate::engines::finite::{Column, Node, System};
use crate::output::export::ispl::basics::check_length;
use crate::output::export::proved::on_one_line;

/// A formula with what it means, or else what it would hold that ISPL cannot express.
pub struct Claim {
    pub meaning: String,
    pub formula: Result<String, &'static str>,
}

/// A state holds only what formulas can ask of its node, and the `fan` that says where it may go next.
struct FiniteWriter<'a> {
    text: String,
    system: &'a System,
    /// The boolean variables, with their values at each node.
    flags: Vec<(String, Column)>,
    /// One node of each fan. A fan's position here is its number.
    fans: IndexMap<u32, Node>,
}

fn view_names(position: usize, observer: &FiniteObserver) -> impl Iterator<Item = String> {
    (0..observer.view.len()).map(move |digit| format!("view{}_{digit}", position + 1))
}

/// The whole model, once `translator` has translated the claims.
pub fn model(
    title: &str,
    translator: &FiniteTranslator,
    recurring: &[Recurrence],
    claims: &[Claim],
) -> Result<String> {
    let FiniteTranslator {
        system,
        atoms,
        observers,
        ..
    } = translator;
    let facts = atoms
        .iter()
        .zip(1..)
        .map(|(atom, number)| (format!("is{number}"), atom));
    let views = observers
        .iter()
        .enumerate()
        .flat_map(|(at, one)| view_names(at, one).zip(&one.view));
    let mut writer = FiniteWriter {
        text: String::new(),
        system,
        flags: facts
            .chain(views)
            .map(|(name, column)| (name, system.fit(column)))
            .collect(),
        fans: (0..system.nodes() as Node)
            .map(|node| (system.successor_set(node), node))
            .collect(),
    };
    writer.line(format_args!(
        "-- Written by kbp-synth for MCMAS 1.3.0: {}.\n\
         -- Each formula is TRUE exactly if what it stands for holds. The environment walks through the\n\
         -- runs of the implementation, and `fan` says which states may come next.",
        on_one_line(title)
    ))?;
    writer.environment()?;
    writer.agents(observers)?;
    let numbered = || recurring.iter().zip(1..);
    let watched = numbered()
        .filter_map(|(one, number)| Some((number, one.trigger?)))
        .collect_vec();
    watched
        .iter()
        .try_for_each(|&(number, trigger)| writer.watch(number, trigger))?;
    writer.line("\nEvaluation\n  never if Environment.fan=0 and Environment.fan=1;")?;
    for number in 1..=atoms.len() {
        writer.line(format_args!(
            "  fact{number} if Environment.is{number}=true;"
        ))?;
    }
    for (Recurrence { trigger, response }, number) in numbered() {
        let responds = format!("Environment.is{}=true", response + 1);
        writer.line(match trigger {
            None => format!("  fair{number} if {responds};"),
            Some(_) => format!(
                "  fair{number} if (Watch{number}.guess=open and {responds}) or Watch{number}.guess=over;"
            ),
        })?;
    }
    writer.line("end Evaluation")?;
    let idle = (1..=observers.len().max(1)).map(|number| format!("Observer{number}.idle=true"));
    let open = watched
        .iter()
        .map(|(number, _)| format!("Watch{number}.guess=open"));
    writer.initial_states(&idle.chain(open).join(" and "))?;
    if !recurring.is_empty() {
        let conditions = numbered()
            .map(|(_, number)| format!("  fair{number};\n"))
            .join("");
        writer.line(format_args!("\nFairness\n{conditions}end Fairness"))?;
    }
    writer.formulas(claims)?;
    Ok(writer.text)
}

impl FiniteWriter<'_> {
    fn line(&mut self, line: impl std::fmt::Display) -> Result<()> {
        // Writing to a string cannot fail.
        let _ = writeln!(self.text, "{line}");
        check_length(self.text.len())
    }

    /// The value of each variable at a node, with `owner` before its name.
    fn state(&self, node: Node, owner: &str) -> String {
        let fan = self
            .fans
            .get_index_of(&self.system.successor_set(node))
            .unwrap_or(0);
        let flags = self
            .flags
            .iter()
            .map(|(name, column)| format!(" and {owner}{name}={}", column.get(node as usize)));
        format!("{owner}fan={fan}{}", flags.format(""))
    }

    fn environment(&mut self) -> Result<()> {
        let onward = |&node: &Node| {
            self.system
                .successors(node)
                .iter()
                .map(|&next| self.state(next, ""))
                .unique()
                .collect_vec()
        };
        let moves = self.fans.values().map(onward).collect_vec();
        let actions = |count: usize| (0..count).map(|action| format!("go{action}")).join(", ");
        // With any other range MCMAS gives some values several codes.
        let last_fan = moves.len().next_power_of_two().max(2) - 1;
        self.line(format_args!(
            "\nAgent Environment\n  Vars:\n    fan: 0..{last_fan};"
        ))?;
        let declarations = self
            .flags
            .iter()
            .map(|(name, _)| format!("    {name}: boolean;\n"))
            .join("");
        let most = moves.iter().map(Vec::len).max().unwrap_or(1);
        self.line(format_args!(
            "{declarations}  end Vars\n  Actions = {{{}}};\n  Protocol:",
            actions(most)
        ))?;
        for (fan, states) in moves.iter().enumerate() {
            self.line(format_args!(
                "    fan={fan}: {{{}}};",
                actions(states.len())
            ))?;
        }
        self.line("  end Protocol\n  Evolution:")?;
        for (fan, states) in moves.iter().enumerate() {
            for (action, state) in states.iter().enumerate() {
                self.line(format_args!(
                    "    {state} if fan={fan} and Action=go{action};"
                ))?;
            }
        }
        self.line("  end Evolution\nend Agent")
    }

    /// ISPL wants at least one agent, even if no formula speaks of knowledge of the future.
    fn agents(&mut self, observers: &[FiniteObserver]) -> Result<()> {
        for position in 0..observers.len().max(1) {
            let observer = observers.get(position);
            let meaning = observer.map_or("Unused".to_owned(), |one| {
                self.system.model().member_name(one.member)
            });
            self.line(format_args!(
                "\n-- {meaning}\nAgent Observer{}",
                position + 1
            ))?;
            if let Some(observer) = observer.filter(|observer| !observer.view.is_empty()) {
                self.line(format_args!(
                    "  Lobsvars = {{{}}};",
                    view_names(position, observer).format(", ")
                ))?;
            }
            self.line(
                "  Vars:\n    idle: boolean;\n  end Vars\n  Actions = {tick};\n  Protocol:\n    Other: {tick};\n  \
                 end Protocol\n  Evolution:\n    idle=true if idle=true;\n  end Evolution\nend Agent",
            )?;
        }
        Ok(())
    }

    /// ISPL has no `fair .. if`. So an agent may guess that the trigger is over, and a wrong guess is unfair.
    fn watch(&mut self, number: usize, trigger: usize) -> Result<()> {
        let trigger = format!("is{}", trigger + 1);
        self.line(format_args!(
            "\n-- May guess that {trigger} will never hold again\nAgent Watch{number}\n  Lobsvars = {{{trigger}}};\n  \
             Vars:\n    guess: {{open, over, wrong}};\n  end Vars\n  Actions = {{pass, decide}};\n  \
             Protocol:\n    Other: {{pass, decide}};\n  end Protocol\n  Evolution:\n    \
             guess=over if guess=open and Action=decide;\n    \
             guess=wrong if guess=over and Environment.{trigger}=true;\n  end Evolution\nend Agent"
        ))
    }

    /// `of_agents` says how the agents begin.
    fn initial_states(&mut self, of_agents: &str) -> Result<()> {
        let starts = self
            .system
            .initial()
            .iter()
            .map(|&node| self.state(node, "Environment."));
        let starts = starts.unique().join(")\n  or (");
        self.line(format_args!(
            "\nInitStates\n  (({starts}))\n  and {of_agents};\nend InitStates"
        ))
    }

    fn formulas(&mut self, claims: &[Claim]) -> Result<()> {
        self.line("\nFormulae")?;
        let mut number = 0;
        for Claim { meaning, formula } in claims {
            let meaning = on_one_line(meaning);
            match formula {
                Ok(formula) => {
                    number += 1;
                    self.line(format_args!("  -- {number}. {meaning}\n  {formula};"))?;
                }
                Err(what) => self.line(format_args!(
                    "  -- Left out, since ISPL cannot express {what}. {meaning}"
                ))?,
            }
        }
        self.line("end Formulae")
    }
}
