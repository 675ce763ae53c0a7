//! The syntax tree of a `.kbp` file. It keeps what was written: nothing is resolved or written out.

pub use super::operators::{Arith, Comparison, Modality, Quantifier};
use crate::base::error::Span;

/// A name as written, with its place.
#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

/// What stands at the top level of a file.
#[derive(Clone, Debug)]
pub enum Decl {
    Extends(Name),
    Use(Use),
    /// `param`, or `agents` for the parameter that `--agents` sets.
    Param {
        name: Name,
        is_size: bool,
        default: Expr,
        condition: Option<Expr>,
    },
    Horizon(Expr),
    /// The name may have hyphens.
    Semantics(Name),
    Type(Name, Domain),
    Var(VarDecl),
    /// `const`. Its `initial` gives the values for all time.
    Const(VarDecl),
    Initially(Expr),
    Def(Def),
    Group(Name, Vec<GroupPart>),
    Agent(AgentDecl),
    Environment(Span, Block),
    Spec(Name, Expr),
    /// `goal name for j in p from 1: formula;`.
    Goal {
        name: Name,
        binder: Option<Box<Binder>>,
        from: Option<Expr>,
        formula: Expr,
    },
    Fair(Fair),
    /// `pause agents if condition;`.
    Pause(Expr, Option<Expr>),
}

/// `fair recurring for j in p, k in q if condition;`.
#[derive(Clone, Debug)]
pub struct Fair {
    pub recurring: Expr,
    pub binders: Vec<Binder>,
    pub condition: Option<Expr>,
}

/// `use library(arguments) as prefix;`.
#[derive(Clone, Debug)]
pub struct Use {
    pub library: Name,
    pub arguments: Vec<Expr>,
    pub prefix: Option<Name>,
    /// The library's parameters, once it has been read.
    pub params: Vec<LibraryParam>,
    /// Its declarations with the arguments put in, once it has been read.
    pub decls: Vec<Decl>,
}

/// A parameter in the first line of a library.
#[derive(Clone, Debug)]
pub struct LibraryParam {
    pub name: Name,
    pub kind: ParamKind,
}

/// What a library takes as an argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ParamKind {
    Family,
    Agent,
    /// The name of an inbox, without its owner.
    Message,
    Value,
}

/// `agent c { .. }` or `agent p[i in 1..n] { .. }`.
#[derive(Clone, Debug)]
pub struct AgentDecl {
    pub name: Name,
    /// The name and range of the index, for a family.
    pub index: Option<(Name, Domain)>,
    pub items: Vec<Item>,
}

/// What stands inside an agent.
#[derive(Clone, Debug)]
pub enum Item {
    Var(VarDecl),
    Receives(InboxDecl),
    /// The patterns, an index that they may use, and a condition.
    Observes(Vec<Expr>, Option<Box<Binder>>, Option<Expr>),
    Hides(Vec<Name>, Option<Expr>),
    Def(Def),
    Proc(Proc),
    On(Receipt),
    Program(Span, Block),
}

impl Item {
    /// The name that it declares, if any.
    pub fn name(&self) -> Option<&Name> {
        match self {
            Item::Var(var) => Some(&var.name),
            Item::Receives(inbox) => Some(&inbox.name),
            Item::Def(def) => Some(&def.name),
            Item::Proc(proc) => Some(&proc.name),
            Item::Observes(..) | Item::Hides(..) | Item::On(_) | Item::Program(..) => None,
        }
    }
}

/// A step on receipt: `on m(v) from j { .. }`, or `on receipt { .. }`, which awaits no one message.
#[derive(Clone, Debug)]
pub struct Receipt {
    /// The word `on`.
    pub span: Span,
    pub awaited: Option<Awaited>,
    pub body: Block,
}

/// `inbox(content) from sender`.
#[derive(Clone, Debug)]
pub struct Awaited {
    pub inbox: Name,
    pub content: Option<Name>,
    pub sender: Option<Name>,
}

/// `var name[dims]: domain = initial;`.
#[derive(Clone, Debug)]
pub struct VarDecl {
    pub name: Name,
    /// Each dimension, with the name by which the initial value may refer to its index.
    pub dims: Vec<(Option<Name>, Domain)>,
    pub domain: Domain,
    pub initial: Expr,
}

