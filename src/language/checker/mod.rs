//! From a syntax tree to a checked model: resolves names, checks types and writes out shorthands.
//!
//! In a model that passes, every expression is well typed, no loop can go round without waiting, and
//! outside `K` no agent reads what it does not observe.

mod announcements;
mod calls;
mod cases;
mod choices;
mod compound;
mod declarations;
mod derived;
mod domains;
mod expressions;
mod fairness;
mod flow;
mod formulas;
mod freed;
mod knowledge;
mod labels;
mod libraries;
mod loops;
mod messages;
mod names;
mod network;
mod numbers;
mod observations;
mod open;
mod overflow;
mod params;
mod patterns;
mod pauses;
mod places;
mod premises;
mod programs;
mod ranging;
mod recursion;
mod scope;
mod shapes;
mod statements;
mod tables;
mod temporal;
mod track;
mod values;
mod variables;
mod warnings;
mod wording;

use std::sync::Arc;

use crate::base::error::{Error, Errors, Result, Source, Span};
use crate::language::model::{
    Expr, Goal, Model, Param, ParamId, Presuming, Spec, TestId, Time, Type, Value, observe,
};
use crate::language::syntax::{self, ast};
pub use freed::Freed;
pub use params::Settings;
use scope::{Checker, Context, Names};

/// A model with what is needed to read further formulas against it, or to build it at another size.
#[derive(Debug)]
pub struct Checked {
    pub model: Arc<Model>,
    pub decls: Arc<Vec<ast::Decl>>,
    pub settings: Settings,
    /// What is allowed in the model, but is seldom meant.
    pub warnings: Vec<Error>,
    names: Names,
    /// It has `true` in place of its idle tests, and so has the same file at any other setting.
    spares_idle_tests: bool,
}

impl Checked {
    /// Checks the declarations of a file, which were read from `sources`.
    pub fn new(
        decls: Arc<Vec<ast::Decl>>,
        sources: Vec<Arc<Source>>,
        settings: Settings,
    ) -> Result<Checked> {
        let mut model = Model {
            sources,
            semantics: settings.semantics,
            ..Model::default()
        };
        let (names, warnings) =
            declarations::check_file(&mut model, &decls, &settings, Names::new())?;
        if let Some(text) = &settings.given {
            premises::install(&mut model, &names, text)?;
        }
        model.wording = wording::wording(&model, &names, &decls);
        Ok(Checked {
            model: Arc::new(model),
            decls,
            settings,
            warnings,
            names,
            spares_idle_tests: false,
        })
    }

    /// `syntax_errors`, with the mistakes in what is left of the file. It may have lost the declarations of `lost_names`.
    pub fn with_further_mistakes(
        syntax_errors: Error,
        decls: &[ast::Decl],
        sources: Vec<Arc<Source>>,
        lost_names: Vec<String>,
    ) -> Error {
        let mut model = Model {
            sources,
            ..Model::default()
        };
        let mut names = Names::new();
        names.is_whole = false;
        names.broken.extend(
            lost_names
                .into_iter()
                .map(|name| (name, syntax_errors.clone())),
        );
        match declarations::check_file(&mut model, decls, &Settings::default(), names) {
            // One with no place is about the file as a whole, which this is not.
            Err(further) if further.span().is_some() => syntax_errors.and(further),
            _ => syntax_errors,
        }
    }

    /// The parameters of a file at a setting, if that meets their conditions. Nothing else is checked.
    pub fn params(
        decls: &[ast::Decl],
        sources: &[Arc<Source>],
        settings: &Settings,
    ) -> Result<Vec<Param>> {
        let mut model = Model {
            sources: sources.to_vec(),
            ..Model::default()
        };
        let mut errors = Errors::default();
        params::declare_params(&mut model, &mut Names::new(), decls, settings, &mut errors)?;
        errors.into_result().map(|()| model.params)
    }

    /// The same file at another setting.
    pub fn with_settings(&self, settings: Settings) -> Result<Checked> {
        let other = Checked::new(self.decls.clone(), self.model.sources.clone(), settings)?;
        if self.spares_idle_tests {
            other.sparing_idle_tests()
        } else {
            Ok(other)
        }
    }

    /// Whether this is the same file at the same setting, though one may have some tests filled in.
    pub fn is_same_instance(&self, other: &Checked) -> bool {
        Arc::ptr_eq(&self.decls, &other.decls) && self.settings == other.settings
    }

    /// The same file with another number of agents.
    pub fn resized(&self, agents: u32) -> Result<Checked> {
        let settings = Settings {
            agents: Some(agents),
            ..self.settings.clone()
        };
        self.with_settings(settings)
    }

    /// The same with the model's own values for its numeric parameters, which may allow fewer agents.
    pub fn resized_with_defaults(&self, agents: u32) -> Result<Checked> {
        let mut settings = self.settings.clone();
        settings.agents = Some(agents);
        for param in self.model.params.iter().filter(|param| !param.is_bool) {
            settings.params.remove(&param.name);
        }
        self.with_settings(settings)
    }

