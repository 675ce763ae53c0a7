//! Labelled views, stored so that one element can be read on all of them at once.
//!
//! The views may come from several times, members and *worlds*. A world is the model at one setting
//! of its parameters, and the first is the one that the user asked about.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::empty_slots::EmptySlots;
use super::example::Example;
use super::numbers::{SlicedInts, width_of};
use crate::base::bits::Bits;
use crate::language::model::{Binding, Cell, Member, Model, Time};

/// The rows that share a world, a member and the values of the indices in force.
pub struct Cohort {
    pub world: usize,
    pub member: Member,
    pub binding: Binding,
    pub rows: Bits,
    cells: Arc<[Cell]>,
    /// The track of each of `cells`.
    tracks: Vec<usize>,
}

/// The values of one element: for each word of rows, for each age, its binary digits.
struct Series {
    width: usize,
    digits: Vec<u64>,
}

/// One row for each distinct example.
pub struct ExampleTable {
    pub worlds: Vec<Arc<Model>>,
    /// How many times the longest view recalls.
    pub ages: usize,
    pub cohorts: Vec<Cohort>,
    /// The rows that were seen with the label `true`.
    pub truths: Bits,
    /// Those seen with `false`. A row is in both if its view does not settle the label.
    pub falsehoods: Bits,
    examples: IndexSet<Example, FxBuildHasher>,
    /// Once this is set, each example that has empty slots gets a second row, with other values in them.
    empty_slots: Option<EmptySlots>,
    tracks: Vec<Series>,
    track_of: FxHashMap<(usize, Cell), usize>,
}

impl ExampleTable {
    /// An empty table for views up to time `last`.
    pub fn new(worlds: Vec<Arc<Model>>, last: Time) -> ExampleTable {
        let ages = if worlds[0].semantics.recalls() {
            last.index() + 1
        } else {
            1
        };
        ExampleTable {
            worlds,
            ages,
            cohorts: Vec::new(),
            truths: Bits::zeros(1),
            falsehoods: Bits::zeros(1),
            examples: IndexSet::default(),
            empty_slots: None,
            tracks: Vec::new(),
            track_of: FxHashMap::default(),
        }
    }

    pub fn rows(&self) -> usize {
        self.examples.len()
    }

    pub fn words(&self) -> usize {
        self.truths.words()
    }

    pub fn examples(&self) -> impl Iterator<Item = &Example> {
        self.examples.iter()
    }

    pub fn rows_of_world(&self, world: usize) -> Bits {
        let cohorts = self.cohorts.iter().filter(|cohort| cohort.world == world);
        cohorts.fold(Bits::zeros(self.words()), |rows, cohort| {
            rows.or(&cohort.rows)
        })
    }

    /// From now on, a predicate suits the table only if it does not lean on what an empty slot holds.
    pub fn vary_empty_slots(&mut self) {
        if self.empty_slots.is_some() {
            return;
        }
        self.empty_slots = EmptySlots::of(&self.worlds, self.examples());
        if self.empty_slots.is_some() {
            for row in 0..self.rows() {
                self.add(self.examples[row].clone(), self.truths.has(row));
            }
        }
    }

    /// Notes that an example was seen with a label, and returns its row.
    pub fn add(&mut self, example: Example, label: bool) -> usize {
        let model = &self.worlds[example.world];
        let slots = self.empty_slots.as_ref();
        let varied = slots.and_then(|slots| slots.varied(model, &example));
        let row = self.label(example, label);
        if let Some(varied) = varied {
            self.label(varied, label);
        }
        row
    }

    fn label(&mut self, example: Example, label: bool) -> usize {
        let row = match self.examples.get_index_of(&example) {
            Some(row) => row,
            None => self.add_row(example),
        };
        let labelled = if label {
            &mut self.truths
        } else {
            &mut self.falsehoods
        };
        labelled.insert(row);
        row
    }

