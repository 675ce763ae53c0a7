//! What names mean at each point, and what may be written there.

use std::collections::HashSet;
use std::sync::Mutex;

use indexmap::IndexMap;

use crate::base::error::{Error, Result, Span};
use crate::base::limits;
use crate::language::model::{
    AgentId, Binder, Binding, Choice, EnumId, Expr, Model, ParamId, Slot, Test, Type, Value, Var, VarId,
};
use crate::language::syntax::ast::{self, Domain, Name};

/// Names that the language gives a meaning when a bracket follows.
pub const FUNCTIONS: &[&str] =
    &["count", "odd", "once", "prev", "old", "arrived", "min", "max", "left", "right", "X", "G", "F"];

#[derive(Clone, Debug)]
pub enum Meaning {
    Param(ParamId),
    Type(Type),
    Agent(AgentId),
    Var(VarId),
    /// Each enumeration that has a symbol of this name.
    Symbol(Vec<(EnumId, Value)>),
    Def(ast::Def),
    Group(Vec<ast::GroupPart>),
    Proc(ast::Proc),
}

/// The declared names: those of the file, and those of each agent.
#[derive(Debug, Default)]
pub struct Names {
    pub global: IndexMap<String, Meaning>,
    pub own: Vec<IndexMap<String, Meaning>>,
    /// The definitions and procedures that have been written out somewhere.
    used: Mutex<HashSet<String>>,
}

impl Names {
    pub fn is_used(&self, name: &str) -> bool {
        self.used.lock().is_ok_and(|used| used.contains(name))
    }

    pub fn declare(&mut self, owner: Option<AgentId>, name: &Name, meaning: Meaning) -> Result<()> {
        let text = &name.text;
        let clashes = match owner {
            Some(agent) => self.own[agent.0].contains_key(text),
            None => self.own.iter().any(|own| own.contains_key(text)),
        };
        if clashes || self.global.contains_key(text) {
            return Err(name.span.error(format!("`{text}` is already declared")).help("choose another name"));
        }
        let is_choice = text.strip_prefix("choice").is_some_and(|number| number.parse::<u32>().is_ok());
        let is_function = matches!(meaning, Meaning::Def(_)) && FUNCTIONS.contains(&text.as_str());
        if is_choice || is_function || text == "pc" {
            return Err(name.span.error(format!("`{text}` is built in")).help("choose another name"));
        }
        owner.map_or(&mut self.global, |agent| &mut self.own[agent.0]).insert(text.clone(), meaning);
        Ok(())
    }
}

/// Where an expression stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Context {
    /// Settled by the parameters alone.
    Constant,
    /// The initial value of this variable.
    Initial(VarId),
    Initially,
    Program,
    Environment,
    Test,
    Predicate,
    Goal,
    Spec,
}

impl Context {
    pub fn description(self) -> &'static str {
        match self {
            Context::Constant => "a constant",
            Context::Initial(_) | Context::Initially => "an initial condition",
            Context::Program => "a program outside a test",
            Context::Environment => "the environment",
            Context::Test => "a test",
            Context::Predicate => "a predicate",
            Context::Goal => "a goal",
            Context::Spec => "a specification",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Typed {
    pub expr: Expr,
    pub ty: Type,
}

impl Typed {
    pub fn bool(expr: Expr) -> Typed {
        Typed { expr, ty: Type::Bool }
    }
}

/// What checking adds to the model. Ids count on from the model's own.
#[derive(Default)]
pub struct Additions {
    pub choices: Vec<Choice>,
    pub records: Vec<Var>,
    pub tests: Vec<Test>,
}

pub struct Checker<'a> {
    pub model: &'a Model,
    pub names: &'a Names,
    pub context: Context,
    /// The agent whose own names are in force.
    pub agent: Option<AgentId>,
    /// The agent whose program this is. A definition outside the agent does not change it.
    pub actor: Option<AgentId>,
    /// Every index in force, by slot.
    pub binders: Vec<Binder>,
    /// The conditions on those indices that hold here.
    pub given: Vec<Expr>,
    /// The indices and arguments that can be named here.
    pub locals: Vec<(String, Typed)>,
    /// The definitions being written out, outermost first.
    pub unfolding: Vec<String>,
    /// Inside `K`, where an agent may speak of what it does not observe.
    pub under_knowledge: bool,
    pub added: Additions,
    depth: usize,
    size: usize,
}

impl<'a> Checker<'a> {
    pub fn new(model: &'a Model, names: &'a Names, context: Context) -> Checker<'a> {
        Checker {
            model,
            names,
            context,
            agent: None,
            actor: None,
            binders: Vec::new(),
            given: Vec::new(),
            locals: Vec::new(),
            unfolding: Vec::new(),
            under_knowledge: false,
            added: Additions::default(),
            depth: 0,
            size: 0,
        }
    }

