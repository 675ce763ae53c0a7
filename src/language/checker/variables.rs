//! Declares variables and inboxes, and gives them initial values.

use super::scope::{Checker, Context, Meaning, Names};
use super::shapes::{Leaf, Shape};
use super::values::Stored;
use crate::base::error::Result;
use crate::base::limits;
use crate::language::model::{
    AgentId, Binder, Broadcasts, Expr, Form, Inbox, Model, Role, Stmt, Type, Value, Var, VarId,
};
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
    let member = owner
        .and_then(|agent| model[agent].me.as_ref())
        .map(|me| me.ty);
    let dims = member.into_iter().chain(dims.iter().copied()).collect();
    let empty = model.bounds(ty).0;
    let span = name.span.clone();
    model.vars.push(Var {
        name: name.text.clone(),
        owner,
        dims,
        ty,
        role,
        empty,
        span,
        form: Form::default(),
    });
    VarId(model.vars.len() - 1)
}

/// Adds a variable for each leaf of `shape`.
pub fn add_vars(
    model: &mut Model,
    owner: Option<AgentId>,
    name: &Name,
    shape: &Shape,
    role: Role,
) -> Vec<VarId> {
    let add = |leaf: Leaf| {
        let var = add_var(model, owner, name, &leaf.dims, leaf.ty, role);
        model.vars[var.0].form = leaf.form;
        var
    };
    shape.leaves().into_iter().map(add).collect()
}

/// Adds a declared variable, and gives its name that meaning. Of a record, the result is the first field.
pub fn declare_var(
    model: &mut Model,
    names: &mut Names,
    owner: Option<AgentId>,
    decl: &VarDecl,
) -> Result<VarId> {
    let mut checker = Checker::new(model, names, Context::Constant);
    let dims = decl
        .dims
        .iter()
        .map(|(_, dim)| checker.nonempty_domain(dim))
        .collect::<Result<Vec<_>>>()?;
    let shape = checker.shape(&decl.domain)?.arrayed(&dims);
    let vars = add_vars(model, owner, &decl.name, &shape, Role::Plain);
    let first = vars[0];
    names.declare(owner, &decl.name, Meaning::Compound(shape, vars))?;
    Ok(first)
}

/// Adds the variables of an inbox: what it holds, and whether that has just arrived.
pub fn declare_inbox(
    model: &mut Model,
    names: &mut Names,
    receiver: AgentId,
    decl: &InboxDecl,
) -> Result<()> {
    let mut checker = Checker::new(model, names, Context::Constant);
    let dims = decl
        .dims
        .iter()
        .map(|dim| checker.nonempty_domain(dim))
        .collect::<Result<Vec<_>>>()?;
    let name = &decl.name;
    let sender = sender_of(&checker, decl, &dims)?;
    let sender_dims = usize::from(model[sender].me.is_some());
    let carried = decl
        .domain
        .as_ref()
        .map(|domain| checker.shape(domain))
        .transpose()?;
    if carried.is_none() && (dims.len() > sender_dims || decl.empty.is_some()) {
        return Err(name.span.error(format!(
            "give the type of what `{}` carries, as in `: bool`",
            name.text
        )));
    }
    let is_signal = carried.is_none();
    let carried = carried.unwrap_or(Shape::Single(Type::Bool));
    let empty = checker.empty_value(decl, &carried)?;
    let shape = carried.arrayed(&dims);
    let vars = add_vars(
        model,
        Some(receiver),
        name,
        &shape,
        Role::Inbox { kept: decl.kept },
    );
    let content = vars[0];
    model.vars[content.0].empty = empty.unwrap_or(model[content].empty);
    let arrived = add_var(
        model,
        Some(receiver),
        name,
        &dims[..sender_dims],
        Type::Bool,
        Role::Arrival,
    );
    let further = vars[1..].to_vec();
    names.declare(Some(receiver), name, Meaning::Compound(shape, vars))?;
    model.inboxes.push(Inbox {
        content,
        further,
        arrived,
        sender,
        receiver,
        is_signal,
        carries_view: false,
        delay: None,
        is_relayed: false,
    });
    Ok(())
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
    Err(decl
        .name
        .span
        .error(format!("who sends `{name}`?"))
        .help(advice))
}

