//! Writes the methods of one class, and keeps note of the attributes that they need.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use itertools::Itertools;

use super::layout::INDENT;
use super::names::{self, Identifiers, SharedNames, identifier, string};
use super::numbers::marked;
use super::sights::Sights;
use crate::language::model::{
    AgentId, Binder, Definition, Model, Slot, TestId, Type, Value, VarId,
};

/// The method for a test, and which of the indices round the test it takes.
pub struct TestMethod {
    pub name: String,
    pub arguments: Vec<Binder>,
}

pub struct ClassWriter<'a> {
    pub model: &'a Model,
    pub shared: &'a SharedNames,
    /// There is none for the environment.
    pub agent: Option<AgentId>,
    pub sights: Option<Sights<'a>>,
    /// The indices in force, and what each is called.
    pub scope: Vec<Binder>,
    pub called: Vec<String>,
    /// What holds the state that is read: `self`, or the same at an earlier time or on another run.
    pub receiver: &'static str,
    pub tests: BTreeMap<TestId, TestMethod>,
    /// The definitions that are called, each with its method's name.
    pub definitions: Vec<(&'a Definition, String)>,
    pub identifiers: Identifiers,
    /// For each variable in use, as the agent's own or not, its attribute.
    pub attributes: IndexMap<(VarId, bool), String>,
    /// The type of each local variable of the method, which it must keep.
    locals: BTreeMap<String, &'static str>,
    uses_me: bool,
    lines: Vec<String>,
    depth: usize,
}

pub fn type_name(ty: Type) -> &'static str {
    match ty {
        Type::Bool => "bool",
        Type::Enum(_) => "str",
        Type::Int(..) | Type::Member(_) => "int",
    }
}

pub fn tuple(items: &[String]) -> String {
    match items {
        [only] => format!("({only},)"),
        _ => format!("({})", items.join(", ")),
    }
}

