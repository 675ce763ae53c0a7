//! One agent's predicates as definitions that a program may use, and the history variables that they need.
//!
//! A predicate is about the start of the tick and the past. So `once` and `prev` become variables
//! that are brought up to date before each `wait`, and a read that may follow a write is `old`.

use indexmap::IndexMap;
use itertools::Itertools;

use super::choices::{Recalled, companions};
use super::writes::{Writes, Written};
use super::{INDENT, Names, is_at};
use crate::base::error::{Result, Span};
use crate::language::model::{
    AgentId, Binder, ChoiceId, Expr, Model, Place, Role, Slot, TestId, Type, VarId,
};
use crate::output::export::{observable, rules_for, times_text};
use crate::records::ranges;
use crate::synthesis::{Rule, Synthesis};

/// Characters after which a definition is broken over lines.
const LINE: usize = 100;

/// The definition that stands for a test.
pub struct Definition {
    formula: Span,
    pub name: String,
    /// Which of the indices round the test it takes, the agent's own not counted.
    pub arguments: Vec<usize>,
}

pub struct Predicates {
    definitions: Vec<Definition>,
    pub recalled: Vec<Recalled>,
    /// The procedure to call before each `wait`, if there is history to keep.
    pub remember: Option<String>,
    /// The text to add to the agent.
    pub declarations: String,
}

impl Predicates {
    pub fn of(synthesis: &Synthesis, agent: AgentId, names: &mut Names) -> Result<Predicates> {
        let model = &*synthesis.checked.model;
        let Writes { mut at_tests, at_waits } = Writes::of(model, agent);
        let mut lowering = Lowering {
            model,
            agent,
            names,
            at_waits: &at_waits,
            histories: IndexMap::new(),
            recalled: Vec::new(),
        };
        let (mut definitions, mut lines) = (Vec::new(), Vec::new());
        for test in model.test_ids().filter(|&test| model[test].agent == agent) {
            let written = at_tests.remove(&test).unwrap_or_default();
            definitions.push(lowering.define(test, &rules_for(synthesis, test), &written, &mut lines)?);
        }
        // Outermost first, so that each reads the inner ones as they were at the start of the tick.
        let mut updates =
            lowering.histories.values().rev().map(|history| history.update.clone()).collect_vec();
        let mut variables =
            lowering.histories.values().map(|history| history.declaration.clone()).collect_vec();
        let recalled = std::mem::take(&mut lowering.recalled);
        for one in &recalled {
            let (declarations, update) = lowering.hold(one);
            variables.extend(declarations);
            updates.push(update);
        }

        let remember = (!updates.is_empty()).then(|| names.fresh("remember"));
        if let Some(remember) = &remember {
            lines.splice(0..0, variables.into_iter().chain([String::new()]));
            lines.extend([String::new(), format!("proc {remember} {{")]);
            lines.extend(updates.iter().map(|update| format!("{INDENT}{update}")));
            lines.push("}".to_owned());
        }
        let gap = if lines.is_empty() { "" } else { "\n" };
        let lines = lines
            .iter()
            .map(|line| if line.is_empty() { "\n".to_owned() } else { format!("\n{INDENT}{line}") });
        Ok(Predicates { definitions, recalled, remember, declarations: format!("{gap}{}", lines.format("")) })
    }

    /// The definition for the test whose formula stands at `span`.
    pub fn at(&self, span: &Span) -> Option<&Definition> {
        self.definitions.iter().find(|definition| is_at(&definition.formula, span))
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
    recalled: Vec<Recalled>,
}

/// Where an expression is being rewritten.
struct Setting<'a> {
    scope: Vec<Binder>,
    written: &'a Written,
    /// The model has no history variables, so the printer is given each as an index of that name.
    stand_ins: Vec<Binder>,
}

