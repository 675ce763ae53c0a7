//! The jobs that start from a log.

use super::control::{Control, with_deep_stack};
use super::implementation::Implementation;
use crate::base::error::{Result, Source};
use crate::jobs::load;
use crate::jobs::logs::{self, Replay};
use crate::jobs::synthesise::Request;
use crate::records::Log;

impl Log {
    /// Reads a log file. One that was cut short is read up to its last whole entry.
    #[cfg(feature = "os")]
    pub fn read(path: impl AsRef<std::path::Path>) -> Result<Log> {
        crate::jobs::os::log(path.as_ref())
    }

    /// Reads a log from its text.
    pub fn from_ron(text: &str) -> Result<Log> {
        Log::parse(&Source::new("the log", text))
    }

    /// Goes on from a log that was cut short. The implementation's log holds the whole history.
    pub fn resume(&self, control: &Control) -> Result<Implementation> {
        with_deep_stack(|| {
            let checked = load::logged_protocol(&self.model)?;
            let request = Request { earlier: Some(self.clone()), ..Request::default() };
            Implementation::new(control.job(), &checked, request)
        })
    }

    /// Checks the history without trusting the search that wrote it. To `certify` is also to have a
    /// proof checker verify the unsatisfiable queries behind "exact".
    pub fn replay(&self, certify: bool, control: &Control) -> Result<Replay> {
        with_deep_stack(|| logs::replay(&control.job(), self, certify))
    }

    /// The log as one self-contained HTML page, with a sequence chart for each counterexample.
    pub fn to_html(&self) -> Result<String> {
        with_deep_stack(|| Ok(logs::report(self)))
    }
}
