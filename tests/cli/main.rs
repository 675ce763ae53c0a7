//! The command as users run it. One binary for all these tests keeps the build short.

mod classics;
mod constructs;
mod docs;
mod errors;
mod export;
mod files;
mod habits;
mod harness;
mod imports;
mod interruptions;
mod language;
mod layers;
mod limits;
mod logs;
mod meaning;
mod paper;
mod report;
mod scaling;
mod sweeps;
mod synthesis;
mod verdicts;