impl<'a> ClassWriter<'a> {
    pub fn new(
        model: &'a Model,
        shared: &'a SharedNames,
        agent: Option<AgentId>,
    ) -> ClassWriter<'a> {
        ClassWriter {
            model,
            shared,
            agent,
            sights: agent.map(|agent| Sights::of(model, agent)),
            scope: Vec::new(),
            called: Vec::new(),
            receiver: "self",
            tests: BTreeMap::new(),
            definitions: Vec::new(),
            identifiers: shared.attributes.clone(),
            attributes: IndexMap::new(),
            locals: BTreeMap::new(),
            uses_me: false,
            lines: Vec::new(),
            depth: 1,
        }
    }

    pub fn line(&mut self, text: impl AsRef<str>) {
        self.lines.push(INDENT.repeat(self.depth) + text.as_ref());
    }

    /// A line that ends in a colon, and the block under it.
    pub fn suite(&mut self, head: impl AsRef<str>, body: impl FnOnce(&mut Self)) {
        self.line(format!("{}:", head.as_ref()));
        let before = self.lines.len();
        self.depth += 1;
        body(self);
        if self.lines.len() == before {
            self.line("pass");
        }
        self.depth -= 1;
    }

    /// A method, in whose body `params` are in scope. The docstring must be escaped.
    pub fn method(
        &mut self,
        name: &str,
        params: &[Binder],
        result: &str,
        doc: &str,
        body: impl FnOnce(&mut Self),
    ) {
        self.locals.clear();
        self.uses_me = false;
        let me = self.agent.and_then(|agent| self.model[agent].me.as_ref());
        let me = me.map(|me| self.bind_local(me));
        let typed =
            |param: &Binder| format!(", {}: {}", self.bind_local(param), type_name(param.ty));
        let params: String = params.iter().map(typed).collect();
        self.signed(&format!("{name}(self{params}) -> {result}"), |writer| {
            if !doc.is_empty() {
                writer.line(format!("\"\"\"{doc}\"\"\""));
            }
            let top = writer.lines.len();
            body(writer);
            let seen = writer.lines[top..]
                .iter()
                .any(|line| line.contains("seen."));
            let me = me
                .filter(|_| writer.uses_me)
                .map(|me| format!("{me} = self.me"));
            let opening = me
                .into_iter()
                .chain(seen.then(|| "seen = self.old".to_owned()));
            let indent = INDENT.repeat(writer.depth);
            writer
                .lines
                .splice(top..top, opening.map(|line| format!("{indent}{line}")));
        });
    }

    /// A method with a signature of its own.
    pub fn signed(&mut self, signature: &str, body: impl FnOnce(&mut Self)) {
        self.lines.push(String::new());
        self.suite(format!("def {signature}"), body);
        self.scope.clear();
        self.called.clear();
    }

    pub fn property(&mut self, name: &str, result: &str, value: &str) {
        self.lines.push(String::new());
        self.line("@property");
        self.suite(format!("def {name}(self) -> {result}"), |writer| {
            writer.line(format!("return {value}"))
        });
    }

    /// Brings an index into scope, under a name that hides no other.
    pub fn bind(&mut self, binder: &Binder) -> String {
        self.bind_unless(binder, |_, _| false)
    }

    /// The same for a local variable of the method, which outlasts its block.
    pub fn bind_local(&mut self, binder: &Binder) -> String {
        let ty = type_name(binder.ty);
        let name = self.bind_unless(binder, |writer, name| {
            writer.locals.get(name).is_some_and(|&old| old != ty)
        });
        self.locals.insert(name.clone(), ty);
        name
    }

    fn bind_unless(&mut self, binder: &Binder, is_unfit: impl Fn(&Self, &str) -> bool) -> String {
        let wanted = identifier(&binder.name);
        let numbered = (2..).map(|number| format!("{wanted}{number}"));
        let is_free = |name: &String| {
            !self.shared.locals.is_taken(name)
                && !self.called.contains(name)
                && !is_unfit(self, name)
        };
        let name = [wanted.clone()]
            .into_iter()
            .chain(numbered)
            .find(is_free)
            .unwrap_or_default();
        self.bind_as(binder, &name);
        name
    }

    pub fn bind_as(&mut self, binder: &Binder, name: &str) {
        self.scope.push(binder.clone());
        self.called.push(name.to_owned());
    }

    pub fn unbind(&mut self) {
        self.scope.pop();
        self.called.pop();
    }

    fn position(&self, slot: Slot) -> usize {
        let position = self.scope.iter().rposition(|binder| binder.slot == slot);
        position.expect("the checker binds every slot")
    }

    /// Whether a slot is the index of the member whose class this is.
    pub fn is_me(&self, slot: Slot) -> bool {
        self.agent
            .is_some_and(|agent| self.model[agent].me.is_some())
            && self.position(slot) == 0
    }

    pub fn index(&mut self, slot: Slot) -> String {
        self.uses_me |= self.is_me(slot);
        self.called[self.position(slot)].clone()
    }

    pub fn attribute(&mut self, var: VarId, is_own: bool) -> String {
        let new = || {
            self.identifiers
                .fresh(&names::attribute(self.model, var, is_own))
        };
        self.attributes
            .entry((var, is_own))
            .or_insert_with(new)
            .clone()
    }

    pub fn constant(&self, ty: Type, value: Value) -> String {
        match ty {
            Type::Bool => if value == 0 { "False" } else { "True" }.to_owned(),
            Type::Enum(_) => string(&self.model.value_name(ty, value)),
            Type::Int(..) | Type::Member(_) => marked(value),
        }
    }

    pub fn listed(&self, ty: Type, values: impl IntoIterator<Item = Value>) -> String {
        tuple(
            &values
                .into_iter()
                .map(|value| self.constant(ty, value))
                .collect_vec(),
        )
    }

    /// The values of a type, in order.
    pub fn domain(&self, ty: Type) -> String {
        match ty {
            Type::Bool => "BOOL".to_owned(),
            Type::Int(lo, hi) => format!("span({}, {})", marked(lo), marked(hi)),
            Type::Enum(id) => self.shared.enums[id.0]
                .clone()
                .unwrap_or_else(|| self.listed(ty, self.model.values(ty))),
            Type::Member(id) => self.shared.families[id.0]
                .as_ref()
                .map_or("(0,)".to_owned(), |name| format!("self.{name}")),
        }
    }

    /// The whole class. `opening` are the lines before its variables.
    pub fn class(self, head: &str, opening: &[String]) -> String {
        let model = self.model;
        let declaration = |(&(var, is_own), name): (&(VarId, bool), &String)| {
            let pattern = names::pattern(model, var, is_own);
            let kind = if pattern.contains("{}") {
                "Array"
            } else {
                "Variable"
            };
            format!(
                "{name} = {kind}[{}]({})",
                type_name(model[var].ty),
                string(&pattern)
            )
        };
        let variables = self
            .attributes
            .iter()
            .sorted_by_key(|((var, is_own), _)| (!is_own, *var));
        let top = opening.iter().cloned().chain(variables.map(declaration));
        let top = top.map(|line| format!("{INDENT}{line}").trim_end().to_owned());
        format!(
            "class {head}:\n{}\n",
            top.chain(self.lines.iter().cloned()).format("\n")
        )
    }
}
