//! What predicates are made of. It all comes from the model's text and types, and from the user.
//!
//! A *scope* is a list of quantifiers that a term may stand under. Each has its own *leaves*: the
//! terms that the search does not build but is given.

mod bounds;
mod constants;
mod cost;
mod influence;
mod leaves;
mod measure;
mod parts;
mod patterns;
mod scopes;
mod sort;
mod subterms;
mod survey;
mod text;

use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

pub use bounds::Bound;
pub use cost::{comparison_cost, numeral_cost};
pub use measure::Measure;
pub use parts::{Constant, GivenTerm, Grammar, Hints, QuantifierScope};
pub use sort::TermSort;
pub use subterms::{closed_parts, variables};
#[cfg(test)]
pub use survey::SURVEYS;
pub use survey::Survey;
pub use text::{Operator, is_element};

use crate::base::tuning::search::{BRANCHING, LISTED};
use crate::engines::seam::Subject;
use crate::language::model::{Expr, Model, Observation, Role, Selector, VarId};

impl Grammar {
    pub fn new(worlds: Vec<Arc<Model>>, subject: Subject, hints: Hints) -> Grammar {
        Grammar::of_surveyed(&Survey::new(worlds[0].clone()), worlds, subject, hints)
    }

    /// As [`Grammar::new`], with the survey of the first world.
    pub fn of_surveyed(
        survey: &Arc<Survey>,
        worlds: Vec<Arc<Model>>,
        subject: Subject,
        hints: Hints,
    ) -> Grammar {
        let text = survey::Sources::new(survey, &subject);
        let model = &worlds[0];
        let whole = |&var: &VarId| Observation {
            var,
            selectors: vec![Selector::Every; model[var].dims.len()],
            condition: Expr::TRUE,
        };
        let readable = model[subject.agent]
            .observes
            .iter()
            .cloned()
            .chain(model.tables.keys().map(whole));
        let influence = survey.influence();
        let bearing = subject.test.map(|test| influence.bearing_on(model, test));
        let bearing = bearing.filter(|groups| !groups.is_empty());
        let may_matter = |var: VarId| {
            model[var].role != Role::Plain
                || bearing
                    .as_ref()
                    .is_none_or(|groups| groups.contains(&influence.group_of(var)))
        };
        let observations = readable
            .filter(|seen| hints.allow(seen.var) && may_matter(seen.var))
            .collect();
        let mut grammar = Grammar {
            worlds,
            subject,
            hints,
            constants: Vec::new(),
            bounds: OnceLock::new(),
            scopes: Vec::new(),
            observations,
            text,
        };
        grammar.constants = constants::constants(&grammar, BRANCHING);
        // A term that is negative somewhere can be a bound, but no window, modulus or factor.
        let is_plain =
            |constant: &Constant| constant.expr.parts().is_empty() || constant.least() >= 0;
        grammar.constants.retain(is_plain);
        grammar.constants.truncate(LISTED);
        grammar.scopes = scopes::scopes(&grammar);
        grammar
    }

    /// This grammar over some of its variables, and the constant tables.
    pub fn focused_on(&self, vars: &BTreeSet<VarId>) -> Grammar {
        let allowed = vars.iter().copied().filter(|&var| self.hints.allow(var));
        let only = allowed
            .chain(self.model().tables.keys().copied())
            .collect::<BTreeSet<_>>();
        let hints = if only.is_empty() {
            self.hints.clone()
        } else {
            Hints {
                only,
                ..self.hints.clone()
            }
        };
        Grammar::of_surveyed(
            &self.text.survey,
            self.worlds.clone(),
            self.subject.clone(),
            hints,
        )
    }
}