    fn add_row(&mut self, example: Example) -> usize {
        let row = self.rows();
        if row == 64 * self.words() {
            let of_cohorts = self.cohorts.iter_mut().map(|cohort| &mut cohort.rows);
            of_cohorts
                .chain([&mut self.truths, &mut self.falsehoods])
                .for_each(|rows| rows.0.push(0));
        }
        let cohort = self.cohort_of(&example);
        let cohort = &mut self.cohorts[cohort];
        cohort.rows.insert(row);
        for (position, &track) in cohort.tracks.iter().enumerate() {
            let Series { width, digits } = &mut self.tracks[track];
            let start = row / 64 * self.ages * *width;
            digits.resize(start + self.ages * *width, 0);
            for (at_age, values) in digits[start..]
                .chunks_mut(*width)
                .zip(example.view.rows.iter().rev())
            {
                for (at, digit) in at_age.iter_mut().enumerate() {
                    *digit |= ((values[position] >> at & 1) as u64) << (row % 64);
                }
            }
        }
        self.examples.insert(example);
        row
    }

    fn cohort_of(&mut self, example: &Example) -> usize {
        let Example { world, point, view } = example;
        let is_it = |cohort: &Cohort| {
            cohort.world == *world
                && cohort.member == point.member
                && cohort.binding == point.binding
        };
        if let Some(known) = self.cohorts.iter().position(is_it) {
            return known;
        }
        let tracks = view
            .cells
            .iter()
            .map(|&cell| self.track(*world, cell))
            .collect();
        self.cohorts.push(Cohort {
            world: *world,
            member: point.member,
            binding: point.binding.clone(),
            rows: Bits::zeros(self.words()),
            cells: view.cells.clone(),
            tracks,
        });
        self.cohorts.len() - 1
    }

    fn track(&mut self, world: usize, cell: Cell) -> usize {
        *self.track_of.entry((world, cell)).or_insert_with(|| {
            let model = &self.worlds[world];
            let (lo, hi) = model.bounds(model[cell.var].ty);
            self.tracks.push(Series {
                width: width_of(lo).max(width_of(hi)),
                digits: Vec::new(),
            });
            self.tracks.len() - 1
        })
    }

    /// Writes an element's value on a cohort's rows into `digits`, from word `start` on and age by age.
    /// Says whether the cohort observes that element.
    pub fn copy(
        &self,
        cohort: &Cohort,
        cell: Cell,
        ages: usize,
        digits: &mut [Bits],
        start: usize,
    ) -> bool {
        if let Some(known) = self.worlds[cohort.world].tables.get(&cell.var) {
            let set = digits
                .iter_mut()
                .enumerate()
                .filter(|(at, _)| known[cell.offset] >> at & 1 == 1);
            for (_, digit) in set {
                let words = &mut digit.0[start..start + ages * self.words()];
                words
                    .iter_mut()
                    .zip(cohort.rows.0.iter().cycle())
                    .for_each(|(word, rows)| *word |= rows);
            }
            return true;
        }
        let Ok(position) = cohort.cells.binary_search(&cell) else {
            return false;
        };
        let track = &self.tracks[cohort.tracks[position]];
        let by_word = track
            .digits
            .chunks(self.ages * track.width)
            .zip(&cohort.rows.0)
            .enumerate();
        for (word, (stored, rows)) in by_word.filter(|(_, (_, rows))| **rows != 0) {
            for (age, stored) in stored.chunks(track.width).take(ages).enumerate() {
                for (at, digit) in digits.iter_mut().enumerate() {
                    digit.0[start + age * self.words() + word] |=
                        stored[at.min(track.width - 1)] & rows;
                }
            }
        }
        true
    }

    /// The time of each row.
    pub fn times(&self) -> SlicedInts {
        let mut times: Vec<_> = self
            .examples()
            .map(|example| example.point.time.value())
            .collect();
        times.resize(64 * self.words(), 0);
        SlicedInts::of_values(&times)
    }
}
