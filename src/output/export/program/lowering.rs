//! Turns a predicate into an expression that a program may use.
//!
//! A predicate is about the start of the tick and the past. So `once`, `prev` and `choiceN` become
//! variables that are brought up to date before each `wait`, and a read that may follow a write is
//! `old`. At a test, each such variable holds what was so before the present tick.

use indexmap::IndexMap;
use itertools::Itertools;

use super::choices::{Recalled, companions};
use super::names::Names;
use super::source::is_at;
use super::writes::Written;
use crate::base::error::Result;
use crate::language::model::{AgentId, Binder, ChoiceId, Expr, Model, Place, Role, Slot, Type, VarId};
use crate::output::export::observable;

/// The variables that an agent needs for its predicates to speak of the past.
pub struct Recollection {
    /// A line for each variable.
    pub declarations: Vec<String>,
    /// The statements that bring them up to date, in the order in which they must run.
    pub updates: Vec<String>,
    /// The choices that they hold.
    pub recalled: Vec<Recalled>,
}

/// The variable for one `once` or `prev`.
struct History {
    /// The variable with its indices.
    element: String,
    declaration: String,
    update: String,
}

/// Lowers the predicates of one agent, and gathers the variables that they need.
pub struct Lowering<'a> {
    model: &'a Model,
    agent: AgentId,
    /// The source of the variables' names.
    pub names: &'a mut Names,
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

