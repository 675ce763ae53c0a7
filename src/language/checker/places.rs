//! Resolves paths such as `p[j].vote` or `log[k].term` to parts of variables, and `p[j]` to an agent.

use super::compound::{no_such_field, not_single};
use super::scope::{Checker, Context, Meaning, Typed, Whom};
use super::shapes::Shape;
use super::values::Stored;
use crate::base::error::Result;
use crate::language::model::{AgentId, Binder, Expr, Place, Role, Type, VarId};
use crate::language::syntax::ast::{self, ExprKind, Name};

/// A part of a variable, with the indices written for it. `None` is the own index left unsaid.
pub struct Path<'t> {
    pub shape: Shape,
    /// One for each leaf of the shape.
    pub vars: Vec<VarId>,
    pub indices: Vec<Option<&'t ast::Expr>>,
}

impl Checker<'_> {
    /// The own index of the family whose names are in force.
    pub fn me(&self) -> Option<Expr> {
        self.model[self.agent?].me.as_ref().map(Binder::expr)
    }

    /// The agent or family that `tree` names, with the index written for it.
    pub fn agent_named<'t>(&self, tree: &'t ast::Expr) -> Option<(AgentId, Option<&'t ast::Expr>)> {
        match &tree.kind {
            ExprKind::Name(name) if !self.is_local(name) => match self.meaning(name)? {
                Meaning::Agent(agent) => Some((*agent, None)),
                _ => None,
            },
            ExprKind::Index(base, index) => match self.agent_named(base)? {
                (agent, None) if self.model[agent].me.is_some() => Some((agent, Some(index))),
                _ => None,
            },
            _ => None,
        }
    }

    /// An agent, a family, or one member.
    pub fn whom(&mut self, tree: &ast::Expr) -> Result<Whom> {
        if let Some((agent, index)) = self.agent_named(tree) {
            let index = index
                .map(|index| self.expect(index, Type::Member(agent)))
                .transpose()?;
            return Ok(Whom { agent, index });
        }
        match self.expr(tree, None)? {
            Typed {
                expr,
                ty: Type::Member(agent),
            } => Ok(Whom {
                agent,
                index: Some(expr),
            }),
            _ => {
                let error = tree.span.error("expected an agent");
                Err(error.help("name one, as in `c` or `p[2]`, or use a family's index"))
            }
        }
    }

    /// The part of a variable that `tree` names. Its indices are not checked yet.
    pub fn path<'t>(&self, tree: &'t ast::Expr) -> Result<Path<'t>> {
        let not_a_variable = || {
            tree.span
                .error(format!("`{}` is not a variable", tree.span.text()))
        };
        match &tree.kind {
            ExprKind::Name(name) if !self.is_local(name) => {
                let meaning = self
                    .meaning(name)
                    .ok_or_else(|| self.unknown(name, &tree.span))?;
                if matches!(meaning, Meaning::Agent(_)) {
                    return Err(
                        not_a_variable().help("name one of the agent's variables after a dot")
                    );
                }
                let (shape, vars) = meaning.storage(self.model).ok_or_else(not_a_variable)?;
                let is_own = self.model[vars[0]].owner.is_some() && self.me().is_some();
                Ok(Path {
                    shape,
                    vars,
                    indices: if is_own { vec![None] } else { Vec::new() },
                })
            }
            ExprKind::Index(base, index) => {
                let mut path = self.path(base)?;
                let Some((_, element)) = path.shape.indexed() else {
                    return Err(index
                        .span
                        .error(format!("`{}` has no further index", base.span.text())));
                };
                path.shape = element;
                path.indices.push(Some(index));
                Ok(path)
            }
            ExprKind::Field(base, field) => match self.agent_named(base) {
                Some((agent, index)) => self.owned_path(base, agent, index, field),
                None => self.field_path(base, field),
            },
            _ => Err(not_a_variable()),
        }
    }

    /// `agent[index].field`, where `base` is the part before the dot.
    fn owned_path<'t>(
        &self,
        base: &ast::Expr,
        agent: AgentId,
        index: Option<&'t ast::Expr>,
        field: &Name,
    ) -> Result<Path<'t>> {
        let own = &self.names.own[agent.0];
        let name = &self.model[agent].name;
        if index.is_none() && self.model[agent].me.is_some() {
            let error = base.span.error(format!("`{name}` is a family"));
            return Err(error.help(format!("say which member: `{name}[j].{}`", field.text)));
        }
        let Some((shape, vars)) = own
            .get(&field.text)
            .and_then(|meaning| meaning.storage(self.model))
        else {
            self.names.refuse_broken(&field.text)?;
            let error = field
                .span
                .error(format!("`{name}` has no variable `{}`", field.text));
            if matches!(own.get(&field.text), Some(Meaning::Def(_))) {
                return Err(error.help(
                    "an agent's `def` is its own; define one outside that takes the member",
                ));
            }
            let vars = own
                .iter()
                .filter(|(_, meaning)| meaning.storage(self.model).is_some());
            return Err(self.names.hinted(error, |error| {
                error.suggest(&field.text, vars.map(|(name, _)| name))
            }));
        };
        Ok(Path {
            shape,
            vars,
            indices: index.into_iter().map(Some).collect(),
        })
    }

    /// A field of a record.
    fn field_path<'t>(&self, base: &'t ast::Expr, field: &Name) -> Result<Path<'t>> {
        let text = base.span.text();
        let neither = || {
            base.span
                .error(format!("`{text}` is not an agent or a record"))
        };
        let record = match &base.kind {
            ExprKind::Name(name) if self.local(name).is_some() => {
                Err(self.as_owner(base, field, neither()))
            }
            ExprKind::Name(name) if self.meaning(name).is_none() => {
                Err(self.unknown(name, &base.span))
            }
            _ => self.path(base),
        }?;
        let fields = record.shape.fields(&record.vars);
        match (
            fields.iter().find(|(name, ..)| *name == field.text),
            &record.shape,
        ) {
            (Some(&(_, shape, vars)), _) => Ok(Path {
                shape: shape.clone(),
                vars: vars.to_vec(),
                indices: record.indices,
            }),
            (None, Shape::Record(_)) => Err(no_such_field(
                base,
                field,
                fields.iter().map(|(name, ..)| name),
            )),
            (None, Shape::Array(..)) => {
                Err(neither().help("it is an array, so give an index first"))
            }
            (None, Shape::Set(_)) => {
                Err(neither().help("it is a set: ask `x in s`, or its size `|s|`"))
            }
            (None, Shape::Single(_)) => Err(self.as_owner(base, field, neither())),
        }
    }

    /// Advice for one who writes a member's index where its name belongs, as in `j.vote`.
    fn as_owner(&self, base: &ast::Expr, field: &Name, error: crate::Error) -> crate::Error {
        let has_it = |agent: &AgentId| {
            self.model[*agent].me.is_some() && self.names.own[agent.0].contains_key(&field.text)
        };
        match self.model.agent_ids().find(has_it) {
            Some(family) => error.help(format!(
                "write `{}[{}].{}`",
                self.model[family].name,
                base.span.text(),
                field.text
            )),
            None => error,
        }
    }

    /// A part of a variable, of any shape.
    pub fn stored(&mut self, tree: &ast::Expr) -> Result<Stored> {
        let Path {
            shape,
            vars,
            indices: written,
        } = self.path(tree)?;
        let first = &self.model[vars[0]];
        if self.context == Context::Constant && first.role != Role::Table {
            return Err(tree
                .span
                .error("a constant cannot depend on a variable")
                .help("make it a `param`"));
        }
        if matches!(self.context, Context::Initial(being_set) if vars[0] >= being_set) {
            let error = tree
                .span
                .error(format!("`{}` has no value yet", first.name));
            return Err(error
                .help("an initial value reads only variables declared above; or use `initially`"));
        }
        let mut indices = Vec::new();
        for (index, &dim) in written.into_iter().zip(&first.dims) {
            indices.extend(match index {
                Some(index) => Some(self.index(index, dim)?),
                None => self.me(),
            });
        }
        Ok(Stored {
            shape,
            vars,
            indices,
            span: tree.span.clone(),
        })
    }

    /// An index into a dimension of type `dim`.
    pub fn index(&mut self, tree: &ast::Expr, dim: Type) -> Result<Expr> {
        let index = self.expect(tree, dim)?;
        self.suspect("index", &index);
        Ok(index)
    }

    /// One element of a variable.
    pub fn place(&mut self, tree: &ast::Expr) -> Result<Place> {
        let stored = self.stored(tree)?;
        match stored.shape {
            Shape::Single(_) => Ok(stored.place()),
            Shape::Array(dim, _) => {
                let error = tree
                    .span
                    .error(format!("`{}` needs an index", tree.span.text()));
                let index = self.model.type_name(dim);
                Err(error.help(format!(
                    "add `[...]` with {index}, or quantify with `exists`, `forall` or `count`"
                )))
            }
            Shape::Set(_) | Shape::Record(_) => Err(not_single(tree, stored.value().kind())),
        }
    }

    /// The value of one element of a variable.
    pub fn read(&mut self, tree: &ast::Expr) -> Result<Typed> {
        let place = self.place(tree)?;
        Ok(Typed {
            ty: self.model[place.var].ty,
            expr: Expr::Read(place),
        })
    }
}
