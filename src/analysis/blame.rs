//! Explains why a formula is false on a run: when that shows, and whose knowledge is the cause.
//!
//! It walks down from the whole formula, each time into the part that decides the value on this run: the
//! false conjunct, the member or the time at which a quantifier or `always` fails. If it comes to a `K` that is
//! false, the engine finds a *twin*: a run that the agent cannot tell from this one, on which the fact is false.

use std::sync::Arc;

use itertools::Itertools;

use crate::base::error::{Error, Result};
use crate::engines::sat::knower;
use crate::engines::seam::ChoiceTrace;
use crate::language::model::{
    self, Beyond, Binding, Comparison, Expr, Future, Knows, Quantifier, Time,
};
use crate::records::{self, Counterexample, RunRecord};
use crate::synthesis::Synthesis;

/// A run on which a formula is not met.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Witness {
    /// The time at which that shows. If no one time does, it is the time at which the loop begins.
    pub time: u32,
    /// The agent whose knowledge, or lack of it, is the cause.
    pub agent: Option<String>,
    /// The run.
    pub counterexample: Counterexample,
    /// The last ticks of the run, if it takes them again and again.
    pub repeats: Option<Loop>,
    /// Whether `time` is when it shows.
    pub(crate) shows_in_time: bool,
    pub(crate) considered: Option<Box<Considered>>,
}

/// An endless run that an agent cannot rule out, on which what it should know of the future is false.
#[derive(Clone, Debug, serde::Serialize)]
pub struct Considered {
    pub agent: String,
    /// When the run gives it the same view as the witness does.
    pub time: u32,
    pub run: RunRecord,
    #[serde(rename = "loop")]
    pub repeats: Loop,
}

/// The ticks that a run takes again and again. The ticks before them are its stem.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Loop {
    /// The first of them.
    pub first: u32,
    /// The last of them, after which the first comes again.
    pub last: u32,
}

impl Witness {
    /// One with no loop.
    pub(crate) fn finite(
        time: u32,
        agent: Option<String>,
        counterexample: Counterexample,
    ) -> Witness {
        Witness {
            time,
            agent,
            counterexample,
            repeats: None,
            shows_in_time: true,
            considered: None,
        }
    }
}

/// A subformula where it is evaluated.
struct Subformula<'e> {
    expr: &'e Expr,
    binding: Binding,
    time: Time,
}

/// A `K` where it is evaluated.
struct KnowsAt {
    knows: Arc<Knows>,
    binding: Binding,
    time: Time,
}

/// Walks down a formula to the parts that give it its value on one run.
struct Blame<'a> {
    synthesis: &'a mut Synthesis,
    run: &'a ChoiceTrace,
    /// The time at which future operators stop.
    end: Time,
    /// By how much the part in hand is later than the time at which it is read, as it may be on a run at rest.
    overtime: u32,
    /// The latest time that those parts speak of.
    latest: Time,
    /// The last of them that is about one agent's knowledge.
    knowing: Option<KnowsAt>,
}

/// `formula` is false at the start of `run`, with future operators stopping at `end`.
pub fn explain(
    synthesis: &mut Synthesis,
    formula: &Expr,
    run: &ChoiceTrace,
    end: Time,
) -> Result<Witness> {
    let mut blame = Blame {
        synthesis,
        run,
        end,
        overtime: 0,
        latest: Time(0),
        knowing: None,
    };
    blame.follow(formula, &Binding::default(), Time(0))?;
    let Blame {
        latest, knowing, ..
    } = blame;
    let model = synthesis.model();
    let mut until = synthesis.within_reach(latest);
    let mut twin = None;
    let mut viewer = None;
    if let Some(KnowsAt {
        knows,
        binding,
        time,
    }) = knowing
    {
        if knows.body.has_future() {
            until = synthesis.horizon;
        }
        let script = synthesis.engine.find_twin(&knows, &binding, time, run)?;
        twin = script
            .map(|script| synthesis.follow(&script, until))
            .transpose()?;
        viewer = Some((knower(&model, &knows, &binding)?, time));
    }
    let run = synthesis.follow(run, until)?;
    // A run at rest is shown up to the horizon, though the formula may fail on it later.
    let time = viewer.map_or(latest.max(until), |(_, time)| time);
    let agent = viewer.map(|(member, _)| model.member_name(member));
    Ok(Witness::finite(
        time.0,
        agent,
        records::counterexample(&model, &run, twin.as_ref(), until, viewer),
    ))
}

