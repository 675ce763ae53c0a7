//! Turns a predicate into an expression that a program may use.
//!
//! A predicate is about the start of the tick and the past. So its operators of the past and `choiceN` become
//! variables that are brought up to date before each `wait`, and a read that may follow a write is
//! `old`. At a test, each such variable holds what was so before the present tick.

use indexmap::IndexMap;
use itertools::Itertools;

use super::choices::{Recalled, companions};
use super::names::TakenNames;
use super::ranges::RangeWords;
use super::source::{INDENT, is_at};
use super::writes::DirtyVariables;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::language::model::{
    AgentId, Arith, Binder, ChoiceId, Comparison, Expr, Model, Place, Ranges, Role, Slot, Type,
    Value, VarId,
};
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

/// What a variable must hold for one operator of the past.
struct Memory {
    stem: &'static str,
    /// Its type and its first value.
    declared: String,
    /// How many values it holds, if it is a queue. The last is the oldest.
    length: Option<String>,
    /// The statement that brings it up to date, where `#` stands for the variable.
    update: String,
    meaning: String,
}

/// The variable for one operator of the past.
struct HistoryVariable {
    /// The variable with its indices. For a `track`, it is the call of a definition that gives the present value.
    element: String,
    declarations: Vec<String>,
    update: String,
}

/// Lowers the predicates of one agent, and gathers the variables that they need.
pub struct Lowering<'a> {
    model: &'a Model,
    agent: AgentId,
    pub words: &'a RangeWords<'a>,
    /// The source of the variables' names.
    pub names: &'a mut TakenNames,
    at_waits: &'a DirtyVariables,
    /// By the text of the formula and its indices. Each comes after those inside it.
    histories: IndexMap<(String, Vec<Binder>), HistoryVariable>,
    recalled: Vec<Recalled>,
}

/// Where an expression is being rewritten.
struct RewriteSite<'a> {
    scope: Vec<Binder>,
    written: &'a DirtyVariables,
    /// The model has no history variables, so the printer is given each as an index of that name.
    stand_ins: Vec<Binder>,
}

impl RewriteSite<'_> {
    fn stand_in(&mut self, name: String) -> Expr {
        let slot = Slot(usize::MAX - self.stand_ins.len());
        self.stand_ins.push(Binder {
            slot,
            name,
            ty: Type::Bool,
        });
        Expr::Bound(slot)
    }
}