/// `receives name[dims]: domain = empty from sender kept delay 1..d;`.
#[derive(Clone, Debug)]
pub struct InboxDecl {
    pub name: Name,
    /// Without `from`, the first dimension names the family of senders.
    pub dims: Vec<Domain>,
    /// `None` for a message with no content.
    pub domain: Option<Domain>,
    pub empty: Option<Expr>,
    pub from: Option<Name>,
    pub kept: bool,
    /// The least number of ticks that a message takes, and the most if that is another.
    pub delay: Option<Box<(Expr, Option<Expr>)>>,
}

/// `def name(params) = body;`.
#[derive(Clone, Debug)]
pub struct Def {
    pub name: Name,
    pub params: Vec<(Name, Domain)>,
    pub body: Expr,
}

/// `proc name { body }`.
#[derive(Clone, Debug)]
pub struct Proc {
    pub name: Name,
    pub body: Block,
}

/// A type as written: a name, `lo..hi`, or `{no, yes}`.
#[derive(Clone, Debug)]
pub enum Domain {
    Named(Name),
    Range(Box<Expr>, Box<Expr>),
    Symbols(Span, Vec<Name>),
    /// `set of T`.
    Set(Span, Box<Domain>),
    /// `{a: T, b[p]: U}`.
    Record(Span, Vec<FieldDecl>),
    /// The elements of a set, as the range of a bound name.
    Elements(Box<Expr>),
}

/// One field of a record type.
#[derive(Clone, Debug)]
pub struct FieldDecl {
    pub name: Name,
    pub dims: Vec<Domain>,
    pub domain: Domain,
}

impl Domain {
    /// Where the type is written.
    pub fn span(&self) -> Span {
        match self {
            Domain::Named(name) => name.span.clone(),
            Domain::Range(lo, hi) => lo.span.to(&hi.span),
            Domain::Symbols(span, _) | Domain::Set(span, _) | Domain::Record(span, _) => {
                span.clone()
            }
            Domain::Elements(set) => set.span.clone(),
        }
    }
}

/// `j in p`, or `j != i`, with an optional `where`.
#[derive(Clone, Debug)]
pub struct Binder {
    pub name: Name,
    pub range: BinderRange,
    pub filter: Option<Expr>,
}

/// What a bound name ranges over: a type, or the members of a family other than one.
#[derive(Clone, Debug)]
pub enum BinderRange {
    In(Domain),
    Except(Expr),
}

/// One entry in a list of agents.
#[derive(Clone, Debug)]
pub enum GroupPart {
    /// An agent, a whole family or a named group.
    Whole(Expr),
    /// The same, while a condition holds: `c where alive`.
    Where(Expr, Expr),
    Some(Binder),
}

/// Statements in order.
pub type Block = Vec<Stmt>;

/// A statement with its place.
#[derive(Clone, Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

/// The forms of a statement.
#[derive(Clone, Debug)]
pub enum StmtKind {
    Assign(Expr, Expr),
    Send {
        inbox: Name,
        content: Option<Expr>,
        to: Recipients,
    },
    Drop(Expr),
    /// `drop from j to k`, or `forge` likewise.
    Link {
        fault: LinkFault,
        from: Ends,
        to: Ends,
    },
    Halt(Expr),
    /// `deliver inbox := content`.
    Deliver(Expr, Expr),
    Announce(Expr),
    If(Expr, Block, Block),
    While(Expr, Block),
    For(Box<Binder>, Block),
    /// `choose {..} or {..}`. `maybe s` is a choice between nothing and `s`.
    Choose(Vec<Block>),
    Wait(Option<Expr>),
    Break,
    Call(Name),
}

/// What the environment does to a link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LinkFault {
    Drop,
    Forge,
}

/// The agents at one end of the links that fail.
#[derive(Clone, Debug)]
pub enum Ends {
    All,
    /// All of them, but each link may or may not fail.
    Any,
    Named(Expr),
}

/// What follows `to` in a `send`.
#[derive(Clone, Debug)]
pub enum Recipients {
    All,
    Others,
    Named(Expr),
}

/// An expression or formula with its place.
#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

impl Expr {
    /// The `all` of `horizon all;`. It is a reserved word, so no name is mistaken for it.
    pub fn all(span: Span) -> Expr {
        Expr {
            kind: ExprKind::Name("all".to_owned()),
            span,
        }
    }

