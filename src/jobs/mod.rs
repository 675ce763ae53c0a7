//! Everything that a front end can ask for.
//!
//! A job is a function of a checked model and a [`Job`], through which it reports progress and is
//! cancelled. It returns plain results and prints nothing. Only `os` touches a file or a thread.

pub mod advice;
pub mod all_sizes;
pub mod bounds;
pub mod check;
mod clockless;
pub mod compare;
pub mod design;
pub mod editor;
pub mod endless;
pub mod export;
pub mod general;
pub mod grid;
pub mod guesses;
pub mod instances;
pub mod job;
pub mod load;
pub mod logs;
pub mod needs;
mod open;
#[cfg(feature = "os")]
pub mod os;
mod resume;
pub mod runs;
pub mod select;
pub mod setup;
pub mod so_far;
pub mod states;
pub mod sweep;
pub mod synthesise;
pub mod tables;
pub mod verify;

#[cfg(doc)]
use job::Job;
