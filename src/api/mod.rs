//! The crate's public face. It is small on purpose: whatever is here must keep working for ever.
//!
//! It is a front end like the command. Each call is a job of `jobs`, told by `present`.

mod conclusion;
mod control;
mod design;
mod guesses;
mod implementation;
mod log;
mod options;
mod protocol;
mod questions;
mod tools;

pub use conclusion::{Conclusion, Results};
pub use control::{Control, EngineChoice, Progress};
pub use implementation::Implementation;
pub use options::Options;
pub use protocol::{Protocol, Sweep};
pub use tools::{format, list, paper};
