//! How a program gives predicates of its own.

use crate::base::error::{Result, Source};
use crate::jobs::guesses::Guesses;
use crate::records::Candidates;

impl Guesses {
    /// No predicates.
    pub fn new() -> Guesses {
        Guesses::default()
    }

    /// Reads a candidates file.
    #[cfg(feature = "os")]
    pub fn read(path: impl AsRef<std::path::Path>) -> Result<Guesses> {
        let path = path.as_ref();
        Ok(Guesses::in_file(
            path.display().to_string(),
            crate::jobs::os::candidates(path)?,
        ))
    }

    /// Reads a candidates file from its text.
    pub fn from_ron(text: &str) -> Result<Guesses> {
        let source = Source::new("the candidates", text);
        Ok(Guesses::in_file(
            source.name.clone(),
            Candidates::parse(&source)?,
        ))
    }

    /// Adds a predicate for the test named as `label`, `agent.label` or `p[2].label`.
    #[must_use]
    pub fn with(mut self, test: &str, predicate: &str) -> Guesses {
        self.add("the guess", test, predicate);
        self
    }
}
