//! Goes through every way of making a circuit's choices, from every row of a table.
//!
//! Rows that agree in all that the circuit reads have the same outcomes, and are expanded once, as one
//! *successor set*. A digit doubles the rows on which its choice is made. Rows of one successor set that
//! have become equal are merged on the way, and the first of them keeps its digits, as a witness.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::ColumnCircuit;
use super::branches::Branches;
use super::schedule::{ExpansionStage, Schedule};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::tuning::states::PILOT_ROWS;
use crate::engines::states::table::{Column, IntColumn, RowClasses};
use crate::engines::symbolic::Lit;
use crate::language::model::{Model, Pick, Value};

/// The outcomes of a circuit. Two of one successor set may be equal.
pub struct Expansion {
    /// The successor set of each row that was expanded. Without choices each has its own, and there is no list.
    pub successor_set_of: Option<Vec<u32>>,
    pub successor_sets: usize,
    /// The successor set of each outcome.
    pub sources: Vec<u32>,
    /// Each output's value in each outcome.
    pub columns: Vec<Column>,
    pub picks: Arc<Witnesses>,
}

/// For each outcome of an expansion, choices that lead to it.
#[derive(Debug, Default)]
pub struct Witnesses(Vec<(Pick, IntColumn)>);

impl Witnesses {
    /// The choices that do not take their first option.
    pub fn of<'a>(
        &'a self,
        model: &'a Model,
        outcome: usize,
    ) -> impl Iterator<Item = (Pick, Value)> + 'a {
        self.0.iter().filter_map(move |(pick, positions)| {
            let position = positions.get(outcome) as usize;
            (position > 0).then(|| (pick.clone(), model[pick.choice].options[position]))
        })
    }

    pub fn columns(&self) -> impl Iterator<Item = &Column> {
        self.0.iter().flat_map(|(_, positions)| &positions.digits)
    }
}

/// The values of `outputs` for each way of choosing that meets `condition`.
///
/// The table has `rows` rows, and `stretch` brings a column that the circuit reads to that length.
pub fn expand(
    circuit: &mut ColumnCircuit,
    (condition, outputs): (Lit, &[Lit]),
    (rows, stretch): (usize, &dyn Fn(&Column) -> Column),
    budget: &Budget,
) -> Result<Expansion> {
    let schedule = Schedule::new(circuit, condition, outputs, budget)?;
    let inputs = schedule
        .inputs
        .iter()
        .filter_map(|&gate| circuit.column_at(gate))
        .map(stretch)
        .collect();
    let mut start = Branches {
        sources: (0..rows as u32).collect(),
        columns: inputs,
        digits: Vec::new(),
    };
    let (first, later) = schedule.stages.split_at(1);
    let keep = start.run(&first[0], budget)?;
    if later.is_empty() {
        start.keep(&keep);
        start.columns.pop();
        let Branches {
            sources, columns, ..
        } = start;
        return Ok(Expansion {
            successor_set_of: None,
            successor_sets: rows,
            sources,
            columns,
            picks: Arc::default(),
        });
    }

    budget.spend_on_rows(rows, start.columns.len())?;
    let successor_sets = RowClasses::of(start.columns.iter().chain([&keep]), None, rows);
    start.sources.clone_from(&successor_sets.of_row);
    start.keep(&successor_sets.firsts.and(&keep));
    let could_be_large =
        later.len() > 32 || (start.sources.len() as u64) << later.len() > 16 * PILOT_ROWS as u64;
    if could_be_large {
        start.clone().foresee(later, budget)?;
    }
    let finished_bytes = AtomicUsize::new(0);
    let finish = |piece: Branches| {
        let piece = piece.finish(later, budget)?;
        budget.hold(
            piece.bytes() + finished_bytes.fetch_add(piece.bytes(), Relaxed),
            2,
        )?;
        Ok(piece)
    };
    let mut whole = Branches::default();
    budget
        .in_parallel(start.pieces(), finish)?
        .into_iter()
        .for_each(|piece| whole.append(piece));
    whole.columns.resize(outputs.len(), Column::FALSE);
    let picks = Arc::new(picks(circuit, later, &whole.digits));
    Ok(Expansion {
        successor_set_of: Some(successor_sets.of_row),
        successor_sets: successor_sets.count,
        sources: whole.sources,
        columns: whole.columns,
        picks,
    })
}

/// Sorts the digits that were tried back into their choices.
fn picks(circuit: &ColumnCircuit, stages: &[ExpansionStage], columns: &[Column]) -> Witnesses {
    let tried: rustc_hash::FxHashMap<Lit, &Column> = stages
        .iter()
        .filter_map(|stage| stage.digit)
        .zip(columns)
        .collect();
    let made = circuit.choices.iter().filter_map(|choice| {
        let digit = |lit| {
            tried
                .get(lit)
                .map_or(Column::FALSE, |&column| column.clone())
        };
        let positions = IntColumn {
            lo: 0,
            hi: (1 << choice.digits.len()) - 1,
            digits: choice.digits.iter().map(digit).collect(),
        };
        (positions.as_constant() != Some(0)).then(|| (choice.pick.clone(), positions))
    });
    Witnesses(made.collect())
}
