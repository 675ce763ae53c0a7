//! What names mean at each point, and what may be written there.
//!
//! No name hides another, and the slot of each index in force is its position among them.

use std::collections::{BTreeMap, BTreeSet};

pub use super::names::{FUNCTIONS, Meaning, Names};
use super::values;
pub use super::values::Typed;
use crate::base::error::{Error, Errors, Result, Span};
use crate::base::limits;
use crate::language::model::{
    AgentId, Binder, Binding, Choice, Expr, Model, Shorthand, Slot, Test, Type, Value, Var, VarId,
};
use crate::language::syntax::KEYWORDS;
use crate::language::syntax::ast::{self, Name};

/// Where an expression stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Context {
    /// Settled by the parameters alone.
    Constant,
    /// The initial value of this variable.
    Initial(VarId),
    Initially,
    /// After `observes`.
    Observation,
    Program,
    Environment,
    /// In a step on receipt.
    Receipt,
    Pause,
    Announcement,
    Test,
    Predicate,
    /// The formula of `--given`.
    Premise,
    Goal,
    Spec,
}

impl Context {
    /// The place in words, for an error message.
    pub fn description(self) -> &'static str {
        match self {
            Context::Constant => "a constant",
            Context::Initial(_) | Context::Initially => "an initial condition",
            Context::Program => "a program outside a test",
            Context::Environment => "the environment",
            Context::Receipt => "a step on receipt",
            Context::Observation => "an observation",
            Context::Pause => "`pause`",
            Context::Announcement => "an announcement",
            Context::Test => "a test",
            Context::Predicate => "a predicate",
            Context::Premise => "`--given`",
            Context::Goal => "a goal",
            Context::Spec => "a specification",
        }
    }
}

/// What checking adds to the model. Ids count on from the model's own.
#[derive(Default)]
pub struct Additions {
    pub choices: Vec<Choice>,
    pub vars: Vec<Var>,
    pub tests: Vec<Test>,
    /// The variable that says whether an announcement has ended the run.
    pub ended: Option<VarId>,
    /// The environment, which is checked after the programs, makes an announcement.
    pub will_announce: bool,
    /// Some loop that waits has an end that is not a constant.
    pub has_waiting_limits: bool,
    pub suspects: Vec<Suspect>,
    /// The sets in the test or the predicate that is being checked.
    pub sets: Vec<Span>,
    /// Those in the statements and initial values of the model's own file.
    pub program_sets: rustc_hash::FxHashSet<std::ops::Range<usize>>,
    /// The named group of the outermost belief in that test.
    pub believes_in: Option<String>,
    pub warnings: Vec<Error>,
    /// The mistakes in statements that have been left out, so that the rest could be checked.
    pub errors: Errors,
    /// The agents and families that the environment can halt.
    pub halted: BTreeSet<AgentId>,
    /// The inboxes that the environment delivers to, by their arrival flags.
    pub relayed: BTreeSet<VarId>,
}

/// Who can assign to each variable. `None` is the environment.
pub type Writers = BTreeMap<VarId, BTreeSet<Option<AgentId>>>;

/// An agent, and for a family one member or else all of them.
#[derive(Clone)]
pub struct Whom {
    pub agent: AgentId,
    pub index: Option<Expr>,
}

/// An index or a definition's argument that stands inside knowledge and reads the state.
pub struct Suspect {
    /// Which of the two it is, in words.
    pub kind: &'static str,
    pub expr: Expr,
    /// The agents whose knowledge it stands in, outermost first.
    pub knowers: Vec<Whom>,
    pub scope: Vec<Binder>,
    /// What is known of the indices in `scope`.
    pub given: Expr,
}

/// The ways to write out a definition that calls itself, in the order in which they are tried.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Writing {
    InPlaceIfSmall,
    /// Each call has constant arguments, and is named once.
    Shared,
    InPlace,
}

/// The outermost call of a definition that calls itself, while it is written out.
pub struct Recursion {
    name: String,
    /// The position and the range of each parameter that is counted down.
    pub counted: Vec<(usize, Type)>,
    pub writing: Writing,
    pub is_given_up: bool,
    /// How many indices were in force at the call.
    pub outer_indices: usize,
    /// For each call that is under way, the arguments that are counted down.
    pub calls: Vec<Vec<Value>>,
    /// The calls written out so far, and how often they would be evaluated.
    pub written: usize,
    pub evaluations: usize,
    /// By their arguments, the calls that are constants or have a name.
    pub known: BTreeMap<Vec<Value>, values::Value>,
    /// Those names with their values, each after all that it uses.
    pub shared: Vec<(Binder, Expr)>,
}

