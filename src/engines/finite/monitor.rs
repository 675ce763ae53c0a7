//! The operators of the past, each as a machine that reads some values at every time.

use super::counters::{Counters, Cycle};
use crate::base::error::{Error, Result};
use crate::base::planted::Planted;
use crate::language::model::{Expr, Model, Value};

/// What a monitor remembers once it has read the present. Before time 0 it is 0.
pub type Memory = u64;

/// The longest delay that one [`Memory`] holds.
const LONGEST_DELAY: u32 = 62;

#[derive(Clone, Debug)]
pub struct Monitor {
    kind: Kind,
    /// The expressions whose values it reads.
    pub inputs: Vec<Expr>,
}

#[derive(Clone, Debug)]
enum Kind {
    /// Remembers one more than the time.
    Clock(Cycle),
    Count(Cycle),
    /// Remembers a bit for now and for each of so many earlier times.
    Delay(u32),
    /// Remembers at how many more times it will hold, this one included.
    Window(u32),
    Since,
    /// Remembers the value, above a bit that says that there is one.
    Latch,
    /// Reads the next value from each value of a type. Remembers one more than the position of its own.
    Table {
        lowest: Value,
        start: Value,
    },
}

impl Monitor {
    /// The monitor for `time` or an operator of the past, which `counters` must have admitted.
    pub fn of(expr: &Expr, model: &Model, counters: &Counters) -> Result<Monitor> {
        let cycle = || counters.cycle(expr).ok_or_else(|| Error::internal("a counter has no cycle"));
        let monitor =
            |kind, inputs: &[&Expr]| Monitor { kind, inputs: inputs.iter().copied().cloned().collect() };
        Ok(match expr {
            Expr::Time => Monitor::clock(cycle()?),
            Expr::Times(counted) => monitor(Kind::Count(cycle()?), &[counted]),
            Expr::Prev(inner) => monitor(Kind::Delay(1), &[inner]),
            Expr::Ago(inner, ticks) => match ticks.ticks(model) {
                ticks @ ..=LONGEST_DELAY => monitor(Kind::Delay(ticks), &[inner]),
                ticks => {
                    let rest = Box::new(Expr::Int((ticks - LONGEST_DELAY) as Value));
                    monitor(Kind::Delay(LONGEST_DELAY), &[&Expr::Ago(inner.clone(), rest)])
                }
            },
            Expr::Lately(inner, ticks) => monitor(Kind::Window(ticks.ticks(model)), &[inner]),
            Expr::Once(inner) => monitor(Kind::Since, &[&Expr::TRUE, inner]),
            Expr::Since(held, start) => monitor(Kind::Since, &[held, start]),
            Expr::Last { value, when, otherwise } => monitor(Kind::Latch, &[value, when, otherwise]),
            Expr::Track { binder, start, next } => {
                let next_from = |value| Expr::Let {
                    binder: binder.clone(),
                    value: Box::new(Expr::Int(value)),
                    body: next.clone(),
                };
                let kind = Kind::Table { lowest: model.bounds(binder.ty).0, start: *start };
                Monitor { kind, inputs: model.values(binder.ty).map(next_from).collect() }
            }
            _ => return Err(Error::internal("an operator of the past has no monitor")),
        })
    }

    pub fn clock(cycle: Cycle) -> Monitor {
        Monitor { kind: Kind::Clock(cycle), inputs: Vec::new() }
    }

    /// The memory after one more time, at which `input` gives the value of each of the inputs.
    pub fn step(&self, before: Memory, input: impl Fn(usize) -> Value) -> Memory {
        let holds = |at| input(at) != 0;
        match self.kind {
            Kind::Clock(cycle) => cycle.reduce(before) + 1,
            Kind::Count(cycle) => cycle.reduce(before + Memory::from(holds(0))),
            Kind::Delay(ticks) => (before << 1 | Memory::from(holds(0))) & ((2 << ticks) - 1),
            Kind::Window(ticks) if holds(0) => ticks.into(),
            Kind::Window(_) => before.saturating_sub(1),
            Kind::Since if Planted::ForgetfulMonitor.is_planted() => Memory::from(holds(1)),
            Kind::Since => Memory::from(holds(1) || (holds(0) && before != 0)),
            Kind::Latch if holds(1) => Memory::from(input(0).cast_unsigned()) << 1 | 1,
            Kind::Latch => before,
            Kind::Table { lowest, start } => {
                let position = before.checked_sub(1).unwrap_or(start.abs_diff(lowest).into());
                Memory::from(input(position as usize).abs_diff(lowest)) + 1
            }
        }
    }

    /// The operator's value at the time that was read last.
    pub fn value(&self, memory: Memory, input: impl Fn(usize) -> Value) -> Value {
        match self.kind {
            Kind::Clock(_) => memory as Value - 1,
            Kind::Count(_) => memory as Value,
            Kind::Delay(ticks) => (memory >> ticks) as Value,
            Kind::Window(_) | Kind::Since => Value::from(memory != 0),
            Kind::Table { lowest, .. } => lowest + memory as Value - 1,
            Kind::Latch if memory == 0 => input(2),
            Kind::Latch => ((memory >> 1) as u32).cast_signed(),
        }
    }
}
