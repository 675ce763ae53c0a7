//! `--given`: the formula outside which a predicate need not agree with its test.
//!
//! It is read at each test, with the names and indices in force there. It changes no run.

use itertools::Itertools;

use super::scope::{Checker, Context, Names};
use crate::base::error::{Error, Result, Source};
use crate::language::model::{Expr, Model, Test};
use crate::language::syntax::ast::{self, ExprKind};
use crate::language::syntax::parse_expression;

/// Makes `text` the premise of each test at which it can be read. There must be one.
pub fn install(model: &mut Model, names: &Names, text: &str) -> Result<()> {
    model.require_clock("`--given`")?;
    if model.for_all_time {
        let error = Error::input("`--given` does not go with a proof for all time");
        return Err(error.help("set a last time with `--horizon N`"));
    }
    let source = Source::new("--given", text);
    let tree = parse_expression(&source)?;
    let read_at = |test: &Test| {
        let mut checker = Checker::new(model, names, Context::Premise);
        checker.enter(Some(test.agent), &test.scope);
        checker.condition(&tree)
    };
    let premises = model.tests.iter().map(read_at).collect_vec();
    if premises.iter().all(Result::is_err) {
        let furthest = premises
            .into_iter()
            .filter_map(Result::err)
            .max_by_key(|error| error.span().map(|span| span.start));
        return Err(furthest.unwrap_or_else(|| Error::input("the model has no test")));
    }
    for (test, premise) in model.tests.iter_mut().zip(premises) {
        test.premise = premise.unwrap_or(Expr::TRUE);
    }
    model.given = Some(text.trim().to_owned());
    Ok(())
}

impl Checker<'_> {
    /// Notes the group of a belief that a test asks about, from which a premise can be suggested.
    pub(super) fn note_belief(&mut self, group: &[ast::GroupPart]) {
        if let (Context::Test, [], [ast::GroupPart::Whole(whole)]) =
            (self.context, &self.knowers[..], group)
            && let ExprKind::Name(name) = &whole.kind
        {
            self.added.believes_in = Some(name.clone());
        }
    }
}