impl<'a> Lowering<'a> {
    /// `at_waits` is what the agent may have written when it comes to a `wait`.
    pub fn new(
        model: &'a Model,
        agent: AgentId,
        words: &'a RangeWords<'a>,
        names: &'a mut TakenNames,
        at_waits: &'a DirtyVariables,
    ) -> Lowering<'a> {
        Lowering {
            model,
            agent,
            words,
            names,
            at_waits,
            histories: IndexMap::new(),
            recalled: Vec::new(),
        }
    }

    /// The text of `expr`, for a place with the indices of `scope` where the agent may have `written`.
    pub fn text(
        &mut self,
        expr: &Expr,
        scope: &[Binder],
        written: &DirtyVariables,
    ) -> Result<String> {
        self.printed(
            expr,
            RewriteSite {
                scope: scope.to_vec(),
                written,
                stand_ins: Vec::new(),
            },
        )
    }

    fn printed(&mut self, expr: &Expr, mut setting: RewriteSite) -> Result<String> {
        let lowered = self.lower(expr, &mut setting)?;
        setting.scope.append(&mut setting.stand_ins);
        Ok(self
            .model
            .expr_text(Some(self.agent), &setting.scope, &lowered))
    }

    /// The variables for all that has been lowered.
    pub fn finish(mut self) -> Recollection {
        let mut declarations = self
            .histories
            .values()
            .flat_map(|one| one.declarations.clone())
            .collect_vec();
        // Outermost first, so that each reads the inner ones as they were at the start of the tick.
        let mut updates = self
            .histories
            .values()
            .rev()
            .map(|one| one.update.clone())
            .collect_vec();
        let recalled = std::mem::take(&mut self.recalled);
        for one in &recalled {
            let (variables, update) = self.hold(one);
            declarations.extend(variables);
            updates.push(update);
        }
        Recollection {
            declarations,
            updates,
            recalled,
        }
    }

    fn lower(&mut self, expr: &Expr, setting: &mut RewriteSite) -> Result<Expr> {
        let model = self.model;
        match expr {
            Expr::Read(place) if model[place.var].role == Role::Choice => {
                self.recall(place, setting)
            }
            // No test is reached on a run that has ended.
            Expr::Read(place) if model[place.var].role == Role::Ended => Ok(Expr::FALSE),
            Expr::Read(place) => {
                let read = self.lower_parts(expr, setting)?;
                Ok(if self.may_be_written(place.var, setting) {
                    Expr::Old(Box::new(read))
                } else {
                    read
                })
            }
            Expr::Track { .. } => self.history(expr, setting),
            _ if expr.is_past() => self.lower_past(expr, setting),
            _ => Ok(match self.lower_parts(expr, setting)? {
                Expr::And(parts) => Expr::all(parts),
                Expr::Or(parts) => Expr::any(parts),
                lowered => lowered,
            }),
        }
    }

    fn lower_parts(&mut self, expr: &Expr, setting: &mut RewriteSite) -> Result<Expr> {
        let mut lowered = Vec::new();
        for (position, part) in expr.parts().into_iter().enumerate() {
            let outer = setting.scope.len();
            setting.scope.extend(expr.binder_in_part(position).cloned());
            lowered.push(self.lower(part, setting)?);
            setting.scope.truncate(outer);
        }
        let mut lowered = lowered.into_iter();
        Ok(expr.map_parts(|part| lowered.next().unwrap_or_else(|| part.clone())))
    }

    /// An agent that sees an expression may read it only as it was at the start of the tick, wherever
    /// in its program it writes to a part of it.
    fn may_be_written(&self, var: VarId, setting: &RewriteSite) -> bool {
        let model = self.model;
        let sees_expressions = model
            .derived
            .keys()
            .any(|&derived| model[derived].owner == Some(self.agent));
        let is_assigned =
            || model[var].role == Role::Plain && model[self.agent].flow.assigned().contains(&var);
        setting.written.contains(&var)
            || model[var].role == Role::Derived
            || (sees_expressions && is_assigned())
    }

    /// An operator of the past, from the present and from what its variable holds of the ticks before.
    fn lower_past(&mut self, whole: &Expr, setting: &mut RewriteSite) -> Result<Expr> {
        let is_any = |ticks: &Expr| ticks.clone().compare(Comparison::Gt, Expr::Int(0));
        match whole {
            Expr::Ago(inner, ticks) if self.varies(ticks) => {
                let before = self.history(whole, setting)?;
                return Ok(is_any(ticks).select(before, self.lower(inner, setting)?));
            }
            Expr::Lately(inner, ticks) if self.varies(ticks) => {
                let before = self
                    .history(whole, setting)?
                    .compare(Comparison::Gt, Expr::Int(0));
                let lately = Expr::any([before, self.lower(inner, setting)?]);
                return Ok(Expr::And(vec![is_any(ticks), lately]));
            }
            Expr::Ago(inner, ticks) => {
                let nested = (0..ticks.ticks(self.model))
                    .fold((**inner).clone(), |a, _| Expr::Prev(Box::new(a)));
                return self.lower(&nested, setting);
            }
            Expr::Lately(_, ticks) if ticks.ticks(self.model) == 0 => return Ok(Expr::FALSE),
            _ => {}
        }
        let before = self.history(whole, setting)?;
        Ok(match whole {
            Expr::Once(inner) => Expr::any([before, self.lower(inner, setting)?]),
            Expr::Lately(inner, _) => Expr::any([
                before.compare(Comparison::Gt, Expr::Int(0)),
                self.lower(inner, setting)?,
            ]),
            Expr::Since(held, start) => {
                let goes_on = Expr::all([before, self.lower(held, setting)?]);
                Expr::any([self.lower(start, setting)?, goes_on])
            }
            Expr::Times(inner) => before.arith(
                Arith::Add,
                self.lower(inner, setting)?
                    .select(Expr::Int(1), Expr::Int(0)),
            ),
            Expr::Last {
                value,
                when,
                otherwise,
            } => {
                let has_held = self.history(&Expr::Once(when.clone()), setting)?;
                let earlier = has_held.select(before, self.lower(otherwise, setting)?);
                self.lower(when, setting)?
                    .select(self.lower(value, setting)?, earlier)
            }
            _ => before,
        })
    }

    /// Whether a number of ticks follows a parameter that is kept.
    fn varies(&self, ticks: &Expr) -> bool {
        self.words.keeps_parameters && ticks.contains(&|part| matches!(part, Expr::Param(_)))
    }

    /// The variable that holds what a choice was in the last tick.
    fn recall(&mut self, place: &Place, setting: &mut RewriteSite) -> Result<Expr> {
        let model = self.model;
        let record = &model[place.var];
        let own_indices = usize::from(model[self.agent].me.is_some()).min(place.indices.len());
        let (me, indices) = place.indices.split_at(own_indices);
        let is_own =
            record.owner == Some(self.agent) && me.iter().all(|me| *me == Expr::Bound(Slot(0)));
        // A `proc` that is called twice makes two choices in one place.
        let is_alone = model
            .vars
            .iter()
            .filter(|var| is_at(&var.span, &record.span))
            .count()
            == 1;
        let position = model
            .choices
            .iter()
            .position(|choice| choice.record == Some(place.var));
        let id = match position {
            Some(position) if is_own && is_alone => ChoiceId(position),
            _ => return Err(Recalled::refusal(&record.span)),
        };
        for choice in companions(model, self.agent, id) {
            self.add_recalled(choice);
        }
        let recalled = self.recalled.iter().find(|one| one.choice == id);
        let mut element = recalled
            .ok_or_else(|| Recalled::refusal(&record.span))?
            .last
            .clone();
        for index in indices {
            element += &format!("[{}]", self.text(index, &setting.scope, setting.written)?);
        }
        Ok(setting.stand_in(element))
    }

    fn add_recalled(&mut self, choice: ChoiceId) {
        let Some(record) = self.model[choice].record else {
            return;
        };
        if self.recalled.iter().any(|known| known.choice == choice) {
            return;
        }
        let name = &self.model[choice].name;
        let current = self.names.fresh(&format!("this_{name}"));
        let last = self.names.fresh(&format!("last_{name}"));
        self.recalled.push(Recalled {
            choice,
            span: self.model[record].span.clone(),
            current,
            last,
        });
    }

    /// A recalled choice's declarations and update. A choice that is not made counts as its first option.
    fn hold(
        &mut self,
        Recalled {
            choice,
            current,
            last,
            ..
        }: &Recalled,
    ) -> ([String; 2], String) {
        let model = self.model;
        let choice = &model[*choice];
        let around = choice
            .scope
            .iter()
            .skip(usize::from(model[self.agent].me.is_some()));
        let renamed = |binder: &Binder| Binder {
            name: self.names.fresh(&binder.name),
            ..binder.clone()
        };
        let loops = around.map(renamed).collect_vec();
        let dimensions = loops
            .iter()
            .map(|binder| format!("[{}]", self.words.domain(binder.ty)))
            .join("");
        let ty = self.words.domain(choice.ty);
        let first = model.value_name(choice.ty, choice.options[0]);
        let declarations =
            [current, last].map(|name| format!("var {name}{dimensions}: {ty} = {first};"));
        let at = subscripts(&loops);
        let update = format!("{last}{at} := {current}{at}; {current}{at} := {first};");
        (declarations, for_each(self.words, &loops, update))
    }

    /// The variable that holds what `whole`, an operator of the past, needs of earlier ticks.
    fn history(&mut self, whole: &Expr, setting: &mut RewriteSite) -> Result<Expr> {
        let loops = observable::mentioned(self.model, self.agent, &setting.scope, whole);
        let text = self
            .model
            .expr_text(Some(self.agent), &setting.scope, whole);
        let key = (text, loops.clone());
        if !self.histories.contains_key(&key) {
            let history = self.keep(whole, &loops)?;
            self.histories.insert(key.clone(), history);
        }
        Ok(setting.stand_in(self.histories[&key].element.clone()))
    }

    /// A new variable for an operator of the past, with an element for each value of `loops`.
    fn keep(&mut self, whole: &Expr, loops: &[Binder]) -> Result<HistoryVariable> {
        let model = self.model;
        let scope = model[self.agent]
            .me
            .iter()
            .chain(loops)
            .cloned()
            .collect_vec();
        let subject = first_read(model, whole).map_or("time", |var| &model[var].name);
        if let Expr::Track {
            binder,
            start,
            next,
        } = whole
        {
            return self.keep_track(whole, (binder, *start, next), loops);
        }
        let Memory {
            stem,
            declared,
            length,
            update,
            meaning,
        } = self.memory(whole, &scope)?;
        let name = self.names.fresh(&format!("{stem}_{subject}"));
        let element = format!("{name}{}", subscripts(loops));

        let update = self.wherever_seen(whole, loops, update.replace('#', &element));
        let (queue, oldest) = length
            .map(|last| (format!("[1..{last}]"), format!("[{last}]")))
            .unwrap_or_default();
        let declaration = declaration(
            self.words,
            &name,
            loops,
            &format!("{queue}: {declared}"),
            &meaning,
        );
        Ok(HistoryVariable {
            element: element + &oldest,
            declarations: vec![declaration],
            update,
        })
    }

    /// A variable for what a `track` was at the last tick, and a definition for what it is now.
    fn keep_track(
        &mut self,
        whole: &Expr,
        (binder, start, next): (&Binder, Value, &Expr),
        loops: &[Binder],
    ) -> Result<HistoryVariable> {
        let model = self.model;
        let variable = self.names.fresh("previous_state");
        let definition = self.names.fresh("state");
        let element = format!("{variable}{}", subscripts(loops));

        // The definition is used both at tests and before waits.
        let written = model[self.agent].flow.assigned();
        let scope = model[self.agent].me.iter().chain(loops).cloned().collect();
        let mut setting = RewriteSite {
            scope,
            written: &written,
            stand_ins: Vec::new(),
        };
        let before = Box::new(setting.stand_in(element.clone()));
        let now = Expr::Let {
            binder: binder.clone(),
            value: before,
            body: Box::new(shallow(next)),
        };
        let body = self
            .printed(&now, setting)?
            .replace(" else ", &format!("\n{INDENT}{INDENT}else "));
        let body = body.replacen(" in if ", &format!(" in\n{INDENT}{INDENT}if "), 1);

        let applied = |list: String| {
            if loops.is_empty() {
                definition.clone()
            } else {
                format!("{definition}({list})")
            }
        };
        let head = applied(
            loops
                .iter()
                .map(|binder| self.words.ranging(binder))
                .join(", "),
        );
        let call = applied(loops.iter().map(|binder| &binder.name).join(", "));
        let meaning = "the automaton's state in the last tick";
        let declared = format!(
            ": {} = {}",
            model.domain_text(binder.ty),
            model.value_name(binder.ty, start)
        );
        let declarations = vec![
            declaration(self.words, &variable, loops, &declared, meaning),
            format!("def {head} = {body};"),
        ];
        let update = self.wherever_seen(whole, loops, format!("{element} := {call};"));
        Ok(HistoryVariable {
            element: call,
            declarations,
            update,
        })
    }

    /// `update`, for each value of `loops` at which the agent observes all that `whole` reads.
    fn wherever_seen(&self, whole: &Expr, loops: &[Binder], mut update: String) -> String {
        let model = self.model;
        let is_seen = observable::condition(model, self.agent, None, loops, whole);
        if is_seen != Expr::TRUE {
            let scope = model[self.agent]
                .me
                .iter()
                .chain(loops)
                .cloned()
                .collect_vec();
            update = format!(
                "if {} {{ {update} }}",
                model.expr_text(Some(self.agent), &scope, &is_seen)
            );
        }
        for_each(self.words, loops, update)
    }

    fn memory(&mut self, whole: &Expr, scope: &[Binder]) -> Result<Memory> {
        let model = self.model;
        let agent = self.agent;
        let written = |expr: &Expr| model.expr_text(Some(agent), scope, expr);
        let words = self.words;
        let is_open = matches!(whole, Expr::Lately(_, ticks) if self.varies(ticks));
        let place = matches!(whole, Expr::Ago(..)).then(|| self.names.fresh("back"));
        let mut now = |expr: &Expr| self.text(expr, scope, self.at_waits);
        let memory = |stem, ty, update, meaning| {
            Ok(Memory {
                stem,
                declared: format!(
                    "{} = {}",
                    words.domain(ty),
                    model.value_name(ty, model.bounds(ty).0)
                ),
                length: None,
                update,
                meaning,
            })
        };
        match whole {
            Expr::Prev(inner) => {
                let meaning = format!("{}, at the start of the last tick", written(inner));
                memory(
                    "previous",
                    Type::Bool,
                    format!("# := {};", now(inner)?),
                    meaning,
                )
            }
            Expr::Once(inner) => {
                let meaning = format!("{}, at the start of some earlier tick", written(inner));
                memory(
                    "earlier",
                    Type::Bool,
                    format!("if {} {{ # := true; }}", now(inner)?),
                    meaning,
                )
            }
            Expr::Lately(inner, ticks) => {
                let more = if is_open {
                    let fewer = (**ticks).clone().arith(Arith::Sub, Expr::Int(1));
                    written(&fewer.arith(Arith::Max, Expr::Int(0)))
                } else {
                    (ticks.ticks(model) - 1).to_string()
                };
                let update = format!(
                    "if {} {{ # := {more}; }} else {{ # := max(# - 1, 0); }}",
                    now(inner)?
                );
                let meaning = format!("for how many more ticks {} is sure to hold", written(whole));
                Ok(Memory {
                    stem: "lately",
                    declared: format!("0..{more} = 0"),
                    length: None,
                    update,
                    meaning,
                })
            }
            Expr::Ago(inner, ticks) => {
                let length = written(&(**ticks).clone().arith(Arith::Max, Expr::Int(1)));
                let back = place.unwrap_or_default();
                let shifted = format!(
                    "if {back} == 1 then ({}) else old(#[max({back} - 1, 1)])",
                    now(inner)?
                );
                Ok(Memory {
                    stem: "previous",
                    declared: "bool = false".to_owned(),
                    update: format!("for {back} in 1..{length} {{ #[{back}] := {shifted}; }}"),
                    length: Some(length),
                    meaning: format!("{}, so many ticks ago", written(inner)),
                })
            }
            Expr::Since(held, start) => {
                let update = format!("# := ({}) or (# and ({}));", now(start)?, now(held)?);
                memory(
                    "since",
                    Type::Bool,
                    update,
                    format!("{}, at the start of the last tick", written(whole)),
                )
            }
            Expr::Times(inner) => {
                let most = limits::HORIZON as Value;
                let update = format!("if {} {{ # := min(# + 1, {most}); }}", now(inner)?);
                memory(
                    "times",
                    Type::Int(0, most),
                    update,
                    format!("{}, at the start of the last tick", written(whole)),
                )
            }
            Expr::Last { value, when, .. } => {
                let update = format!("if {} {{ # := {}; }}", now(when)?, now(value)?);
                let meaning = format!(
                    "{}, at the last earlier tick with {}",
                    written(value),
                    written(when)
                );
                memory(
                    "latest",
                    Ranges::of_scope(model, scope).type_of(value),
                    update,
                    meaning,
                )
            }
            _ => Err(Error::internal(
                "an operator of the past has no variable to stand for it",
            )),
        }
    }
}

