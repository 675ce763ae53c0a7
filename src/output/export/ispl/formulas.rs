//! A test as a formula of MCMAS: knowledge by its own operators, and each part without knowledge as an atom.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;

use super::basics::{Signal, check_length, slug};
use super::observers::{ObserverRole, Observers};
use crate::base::error::{Error, Result};
use crate::engines::sat::{Net, Netlist, knower};
use crate::language::model::{
    Binder, Binding, Comparison, Expr, Group, GroupKnows, Knowing, Knows, Quantifier, Time,
};

/// An atom that is never true, since ISPL has no constants.
pub const NEVER: &str = "never";
const ALWAYS: &str = "(!never)";

/// Translates formulas, and gathers the atoms, agents and groups that they name.
pub struct Translator {
    /// The implementation's runs, unrolled to the horizon.
    pub netlist: Netlist,
    /// The last time.
    pub horizon: Time,
    /// Each atom's name, by its value and what it stands for.
    pub atoms: IndexMap<(Signal, String), String>,
    /// The agents whose knowledge is spoken of.
    pub observers: Observers,
    /// The agents of each group.
    pub groups: IndexSet<Vec<String>>,
}

fn has_knowledge(expr: &Expr) -> bool {
    expr.contains(&|part| matches!(part, Expr::Knows(_) | Expr::Group(_)))
}

fn inexpressible(what: &str) -> Error {
    Error::input(format!("ISPL cannot express {what}")).help("`--to dimacs` covers every test")
}

fn not(formula: &str) -> String {
    match formula {
        NEVER => ALWAYS.to_owned(),
        ALWAYS => NEVER.to_owned(),
        _ => format!("(!{formula})"),
    }
}

