//! Patterns, which name many elements at once: `a`, `a[*]`, `p[others].x`. They stand in `observes`
//! and in `Kw`, where any other expression may too.

use super::places::Path;
use super::scope::{Checker, Typed};
use crate::base::error::{Result, Span};
use crate::language::model::{Binder, Comparison, Expr, Place, Slot, Type, VarId};
use crate::language::syntax::ast::{self, ExprKind};

/// What a pattern says of one dimension.
#[derive(Clone, PartialEq)]
pub enum Index {
    Every,
    Others,
    At(Expr),
}

/// Elements of one variable, or the value of an expression.
pub enum Pattern {
    /// There is an index for each dimension.
    Of(VarId, Vec<Index>),
    Value(Typed),
}

/// A pattern as one expression, with an index for each dimension that it leaves open.
pub struct Elements {
    pub value: Typed,
    /// Each index with its filter. They take the slots after those in force.
    pub open: Vec<(Binder, Expr)>,
}

impl Pattern {
    /// Whether the index in `slot` occurs in it.
    pub fn mentions(&self, slot: Slot) -> bool {
        match self {
            Pattern::Of(_, indices) => {
                indices.iter().any(|index| matches!(index, Index::At(at) if at.mentions(slot)))
            }
            Pattern::Value(typed) => typed.expr.mentions(slot),
        }
    }
}

impl Checker<'_> {
    /// Reads a pattern. Indices that are not written are left open.
    pub fn pattern(&mut self, tree: &ast::Expr) -> Result<Pattern> {
        let Ok(Path { var, indices: written }) = self.path(tree) else {
            return self.expr(tree, None).map(Pattern::Value);
        };
        let dims = &self.model[var].dims;
        let mut indices = Vec::new();
        for (index, &dim) in written.into_iter().zip(dims) {
            indices.extend(match index {
                Some(index) => Some(self.pattern_index(index, dim)?),
                None => self.me().map(Index::At),
            });
        }
        indices.resize(dims.len(), Index::Every);
        Ok(Pattern::Of(var, indices))
    }

    fn pattern_index(&mut self, tree: &ast::Expr, dim: Type) -> Result<Index> {
        match tree.kind {
            ExprKind::Every => Ok(Index::Every),
            ExprKind::Others if self.agent.is_some_and(|agent| dim == Type::Member(agent)) => {
                Ok(Index::Others)
            }
            ExprKind::Others => Err(tree.span.error("`others` is an index over the agent's own family")),
            _ => self.index(tree, dim).map(Index::At),
        }
    }

    /// Reads a pattern, and gives its open dimensions their indices.
    pub fn elements_of(&mut self, tree: &ast::Expr) -> Result<Elements> {
        let pattern = self.pattern(tree)?;
        Ok(self.opened(pattern, &tree.span))
    }

    /// A pattern with an index for each dimension that it leaves open.
    pub fn opened(&self, pattern: Pattern, span: &Span) -> Elements {
        let (var, written) = match pattern {
            Pattern::Of(var, indices) => (var, indices),
            Pattern::Value(value) => return Elements { value, open: Vec::new() },
        };
        let mut open = Vec::new();
        let mut indices = Vec::new();
        for (index, &dim) in written.into_iter().zip(&self.model[var].dims) {
            if let Index::At(at) = index {
                indices.push(at);
                continue;
            }
            let binder = self.unnamed_binder(dim, open.len());
            let own = self.me().filter(|_| index == Index::Others);
            let filter = own.map_or(Expr::TRUE, |own| binder.expr().compare(Comparison::Ne, own));
            indices.push(binder.expr());
            open.push((binder, filter));
        }
        let expr = Expr::Read(Place { var, indices, span: span.clone() });
        Elements { value: Typed { expr, ty: self.model[var].ty }, open }
    }
}
