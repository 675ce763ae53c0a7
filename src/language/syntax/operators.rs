//! The operators that the syntax tree and the checked model share: how each is written, and what it computes.

/// A relation between two values.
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
    /// Every one, in the order of declaration.
    pub const ALL: [Comparison; 6] = [Self::Eq, Self::Ne, Self::Lt, Self::Le, Self::Gt, Self::Ge];

    /// How it is written.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Eq => "==",
            Self::Ne => "!=",
            Self::Lt => "<",
            Self::Le => "<=",
            Self::Gt => ">",
            Self::Ge => ">=",
        }
    }

    /// The comparison that holds exactly when this one does not.
    pub fn negated(self) -> Comparison {
        match self {
            Self::Eq => Self::Ne,
            Self::Ne => Self::Eq,
            Self::Lt => Self::Ge,
            Self::Le => Self::Gt,
            Self::Gt => Self::Le,
            Self::Ge => Self::Lt,
        }
    }

    /// The comparison with its two sides exchanged.
    pub fn mirrored(self) -> Comparison {
        match self {
            Self::Eq => Self::Eq,
            Self::Ne => Self::Ne,
            Self::Lt => Self::Gt,
            Self::Le => Self::Ge,
            Self::Gt => Self::Lt,
            Self::Ge => Self::Le,
        }
    }

    /// Whether `a` stands in this relation to `b`.
    pub fn holds(self, a: i32, b: i32) -> bool {
        match self {
            Self::Eq => a == b,
            Self::Ne => a != b,
            Self::Lt => a < b,
            Self::Le => a <= b,
            Self::Gt => a > b,
            Self::Ge => a >= b,
        }
    }
}

/// An operation on two integers.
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
    /// How it is written.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Sub => "-",
            Self::Mul => "*",
            Self::Div => "/",
            Self::Mod => "%",
            Self::Min => "min",
            Self::Max => "max",
        }
    }

    /// Division rounds down, so a remainder is never negative. The checker rules out divisors
    /// below 1, and a run on which a result overflows has a violation.
    pub fn apply(self, a: i32, b: i32) -> i32 {
        match self {
            Arith::Add => a.saturating_add(b),
            Arith::Sub => a.saturating_sub(b),
            Arith::Mul => a.saturating_mul(b).max(-i32::MAX),
            Arith::Div => a.div_euclid(b.max(1)),
            Arith::Mod => a.rem_euclid(b.max(1)),
            Arith::Min => a.min(b),
            Arith::Max => a.max(b),
        }
    }
}

/// How the cases of a bound name are put together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Quantifier {
    Exists,
    Forall,
    Count,
    Odd,
}

impl Quantifier {
    /// Every one, in the order of declaration.
    pub const ALL: [Quantifier; 4] = [Self::Exists, Self::Forall, Self::Count, Self::Odd];

    /// How it is written.
    pub fn word(self) -> &'static str {
        match self {
            Self::Exists => "exists",
            Self::Forall => "forall",
            Self::Count => "count",
            Self::Odd => "odd",
        }
    }
}

/// An operator of knowledge or belief.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Modality {
    Knows,
    KnowsWhether,
    Possible,
    Believes,
    Everyone,
    EveryoneBelieves,
    Distributed,
    Common,
    CommonBelief,
}

impl Modality {
    /// Every one, in the order of declaration.
    pub const ALL: [Modality; 9] = [
        Self::Knows,
        Self::KnowsWhether,
        Self::Possible,
        Self::Believes,
        Self::Everyone,
        Self::EveryoneBelieves,
        Self::Distributed,
        Self::Common,
        Self::CommonBelief,
    ];

    /// How it is written.
    pub fn word(self) -> &'static str {
        match self {
            Self::Knows => "K",
            Self::KnowsWhether => "Kw",
            Self::Possible => "M",
            Self::Believes => "B",
            Self::Everyone => "E",
            Self::EveryoneBelieves => "EB",
            Self::Distributed => "D",
            Self::Common => "C",
            Self::CommonBelief => "CB",
        }
    }
}
