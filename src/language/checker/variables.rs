//! Declares variables and inboxes, gives them initial values, and settles who observes them.

use super::places::Path;
use super::scope::{Checker, Context, Meaning, Names};
use crate::base::error::Result;
use crate::base::limits;
use crate::language::model::{
    AgentId, Binder, Expr, Inbox, Model, Observation, Place, Role, Selector, Semantics, Stmt, Type, Var,
    VarId,
};
use crate::language::syntax::ast::{self, ExprKind, InboxDecl, Item, Name, VarDecl};

/// Adds a variable. `dims` leaves out the member, which comes first for a family.
pub fn add_var(
    model: &mut Model,
    owner: Option<AgentId>,
    name: &Name,
    dims: &[Type],
    ty: Type,
    role: Role,
) -> VarId {
    let member = owner.and_then(|agent| model[agent].me.as_ref()).map(|me| me.ty);
    let dims = member.into_iter().chain(dims.iter().copied()).collect();
    let (empty, span) = (model.bounds(ty).0, name.span.clone());
    model.vars.push(Var { name: name.text.clone(), owner, dims, ty, role, empty, span });
    VarId(model.vars.len() - 1)
}

pub fn declare_var(
    model: &mut Model,
    names: &mut Names,
    owner: Option<AgentId>,
    decl: &VarDecl,
) -> Result<VarId> {
    let mut checker = Checker::new(model, names, Context::Constant);
    let dims = decl.dims.iter().map(|(_, dim)| checker.nonempty_domain(dim)).collect::<Result<Vec<_>>>()?;
    let ty = checker.nonempty_domain(&decl.domain)?;
    let var = add_var(model, owner, &decl.name, &dims, ty, Role::Plain);
    names.declare(owner, &decl.name, Meaning::Var(var))?;
    Ok(var)
}

pub fn declare_inbox(
    model: &mut Model,
    names: &mut Names,
    receiver: AgentId,
    decl: &InboxDecl,
) -> Result<()> {
    let mut checker = Checker::new(model, names, Context::Constant);
    let dims = decl.dims.iter().map(|dim| checker.nonempty_domain(dim)).collect::<Result<Vec<_>>>()?;
    let name = &decl.name;
    let (sender, sender_dims) =
        match (decl.from.as_ref().map(|from| (from, checker.meaning(&from.text))), dims.first()) {
            (Some((_, Some(&Meaning::Agent(agent)))), _) if model[agent].me.is_none() => (agent, 0),
            (Some((from, None)), _) => return Err(checker.unknown(&from.text, &from.span)),
            (None, Some(&Type::Member(family))) => (family, 1),
            _ => {
                return Err(name.span.error(format!("who sends `{}`?", name.text)).help(format!(
                    "write `receives {0}: ... from agent` for a lone agent, or `receives {0}[family]: ...`",
                    name.text
                )));
            }
        };
    let ty = decl.domain.as_ref().map(|domain| checker.nonempty_domain(domain)).transpose()?;
    if ty.is_none() && (dims.len() > sender_dims || decl.empty.is_some()) {
        return Err(name
            .span
            .error(format!("give the type of what `{}` carries, as in `: bool`", name.text)));
    }
    let (is_signal, ty) = (ty.is_none(), ty.unwrap_or(Type::Bool));
    let empty = decl.empty.as_ref().map(|empty| checker.constant(empty, ty)).transpose()?;
    if empty.is_some_and(|empty| !model.values(ty).contains(&empty)) {
        return Err(name.span.error(format!("the value of an empty `{}` is outside its type", name.text)));
    }
    let content = add_var(model, Some(receiver), name, &dims, ty, Role::Inbox { kept: decl.kept });
    model.vars[content.0].empty = empty.unwrap_or(model[content].empty);
    let arrived = add_var(model, Some(receiver), name, &dims[..sender_dims], Type::Bool, Role::Arrival);
    model.inboxes.push(Inbox { content, arrived, sender, receiver, is_signal });
    names.declare(Some(receiver), name, Meaning::Var(content))
}

pub fn check_state_size(model: &Model) -> Result<()> {
    let mut bits: usize = 0;
    for var in model.var_ids() {
        let width = model.size(model[var].ty).saturating_sub(1).max(1);
        bits = bits.saturating_add(model.cell_count(var).saturating_mul(width));
        if bits > limits::STATE_BITS {
            let message =
                format!("with `{}`, one state takes more than {} bits", model[var].name, limits::STATE_BITS);
            return Err(model[var].span.error(message).help("use smaller ranges or fewer agents"));
        }
    }
    Ok(())
}