    /// Starts afresh inside an agent, or outside all, with these indices in force.
    pub fn enter(&mut self, agent: Option<AgentId>, scope: &[Binder]) {
        (self.agent, self.actor) = (agent, agent);
        self.binders = scope.to_vec();
        self.locals = scope.iter().map(|b| (b.name.clone(), Typed { expr: b.expr(), ty: b.ty })).collect();
    }

    pub fn meaning(&self, name: &str) -> Option<&'a Meaning> {
        let own = self.agent.and_then(|agent| self.names.own[agent.0].get(name));
        own.or_else(|| self.names.global.get(name))
    }

    pub fn local(&self, name: &str) -> Option<&Typed> {
        self.locals.iter().rev().find(|(local, _)| local == name).map(|(_, typed)| typed)
    }

    pub fn unknown(&self, name: &str, span: &Span) -> Error {
        let error = span.error(format!("unknown name `{name}`"));
        if let Some(owner) = self.model.agent_ids().find(|id| self.names.own[id.0].contains_key(name)) {
            let owner = &self.model[owner];
            let path = format!("{}{}.{name}", owner.name, if owner.me.is_some() { "[...]" } else { "" });
            return error.help(format!("it belongs to agent `{}`: write `{path}`", owner.name));
        } else if name.starts_with("K_") {
            return error.help("knowledge is written `K[agent](formula)`");
        }
        let own = self.agent.iter().flat_map(|agent| self.names.own[agent.0].keys());
        let declared = self.locals.iter().map(|(local, _)| local).chain(own).chain(self.names.global.keys());
        let built_in =
            FUNCTIONS.iter().chain(crate::language::syntax::KEYWORDS).copied().filter(|word| word.len() > 2);
        error.suggest(name, declared.map(String::as_str).chain(built_in))
    }

    /// Runs `inside` with a new index in force.
    pub fn bind<T>(
        &mut self,
        name: &Name,
        ty: Type,
        inside: impl FnOnce(&mut Self, &Binder) -> Result<T>,
    ) -> Result<T> {
        if self.local(&name.text).is_some() || self.meaning(&name.text).is_some() {
            let error = name.span.error(format!("`{}` is already in use here", name.text));
            return Err(error.help("give this index another name"));
        }
        let binder = Binder { slot: Slot(self.binders.len()), name: name.text.clone(), ty };
        self.locals.push((name.text.clone(), Typed { expr: binder.expr(), ty }));
        self.binders.push(binder.clone());
        let result = inside(self, &binder);
        self.binders.pop();
        self.locals.pop();
        result
    }

    /// Runs `inside` where `condition` is known to hold.
    pub fn assuming<T>(
        &mut self,
        condition: &Expr,
        inside: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let is_about_indices =
            |part: &&Expr| !part.contains(&|e| matches!(e, Expr::Read(_) | Expr::Test(_) | Expr::Choice(_)));
        let parts =
            if let Expr::And(parts) = condition { &parts[..] } else { std::slice::from_ref(condition) };
        let outer = self.given.len();
        self.given.extend(parts.iter().filter(is_about_indices).cloned());
        let result = inside(self);
        self.given.truncate(outer);
        result
    }

    /// An index that no source text names, `extra` slots past those in force.
    pub fn unnamed_binder(&self, ty: Type, extra: usize) -> Binder {
        Binder { slot: Slot(self.binders.len() + extra), name: "j".to_owned(), ty }
    }

    /// Runs `inside` where a definition or procedure was written: it sees its arguments, not its caller's names.
    pub fn unfold<T>(
        &mut self,
        name: &Name,
        arguments: Vec<(String, Typed)>,
        inside: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        if self.unfolding.contains(&name.text) {
            return Err(name.span.error(format!("`{}` is defined in terms of itself", name.text)));
        }
        let home = self.agent.filter(|_| !self.names.global.contains_key(&name.text));
        let me = home.and_then(|agent| self.model[agent].me.as_ref());
        let locals =
            me.map(|me| (me.name.clone(), Typed { expr: me.expr(), ty: me.ty })).into_iter().chain(arguments);
        let outer =
            (std::mem::replace(&mut self.agent, home), std::mem::replace(&mut self.locals, locals.collect()));
        self.names.used.lock().iter_mut().for_each(|used| _ = used.insert(name.text.clone()));
        self.unfolding.push(name.text.clone());
        let result = inside(self);
        self.unfolding.pop();
        (self.agent, self.locals) = outer;
        result
    }

    pub fn within<T>(&mut self, context: Context, inside: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = std::mem::replace(&mut self.context, context);
        let result = inside(self);
        self.context = outer;
        result
    }

    /// Runs `inside` one level deeper, within the limits on nesting and size.
    pub fn nested<T>(&mut self, span: &Span, inside: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.charge(1, 1, span)?;
        self.depth += 1;
        let result = inside(self);
        self.depth -= 1;
        result
    }

    /// Accounts for a piece of this size and depth being written out here.
    pub fn charge(&mut self, size: usize, depth: usize, span: &Span) -> Result<()> {
        self.size = self.size.saturating_add(size);
        let excess = if self.depth + depth > 2 * limits::NESTING {
            format!("nested more than {} levels deep", 2 * limits::NESTING)
        } else if self.size > limits::PROGRAM_SIZE {
            format!("larger than {} expressions and statements", limits::PROGRAM_SIZE)
        } else {
            return Ok(());
        };
        Err(span.error(format!("with its definitions and loops written out, the model is {excess}")))
    }

    /// The value of an expression that the parameters settle.
    pub fn constant(&mut self, tree: &ast::Expr, ty: Type) -> Result<Value> {
        let expr = self.within(Context::Constant, |checker| checker.expect(tree, ty))?;
        expr.fold(self.model, &Binding::default()).ok_or_else(|| {
            tree.span.error("this must be a constant").help("use only numbers, parameters and arithmetic")
        })
    }

    pub fn integer(&mut self, tree: &ast::Expr) -> Result<Value> {
        self.constant(tree, Type::Int(0, 0))
    }

    /// The type that a domain names. A range may be empty.
    pub fn domain(&mut self, domain: &Domain) -> Result<Type> {
        match domain {
            Domain::Named(name) => match self.meaning(&name.text) {
                Some(Meaning::Type(ty)) => Ok(*ty),
                Some(Meaning::Agent(id)) if self.model[*id].me.is_some() => Ok(Type::Member(*id)),
                Some(_) => Err(name
                    .span
                    .error(format!("`{}` is not a type or a family", name.text))
                    .help("write `bool`, a range such as `1..n`, a named type, or a family of agents")),
                None if matches!(name.text.as_str(), "int" | "nat" | "integer") => {
                    Err(name.span.error("integers are bounded").help("give the range, as in `0..7`"))
                }
                None => Err(self.unknown(&name.text, &name.span)),
            },
            Domain::Range(lo, hi) => sized(self.integer(lo)?, self.integer(hi)?, &domain.span()),
            Domain::Symbols(span, symbols) => {
                let same = |e: &crate::language::model::Enum| {
                    e.symbols.iter().eq(symbols.iter().map(|symbol| &symbol.text))
                };
                let found = self.model.enums.iter().position(same).map(|id| Type::Enum(EnumId(id)));
                found.ok_or_else(|| {
                    span.error("no such enumeration is declared").help("declare it with `type`")
                })
            }
        }
    }

    pub fn nonempty_domain(&mut self, domain: &Domain) -> Result<Type> {
        match self.domain(domain)? {
            Type::Int(lo, hi) if lo > hi => {
                Err(domain.span().error(format!("the range {lo}..{hi} is empty")))
            }
            ty => Ok(ty),
        }
    }
}

/// The integer type `lo..hi`, if it is within the limit on a type's size.
pub fn sized(lo: Value, hi: Value, span: &Span) -> Result<Type> {
    if i64::from(hi) - i64::from(lo) >= limits::TYPE_SIZE {
        return Err(span.error(format!("the range {lo}..{hi} has more than {} values", limits::TYPE_SIZE)));
    }
    Ok(Type::Int(lo, hi))
}
