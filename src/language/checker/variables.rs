//! Declares variables and inboxes, and gives them initial values.

use super::scope::{Checker, Context, Meaning, Names};
use crate::base::error::Result;
use crate::base::limits;
use crate::language::model::{AgentId, Binder, Expr, Inbox, Model, Place, Role, Stmt, Type, Var, VarId};
use crate::language::syntax::ast::{InboxDecl, Name, VarDecl};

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
    let empty = model.bounds(ty).0;
    let span = name.span.clone();
    model.vars.push(Var { name: name.text.clone(), owner, dims, ty, role, empty, span });
    VarId(model.vars.len() - 1)
}

/// Adds a declared variable, and gives its name that meaning.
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

/// Adds the two variables of an inbox: what it holds, and whether that has just arrived.
pub fn declare_inbox(
    model: &mut Model,
    names: &mut Names,
    receiver: AgentId,
    decl: &InboxDecl,
) -> Result<()> {
    let mut checker = Checker::new(model, names, Context::Constant);
    let dims = decl.dims.iter().map(|dim| checker.nonempty_domain(dim)).collect::<Result<Vec<_>>>()?;
    let name = &decl.name;
    let sender = sender_of(&checker, decl, &dims)?;
    let sender_dims = usize::from(model[sender].me.is_some());
    let ty = decl.domain.as_ref().map(|domain| checker.nonempty_domain(domain)).transpose()?;
    if ty.is_none() && (dims.len() > sender_dims || decl.empty.is_some()) {
        return Err(name
            .span
            .error(format!("give the type of what `{}` carries, as in `: bool`", name.text)));
    }
    let is_signal = ty.is_none();
    let ty = ty.unwrap_or(Type::Bool);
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

/// The lone agent after `from`, or else the family that is the inbox's first dimension.
fn sender_of(checker: &Checker, decl: &InboxDecl, dims: &[Type]) -> Result<AgentId> {
    if let Some(from) = &decl.from {
        match checker.meaning(&from.text) {
            Some(&Meaning::Agent(agent)) if checker.model[agent].me.is_none() => return Ok(agent),
            None => return Err(checker.unknown(&from.text, &from.span)),
            Some(_) => {}
        }
    } else if let Some(&Type::Member(family)) = dims.first() {
        return Ok(family);
    }
    let name = &decl.name.text;
    let advice = format!(
        "write `receives {name}: ... from agent` for a lone agent, or `receives {name}[family]: ...`"
    );
    Err(decl.name.span.error(format!("who sends `{name}`?")).help(advice))
}

/// Refuses a model whose variables take too many bits together.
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
}
