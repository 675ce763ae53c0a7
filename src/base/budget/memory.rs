//! Counts the memory of the tables of states and views.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::counts::{Budget, Resource};
use crate::base::error::Result;
use crate::base::tuning::states::ROW_WORK;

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
    /// Counts the work and the memory of telling the rows of a table apart.
    pub fn spend_on_rows(&self, rows: usize, columns: usize) -> Result<()> {
        self.hold(rows, 40 + columns / 8)?;
        self.spend(rows, ROW_WORK + columns / 4)
    }

    /// Fails if there is no room for so many things beside those that are resident or reserved.
    pub fn hold(&self, count: usize, bytes_each: usize) -> Result<()> {
        let held = self.resident_bytes.load(Relaxed) + self.reserved_bytes.load(Relaxed);
        let total = held.saturating_add(count.saturating_mul(bytes_each));
        self.check(Resource::Bytes, total as u64)
    }

    /// Reserves memory for a table, unless there is no room.
    pub fn reserve(&self, bytes: usize) -> Result<Reservation> {
        let mut reservation = Reservation::default();
        self.resize(&mut reservation, bytes)?;
        Ok(reservation)
    }

    /// Says what a table now takes, and fails if there is no room for that.
    pub fn resize(&self, reservation: &mut Reservation, bytes: usize) -> Result<()> {
        let total = reservation
            .total
            .get_or_insert_with(|| self.reserved_bytes.clone());
        let before = std::mem::replace(&mut reservation.bytes, bytes);
        total.fetch_add(bytes.wrapping_sub(before), Relaxed);
        self.hold(0, 0)
    }

    pub fn set_resident(&self, bytes: usize) -> Result<()> {
        self.resident_bytes.store(bytes, Relaxed);
        self.hold(0, 0)
    }
}
