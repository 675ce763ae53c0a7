//! The standard program of general rules: one text for all settings, with the parameters kept.
//!
//! The text is written at one setting, where two ranges may coincide that differ at another. So at every
//! setting it must check to the very program that is written there.

use itertools::Itertools;

use super::program::{load_again, text_of};
use super::proved::Generality;
use crate::base::error::{Error, Result};
use crate::language::checker::Checked;
use crate::language::model::{Expr, Model, Stmt, Transfer, Type};
use crate::synthesis::{Synthesis, coincidences};

/// The text of the program. Each synthesis has the general rules as its own.
pub fn general_program(syntheses: &[Synthesis], generality: &Generality) -> Result<String> {
    let clearest_first = syntheses
        .iter()
        .sorted_by_key(|one| coincidences(&one.checked.model));
    let mut texts = Vec::new();
    let mut programs = Vec::new();
    for synthesis in clearest_first {
        let text = text_of(synthesis, Some(generality))?;
        programs.push((&*synthesis.checked, load_at(&text, &synthesis.checked)?));
        texts.push(text);
    }
    let serves_all = |text: &String| {
        programs.iter().all(|(setting, own)| {
            load_at(text, setting).is_ok_and(|loaded| content(&loaded.model) == content(&own.model))
        })
    };
    texts.into_iter().unique().find(serves_all).ok_or_else(|| {
        Error::input("these rules cannot be written as one standard program for all the settings")
            .help("`--to ron` gives the rules alone, and without `--general` you get the program for one setting")
    })
}

fn load_at(text: &str, setting: &Checked) -> Result<Checked> {
    load_again(text, setting, setting.settings.clone())
}

/// The types and the expressions of the agents' programs. The rest of an export is the model's own text.
fn content(model: &Model) -> (Vec<Type>, Vec<&Expr>) {
    let declared = model
        .vars
        .iter()
        .flat_map(|var| var.dims.iter().chain([&var.ty]));
    let mut types = declared.copied().collect_vec();
    let mut exprs = Vec::new();
    for node in model.agents.iter().flat_map(|agent| &agent.flow.nodes) {
        for stmt in &node.body {
            stmt.walk(&mut |stmt| {
                exprs.extend(stmt.exprs());
                if let Stmt::For(binder, ..) = stmt {
                    types.push(binder.ty);
                }
            });
        }
        if let Transfer::Branch(condition, ..) = &node.transfer {
            exprs.push(condition);
        }
    }
    (types, exprs)
}