impl Setting<'_> {
    fn stand_in(&mut self, name: String) -> Expr {
        let slot = Slot(usize::MAX - self.stand_ins.len());
        self.stand_ins.push(Binder { slot, name, ty: Type::Bool });
        Expr::Bound(slot)
    }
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
                always if always.is_empty() && head.len() + text.len() > LINE => cases.push(broken(&text)),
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

    fn for_each(&self, loops: &[Binder], body: String) -> String {
        loops.iter().rfold(body, |body, binder| format!("for {} {{ {body} }}", self.ranging(binder)))
    }

    fn text(&mut self, expr: &Expr, scope: &[Binder], written: &Written) -> Result<String> {
        let mut setting = Setting { scope: scope.to_vec(), written, stand_ins: Vec::new() };
        let lowered = self.lower(expr, &mut setting)?;
        setting.scope.append(&mut setting.stand_ins);
        Ok(self.model.expr_text(Some(self.agent), &setting.scope, &lowered))
    }

    fn lower(&mut self, expr: &Expr, setting: &mut Setting) -> Result<Expr> {
        let model = self.model;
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
            Expr::Read(place) if model[place.var].role == Role::Choice => self.recall(place, setting)?,
            Expr::Read(place) => {
                let indices = place.indices.iter().map(lower).try_collect()?;
                let read = Expr::Read(Place { indices, ..place.clone() });
                if setting.written.contains(&place.var) { Expr::Old(Box::new(read)) } else { read }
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

    /// The variable that holds what a choice was in the last tick.
    fn recall(&mut self, place: &Place, setting: &mut Setting) -> Result<Expr> {
        let (model, record) = (self.model, &self.model[place.var]);
        let (me, indices) =
            place.indices.split_at(usize::from(model[self.agent].me.is_some()).min(place.indices.len()));
        let is_own = record.owner == Some(self.agent) && me.iter().all(|me| *me == Expr::Bound(Slot(0)));
        // A `proc` that is called twice makes two choices in one place.
        let is_alone = model.vars.iter().filter(|var| is_at(&var.span, &record.span)).count() == 1;
        let id = model.choices.iter().position(|choice| choice.record == Some(place.var)).map(ChoiceId);
        let id = id.filter(|_| is_own && is_alone).ok_or_else(|| Recalled::refusal(&record.span))?;
        for choice in companions(model, self.agent, id) {
            if let Some(record) =
                model[choice].record.filter(|_| self.recalled.iter().all(|known| known.choice != choice))
            {
                let [current, last] =
                    ["this", "last"].map(|when| self.names.fresh(&format!("{when}_{}", model[choice].name)));
                self.recalled.push(Recalled { choice, span: model[record].span.clone(), current, last });
            }
        }
        let mut element: String =
            self.recalled.iter().filter(|one| one.choice == id).map(|one| &one.last[..]).collect();
        for index in indices {
            element += &format!("[{}]", self.text(index, &setting.scope, setting.written)?);
        }
        Ok(setting.stand_in(element))
    }

    /// A recalled choice's declarations and update. A choice that is not made counts as its first option.
    fn hold(&mut self, Recalled { choice, current, last, .. }: &Recalled) -> ([String; 2], String) {
        let (model, choice) = (self.model, &self.model[*choice]);
        let loops = choice.scope.iter().skip(usize::from(model[self.agent].me.is_some()));
        let loops = loops
            .map(|binder| Binder { name: self.names.fresh(&binder.name), ..binder.clone() })
            .collect_vec();
        let dims = loops.iter().map(|binder| format!("[{}]", self.domain(binder.ty))).join("");
        let at = loops.iter().map(|binder| format!("[{}]", binder.name)).join("");
        let (ty, first) = (self.domain(choice.ty), model.value_name(choice.ty, choice.options[0]));
        let declarations = [current, last].map(|name| format!("var {name}{dims}: {ty} = {first};"));
        (
            declarations,
            self.for_each(&loops, format!("{last}{at} := {current}{at}; {current}{at} := {first};")),
        )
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
        Ok(setting.stand_in(self.histories[&key].element.clone()))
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
        let update = self.for_each(loops, update);
        let dims = loops.iter().map(|binder| format!("[{}]", self.ranging(binder))).join("");
        let meaning = model.expr_text(Some(agent), &scope, inner);
        let declaration =
            format!("var {name}{dims}: bool = false;    // {meaning}, at the start of {when} tick");
        Ok(History { element, declaration, update })
    }
}

/// A predicate with a line for each part of its outermost `and` or `or`.
fn broken(text: &str) -> String {
    let (mut lines, mut depth) = (String::new(), 0);
    for word in text.split(' ') {
        if !lines.is_empty() {
            lines += &if depth == 0 && matches!(word, "and" | "or") {
                format!("\n{INDENT}{INDENT}")
            } else {
                " ".to_owned()
            };
        }
        lines += word;
        depth = depth + word.matches(['(', '[']).count() - word.matches([')', ']']).count();
    }
    lines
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