impl<'a> Lowering<'a> {
    /// `at_waits` is what the agent may have written when it comes to a `wait`.
    pub fn new(
        model: &'a Model,
        agent: AgentId,
        names: &'a mut Names,
        at_waits: &'a Written,
    ) -> Lowering<'a> {
        Lowering { model, agent, names, at_waits, histories: IndexMap::new(), recalled: Vec::new() }
    }

    /// The text of `expr`, for a place with the indices of `scope` where the agent may have `written`.
    pub fn text(&mut self, expr: &Expr, scope: &[Binder], written: &Written) -> Result<String> {
        let mut setting = Setting { scope: scope.to_vec(), written, stand_ins: Vec::new() };
        let lowered = self.lower(expr, &mut setting)?;
        setting.scope.append(&mut setting.stand_ins);
        Ok(self.model.expr_text(Some(self.agent), &setting.scope, &lowered))
    }

    /// The variables for all that has been lowered.
    pub fn finish(mut self) -> Recollection {
        let mut declarations = self.histories.values().map(|one| one.declaration.clone()).collect_vec();
        // Outermost first, so that each reads the inner ones as they were at the start of the tick.
        let mut updates = self.histories.values().rev().map(|one| one.update.clone()).collect_vec();
        let recalled = std::mem::take(&mut self.recalled);
        for one in &recalled {
            let (variables, update) = self.hold(one);
            declarations.extend(variables);
            updates.push(update);
        }
        Recollection { declarations, updates, recalled }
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
                let filter = self.lower(filter, setting)?;
                let body = self.lower(body, setting)?;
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
        let model = self.model;
        let record = &model[place.var];
        let own_indices = usize::from(model[self.agent].me.is_some()).min(place.indices.len());
        let (me, indices) = place.indices.split_at(own_indices);
        let is_own = record.owner == Some(self.agent) && me.iter().all(|me| *me == Expr::Bound(Slot(0)));
        // A `proc` that is called twice makes two choices in one place.
        let is_alone = model.vars.iter().filter(|var| is_at(&var.span, &record.span)).count() == 1;
        let position = model.choices.iter().position(|choice| choice.record == Some(place.var));
        let id = match position {
            Some(position) if is_own && is_alone => ChoiceId(position),
            _ => return Err(Recalled::refusal(&record.span)),
        };
        for choice in companions(model, self.agent, id) {
            self.add_recalled(choice);
        }
        let recalled = self.recalled.iter().find(|one| one.choice == id);
        let mut element = recalled.ok_or_else(|| Recalled::refusal(&record.span))?.last.clone();
        for index in indices {
            element += &format!("[{}]", self.text(index, &setting.scope, setting.written)?);
        }
        Ok(setting.stand_in(element))
    }

    fn add_recalled(&mut self, choice: ChoiceId) {
        let Some(record) = self.model[choice].record else { return };
        if self.recalled.iter().any(|known| known.choice == choice) {
            return;
        }
        let name = &self.model[choice].name;
        let current = self.names.fresh(&format!("this_{name}"));
        let last = self.names.fresh(&format!("last_{name}"));
        self.recalled.push(Recalled { choice, span: self.model[record].span.clone(), current, last });
    }

    /// A recalled choice's declarations and update. A choice that is not made counts as its first option.
    fn hold(&mut self, Recalled { choice, current, last, .. }: &Recalled) -> ([String; 2], String) {
        let model = self.model;
        let choice = &model[*choice];
        let around = choice.scope.iter().skip(usize::from(model[self.agent].me.is_some()));
        let renamed = |binder: &Binder| Binder { name: self.names.fresh(&binder.name), ..binder.clone() };
        let loops = around.map(renamed).collect_vec();
        let dimensions = loops.iter().map(|binder| format!("[{}]", domain(model, binder.ty))).join("");
        let ty = domain(model, choice.ty);
        let first = model.value_name(choice.ty, choice.options[0]);
        let declarations = [current, last].map(|name| format!("var {name}{dimensions}: {ty} = {first};"));
        let at = subscripts(&loops);
        let update = format!("{last}{at} := {current}{at}; {current}{at} := {first};");
        (declarations, for_each(model, &loops, update))
    }

    /// The variable that holds what `whole`, a `once` or `prev` of `inner`, needs of earlier ticks.
    fn history(&mut self, whole: &Expr, inner: &Expr, setting: &mut Setting) -> Result<Expr> {
        let loops = observable::mentioned(self.model, self.agent, &setting.scope, inner);
        let text = self.model.expr_text(Some(self.agent), &setting.scope, whole);
        let key = (text, loops.clone());
        if !self.histories.contains_key(&key) {
            let history = self.keep(matches!(whole, Expr::Once(_)), inner, &loops)?;
            self.histories.insert(key.clone(), history);
        }
        Ok(setting.stand_in(self.histories[&key].element.clone()))
    }

    /// A new variable for `once(inner)` or `prev(inner)`, with an element for each value of `loops`.
    fn keep(&mut self, is_once: bool, inner: &Expr, loops: &[Binder]) -> Result<History> {
        let model = self.model;
        let agent = self.agent;
        let scope = model[agent].me.iter().chain(loops).cloned().collect_vec();
        let stem = if is_once { "earlier" } else { "previous" };
        let subject = first_read(inner).map_or("time", |var| &model[var].name);
        let name = self.names.fresh(&format!("{stem}_{subject}"));
        let element = format!("{name}{}", subscripts(loops));

        let now = self.text(inner, &scope, self.at_waits)?;
        let mut update = match is_once {
            true => format!("if {now} {{ {element} := true; }}"),
            false => format!("{element} := {now};"),
        };
        let is_seen = observable::condition(model, agent, None, loops, inner);
        if is_seen != Expr::TRUE {
            update = format!("if {} {{ {update} }}", model.expr_text(Some(agent), &scope, &is_seen));
        }
        let update = for_each(model, loops, update);

        let dimensions = loops.iter().map(|binder| format!("[{}]", ranging(model, binder))).join("");
        let meaning = model.expr_text(Some(agent), &scope, inner);
        let when = if is_once { "some earlier" } else { "the last" };
        let declaration =
            format!("var {name}{dimensions}: bool = false;    // {meaning}, at the start of {when} tick");
        Ok(History { element, declaration, update })
    }
}

/// A type as it is written in a model.
fn domain(model: &Model, ty: Type) -> String {
    match ty {
        Type::Member(family) => model[family].name.clone(),
        Type::Enum(_) => {
            let names = model.values(ty).map(|value| model.value_name(ty, value));
            format!("{{{}}}", names.format(", "))
        }
        Type::Int(lo, hi) => format!("{lo}..{hi}"),
        Type::Bool => "bool".to_owned(),
    }
}

/// An index with its range, as in `j in p`.
pub fn ranging(model: &Model, binder: &Binder) -> String {
    format!("{} in {}", binder.name, domain(model, binder.ty))
}

/// `[j][k]`.
fn subscripts(loops: &[Binder]) -> String {
    loops.iter().map(|binder| format!("[{}]", binder.name)).collect()
}

/// `body` inside a `for` for each of `loops`.
fn for_each(model: &Model, loops: &[Binder], body: String) -> String {
    loops.iter().rfold(body, |body, binder| format!("for {} {{ {body} }}", ranging(model, binder)))
}

fn first_read(expr: &Expr) -> Option<VarId> {
    match expr {
        Expr::Read(place) => Some(place.var),
        _ => expr.parts().into_iter().find_map(first_read),
    }
}
