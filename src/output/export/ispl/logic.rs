//! A test as a formula of MCMAS: knowledge by its own operators, and each part without knowledge as an atom.

use std::sync::Arc;

use super::basics::{Obligation, check_length};
use crate::base::error::{Error, Result};
use crate::engines::finite::Question;
use crate::engines::sat::knower;
use crate::language::model::{
    Binder, Binding, Comparison, Expr, GroupKnows, Knowing, Knows, Member, Model, Quantifier, Site,
    Time,
};
use crate::synthesis::{Rule, Synthesis};

/// An atom that is never true, since ISPL has no constants.
pub const NEVER: &str = "never";
pub const ALWAYS: &str = "(!never)";

pub fn inexpressible(what: &str) -> Error {
    let error = Error::input(format!("ISPL cannot express {what}"));
    error.help("with a clock, `--to dimacs` covers every test")
}

pub fn not(formula: &str) -> String {
    match formula {
        NEVER => ALWAYS.to_owned(),
        ALWAYS => NEVER.to_owned(),
        _ => format!("(!{formula})"),
    }
}

/// Joins with `and` or `or`. Parts after a decisive constant are left alone: their indices may be out of range.
pub fn join(word: &str, parts: impl IntoIterator<Item = Result<String>>) -> Result<String> {
    let (neutral, decisive) = if word == "and" {
        (ALWAYS, NEVER)
    } else {
        (NEVER, ALWAYS)
    };
    let mut kept = Vec::new();
    let mut bytes = 0;
    for part in parts {
        let part = part?;
        bytes += part.len();
        check_length(bytes)?;
        if part == decisive {
            return Ok(part);
        }
        if part != neutral {
            kept.push(part);
        }
    }
    Ok(match kept.len() {
        0 | 1 => kept.pop().unwrap_or_else(|| neutral.to_owned()),
        _ => format!("({})", kept.join(&format!(" {word} "))),
    })
}

/// `if condition then .. else ..`, which ISPL lacks.
fn select(condition: &str, then: String, otherwise: String) -> Result<String> {
    let cases = [[condition.to_owned(), then], [not(condition), otherwise]];
    join("or", cases.map(|case| join("and", case.map(Ok))))
}

/// That an odd number of the parts hold. Halving keeps the text quadratic in the number of parts.
fn odd(parts: &[String]) -> Result<String> {
    if parts.len() < 2 {
        return Ok(parts.first().map_or(NEVER, String::as_str).to_owned());
    }
    let (first, second) = parts.split_at(parts.len() / 2);
    let second = odd(second)?;
    select(&odd(first)?, not(&second), second)
}

/// That a predicate equals a test wherever that is reached.
pub fn agreement(reached: &str, predicate: &str, test: &str) -> String {
    format!("{reached} -> (({predicate} -> {test}) and ({test} -> {predicate}))")
}

/// The atoms, agents and groups of one kind of ISPL model, which are added as formulas need them.
pub trait Vocabulary: Sized {
    fn model(&self) -> Arc<Model>;

    /// A formula without knowledge: an atom, [`NEVER`] or [`ALWAYS`].
    fn fact(&mut self, formula: &Expr, binding: &Binding) -> Result<String>;

    /// The agent that stands for a member. What it is to know has just been translated.
    fn agent(&mut self, member: Member) -> Result<String>;

    fn group(&mut self, group: &GroupKnows, binding: &Binding) -> Result<String>;

