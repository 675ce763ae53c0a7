//! The flags that give the user's own predicates.

use std::path::{Path, PathBuf};

use super::model::pair;
use crate::base::error::Result;
use crate::jobs::guesses::Guesses;

#[derive(clap::Args)]
pub struct GuessArgs {
    /// Take predicates from this candidates file
    #[arg(long, value_name = "FILE.ron")]
    pub candidates: Option<PathBuf>,
    /// A predicate for one test, named as label, agent.label or p[2].label
    #[arg(long = "guess", value_name = "TEST=PREDICATE", value_parser = pair)]
    guesses: Vec<(String, String)>,
}

impl GuessArgs {
    /// Reads the file, if one is named, and adds the typed guesses.
    pub fn read(&self) -> Result<Guesses> {
        Ok(with_typed(
            in_file(self.candidates.as_deref())?,
            &self.guesses,
        ))
    }
}

/// Reads a candidates file. It may be a pipe, so this is done once for each.
pub fn in_file(file: Option<&Path>) -> Result<Guesses> {
    file.map_or_else(|| Ok(Guesses::new()), Guesses::read)
}

/// `guesses`, and those of `--guess`.
pub fn with_typed(mut guesses: Guesses, typed: &[(String, String)]) -> Guesses {
    for (test, predicate) in typed {
        guesses.add("--guess", test, predicate);
    }
    guesses
}
