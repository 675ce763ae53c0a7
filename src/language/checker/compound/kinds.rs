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
enum ApparentShape {
    Single,
    Set,
    /// An agent, or a family if it has no index yet.
    Agent(AgentId, bool),
    Stored(Shape),
    Record(Vec<(String, ApparentShape)>),
    /// A call that a definition makes of itself, which tells nothing.
    Recursive,
}

impl ApparentShape {
    fn is_compound(&self) -> bool {
        match self {
            ApparentShape::Single | ApparentShape::Stored(Shape::Single(_)) => false,
            ApparentShape::Recursive => false,
            ApparentShape::Agent(_, is_family) => *is_family,
            ApparentShape::Set | ApparentShape::Stored(_) | ApparentShape::Record(_) => true,
        }
    }

    fn of_value(value: &Value) -> ApparentShape {
        match value {
            Value::Single(_) | Value::Any => ApparentShape::Single,
            Value::Set(_) => ApparentShape::Set,
            Value::Array(array) => ApparentShape::Stored(array.shape.clone()),
            Value::Record(fields) => ApparentShape::Record(
                fields
                    .iter()
                    .map(|(name, field)| (name.clone(), ApparentShape::of_value(field)))
                    .collect(),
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
struct DefinitionScope<'a> {
    def: Option<&'a Def>,
    agent: Option<AgentId>,
}

impl Checker<'_> {
    /// Whether `tree` is a set, a record or a whole array.
    pub fn is_compound(&self, tree: &Expr) -> bool {
        let mut survey = Survey {
            checker: self,
            steps: 2 * limits::NESTING,
        };
        survey
            .kind(
                tree,
                DefinitionScope {
                    def: None,
                    agent: self.agent,
                },
            )
            .is_compound()
    }

    /// Whether `tree` is a field or an element of a definition or an argument, rather than of a variable.
    pub fn is_part_of_expression(&self, tree: &Expr) -> bool {
        let (ExprKind::Field(base, _) | ExprKind::Index(base, _)) = &tree.kind else {
            return false;
        };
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
    fn kind(&mut self, tree: &Expr, around: DefinitionScope<'a>) -> ApparentShape {
        let Some(steps) = self.steps.checked_sub(1) else {
            return ApparentShape::Single;
        };
        self.steps = steps;
        match &tree.kind {
            ExprKind::Set(_) | ExprKind::SetWhere(..) | ExprKind::Union(..) => ApparentShape::Set,
            ExprKind::Record(fields) => ApparentShape::Record(
                fields
                    .iter()
                    .map(|(name, field)| (name.text.clone(), self.kind(field, around)))
                    .collect(),
            ),
            ExprKind::Name(name) => self.named(name, around),
            ExprKind::Call(name, arguments) if name.text == "old" && arguments.len() == 1 => {
                self.kind(&arguments[0], around)
            }
            ExprKind::Call(name, _) if around.def.is_some_and(|def| def.name.text == name.text) => {
                ApparentShape::Recursive
            }
            ExprKind::Call(name, _) => match self.meaning(&name.text, around) {
                Some(Meaning::Def(def)) => self.defined(def, around),
                _ => ApparentShape::Single,
            },
            ExprKind::If(_, then, otherwise) => self.first_kind(then, otherwise, around),
            ExprKind::Arith(_, first, second) => match self.first_kind(first, second, around) {
                ApparentShape::Recursive => ApparentShape::Recursive,
                kind if kind.is_compound() => ApparentShape::Set,
                _ => ApparentShape::Single,
            },
            ExprKind::Index(base, _) => match self.kind(base, around) {
                ApparentShape::Agent(agent, true) => ApparentShape::Agent(agent, false),
                ApparentShape::Stored(shape) => shape
                    .indexed()
                    .map_or(ApparentShape::Single, |(_, element)| {
                        ApparentShape::Stored(element)
                    }),
                _ => ApparentShape::Single,
            },
            ExprKind::Field(base, field) => {
                let found = match self.kind(base, around) {
                    ApparentShape::Agent(agent, _) => self.checker.names.own[agent.0]
                        .get(&field.text)
                        .and_then(|own| self.stored(own)),
                    ApparentShape::Stored(shape) => {
                        shape.field(&field.text).cloned().map(ApparentShape::Stored)
                    }
                    ApparentShape::Record(fields) => fields
                        .into_iter()
                        .find(|(name, _)| *name == field.text)
                        .map(|(_, kind)| kind),
                    ApparentShape::Single | ApparentShape::Set | ApparentShape::Recursive => None,
                };
                found.unwrap_or(ApparentShape::Single)
            }
            _ => ApparentShape::Single,
        }
    }

    /// The kind of `first`, or if that tells nothing, of `second`.
    fn first_kind(
        &mut self,
        first: &Expr,
        second: &Expr,
        around: DefinitionScope<'a>,
    ) -> ApparentShape {
        match self.kind(first, around) {
            ApparentShape::Recursive => self.kind(second, around),
            kind => kind,
        }
    }

    fn meaning(&self, name: &str, around: DefinitionScope) -> Option<&'a Meaning> {
        let names = self.checker.names;
        around
            .agent
            .and_then(|agent| names.own[agent.0].get(name))
            .or_else(|| names.global.get(name))
    }

    fn named(&mut self, name: &str, around: DefinitionScope<'a>) -> ApparentShape {
        let checker = self.checker;
        match around.def {
            None if checker.local(name).is_some() => return ApparentShape::Single,
            None => {
                if let Some(value) = checker.compound_local(name) {
                    return ApparentShape::of_value(value);
                }
            }
            Some(def) => {
                if let Some((_, domain)) = def.params.iter().find(|(param, _)| param.text == name) {
                    let mut apart = Checker::new(checker.model, checker.names, checker.context);
                    let shape = checker
                        .is_compound_type(domain)
                        .then(|| apart.shape(domain).ok());
                    return shape
                        .flatten()
                        .map_or(ApparentShape::Single, ApparentShape::Stored);
                }
            }
        }
        match self.meaning(name, around) {
            Some(Meaning::Def(def)) => self.defined(def, around),
            Some(Meaning::Type(_) | Meaning::Group(_)) => ApparentShape::Set,
            Some(Meaning::Agent(agent)) => {
                ApparentShape::Agent(*agent, checker.model[*agent].me.is_some())
            }
            other => other
                .and_then(|meaning| self.stored(meaning))
                .unwrap_or(ApparentShape::Single),
        }
    }

    fn defined(&mut self, def: &'a Def, around: DefinitionScope) -> ApparentShape {
        let home = around
            .agent
            .filter(|_| !self.checker.names.global.contains_key(&def.name.text));
        self.kind(
            &def.body,
            DefinitionScope {
                def: Some(def),
                agent: home,
            },
        )
    }

    fn stored(&self, meaning: &Meaning) -> Option<ApparentShape> {
        meaning
            .storage(self.checker.model)
            .map(|(shape, _)| ApparentShape::Stored(shape))
    }
}