/// Refuses a model whose variables take too many bits together.
pub fn check_state_size(model: &Model) -> Result<()> {
    let broadcasts = Broadcasts::of(model);
    let mut bits: usize = 0;
    let mut elements: usize = 0;
    for var in model.var_ids() {
        let values = model.size(model[var].ty);
        // A wide number is stored in binary.
        let width = if values as i64 > limits::TYPE_SIZE {
            Value::BITS as usize
        } else {
            values.saturating_sub(1).max(1)
        };
        bits = bits.saturating_add(broadcasts.held(model, var).saturating_mul(width));
        elements = elements.saturating_add(model.cell_count(var));
        let excess = match (bits > limits::STATE_BITS, elements > limits::STATE_ELEMENTS) {
            (true, _) => format!("takes more than {} bits", limits::STATE_BITS),
            (_, true) => format!("has more than {} elements", limits::STATE_ELEMENTS),
            _ => continue,
        };
        let message = format!("with `{}`, one state {excess}", model[var].name);
        let error = model[var].span.error(message);
        return Err(error.help("use smaller ranges or fewer agents"));
    }
    Ok(())
}

impl Checker<'_> {
    /// The value that `decl` gives an empty inbox, if it gives one.
    fn empty_value(&mut self, decl: &InboxDecl, carried: &Shape) -> Result<Option<Value>> {
        let Some(tree) = &decl.empty else {
            return Ok(None);
        };
        let Shape::Single(ty) = *carried else {
            let error = tree
                .span
                .error("an inbox for sets or records takes no empty value");
            return Err(error.help(
                "an empty one holds `{}`, or the first value of each field; ask `arrived(..)`",
            ));
        };
        let empty = self.constant(tree, ty)?;
        if !self.model.values(ty).contains(&empty) {
            return Err(decl.name.span.error(format!(
                "the value of an empty `{}` is outside its type",
                decl.name.text
            )));
        }
        Ok(Some(empty))
    }

    /// The statements that give a variable, whose first field is `var`, its initial value.
    pub fn initialiser(&mut self, var: VarId, decl: &VarDecl) -> Result<Vec<Stmt>> {
        let owner = self.model[var].owner;
        let me = owner.and_then(|agent| self.model[agent].me.clone());
        self.enter(owner, me.as_slice());
        self.context = Context::Initial(var);
        let storage = self
            .meaning(&decl.name.text)
            .and_then(|meaning| meaning.storage(self.model));
        let Some((shape, vars)) = storage else {
            return Ok(Vec::new());
        };
        let whole = Stored {
            shape,
            vars,
            indices: me.iter().map(Binder::expr).collect(),
            span: decl.name.span.clone(),
        };
        let fill = self.fill(&whole, decl, 0)?;
        Ok(me
            .into_iter()
            .fold(fill, |body, me| vec![Stmt::For(me, Expr::TRUE, body)]))
    }

    /// Fills `part`, which has its indices for the declared dimensions before `at`.
    fn fill(&mut self, part: &Stored, decl: &VarDecl, at: usize) -> Result<Vec<Stmt>> {
        let (Some((index, domain)), Shape::Array(dim, _)) = (decl.dims.get(at), &part.shape) else {
            let value = self.value(&decl.initial, Some(&part.shape))?;
            return self.written(part, &value, &decl.initial.span);
        };
        let unnamed = Name {
            text: format!("#{at}"),
            span: domain.span(),
        };
        self.bind(
            index.as_ref().unwrap_or(&unnamed),
            *dim,
            |checker, binder| {
                let element = part.element(binder.expr());
                let body = checker.nested(&domain.span(), |checker| {
                    checker.fill(&element, decl, at + 1)
                })?;
                Ok(vec![Stmt::For(binder.clone(), Expr::TRUE, body)])
            },
        )
    }
}
