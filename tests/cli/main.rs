//! The command as users run it. One binary for all these tests keeps the build short.

mod export;
mod harness;
mod report;
