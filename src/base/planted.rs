//! Faults that tests plant in the engine, to show that they would catch them. Outside tests
//! nothing can be planted, and the compiler removes the branches.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Planted {
    /// A view lacks its last bit.
    DroppedObservation,
    /// No run is ever reported missed.
    SkippedCompleteness,
    /// The solver's core is taken on trust.
    UncheckedCore,
    /// Every family is treated as symmetric.
    AssumedSymmetry,
}

#[cfg(not(test))]
impl Planted {
    pub const fn is_planted(self) -> bool {
        false
    }
}

#[cfg(test)]
thread_local!(static PLANTED: std::cell::Cell<Option<Planted>> = const { std::cell::Cell::new(None) });

#[cfg(test)]
impl Planted {
    pub fn is_planted(self) -> bool {
        PLANTED.get() == Some(self)
    }

    /// Runs `work` on this thread with the fault in place.
    pub fn during<T>(self, work: impl FnOnce() -> T) -> T {
        PLANTED.set(Some(self));
        let result = work();
        PLANTED.set(None);
        result
    }
}
