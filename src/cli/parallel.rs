//! Independent jobs on several threads, with results in the order of the jobs.

use std::sync::Mutex;

use crate::base::limits;

/// Starts the jobs from the last, which is the longest where they are sizes in order.
pub fn map<J: Send, R: Send>(threads: usize, jobs: Vec<J>, work: impl Fn(J) -> R + Sync) -> Vec<R> {
    let helpers = threads.min(jobs.len()).saturating_sub(1);
    let queue = Mutex::new(jobs.into_iter().enumerate().collect::<Vec<_>>());
    let drain = || {
        let next = || queue.lock().ok()?.pop();
        std::iter::from_fn(next).map(|(at, job)| (at, work(job))).collect::<Vec<_>>()
    };
    let mut done = std::thread::scope(|scope| {
        let spawn =
            |_| std::thread::Builder::new().stack_size(limits::STACK_BYTES).spawn_scoped(scope, drain).ok();
        let helpers: Vec<_> = (0..helpers).filter_map(spawn).collect();
        let mut done = drain();
        done.extend(
            helpers
                .into_iter()
                .flat_map(|helper| helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))),
        );
        done
    });
    done.sort_by_key(|(at, _)| *at);
    done.into_iter().map(|(_, result)| result).collect()
}