/// Joins with `and` or `or`. Parts after a decisive constant are left alone: their indices may be out of range.
fn join(word: &str, parts: impl IntoIterator<Item = Result<String>>) -> Result<String> {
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

impl Translator {
    /// A translator that has named nothing yet.
    pub fn new(netlist: Netlist, horizon: Time) -> Translator {
        Translator {
            netlist,
            horizon,
            atoms: IndexMap::new(),
            observers: Observers::new(horizon),
            groups: IndexSet::new(),
        }
    }

    /// The signal that is false at all times.
    pub fn never(&self) -> Signal {
        vec![Net::FALSE; self.horizon.next().index()]
    }

    /// The name of the atom with this value, which is added if it is new.
    pub fn atom(&mut self, meaning: &str, signal: Signal) -> String {
        let number = self.atoms.len() + 1;
        let name = || format!("{}_{number}", slug(meaning).trim_start_matches('_'));
        self.atoms
            .entry((signal, meaning.to_owned()))
            .or_insert_with(name)
            .clone()
    }

    /// `expr` in ISPL. Every agent knows the time, so a formula need be right only at the `times` at which it is tested.
    pub fn formula(&mut self, expr: &Expr, binding: &Binding, times: &[Time]) -> Result<String> {
        if !has_knowledge(expr) {
            let signal = self.signal(expr, binding, times)?;
            return Ok(self.fact(signal, times));
        }
        let mut translate = |part: &Expr| self.formula(part, binding, times);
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
            } => self.quantified(*quantifier, (binder, filter, body), binding, times),
            Expr::Let {
                binder,
                value,
                body,
            } if !has_knowledge(value) => {
                // The binder may hide an index that the value mentions, so the value is read outside it.
                let cases = self.netlist.model().values(binder.ty).map(|case| {
                    let is_it = self.formula(
                        &(**value).clone().compare(Comparison::Eq, Expr::Int(case)),
                        binding,
                        times,
                    )?;
                    let holds = match is_it.as_str() {
                        NEVER => is_it.clone(),
                        _ => self.formula(body, &binding.with(binder.slot, case), times)?,
                    };
                    join("and", [Ok(is_it), Ok(holds)])
                });
                join("or", cases)
            }
            Expr::Knows(knows) => match knows.written_out() {
                Some(each_value) => translate(&each_value),
                None => self.knows(knows, binding, times),
            },
            Expr::Group(group) => self.group(group, binding, times),
            _ if expr.is_past() => Err(inexpressible(
                "knowledge under `once`, `prev` or their like",
            )),
            _ => Err(inexpressible(
                "knowledge inside a count, a comparison or an index",
            )),
        }
    }

    fn signal(&mut self, expr: &Expr, binding: &Binding, times: &[Time]) -> Result<Signal> {
        let mut signal = self.never();
        for &time in times {
            signal[time.index()] = self.netlist.predicate(expr, binding, time)?;
        }
        Ok(signal)
    }

    fn fact(&mut self, signal: Signal, times: &[Time]) -> String {
        match constant(&signal, times) {
            Some(true) => ALWAYS.to_owned(),
            Some(false) => NEVER.to_owned(),
            None => self.atom("fact", signal),
        }
    }

    fn quantified(
        &mut self,
        quantifier: Quantifier,
        (binder, filter, body): (&Binder, &Expr, &Expr),
        binding: &Binding,
        times: &[Time],
    ) -> Result<String> {
        let instances = self.netlist.model().values(binder.ty).map(|value| {
            let inner = binding.with(binder.slot, value);
            let passes = self.formula(filter, &inner, times)?;
            let holds = if passes == NEVER {
                passes.clone()
            } else {
                self.formula(body, &inner, times)?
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

    fn knows(&mut self, knows: &Knows, binding: &Binding, times: &[Time]) -> Result<String> {
        let member = knower(self.netlist.model(), knows, binding)?;
        let agent = self
            .observers
            .name(&mut self.netlist, ObserverRole::Member(member))?;
        let body = self.formula(&knows.body, binding, times)?;
        let knows_that = |fact: &str| format!("K({agent}, {fact})");
        if knows.mode == Knowing::Whether {
            return join("or", [Ok(knows_that(&body)), Ok(knows_that(&not(&body)))]);
        }
        Ok(knows_that(&body))
    }

    fn group(&mut self, group: &GroupKnows, binding: &Binding, times: &[Time]) -> Result<String> {
        let mut roles = Vec::new();
        let mut anyone = self.never();
        for part in &group.parts {
            if has_knowledge(&part.filter) {
                return Err(inexpressible(
                    "a group whose members are picked by what is known",
                ));
            }
            for member in self.netlist.model().members(part.agent) {
                let inside = self.signal(
                    &part.filter,
                    &binding.with(part.binder.slot, member.index),
                    times,
                )?;
                for (anyone_inside, &this_inside) in anyone.iter_mut().zip(&inside) {
                    *anyone_inside = self.netlist.or(*anyone_inside, this_inside);
                }
                match constant(&inside, times) {
                    Some(true) => roles.push(ObserverRole::Member(member)),
                    Some(false) => {}
                    None if group.kind == Group::CommonBelief => {
                        roles.push(ObserverRole::Believer(member, inside))
                    }
                    None => return Err(inexpressible("`C` or `D` for a group whose members vary")),
                }
            }
        }
        if roles.is_empty() {
            roles.push(ObserverRole::Clock);
        }
        let agents = roles
            .into_iter()
            .map(|role| self.observers.name(&mut self.netlist, role))
            .try_collect()?;
        let (position, _) = self.groups.insert_full(agents);
        let number = position + 1;
        let body = self.formula(&group.body, binding, times)?;
        if group.kind == Group::Distributed {
            return Ok(format!("DK(group{number}, {body})"));
        }
        // With nobody in the group, anything is common to it.
        let nobody = not(&self.fact(anyone, times));
        Ok(format!(
            "GCK(group{number}, {})",
            join("or", [Ok(nobody), Ok(body)])?
        ))
    }
}

/// The value that a signal has on every run at all of `times`, if its form shows one.
fn constant(signal: &Signal, times: &[Time]) -> Option<bool> {
    [false, true].into_iter().find(|&value| {
        times
            .iter()
            .all(|time| signal[time.index()] == Net::constant(value))
    })
}
