//! The checked model: names resolved, types known, definitions and messages written out.
//!
//! Every value is an integer: booleans are 0 and 1, and an enumeration counts from 0.

mod announced;
mod binding;
mod broadcasts;
mod build;
mod constants;
mod expr;
mod flow;
mod horizon;
mod idle;
mod messages;
mod names;
mod normal;
mod observation;
pub mod observe;
mod observed;
mod open;
mod past;
mod print;
mod probe;
mod range;
mod safety;
mod schedule;
mod sight;
mod stmt;
mod symmetry;
mod time;
mod timed;
mod walk;
mod wording;

use std::collections::BTreeMap;
use std::fmt;
use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

pub use crate::language::syntax::ast::{Arith, Comparison, Quantifier};
pub use binding::{Binder, Binding, Slot};
pub use broadcasts::Broadcasts;
pub use expr::{Beyond, Expr, Future, Group, GroupKnows, GroupPart, Knowing, Knows, Place};
pub use flow::{Flow, FlowNode, NodeId, Transfer};
pub use horizon::Reading;
pub use messages::{Delay, Inbox};
pub use normal::NormalForm;
pub use observation::{Derived, Observation, Selector, Shorthand};
pub use past::{Latch, Past};
pub use print::opposite;
pub use range::{Interval, Ranges};
pub use sight::Presuming;
pub use stmt::Stmt;
pub use symmetry::{SingledOut, Symmetry};
pub use time::Time;
pub use timed::{Timed, instant};
pub use wording::{Definition, Dimension, Wording};

use crate::base::error::{Error, Result, Source, Span};
use crate::base::limits;
use crate::base::planted::Planted;

/// The value of anything.
pub type Value = i32;

/// Declares a type for positions in one of the model's tables.
macro_rules! id {
    ($($name:ident),*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(pub usize);
    )*};
}

id!(AgentId, VarId, EnumId, ParamId, TestId, ChoiceId, InboxId);

/// One element of a variable, counted in row-major order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Cell {
    pub var: VarId,
    pub offset: usize,
}

/// What an agent's view is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Semantics {
    /// Everything that the agent has observed so far, and when.
    #[default]
    PerfectRecall,
    /// The time and the present observation.
    Clock,
    /// The present observation alone.
    Observational,
    /// All that the agent has observed so far, with repeats left out, and not when.
    Asynchronous,
}

impl Semantics {
    /// Each semantics, with the name that the flag, a model and the JSON have for it.
    pub(crate) const NAMED: [(&str, Semantics); 4] = [
        ("perfect-recall", Semantics::PerfectRecall),
        ("clock", Semantics::Clock),
        ("observational", Semantics::Observational),
        ("asynchronous", Semantics::Asynchronous),
    ];

    pub(crate) fn name(self) -> &'static str {
        Semantics::NAMED[self as usize].0
    }

    /// Whether the time is no part of a view.
    pub(crate) fn is_clockless(self) -> bool {
        matches!(self, Semantics::Observational | Semantics::Asynchronous)
    }

    /// Whether a view holds earlier observations.
    pub(crate) fn recalls(self) -> bool {
        matches!(self, Semantics::PerfectRecall | Semantics::Asynchronous)
    }
}

impl fmt::Display for Semantics {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Semantics::PerfectRecall => "perfect recall",
            Semantics::Clock => "clock semantics",
            Semantics::Observational => "observational semantics",
            Semantics::Asynchronous => "asynchronous semantics",
        })
    }
}

/// The values that a variable, an index or an expression can have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Bool,
    Int(Value, Value),
    Enum(EnumId),
    /// The index of a member of this family.
    Member(AgentId),
}

/// One agent: a lone agent, with index 0, or one member of a family.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Member {
    pub agent: AgentId,
    pub index: Value,
}

/// A lone agent or a family.
#[derive(Debug)]
pub struct Agent {
    pub name: String,
    /// The family's own index, which is slot 0 in its program.
    pub me: Option<Binder>,
    pub indices: RangeInclusive<Value>,
    /// Its place in the program: 0 at the start, k at the k-th `wait`, and `Flow::ended` or `Flow::halted` after that.
    pub pc: VarId,
    pub flow: Flow,
    pub observes: Vec<Observation>,
    /// The condition of each `pause` that names it. Its flow begins each tick by asking them.
    pub pauses: Vec<Expr>,
    /// Its steps on receipt, as one member takes them. They run as a part of the environment.
    pub receipts: Vec<Stmt>,
}

