//! A program under the observational semantics as it stands: the bits of a state, and how a tick changes them.
//!
//! The environment holds the bits, and each member observes some of them. Each choice is an agent whose actions
//! are the options. So MCMAS finds the states by itself, as well as what is known in them.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;

use super::basics::{IDLE, Obligation, check_length, formulae, slug};
use super::conditions::Conditions;
use super::logic::{ALWAYS, NEVER, Vocabulary, inexpressible};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::engines::finite::{Relation, Transition, Wire};
use crate::language::model::{Binding, Expr, Group, GroupKnows, Member, Model};
use crate::output::export::proved::instance;
use crate::synthesis::{Rule, Synthesis};

/// Roughly the bytes that a variable takes in a condition.
const NAME_BYTES: usize = 40;

const OWNER: &str = "Environment.";

struct Writer<'a> {
    model: Arc<Model>,
    conditions: Conditions<'a>,
    /// The name of each atom, by its condition.
    atoms: IndexMap<String, String>,
    groups: IndexSet<Vec<String>>,
}

/// The text of the ISPL model. It fails with a limit if the model reads the time or the past.
pub fn model(synthesis: &Synthesis, claims: &[Rule]) -> Result<String> {
    let model = synthesis.model();
    let budget = Budget::new(synthesis.plan.effort.clone());
    let predicate = |test, member| {
        let mut rules = synthesis.rules.iter();
        Some(&*rules.find(|rule| rule.is_for(test, member))?.predicate)
    };
    let (relation, [start, tick]) = Relation::of(&model, &predicate, &budget)?;
    let mut writer = Writer {
        model: model.clone(),
        conditions: Conditions::new(&model, relation),
        atoms: IndexMap::new(),
        groups: IndexSet::new(),
    };
    let mut obligations = Vec::new();
    // Whether a tick comes to a test may turn on its choices. Then the next state says that it did.
    let mut flags = Vec::new();
    for (question, &wire) in &tick.asked {
        let reached = if writer.conditions.spelling(wire).reads_choice {
            flags.push(wire);
            let has_asked = format!("{OWNER}asked{}=true and {OWNER}stage=running", flags.len());
            format!("(EX {})", writer.atom(has_asked))
        } else {
            writer.holds(wire)?
        };
        let reached = format!("(running and {reached})");
        obligations.push(writer.obligation(synthesis, claims, question, &reached)?);
    }
    let outputs = [&start.bits, &tick.bits, &flags]
        .into_iter()
        .flatten()
        .copied();
    writer
        .conditions
        .guess_long_gates(outputs.chain([start.is_allowed]));
    let text = format!(
        "-- Written by kbp-synth for MCMAS 1.3.0: {}.\n\
         -- All the formulas are TRUE exactly if the predicates in them equal their tests. The first step\n\
         -- makes an initial state, and each later one is a tick. A step that may not be taken leads nowhere.\n\
         Semantics = SingleAssignment;\n{}{}",
        instance(synthesis),
        writer.environment(&start, &tick, &flags)?,
        writer.rest(flags.len(), &obligations),
    );
    check_length(text.len())?;
    Ok(text)
}

