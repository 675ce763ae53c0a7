//! The command as users run it. One binary for all these tests keeps the build short.

mod all_time;
mod classics;
mod compound;
mod constructs;
mod docs;
mod errors;
mod export;
mod files;
mod formatting;
mod habits;
mod harness;
mod imports;
mod interruptions;
mod language;
mod layers;
mod limits;
mod logs;
mod lsp;
mod meaning;
mod networks;
mod paper;
mod report;
mod scaling;
mod sweeps;
mod synthesis;
mod verdicts;