impl Recursion {
    pub fn new(
        name: &Name,
        counted: &[(usize, Type)],
        writing: Writing,
        outer_indices: usize,
    ) -> Recursion {
        Recursion {
            name: name.text.clone(),
            counted: counted.to_vec(),
            writing,
            is_given_up: false,
            outer_indices,
            calls: Vec::new(),
            written: 0,
            evaluations: 0,
            known: BTreeMap::new(),
            shared: Vec::new(),
        }
    }
}

/// Checks expressions and statements in one place of a file.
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
    /// The sets, records and arrays that can be named here: arguments, and the content of a message.
    pub compound_locals: Vec<(String, values::Value)>,
    /// The definitions being written out, outermost first.
    pub unfolding: Vec<String>,
    /// Those of them that call themselves, once each.
    pub recursions: Vec<Recursion>,
    /// Inside `K`, where an agent may speak of what it does not observe.
    pub under_knowledge: bool,
    /// The agents whose knowledge this stands in, outermost first.
    pub knowers: Vec<Whom>,
    /// The definitions that the observation being checked has used.
    pub shorthands: Vec<Shorthand>,
    /// Empty until all programs have been checked once.
    pub writers: Writers,
    /// For each agent, its `pc` once halted. Empty until the programs have been laid out.
    pub halted_places: Vec<Value>,
    pub added: Additions,
    /// The combinations of values that the indices in force go through, apart from those over families.
    pub cases: f64,
    depth: usize,
    /// The expressions and statements written out so far.
    pub size: usize,
    /// Why the model is too large, once it is. Nothing more is checked then.
    excess: Option<Error>,
}

