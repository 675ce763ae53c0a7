//! Counts the engine's work and memory, and stops it at a limit.
//!
//! Both are counts that depend on the model alone, never on the clock or the number of cores.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, AtomicU64, AtomicUsize, Ordering::Relaxed};

use crate::base::effort::Effort;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::tuning::states::{LAYERS_BEFORE_REST, ROW_WORK, SAMPLE_DOUBT};
use crate::engines::seam::Until;
use crate::language::model::Time;

/// Stands for no limit on work, and for a need that no work would meet.
pub const ENDLESS: u64 = u64::MAX;

/// A unit of work is about one operation on a machine word.
pub struct Budget {
    effort: Arc<Effort>,
    allowed_work: AtomicU64,
    spent_work: AtomicU64,
    /// What the states and views take that are kept from one step to the next.
    resident_bytes: AtomicUsize,
    /// What all the tables take that have a [`Reservation`].
    reserved_bytes: Arc<AtomicUsize>,
    /// How many more layers will be made, as far as is known.
    layers_ahead: AtomicU32,
    /// The work that had been spent when the last layer was made.
    spent_at_layer: AtomicU64,
    /// See [`Budget::need`]. It is 0 until the budget runs out.
    need: AtomicU64,
}

/// The memory of one table, which counts against a budget for as long as the table lives.
#[derive(Debug, Default)]
pub struct Reservation {
    bytes: usize,
    total: Option<Arc<AtomicUsize>>,
}

impl Drop for Reservation {
    fn drop(&mut self) {
        if let Some(total) = &self.total {
            total.fetch_sub(self.bytes, Relaxed);
        }
    }
}

/// The memory of a list that grows, and so has room to spare or is being copied.
pub fn list_bytes<T>(length: usize) -> usize {
    2 * length * size_of::<T>()
}

/// The memory of a hash table that grows. While it doubles, both the old and the new are there.
pub fn table_bytes<T>(length: usize) -> usize {
    3 * length * (size_of::<T>() + 1)
}

impl Budget {
    /// A budget with the cap on memory, and no limit on work.
    pub fn new(effort: Arc<Effort>) -> Budget {
        Budget {
            effort,
            allowed_work: AtomicU64::new(ENDLESS),
            spent_work: AtomicU64::new(0),
            resident_bytes: AtomicUsize::new(0),
            reserved_bytes: Arc::default(),
            layers_ahead: AtomicU32::new(0),
            spent_at_layer: AtomicU64::new(0),
            need: AtomicU64::new(0),
        }
    }

    /// Starts the count of work afresh, with this limit.
    pub fn allow(&self, work: u64) {
        self.allowed_work.store(work, Relaxed);
        self.spent_work.store(0, Relaxed);
    }

    pub fn is_limited(&self) -> bool {
        self.allowed_work.load(Relaxed) != ENDLESS
    }

    pub fn spent(&self) -> u64 {
        self.spent_work.load(Relaxed)
    }

    /// Once the budget has run out, how much work there seemed to be at the least.
    pub fn need(&self) -> Option<u64> {
        Some(self.need.load(Relaxed)).filter(|&need| need > 0)
    }

    /// Counts the work on so many things, which is about to be done.
    pub fn spend(&self, count: usize, work_each: usize) -> Result<()> {
        let work = count as u64 * work_each as u64;
        let total = self.spent_work.fetch_add(work, Relaxed) + work;
        if total > self.allowed_work.load(Relaxed) {
            return Err(self.run_out(total));
        }
        self.effort.poll_between(total - work, total)
    }

    /// Counts the work and the memory of telling the rows of a table apart.
    pub fn spend_on_rows(&self, rows: usize, columns: usize) -> Result<()> {
        self.hold(rows, 40 + columns / 8)?;
        self.spend(rows, ROW_WORK + columns / 4)
    }

    /// Says which layers are still to be made, from `next` on.
    pub fn expect_layers(&self, next: Time, until: Until) {
        let layers = until.last.next().0.saturating_sub(next.0);
        self.layers_ahead.store(if until.or_rest { layers.min(LAYERS_BEFORE_REST) } else { layers }, Relaxed);
    }

