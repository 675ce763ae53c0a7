//! Patterns, which name many elements at once: `a`, `a[*]`, `p[others].x`. They stand in `observes`
//! and in `Kw`, where any other expression may too.

use itertools::Itertools;

use super::places::Path;
use super::scope::{Checker, Typed};
use super::values::Value;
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
    Value(Elements),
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
            Pattern::Of(_, indices) => indices
                .iter()
                .any(|index| matches!(index, Index::At(at) if at.mentions(slot))),
            Pattern::Value(elements) => elements.value.expr.mentions(slot),
        }
    }
}

impl Checker<'_> {
    /// Reads a pattern, or one for each field of a record. Indices that are not written are left open.
    pub fn patterns(&mut self, tree: &ast::Expr) -> Result<Vec<Pattern>> {
        let Ok(Path {
            vars,
            indices: written,
            ..
        }) = self.path(tree)
        else {
            let value = self.value(tree, None)?;
            return self.patterns_of(value, tree);
        };
        let mut indices = Vec::new();
        for (index, &dim) in written.into_iter().zip(&self.model[vars[0]].dims) {
            indices.extend(match index {
                Some(index) => Some(self.pattern_index(index, dim)?),
                None => self.me().map(Index::At),
            });
        }
        Ok(vars
            .into_iter()
            .map(|var| self.left_open(var, indices.clone()))
            .collect())
    }

    fn left_open(&self, var: VarId, mut indices: Vec<Index>) -> Pattern {
        indices.resize(self.var(var).dims.len(), Index::Every);
        Pattern::Of(var, indices)
    }

    fn patterns_of(&mut self, value: Value, tree: &ast::Expr) -> Result<Vec<Pattern>> {
        let fixed = |indices: &[Expr]| indices.iter().cloned().map(Index::At).collect();
        Ok(match value {
            // `j in s` is one element of `s`.
            Value::Single(Typed {
                expr: Expr::Read(place),
                ..
            }) if matches!(tree.kind, ExprKind::In(..)) => {
                vec![Pattern::Of(place.var, fixed(&place.indices))]
            }
            Value::Single(value) => vec![Pattern::Value(Elements {
                value,
                open: Vec::new(),
            })],
            Value::Set(set) => {
                let Some(ty) = self.universe(&set, &tree.span)? else {
                    return Ok(Vec::new());
                };
                self.refuse_wide(ty, &tree.span)?;
                let element = self.unnamed_binder(ty, 0);
                let value = Typed::bool(self.is_in(&Typed::index(&element), &set, &tree.span)?);
                vec![Pattern::Value(Elements {
                    value,
                    open: vec![(element, Expr::TRUE)],
                })]
            }
            Value::Record(fields) => {
                let each = fields
                    .into_iter()
                    .map(|(_, field)| self.patterns_of(field, tree));
                each.flatten_ok().try_collect()?
            }
            Value::Array(array) => array
                .vars
                .iter()
                .map(|&var| self.left_open(var, fixed(&array.indices)))
                .collect(),
            Value::Any => Vec::new(),
        })
    }

    fn pattern_index(&mut self, tree: &ast::Expr, dim: Type) -> Result<Index> {
        match tree.kind {
            ExprKind::Every => Ok(Index::Every),
            ExprKind::Others if self.agent.is_some_and(|agent| dim == Type::Member(agent)) => {
                Ok(Index::Others)
            }
            ExprKind::Others => Err(tree
                .span
                .error("`others` is an index over the agent's own family")),
            _ => self.index(tree, dim).map(Index::At),
        }
    }

    /// A pattern with an index for each dimension that it leaves open.
    pub fn opened(&self, pattern: Pattern, span: &Span) -> Elements {
        let (var, written) = match pattern {
            Pattern::Of(var, indices) => (var, indices),
            Pattern::Value(elements) => return elements,
        };
        let mut open = Vec::new();
        let mut indices = Vec::new();
        for (index, &dim) in written.into_iter().zip(&self.var(var).dims) {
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
        let expr = Expr::Read(Place {
            var,
            indices,
            span: span.clone(),
        });
        Elements {
            value: Typed {
                expr,
                ty: self.var(var).ty,
            },
            open,
        }
    }
}