impl Agent {
    pub fn may_pause(&self) -> bool {
        !self.pauses.is_empty()
    }
}

/// A variable, which may be an array.
#[derive(Debug)]
pub struct Var {
    pub name: String,
    pub owner: Option<AgentId>,
    /// For a variable of a family, the first dimension is the member.
    pub dims: Vec<Type>,
    pub ty: Type,
    pub role: Role,
    /// The value before initialisation, and after each tick for a fleeting variable.
    pub empty: Value,
    pub span: Span,
    pub form: Form,
}

/// What a variable is in the source, where that is more than an array. It changes only how it is written.
#[derive(Clone, Debug, Default)]
pub struct Form {
    /// It is a set of the values of its last dimension.
    pub is_set: bool,
    /// The fields that lead to it from the record that has its name, outermost first.
    pub fields: Vec<Field>,
}

/// One field on the way to a variable.
#[derive(Clone, Debug)]
pub struct Field {
    pub name: String,
    /// How many of the variable's dimensions come after it.
    pub dims: usize,
}

impl Var {
    /// Its name, with the fields that lead to it.
    pub fn title(&self) -> String {
        self.form
            .fields
            .iter()
            .fold(self.name.clone(), |title, field| {
                format!("{title}.{}", field.name)
            })
    }
}

/// What a variable is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Declared with `var`.
    Plain,
    Pc,
    /// The content of the last message from each sender.
    Inbox {
        kept: bool,
    },
    /// Whether a message reached this inbox in the last tick.
    Arrival,
    /// What an agent chose in the last tick, kept so that it can recall it.
    Choice,
    /// The range of a `for` that is under way, or a value on its way into a variable. At other times it is empty.
    Held,
    /// Declared with `const`. The setup fills it, and nothing changes it.
    Table,
    /// An expression that its owner observes. The setup and the environment end by computing it.
    Derived,
    /// Whether an announcement has ended the run. All observe it, and once it is true nobody moves.
    Ended,
    /// Messages that are delayed. Only the environment reads and writes it.
    InFlight,
    /// A part of the communication graph of an agent that sends its view. Only the environment writes it.
    Graph,
    /// It is always 0. Arithmetic that passes the limit on integers writes 1 to it, which is a violation.
    Overflow,
}

impl Role {
    /// Whether an agent's program may assign to it, and then reads what it wrote.
    pub fn is_assigned(self) -> bool {
        matches!(self, Role::Plain | Role::Held)
    }

    /// Whether a listing of states shows it. The others follow from those, or are always the same.
    pub fn is_shown(self) -> bool {
        !matches!(
            self,
            Role::Table | Role::Derived | Role::Ended | Role::Overflow
        )
    }

    /// Whether it goes back to its empty value in every tick that does not write it.
    pub fn is_fleeting(self) -> bool {
        matches!(
            self,
            Role::Inbox { kept: false } | Role::Arrival | Role::Choice
        )
    }
}

/// One `any`, `maybe` or `choose`. It is made anew at each tick for each value of `scope`.
#[derive(Debug)]
pub struct Choice {
    pub name: String,
    pub owner: Option<AgentId>,
    pub scope: Vec<Binder>,
    pub ty: Type,
    pub options: Vec<Value>,
    /// Where an agent's program notes the value, indexed by `scope`.
    pub record: Option<VarId>,
}

/// One making of a choice: during a tick, or before time 0.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Pick {
    pub tick: Option<Time>,
    pub choice: ChoiceId,
    pub indices: Vec<Value>,
}

/// A label and a formula in a program, which synthesis replaces by a predicate.
#[derive(Debug)]
pub struct Test {
    /// The name with its indices, such as `stop[i]`.
    pub label: String,
    pub name: String,
    pub agent: AgentId,
    /// The indices in force where the test stands; a family's own index is first.
    pub scope: Vec<Binder>,
    /// What the enclosing loops and branches say of those indices.
    pub given: Expr,
    /// The positions in `scope` that the label shows.
    pub shown: Vec<usize>,
    pub formula: Expr,
    /// It is `[label: ?]`, and stands for any function of the view. Its formula then means nothing.
    pub is_open: bool,
    /// A final predicate need agree with the test only where this holds. It is `true` without `--given`.
    pub premise: Expr,
    /// If the test asks what a member believes, the name of the group that it takes itself to be in.
    pub believes_in: Option<String>,
    pub span: Span,
    /// The parts of its text that are sets, which `formula` no longer shows.
    pub sets: Vec<Span>,
}

