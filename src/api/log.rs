//! The jobs that start from a log.

use super::conclusion::Conclusion;
use super::control::{Control, with_deep_stack};
use super::implementation::Implementation;
use super::options::Options;
use super::protocol::Protocol;
use crate::base::error::{Result, Source};
use crate::jobs::job::Job;
use crate::jobs::logs::{self, Replay};
use crate::output::Page;
use crate::output::history::StepFilter;
use crate::present;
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
    ///
    /// Work for all sizes goes on for all sizes. A stopped log from before version 3 does not say
    /// that it was such work, so ask for it with [`Protocol::from_log`].
    pub fn resume(&self, control: &Control) -> Result<Implementation> {
        Protocol::from_log(self, &Options::new())?.synthesise_with(control)
    }

    /// Tells the history as a story: all of it, or only that of one test, time or step.
    pub fn tell(
        &self,
        test: Option<&str>,
        time: Option<u32>,
        step: Option<usize>,
    ) -> Result<Conclusion> {
        let filter = StepFilter {
            test: test.map(str::to_owned),
            time,
            step,
        };
        with_deep_stack(|| {
            let answer = present::history(Page::new(false), self, "the log", &filter)?;
            Ok(Conclusion::new(&Job::default(), answer, Vec::new()))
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
