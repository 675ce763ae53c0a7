//! The library's public face. It is small on purpose: whatever is here must keep working for ever.

mod control;
mod implementation;
mod log;
mod protocol;

pub use control::{Control, Progress};
pub use implementation::Implementation;
pub use protocol::{Options, Protocol, Sweep};
