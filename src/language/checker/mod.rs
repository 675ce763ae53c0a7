//! From a syntax tree to a checked model: resolves names, checks types and writes out shorthands.

mod choices;
mod declarations;
mod expressions;
mod flow;
mod logic;
mod messages;
mod places;
mod scope;
mod statements;
mod variables;

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::base::error::{Result, Source};
use crate::language::model::{Expr, Goal, Model, Semantics, Spec, TestId, Time, Type, Value, observe};
use crate::language::syntax::{self, ast};
use scope::{Checker, Context, Names};

/// What a user may set from outside a model.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Settings {
    pub agents: Option<u32>,
    pub params: BTreeMap<String, String>,
    pub horizon: Option<u32>,
    pub semantics: Semantics,
}

/// A model with what is needed to read further formulas against it, or to build it at another size.
#[derive(Debug)]
pub struct Checked {
    pub model: Arc<Model>,
    pub decls: Arc<Vec<ast::Decl>>,
    pub settings: Settings,
    names: Names,
}

impl Checked {
    pub fn new(decls: Arc<Vec<ast::Decl>>, sources: Vec<Arc<Source>>, settings: Settings) -> Result<Checked> {
        let mut model = Model { sources, semantics: settings.semantics, ..Model::default() };
        let names = declarations::check_file(&mut model, &decls, &settings)?;
        model.agent_ids().try_for_each(|agent| observe::check_program(&model, agent))?;
        Ok(Checked { model: Arc::new(model), decls, settings, names })
    }

    /// The same file with another number of agents.
    pub fn resized(&self, agents: u32) -> Result<Checked> {
        let settings = Settings { agents: Some(agents), ..self.settings.clone() };
        Checked::new(self.decls.clone(), self.model.sources.clone(), settings)
    }

    /// Reads a formula to check. It is named by its own text.
    pub fn formula(&self, source: &Arc<Source>) -> Result<Spec> {
        let tree = syntax::parse_expression(source)?;
        let formula = Checker::new(&self.model, &self.names, Context::Spec).condition(&tree)?;
        Ok(Spec { name: source.text.trim().to_owned(), formula, span: tree.span })
    }

    /// Reads a goal. It is named by its own text.
    pub fn goal(&self, source: &Arc<Source>, from: Time) -> Result<Goal> {
        let tree = syntax::parse_expression(source)?;
        let formula = Checker::new(&self.model, &self.names, Context::Goal).condition(&tree)?;
        Ok(Goal { name: source.text.trim().to_owned(), from, formula, span: tree.span })
    }

    /// The value of an expression over the parameters.
    pub fn constant(&self, source: &Arc<Source>, ty: Type) -> Result<Value> {
        Checker::new(&self.model, &self.names, Context::Constant)
            .constant(&syntax::parse_expression(source)?, ty)
    }

    /// Reads a predicate for a test: an expression over what `member`, or else each member, observes there.
    pub fn predicate(&self, test: TestId, member: Option<Value>, source: &Arc<Source>) -> Result<Expr> {
        let predicate = self.printed_predicate(test, source)?;
        observe::check_predicate(&self.model, test, member, &predicate)?;
        Ok(predicate)
    }

    /// Reads a predicate, and leaves it to the caller to check what it reads at each site.
    pub fn printed_predicate(&self, test: TestId, source: &Arc<Source>) -> Result<Expr> {
        let tree = syntax::parse_expression(source)?;
        let mut checker = Checker::new(&self.model, &self.names, Context::Predicate);
        checker.enter(Some(self.model[test].agent), &self.model[test].scope);
        checker.condition(&tree)
    }
}
