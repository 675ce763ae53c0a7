//! One agent's predicates as definitions that a program may use, and the history variables that they need.
//!
//! A predicate is about the start of the tick and the past. So `once` and `prev` become variables
//! that are brought up to date before each `wait`, and a read that may follow a write is `old`.

use std::sync::Arc;

use indexmap::IndexMap;
use itertools::Itertools;

use super::writes::{Writes, Written};
use super::{INDENT, Names};
use crate::error::{Result, Span};
use crate::export::{observable, rules_for, times_text};
use crate::model::{AgentId, Binder, Expr, Model, Place, Role, Slot, TestId, Type, VarId};
use crate::record::ranges;
use crate::synth::{Rule, Synthesis};

/// The definition that stands for a test.
pub struct Definition {
    formula: Span,
    pub name: String,
    /// Which of the indices round the test it takes, the agent's own not counted.
    pub arguments: Vec<usize>,
}

pub struct Predicates {
    definitions: Vec<Definition>,
    /// The procedure to call before each `wait`, if there is history to keep.
    pub remember: Option<String>,
    /// The text to add to the agent.
    pub declarations: String,
}

impl Predicates {
    pub fn of(synthesis: &Synthesis, agent: AgentId, names: &mut Names) -> Result<Predicates> {
        let model = &*synthesis.checked.model;
        let Writes { mut at_tests, at_waits } = Writes::of(model, agent);
        let mut lowering = Lowering { model, agent, names, at_waits: &at_waits, histories: IndexMap::new() };
        let (mut definitions, mut lines) = (Vec::new(), Vec::new());
        for test in model.test_ids().filter(|&test| model[test].agent == agent) {
            let written = at_tests.remove(&test).unwrap_or_default();
            definitions.push(lowering.define(test, &rules_for(synthesis, test), &written, &mut lines)?);
        }
        let Lowering { histories, names, .. } = lowering;
        let remember = (!histories.is_empty()).then(|| names.fresh("remember"));
        if let Some(remember) = &remember {
            let variables = histories.values().map(|history| history.declaration.clone());
            lines.splice(0..0, variables.chain([String::new()]));
            lines.extend([String::new(), format!("proc {remember} {{")]);
            // Outermost first, so that each reads the inner ones as they were at the start of the tick.
            lines.extend(histories.values().rev().map(|history| format!("{INDENT}{}", history.update)));
            lines.push("}".to_owned());
        }
        let gap = if lines.is_empty() { "" } else { "\n" };
        let lines = lines
            .iter()
            .map(|line| if line.is_empty() { "\n".to_owned() } else { format!("\n{INDENT}{line}") });
        Ok(Predicates { definitions, remember, declarations: format!("{gap}{}", lines.format("")) })
    }

    /// The definition for the test whose formula stands at `span`.
    pub fn at(&self, span: &Span) -> Option<&Definition> {
        let is_here = |other: &Span| Arc::ptr_eq(&other.source, &span.source) && other.start == span.start;
        self.definitions.iter().find(|definition| is_here(&definition.formula))
    }
}

struct History {
    /// The variable with its indices.
    element: String,
    declaration: String,
    update: String,
}

struct Lowering<'a> {
    model: &'a Model,
    agent: AgentId,
    names: &'a mut Names,
    at_waits: &'a Written,
    /// By the text of the formula and its indices. Each comes after those inside it.
    histories: IndexMap<(String, Vec<Binder>), History>,
}

/// Where an expression is being rewritten.
struct Setting<'a> {
    scope: Vec<Binder>,
    written: &'a Written,
    /// The model has no history variables, so the printer is given each as an index of that name.
    stand_ins: Vec<Binder>,
}

