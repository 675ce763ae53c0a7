//! Computes what a paper's tables print, and sets the two side by side.
//!
//! All that is known of the paper is in the file that describes its tables.

use std::sync::Arc;

use indexmap::IndexMap;
use serde::Deserialize;

use super::all_sizes::{self, ForAll};
use super::bounds::bound;
use super::check::decide;
use super::guesses::Guesses;
use super::job::Job;
use super::load::{self, BuiltIn};
use super::sweep::at_each;
use super::verify::{self, judge};
use crate::analysis::Extreme;
use crate::base::error::{Result, Source};
use crate::language::checker::{Checked, Settings};
use crate::language::model::Type;
use crate::records::{Candidates, Guess, TestResult, Verdict, read_ron};
use crate::synthesis::Synthesis;

/// A paper's tables, as printed there.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Paper {
    /// The built-in that models it.
    protocol: String,
    pub sizes: Vec<u32>,
    /// What the paper calls the number of agents.
    pub size_name: String,
    pub tables: Vec<PaperTable>,
    pub conjecture: Conjecture,
    /// Where the reader finds the differences explained.
    pub explanation: String,
}

/// A paper's conjecture that its predicates, which are the built-in's known answers, hold at every size.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Conjecture {
    pub title: String,
    /// Predicates to judge besides those that are printed.
    corrections: Vec<Guess>,
}

/// One table of a paper.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PaperTable {
    pub title: String,
    pub printed: PrintedEntry,
}

/// What a table says.
#[derive(Deserialize)]
pub enum PrintedEntry {
    /// That each of the built-in's known answers is equivalent to its test.
    Claims,
    /// A verdict for each specification.
    Specs(IndexMap<String, String>),
    /// For each goal, the rounds and the messages of its extreme runs, as formulas in the parameters.
    Bounds {
        shortest: (String, String),
        longest: (String, String),
    },
}

/// One row of one table, at one size.
pub struct Figure {
    pub row: String,
    pub printed: String,
    pub computed: String,
    pub differs: bool,
}

/// What was computed at one size.
pub struct TableColumn {
    /// For each table, its rows. Every size has the same ones.
    pub tables: Vec<Vec<Figure>>,
    pub tests: Vec<TestResult>,
}

impl Paper {
    /// Reads the description of a paper's tables.
    pub fn parse(source: &Arc<Source>) -> Result<Paper> {
        read_ron(source, "tables")
    }
}

impl Figure {
    /// A figure that is printed as the very text that is expected.
    fn verbatim(row: &str, printed: impl ToString, computed: impl ToString) -> Figure {
        let printed = printed.to_string();
        let computed = computed.to_string();
        Figure {
            row: row.to_owned(),
            differs: printed != computed,
            printed,
            computed,
        }
    }
}

/// A paper's tables and its conjecture, worked out afresh.
pub struct Recomputed {
    pub paper: Paper,
    /// One for each of the paper's sizes.
    pub columns: Vec<TableColumn>,
    pub conjecture: ForAll,
}

/// Works out all that the source paper prints.
pub fn recompute(job: &Job) -> Result<Recomputed> {
    let paper = Paper::parse(&load::printed_tables())?;
    Ok(Recomputed {
        columns: compute(job, &paper)?,
        conjecture: settle_conjecture(job, &paper)?,
        paper,
    })
}

/// Computes every table at each of the paper's sizes.
fn compute(job: &Job, paper: &Paper) -> Result<Vec<TableColumn>> {
    let parsed = load::parse(&paper.protocol)?;
    let at_size = |&size: &u32| {
        parsed.check(Settings {
            agents: Some(size),
            ..Settings::default()
        })
    };
    let instances = paper
        .sizes
        .iter()
        .map(at_size)
        .collect::<Result<Vec<_>>>()?;
    at_each(job, &instances, |checked| {
        let mut synthesis = job.implement_in_words(checked)?;
        let tables = paper
            .tables
            .iter()
            .map(|table| figures(job, paper, table, checked, &mut synthesis));
        let tables = tables.collect::<Result<_>>()?;
        Ok(TableColumn {
            tables,
            tests: synthesis.results(),
        })
    })
}

/// Judges the paper's predicates, and their corrections, for every number of agents.
fn settle_conjecture(job: &Job, paper: &Paper) -> Result<ForAll> {
    let checked = load::protocol(&paper.protocol, Settings::default())?;
    let mut claims = Guesses::known(BuiltIn::named(&paper.protocol))?.all();
    claims.extend(paper.conjecture.corrections.iter().cloned());
    let claims = Guesses::in_file(
        "the printed tables".to_owned(),
        Candidates::new(None, claims),
    );
    let attempt = all_sizes::verify(
        job,
        &checked,
        &verify::VerifyRequest {
            claims,
            implements: false,
        },
    )?;
    attempt.map_err(|refused| refused.reason)
}

fn figures(
    job: &Job,
    paper: &Paper,
    table: &PaperTable,
    checked: &Checked,
    synthesis: &mut Synthesis,
) -> Result<Vec<Figure>> {
    let mut figures = Vec::new();
    match &table.printed {
        PrintedEntry::Claims => {
            for claim in Guesses::known(BuiltIn::named(&paper.protocol))?.rules(checked)? {
                let verdict = judge(job, synthesis, &claim)?.verdict;
                figures.push(Figure::verbatim(&claim.name, Verdict::Equivalent, verdict));
            }
        }
        PrintedEntry::Specs(verdicts) => {
            for spec in decide(job, synthesis, &checked.model.specs)? {
                let printed = verdicts.get(&spec.name).map_or("", String::as_str);
                figures.push(Figure::verbatim(&spec.name, printed, spec.verdict));
            }
        }
        PrintedEntry::Bounds { shortest, longest } => {
            for goal in &checked.model.goals {
                let bounds = bound(job, synthesis, goal)?;
                let row = |which| format!("goal {}: {which}", goal.name);
                figures.extend(measures(
                    checked,
                    &row("shortest"),
                    shortest,
                    bounds.shortest.as_ref(),
                )?);
                figures.extend(measures(
                    checked,
                    &row("longest"),
                    longest,
                    bounds.longest.as_ref(),
                )?);
            }
        }
    }
    Ok(figures)
}

/// The rounds and the messages of one extreme run.
fn measures(
    checked: &Checked,
    row: &str,
    (rounds, messages): &(String, String),
    run: Option<&Extreme>,
) -> Result<[Figure; 2]> {
    let figure = |measure: &str, formula: &String, found: Option<u64>| -> Result<Figure> {
        let expected =
            checked.constant(&Source::new("the printed tables", formula), Type::Int(0, 0))?;
        let computed = found.map_or("none".to_owned(), |found| found.to_string());
        let figure = Figure::verbatim(&format!("{row}, {measure}"), expected, computed);
        Ok(Figure {
            printed: formula.clone(),
            ..figure
        })
    };
    Ok([
        figure("rounds", rounds, run.map(|run| run.rounds.into()))?,
        figure("messages", messages, run.map(|run| run.messages))?,
    ])
}
