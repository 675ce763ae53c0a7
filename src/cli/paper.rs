//! `paper`: computes the tables of the two-phase commit paper, and sets them beside the printed ones.

use indexmap::IndexMap;
use itertools::Itertools;
use serde::Deserialize;
use serde_json::json;

use super::answer::Answer;
use super::session::Session;
use super::{guesses, parallel};
use crate::analysis::{self, Extreme};
use crate::base::error::{Result, Source};
use crate::jobs::load;
use crate::language::checker::Settings;
use crate::language::model::Type;
use crate::output::{Tone, table};
use crate::records::{TestResult, Verdict, read_ron};
use crate::synthesis::Plan;

#[derive(Deserialize)]
struct Printed {
    protocol: String,
    sizes: Vec<u32>,
    specs: IndexMap<String, String>,
    bounds: [String; 4],
}

const TITLES: [&str; 3] = [
    "Table 1 and the termination conditions: each printed predicate against its test",
    "Table 2: the specifications",
    "Table 3: the coordinator's stop condition, counted from the vote round",
];
const MEASURES: [&str; 4] =
    ["shortest, rounds", "shortest, messages", "longest, rounds", "longest, messages"];

/// One value of one table, at one size.
struct Figure {
    table: usize,
    row: String,
    printed: String,
    computed: String,
    differs: bool,
}

fn figures(printed: &Printed, agents: u32, session: &Session) -> Result<(Vec<Figure>, Vec<TestResult>)> {
    let checked =
        load::protocol(&printed.protocol, Settings { agents: Some(agents), ..Settings::default() })?;
    let mut synthesis =
        session.synthesise(&checked, Plan { effort: session.effort.clone(), ..Plan::default() })?;
    let mut figures = Vec::new();
    let mut add = |table, row: String, printed: &str, expected: String, computed: String| {
        figures.push(Figure {
            table,
            row,
            printed: printed.to_owned(),
            differs: expected != computed,
            computed,
        });
    };
    for claim in guesses::known(&checked, Some(&printed.protocol))? {
        let (claimed, verdict) =
            (Verdict::Equivalent.to_string(), analysis::judge(&mut synthesis, &claim)?.verdict);
        add(0, claim.name, &claimed, claimed.clone(), verdict.to_string());
    }
    for spec in &checked.model.specs {
        let claimed = printed.specs.get(&spec.name).cloned().unwrap_or_default();
        add(
            1,
            spec.name.clone(),
            &claimed,
            claimed.clone(),
            analysis::check(&mut synthesis, spec)?.verdict.to_string(),
        );
    }
    for goal in &checked.model.goals {
        let bounds = analysis::bounds(&mut synthesis, goal)?;
        let measured = |extreme: &Option<Extreme>| {
            extreme
                .as_ref()
                .map_or(["none"; 2].map(String::from), |e| [e.rounds.to_string(), e.messages.to_string()])
        };
        let computed = [measured(&bounds.shortest), measured(&bounds.longest)].concat();
        for (measure, formula, computed) in itertools::izip!(MEASURES, &printed.bounds, computed) {
            let expected = checked.constant(&Source::new("the printed tables", formula), Type::Int(0, 0))?;
            add(2, format!("goal {}: {measure}", goal.name), formula, expected.to_string(), computed);
        }
    }
    Ok((figures, synthesis.results()))
}

pub fn run(session: &Session) -> Result<Answer> {
    let printed: Printed = read_ron(
        &Source::new("the printed tables", include_str!("../../candidates/tables/2pc-byz.ron")),
        "tables",
    )?;
    let by_size =
        parallel::map(session.threads(), printed.sizes.clone(), |agents| figures(&printed, agents, session));
    let (by_size, results): (Vec<Vec<Figure>>, Vec<_>) =
        by_size.into_iter().collect::<Result<Vec<_>>>()?.into_iter().unzip();
    let (mut page, mut fields) = (session.page(), json!({"sizes": printed.sizes}));
    for (number, title) in TITLES.into_iter().enumerate() {
        let header = ["", "printed"]
            .map(String::from)
            .into_iter()
            .chain(printed.sizes.iter().map(|size| format!("d = {size}")));
        let (mut rows, mut entries) =
            (vec![header.map(|cell| page.paint(Tone::Faint, cell)).collect_vec()], Vec::new());
        for (at, first) in by_size[0].iter().enumerate().filter(|(_, figure)| figure.table == number) {
            let across = || by_size.iter().map(|figures| &figures[at]);
            let cell = |f: &Figure| {
                if f.differs {
                    page.paint(Tone::Bad, format!("{} *", f.computed))
                } else {
                    f.computed.clone()
                }
            };
            rows.push(
                [first.row.clone(), first.printed.clone()].into_iter().chain(across().map(cell)).collect(),
            );
            let (computed, differs): (Vec<_>, Vec<_>) =
                across().map(|figure| (&figure.computed, figure.differs)).unzip();
            entries.push(json!({"name": first.row, "printed": first.printed, "computed": computed, "differs": differs}));
        }
        page.toned(Tone::Strong, title);
        table(&rows).into_iter().for_each(|line| page.line(format!("  {line}")));
        page.gap();
        if let (0, Some((size, results))) = (number, printed.sizes.iter().zip(&results).next_back()) {
            page.line(format!("The exact predicates, as synthesised for d = {size}:"));
            page.predicates(results);
            page.gap();
        }
        fields[format!("table{}", number + 1)] = json!(entries);
    }
    fields["tests"] = json!(results);
    page.line("* differs from the printed value. docs/paper.md explains each difference.");
    Ok(Answer::new(page, fields))
}
