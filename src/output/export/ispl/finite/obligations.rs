//! The obligations of a program without a clock, on its finite system, where they need a memory.

use std::sync::Arc;

use super::formulas::FiniteTranslator;
use super::text::{self, Claim};
use crate::base::error::Result;
use crate::engines::finite::System;
use crate::language::model::{Binding, Expr, GroupKnows, Member, Model};
use crate::output::export::ispl::logic::{Vocabulary, inexpressible};
use crate::output::export::proved::instance;
use crate::synthesis::{Rule, Synthesis};

/// The text of the ISPL model. `system` is that of the synthesis.
pub fn obligations(system: &System, synthesis: &Synthesis, claims: &[Rule]) -> Result<String> {
    let mut translator = FiniteTranslator::new(system.clone());
    let mut all = Vec::new();
    for question in system.asked() {
        let reached = translator.system.reaches(question.0, &question.1);
        let reached = translator.column(reached).to_string();
        let obligation = translator.obligation(synthesis, claims, &question, &reached)?;
        all.push(Claim {
            meaning: obligation.meaning,
            formula: Ok(obligation.formula),
        });
    }
    text::model(&instance(synthesis), &translator, &[], &all)
}

impl Vocabulary for FiniteTranslator {
    fn model(&self) -> Arc<Model> {
        self.system.model().clone()
    }

    fn fact(&mut self, formula: &Expr, binding: &Binding) -> Result<String> {
        Ok(self.atom(formula, binding)?.to_string())
    }

    fn agent(&mut self, member: Member) -> Result<String> {
        Ok(format!("Observer{}", self.observer(member)? + 1))
    }

    fn group(&mut self, _: &GroupKnows, _: &Binding) -> Result<String> {
        Err(inexpressible(
            "a group's knowledge where there is a memory but no clock",
        ))
    }
}
