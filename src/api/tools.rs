//! The commands that need neither a checked model nor a log.

use super::conclusion::{Conclusion, Results};
use super::control::{Control, with_deep_stack};
use crate::base::error::{Result, Source};
use crate::jobs::job::Job;
use crate::jobs::tables;
use crate::language::syntax;
use crate::output::Page;
use crate::present;

/// A model's text in the standard layout. Errors call it `name`.
pub fn format(name: &str, text: &str) -> Result<String> {
    with_deep_stack(|| syntax::format(&Source::new(name, text)))
}

/// Lists the built-in protocols and libraries, or gives the source of the one with this name as the text.
pub fn list(name: Option<&str>) -> Result<Conclusion> {
    with_deep_stack(|| {
        Ok(Conclusion::new(
            &Job::default(),
            present::list(Page::new(false), name)?,
            Vec::new(),
        ))
    })
}

/// Recomputes the tables of the source paper. The results are the verdicts on its conjecture for all sizes.
pub fn paper(control: &Control) -> Result<Conclusion> {
    with_deep_stack(|| {
        let job = control.job();
        let recomputed = tables::recompute(&job)?;
        let answer = present::tables(Page::new(false), &recomputed);
        Ok(Conclusion::new(
            &job,
            answer,
            vec![Results::for_all(&recomputed.conjecture)],
        ))
    })
}