    pub fn is_all(&self) -> bool {
        matches!(&self.kind, ExprKind::Name(word) if word == "all")
    }

    /// The `?` of an open test. No name is spelt so.
    pub fn open(span: Span) -> Expr {
        Expr {
            kind: ExprKind::Name("?".to_owned()),
            span,
        }
    }

    pub fn is_open(&self) -> bool {
        matches!(&self.kind, ExprKind::Name(word) if word == "?")
    }
}

/// The forms of an expression. Operands are in the order of the text.
#[derive(Clone, Debug)]
pub enum ExprKind {
    Bool(bool),
    Int(i32),
    Time,
    Name(String),
    Field(Box<Expr>, Name),
    Index(Box<Expr>, Box<Expr>),
    /// A definition or a built-in function such as `once`, `min` or `G`.
    Call(Name, Vec<Expr>),
    /// `X^n(..)`.
    Next(Box<Expr>, Box<Expr>),
    /// `prev^k(..)`.
    Ago(Box<Expr>, Box<Expr>),
    Since(Box<Expr>, Box<Expr>),
    Until(Box<Expr>, Box<Expr>),
    /// `last(value when formula else otherwise)`.
    Last(Box<Expr>, Box<Expr>, Box<Expr>),
    Track(Box<Track>),
    Not(Box<Expr>),
    Negate(Box<Expr>),
    And(Vec<Expr>),
    Or(Vec<Expr>),
    Implies(Box<Expr>, Box<Expr>),
    Iff(Box<Expr>, Box<Expr>),
    Xor(Box<Expr>, Box<Expr>),
    Compare(Comparison, Box<Expr>, Box<Expr>),
    Arith(Arith, Box<Expr>, Box<Expr>),
    /// `x in lo..hi`.
    Within(Box<Expr>, Box<Expr>, Box<Expr>),
    /// `x in set`.
    In(Box<Expr>, Box<Expr>),
    /// `{a, b}`.
    Set(Vec<Expr>),
    /// `{j in p: condition}`.
    SetWhere(Box<Binder>, Box<Expr>),
    /// `union(j in p: set)`.
    Union(Box<Binder>, Box<Expr>),
    /// `|set|`.
    Size(Box<Expr>),
    /// `{field: value, ..}`.
    Record(Vec<(Name, Expr)>),
    /// `[a, b]`, among the values of a table.
    List(Vec<Expr>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    /// `let name = value in body`.
    Let(Name, Box<Expr>, Box<Expr>),
    /// `sum(j in p: ..)`, which has `Add`, and likewise `min` and `max`.
    Fold(Arith, Box<Binder>, Box<Expr>),
    Over(Quantifier, Box<Binder>, Box<Expr>),
    Modal(Modality, Vec<GroupPart>, Box<Expr>),
    /// `Kw[a](x, y)`, with two values or more.
    KnowsValues(Vec<GroupPart>, Vec<Expr>),
    /// `[label[index]: formula]`.
    Test(Name, Vec<Name>, Box<Expr>),
    Any(Alternatives),
    /// `*` and `others`, as indices in `observes`.
    Every,
    Others,
}

/// `track(binder from start: moves)`.
#[derive(Clone, Debug)]
pub struct Track {
    pub binder: Binder,
    pub start: Expr,
    pub moves: Vec<Move>,
}

/// `value if condition`, in a `track`.
#[derive(Clone, Debug)]
pub struct Move {
    pub value: Expr,
    pub condition: Option<Expr>,
}

/// What an `any` chooses from: the type that is expected, a list, or a range.
#[derive(Clone, Debug)]
pub enum Alternatives {
    OfType,
    Listed(Vec<Expr>),
    /// `any(k in 1..3 where ..)`.
    Such(Box<Binder>),
    Range(Box<Expr>, Box<Expr>),
}

impl Domain {
    /// The members of a family whose own range has a mistake. They are enough for any that a model is likely to name.
    pub fn stand_in(span: &Span) -> Domain {
        let [lo, hi] = [0, 9].map(|value| Expr {
            kind: ExprKind::Int(value),
            span: span.clone(),
        });
        Domain::Range(Box::new(lo), Box::new(hi))
    }
}
