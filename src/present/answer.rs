//! What a job has to say, and the code that the command exits with.

use serde_json::Value;

use crate::jobs::job::About;
use crate::output::outline::Block;
use crate::output::{Page, Tone, json, no_run_warning};

/// The exit codes, which scripts rely on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Exit {
    Done = 0,
    /// The answer is no.
    Refuted = 1,
    BadInput = 2,
    /// A limit was reached, or the work was interrupted.
    Stopped = 3,
    /// A fault in kbp-synth itself.
    Internal = 70,
}

/// A command's output in both formats.
pub struct Answer {
    pub text: String,
    /// `None` where the text is already what a script wants.
    pub json: Option<Value>,
    pub exit: Exit,
    /// The text in parts, if its page kept them.
    #[cfg_attr(not(any(feature = "playground", test)), expect(dead_code))]
    pub blocks: Option<Vec<Block>>,
}

impl Answer {
    /// A success.
    pub fn new(page: Page, json: Value) -> Answer {
        Answer {
            text: page.text,
            blocks: page.blocks,
            json: Some(json),
            exit: Exit::Done,
        }
    }

    /// A success that reads the same in both formats.
    pub fn plain(text: String) -> Answer {
        Answer {
            text,
            json: None,
            blocks: None,
            exit: Exit::Done,
        }
    }

    /// Nothing but an exit code.
    pub fn silent(exit: Exit) -> Answer {
        Answer {
            text: String::new(),
            json: None,
            blocks: None,
            exit,
        }
    }

    /// The same output, as that of work which met a limit if `is_stopped`.
    pub fn stopped_if(self, is_stopped: bool) -> Answer {
        Answer {
            exit: if is_stopped { Exit::Stopped } else { self.exit },
            ..self
        }
    }

    /// The same output, as a "no" if `is_refuted`.
    pub fn refuted_if(self, is_refuted: bool) -> Answer {
        Answer {
            exit: if is_refuted { Exit::Refuted } else { self.exit },
            ..self
        }
    }
}

/// The fields that say which system a result is about and how far it reaches, followed by `fields`.
pub fn json_about(about: &About, fields: Value) -> Value {
    let mut whole = json::about(&about.model, Some(about.horizon.0), fields);
    whole["proved"] = serde_json::json!(about.proved);
    whole["no_run_left"] = serde_json::json!(about.no_run_left);
    if let Some(count) = &about.implementations {
        whole["unique"] = serde_json::json!(count.unique());
        whole["implementations"] = serde_json::json!(count);
    }
    if let Some(reason) = &about.shortfall {
        whole["reason"] = Value::from(reason.as_str());
    }
    whole
}

/// Says why a result does not reach for all time, if that was asked for and it does not.
pub fn tell_shortfall(page: &mut Page, about: &About) {
    if let Some(reason) = &about.shortfall {
        let lead = page.paint(Tone::Doubtful, "Not proved for all time: ");
        page.gap();
        page.hang(
            &lead,
            &format!("{reason}. This result reaches to time {}.", about.horizon),
        );
    }
}

/// The answer about one instance. It has met a limit if it falls short of the time that was asked for.
pub fn answer_about(mut page: Page, about: &About, json: Value) -> Answer {
    if let Some(cause) = about.no_run_left {
        page.warning("Warning:", &no_run_warning(cause));
    }
    tell_shortfall(&mut page, about);
    Answer::new(page, json).stopped_if(about.shortfall.is_some())
}