    /// `expr` in ISPL.
    fn formula(&mut self, expr: &Expr, binding: &Binding) -> Result<String> {
        if !expr.has_knowledge() {
            return self.fact(expr, binding);
        }
        let model = self.model();
        let mut translate = |part: &Expr| self.formula(part, binding);
        match expr {
            Expr::Not(inner) => Ok(not(&translate(inner)?)),
            Expr::And(parts) => join("and", parts.iter().map(translate)),
            Expr::Or(parts) => join("or", parts.iter().map(translate)),
            Expr::Iff(a, b) => Ok(not(&odd(&[translate(a)?, translate(b)?])?)),
            Expr::If(condition, a, b) => match translate(condition)?.as_str() {
                ALWAYS => translate(a),
                NEVER => translate(b),
                condition => select(condition, translate(a)?, translate(b)?),
            },
            Expr::Over {
                quantifier,
                binder,
                filter,
                body,
            } => self.quantified(*quantifier, (binder, filter, body), binding),
            Expr::Let {
                binder,
                value,
                body,
            } if !value.has_knowledge() => {
                // The binder may hide an index that the value mentions, so the value is read outside it.
                let cases = model.values(binder.ty).map(|case| {
                    let is_it = self.formula(
                        &(**value).clone().compare(Comparison::Eq, Expr::Int(case)),
                        binding,
                    )?;
                    let holds = match is_it.as_str() {
                        NEVER => is_it.clone(),
                        _ => self.formula(body, &binding.with(binder.slot, case))?,
                    };
                    join("and", [Ok(is_it), Ok(holds)])
                });
                join("or", cases)
            }
            Expr::Knows(knows) => match knows.written_out() {
                Some(each_value) => translate(&each_value),
                None => self.knows(knows, binding),
            },
            Expr::Group(group) => self.group(group, binding),
            _ if expr.is_past() => Err(inexpressible(
                "knowledge under `once`, `prev` or their like",
            )),
            _ => Err(inexpressible(
                "knowledge inside a count, a comparison or an index",
            )),
        }
    }

    fn quantified(
        &mut self,
        quantifier: Quantifier,
        (binder, filter, body): (&Binder, &Expr, &Expr),
        binding: &Binding,
    ) -> Result<String> {
        let model = self.model();
        let instances = model.values(binder.ty).map(|value| {
            let inner = binding.with(binder.slot, value);
            let passes = self.formula(filter, &inner)?;
            let holds = if passes == NEVER {
                passes.clone()
            } else {
                self.formula(body, &inner)?
            };
            match quantifier {
                Quantifier::Forall => join("or", [Ok(not(&passes)), Ok(holds)]),
                _ => join("and", [Ok(passes), Ok(holds)]),
            }
        });
        match quantifier {
            Quantifier::Forall => join("and", instances),
            Quantifier::Exists => join("or", instances),
            Quantifier::Odd => odd(&instances.collect::<Result<Vec<_>>>()?),
            Quantifier::Count => Err(inexpressible("knowledge inside a count")),
        }
    }

    fn knows(&mut self, knows: &Knows, binding: &Binding) -> Result<String> {
        let member = knower(&self.model(), knows, binding)?;
        let body = self.formula(&knows.body, binding)?;
        let agent = self.agent(member)?;
        let knows_that = |fact: &str| format!("K({agent}, {fact})");
        if knows.mode == Knowing::Whether {
            return join("or", [Ok(knows_that(&body)), Ok(knows_that(&not(&body)))]);
        }
        Ok(knows_that(&body))
    }

    /// That the claim about a question, or else its predicate, is exact at all times.
    fn obligation(
        &mut self,
        synthesis: &Synthesis,
        claims: &[Rule],
        (test, indices): &Question,
        reached: &str,
    ) -> Result<Obligation> {
        let model = self.model();
        let site = Site {
            time: Time(0),
            test: *test,
            indices: indices.clone(),
        };
        let (name, binding) = (model.site_name(&site), model.site_binding(&site));
        let test = &model[*test];
        let mut rules = claims.iter().chain(&synthesis.rules);
        let Some(rule) = rules.find(|rule| rule.is_for(site.test, model.tester(&site))) else {
            return Ok(Obligation {
                meaning: format!("{name}: {}, no run reaches it", test.span.text()),
                formula: format!("AG(!{reached})"),
            });
        };
        let predicate = self.fact(&rule.predicate, &binding)?;
        let formula = self.formula(&test.formula, &binding);
        let formula = formula.map_err(|error| error.or_at(&test.span))?;
        Ok(Obligation {
            meaning: format!("{name}: {}, against {}", test.span.text(), rule.text),
            formula: format!("AG({})", agreement(reached, &predicate, &formula)),
        })
    }
}
