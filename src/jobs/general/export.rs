//! General rules in another tool's format, with their parameters kept.

use super::find::generalise;
use super::space::Space;
use crate::base::error::{Error, Result};
use crate::jobs::export::{ExportFormat, Exported};
use crate::jobs::job::Job;
use crate::jobs::synthesise::SynthesisRequest;
use crate::language::model::Time;
use crate::output::export::{self, Generality};
use crate::records::{GeneralRule, GeneralRules};
use crate::synthesis::{Lasting, Rule, Synthesis};

/// Finds the rules, and writes them. The rest of the result is of the setting that was synthesised in full.
pub fn export(job: &Job, space: &Space, format: ExportFormat) -> Result<Exported> {
    if matches!(
        format,
        ExportFormat::Ispl | ExportFormat::Dimacs | ExportFormat::Dot
    ) {
        return Err(Error::input(
            "`--general` goes only with `--to kbp`, `ron`, `latex`, `python` and `algorithm`",
        )
        .help("the other formats are of one setting"));
    }
    let mut found = generalise(job, space, &SynthesisRequest::default())?;
    if let Some(rule) = found
        .rules
        .rules
        .iter()
        .find(|rule| !rule.except.is_empty())
    {
        let test = &rule.result;
        return Err(Error::limit(format!(
            "no general rule was found for {} of {}",
            test.label, test.agent
        ))
        .help("`--general` without `export` shows how far the best candidate goes"));
    }
    for synthesis in &mut found.syntheses {
        install(synthesis, &found.rules)?;
    }
    let generality = Generality {
        rules: &found.rules,
        request: &space.request,
        home: &space.home.model,
    };
    let home = &found.syntheses[found.home];
    let text = match format {
        ExportFormat::Kbp => export::general_program(&found.syntheses, &generality)?,
        ExportFormat::Latex => export::general_latex(home, &generality)?,
        ExportFormat::Python => export::general_python(&found.syntheses, &generality)?,
        ExportFormat::Algorithm => {
            let program = export::general_program(&found.syntheses, &generality)?;
            export::algorithm(home, &program, Some(&generality))?
        }
        _ => export::general_claims(home, &generality),
    };
    Ok(Exported {
        about: found.each.swap_remove(found.home).about,
        text,
        synthesis: found.syntheses.swap_remove(found.home),
    })
}

/// Makes the rules a setting's own, also for a test that only other settings reach.
fn install(synthesis: &mut Synthesis, general: &GeneralRules) -> Result<()> {
    let checked = &synthesis.checked;
    let read = |(test, rule): (_, &GeneralRule)| {
        let unread =
            || Error::internal("a general rule cannot be read at a setting where it is proved");
        Ok(Rule {
            times: rule.result.times.iter().copied().map(Time).collect(),
            ..Rule::read(checked, test, &rule.result.predicate).ok_or_else(unread)?
        })
    };
    let rules = checked.model.test_ids().zip(&general.rules);
    let reached = rules.filter(|(_, rule)| !rule.result.is_unreachable());
    synthesis.rules = reached.map(read).collect::<Result<_>>()?;
    // That proof was about the predicates which these replace.
    synthesis.lasting = Lasting::Unknown;
    Ok(())
}
