//! What a designer asks of one model, and what cannot be asked.

use std::sync::Arc;

use super::protocol::Protocol;
use crate::base::effort::Effort;
use crate::base::error::{Error, ErrorKind, Result, Span};
use crate::engines::sat::{Game, Role};
use crate::language::checker::Checked;
use crate::language::model::{Expr, Goal, Model, Site, Spec, TestId};
use crate::records::{Finding, TestResult};
use crate::synthesis::{Rule, Search};

pub struct Problem {
    pub checked: Arc<Checked>,
    /// The tests that may be any function of the view.
    pub free: Vec<TestId>,
    /// The predicates of the other tests, and those of the protocol to beat. The first that applies counts.
    pub given: Vec<Rule>,
    pub specs: Vec<Spec>,
    pub goals: Vec<Goal>,
    /// The most runs that the search may learn from.
    pub budget: usize,
    pub search: Search,
    pub effort: Arc<Effort>,
}

/// An answer, with the game that holds its proofs.
pub struct Reply {
    pub finding: Finding,
    pub game: Game,
    /// The limit that kept the answer from being improved further, if one did.
    pub shortfall: Option<Error>,
}

impl Problem {
    pub fn model(&self) -> &Arc<Model> {
        &self.checked.model
    }

    /// Fails if the question has no answer by single runs up to a horizon.
    pub fn require_askable(&self) -> Result<()> {
        let model = self.model();
        model.require_clock("the search for a protocol")?;
        if let Some(spec) = self
            .specs
            .iter()
            .find(|spec| spec.written.has_possibility())
        {
            let error = spec.span.error(format!(
                "`{}` has `EF`, which no one run settles",
                spec.name
            ));
            return Err(
                error.help("name the others with `--spec`, and `check` this one on the answer")
            );
        }
        let about_knowledge = |kind: &str, name: &str, span: &Span| {
            span.error(format!("the {kind} `{name}` is about knowledge, which changes with the protocol that is sought"))
        };
        if let Some(spec) = self.specs.iter().find(|spec| spec.written.has_knowledge()) {
            let error = about_knowledge("specification", &spec.name, &spec.span);
            return Err(
                error.help("name the others with `--spec`, and `check` this one on the answer")
            );
        }
        if let Some(goal) = self.goals.iter().find(|goal| goal.formula.has_knowledge()) {
            let error = about_knowledge("goal", &goal.name, &goal.span);
            return Err(error.help("name a goal about the state with `--goal`"));
        }
        let (what, help) = if model.for_all_time {
            (
                "looks at runs up to a horizon, and not for all time",
                "give `--horizon N`; `check --horizon all` then takes the answer",
            )
        } else if !model.fairness.is_empty() {
            (
                "looks at runs up to a horizon, which cannot tell whether they are fair",
                "in place of `fair`, bound the failures in the environment",
            )
        } else if model.ended.is_some() {
            (
                "needs runs that no announcement ends",
                "in place of `announce`, restrict the runs with `initially` or in the environment",
            )
        } else if !self.search.using.is_empty() {
            (
                "is about all functions of the view, so it does not take `--using`",
                "narrow the view itself, with `hides` or `--semantics clock`",
            )
        } else {
            return self.search.hints(&self.checked).map(drop);
        };
        Err(Error::input(format!("the search for a protocol {what}")).help(help))
    }

    pub fn game(&self) -> Result<Game> {
        let model = self.model();
        let role = |site: &Site| {
            let formula = &model[site.test].formula;
            if self.free.contains(&site.test) {
                Role::Free
            } else if formula.has_knowledge() {
                let rule = self.given.iter().find(|rule| rule.applies(model, site));
                Role::Knowledge(rule.map_or(Arc::new(Expr::FALSE), |rule| rule.predicate.clone()))
            } else {
                Role::Fixed(Arc::new(formula.clone()))
            }
        };
        Game::new(model, &role, &self.specs, self.budget, self.effort.clone())
    }

    /// The protocol as it is printed, at the sites that it reaches, and what that text reads as.
    pub fn printed(
        &self,
        game: &mut Game,
        protocol: &Protocol,
    ) -> Result<(Vec<TestResult>, Protocol)> {
        game.adopt(&|site| protocol.at(site))?;
        let results = protocol.results(self.model(), &self.free, &game.reached()?, &self.given);
        let read = Protocol::read(&self.checked, game.sites(), &results);
        let read = read.map_err(|error| match error.kind() {
            ErrorKind::Input => Error::limit(format!(
                "the protocol that was found cannot be written down: {}",
                error.message()
            )),
            _ => error,
        })?;
        Ok((results, read))
    }
}