impl Writer<'_> {
    fn atom(&mut self, condition: String) -> String {
        let name = format!("fact{}", self.atoms.len() + 1);
        self.atoms.entry(condition).or_insert(name).clone()
    }

    /// The atom for a wire that reads no choice.
    fn holds(&mut self, wire: Wire) -> Result<String> {
        if wire.is_constant() {
            return Ok(if wire == Wire::TRUE { ALWAYS } else { NEVER }.to_owned());
        }
        check_length(
            self.conditions
                .spelling(wire)
                .length
                .saturating_mul(NAME_BYTES),
        )?;
        Ok(self.atom(self.conditions.condition(wire, OWNER)))
    }

    fn environment(&self, start: &Transition, tick: &Transition, flags: &[Wire]) -> Result<String> {
        let bits =
            (0..self.conditions.relation.bits.len()).map(|bit| self.conditions.bit_name(bit));
        let asked = (1..=flags.len()).map(|number| format!("asked{number}"));
        let names = bits.chain(asked).collect_vec();
        let mut text = format!(
            "\nAgent Environment\n  Obsvars:\n    stage: {{start, running, nowhere}};\n  end Obsvars\n  \
             Vars:\n{}  end Vars\n{IDLE}\n  Evolution:\n",
            names
                .iter()
                .map(|name| format!("    {name}: boolean;\n"))
                .join("")
        );
        for (stage, step, flags) in [("start", start, &[][..]), ("running", tick, flags)] {
            let next = step.bits.iter().chain(flags).copied();
            let (mut checks, mut faults) = (Vec::new(), Vec::new());
            if step.is_allowed != Wire::TRUE {
                checks.push(self.conditions.condition(step.is_allowed, ""));
                faults.push(self.conditions.condition(!step.is_allowed, ""));
            }
            let cone = self.conditions.cone(next.clone().chain([step.is_allowed]));
            for gate in cone
                .intersection(&self.conditions.guessed)
                .map(|&gate| Wire::of_gate(gate))
            {
                for (list, is_right) in [(&mut checks, true), (&mut faults, false)] {
                    let case = |guess: Wire| {
                        let value = self.conditions.definition(guess.is(is_right), "");
                        format!("({} and {value})", self.conditions.condition(guess, ""))
                    };
                    list.push(format!("({} or {})", case(gate), case(!gate)));
                }
            }
            let is_here = format!("stage={stage}");
            checks.insert(0, is_here.clone());
            text += &format!("    stage = running if {};\n", checks.join(" and "));
            if !faults.is_empty() {
                text += &format!(
                    "    stage = nowhere if {is_here} and ({});\n",
                    faults.join(" or ")
                );
            }
            for ((name, wire), value) in names.iter().zip(next).cartesian_product([true, false]) {
                text += &match wire.is(value) {
                    Wire::FALSE => continue,
                    Wire::TRUE => format!("    {name} = {value} if {is_here};\n"),
                    when => format!(
                        "    {name} = {value} if {is_here} and {};\n",
                        self.conditions.condition(when, "")
                    ),
                };
                check_length(text.len())?;
            }
        }
        Ok(text + "  end Evolution\nend Agent\n")
    }

    /// The name, the meaning, the bits in sight and the actions of each agent but the environment.
    fn agents(&self) -> Vec<(String, String, Vec<String>, Vec<String>)> {
        let idle = || vec!["tick".to_owned()];
        let observer = |member| {
            let observed = self.model.observed_cells(member);
            let bits = self
                .conditions
                .relation
                .bits
                .iter()
                .positions(|(cell, _)| observed.contains(cell));
            let sight = bits.map(|bit| self.conditions.bit_name(bit)).collect();
            (
                self.member_name(member),
                self.model.member_name(member),
                sight,
                idle(),
            )
        };
        let chooser = |(choice, pick)| {
            let options =
                (0..self.conditions.options(choice)).map(|option| format!("take{option}"));
            let meaning = self.model.pick_name(pick);
            (
                format!("Choice{choice}"),
                meaning,
                Vec::new(),
                options.collect(),
            )
        };
        let guesser = |gate| {
            let actions = ["is_true", "is_false"].map(str::to_owned).to_vec();
            (
                format!("Gate{gate}"),
                "Guesses a gate".to_owned(),
                Vec::new(),
                actions,
            )
        };
        let nobody = (
            "Nobody".to_owned(),
            "An empty group".to_owned(),
            Vec::new(),
            idle(),
        );
        (self.model.everyone().map(observer))
            .chain([nobody])
            .chain(
                self.conditions
                    .relation
                    .choices
                    .iter()
                    .enumerate()
                    .map(chooser),
            )
            .chain(self.conditions.guessed.iter().map(guesser))
            .collect()
    }

    fn member_name(&self, member: Member) -> String {
        let number = self
            .model
            .everyone()
            .take_while(|&other| other != member)
            .count();
        format!("Member{number}{}", slug(&self.model.member_name(member)))
    }

    /// All that comes after the environment.
    fn rest(&self, flags: usize, obligations: &[Obligation]) -> String {
        let mut text = String::new();
        let mut initial = vec![format!("{OWNER}stage=start")];
        initial.extend(
            (0..self.conditions.relation.bits.len())
                .map(|bit| format!("{OWNER}{}=false", self.conditions.bit_name(bit))),
        );
        initial.extend((1..=flags).map(|number| format!("{OWNER}asked{number}=false")));
        for (name, meaning, sight, actions) in self.agents() {
            text += &format!("\n-- {meaning}\nAgent {name}\n");
            if !sight.is_empty() {
                text += &format!("  Lobsvars = {{{}}};\n", sight.join(", "));
            }
            text += &format!(
                "  Vars:\n    idle: boolean;\n  end Vars\n{}\n  Evolution:\n    idle = true if idle = true;\n  \
                 end Evolution\nend Agent\n",
                IDLE.replace("tick", &actions.join(", "))
            );
            initial.push(format!("{name}.idle=true"));
        }
        let never = self.conditions.definition(Wire::FALSE, OWNER);
        text +=
            &format!("\nEvaluation\n  {NEVER} if {never};\n  running if {OWNER}stage=running;\n");
        for (condition, name) in &self.atoms {
            text += &format!("  {name} if {condition};\n");
        }
        text += &format!(
            "end Evaluation\n\nInitStates\n  {};\nend InitStates\n",
            initial.join("\n  and ")
        );
        text + &formulae(&self.groups, obligations)
    }
}

impl Vocabulary for Writer<'_> {
    fn model(&self) -> Arc<Model> {
        self.model.clone()
    }

    fn fact(&mut self, formula: &Expr, binding: &Binding) -> Result<String> {
        let wire = self.conditions.relation.truth(formula, binding)?;
        self.holds(wire)
    }

    fn agent(&mut self, member: Member) -> Result<String> {
        Ok(self.member_name(member))
    }

    fn group(&mut self, group: &GroupKnows, binding: &Binding) -> Result<String> {
        let mut agents = Vec::new();
        for part in &group.parts {
            for member in self.model().members(part.agent) {
                match &*self.formula(&part.filter, &binding.with(part.binder.slot, member.index))? {
                    ALWAYS => agents.push(self.member_name(member)),
                    NEVER => {}
                    _ => return Err(inexpressible("a group whose members vary, without a clock")),
                }
            }
        }
        let is_pooled = group.kind == Group::Distributed;
        if agents.is_empty() && !is_pooled {
            return Ok(ALWAYS.to_owned());
        }
        agents.extend(agents.is_empty().then(|| "Nobody".to_owned()));
        let number = self.groups.insert_full(agents).0 + 1;
        let operator = if is_pooled { "DK" } else { "GCK" };
        Ok(format!(
            "{operator}(group{number}, {})",
            self.formula(&group.body, binding)?
        ))
    }
}
