//! The syntax tree of a `.kbp` file.

use crate::base::error::Span;

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Decl {
    Extends(Name),
    /// `param`, or `agents` for the parameter that `--agents` sets.
    Param {
        name: Name,
        is_size: bool,
        default: Expr,
        condition: Option<Expr>,
    },
    Horizon(Expr),
    Type(Name, Domain),
    Var(VarDecl),
    Initially(Expr),
    Def(Def),
    Group(Name, Vec<GroupPart>),
    Agent(AgentDecl),
    Environment(Span, Block),
    Spec(Name, Expr),
    Goal {
        name: Name,
        from: Option<Expr>,
        formula: Expr,
    },
}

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
    /// The patterns, an index that they may use, and a condition on the parameters.
    Observes(Vec<Expr>, Option<Box<Binder>>, Option<Expr>),
    Hides(Vec<Name>, Option<Expr>),
    Def(Def),
    Proc(Proc),
    Program(Span, Block),
}

#[derive(Clone, Debug)]
pub struct VarDecl {
    pub name: Name,
    /// Each dimension, with the name by which the initial value may refer to its index.
    pub dims: Vec<(Option<Name>, Domain)>,
    pub domain: Domain,
    pub initial: Expr,
}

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
}

#[derive(Clone, Debug)]
pub struct Def {
    pub name: Name,
    pub params: Vec<(Name, Domain)>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub struct Proc {
    pub name: Name,
    pub body: Block,
}

#[derive(Clone, Debug)]
pub enum Domain {
    Named(Name),
    Range(Box<Expr>, Box<Expr>),
    Symbols(Span, Vec<Name>),
}

impl Domain {
    pub fn span(&self) -> Span {
        match self {
            Domain::Named(name) => name.span.clone(),
            Domain::Range(lo, hi) => lo.span.to(&hi.span),
            Domain::Symbols(span, _) => span.clone(),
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

#[derive(Clone, Debug)]
pub enum BinderRange {
    In(Domain),
    Except(Expr),
}

#[derive(Clone, Debug)]
pub enum GroupPart {
    /// An agent, a whole family or a named group.
    Whole(Expr),
    Some(Binder),
}

pub type Block = Vec<Stmt>;

#[derive(Clone, Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StmtKind {
    Assign(Expr, Expr),
    Send {
        inbox: Name,
        content: Option<Expr>,
        to: Recipients,
    },
    Drop(Expr),
    If(Expr, Block, Block),
    While(Expr, Block),
    For(Box<Binder>, Block),
    /// `choose {..} or {..}`. `maybe s` is a choice between nothing and `s`.
    Choose(Vec<Block>),
    Wait(Option<Expr>),
    Break,
    Call(Name),
}

#[derive(Clone, Debug)]
pub enum Recipients {
    All,
    Others,
    Named(Expr),
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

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
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    Over(Quantifier, Box<Binder>, Box<Expr>),
    Modal(Modality, Vec<GroupPart>, Box<Expr>),
    /// `[label[index]: formula]`.
    Test(Name, Vec<Name>, Box<Expr>),
    Any(Alternatives),
    /// `*` and `others`, as indices in `observes`.
    Every,
    Others,
}

#[derive(Clone, Debug)]
pub enum Alternatives {
    OfType,
    Listed(Vec<Expr>),
    Range(Box<Expr>, Box<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

impl Comparison {
    pub const ALL: [Comparison; 6] = [Self::Eq, Self::Ne, Self::Lt, Self::Le, Self::Gt, Self::Ge];

    pub fn symbol(self) -> &'static str {
        ["==", "!=", "<", "<=", ">", ">="][self as usize]
    }

    pub fn negated(self) -> Comparison {
        [Self::Ne, Self::Eq, Self::Ge, Self::Gt, Self::Le, Self::Lt][self as usize]
    }

    /// The comparison with its two sides exchanged.
    pub fn mirrored(self) -> Comparison {
        [Self::Eq, Self::Ne, Self::Gt, Self::Ge, Self::Lt, Self::Le][self as usize]
    }

    pub fn holds(self, a: i32, b: i32) -> bool {
        [a == b, a != b, a < b, a <= b, a > b, a >= b][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arith {
    Add,
    Sub,
    Mul,
    Div,
    Mod,
    Min,
    Max,
}

impl Arith {
    pub fn symbol(self) -> &'static str {
        ["+", "-", "*", "/", "%", "min", "max"][self as usize]
    }

    /// Division rounds down, so a remainder is never negative. The checker rules out overflow
    /// and divisors below 1.
    pub fn apply(self, a: i32, b: i32) -> i32 {
        match self {
            Arith::Add => a.saturating_add(b),
            Arith::Sub => a.saturating_sub(b),
            Arith::Mul => a.saturating_mul(b),
            Arith::Div => a.div_euclid(b.max(1)),
            Arith::Mod => a.rem_euclid(b.max(1)),
            Arith::Min => a.min(b),
            Arith::Max => a.max(b),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Quantifier {
    Exists,
    Forall,
    Count,
    Odd,
}

impl Quantifier {
    pub const ALL: [Quantifier; 4] = [Self::Exists, Self::Forall, Self::Count, Self::Odd];

    pub fn word(self) -> &'static str {
        ["exists", "forall", "count", "odd"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Modality {
    Knows,
    KnowsWhether,
    Believes,
    Everyone,
    EveryoneBelieves,
    Distributed,
    Common,
    CommonBelief,
}

impl Modality {
    pub const ALL: [Modality; 8] = [
        Self::Knows,
        Self::KnowsWhether,
        Self::Believes,
        Self::Everyone,
        Self::EveryoneBelieves,
        Self::Distributed,
        Self::Common,
        Self::CommonBelief,
    ];

    pub fn word(self) -> &'static str {
        ["K", "Kw", "B", "E", "EB", "D", "C", "CB"][self as usize]
    }
}
