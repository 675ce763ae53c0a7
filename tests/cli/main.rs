//! The command as users run it. One binary for all these tests keeps the build short.

mod classics;
mod docs;
mod errors;
mod export;
mod files;
mod habits;
mod harness;
mod interruptions;
mod language;
mod limits;
mod logs;
mod paper;
mod report;
mod scaling;
mod synthesis;
