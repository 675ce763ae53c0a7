//! The ways in which a user, a terminal or a scheduler asks the process to end.

/// Calls `stop` at each Ctrl-C, SIGTERM or SIGHUP. If that cannot be arranged, the signal still ends the
/// process, and the log still opens.
pub fn on_request_to_end(stop: impl Fn() + Clone + Send + 'static) {
    let _ = ctrlc::set_handler(stop.clone());
    #[cfg(unix)]
    unix::on_termination(stop);
}

#[cfg(unix)]
mod unix {
    use signal_hook::consts::{SIGHUP, SIGTERM};
    use signal_hook::iterator::Signals;

    use crate::cli::stats::process_status;

    pub fn on_termination(stop: impl Fn() + Send + 'static) {
        let hang_up = (!may_be_under_nohup()).then_some(SIGHUP);
        let Ok(mut signals) = Signals::new([SIGTERM].into_iter().chain(hang_up)) else {
            return;
        };
        let _ = std::thread::Builder::new().spawn(move || signals.forever().for_each(|_| stop()));
    }

    /// `nohup` has SIGHUP ignored, which a handler would undo. Only Linux tells whether it is.
    fn may_be_under_nohup() -> bool {
        let ignored = process_status("SigIgn").and_then(|mask| u64::from_str_radix(&mask, 16).ok());
        ignored.is_none_or(|mask| mask >> (SIGHUP - 1) & 1 == 1)
    }
}
