//! Gives up early, where the layers of states that are still to be made would outgrow a budget.

use std::sync::atomic::Ordering::Relaxed;

use super::counts::{Budget, Resource};
use crate::base::error::Result;
use crate::base::tuning::states::{MOST_FORESEEN_GROWTH, ROW_WORK, SAMPLE_DOUBT};

impl Budget {
    /// Says how many layers are still to be made.
    pub fn expect_layers(&self, layers: u32) {
        self.layers_ahead.store(layers, Relaxed);
    }

    /// Counts the states of a new layer, and gives up at once if the layers ahead would be too much work.
    ///
    /// Each is taken to cost what the last tick did, and at least a look at each node by each observer.
    pub fn add_layer(&self, nodes: usize, observers: usize) -> Result<()> {
        self.count_states(nodes);
        let before = self.spent_at_layer.swap(self.spent(), Relaxed);
        let last_tick = if before == 0 {
            0
        } else {
            self.spent().saturating_sub(before)
        };
        self.last_tick.store(last_tick, Relaxed);
        let later_ticks = self.layers_ahead.load(Relaxed).saturating_sub(1);
        self.foresee_work(last_tick as f64 * f64::from(later_ticks), 0.0)?;
        self.foresee_work(0.0, nodes as f64 * observers as f64)
    }

    /// As [`Budget::foresee_work`], for work in the tick at hand. Each later tick is taken to repeat it,
    /// and to add to it as this tick adds to the last.
    pub fn foresee_tick(&self, work: f64, nodes: f64) -> Result<()> {
        let is_setting_up = self.spent_at_layer.load(Relaxed) == 0;
        let later_ticks = self.layers_ahead.load(Relaxed).saturating_sub(1);
        let growth = match self.last_tick.load(Relaxed) {
            _ if is_setting_up => 0.0,
            0 => 1.0,
            last_tick => (work / last_tick as f64).clamp(1.0, MOST_FORESEEN_GROWTH),
        };
        self.foresee_work(work + work * growth * f64::from(later_ticks), nodes)
    }

    /// Gives up at once if so much more work would be too much, with as many nodes in each layer ahead.
    pub fn foresee_work(&self, work: f64, nodes: f64) -> Result<()> {
        let later = nodes * f64::from(self.layers_ahead.load(Relaxed)) * ROW_WORK as f64;
        let total = self.spent().saturating_add((work + later) as u64);
        self.check(Resource::Work, total)
    }

    /// Gives up at once if so many more bytes would be too many. With no other engine standing by,
    /// they must be far too many, since a sample may mislead.
    pub fn foresee_bytes(&self, bytes: f64) -> Result<()> {
        let doubt = if self.is_limited(Resource::Work) || self.pace().is_some() {
            1.0
        } else {
            SAMPLE_DOUBT
        };
        self.hold((bytes / doubt) as usize, 1)
    }
}
