//! What all parts of the ISPL export share: values over time, formulas, names, and the limit on size.

use indexmap::IndexSet;

use crate::base::error::{Error, Result};
use crate::engines::sat::Net;
use crate::output::export::proved::on_one_line;

/// Bytes in a model. MCMAS gives out long before.
const MOST_BYTES: usize = 64 << 20;
/// Characters of a name that say what it stands for.
const LONGEST_SLUG: usize = 40;

/// A truth value that changes with time: a net for each time from 0 to the horizon.
pub type Signal = Vec<Net>;

/// The actions of an agent that has no choice to make.
pub const IDLE: &str = "  Actions = {tick};\n  Protocol:\n    Other: {tick};\n  end Protocol";

/// An ISPL formula that is TRUE if one member's predicate equals its test.
pub struct Obligation {
    /// The comment above it.
    pub meaning: String,
    /// Its text.
    pub formula: String,
}

/// The last sections of a model.
pub fn formulae(groups: &IndexSet<Vec<String>>, obligations: &[Obligation]) -> String {
    let mut text = String::new();
    if !groups.is_empty() {
        text += "\nGroups\n";
        for (agents, number) in groups.iter().zip(1..) {
            text += &format!("  group{number} = {{{}}};\n", agents.join(", "));
        }
        text += "end Groups\n";
    }
    text += "\nFormulae\n";
    for (Obligation { meaning, formula }, number) in obligations.iter().zip(1..) {
        text += &format!("  -- {number}. {}\n  {formula};\n", on_one_line(meaning));
    }
    text + "end Formulae\n"
}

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