    /// Counts the states of a new layer, and gives up at once if the layers ahead would be too much work.
    ///
    /// Each is taken to cost what the last tick did, and at least a look at each node by each observer.
    pub fn add_layer(&self, nodes: usize, observers: usize) -> Result<()> {
        self.effort.count_states(nodes);
        let before = self.spent_at_layer.swap(self.spent(), Relaxed);
        let last_tick = if before == 0 { 0 } else { self.spent().saturating_sub(before) };
        let later_ticks = self.layers_ahead.load(Relaxed).saturating_sub(1);
        self.foresee_work(last_tick as f64 * f64::from(later_ticks), 0.0)?;
        self.foresee_work(0.0, nodes as f64 * observers as f64)
    }

    /// Gives up at once if so much more work would be too much, with as many nodes in each layer ahead.
    pub fn foresee_work(&self, work: f64, nodes: f64) -> Result<()> {
        let later = nodes * f64::from(self.layers_ahead.load(Relaxed)) * ROW_WORK as f64;
        let total = self.spent().saturating_add((work + later) as u64);
        if total > self.allowed_work.load(Relaxed) { Err(self.run_out(total)) } else { Ok(()) }
    }

    /// Gives up at once if so many more bytes would be too many. With no other engine standing by,
    /// they must be far too many, since a sample may mislead.
    pub fn foresee_bytes(&self, bytes: f64) -> Result<()> {
        let doubt = if self.is_limited() { 1.0 } else { SAMPLE_DOUBT };
        self.hold((bytes / doubt) as usize, 1)
    }

    /// Fails if there is no room for so many things beside those that are resident or reserved.
    pub fn hold(&self, count: usize, bytes_each: usize) -> Result<()> {
        let held = self.resident_bytes.load(Relaxed) + self.reserved_bytes.load(Relaxed);
        let total = held.saturating_add(count.saturating_mul(bytes_each));
        if total > limits::STATES_BYTES { Err(self.run_out(ENDLESS)) } else { Ok(()) }
    }

    /// Reserves memory for a table, unless there is no room.
    pub fn reserve(&self, bytes: usize) -> Result<Reservation> {
        let mut reservation = Reservation::default();
        self.resize(&mut reservation, bytes)?;
        Ok(reservation)
    }

    /// Says what a table now takes, and fails if there is no room for that.
    pub fn resize(&self, reservation: &mut Reservation, bytes: usize) -> Result<()> {
        let total = reservation.total.get_or_insert_with(|| self.reserved_bytes.clone());
        let before = std::mem::replace(&mut reservation.bytes, bytes);
        total.fetch_add(bytes.wrapping_sub(before), Relaxed);
        self.hold(0, 0)
    }

    pub fn set_resident(&self, bytes: usize) -> Result<()> {
        self.resident_bytes.store(bytes, Relaxed);
        self.hold(0, 0)
    }

    /// Work is limited only while another engine stands by, so only the cap on memory is ever shown.
    fn run_out(&self, need: u64) -> Error {
        self.need.store(need, Relaxed);
        let megabytes = limits::STATES_BYTES / 1_000_000;
        Error::limit(format!("the states and views take more than {megabytes} MB"))
            .help("use fewer agents, smaller ranges or a shorter horizon")
    }

    /// Does independent pieces of work on the host's cores, with results in the order of the pieces.
    pub fn in_parallel<P: Send, R: Send>(
        &self,
        pieces: Vec<P>,
        work: impl Fn(P) -> Result<R> + Sync,
    ) -> Result<Vec<R>> {
        if pieces.len() < 2 {
            return pieces.into_iter().map(work).collect();
        }
        let results = self.effort.in_parallel(pieces, work);
        if self.need().is_some() {
            // Which piece ran out first, and of what, depends on the cores. Nothing later may.
            self.need.store(self.allowed_work.load(Relaxed), Relaxed);
        }
        results.into_iter().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tables_count_together_for_as_long_as_they_live() {
        let budget = Budget::new(Arc::default());
        let third = limits::STATES_BYTES / 3;
        let mut first = budget.reserve(2 * third).unwrap();
        assert!(budget.reserve(2 * third).is_err() && budget.hold(2, third).is_err());
        budget.resize(&mut first, third).unwrap();
        let _second = budget.reserve(2 * third).unwrap();
        assert!(budget.hold(1, third).is_err());
        drop(first);
        assert!(budget.hold(1, third).is_ok());
    }
}