impl Lowering<'_> {
    fn define(
        &mut self,
        id: TestId,
        rules: &[&Rule],
        written: &Written,
        lines: &mut Vec<String>,
    ) -> Result<Definition> {
        let (model, test) = (self.model, &self.model[id]);
        let predicates = rules.iter().map(|rule| observable::predicate(model, rule)).collect_vec();
        let loops = &test.scope[usize::from(model[self.agent].me.is_some())..];
        let arguments =
            loops.iter().positions(|b| predicates.iter().any(|p| p.mentions(b.slot))).collect_vec();
        let name = self.names.fresh(&test.name);
        let head = match arguments.iter().map(|&at| self.ranging(&loops[at])).join(", ") {
            none if none.is_empty() => format!("def {name} ="),
            parameters => format!("def {name}({parameters}) ="),
        };
        let times = rules.iter().flat_map(|rule| rule.times.iter().copied()).sorted().dedup().collect_vec();
        let when = if times.is_empty() {
            "which no run reaches".to_owned()
        } else {
            format!("at {}", times_text(&times))
        };
        lines.push(format!("// For {}, {when}", test.span.text()));
        let mut cases = Vec::new();
        for (rule, predicate) in rules.iter().zip(&predicates) {
            let text = self.text(predicate, &test.scope, written)?;
            let member =
                model[self.agent].me.iter().zip(rule.member).map(|(me, at)| format!("{} == {at}", me.name));
            match member.chain((rules.len() > 1).then(|| is_now(rule))).join(" and ") {
                always if always.is_empty() => cases.push(text),
                guard => cases.push(format!("({guard} and ({text}))")),
            }
        }
        let body =
            if cases.is_empty() { "false".to_owned() } else { cases.join(&format!("\n{INDENT}{INDENT}or ")) };
        lines.push(format!("{head} {body};"));
        Ok(Definition { formula: test.span.clone(), name, arguments })
    }

    fn domain(&self, ty: Type) -> String {
        match ty {
            Type::Member(family) => self.model[family].name.clone(),
            Type::Enum(_) => {
                format!("{{{}}}", self.model.values(ty).map(|v| self.model.value_name(ty, v)).join(", "))
            }
            Type::Int(lo, hi) => format!("{lo}..{hi}"),
            Type::Bool => "bool".to_owned(),
        }
    }

    fn ranging(&self, binder: &Binder) -> String {
        format!("{} in {}", binder.name, self.domain(binder.ty))
    }

    fn text(&mut self, expr: &Expr, scope: &[Binder], written: &Written) -> Result<String> {
        let mut setting = Setting { scope: scope.to_vec(), written, stand_ins: Vec::new() };
        let lowered = self.lower(expr, &mut setting)?;
        setting.scope.append(&mut setting.stand_ins);
        Ok(self.model.expr_text(Some(self.agent), &setting.scope, &lowered))
    }

    fn lower(&mut self, expr: &Expr, setting: &mut Setting) -> Result<Expr> {
        let mut lower = |part: &Expr| self.lower(part, setting);
        Ok(match expr {
            Expr::Not(a) => Expr::Not(Box::new(lower(a)?)),
            Expr::And(parts) => Expr::all(parts.iter().map(lower).collect::<Result<Vec<_>>>()?),
            Expr::Or(parts) => Expr::any(parts.iter().map(lower).collect::<Result<Vec<_>>>()?),
            Expr::Iff(a, b) => Expr::Iff(Box::new(lower(a)?), Box::new(lower(b)?)),
            Expr::Compare(comparison, a, b) => lower(a)?.compare(*comparison, lower(b)?),
            Expr::Arith(op, a, b) => lower(a)?.arith(*op, lower(b)?),
            Expr::If(condition, a, b) => lower(condition)?.select(lower(a)?, lower(b)?),
            Expr::Cast(a) => Expr::Cast(Box::new(lower(a)?)),
            Expr::Turn(family, steps, a) => Expr::Turn(*family, *steps, Box::new(lower(a)?)),
            Expr::Read(place) => {
                let indices = place.indices.iter().map(lower).try_collect()?;
                self.read(Place { indices, ..place.clone() }, setting)?
            }
            Expr::Over { quantifier, binder, filter, body } => {
                setting.scope.push(binder.clone());
                let (filter, body) = (self.lower(filter, setting)?, self.lower(body, setting)?);
                setting.scope.pop();
                Expr::over(*quantifier, binder.clone(), filter, body)
            }
            Expr::Prev(inner) => self.history(expr, inner, setting)?,
            Expr::Once(inner) => {
                Expr::any([self.history(expr, inner, setting)?, self.lower(inner, setting)?])
            }
            _ => expr.clone(),
        })
    }

    fn read(&mut self, place: Place, setting: &mut Setting) -> Result<Expr> {
        if self.model[place.var].role == Role::Choice {
            let var = &self.model[place.var];
            return Err(var
                .span
                .error("a predicate recalls this choice, which a standard program cannot read"));
        }
        let is_stale = setting.written.contains(&place.var);
        Ok(if is_stale { Expr::Old(Box::new(Expr::Read(place))) } else { Expr::Read(place) })
    }

    /// The variable that holds what `whole`, a `once` or `prev` of `inner`, needs of earlier ticks.
    fn history(&mut self, whole: &Expr, inner: &Expr, setting: &mut Setting) -> Result<Expr> {
        let (model, agent) = (self.model, self.agent);
        let loops = observable::mentioned(model, agent, &setting.scope, inner);
        let key = (model.expr_text(Some(agent), &setting.scope, whole), loops);
        if !self.histories.contains_key(&key) {
            let history = self.keep(matches!(whole, Expr::Once(_)), inner, &key.1)?;
            self.histories.insert(key.clone(), history);
        }
        let slot = Slot(usize::MAX - setting.stand_ins.len());
        setting.stand_ins.push(Binder { slot, name: self.histories[&key].element.clone(), ty: Type::Bool });
        Ok(Expr::Bound(slot))
    }

    fn keep(&mut self, is_once: bool, inner: &Expr, loops: &[Binder]) -> Result<History> {
        let (model, agent) = (self.model, self.agent);
        let scope = model[agent].me.iter().chain(loops).cloned().collect_vec();
        let (stem, when) = if is_once { ("earlier", "some earlier") } else { ("previous", "the last") };
        let subject = first_read(inner).map_or("time", |var| &model[var].name);
        let name = self.names.fresh(&format!("{stem}_{subject}"));
        let element = format!("{name}{}", loops.iter().map(|binder| format!("[{}]", binder.name)).format(""));
        let now = self.text(inner, &scope, self.at_waits)?;
        let mut update = match is_once {
            true => format!("if {now} {{ {element} := true; }}"),
            false => format!("{element} := {now};"),
        };
        let is_seen = observable::condition(model, agent, None, loops, inner);
        if is_seen != Expr::TRUE {
            update = format!("if {} {{ {update} }}", model.expr_text(Some(agent), &scope, &is_seen));
        }
        for binder in loops.iter().rev() {
            update = format!("for {} {{ {update} }}", self.ranging(binder));
        }
        let dims = loops.iter().map(|binder| format!("[{}]", self.ranging(binder))).join("");
        let meaning = model.expr_text(Some(agent), &scope, inner);
        let declaration =
            format!("var {name}{dims}: bool = false;    // {meaning}, at the start of {when} tick");
        Ok(History { element, declaration, update })
    }
}

fn first_read(expr: &Expr) -> Option<VarId> {
    match expr {
        Expr::Read(place) => Some(place.var),
        _ => expr.parts().into_iter().find_map(first_read),
    }
}

/// The condition that the time is one of a rule's.
fn is_now(rule: &Rule) -> String {
    let stretches = ranges(rule.times.iter().map(|time| time.0));
    let within =
        |stretch: &str| format!("time {} {stretch}", if stretch.contains("..") { "in" } else { "==" });
    let either = stretches.split(',').map(within).join(" or ");
    if stretches.contains(',') { format!("({either})") } else { either }
}