/// One evaluation of a test: by whom, for which indices and when.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Site {
    pub time: Time,
    pub test: TestId,
    /// A value for each binder in the test's scope.
    pub indices: Vec<Value>,
}

impl Site {
    /// The entries for one test, found without going through those of the others.
    pub fn of_test<T>(map: &BTreeMap<Site, T>, test: TestId) -> impl Iterator<Item = (&Site, &T)> {
        let last = map.last_key_value().map(|(site, _)| site.time);
        let at = move |time| {
            let first = |test| Site {
                time,
                test,
                indices: Vec::new(),
            };
            map.range(first(test)..first(TestId(test.0 + 1)))
        };
        last.into_iter().flat_map(Time::history).flat_map(at)
    }

    /// The same test, member and indices at another time.
    pub fn at(&self, time: Time) -> Site {
        Site {
            time,
            ..self.clone()
        }
    }
}

/// A parameter, with the value that it has in this instance.
#[derive(Debug)]
pub struct Param {
    pub name: String,
    pub value: Value,
    pub is_bool: bool,
    /// Whether `--agents` sets it.
    pub is_size: bool,
}

/// An enumeration. A value is the position of its symbol.
#[derive(Debug)]
pub struct Enum {
    pub symbols: Vec<String>,
}

/// A formula that is to hold at time 0 of every run.
#[derive(Clone, Debug)]
pub struct Spec {
    pub name: String,
    /// It has as its premises that the run is fair, and that no announcement ends it.
    pub formula: Expr,
    /// The same without any premise.
    pub written: Expr,
    pub span: Span,
}

/// A formula whose first time on each run `bounds` measures, counting from `from`.
#[derive(Clone, Debug)]
pub struct Goal {
    /// With its index, if it is one of the instances of a `goal .. for`.
    pub name: String,
    /// The name that all those instances share.
    pub declared: String,
    pub from: Time,
    pub formula: Expr,
    pub span: Span,
}

/// One file at one size and setting. Every id in it is a position in one of its own tables.
#[derive(Debug, Default)]
pub struct Model {
    /// The file, the bases that it extends and the libraries that it uses, in that order.
    pub sources: Vec<Arc<Source>>,
    pub semantics: Semantics,
    /// The last time. Without one, runs are followed until they rest.
    pub horizon: Option<Time>,
    /// Whether results are wanted for all time. The horizon is then only how far refinement goes at first.
    pub for_all_time: bool,
    /// The formula of `--given`, from which the tests have their premises.
    pub given: Option<String>,
    pub params: Vec<Param>,
    /// The family whose size is left open, in a proof for all sizes. No engine takes such a model.
    pub open_family: Option<AgentId>,
    pub enums: Vec<Enum>,
    pub agents: Vec<Agent>,
    pub vars: Vec<Var>,
    /// The elements of each variable with [`Role::Table`], in row-major order.
    pub tables: BTreeMap<VarId, Vec<Value>>,
    /// What each variable with [`Role::Derived`] holds.
    pub derived: BTreeMap<VarId, Derived>,
    /// The variable with [`Role::Ended`], if the environment announces anything.
    pub ended: Option<VarId>,
    pub inboxes: Vec<Inbox>,
    pub choices: Vec<Choice>,
    pub tests: Vec<Test>,
    /// Builds a state from the empty one.
    pub setup: Vec<Stmt>,
    pub initially: Vec<(Expr, Span)>,
    pub environment: Vec<Stmt>,
    /// Which of those statements are the agents' steps on receipt.
    pub receipts: Range<usize>,
    /// The bytes of each set in the statements and initial values of the model's own file.
    pub sets: FxHashSet<Range<usize>>,
    /// What each `fair` says of a run, as a formula about the future.
    pub fairness: Vec<Expr>,
    pub specs: Vec<Spec>,
    pub goals: Vec<Goal>,
    pub wording: Wording,
}

