//! Files and threads. No other part of the library has them, and the `os` feature leaves this out.

use std::io::Read;
use std::path::Path;
use std::sync::Arc;
use std::thread;

use crate::base::error::{Error, Result, Source};
use crate::base::limits;
use crate::records::{Candidates, Log, decode};

/// Reads a text file of at most `most` bytes.
pub fn read(path: &Path, most: u64) -> Result<Arc<Source>> {
    let name = path.display().to_string();
    let text = decode(&name, &read_bytes(path, most)?)?;
    Ok(Source::new(name, text))
}

/// Reads a file of at most `most` bytes.
pub fn read_bytes(path: &Path, most: u64) -> Result<Vec<u8>> {
    let name = path.display();
    let too_large = || {
        Error::input(format!(
            "{name} is larger than {} MiB, the limit for such a file",
            most >> 20
        ))
    };
    let unreadable = |error| Error::input(format!("cannot read {name}: {error}"));
    let file = std::fs::File::open(path).map_err(unreadable)?;
    if file.metadata().is_ok_and(|metadata| metadata.len() > most) {
        return Err(too_large());
    }
    // A pipe or a device does not tell its size.
    let mut bytes = Vec::new();
    file.take(most + 1)
        .read_to_end(&mut bytes)
        .map_err(unreadable)?;
    if bytes.len() as u64 > most {
        return Err(too_large());
    }
    Ok(bytes)
}

/// Reads the model that `name` is the path of, from `folder`. A bare word that names no file is no path.
pub fn model(name: &str, folder: &Path) -> Option<Result<Arc<Source>>> {
    let path = folder.join(name);
    let is_path = path.is_file() || name.contains(['/', '\\', '.']);
    is_path.then(|| read(&path, limits::SOURCE_BYTES))
}

/// Reads a candidates file.
pub fn candidates(path: &Path) -> Result<Candidates> {
    Candidates::parse(&read(path, limits::SOURCE_BYTES)?)
}

/// Reads a log, up to its last whole entry.
pub fn log(path: &Path) -> Result<Log> {
    Log::parse(&read(path, limits::LOG_BYTES)?)
}

/// A thread whose stack is deep enough for the deepest model allowed.
pub fn deep_thread() -> thread::Builder {
    thread::Builder::new().stack_size(limits::STACK_BYTES)
}

/// The error for a thread that the system would not start.
pub fn no_thread(error: std::io::Error) -> Error {
    Error::limit(format!("cannot start a thread: {error}"))
}

/// Runs `work` on a deep stack, whatever the caller's is.
pub fn with_deep_stack<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    thread::scope(|scope| {
        let worker = deep_thread().spawn_scoped(scope, work).map_err(no_thread)?;
        worker
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// Starts `work` on a thread of its own if there may be more than one, and says whether it has.
pub fn on_spare_thread(threads: usize, work: Box<dyn FnOnce() + Send>) -> bool {
    threads > 1 && deep_thread().spawn(work).is_ok()
}

/// Calls `work` on this thread, and on others up to `threads` in all, as far as they can be started.
pub fn on_threads(threads: usize, work: &(dyn Fn() + Sync)) {
    thread::scope(|scope| {
        for _ in 1..threads {
            let _ = deep_thread().spawn_scoped(scope, work);
        }
        work();
    });
}
