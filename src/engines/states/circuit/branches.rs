//! The table that an expansion grows: a row for each way of choosing so far.

use itertools::Itertools;

use super::kernel::Kernel;
use super::schedule::ExpansionStage;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::planted::Planted;
use crate::base::tuning::states::{
    MOST_MERGE_DELAY, PILOT_ROWS, ROW_WORK, SUCCESSOR_SETS_IN_PIECE,
};
use crate::engines::states::table::{Column, RowClasses, RowSelection};

/// When rows are next merged. Where that has gained nothing, it is tried less and less often.
struct Merging {
    /// How many rows the last merge left.
    rows: usize,
    /// The factor by which they may grow before the next.
    delay: usize,
}

/// Ways of choosing, as far as some stage.
#[derive(Clone, Default)]
pub struct Branches {
    /// The successor set of each row.
    pub sources: Vec<u32>,
    /// What later stages need, and last the guard of the next digit.
    pub columns: Vec<Column>,
    /// The digits tried so far.
    pub digits: Vec<Column>,
}

impl Branches {
    fn rows(&self) -> usize {
        self.sources.len()
    }

    fn varying(&self) -> usize {
        self.columns
            .iter()
            .chain(&self.digits)
            .filter_map(Column::varying)
            .count()
    }

    pub fn bytes(&self) -> usize {
        self.rows() * (4 + self.varying().div_ceil(8))
    }

    /// Evaluates a stage, and says which rows meet its conditions.
    pub fn run(&mut self, stage: &ExpansionStage, budget: &Budget) -> Result<Column> {
        budget.spend(stage.kernel.size(), Kernel::work_each(self.rows()))?;
        self.columns = stage.kernel.run(&self.columns, self.rows());
        Ok(self.columns.pop().unwrap_or(Column::TRUE))
    }

    fn selected(&self, mask: &Column) -> Branches {
        let selection = RowSelection::new(mask, self.rows());
        let select =
            |columns: &[Column]| columns.iter().map(|column| selection.of(column)).collect();
        Branches {
            sources: selection.of_list(&self.sources),
            columns: select(&self.columns),
            digits: select(&self.digits),
        }
    }

    pub fn keep(&mut self, mask: &Column) {
        if *mask != Column::TRUE {
            *self = self.selected(mask);
        }
    }

    pub fn append(&mut self, other: Branches) {
        let (rows, more) = (self.rows(), other.rows());
        if rows == 0 {
            *self = other;
        } else if more > 0 {
            let ours = self.columns.iter_mut().chain(&mut self.digits);
            for (column, added) in ours.zip(other.columns.iter().chain(&other.digits)) {
                *column = std::mem::replace(column, Column::FALSE).followed_by(rows, added, more);
            }
            self.sources.extend(other.sources);
        }
    }

    /// The rows in runs of a fixed length, so that the result does not depend on the number of cores.
    pub fn pieces(self) -> Vec<Branches> {
        let rows = self.rows();
        if rows <= SUCCESSOR_SETS_IN_PIECE {
            return vec![self];
        }
        let piece = |start: usize| {
            let end = rows.min(start + SUCCESSOR_SETS_IN_PIECE);
            let columns = self
                .columns
                .iter()
                .map(|column| column.slice(start..end))
                .collect();
            Branches {
                sources: self.sources[start..end].to_vec(),
                columns,
                digits: Vec::new(),
            }
        };
        (0..rows)
            .step_by(SUCCESSOR_SETS_IN_PIECE)
            .map(piece)
            .collect_vec()
    }

    /// Adds a copy of each row on which the next choice is made, with the next digit set.
    fn try_digit(&mut self) {
        let guard = self.columns.pop().unwrap_or(Column::FALSE);
        let mut copies = self.selected(&guard);
        copies.digits.push(Column::TRUE);
        self.digits.push(Column::FALSE);
        self.append(copies);
        self.columns.extend(self.digits.last().cloned());
    }

    /// Runs a stage that tries a digit.
    fn step(
        &mut self,
        stage: &ExpansionStage,
        merging: &mut Merging,
        budget: &Budget,
    ) -> Result<()> {
        budget.spend(self.rows(), ROW_WORK / 8 + self.varying() / 4)?;
        budget.hold(self.bytes(), 4)?;
        self.try_digit();
        let keep = self.run(stage, budget)?;
        self.keep(&keep);
        let rows = self.rows();
        if stage.may_merge && rows >= merging.delay * merging.rows {
            let key = &self.columns[stage.fixed..];
            budget.spend_on_rows(rows, key.len())?;
            let successor_sets =
                (!Planted::MergedAcrossFans.is_planted()).then_some(&self.sources[..]);
            let firsts = RowClasses::of(key, successor_sets, rows).firsts;
            self.keep(&firsts);
            let delay = if self.rows() == rows {
                MOST_MERGE_DELAY.min(2 * merging.delay)
            } else {
                2
            };
            *merging = Merging {
                rows: self.rows(),
                delay,
            };
        }
        Ok(())
    }

    /// Runs all the stages that try digits, which leaves the outputs as the columns.
    pub fn finish(mut self, stages: &[ExpansionStage], budget: &Budget) -> Result<Branches> {
        let mut merging = Merging {
            rows: self.rows(),
            delay: 2,
        };
        for stage in stages {
            if self.rows() == 0 {
                return Ok(Branches::default());
            }
            self.step(stage, &mut merging, budget)?;
        }
        self.columns.pop();
        Ok(self)
    }

    /// Tells the budget what finishing would take, judging by a sample of the rows.
    ///
    /// Whenever the sample grows too large it is cut down by its oldest difference, so that the rows
    /// which are about to merge stay together. What is left stands for the rest.
    pub fn foresee(mut self, stages: &[ExpansionStage], budget: &Budget) -> Result<()> {
        let mut random = fastrand::Rng::with_seed(5);
        let successor_sets = self.rows() as f64;
        let mut weight = 1.0;
        let mut work = 0.0;
        let mut merging = Merging {
            rows: self.rows(),
            delay: 2,
        };
        for stage in stages {
            while self.rows() > PILOT_ROWS {
                let rows = self.rows();
                self.thin(&mut random);
                weight *= rows as f64 / self.rows() as f64;
                merging.rows = merging.rows * self.rows() / rows;
            }
            if self.rows() == 0 {
                break;
            }
            let before = budget.spent();
            self.step(stage, &mut merging, budget)?;
            work += weight * (budget.spent() - before) as f64;
            budget.foresee_bytes(weight * self.bytes() as f64)?;
        }
        // Outcomes in different successor sets are often one node, so only a single set tells how many
        // there will be.
        let outcomes = weight * self.rows() as f64;
        budget.foresee_tick(work + outcomes * ROW_WORK as f64, outcomes / successor_sets)
    }

    /// Keeps the rows that are like a random one: in one bit of their successor set, or else in their
    /// oldest digit.
    fn thin(&mut self, random: &mut fastrand::Rng) {
        let example = random.u32(..self.rows() as u32) as usize;
        let differing_bits = self
            .sources
            .iter()
            .fold(0, |bits, source| bits | (source ^ self.sources[0]));
        let side: Column = match self.digits.iter().find(|digit| digit.varying().is_some()) {
            Some(digit) if differing_bits == 0 => digit.clone(),
            _ => self
                .sources
                .iter()
                .map(|source| source >> differing_bits.trailing_zeros() & 1 == 1)
                .collect(),
        };
        self.keep(&side.is(side.get(example)));
    }
}
