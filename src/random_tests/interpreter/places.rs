//! The parts of variables that an expression names, and reading and writing them.

use smallvec::{SmallVec, smallvec};

use super::eval::Eval;
use super::model::{Meaning, Origin};
use super::scope::{Agent, Scope};
use super::state::Place;
use super::value::{Path, Type, Value};
use crate::language::syntax::ast::{Expr, ExprKind, VarDecl};

/// A place with its type. An index may have left its range, so that the place does not exist.
#[derive(Clone)]
pub struct Part<'a> {
    pub place: Place<'a>,
    pub ty: Type<'a>,
    pub exists: bool,
}

/// One part, or many where an index is `*` or `others`.
pub type Parts<'a> = SmallVec<[Part<'a>; 1]>;

impl<'a> Part<'a> {
    /// The element or the field that `step` leads to.
    pub fn step(&self, step: &Value<'a>) -> Part<'a> {
        let own_step = self.ty.steps().iter().find(|&own| own == step).cloned();
        let exists = self.exists && own_step.is_some();
        let mut place = self.place.clone();
        place.path.push(own_step.unwrap_or_else(|| step.clone()));
        Part {
            place,
            ty: self.ty.part(step),
            exists,
        }
    }

    /// The part that belongs to one agent. All of a lone agent's variable does.
    pub fn of(self, agent: Agent) -> Part<'a> {
        match agent.member() {
            Some(member) => self.step(&member),
            None => self,
        }
    }
}

impl<'a> Eval<'a, '_> {
    pub fn whole(&mut self, variable: usize) -> Part<'a> {
        let ty = self.type_of_variable(variable).clone();
        Part {
            place: Place {
                variable,
                path: Path::new(),
            },
            ty,
            exists: true,
        }
    }

    /// A variable, as it is named in `scope`.
    pub fn named_part(&mut self, variable: usize, scope: &Scope<'a>) -> Part<'a> {
        let whole = self.whole(variable);
        match self.model.variables[variable].owner {
            Some(_) => whole.of(scope
                .home
                .expect("an own variable is named inside its agent")),
            None => whole,
        }
    }

    /// What `expr` names, unless it is no part of a variable. Then nothing has been evaluated.
    pub fn parts(&mut self, expr: &'a Expr, scope: &Scope<'a>) -> Option<Parts<'a>> {
        if let Some((body, inside)) = self.written_out(expr, scope) {
            return self.parts(body, &inside);
        }
        match &expr.kind {
            ExprKind::Name(name) => match self.meaning(name, scope)? {
                Meaning::Variable(variable) => Some(smallvec![self.named_part(variable, scope)]),
                _ => None,
            },
            ExprKind::Index(base, index) => {
                let bases = self.parts(base, scope)?;
                Some(self.indexed(&bases, index, scope))
            }
            ExprKind::Field(base, field) => {
                let (owner, index) = match &base.kind {
                    ExprKind::Index(family, index) => {
                        (self.family_named(family, scope), Some(index))
                    }
                    _ => (self.family_named(base, scope), None),
                };
                let Some(owner) = owner else {
                    let records = self.parts(base, scope)?;
                    return Some(
                        records
                            .iter()
                            .map(|record| record.step(&Value::Symbol(&field.text)))
                            .collect(),
                    );
                };
                let variable = self
                    .model
                    .own_variable(owner, &field.text)
                    .expect("the agent has it");
                let whole = smallvec![self.whole(variable)];
                Some(match index {
                    Some(index) => self.indexed(&whole, index, scope),
                    None => whole,
                })
            }
            _ => None,
        }
    }

    fn indexed(&mut self, bases: &Parts<'a>, index: &'a Expr, scope: &Scope<'a>) -> Parts<'a> {
        if !matches!(index.kind, ExprKind::Every | ExprKind::Others) {
            let index = self.value(index, scope);
            return bases.iter().map(|base| base.step(&index)).collect();
        }
        let left_out = scope
            .home
            .and_then(Agent::member)
            .filter(|_| matches!(index.kind, ExprKind::Others));
        let mut parts = Parts::new();
        for base in bases {
            let steps = base.ty.steps();
            parts.extend(
                steps
                    .iter()
                    .filter(|&step| Some(step) != left_out.as_ref())
                    .map(|step| base.step(step)),
            );
        }
        parts
    }

    /// The one part that `expr` names.
    pub fn part(&mut self, expr: &'a Expr, scope: &Scope<'a>) -> Part<'a> {
        self.parts(expr, scope)
            .and_then(|mut parts| parts.pop())
            .expect("this is a part of a variable")
    }

    /// Which message of the inbox that holds `message` has just arrived.
    pub fn arrival(&mut self, message: &Part<'a>) -> Part<'a> {
        let arrivals = self.whole(message.place.variable + 1);
        message
            .place
            .path
            .iter()
            .fold(arrivals, |part, step| part.step(step))
    }

    /// An element that does not exist reads as the first value of its type.
    pub fn read(&mut self, part: &Part<'a>) -> Value<'a> {
        if !part.exists {
            self.stray();
            return part.ty.first();
        }
        let model = self.model;
        let variable = &model.variables[part.place.variable];
        let Origin::Const(table) = variable.origin else {
            return self.state().get(&part.place);
        };
        let ty = self.type_of_variable(part.place.variable);
        let whole = variable
            .constant
            .get_or_init(|| self.initial_value(table, ty, 0, &Scope::default()));
        whole.at(&part.place.path)
    }

    /// The part of an initial value that has its indices before the dimension `dim` in `scope`.
    pub fn initial_value(
        &mut self,
        var: &'a VarDecl,
        ty: &Type<'a>,
        dim: usize,
        scope: &Scope<'a>,
    ) -> Value<'a> {
        let is_listed = matches!(var.initial.kind, ExprKind::List(_));
        let Some((name, _)) = var.dims.get(dim).filter(|_| !is_listed) else {
            let value = self.value_for(&var.initial, scope, Some(ty));
            return self.fit(ty, &value);
        };
        let mut elements = Vec::new();
        for index in ty.steps().iter() {
            let inside = name
                .as_ref()
                .map_or(scope.clone(), |name| scope.with(&name.text, index.clone()));
            elements.push((
                index.clone(),
                self.initial_value(var, &ty.part(index), dim + 1, &inside),
            ));
        }
        Value::table(elements)
    }

    /// `value` as one of type `ty`.
    pub fn fit(&mut self, ty: &Type<'a>, value: &Value<'a>) -> Value<'a> {
        let (nearest, fits) = ty.fitted(value);
        if !fits {
            self.violate();
        }
        nearest
    }

    /// Writes every single value in a part.
    pub fn write(&mut self, part: &Part<'a>, value: &Value<'a>) {
        if !part.exists {
            return self.stray();
        }
        let value = self.fit(&part.ty, value);
        if let Type::Single(_) = part.ty {
            self.tick().state.put(&part.place, value.clone());
            self.tick().written.insert(part.place.clone(), value);
            return;
        }
        for step in part.ty.steps().iter() {
            self.write(&part.step(step), &value.at(std::slice::from_ref(step)));
        }
    }
}
