//! The engine behind the playground: a program that the page runs as WebAssembly, once for each request.
//!
//! It reads a request as JSON on standard input, calls a job, and writes an event on each line of
//! standard output. The last is `done` or `failed`. The page stops a job by ending its worker.

mod events;
mod jobs;
mod request;
mod serve;
mod shown;
#[cfg(test)]
mod tests;
mod wording;

use std::io::{self, Write};
use std::sync::Arc;

/// Serves one request. It is not part of the library's interface.
pub fn main() -> io::Result<()> {
    let request = io::read_to_string(io::stdin())?;
    // If the page has gone there is nobody left to tell.
    let send = |event| drop(io::stdout().write_all(format!("{event}\n").as_bytes()));
    serve::serve(&request, Arc::new(send));
    Ok(())
}
