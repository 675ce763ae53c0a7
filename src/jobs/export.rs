//! The implementation in another tool's format, as text. Files are the front end's business.

use std::sync::Arc;

use super::endless;
use super::guesses::Guesses;
use super::job::{About, Job, Method};
use crate::base::error::{Error, Result};
use crate::engines::choice::Preference;
use crate::engines::seam::EngineKind;
use crate::language::checker::Checked;
use crate::language::model::Expr;
use crate::output::export::{self, dimacs};
use crate::proofs::time;
use crate::records::ModelRecord;
use crate::synthesis::{Rule, Synthesis};

/// What an implementation can be written as.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ExportFormat {
    /// The standard program, with no knowledge test left.
    Kbp,
    /// The predicates as a candidates file.
    Ron,
    /// A table of each test beside its predicate.
    Latex,
    /// The implementation and its obligations, for MCMAS.
    Ispl,
    /// The key to the proof obligations, which are SAT problems of their own.
    Dimacs,
    /// The smallest automaton of each test, for Graphviz.
    Dot,
    /// The standard program as a Python file, with a simulator.
    Python,
    /// The standard program as LaTeX pseudocode.
    Algorithm,
}

/// An export, with the synthesis from which [`dimacs::problems`] makes the obligations one at a time.
pub struct Exported {
    pub about: About,
    pub text: String,
    pub synthesis: Synthesis,
}

/// Synthesises, and writes the result. In ISPL, `claims` stand in the obligations for the predicates.
pub fn export(
    job: &Job,
    checked: &Arc<Checked>,
    format: ExportFormat,
    claims: &Guesses,
) -> Result<Exported> {
    let claims = own_claims(checked, format, claims)?;
    let job = &if format == ExportFormat::Dimacs {
        on_sat(job)?
    } else {
        job.clone()
    };
    let mut synthesis = job.implement_in_words(checked)?;
    let text = write(job, &mut synthesis, format, &claims)?;
    Ok(Exported {
        about: About::of(&synthesis),
        text,
        synthesis,
    })
}

/// Writes a finished synthesis.
pub fn write(
    job: &Job,
    synthesis: &mut Synthesis,
    format: ExportFormat,
    claims: &[Rule],
) -> Result<String> {
    job.phase("exporting", synthesis, |synthesis| match format {
        ExportFormat::Kbp => export::program(synthesis),
        ExportFormat::Ron => Ok(export::claims(synthesis)),
        ExportFormat::Latex => export::latex(synthesis),
        ExportFormat::Ispl if claims.is_empty() && has_endless_specs(synthesis) => {
            specifications(synthesis)
        }
        ExportFormat::Ispl => export::ispl(synthesis, claims),
        ExportFormat::Python => export::python(synthesis),
        ExportFormat::Algorithm => export::algorithm(synthesis, &export::program(synthesis)?, None),
        ExportFormat::Dot => graph(synthesis),
        ExportFormat::Dimacs => Ok(dimacs::key(synthesis)),
    })
}

fn on_sat(job: &Job) -> Result<Job> {
    if job.method.engine == Preference::Only(EngineKind::States) {
        return Err(Error::input("only the SAT engine has proof obligations")
            .help("leave out `--engine states`"));
    }
    Ok(Job {
        method: Method {
            engine: Preference::Only(EngineKind::Sat),
            ..job.method.clone()
        },
        ..job.clone()
    })
}

/// The automata of all tests, for Graphviz.
fn graph(synthesis: &mut Synthesis) -> Result<String> {
    let automata = time::automata(synthesis)?;
    Ok(export::dot(&synthesis.checked.model, &automata))
}

fn has_endless_specs(synthesis: &Synthesis) -> bool {
    let model = &synthesis.checked.model;
    // Without a clock every result is for all time, so it takes the flag to ask for these.
    let is_asked = match model.is_clockless() {
        true => synthesis.checked.settings.all_time || model.tests.is_empty(),
        false => model.for_all_time,
    };
    is_asked && !model.specs.is_empty()
}

/// The finite system with the model's specifications, in ISPL.
fn specifications(synthesis: &Synthesis) -> Result<String> {
    let title = format!(
        "{}, for all time",
        ModelRecord::of(&synthesis.checked.model).title()
    );
    let text = match endless::finite(synthesis)? {
        Ok(finite) => finite.ask(&Expr::TRUE, false, |system| {
            export::endless_ispl(system, &title)
        })?,
        Err(reason) => Err(reason),
    };
    text.map_err(|reason| {
        Error::limit(format!(
            "the specifications cannot be exported for all time, since {reason}"
        ))
        .help("with a number for the horizon, the export checks the predicates")
    })
}

fn own_claims(checked: &Checked, format: ExportFormat, claims: &Guesses) -> Result<Vec<Rule>> {
    if claims.is_absent() {
        return Ok(Vec::new());
    }
    if format != ExportFormat::Ispl {
        return Err(
            Error::input("`--candidates` and `--guess` go only with `--to ispl`")
                .help("the other formats hold proved predicates; `verify` judges your own"),
        );
    }
    let rules = claims.at_most_one_each(checked)?;
    if rules.is_empty() {
        return Err(Error::input(
            "the candidates file has no predicate for these parameters and semantics",
        ));
    }
    Ok(rules)
}
