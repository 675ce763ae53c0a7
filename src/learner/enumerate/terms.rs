//! A term as the enumeration keeps it: its column, and the cheapest derivation for it that has come up.

use crate::base::tuning::costs::NOT;
use crate::language::model::{Arith, Comparison, Expr, Quantifier, Value};
use crate::learner::columns::{Bits, SlicedInts};
use crate::learner::grammar::{Measure, TermSort};

/// A condition or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Literal {
    pub truth: usize,
    pub positive: bool,
}

impl Literal {
    pub fn both(truth: usize) -> [Literal; 2] {
        [true, false].map(|positive| Literal { truth, positive })
    }

    pub fn negated(self) -> Literal {
        Literal {
            positive: !self.positive,
            ..self
        }
    }
}

/// One side of a comparison or of arithmetic.
#[derive(Clone, Copy, Debug)]
pub enum Operand {
    Number(usize),
    /// One of the grammar's constants.
    Constant(usize),
    Value(TermSort, Value),
}

/// A quantifier's scope, and one of that scope's filters.
#[derive(Clone, Copy, Debug)]
pub struct Quantification {
    pub scope: usize,
    pub filter: usize,
}

#[derive(Clone, Debug)]
pub enum Derivation {
    Given(Box<Expr>),
    /// A term of an outer scope.
    Borrowed(usize),
    Compare(Comparison, Operand, Operand),
    Arith(Arith, Operand, Operand),
    Distance(usize, Operand),
    And(Literal, Literal),
    Xor(usize, usize),
    /// For `forall`, the negation of `exists`.
    Over(Quantifier, Quantification, Literal),
    Aggregate(Arith, Quantification, Option<Literal>, usize),
    Once(Literal),
    Prev(Literal),
    Times(Literal),
    Lately(Literal, usize),
    Ago(Literal, usize),
    Since(Literal, Literal),
    Last(usize, Literal, Value),
}

/// A way to write a condition: a derivation or its negation.
#[derive(Clone, Debug)]
pub struct Spelling {
    pub derivation: Derivation,
    pub positive: bool,
    pub cost: u32,
}

/// What a term's use depends on, besides its column.
#[derive(Clone, Copy, Debug, Default)]
pub struct Attributes {
    /// The filters without which it reads what the agent does not observe.
    pub guards: u32,
    /// It mentions its scope's innermost index. Every closed term counts as its scope's own.
    pub is_own: bool,
    /// The indices that it mentions, in one bit for each depth.
    pub indices: u8,
    pub reads_variable: bool,
    pub reads_inbox: bool,
    pub looks_back: bool,
}

impl Attributes {
    /// The attributes of a past operator over this.
    pub fn recalled(self) -> Attributes {
        Attributes {
            looks_back: true,
            ..self
        }
    }

    pub fn and(self, other: Attributes) -> Attributes {
        Attributes {
            guards: self.guards | other.guards,
            is_own: self.is_own || other.is_own,
            indices: self.indices | other.indices,
            reads_variable: self.reads_variable || other.reads_variable,
            reads_inbox: self.reads_inbox || other.reads_inbox,
            looks_back: self.looks_back || other.looks_back,
        }
    }
}

pub struct ConditionTerm {
    pub bits: Bits,
    /// For the negation, and for the condition itself.
    pub(super) forms: [Spelling; 2],
    pub(super) attributes: Attributes,
}

impl ConditionTerm {
    pub fn cost(&self, positive: bool) -> u32 {
        self.forms[usize::from(positive)].cost
    }

    /// Whether it is a likely link in a chain of `xor`.
    pub fn is_link(&self) -> bool {
        matches!(
            self.forms[1].derivation,
            Derivation::Given(_)
                | Derivation::Over(Quantifier::Odd, ..)
                | Derivation::Prev(_)
                | Derivation::Ago(..)
        )
    }
}

/// The outermost operator of a number. Operators are nested only in ways that say something new.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Build {
    Leaf,
    /// A count or the like, or a product.
    Factor,
    Sum,
    /// A sum with a constant.
    Shifted,
    /// A remainder or a quotient.
    Reduced,
}

/// An integer, a symbol or a member.
pub struct ValueTerm {
    pub column: SlicedInts,
    pub sort: TermSort,
    pub cost: u32,
    pub(super) derivation: Derivation,
    pub(super) attributes: Attributes,
    pub(super) build: Build,
    /// The least and the greatest value in the column.
    pub(super) bounds: (Value, Value),
    pub measure: Option<Measure>,
}

/// The costs of a negation and of the condition itself, where the negation takes a `not`.
pub fn with_not(cost: u32) -> [u32; 2] {
    [cost + NOT, cost]
}
