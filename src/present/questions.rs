//! The answers of `verify`, `check` and `bounds` at one instance.

use itertools::Itertools;
use serde_json::{Value, json};

use super::answer::{Answer, answer_about, json_about};
use crate::analysis::{Bounds, SpecResult};
use crate::jobs::bounds::Bounded;
use crate::jobs::check::Decided;
use crate::jobs::job::About;
use crate::jobs::verify::Verified;
use crate::output::{Page, Tone, json, reach};

fn heading(page: &mut Page, about: &About) {
    let how_far = if about.is_for_all_time() {
        reach(about.proved.time)
    } else {
        format!("horizon {}", about.horizon)
    };
    page.toned(Tone::Strong, format!("{}, {how_far}", about.model.title()));
}

/// Says which implementation a result is about, unless there is just one.
fn which_implementation(page: &mut Page, about: &About, which: &str) {
    let count = about.implementations.as_ref();
    if let Some(count) = count.filter(|count| count.unique() != Some(true)) {
        page.implementations(count, which);
    }
}

/// Each claim with its verdict, and the runs that refute it.
pub fn verified(mut page: Page, result: &Verified) -> Answer {
    let horizon = result.about.horizon;
    heading(&mut page, &result.about);
    page.line(judged_on(result.specs.is_some()));
    let which = match result.is_refuted() {
        true => {
            "None that was found agrees with all the claims, and these verdicts are on the first."
        }
        false => "These verdicts are on one that agrees with the claims.",
    };
    which_implementation(&mut page, &result.about, which);
    page.gap();
    for claim in &result.claims {
        page.judgement(claim);
    }
    if let Some(specs) = &result.specs {
        let verdict = implements(&page, result.is_refuted());
        page.gap();
        page.line(format!(
            "At this size and {}, the program {verdict} the knowledge-based one.",
            reach(result.about.proved.time)
        ));
        if !specs.is_empty() {
            page.line("Its specifications:");
            page.specs(specs, horizon);
            result
                .fairness
                .iter()
                .for_each(|fairness| page.fairness("Warning:", fairness));
        }
    }
    if result.counts_ticks {
        page.point_to_clockless();
    }
    answer_about(page, &result.about, verified_json(result))
        .stopped_if(result.is_unjudged())
        .refuted_if(result.is_refuted())
}

/// Says on which runs the claims were judged.
pub(super) fn judged_on(are_installed: bool) -> &'static str {
    if are_installed {
        "Judged on the runs of the program with these predicates in place, and exact ones elsewhere."
    } else {
        "Judged on the runs of the knowledge-based program itself."
    }
}

pub(super) fn implements(page: &Page, is_refuted: bool) -> String {
    if is_refuted {
        page.paint(Tone::Bad, "does not implement")
    } else {
        page.paint(Tone::Good, "implements")
    }
}

/// The JSON's name for the runs on which the claims were judged.
pub(super) fn system(are_installed: bool) -> &'static str {
    if are_installed {
        "with-candidates"
    } else {
        "knowledge-based"
    }
}

pub(super) fn verified_json(result: &Verified) -> Value {
    let claims = result.claims.iter().map(json::claim).collect_vec();
    let mut fields = json!({"system": system(result.specs.is_some()), "claims": claims});
    if let Some(specs) = &result.specs {
        fields["implements"] = json!(!result.is_refuted());
        fields["specs"] = specs.iter().map(json::spec).collect();
        fields["fairness"] = json::fairness(result.fairness.as_ref());
    }
    json_about(&result.about, fields)
}

/// Each specification with its verdict, and the run behind each that is not met.
pub fn decided(mut page: Page, result: &Decided) -> Answer {
    heading(&mut page, &result.about);
    runs_with(&mut page, &result.installed);
    let which = "A specification is said to hold if it does in each that was found.";
    which_implementation(&mut page, &result.about, which);
    if result.at_rest {
        page.line("Every run is at rest by the horizon.");
    } else if !result.about.model.all_time && !result.about.is_for_all_time() {
        page.line(match result.may_end {
            true => {
                "An announcement may still end a run after the horizon, so no verdict is final."
            }
            false => "Some run may still change after the horizon, so only a failure is final.",
        });
    }
    page.gap();
    page.specs(&result.specs, result.about.horizon);
    result
        .fairness
        .iter()
        .for_each(|fairness| page.fairness("Warning:", fairness));
    advise_all_time(&mut page, &result.about, &result.specs);
    answer_about(page, &result.about, decided_json(result))
        .stopped_if(result.about.is_undecided())
        .refuted_if(result.is_refuted())
}

/// Says how to get an answer where the horizon leaves one open.
pub(super) fn advise_all_time<'a>(
    page: &mut Page,
    about: &About,
    specs: impl IntoIterator<Item = &'a SpecResult>,
) {
    let is_open = |spec: &SpecResult| !spec.verdict.is_final();
    if !about.model.all_time && specs.into_iter().any(is_open) {
        page.gap();
        page.line("To decide what the horizon leaves open, add `--horizon all`.");
    }
}

/// Names the predicates that the program ran with, if any.
pub(super) fn runs_with(page: &mut Page, installed: &[String]) {
    if !installed.is_empty() {
        let names = installed.join(", ");
        page.hang(
            "",
            &format!("The program runs with these in place of their tests: {names}."),
        );
    }
}

pub(super) fn decided_json(result: &Decided) -> Value {
    let specs = result.specs.iter().map(json::spec).collect_vec();
    json_about(
        &result.about,
        json!({"at_rest": result.at_rest, "specs": specs, "fairness": json::fairness(result.fairness.as_ref())}),
    )
}

/// Each goal with its shortest and longest run.
pub fn bounded(mut page: Page, result: &Bounded) -> Answer {
    heading(&mut page, &result.about);
    let which = "These bounds are on the one that synthesis prints.";
    which_implementation(&mut page, &result.about, which);
    for bounds in &result.goals {
        page.bounds(bounds, result.about.horizon);
    }
    result
        .fairness
        .iter()
        .for_each(|fairness| page.fairness("Warning:", fairness));
    if result.may_end && result.goals.iter().any(|bounds| bounds.is_provisional) {
        let advice = if result.about.model.all_time {
            ""
        } else {
            " `--horizon all` may tell which are left."
        };
        let caveat = "an announcement may still end these runs after the horizon, and a goal speaks only of the runs that never end.";
        page.warning("Warning:", &format!("{caveat}{advice}"));
    }
    let is_open = |bounds: &Bounds| bounds.missing.is_some() && !bounds.is_final;
    if !result.about.model.all_time && result.goals.iter().any(is_open) {
        page.gap();
        page.line("To find out how late a goal can be met, add `--horizon all`.");
    }
    let goals = result.goals.iter().map(json::bounds).collect_vec();
    answer_about(
        page,
        &result.about,
        json_about(
            &result.about,
            json!({"goals": goals, "fairness": json::fairness(result.fairness.as_ref())}),
        ),
    )
    .stopped_if(result.about.is_undecided())
}
