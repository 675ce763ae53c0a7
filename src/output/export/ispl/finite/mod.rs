//! The finite system with its specifications and fairness conditions, as an interpreted system for MCMAS.
//!
//! The environment walks through the nodes. MCMAS decides the temporal operators, fairness and knowledge
//! of the future by itself, from atoms that say at which nodes the parts without future hold.

mod formulas;
mod obligations;
mod text;

use crate::base::error::{Error, Result};
use crate::engines::finite::System;
use crate::language::model::{Binding, Expr};
use formulas::{FiniteTranslator, Ltl, Recurrence};
pub use obligations::obligations;
use text::Claim;

/// The text of the ISPL model. `title` says which instance it is.
pub fn endless_ispl(system: &System, title: &str) -> Result<String> {
    let model = system.model();
    let mut translator = FiniteTranslator::new(system.clone());
    let recurring = assume_fairness(&mut translator)?;
    let mut claims = Vec::new();
    for spec in &model.specs {
        let observers = translator.observers.len();
        let formula = translator.temporal(&spec.written, &Binding::default())?;
        let formula = translator.premise.clone().implies(formula)?;
        let mut lacking = translator.lacking.take();
        let mut formula = format!("LTL {formula}");
        if spec.written.has_possibility() {
            formula = formula.replacen("LTL ", "CTL* A(", 1) + ")";
            let is_plain = translator.premise == Ltl::Constant(true)
                && recurring.iter().all(|one| one.trigger.is_none())
                && translator.observers.len() == observers;
            let what =
                "`EF` beside an announcement, knowledge of the future or any but a plain `fair`";
            lacking = lacking.or((!is_plain).then_some(what));
        }
        claims.push(Claim {
            meaning: format!("{}: {}", spec.name, spec.span.text()),
            formula: lacking.map_or(Ok(formula), Err),
        });
    }
    if claims.iter().all(|claim| claim.formula.is_err()) {
        let message = format!(
            "{} has no specification that ISPL can express",
            model.name()
        );
        return Err(Error::input(message)
            .help("with a number for the horizon, the export checks the predicates"));
    }
    text::model(title, &translator, &recurring, &claims)
}

/// Gives what the `Fairness` section can hold. All else that a run must meet becomes the translator's premise.
fn assume_fairness(translator: &mut FiniteTranslator) -> Result<Vec<Recurrence>> {
    let model = translator.system.model().clone();
    let mut translate = |formula: &Expr| translator.temporal(formula, &Binding::default());
    let goes_on = translate(&model.has_ended().unwrap_or(Expr::FALSE))?
        .under('!')
        .under('G');
    let conditions = match Ltl::join(
        true,
        model.fairness.iter().map(translate).chain([Ok(goes_on)]),
    )? {
        Ltl::Joined("and", each) => each,
        only => vec![only],
    };
    if translator.lacking.is_some() || !translator.observers.is_empty() {
        let what = translator.lacking.unwrap_or("knowledge of the future");
        return Err(Error::input(format!(
            "ISPL cannot express {what} in a fairness condition"
        )));
    }
    let recurring = conditions.iter().filter_map(Ltl::recurrence).collect();
    let others = conditions
        .into_iter()
        .filter(|condition| condition.recurrence().is_none());
    translator.premise = Ltl::join(true, others.map(Ok))?;
    Ok(recurring)
}
