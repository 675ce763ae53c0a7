//! Warns of an index or a definition's argument that stands inside `K[a]` and reads what `a` does not observe.
//!
//! Such a value is read again on each run that `a` considers, which is seldom what is meant.

use itertools::Itertools;

use super::scope::{Checker, Suspect, Whom};
use crate::base::error::{Error, Result};
use crate::language::model::{Binding, Expr, Member, Model, observe};

/// For one suspect, so many values of the indices round it are looked at.
const MOST_CASES: usize = 256;

impl Checker<'_> {
    /// Runs `inside` as the fact that these agents are to know.
    pub fn known_to<T>(
        &mut self,
        knowers: Vec<Whom>,
        inside: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let outer = self.knowers.len();
        self.knowers.extend(knowers);
        let result = inside(self);
        self.knowers.truncate(outer);
        result
    }

    /// Notes an index or an argument, to be looked at once it is known who observes what.
    pub fn suspect(&mut self, kind: &'static str, expr: &Expr) {
        if !self.knowers.is_empty() && !expr.present_reads().is_empty() && !expr.has_knowledge() {
            self.added.suspects.push(Suspect {
                kind,
                expr: expr.clone(),
                knowers: self.knowers.clone(),
                scope: self.binders.clone(),
                given: Expr::all(self.given.clone()),
            });
        }
    }
}

/// One warning for each place in the source at which a suspect reads what a knower does not observe.
pub fn floating_values(model: &Model, suspects: &[Suspect]) -> Vec<Error> {
    let place = |suspect: &&Suspect| {
        let span = &suspect.expr.present_reads()[0].span;
        (span.source.name.clone(), span.start)
    };
    let warned = suspects
        .iter()
        .filter_map(|suspect| Some((suspect, warning(model, suspect)?)));
    warned
        .unique_by(|(suspect, _)| place(suspect))
        .map(|(_, warning)| warning)
        .collect()
}

fn warning(model: &Model, suspect: &Suspect) -> Option<Error> {
    let (member, unseen) = suspect
        .knowers
        .iter()
        .rev()
        .find_map(|whom| first_unseen(model, suspect, whom))?;
    let span = unseen.span()?;
    let knower = model.member_name(member);
    let text = span.text();
    let message = format!(
        "this {} stands inside what {knower} knows, but {knower} does not observe `{text}`, \
         so it is read again on each run that {knower} considers",
        suspect.kind
    );
    Some(span.error(message).help(format!(
        "to mean its actual value, write `let k = {text} in` before the `K`"
    )))
}

/// A knower that does not observe all that the suspect reads, and the error that says what.
fn first_unseen(model: &Model, suspect: &Suspect, whom: &Whom) -> Option<(Member, Error)> {
    let is_mentioned = |slot| {
        whom.index
            .iter()
            .chain([&suspect.expr])
            .any(|expr| expr.mentions(slot))
    };
    let binders = suspect
        .scope
        .iter()
        .filter(|binder| is_mentioned(binder.slot))
        .cloned()
        .collect_vec();
    let cases = binders
        .iter()
        .map(|binder| model.values(binder.ty))
        .multi_cartesian_product();
    let bindings = cases
        .take(MOST_CASES)
        .map(|values| Binding::of(&binders, &values));
    bindings
        .filter(|binding| suspect.given.fold(model, binding) != Some(0))
        .find_map(|binding| {
            let index = whom
                .index
                .as_ref()
                .and_then(|index| index.fold(model, &binding));
            let members = model
                .members(whom.agent)
                .filter(|member| index.is_none_or(|index| index == member.index));
            members.take(MOST_CASES).find_map(|member| {
                Some((
                    member,
                    observe::check_reads(model, member, &binding, &suspect.expr).err()?,
                ))
            })
        })
}
