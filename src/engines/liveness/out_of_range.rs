//! Indices in a specification or a goal that leave their range at some later time.
//!
//! A future operator asks its formula at each time that it speaks of, whatever guards stand outside it.

use crate::base::error::Result;
use crate::engines::finite::System;
use crate::engines::seam::ChoiceTrace;
use crate::language::model::{Binding, Comparison, Expr, Future, Ranges, Time};

/// The times at which a formula is asked: `first` alone, or each from then on.
#[derive(Clone, Copy)]
pub struct Asked {
    pub first: Time,
    pub is_onward: bool,
}

/// A run on which asking `formula` reads outside an array, and the time at which it does.
pub fn first_out_of_range(
    system: &System,
    formula: &Expr,
    asked: Asked,
) -> Result<Option<(ChoiceTrace, Time)>> {
    ask(&mut system.clone(), formula, &Binding::default(), asked)
}

fn ask(
    system: &mut System,
    formula: &Expr,
    binding: &Binding,
    asked: Asked,
) -> Result<Option<(ChoiceTrace, Time)>> {
    if let Some(reads) = Ranges::of_binding(system.model(), binding).probe(formula) {
        let comparison = if asked.is_onward {
            Comparison::Ge
        } else {
            Comparison::Eq
        };
        let then = system.truth(
            &Expr::Time.compare(comparison, Expr::Int(asked.first.value())),
            binding,
        )?;
        let out_of_range = system.out_of_range(&reads, binding)?;
        if let Some(path) = system.path_to(&out_of_range.and(&system.fit(&then))) {
            return Ok(Some((system.trace(&path), Time(path.len() as u32 - 1))));
        }
    }
    ask_later(system, formula, binding, asked)
}

/// Asks the formula of each outermost future operator. Under knowledge and the past, no index is checked.
fn ask_later(
    system: &mut System,
    expr: &Expr,
    binding: &Binding,
    asked: Asked,
) -> Result<Option<(ChoiceTrace, Time)>> {
    if !expr.has_future() {
        return Ok(None);
    }
    let model = system.model().clone();
    let onward = Asked {
        is_onward: true,
        ..asked
    };
    let mut parts: Vec<(&Expr, Binding)> = Vec::new();
    match expr {
        Expr::Future(Future::Next(ticks), _, inner) => {
            return ask(
                system,
                inner,
                binding,
                Asked {
                    first: Time(asked.first.0 + ticks),
                    ..asked
                },
            );
        }
        Expr::Future(_, _, inner) => return ask(system, inner, binding, onward),
        Expr::Until(held, goal, _) => {
            let in_goal = ask(system, goal, binding, onward)?;
            return if in_goal.is_some() {
                Ok(in_goal)
            } else {
                ask(system, held, binding, onward)
            };
        }
        Expr::And(all) | Expr::Or(all) => {
            let settling = Some(matches!(expr, Expr::Or(_)).into());
            let reached = all
                .iter()
                .take_while(|part| part.fold(&model, binding) != settling);
            parts.extend(reached.map(|part| (part, binding.clone())));
        }
        Expr::Not(_) | Expr::Iff(..) => {
            parts.extend(expr.parts().into_iter().map(|part| (part, binding.clone())))
        }
        Expr::Over {
            binder,
            filter,
            body,
            ..
        } => {
            let each = model
                .values(binder.ty)
                .map(|value| binding.with(binder.slot, value));
            parts.extend(
                each.filter(|inner| filter.fold(&model, inner) != Some(0))
                    .map(|inner| (&**body, inner)),
            );
        }
        // Under a `let` whose value depends on the run, later indices are not checked.
        Expr::Let {
            binder,
            value,
            body,
        } => {
            parts.extend(
                value
                    .fold(&model, binding)
                    .map(|value| (&**body, binding.with(binder.slot, value))),
            );
        }
        _ => {}
    }
    let mut found = parts
        .iter()
        .map(|(part, binding)| ask_later(system, part, binding, asked));
    found.find_map(Result::transpose).transpose()
}
