//! Tables, which are declared with `const`.
//!
//! A table is a variable that the setup fills and nothing changes. Its values are kept in the model
//! too, so that an element at a constant index is a constant.

use itertools::Itertools;

use super::scope::{Checker, Context, Meaning, Names};
use super::variables::{add_var, check_state_size};
use crate::base::error::Result;
use crate::language::model::{Binding, Expr, Model, Place, Role, Stmt, Value, VarId};
use crate::language::syntax::ast::{self, ExprKind, Name, VarDecl};

/// Adds a table, and the statements that fill it.
pub fn declare_table(model: &mut Model, names: &mut Names, decl: &VarDecl) -> Result<()> {
    let mut checker = Checker::new(model, names, Context::Constant);
    let dims: Vec<_> = decl
        .dims
        .iter()
        .map(|(_, dim)| checker.nonempty_domain(dim))
        .try_collect()?;
    let ty = checker.stored_domain(&decl.domain)?;
    let var = add_var(model, None, &decl.name, &dims, ty, Role::Table);
    check_state_size(model)?;

    let mut values = Vec::new();
    let table = TableFiller { var, decl };
    Checker::new(model, names, Context::Constant).entries(
        &table,
        &decl.initial,
        &Binding::default(),
        &mut values,
    )?;
    for (cell, &value) in model.cells(var).zip(&values) {
        let indices = dims
            .iter()
            .zip(model.indices(cell))
            .map(|(&dim, at)| Expr::constant(dim, at))
            .collect();
        let place = Place {
            var,
            indices,
            span: decl.name.span.clone(),
        };
        model
            .setup
            .push(Stmt::Assign(place, Expr::constant(ty, value)));
    }
    model.tables.insert(var, values);
    names.declare(None, &decl.name, Meaning::Var(var))
}

struct TableFiller<'t> {
    var: VarId,
    decl: &'t VarDecl,
}

impl Checker<'_> {
    /// Adds the values that `tree` gives the elements whose first indices are those of `binding`.
    fn entries(
        &mut self,
        table: &TableFiller,
        tree: &ast::Expr,
        binding: &Binding,
        values: &mut Vec<Value>,
    ) -> Result<()> {
        let model = self.model;
        let depth = self.binders.len();
        let Some((index, domain)) = table.decl.dims.get(depth) else {
            values.push(self.entry(table, tree, binding)?);
            return Ok(());
        };
        let dim = model[table.var].dims[depth];
        let trees = match &tree.kind {
            ExprKind::List(listed) if listed.len() == model.size(dim) => listed.iter().collect(),
            ExprKind::List(listed) => {
                let found = listed.len();
                let wanted = model.size(dim);
                let message = format!(
                    "this list has {found} value(s), but `{}` has {wanted}",
                    domain.span().text()
                );
                return Err(tree.span.error(message));
            }
            _ => vec![tree; model.size(dim)],
        };
        let unnamed = Name {
            text: format!("#{depth}"),
            span: domain.span(),
        };
        self.bind(
            index.as_ref().unwrap_or(&unnamed),
            dim,
            |checker, binder| {
                model.values(dim).zip(trees).try_for_each(|(at, tree)| {
                    let inner = binding.with(binder.slot, at);
                    checker.nested(&tree.span, |checker| {
                        checker.entries(table, tree, &inner, values)
                    })
                })
            },
        )
    }

    fn entry(&mut self, table: &TableFiller, tree: &ast::Expr, binding: &Binding) -> Result<Value> {
        let ty = self.model[table.var].ty;
        let value = self.constant_under(tree, ty, binding)?;
        if !self.model.values(ty).contains(&value) {
            return Err(tree
                .span
                .error(format!("{value} is outside {}", self.model.domain_text(ty))));
        }
        Ok(value)
    }
}