    /// The same model with a formula in place of each open test.
    pub fn filled(&self, formula: impl Fn(TestId) -> Expr) -> Result<Checked> {
        let mut filled = self.with_settings(self.settings.clone())?;
        for (id, test) in self.model.test_ids().zip(&mut filled.new_model()?.tests) {
            if std::mem::take(&mut test.is_open) {
                test.formula = formula(id);
            }
        }
        Ok(filled)
    }

    /// The same runs, with `true` in place of each test whose outcome changes nothing.
    pub fn without_idle_tests(self: &Arc<Checked>) -> Result<Arc<Checked>> {
        if self.model.idle_tests().is_empty() {
            return Ok(self.clone());
        }
        let copy = self.with_settings(self.settings.clone())?;
        copy.sparing_idle_tests().map(Arc::new)
    }

    fn sparing_idle_tests(mut self) -> Result<Checked> {
        let model = self.new_model()?;
        for test in model.idle_tests() {
            model.tests[test.0].formula = Expr::TRUE;
        }
        self.spares_idle_tests = true;
        Ok(self)
    }

    /// The model, while nothing else has it.
    fn new_model(&mut self) -> Result<&mut Model> {
        Arc::get_mut(&mut self.model).ok_or_else(|| Error::internal("a new model is shared"))
    }

    /// The same file with a numeric parameter raised by `step`.
    pub fn with_param_moved(&self, moved: ParamId, step: Value) -> Result<Checked> {
        let param = &self.model[moved];
        let mut settings = self.settings.clone();
        settings.agents = settings.agents.filter(|_| !param.is_size);
        settings.params.insert(
            param.name.clone(),
            param.value.saturating_add(step).to_string(),
        );
        self.with_settings(settings)
    }

    /// Reads a condition or a number over what every member observes at a test.
    pub fn term(&self, test: TestId, source: &Arc<Source>) -> Result<Expr> {
        let tree = syntax::parse_expression(source)?;
        let mut checker = Checker::new(&self.model, &self.names, Context::Predicate);
        checker.enter(Some(self.model[test].agent), &self.model[test].scope);
        let term = checker.expr(&tree, None)?.expr;
        observe::check_predicate(&self.model, test, None, &term)?;
        Ok(term)
    }

    /// The parts of a predicate's text that are sets.
    pub fn sets_in(&self, test: TestId, predicate: &ast::Expr) -> Result<Vec<Span>> {
        let mut checker = Checker::new(&self.model, &self.names, Context::Predicate);
        checker.enter(Some(self.model[test].agent), &self.model[test].scope);
        checker.condition(predicate)?;
        Ok(checker.added.sets)
    }

    /// Reads a formula to check. It is named by its own text.
    pub fn formula(&self, source: &Arc<Source>) -> Result<Spec> {
        let tree = syntax::parse_expression(source)?;
        let formula = Checker::new(&self.model, &self.names, Context::Spec).condition(&tree)?;
        Ok(formulas::spec(
            &self.model,
            source.text.trim(),
            formula,
            &tree.span,
        ))
    }

    /// Reads a goal. It is named by its own text.
    pub fn goal(&self, source: &Arc<Source>, from: Time) -> Result<Goal> {
        let tree = syntax::parse_expression(source)?;
        let formula = Checker::new(&self.model, &self.names, Context::Goal).condition(&tree)?;
        Ok(Goal {
            name: source.text.trim().to_owned(),
            declared: source.text.trim().to_owned(),
            from,
            formula,
            span: tree.span,
        })
    }

    /// The value of an expression over the parameters.
    pub fn constant(&self, source: &Arc<Source>, ty: Type) -> Result<Value> {
        Checker::new(&self.model, &self.names, Context::Constant)
            .constant(&syntax::parse_expression(source)?, ty)
    }

    /// Reads a predicate for a test: an expression over what `member`, or else each member, observes there.
    pub fn predicate(
        &self,
        test: TestId,
        member: Option<Value>,
        source: &Arc<Source>,
    ) -> Result<Expr> {
        Ok(self.presuming(test, member, source)?.0.guarded)
    }

    /// As [`Checked::predicate`]. It may read what is observed only under a condition, and then presumes that.
    /// The error that comes with it is for whoever finds that the presumption may fail.
    pub fn presuming(
        &self,
        test: TestId,
        member: Option<Value>,
        source: &Arc<Source>,
    ) -> Result<(Presuming, Option<Error>)> {
        let predicate = self.printed_predicate(test, source)?;
        let Err(unobserved) = observe::check_predicate(&self.model, test, member, &predicate)
        else {
            return Ok((Presuming::nothing(predicate), None));
        };
        let presuming = self.model.presuming(test, member, &predicate);
        observe::check_predicate(&self.model, test, member, &presuming.guarded)?;
        Ok((presuming, Some(unobserved)))
    }

    /// Reads a predicate, and leaves it to the caller to check what it reads at each site.
    pub fn printed_predicate(&self, test: TestId, source: &Arc<Source>) -> Result<Expr> {
        let tree = syntax::parse_expression(source)?;
        let mut checker = Checker::new(&self.model, &self.names, Context::Predicate);
        checker.enter(Some(self.model[test].agent), &self.model[test].scope);
        checker.condition(&tree)
    }
}
