//! Checks a file with the number of agents unknown, so that whatever needs its value fails at its own line.
//!
//! Invariant: in such a model no type follows from the size, but for those that end at [`Interval::OPEN`].

use std::sync::Arc;

use super::scope::{Checker, Context, Names, Typed};
use super::{Checked, Settings, declarations, formulas};
use crate::base::error::{Result, Source};
use crate::language::model::{AgentId, Expr, Interval, Model, Ranges, Spec, Type, Value};
use crate::language::syntax::ast;

impl Checked {
    /// As [`Checked::new`], where nothing may depend on how many members `family` has.
    pub fn with_open_family(
        decls: Arc<Vec<ast::Decl>>,
        sources: Vec<Arc<Source>>,
        settings: Settings,
        family: AgentId,
    ) -> Result<Checked> {
        let mut model = Model {
            sources,
            semantics: settings.semantics,
            open_family: Some(family),
            ..Model::default()
        };
        let (names, warnings) =
            declarations::check_file(&mut model, &decls, &settings, Names::new())?;
        Ok(Checked {
            model: Arc::new(model),
            decls,
            settings,
            warnings,
            names,
            spares_idle_tests: false,
        })
    }

    /// Reads a condition on the parameters, and leaves it unsettled.
    pub fn condition_on_params(&self, tree: &ast::Expr) -> Result<Expr> {
        Checker::new(&self.model, &self.names, Context::Constant).condition(tree)
    }

    /// The value of a number, if the parameters settle it.
    pub fn value_of(&self, tree: &ast::Expr) -> Option<Value> {
        Checker::new(&self.model, &self.names, Context::Constant)
            .integer(tree)
            .ok()
    }

    /// Reads the formula of a specification.
    pub fn spec_of(&self, tree: &ast::Expr) -> Result<Spec> {
        let formula = Checker::new(&self.model, &self.names, Context::Spec).condition(tree)?;
        Ok(formulas::spec(&self.model, "", formula, &tree.span))
    }
}

impl Checker<'_> {
    /// `typed`, with the open range if its own would hold only at some sizes.
    pub fn for_every_size(&self, typed: Typed) -> Typed {
        let is_open = self.model.open_family.is_some()
            && matches!(typed.ty, Type::Int(..))
            && Ranges::of_scope(self.model, &self.binders).depends_on_size(&typed.expr);
        if is_open {
            Typed {
                ty: Interval::OPEN.ty(),
                ..typed
            }
        } else {
            typed
        }
    }
}
