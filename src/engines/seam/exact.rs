//! The value that says "proved". Only an engine can make one.

use std::sync::Arc;

use super::target::Target;
use crate::language::model::Expr;

/// A predicate that a prover has shown to equal a target, or its negation, on every run that matters.
#[derive(Clone, Debug)]
pub struct Exact {
    predicate: Arc<Expr>,
    target: Target,
    is_by_definition: bool,
}

impl Exact {
    pub(in crate::engines) fn new(predicate: Expr, target: Target) -> Exact {
        Exact {
            predicate: Arc::new(predicate),
            target,
            is_by_definition: false,
        }
    }

    pub(in crate::engines) fn by_definition(test: Expr, target: Target) -> Exact {
        Exact {
            is_by_definition: true,
            ..Exact::new(test, target)
        }
    }

    /// Whether the "predicate" is the test's own formula, which one run cannot evaluate.
    pub fn is_by_definition(&self) -> bool {
        self.is_by_definition
    }

    pub fn predicate(&self) -> &Arc<Expr> {
        &self.predicate
    }

    /// The target whose point and runs the proof is about.
    pub(in crate::engines) fn target(&self) -> Target {
        self.target
    }

    /// This proof if `positive`, and else the proof that the negations are equal too.
    pub fn with_sign(&self, positive: bool) -> Exact {
        if positive {
            return self.clone();
        }
        Exact::new(with_sign((*self.predicate).clone(), false), self.target)
    }
}

/// `predicate` if `positive`, and else its negation, by De Morgan's laws.
pub fn with_sign(predicate: Expr, positive: bool) -> Expr {
    if positive {
        predicate
    } else {
        predicate.negated_inwards()
    }
}

/// Where a candidate comes from. An engine names its proofs by it, and may take it as a hint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// It was exact elsewhere, such as a tick earlier or at another size.
    Guess,
    /// Refinement has just found no run that it misses.
    Grown,
    /// It is a shorter form of a proved predicate.
    Shortened,
    /// It is one of several being weighed, and no result will rest on this proof.
    Trial,
    /// It has been read back from the text that will be printed.
    Printed,
    /// It has been read from a log.
    Logged,
}