macro_rules! index {
    ($($id:ident => $table:ident: $item:ty),*) => {$(
        impl std::ops::Index<$id> for Model {
            type Output = $item;
            fn index(&self, id: $id) -> &$item {
                &self.$table[id.0]
            }
        }
    )*};
}

index!(AgentId => agents: Agent, VarId => vars: Var, EnumId => enums: Enum, ParamId => params: Param);
index!(TestId => tests: Test, ChoiceId => choices: Choice, InboxId => inboxes: Inbox);

impl Model {
    /// The lowest and the highest value of a type. A family whose size is open ends at [`Interval::OPEN`].
    pub fn bounds(&self, ty: Type) -> (Value, Value) {
        let (lo, hi) = self.listed(ty);
        if self.is_open(ty) && !Planted::ClosedFamily.is_planted() {
            (lo, Interval::OPEN.hi)
        } else {
            (lo, hi)
        }
    }

    /// The first and the last value that a walk over a type comes to. Of an open family, those are a sample.
    fn listed(&self, ty: Type) -> (Value, Value) {
        match ty {
            Type::Bool => (0, 1),
            Type::Int(lo, hi) => (lo, hi),
            Type::Enum(id) => (0, self[id].symbols.len() as Value - 1),
            Type::Member(id) => (*self[id].indices.start(), *self[id].indices.end()),
        }
    }

    /// The values of a type, in ascending order.
    pub fn values(&self, ty: Type) -> RangeInclusive<Value> {
        let (lo, hi) = self.listed(ty);
        lo..=hi
    }

    /// How many values a type has.
    pub fn size(&self, ty: Type) -> usize {
        let (lo, hi) = self.listed(ty);
        (i64::from(hi) - i64::from(lo) + 1).max(0) as usize
    }

    /// Each lone agent and family, in the order of the text.
    pub fn agent_ids(&self) -> impl Iterator<Item = AgentId> + use<> {
        (0..self.agents.len()).map(AgentId)
    }

    /// Each variable.
    pub fn var_ids(&self) -> impl Iterator<Item = VarId> + use<> {
        (0..self.vars.len()).map(VarId)
    }

    /// Each test.
    pub fn test_ids(&self) -> impl Iterator<Item = TestId> + use<> {
        (0..self.tests.len()).map(TestId)
    }

    /// Fails if a test is open, since the model then has no one set of runs.
    pub fn require_closed(&self) -> Result<()> {
        let Some(test) = self.tests.iter().find(|test| test.is_open) else {
            return Ok(());
        };
        let error = test.span.error(format!(
            "`{}` is an open test, so there is no formula to implement",
            test.label
        ));
        Err(error.help("`kbp-synth solve` fills it so that the specifications hold; `check` and `verify` take a predicate for it"))
    }

    /// Whether the time is no part of a view. The runs then have no horizon, and each test has just its
    /// sites at time 0, which stand for all times.
    pub fn is_clockless(&self) -> bool {
        self.semantics.is_clockless()
    }

    /// The site whose answer serves at this one.
    pub fn serving_site(&self, site: &Site) -> Site {
        let time = if self.is_clockless() {
            Time(0)
        } else {
            site.time
        };
        site.at(time)
    }

    /// Fails without a clock. `what` is a command or a flag that goes through the runs in order of time.
    pub fn require_clock(&self, what: &str) -> Result<()> {
        if !self.is_clockless() {
            return Ok(());
        }
        let error = Error::input(format!("{what} does not go with {}", self.semantics));
        Err(error.help("it needs a clock: add `--semantics clock` or `--semantics perfect-recall`"))
    }

    /// Refuses a state that is too large for `what`, which goes through each receiver's copy of a message.
    pub fn require_few_elements(&self, what: &str) -> Result<()> {
        let elements: usize = self.var_ids().map(|var| self.cell_count(var)).sum();
        let most = limits::VISITED_ELEMENTS;
        if elements <= most {
            return Ok(());
        }
        let message = format!("one state has {elements} elements, and {what} takes at most {most}");
        Err(Error::input(message).help("use fewer agents"))
    }

    /// The members of a family, or the lone agent itself.
    pub fn members(&self, agent: AgentId) -> impl Iterator<Item = Member> + Clone + use<> {
        self[agent]
            .indices
            .clone()
            .map(move |index| Member { agent, index })
    }

    /// Each lone agent, and each member of each family.
    pub fn everyone(&self) -> impl Iterator<Item = Member> {
        self.agent_ids().flat_map(|agent| self.members(agent))
    }

