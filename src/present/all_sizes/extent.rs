//! How far a proof for all sizes reaches, and why it does, in words and in JSON.

use itertools::Itertools;
use serde_json::{Value, json};

use crate::jobs::all_sizes::ForAll;
use crate::output::{Page, Tone, counted};
use crate::present::answer::json_about;
use crate::proofs::sizes::{Proof, SizeSet};
use crate::records::{ProvedTime, ranges};

/// A set of sizes that is not empty, as `9 agents`, `2..5 agents` or `2 and 9 or more agents`.
pub fn agents_in(sizes: &SizeSet) -> String {
    let steady = sizes.steady_from();
    let below = sizes
        .up_to(steady)
        .filter(|&size| size < steady)
        .collect_vec();
    match (&below[..], sizes.contains(steady)) {
        ([only], false) => counted(*only, "agent"),
        (_, false) => format!("{} agents", ranges(below)),
        ([], true) => format!("{steady} or more agents"),
        (_, true) => format!("{} and {steady} or more agents", ranges(below)),
    }
}

/// The model with the sizes that it allows.
pub fn heading(page: &mut Page, result: &ForAll) {
    let model = &result.about.model;
    let mut settings = vec![agents_in(&result.proof.allowed)];
    settings.extend(model.settings());
    settings.push(model.semantics.to_string());
    page.toned(
        Tone::Strong,
        format!("{}: {}", model.protocol, settings.join(", ")),
    );
}

/// `for every number of agents`, and for how long.
pub fn extent(result: &ForAll) -> String {
    match result.about.proved.time {
        ProvedTime::All => "for every number of agents and for all time".to_owned(),
        ProvedTime::UpTo(horizon) => format!("for every number of agents, up to time {horizon}"),
    }
}

/// Why what was found holds at every size, in two lines.
pub fn grounds(page: &mut Page, proof: &Proof) {
    let members = if proof.singled_out == 0 {
        "Members"
    } else {
        "Later members"
    };
    let cutoff = counted(proof.cutoff, "agent");
    page.line(format!(
        "  {members} are alike and are counted only up to thresholds, so nothing is new past {cutoff}."
    ));
    let confirmed = ranges(proof.confirmed.iter().copied());
    let by_engine = match (proof.is_confirmed_whole(), &proof.confirmed[..]) {
        (true, _) => format!(", and an engine has confirmed the sizes {confirmed} one by one"),
        (false, []) => ". No size was small enough for an engine to confirm".to_owned(),
        (false, _) => format!(". An engine confirmed {confirmed}, and the rest is beyond it"),
    };
    page.line(format!(
        "  Those counts decide all sizes at once{by_engine}."
    ));
    if !proof.is_rest_confirmed {
        page.line(format!(
            "  What is said of the times after {} rests on the counts alone.",
            proof.horizon
        ));
    }
}

/// `fields`, with what they are about and the proof.
pub fn json_for_all(result: &ForAll, fields: Value) -> Value {
    let mut whole = json_about(&result.about, fields);
    whole["cutoff"] = json!(result.proof.cutoff);
    whole["sizes"] = json!(result.proof.confirmed);
    whole["at_rest"] = json!(result.proof.rests);
    whole["rest_confirmed"] = json!(result.proof.is_rest_confirmed);
    whole
}