impl<'a> Checker<'a> {
    /// A checker outside all agents, with no index in force.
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
            compound_locals: Vec::new(),
            halted_places: Vec::new(),
            excess: None,
            unfolding: Vec::new(),
            recursions: Vec::new(),
            under_knowledge: false,
            knowers: Vec::new(),
            shorthands: Vec::new(),
            writers: Writers::new(),
            added: Additions::default(),
            cases: 1.0,
            depth: 0,
            size: 0,
        }
    }

    /// Starts afresh inside an agent, or outside all, with these indices in force.
    pub fn enter(&mut self, agent: Option<AgentId>, scope: &[Binder]) {
        self.agent = agent;
        self.actor = agent;
        self.binders = scope.to_vec();
        self.locals = scope
            .iter()
            .map(|b| {
                (
                    b.name.clone(),
                    Typed {
                        expr: b.expr(),
                        ty: b.ty,
                    },
                )
            })
            .collect();
    }

    /// What a declared name means here.
    pub fn meaning(&self, name: &str) -> Option<&'a Meaning> {
        let own = self
            .agent
            .and_then(|agent| self.names.own[agent.0].get(name));
        own.or_else(|| self.names.global.get(name))
    }

    /// The index or argument of this name, if one is in force.
    pub fn local(&self, name: &str) -> Option<&Typed> {
        self.locals
            .iter()
            .rev()
            .find(|(local, _)| local == name)
            .map(|(_, typed)| typed)
    }

    /// The set, record or array of this name, if it is an argument or the content of a message.
    pub fn compound_local(&self, name: &str) -> Option<&values::Value> {
        self.compound_locals
            .iter()
            .rev()
            .find(|(local, _)| local == name)
            .map(|(_, value)| value)
    }

    /// Whether `name` is an index, an argument or the content of a message here.
    pub fn is_local(&self, name: &str) -> bool {
        self.local(name).is_some() || self.compound_local(name).is_some()
    }

    /// A variable of the model, or one that has been added since.
    pub fn var(&self, var: VarId) -> &Var {
        self.model
            .vars
            .get(var.0)
            .unwrap_or_else(|| &self.added.vars[var.0 - self.model.vars.len()])
    }

    /// The error for a name that means nothing here, with the likeliest fix.
    pub fn unknown(&self, name: &str, span: &Span) -> Error {
        if let Err(earlier) = self.names.refuse_broken(name) {
            return earlier;
        }
        let error = span.error(format!("unknown name `{name}`"));
        if let Some(owner) = self
            .model
            .agent_ids()
            .find(|id| self.names.own[id.0].contains_key(name))
        {
            let owner = &self.model[owner];
            let path = format!(
                "{}{}.{name}",
                owner.name,
                if owner.me.is_some() { "[...]" } else { "" }
            );
            return error.help(format!(
                "it belongs to agent `{}`: write `{path}`",
                owner.name
            ));
        } else if name.starts_with("K_") {
            return error.help("knowledge is written `K[agent](formula)`");
        }
        let locals = self.locals.iter().map(|(local, _)| local);
        let own = self
            .agent
            .iter()
            .flat_map(|agent| self.names.own[agent.0].keys());
        let declared = locals
            .chain(own)
            .chain(self.names.global.keys())
            .map(String::as_str);
        // Of the keywords, only those that can stand for a value are likely to be meant.
        let values = [
            "true", "false", "time", "any", "all", "others", "exists", "forall", "wait", "break",
        ];
        let keywords = KEYWORDS.iter().filter(|word| values.contains(word));
        let built_in = FUNCTIONS
            .iter()
            .chain(keywords)
            .copied()
            .filter(|word| word.len() > 2);
        self.names.hinted(error, |error| {
            error.suggest_if_near(name, declared.chain(built_in))
        })
    }

    /// Runs `inside` with a new index in force.
    pub fn bind<T>(
        &mut self,
        name: &Name,
        ty: Type,
        inside: impl FnOnce(&mut Self, &Binder) -> Result<T>,
    ) -> Result<T> {
        self.refuse_taken(name)?;
        let binder = Binder {
            slot: Slot(self.binders.len()),
            name: name.text.clone(),
            ty,
        };
        self.locals.push((
            name.text.clone(),
            Typed {
                expr: binder.expr(),
                ty,
            },
        ));
        self.binders.push(binder.clone());
        let result = inside(self, &binder);
        self.binders.pop();
        self.locals.pop();
        result
    }

    fn refuse_taken(&self, name: &Name) -> Result<()> {
        if self.is_local(&name.text) || self.meaning(&name.text).is_some() {
            let error = name
                .span
                .error(format!("`{}` is already in use here", name.text));
            return Err(error.help("give this index another name"));
        }
        Ok(())
    }

    /// Runs `inside` with a new name for `value`.
    pub fn naming_value<T>(
        &mut self,
        name: &Name,
        value: values::Value,
        inside: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.refuse_taken(name)?;
        let singles = self.locals.len();
        let compounds = self.compound_locals.len();
        self.add_local(name.text.clone(), value);
        let result = inside(self);
        self.locals.truncate(singles);
        self.compound_locals.truncate(compounds);
        result
    }

    fn add_local(&mut self, name: String, value: values::Value) {
        match value {
            values::Value::Single(typed) => self.locals.push((name, typed)),
            compound => self.compound_locals.push((name, compound)),
        }
    }

    /// Runs `inside` where `condition` is known to hold.
    pub fn assuming<T>(
        &mut self,
        condition: &Expr,
        inside: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let outer = self.given.len();
        self.assume(condition);
        let result = inside(self);
        self.given.truncate(outer);
        result
    }

    /// Adds what `condition` says of the indices to what is given.
    pub fn assume(&mut self, condition: &Expr) {
        let reads_state = |part: &Expr| matches!(part, Expr::Read(at) if !self.model.tables.contains_key(&at.var));
        let is_about_indices =
            |part: &&Expr| !part.contains(&reads_state) && !part.has_test_or_choice();
        let parts = if let Expr::And(parts) = condition {
            &parts[..]
        } else {
            std::slice::from_ref(condition)
        };
        self.given
            .extend(parts.iter().filter(is_about_indices).cloned());
    }

    /// An index that no source text names, `extra` slots past those in force.
    pub fn unnamed_binder(&self, ty: Type, extra: usize) -> Binder {
        Binder {
            slot: Slot(self.binders.len() + extra),
            name: "j".to_owned(),
            ty,
        }
    }

    /// Runs `inside` where a definition or procedure was written: it sees its arguments, not its caller's names.
    pub fn unfold<T>(
        &mut self,
        name: &Name,
        arguments: Vec<(String, values::Value)>,
        inside: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        if self.unfolding.contains(&name.text) && !self.is_within(name) {
            let error = name
                .span
                .error(format!("`{}` is defined in terms of itself", name.text));
            return Err(
                error.help("only a `def` may call itself, and only directly, on a smaller number")
            );
        }
        let home = self
            .agent
            .filter(|_| !self.names.global.contains_key(&name.text));
        let me = home.and_then(|agent| self.model[agent].me.as_ref());
        let own_index = me.map(|me| (me.name.clone(), Typed::index(me)));
        let outer_agent = std::mem::replace(&mut self.agent, home);
        let outer_locals = std::mem::replace(&mut self.locals, own_index.into_iter().collect());
        let outer_compounds = std::mem::take(&mut self.compound_locals);
        for (name, value) in arguments {
            self.add_local(name, value);
        }
        self.names.note_use(&name.text);
        self.unfolding.push(name.text.clone());
        let result = inside(self);
        self.unfolding.pop();
        self.agent = outer_agent;
        self.locals = outer_locals;
        self.compound_locals = outer_compounds;
        result
    }

    /// Whether this stands directly in the body of `name`, which calls itself.
    pub fn is_within(&self, name: &Name) -> bool {
        let innermost = self.recursions.last().map(|recursion| &recursion.name);
        innermost == Some(&name.text) && self.unfolding.last() == innermost
    }

    /// Refuses `what` unless it stands in one of `contexts`.
    pub fn allow(&self, what: &str, contexts: &[Context], span: &Span) -> Result<()> {
        if contexts.contains(&self.context) {
            return Ok(());
        }
        let error = span.error(format!(
            "{what} cannot stand in {}",
            self.context.description()
        ));
        Err(match self.context {
            Context::Program if contexts.contains(&Context::Test) => {
                error.help("make it a test, with a label: `[name: formula]`")
            }
            Context::Test if contexts == [Context::Spec] => error.help(
                "a test speaks of the present and the past, which keeps the implementation unique",
            ),
            Context::Predicate => error.help("a predicate is written over what the agent observes"),
            _ => error,
        })
    }

    /// Adds a variable that the source does not declare.
    pub fn add_var(&mut self, var: Var) -> VarId {
        self.added.vars.push(var);
        VarId(self.model.vars.len() + self.added.vars.len() - 1)
    }

    /// `wanted`, with a number after it if it means something already.
    pub fn unused_name(&self, wanted: &str) -> String {
        let is_taken = |name: &String| {
            let mut scopes = self.names.own.iter().chain([&self.names.global]);
            scopes.any(|scope| scope.contains_key(name))
                || self.added.vars.iter().any(|var| var.name == *name)
        };
        let numbered = (2..).map(|number| format!("{wanted}{number}"));
        [wanted.to_owned()]
            .into_iter()
            .chain(numbered)
            .find(|name| !is_taken(name))
            .unwrap_or_default()
    }

    /// Runs `inside` in another context.
    pub fn within<T>(
        &mut self,
        context: Context,
        inside: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let outer = std::mem::replace(&mut self.context, context);
        let result = inside(self);
        self.context = outer;
        result
    }

    /// Runs `inside` one level deeper, within the limits on nesting and size.
    pub fn nested<T>(
        &mut self,
        span: &Span,
        inside: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.charge(1, 1, span)?;
        self.depth += 1;
        let result = inside(self);
        self.depth -= 1;
        result
    }

    /// Accounts for a piece of this size and depth being written out here.
    pub fn charge(&mut self, size: usize, depth: usize, span: &Span) -> Result<()> {
        if let Some(excess) = &self.excess {
            return Err(excess.clone());
        }
        self.size = self.size.saturating_add(size);
        let excess = if self.depth + depth > 2 * limits::NESTING {
            format!("nested more than {} levels deep", 2 * limits::NESTING)
        } else if self.size > limits::PROGRAM_SIZE {
            format!(
                "larger than {} expressions and statements",
                limits::PROGRAM_SIZE
            )
        } else {
            return Ok(());
        };
        let error = span.error(format!(
            "with its definitions and loops written out, the model is {excess}"
        ));
        Err(self.excess.insert(error).clone())
    }

    /// The value of an expression that the parameters settle.
    pub fn constant(&mut self, tree: &ast::Expr, ty: Type) -> Result<Value> {
        self.constant_under(tree, ty, &Binding::default())
    }

    /// The value of an expression that the parameters and `binding` settle.
    pub fn constant_under(
        &mut self,
        tree: &ast::Expr,
        ty: Type,
        binding: &Binding,
    ) -> Result<Value> {
        let expr = self.within(Context::Constant, |checker| checker.expect(tree, ty))?;
        expr.fold(self.model, binding).ok_or_else(|| {
            tree.span
                .error("this must be a constant")
                .help("use only numbers, parameters and arithmetic")
        })
    }

    /// The value of a number that the parameters settle.
    pub fn integer(&mut self, tree: &ast::Expr) -> Result<Value> {
        self.constant(tree, Type::Int(0, 0))
    }
}

/// The integer type `lo..hi`, if it has few enough values to be gone through.
pub fn sized(lo: Value, hi: Value, span: &Span) -> Result<Type> {
    range_of_at_most(limits::TYPE_SIZE, lo, hi, span)
}

/// The integer type `lo..hi`, if a variable may have it.
pub fn storable(lo: Value, hi: Value, span: &Span) -> Result<Type> {
    range_of_at_most(limits::VARIABLE_SIZE, lo, hi, span)
}

fn range_of_at_most(values: i64, lo: Value, hi: Value, span: &Span) -> Result<Type> {
    if i64::from(hi) - i64::from(lo) >= values {
        return Err(span.error(format!(
            "the range {lo}..{hi} has more than {values} values"
        )));
    }
    Ok(Type::Int(lo, hi))
}

/// The least type that holds two alike types.
pub fn hull(a: Type, b: Type) -> Type {
    match (a, b) {
        (Type::Int(a_lo, a_hi), Type::Int(b_lo, b_hi)) => Type::Int(a_lo.min(b_lo), a_hi.max(b_hi)),
        _ => a,
    }
}
