//! A paper's tables, with what was computed at each size beside what is printed.

use itertools::Itertools;
use serde_json::{Value, json};

use super::all_sizes::conjecture;
use super::answer::Answer;
use crate::jobs::tables::{Figure, PrintedEntry, Recomputed, TableColumn};
use crate::output::{Page, Tone, table};

/// Each table, with a column for each of the paper's sizes, and then what became of its conjecture.
pub fn tables(mut page: Page, recomputed: &Recomputed) -> Answer {
    let Recomputed {
        paper,
        columns,
        conjecture: settled,
    } = recomputed;
    let mut fields = json!({"sizes": paper.sizes});
    let sizes = paper
        .sizes
        .iter()
        .map(|size| format!("{} = {size}", paper.size_name))
        .collect_vec();
    for (number, printed) in paper.tables.iter().enumerate() {
        let rows = rows(columns, number);
        page.toned(Tone::Strong, &printed.title);
        write_table(&mut page, &sizes, &rows);
        if let (PrintedEntry::Claims, Some(size), Some(column)) =
            (&printed.printed, sizes.last(), columns.last())
        {
            page.line(format!("The exact predicates, as synthesised for {size}:"));
            page.predicates(&column.tests);
            page.gap();
        }
        fields[format!("table{}", number + 1)] = rows.iter().map(|row| row_json(row)).collect();
    }
    fields["tests"] = columns.iter().map(|column| json!(column.tests)).collect();
    page.line(format!(
        "* differs from the printed value. {}",
        paper.explanation
    ));
    page.gap();
    page.toned(Tone::Strong, &paper.conjecture.title);
    fields["conjecture"] = conjecture(&mut page, settled);
    Answer::new(page, fields)
}

/// The rows of one table, each with a figure for every size.
fn rows(columns: &[TableColumn], table: usize) -> Vec<Vec<&Figure>> {
    let count = columns
        .first()
        .map_or(0, |column| column.tables[table].len());
    (0..count)
        .map(|row| {
            columns
                .iter()
                .map(|column| &column.tables[table][row])
                .collect()
        })
        .collect()
}

fn write_table(page: &mut Page, sizes: &[String], rows: &[Vec<&Figure>]) {
    let header = ["", "printed"]
        .into_iter()
        .chain(sizes.iter().map(String::as_str));
    let mut cells = vec![
        header
            .map(|cell| page.paint(Tone::Faint, cell))
            .collect_vec(),
    ];
    for row in rows {
        let mut line = vec![row[0].row.clone(), row[0].printed.clone()];
        for Figure {
            computed, differs, ..
        } in row
        {
            line.push(if *differs {
                page.paint(Tone::Bad, format!("{computed} *"))
            } else {
                computed.clone()
            });
        }
        cells.push(line);
    }
    for line in table(&cells) {
        page.line(format!("  {line}"));
    }
    page.gap();
}

fn row_json(row: &[&Figure]) -> Value {
    json!({
        "name": row[0].row,
        "printed": row[0].printed,
        "computed": row.iter().map(|figure| &figure.computed).collect_vec(),
        "differs": row.iter().map(|figure| figure.differs).collect_vec(),
    })
}
