//! Delays, latches and the clock as machines that run along one path, and read some values at every time.

use super::counters::{Counters, Cycle};
use crate::base::error::{Error, Result};
use crate::base::planted::Planted;
use crate::language::model::{Arith, Binding, Comparison, Expr, Latch, Model, Past, Value};

/// What a monitor remembers once it has read the present. Before time 0 it is 0.
pub type MonitorState = u64;

/// The longest delay that one [`MonitorState`] holds.
const LONGEST_DELAY: u32 = 62;

#[derive(Clone, Debug)]
pub struct Monitor {
    kind: MonitorKind,
    /// The expressions whose values it reads.
    pub inputs: Vec<Expr>,
}

#[derive(Clone, Debug)]
enum MonitorKind {
    /// Remembers one more than the time.
    Clock(Cycle),
    /// Remembers a bit for now and for each of so many earlier times.
    Delay(u32),
    /// Remembers how far the latch is from its start. One that counts runs round a cycle.
    Latch {
        start: Value,
        next: Term,
        output: Term,
        cycle: Option<Cycle>,
    },
}

impl Monitor {
    /// The monitor for `time` or an operator of the past, which `counters` must have admitted.
    pub fn of(
        expr: &Expr,
        binding: &Binding,
        model: &Model,
        counters: &Counters,
    ) -> Result<Monitor> {
        let cycle = counters.cycle(expr);
        Ok(match (expr.lower_past(model, binding), cycle) {
            (Some(Past::Delay(inner, ticks @ ..=LONGEST_DELAY)), _) => Monitor {
                kind: MonitorKind::Delay(ticks),
                inputs: vec![inner.clone()],
            },
            (Some(Past::Delay(inner, ticks)), _) => {
                let rest = Expr::Int((ticks - LONGEST_DELAY) as Value);
                let earlier = Expr::Ago(Box::new(inner.clone()), Box::new(rest));
                Monitor {
                    kind: MonitorKind::Delay(LONGEST_DELAY),
                    inputs: vec![earlier],
                }
            }
            (Some(Past::Latch(latch)), _) => {
                let mut inputs = Vec::new();
                let next = match latch.recalls {
                    Some(_) => Term::of(&latch.next, &latch, &mut inputs)?,
                    None => Term::by_cases(&latch, model, &mut inputs),
                };
                let output = Term::of(&latch.output, &latch, &mut inputs)?;
                Monitor {
                    kind: MonitorKind::Latch {
                        start: latch.start,
                        next,
                        output,
                        cycle,
                    },
                    inputs,
                }
            }
            (None, Some(cycle)) => Monitor::clock(cycle),
            (None, None) => return Err(Error::internal("an expression has no monitor")),
        })
    }

    pub fn clock(cycle: Cycle) -> Monitor {
        Monitor {
            kind: MonitorKind::Clock(cycle),
            inputs: Vec::new(),
        }
    }

    /// The memory after one more time, at which `input` gives the value of each of the inputs.
    pub fn step(&self, before: MonitorState, input: impl Fn(usize) -> Value) -> MonitorState {
        match &self.kind {
            MonitorKind::Clock(cycle) => cycle.reduce(before) + 1,
            MonitorKind::Delay(ticks) => {
                (before << 1 | MonitorState::from(input(0) != 0)) & ((2 << ticks) - 1)
            }
            MonitorKind::Latch {
                start, next, cycle, ..
            } => {
                let before = if Planted::ForgetfulMonitor.is_planted() {
                    0
                } else {
                    before
                };
                let now = next.value(start.wrapping_add(before as Value), &input);
                let memory = MonitorState::from(now.wrapping_sub(*start).cast_unsigned());
                cycle.map_or(memory, |cycle| cycle.reduce(memory))
            }
        }
    }

    /// The operator's value at the time that was read last.
    pub fn value(&self, memory: MonitorState, input: impl Fn(usize) -> Value) -> Value {
        match &self.kind {
            MonitorKind::Clock(_) => memory as Value - 1,
            MonitorKind::Delay(ticks) => (memory >> ticks) as Value,
            MonitorKind::Latch { start, output, .. } => {
                output.value(start.wrapping_add(memory as Value), &input)
            }
        }
    }
}

/// A function of a latch's memory. Its parts that do not read the memory are inputs, which are worked
/// out for all nodes at once, so that little is left to do for each edge.
#[derive(Clone, Debug)]
enum Term {
    MonitorState,
    Input(usize),
    /// The input whose position is the memory's distance from this value.
    InputByMemory(Value),
    Arith(Arith, Box<[Term; 2]>),
    Compare(Comparison, Box<[Term; 2]>),
    If(Box<[Term; 3]>),
}

impl Term {
    fn of(expr: &Expr, latch: &Latch, inputs: &mut Vec<Expr>) -> Result<Term> {
        if !expr.mentions(latch.memory.slot) {
            inputs.push(expr.clone());
            return Ok(Term::Input(inputs.len() - 1));
        }
        let mut of = |part| Term::of(part, latch, inputs);
        Ok(match (expr, &expr.parts()[..]) {
            (Expr::Bound(_), []) => Term::MonitorState,
            (Expr::And(_), [a, b]) => Term::Arith(Arith::Min, Box::new([of(a)?, of(b)?])),
            (Expr::Or(_), [a, b]) => Term::Arith(Arith::Max, Box::new([of(a)?, of(b)?])),
            (Expr::Arith(op, ..), [a, b]) => Term::Arith(*op, Box::new([of(a)?, of(b)?])),
            (Expr::Compare(comparison, ..), [a, b]) => {
                Term::Compare(*comparison, Box::new([of(a)?, of(b)?]))
            }
            (Expr::If(..), [condition, a, b]) => {
                Term::If(Box::new([of(condition)?, of(a)?, of(b)?]))
            }
            _ => {
                return Err(Error::internal(
                    "a latch reads its memory inside an operand",
                ));
            }
        })
    }

    /// The next value of a latch that may read its memory anywhere, with a first input for each value of that.
    fn by_cases(latch: &Latch, model: &Model, inputs: &mut Vec<Expr>) -> Term {
        inputs.extend(model.values(latch.memory.ty).map(|value| Expr::Let {
            binder: latch.memory.clone(),
            value: Box::new(Expr::Int(value)),
            body: Box::new(latch.next.clone()),
        }));
        Term::InputByMemory(model.bounds(latch.memory.ty).0)
    }

    fn value(&self, memory: Value, input: &impl Fn(usize) -> Value) -> Value {
        let of = |part: &Term| part.value(memory, input);
        match self {
            Term::MonitorState => memory,
            Term::Input(at) => input(*at),
            Term::InputByMemory(lowest) => input(memory.abs_diff(*lowest) as usize),
            Term::Arith(op, parts) => op.apply(of(&parts[0]), of(&parts[1])),
            Term::Compare(comparison, parts) => {
                comparison.holds(of(&parts[0]), of(&parts[1])).into()
            }
            Term::If(parts) => of(&parts[if of(&parts[0]) != 0 { 1 } else { 2 }]),
        }
    }
}
