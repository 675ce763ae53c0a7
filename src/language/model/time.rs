//! The ticks of a run.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::Value;

/// A tick, from 0. The state at a time is the state at the start of that tick.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize,
)]
#[serde(transparent)]
pub struct Time(pub u32);

impl Time {
    /// The position in a list that has an entry for each time.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The value of `time`.
    pub fn value(self) -> Value {
        self.0 as Value
    }

    /// One tick later.
    pub fn next(self) -> Time {
        Time(self.0 + 1)
    }

    /// One tick earlier, unless this is time 0.
    pub fn previous(self) -> Option<Time> {
        self.0.checked_sub(1).map(Time)
    }

    /// This time and each later one, `last` included.
    pub fn through(self, last: Time) -> impl DoubleEndedIterator<Item = Time> + Clone + use<> {
        (self.0..=last.0).map(Time)
    }

    /// Time 0 to this time.
    pub fn history(self) -> impl DoubleEndedIterator<Item = Time> + Clone + use<> {
        Time(0).through(self)
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}
