//! Lays out an interpreted system in ISPL, the language of MCMAS.
//!
//! MCMAS starts with its BDD variables in the order of their names. So to rename a variable in a
//! model can change the time that it takes.

use itertools::Itertools;

/// An agent. MCMAS wants each to have a variable, an action and a line of evolution.
#[derive(Default)]
pub struct Agent {
    /// Its name. The environment's is left empty.
    pub name: String,
    /// For the environment, the declarations that all agents see. For another agent, the names of the
    /// further variables of the environment that it sees.
    pub observed: Vec<String>,
    /// The declarations that are its own.
    pub variables: Vec<String>,
    /// A condition under which it takes the action `yes`. Otherwise it takes `no`.
    pub says_yes_if: Option<String>,
    /// Assignments, each with its condition.
    pub evolution: Vec<String>,
}

impl Agent {
    /// An agent that sees `observed`, and whose one variable, a boolean, never changes.
    pub fn observer(name: String, observed: Vec<String>, variable: &str) -> Agent {
        let variables = vec![format!("{variable}: boolean")];
        let evolution = vec![format!("{variable}=true if {variable}=true")];
        Agent {
            name,
            observed,
            variables,
            says_yes_if: None,
            evolution,
        }
    }

    /// The sections from `Vars` on.
    fn body(&self) -> String {
        let (actions, rule) = match &self.says_yes_if {
            Some(condition) => ("yes, no", format!("  {condition}: {{yes}};\n")),
            None => ("no", String::new()),
        };
        format!(
            " Vars:\n{} end Vars\n Actions = {{{actions}}};\n Protocol:\n{rule}  Other: {{no}};\n end Protocol\n \
             Evolution:\n{} end Evolution\nend Agent\n",
            statements(&self.variables),
            statements(&self.evolution),
        )
    }
}

/// All of a model but its formulas.
#[derive(Default)]
pub struct System {
    /// The environment.
    pub environment: Agent,
    /// The other agents.
    pub agents: Vec<Agent>,
    /// The atoms that formulas may use, each as `name if condition`.
    pub atoms: Vec<String>,
    /// Conditions that all hold at the start.
    pub initially: Vec<String>,
}

impl System {
    /// Its text.
    pub fn text(&self) -> String {
        let mut text = String::from("Semantics = SingleAssignment;\nAgent Environment\n");
        text += &format!(
            " Obsvars:\n{} end Obsvars\n",
            statements(&self.environment.observed)
        );
        text += &self.environment.body();
        for agent in &self.agents {
            text += &format!("Agent {}\n", agent.name);
            if !agent.observed.is_empty() {
                text += &format!(" Lobsvars = {{{}}};\n", agent.observed.join(", "));
            }
            text += &agent.body();
        }
        text += &format!("Evaluation\n{}end Evaluation\n", statements(&self.atoms));
        text + &format!(
            "InitStates\n  {};\nend InitStates\n",
            self.initially.join("\n  and ")
        )
    }
}

fn statements(lines: &[String]) -> String {
    lines.iter().map(|line| format!("  {line};\n")).collect()
}

/// The conjunction of one or more parts, in brackets.
pub fn all(parts: impl IntoIterator<Item = String>) -> String {
    format!("({})", parts.into_iter().format(" and "))
}

/// The disjunction of one or more parts, in brackets.
pub fn any(parts: impl IntoIterator<Item = String>) -> String {
    format!("({})", parts.into_iter().format(" or "))
}

/// That two formulas agree, which ISPL has no operator for.
pub fn iff(a: &str, b: &str) -> String {
    format!("(({a} -> {b}) and ({b} -> {a}))")
}