    /// How many elements a variable has.
    pub fn cell_count(&self, var: VarId) -> usize {
        self[var]
            .dims
            .iter()
            .fold(1, |count, &dim| count.saturating_mul(self.size(dim)))
    }

    /// The elements of a variable, in row-major order.
    pub fn cells(&self, var: VarId) -> impl Iterator<Item = Cell> + use<> {
        (0..self.cell_count(var)).map(move |offset| Cell { var, offset })
    }

    /// The element at `indices`, unless one is out of range.
    pub fn cell(&self, var: VarId, indices: &[Value]) -> Option<Cell> {
        let offset = self[var]
            .dims
            .iter()
            .zip(indices)
            .try_fold(0, |offset, (&dim, &index)| {
                let (lo, hi) = self.listed(dim);
                (lo..=hi)
                    .contains(&index)
                    .then(|| offset * (hi - lo + 1) as usize + (index - lo) as usize)
            })?;
        Some(Cell { var, offset })
    }

    /// The index of an element in each dimension.
    pub fn indices(&self, cell: Cell) -> Vec<Value> {
        let mut rest = cell.offset;
        let from_last = self[cell.var].dims.iter().rev().map(|&dim| {
            let index = self.listed(dim).0 + (rest % self.size(dim)) as Value;
            rest /= self.size(dim);
            index
        });
        let mut indices: Vec<Value> = from_last.collect();
        indices.reverse();
        indices
    }

    /// The element of a member's own scalar variable.
    pub fn own_cell(&self, member: Member, var: VarId) -> Cell {
        Cell {
            var,
            offset: (member.index - self[member.agent].indices.start()) as usize,
        }
    }

    /// Whose element this is, if it is any agent's.
    pub fn owner(&self, cell: Cell) -> Option<Member> {
        let agent = self[cell.var].owner?;
        let each = self.cell_count(cell.var) / self.size(Type::Member(agent));
        Some(Member {
            agent,
            index: self[agent].indices.start() + (cell.offset / each) as Value,
        })
    }

    /// Who evaluates the test at a site.
    pub fn tester(&self, site: &Site) -> Member {
        let agent = self[site.test].agent;
        Member {
            agent,
            index: if self[agent].me.is_some() {
                site.indices[0]
            } else {
                0
            },
        }
    }

    /// Who makes a choice, unless the environment does.
    pub fn chooser(&self, pick: &Pick) -> Option<Member> {
        let agent = self[pick.choice].owner?;
        let index = self[agent].me.as_ref().map_or(0, |_| pick.indices[0]);
        Some(Member { agent, index })
    }

    /// The binding in force at the top of a member's program.
    pub fn own_binding(&self, member: Member) -> Binding {
        Binding::of(self[member.agent].me.as_slice(), &[member.index])
    }

    /// The indices in force at a site.
    pub fn site_binding(&self, site: &Site) -> Binding {
        Binding::of(&self[site.test].scope, &site.indices)
    }

    /// The member `steps` places further round the family's ring.
    pub fn turn(&self, family: AgentId, index: Value, steps: Value) -> Value {
        let (lo, hi) = self.listed(Type::Member(family));
        lo + (index - lo + steps).rem_euclid(hi - lo + 1)
    }

    /// The sender and receiver that an element of an inbox's `arrived` stands for.
    pub fn ends(&self, inbox: &Inbox, cell: Cell) -> (Member, Member) {
        let mut indices = self.indices(cell).into_iter();
        let mut member = |agent: AgentId| {
            let index = if self[agent].me.is_some() {
                indices.next()
            } else {
                None
            };
            Member {
                agent,
                index: index.unwrap_or(0),
            }
        };
        let receiver = member(inbox.receiver);
        (member(inbox.sender), receiver)
    }

    /// The formula that says that an announcement has ended the run, if the model makes any.
    pub fn has_ended(&self) -> Option<Expr> {
        let var = self.ended?;
        Some(Expr::Read(Place {
            var,
            indices: Vec::new(),
            span: self[var].span.clone(),
        }))
    }

    /// The value of the parameter that `--agents` sets.
    pub fn size_param(&self) -> Option<Value> {
        self.params
            .iter()
            .find(|param| param.is_size)
            .map(|param| param.value)
    }
}