impl Checker<'_> {
    /// The statement that gives each element of a variable its initial value.
    pub fn initialiser(&mut self, var: VarId, decl: &VarDecl) -> Result<Stmt> {
        let owner = self.model[var].owner;
        let me = owner.and_then(|agent| self.model[agent].me.clone());
        self.enter(owner, me.as_slice());
        self.context = Context::Initial(var);
        let fill = self.fill(var, decl, 0)?;
        Ok(me.into_iter().fold(fill, |body, me| Stmt::For(me, Expr::TRUE, vec![body])))
    }

    fn fill(&mut self, var: VarId, decl: &VarDecl, at: usize) -> Result<Stmt> {
        let Some((index, dim)) = decl.dims.get(at) else {
            let indices = self.binders.iter().map(Binder::expr).collect();
            let place = Place { var, indices, span: decl.name.span.clone() };
            return Ok(Stmt::Assign(place, self.expect(&decl.initial, self.model[var].ty)?));
        };
        let unnamed = Name { text: format!("#{at}"), span: dim.span() };
        self.bind(
            index.as_ref().unwrap_or(&unnamed),
            self.model[var].dims[self.binders.len()],
            |checker, binder| {
                let body = checker.nested(&dim.span(), |checker| checker.fill(var, decl, at + 1))?;
                Ok(Stmt::For(binder.clone(), Expr::TRUE, vec![body]))
            },
        )
    }

    /// All that an agent observes: its own variables but the hidden ones, and what it lists.
    pub fn observations(&mut self, agent: AgentId, items: &[Item]) -> Result<Vec<Observation>> {
        let model = self.model;
        self.enter(Some(agent), model[agent].me.as_slice());
        let forgets = |var: &Var| var.role == Role::Choice && model.semantics == Semantics::Clock;
        let own = model.var_ids().filter(|&var| model[var].owner == Some(agent) && !forgets(&model[var]));
        let mut seen: Vec<Observation> =
            own.map(|var| self.widened(var, self.me().map(Selector::Only).into_iter().collect())).collect();
        for item in items {
            let (Item::Observes(.., condition) | Item::Hides(_, condition)) = item else { continue };
            let applies = condition.as_ref().map(|c| self.constant(c, Type::Bool)).transpose()? != Some(0);
            match item {
                Item::Observes(patterns, binder, _) if applies => {
                    for pattern in patterns {
                        seen.push(match binder {
                            Some(binder) => self.ranging(binder, |c, binder, filter| {
                                c.observation(pattern, Some((binder, &filter)))
                            })?,
                            None => self.observation(pattern, None)?,
                        });
                    }
                }
                Item::Hides(hidden, _) if applies => {
                    for name in hidden {
                        let is_it =
                            |var: VarId| model[var].owner == Some(agent) && model[var].name == name.text;
                        let hides =
                            |var: VarId| is_it(var) && !matches!(model[var].role, Role::Pc | Role::Choice);
                        if !model.var_ids().any(hides) {
                            return Err(name.span.error(format!(
                                "`{}` is not a variable or message of this agent",
                                name.text
                            )));
                        }
                        seen.retain(|observation| !hides(observation.var));
                    }
                }
                _ => {}
            }
        }
        Ok(seen)
    }

    /// An observation that takes in every index past those given.
    fn widened(&self, var: VarId, mut selectors: Vec<Selector>) -> Observation {
        selectors.resize(self.model[var].dims.len(), Selector::Every);
        Observation { var, selectors }
    }

    fn observation(
        &mut self,
        pattern: &ast::Expr,
        mut among: Option<(&Binder, &Expr)>,
    ) -> Result<Observation> {
        let Path { var, indices } = self.path(pattern)?;
        let (model, mut selectors) = (self.model, Vec::new());
        let members = self.agent.into_iter().flat_map(|agent| model.members(agent));
        for (index, &dim) in indices.into_iter().zip(&model[var].dims) {
            let Some(index) = index else {
                selectors.extend(self.me().map(Selector::Only));
                continue;
            };
            selectors.push(match index.kind {
                ExprKind::Every => Selector::Every,
                ExprKind::Name(ref name) if among.is_some_and(|(binder, _)| binder.name == *name) => {
                    let Some((binder, filter)) = among.take() else { continue };
                    let is_fixed = !filter.contains(&|part| matches!(part, Expr::Time | Expr::Over { .. }));
                    if binder.ty != dim || !is_fixed {
                        return Err(index
                            .span
                            .error(format!(
                                "`{name}` must range over this whole dimension, with a fixed condition"
                            ))
                            .help("put any bounds after `where`, as in `for j in p where j > i`"));
                    }
                    Selector::Among(binder.slot, filter.clone())
                }
                ExprKind::Others if self.agent.is_some_and(|agent| dim == Type::Member(agent)) => {
                    Selector::Others
                }
                ExprKind::Others => {
                    return Err(index.span.error("`others` is an index over the agent's own family"));
                }
                _ => {
                    let only = self.within(Context::Constant, |checker| checker.expect(index, dim))?;
                    for member in members.clone() {
                        if !only
                            .fold(model, &model.own_binding(member))
                            .is_some_and(|at| model.values(dim).contains(&at))
                        {
                            let message = format!(
                                "for {}, this is not a fixed index in range",
                                model.member_name(member)
                            );
                            return Err(index
                                .span
                                .error(message)
                                .help("use `left`, `right`, `min` or `max`"));
                        }
                    }
                    Selector::Only(only)
                }
            });
        }
        Ok(self.widened(var, selectors))
    }
}
