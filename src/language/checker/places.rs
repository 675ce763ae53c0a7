//! Resolves paths such as `p[j].vote` to elements of variables, and `p[j]` to an agent.

use super::scope::{Checker, Context, Meaning, Typed, Whom};
use crate::base::error::Result;
use crate::language::model::{AgentId, Binder, Expr, Place, Role, Type, VarId};
use crate::language::syntax::ast::{self, ExprKind};

/// A variable with the indices written for it. `None` is the own index left unsaid.
pub struct Path<'t> {
    pub var: VarId,
    pub indices: Vec<Option<&'t ast::Expr>>,
}

impl Checker<'_> {
    /// The own index of the family whose names are in force.
    pub fn me(&self) -> Option<Expr> {
        self.model[self.agent?].me.as_ref().map(Binder::expr)
    }

    /// The agent or family that `tree` names, with the index written for it.
    fn agent_named<'t>(&self, tree: &'t ast::Expr) -> Option<(AgentId, Option<&'t ast::Expr>)> {
        match &tree.kind {
            ExprKind::Name(name) if self.local(name).is_none() => match self.meaning(name)? {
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

    /// The agent, the member or the whole family that `tree` names.
    pub fn whom(&mut self, tree: &ast::Expr) -> Result<Whom> {
        if let Some((agent, index)) = self.agent_named(tree) {
            let index = index.map(|index| self.expect(index, Type::Member(agent))).transpose()?;
            return Ok(Whom { agent, index });
        }
        match self.expr(tree, None)? {
            Typed { expr, ty: Type::Member(agent) } => Ok(Whom { agent, index: Some(expr) }),
            _ => Err(tree
                .span
                .error("expected an agent")
                .help("name one, as in `c` or `p[2]`, or use a family's index")),
        }
    }

    /// The variable that `tree` names. Its indices are not yet checked.
    pub fn path<'t>(&self, tree: &'t ast::Expr) -> Result<Path<'t>> {
        let not_a_variable = || tree.span.error(format!("`{}` is not a variable", tree.span.text()));
        match &tree.kind {
            ExprKind::Name(name) if self.local(name).is_none() => match self.meaning(name) {
                Some(&Meaning::Var(var)) => {
                    let is_own = self.model[var].owner.is_some() && self.me().is_some();
                    Ok(Path { var, indices: if is_own { vec![None] } else { Vec::new() } })
                }
                Some(Meaning::Agent(_)) => {
                    Err(not_a_variable().help("name one of the agent's variables after a dot"))
                }
                Some(_) => Err(not_a_variable()),
                None => Err(self.unknown(name, &tree.span)),
            },
            ExprKind::Index(base, index) => {
                let mut path = self.path(base)?;
                if path.indices.len() == self.model[path.var].dims.len() {
                    return Err(index.span.error(format!("`{}` has no further index", base.span.text())));
                }
                path.indices.push(Some(index));
                Ok(path)
            }
            ExprKind::Field(base, field) => {
                let (agent, index) = self.agent_named(base).ok_or_else(|| {
                    let error = base.span.error(format!("`{}` is not an agent", base.span.text()));
                    error.suggest(&base.span.text(), self.model.agents.iter().map(|agent| &agent.name))
                })?;
                let own = &self.names.own[agent.0];
                let name = &self.model[agent].name;
                if index.is_none() && self.model[agent].me.is_some() {
                    let error = base.span.error(format!("`{name}` is a family"));
                    return Err(error.help(format!("say which member: `{name}[j].{}`", field.text)));
                }
                let Some(&Meaning::Var(var)) = own.get(&field.text) else {
                    let error = field.span.error(format!("`{name}` has no variable `{}`", field.text));
                    let vars = own.iter().filter(|(_, meaning)| matches!(meaning, Meaning::Var(_)));
                    return Err(error.suggest(&field.text, vars.map(|(name, _)| name)));
                };
                Ok(Path { var, indices: index.into_iter().map(Some).collect() })
            }
            _ => Err(not_a_variable()),
        }
    }

    /// A place that may lack its last indices.
    pub fn partial_place(&mut self, tree: &ast::Expr) -> Result<Place> {
        let Path { var, indices } = self.path(tree)?;
        if self.context == Context::Constant && self.model[var].role != Role::Table {
            return Err(tree.span.error("a constant cannot depend on a variable").help("make it a `param`"));
        } else if matches!(self.context, Context::Initial(being_set) if var >= being_set) {
            let error = tree.span.error(format!("`{}` has no value yet", self.model[var].name));
            return Err(
                error.help("an initial value reads only variables declared above; or use `initially`")
            );
        }
        let mut checked = Vec::new();
        for (index, &dim) in indices.into_iter().zip(&self.model[var].dims) {
            checked.extend(match index {
                Some(index) => Some(self.index(index, dim)?),
                None => self.me(),
            });
        }
        Ok(Place { var, indices: checked, span: tree.span.clone() })
    }

    /// An index into a dimension of type `dim`.
    pub fn index(&mut self, tree: &ast::Expr, dim: Type) -> Result<Expr> {
        let index = self.expect(tree, dim)?;
        self.suspect("index", &index);
        Ok(index)
    }

    /// One element of a variable.
    pub fn place(&mut self, tree: &ast::Expr) -> Result<Place> {
        let place = self.partial_place(tree)?;
        match self.model[place.var].dims.get(place.indices.len()) {
            None => Ok(place),
            Some(&dim) => {
                Err(tree.span.error(format!("`{}` needs an index", tree.span.text())).help(format!(
                    "add `[...]` with {}, or quantify with `exists`, `forall` or `count`",
                    self.model.type_name(dim)
                )))
            }
        }
    }

    /// The value of one element of a variable.
    pub fn read(&mut self, tree: &ast::Expr) -> Result<Typed> {
        let place = self.place(tree)?;
        Ok(Typed { ty: self.model[place.var].ty, expr: Expr::Read(place) })
    }
}
