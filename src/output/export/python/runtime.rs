//! The part of an exported file that is the same for every protocol.

use crate::base::error::{Error, Result};

pub const RUNTIME: &str = include_str!("runtime.py");
const KNOWLEDGE: &str = "# ---- Knowledge, for the announcements ----\n";
const PROTOCOL: &str = "# ---- The protocol ----\n";

/// The runtime without its docstring, and with `protocol` in its place.
pub fn round(protocol: &str, needs_knowledge: bool) -> Result<String> {
    let runtime = RUNTIME.replace("\r\n", "\n");
    let unmarked = || Error::internal("the runtime for Python lacks a heading");
    let (_, runtime) = runtime.split_once('\n').ok_or_else(unmarked)?;
    let (before, simulator) = runtime.split_once(PROTOCOL).ok_or_else(unmarked)?;
    let (without_knowledge, _) = before.split_once(KNOWLEDGE).ok_or_else(unmarked)?;
    let before = if needs_knowledge {
        before
    } else {
        without_knowledge
    };
    Ok(format!("{before}{PROTOCOL}\n{protocol}\n{simulator}"))
}