impl Blame<'_> {
    fn follow(&mut self, expr: &Expr, binding: &Binding, time: Time) -> Result<()> {
        self.latest = self.latest.max(Time(time.0 + self.overtime));
        let at = |expr, time| Subformula {
            expr,
            binding: binding.clone(),
            time,
        };
        match expr {
            Expr::Knows(knows) => {
                let knows = self.of_the_value_here(knows, binding, time)?;
                self.knowing = Some(KnowsAt {
                    knows,
                    binding: binding.clone(),
                    time,
                })
            }
            Expr::Not(inner) => self.follow(inner, binding, time)?,
            Expr::And(parts) | Expr::Or(parts) => {
                let parts = parts.iter().map(|part| at(part, time)).collect_vec();
                let decisive = self.first_with(&parts, matches!(expr, Expr::Or(_)))?;
                // If no part decides, all share the blame.
                self.follow_each(decisive.map_or(&parts[..], std::slice::from_ref))?;
            }
            Expr::Iff(a, b) => self.follow_each(&[at(a, time), at(b, time)])?,
            Expr::Over {
                quantifier: quantifier @ (Quantifier::Exists | Quantifier::Forall),
                binder,
                filter,
                body,
            } => {
                let mut cases = Vec::new();
                for value in self.synthesis.checked.model.values(binder.ty) {
                    let binding = binding.with(binder.slot, value);
                    if self
                        .synthesis
                        .engine
                        .holds_on(filter, &binding, time, self.run)?
                    {
                        cases.push(Subformula {
                            expr: body,
                            binding,
                            time,
                        });
                    }
                }
                self.follow_one(&cases, *quantifier == Quantifier::Exists)?;
            }
            Expr::Future(Future::Next(steps), beyond, inner) => {
                let later = Time(time.0 + steps);
                let skipped = if *beyond == Beyond::Same {
                    later.0.saturating_sub(self.end.0)
                } else {
                    0
                };
                self.overtime += skipped;
                self.follow(inner, binding, later.min(self.end))?;
                self.overtime -= skipped;
            }
            Expr::Future(future, _, inner) => {
                let cases = time
                    .through(self.end)
                    .map(|later| at(inner, later))
                    .collect_vec();
                self.follow_one(&cases, *future == Future::Eventually)?;
            }
            Expr::Until(held, goal, _) => self.follow_until(held, goal, binding, time)?,
            _ => {}
        }
        Ok(())
    }

    /// An agent that does not know what a value is does not know that it is what it is on this run.
    fn of_the_value_here(
        &mut self,
        knows: &Arc<Knows>,
        binding: &Binding,
        time: Time,
    ) -> Result<Arc<Knows>> {
        let model::Knowing::Value(ty) = knows.mode else {
            return Ok(knows.clone());
        };
        for value in self.synthesis.checked.model.values(ty) {
            let body = knows
                .body
                .clone()
                .compare(Comparison::Eq, Expr::constant(ty, value));
            if self
                .synthesis
                .engine
                .holds_on(&body, binding, time, self.run)?
            {
                return Ok(Arc::new(Knows {
                    mode: model::Knowing::That,
                    body,
                    ..(**knows).clone()
                }));
            }
        }
        Err(Error::internal("a value is outside its type"))
    }

    /// Follows the goal to where it comes, or what should have held to where it breaks off.
    fn follow_until(
        &mut self,
        held: &Expr,
        goal: &Expr,
        binding: &Binding,
        time: Time,
    ) -> Result<()> {
        for later in time.through(self.end) {
            for (part, decisive) in [(goal, true), (held, false)] {
                if self
                    .synthesis
                    .engine
                    .holds_on(part, binding, later, self.run)?
                    == decisive
                {
                    return self.follow(part, binding, later);
                }
            }
        }
        self.follow(goal, binding, self.end)
    }

    fn first_with<'p, 'e>(
        &mut self,
        parts: &'p [Subformula<'e>],
        value: bool,
    ) -> Result<Option<&'p Subformula<'e>>> {
        for part in parts {
            if self
                .synthesis
                .engine
                .holds_on(part.expr, &part.binding, part.time, self.run)?
                == value
            {
                return Ok(Some(part));
            }
        }
        Ok(None)
    }

    fn follow_each(&mut self, parts: &[Subformula]) -> Result<()> {
        parts
            .iter()
            .try_for_each(|part| self.follow(part.expr, &part.binding, part.time))
    }

    /// Follows the first case that has the `decisive` value. Without one, the last stands for all.
    fn follow_one(&mut self, cases: &[Subformula], decisive: bool) -> Result<()> {
        let case = self.first_with(cases, decisive)?.or(cases.last());
        self.follow_each(case.map_or(&[], std::slice::from_ref))
    }
}
