//! What a random test finds: a mismatch, or counts of what it met.

use std::any::Any;
use std::collections::BTreeMap;
use std::fmt;

use crate::base::error::{Error, ErrorKind};

/// Two things that should have agreed, in words.
pub struct Mismatch(pub String);

impl Mismatch {
    /// A panic, by what it said.
    pub fn of_panic(panic: &(dyn Any + Send)) -> Mismatch {
        let formatted = panic.downcast_ref::<String>().map(String::as_str);
        let message = formatted.or_else(|| panic.downcast_ref::<&str>().copied());
        Mismatch(format!("a panic: {}", message.unwrap_or_default()))
    }

    /// Its first line.
    pub fn headline(&self) -> &str {
        self.0.lines().next().unwrap_or_default()
    }

    /// The headline without its numbers, which differ between programs with one fault.
    pub fn kind(&self) -> String {
        self.headline().replace(|c: char| c.is_ascii_digit(), "")
    }
}

impl From<Error> for Mismatch {
    fn from(error: Error) -> Mismatch {
        Mismatch(error.to_string())
    }
}

/// The outcome of one check of one program.
pub type Result<T = ()> = std::result::Result<T, Mismatch>;

/// The result, unless a limit was met.
pub fn within_limits<T>(result: crate::Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if error.kind() == ErrorKind::Limit => Ok(None),
        result => Ok(Some(result?)),
    }
}

/// How often each kind of thing was met. Tests assert on it, so that they cannot pass by meeting nothing.
#[derive(Default)]
pub struct Tally(BTreeMap<String, usize>);

impl Tally {
    /// Counts one more.
    pub fn note(&mut self, what: impl ToString) {
        self.add(what, 1);
    }

    /// Counts so many more.
    pub fn add(&mut self, what: impl ToString, count: usize) {
        *self.0.entry(what.to_string()).or_default() += count;
    }

    /// How often something was met.
    pub fn count(&self, what: &str) -> usize {
        self.0.get(what).copied().unwrap_or(0)
    }

    /// Asserts that `what` was met at least so many times for each hundred of `among`.
    pub fn assert_common(&self, what: &str, among: &str, percent: usize) {
        let is_common =
            self.count(among) > 0 && self.count(what) * 100 >= self.count(among) * percent;
        assert!(is_common, "too few: {what}\n{self}");
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0
            .iter()
            .try_for_each(|(what, count)| writeln!(f, "{count:>9} {what}"))
    }
}