/// A variable with an element for each value of `loops`, and a comment.
fn declaration(
    words: &RangeWords,
    name: &str,
    loops: &[Binder],
    declared: &str,
    meaning: &str,
) -> String {
    let dimensions = loops
        .iter()
        .map(|binder| format!("[{}]", words.ranging(binder)))
        .join("");
    format!("var {name}{dimensions}{declared};    // {meaning}")
}

/// A chain of `else if`, cut into pieces if it is too long for the parser to follow.
fn shallow(chain: &Expr) -> Expr {
    let (cases, otherwise) = chain.cases();
    let whole = |piece: &[(&Expr, &Expr)]| {
        let piece = piece
            .iter()
            .map(|&(condition, value)| (condition.clone(), value.clone()));
        Expr::first_of(piece.collect(), otherwise.clone())
    };
    let mut pieces = cases.chunks(limits::NESTING / 4);
    let last = whole(pieces.next_back().unwrap_or_default());
    let applies =
        |piece: &[(&Expr, &Expr)]| Expr::any(piece.iter().map(|&(condition, _)| condition.clone()));
    Expr::first_of(
        pieces.map(|piece| (applies(piece), whole(piece))).collect(),
        last,
    )
}

/// `[j][k]`.
fn subscripts(loops: &[Binder]) -> String {
    loops
        .iter()
        .map(|binder| format!("[{}]", binder.name))
        .collect()
}

/// `body` inside a `for` for each of `loops`.
fn for_each(words: &RangeWords, loops: &[Binder], body: String) -> String {
    loops.iter().rfold(body, |body, binder| {
        format!("for {} {{ {body} }}", words.ranging(binder))
    })
}

/// The first variable with a name of its own that `expr` reads.
fn first_read(model: &Model, expr: &Expr) -> Option<VarId> {
    let Expr::Read(place) = expr else {
        return expr
            .parts()
            .into_iter()
            .find_map(|part| first_read(model, part));
    };
    match model.derived.get(&place.var) {
        Some(derived) => first_read(model, &derived.value),
        None => Some(place.var),
    }
}
