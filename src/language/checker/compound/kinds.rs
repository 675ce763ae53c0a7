//! Tells from its form alone whether an expression is a set, a record or an array, before it is checked.
//!
//! Only one operand of each operator is looked at. If the others disagree with it, checking says so.

use crate::base::limits;
use crate::language::checker::scope::{Checker, Meaning};
use crate::language::checker::shapes::Shape;
use crate::language::checker::values::Value;
use crate::language::model::AgentId;
use crate::language::syntax::ast::{Def, Expr, ExprKind};

/// As much of a shape as its form tells.
enum Kind {
    Single,
    Set,
    /// An agent, or a family if it has no index yet.
    Agent(AgentId, bool),
    Stored(Shape),
    Record(Vec<(String, Kind)>),
}

impl Kind {
    fn is_compound(&self) -> bool {
        match self {
            Kind::Single | Kind::Stored(Shape::Single(_)) => false,
            Kind::Agent(_, is_family) => *is_family,
            Kind::Set | Kind::Stored(_) | Kind::Record(_) => true,
        }
    }

    fn of_value(value: &Value) -> Kind {
        match value {
            Value::Single(_) | Value::Any => Kind::Single,
            Value::Set(_) => Kind::Set,
            Value::Array(array) => Kind::Stored(array.shape.clone()),
            Value::Record(fields) => Kind::Record(
                fields.iter().map(|(name, field)| (name.clone(), Kind::of_value(field))).collect(),
            ),
        }
    }
}

/// Follows one expression down, through the definitions that it names.
struct Survey<'c, 'a> {
    checker: &'c Checker<'a>,
    /// Steps left. A definition may be circular, which checking reports.
    steps: usize,
}

/// The definition that an expression stands in, and the agent whose names are in force there.
#[derive(Clone, Copy)]
struct Surroundings<'a> {
    def: Option<&'a Def>,
    agent: Option<AgentId>,
}

impl Checker<'_> {
    /// Whether `tree` is a set, a record or a whole array.
    pub fn is_compound(&self, tree: &Expr) -> bool {
        let mut survey = Survey { checker: self, steps: 2 * limits::NESTING };
        survey.kind(tree, Surroundings { def: None, agent: self.agent }).is_compound()
    }

    /// Whether `tree` is a field or an element of a definition or an argument, rather than of a variable.
    pub fn is_part_of_expression(&self, tree: &Expr) -> bool {
        let (ExprKind::Field(base, _) | ExprKind::Index(base, _)) = &tree.kind else { return false };
        match &base.kind {
            ExprKind::Name(name) if self.compound_local(name).is_some() => true,
            ExprKind::Name(name) => {
                self.local(name).is_none()
                    && matches!(self.meaning(name), Some(Meaning::Def(_)))
                    && self.is_compound(base)
            }
            ExprKind::Call(..) => true,
            _ => self.is_part_of_expression(base),
        }
    }
}

impl<'a> Survey<'_, 'a> {
    fn kind(&mut self, tree: &Expr, around: Surroundings<'a>) -> Kind {
        let Some(steps) = self.steps.checked_sub(1) else { return Kind::Single };
        self.steps = steps;
        match &tree.kind {
            ExprKind::Set(_) | ExprKind::SetWhere(..) | ExprKind::Union(..) => Kind::Set,
            ExprKind::Record(fields) => Kind::Record(
                fields.iter().map(|(name, field)| (name.text.clone(), self.kind(field, around))).collect(),
            ),
            ExprKind::Name(name) => self.named(name, around),
            ExprKind::Call(name, arguments) if name.text == "old" && arguments.len() == 1 => {
                self.kind(&arguments[0], around)
            }
            ExprKind::Call(name, _) => match self.meaning(&name.text, around) {
                Some(Meaning::Def(def)) => self.defined(def, around),
                _ => Kind::Single,
            },
            ExprKind::If(_, then, _) => self.kind(then, around),
            ExprKind::Arith(_, first, _) if self.kind(first, around).is_compound() => Kind::Set,
            ExprKind::Index(base, _) => match self.kind(base, around) {
                Kind::Agent(agent, true) => Kind::Agent(agent, false),
                Kind::Stored(shape) => {
                    shape.indexed().map_or(Kind::Single, |(_, element)| Kind::Stored(element))
                }
                _ => Kind::Single,
            },
            ExprKind::Field(base, field) => {
                let found = match self.kind(base, around) {
                    Kind::Agent(agent, _) => {
                        self.checker.names.own[agent.0].get(&field.text).and_then(|own| self.stored(own))
                    }
                    Kind::Stored(shape) => shape.field(&field.text).cloned().map(Kind::Stored),
                    Kind::Record(fields) => {
                        fields.into_iter().find(|(name, _)| *name == field.text).map(|(_, kind)| kind)
                    }
                    Kind::Single | Kind::Set => None,
                };
                found.unwrap_or(Kind::Single)
            }
            _ => Kind::Single,
        }
    }

    fn meaning(&self, name: &str, around: Surroundings) -> Option<&'a Meaning> {
        let names = self.checker.names;
        around.agent.and_then(|agent| names.own[agent.0].get(name)).or_else(|| names.global.get(name))
    }

    fn named(&mut self, name: &str, around: Surroundings<'a>) -> Kind {
        let checker = self.checker;
        match around.def {
            None if checker.local(name).is_some() => return Kind::Single,
            None => {
                if let Some(value) = checker.compound_local(name) {
                    return Kind::of_value(value);
                }
            }
            Some(def) => {
                if let Some((_, domain)) = def.params.iter().find(|(param, _)| param.text == name) {
                    let mut apart = Checker::new(checker.model, checker.names, checker.context);
                    let shape = checker.is_compound_type(domain).then(|| apart.shape(domain).ok());
                    return shape.flatten().map_or(Kind::Single, Kind::Stored);
                }
            }
        }
        match self.meaning(name, around) {
            Some(Meaning::Def(def)) => self.defined(def, around),
            Some(Meaning::Type(_) | Meaning::Group(_)) => Kind::Set,
            Some(Meaning::Agent(agent)) => Kind::Agent(*agent, checker.model[*agent].me.is_some()),
            other => other.and_then(|meaning| self.stored(meaning)).unwrap_or(Kind::Single),
        }
    }

    fn defined(&mut self, def: &'a Def, around: Surroundings) -> Kind {
        let home = around.agent.filter(|_| !self.checker.names.global.contains_key(&def.name.text));
        self.kind(&def.body, Surroundings { def: Some(def), agent: home })
    }

    fn stored(&self, meaning: &Meaning) -> Option<Kind> {
        meaning.storage(self.checker.model).map(|(shape, _)| Kind::Stored(shape))
    }
}
