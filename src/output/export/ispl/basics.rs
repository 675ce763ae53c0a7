//! What all parts of the ISPL export share: values over time, names, and the limit on size.

use crate::base::error::{Error, Result};
use crate::engines::sat::Net;

/// Bytes in a model. MCMAS gives out long before.
const MOST_BYTES: usize = 64 << 20;
/// Characters of a name that say what it stands for.
const LONGEST_SLUG: usize = 40;

/// A truth value that changes with time: a net for each time from 0 to the horizon.
pub type Signal = Vec<Net>;

/// Refuses a model with this much text.
pub fn check_length(bytes: usize) -> Result<()> {
    if bytes > MOST_BYTES {
        return Err(too_large(&format!("{} MiB", MOST_BYTES >> 20)));
    }
    Ok(())
}

/// The error for a model that outgrows `limit`.
pub fn too_large(limit: &str) -> Error {
    Error::input(format!("the ISPL model would take more than {limit}"))
        .help("use fewer agents or a shorter horizon, or `--to dimacs`")
}

/// What ISPL allows of `text` in a name, with `_` before each word. A number beside it keeps names apart.
pub fn slug(text: &str) -> String {
    let words = text
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty());
    let mut slug: String = words.map(|word| format!("_{word}")).collect();
    slug.truncate(LONGEST_SLUG);
    slug
}
