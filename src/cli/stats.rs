//! The figures for `--stats`.

use std::collections::BTreeSet;
use std::time::Duration;

use indexmap::IndexMap;
use itertools::Itertools;
use serde_json::{Value, json};

use crate::engines::seam::EngineKind;

/// What a command has cost.
#[derive(Clone, Default)]
pub struct Stats {
    /// Those that gave answers. A sweep may have both.
    pub engines: BTreeSet<EngineKind>,
    pub sat_calls: u64,
    /// Added up over all times. Those of a race that the states lost are left out.
    pub states: u64,
    /// In the largest circuit. A synthesis that was stopped has not told its size.
    pub gates: Option<usize>,
    pub peak_memory_kb: Option<u64>,
    pub total: Duration,
    pub in_solver: Duration,
    /// In the order in which they first ended.
    pub phases: IndexMap<&'static str, Duration>,
}

impl Stats {
    fn engine(&self) -> Option<String> {
        (!self.engines.is_empty()).then(|| {
            self.engines
                .iter()
                .map(|engine| engine.name())
                .join(" and ")
        })
    }

    /// A line for each figure.
    pub fn text(&self) -> String {
        let mut lines = Vec::from_iter(self.engine().map(|engine| format!("engine: {engine}")));
        lines.push(format!("SAT calls: {}", self.sat_calls));
        lines.extend(self.gates.map(|gates| format!("gates: {gates}")));
        lines.extend((self.states > 0).then(|| format!("states: {}", self.states)));
        lines.extend(
            self.peak_memory_kb
                .map(|peak| format!("peak memory: {} MB", peak / 1000)),
        );
        let total = self.total.as_secs_f64();
        lines.push(format!(
            "time: {total:.3} s, with {:.3} s in the solver",
            self.in_solver.as_secs_f64()
        ));
        for (phase, time) in &self.phases {
            lines.push(format!("  {:>8.3} s  {phase}", time.as_secs_f64()));
        }
        lines.join("\n")
    }

    /// The `stats` field.
    pub fn json(&self) -> Value {
        let phases: IndexMap<_, _> = self
            .phases
            .iter()
            .map(|(phase, time)| (phase, time.as_secs_f64()))
            .collect();
        json!({
            "engine": self.engine(),
            "states": self.states,
            "sat_calls": self.sat_calls,
            "gates": self.gates,
            "peak_memory_kb": self.peak_memory_kb,
            "seconds": self.total.as_secs_f64(),
            "solver_seconds": self.in_solver.as_secs_f64(),
            "phases": phases,
        })
    }
}

/// The most memory that this process has held, where the system tells it.
pub fn peak_memory_kb() -> Option<u64> {
    process_status("VmHWM")?.parse().ok()
}

/// One figure from what Linux tells of this process.
pub fn process_status(field: &str) -> Option<String> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let value = status
        .lines()
        .find_map(|line| line.strip_prefix(field)?.strip_prefix(':'))?;
    value.split_whitespace().next().map(String::from)
}
