//! Goes back from the one size that a log is of to the request for all sizes that wrote it.

use std::sync::Arc;

use crate::base::error::Result;
use crate::jobs::load::{self, Parsed};
use crate::language::checker::{Checked, Settings};
use crate::records::{Log, ModelRecord};

/// The log's model, with the parameters that follow from the size set free again, and the horizon as it was asked for.
pub fn first_asked(parsed: &Parsed, log: &Log) -> Result<Arc<Checked>> {
    let mut settings = load::logged_settings(&log.model);
    let derived = match (log.all_sizes_request(), log.all_sizes()) {
        (Some(request), _) => {
            settings.horizon = request.horizon;
            settings.all_time = request.all_time;
            request.derived.clone()
        }
        (None, Some(proof)) => proof.derived.clone(),
        (None, None) => at_their_defaults(parsed, &settings, &log.model),
    };
    settings.params.retain(|name, _| !derived.contains(name));
    parsed.check(settings)
}

/// The parameters that would have their logged values without being given them.
fn at_their_defaults(parsed: &Parsed, settings: &Settings, logged: &ModelRecord) -> Vec<String> {
    let is_default = |name: &&String| {
        let mut without = settings.clone();
        without.params.remove(*name);
        parsed
            .check(without)
            .is_ok_and(|checked| logged.is_set_as(&checked.model))
    };
    settings.params.keys().filter(is_default).cloned().collect()
}
