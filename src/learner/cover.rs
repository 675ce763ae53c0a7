//! A table of sample runs, and the search for a cheap formula that agrees with it.
//!
//! The search is bounded, and only proposes: SAT decides whether a formula is right.

use std::cell::Cell;
use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

/// Work, in comparisons of row sets, for the cubes round one sample. Past it the best so far must do.
const CUBE_BUDGET: usize = 60_000;
/// Work on one table, past which cubes are only found greedily, and past which no cover is sought.
const THOROUGH_BUDGET: usize = 2_000_000;
const TABLE_BUDGET: usize = 5_000_000;
/// Nodes visited in combining cubes.
const COVER_BUDGET: usize = 400;
/// The cheapest parts that the thorough search combines.
const SEARCHED: usize = 120;
/// The longest cube that is searched for. Longer ones are only found greedily.
const LONGEST: usize = 4;
/// Cubes tried for one sample when combining.
const WIDTH: usize = 10;
const NEGATION_COST: u32 = 1;
const CUBE_COST: u32 = 1;

/// A set of rows.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Rows(SmallVec<[u64; 4]>);

impl Rows {
    fn put(&mut self, row: usize, value: bool) {
        if row / 64 == self.0.len() {
            self.0.push(0);
        }
        self.0[row / 64] |= u64::from(value) << (row % 64);
    }

    fn has(&self, row: usize) -> bool {
        self.0[row / 64] >> (row % 64) & 1 == 1
    }

    fn and(&self, other: &Rows) -> Rows {
        Rows(self.0.iter().zip(&other.0).map(|(a, b)| a & b).collect())
    }

    fn without(&self, other: &Rows) -> Rows {
        Rows(self.0.iter().zip(&other.0).map(|(a, b)| a & !b).collect())
    }

    fn is_within(&self, other: &Rows) -> bool {
        self.0.iter().zip(&other.0).all(|(a, b)| a & !b == 0)
    }

    fn shared(&self, other: &Rows) -> u32 {
        self.0.iter().zip(&other.0).map(|(a, b)| (a & b).count_ones()).sum()
    }

    fn first(&self) -> Option<usize> {
        self.0
            .iter()
            .find_position(|&&word| word != 0)
            .map(|(at, word)| at * 64 + word.trailing_zeros() as usize)
    }
}

/// A feature or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Literal {
    pub feature: usize,
    pub positive: bool,
}

/// A conjunction.
pub type Cube = Vec<Literal>;

/// Cubes whose disjunction is true on exactly the rows labelled `label`.
pub struct Cover {
    pub cubes: Vec<Cube>,
    pub label: bool,
    pub cost: u32,
}

pub struct Table {
    costs: Vec<u32>,
    columns: Vec<Rows>,
    labels: Rows,
    all: Rows,
    seen: FxHashSet<Vec<bool>>,
    work: Cell<usize>,
}

impl Table {
    pub fn new(costs: Vec<u32>) -> Table {
        let columns = vec![Rows::default(); costs.len()];
        Table {
            costs,
            columns,
            labels: Rows::default(),
            all: Rows::default(),
            seen: FxHashSet::default(),
            work: Cell::new(0),
        }
    }

    /// Adds a sample: the value of each feature, and then its label.
    pub fn add(&mut self, sample: Vec<bool>) {
        if !self.seen.contains(&sample) {
            let row = self.seen.len();
            let columns = self.columns.iter_mut().chain([&mut self.labels]);
            columns.zip(&sample).for_each(|(column, &value)| column.put(row, value));
            self.all.put(row, true);
            self.seen.insert(sample);
        }
    }

    /// Adds simulated samples. `words` is as for [`Table::add`], and then says which lanes are runs.
    pub fn add_lanes(&mut self, words: &[u64], most: usize) {
        if let Some((valid, words)) = words.split_last() {
            let lanes = (0..64).filter(|lane| valid >> lane & 1 == 1).take(most);
            lanes.for_each(|lane| self.add(words.iter().map(|word| word >> lane & 1 == 1).collect()));
        }
    }

    fn search(&self, label: bool) -> Search<'_> {
        let rows_with =
            |column: &Rows, value: bool| if value { column.clone() } else { self.all.without(column) };
        let literals =
            itertools::iproduct!(0..self.costs.len(), [true, false]).map(|(feature, positive)| Part {
                literal: Literal { feature, positive },
                cost: self.costs[feature] + if positive == label { 0 } else { NEGATION_COST },
                rows: rows_with(&self.columns[feature], positive),
            });
        self.work.set(self.work.get() + 8 * self.costs.len());
        let parts = literals.sorted_by_key(|part| part.cost).collect();
        Search {
            parts,
            work: &self.work,
            good: rows_with(&self.labels, label),
            bad: rows_with(&self.labels, !label),
        }
    }

    /// A cheap and general cube that is true of `sample` and of no row with the other label.
    pub fn cube_round(&self, sample: &[bool], label: bool) -> Option<Cube> {
        let search = self.search(label);
        let cubes = search.cubes(|part| sample[part.literal.feature] == part.literal.positive);
        by_worth(&cubes, &search.good).next().map(|found| found.cube.clone())
    }

    /// The cheaper of the covers found for the two labels, if it costs less than `bound`.
    pub fn cover(&self, bound: u32) -> Option<Cover> {
        if self.work.get() > TABLE_BUDGET {
            return None;
        }
        let direct = self.cover_of(true, bound);
        self.cover_of(false, direct.as_ref().map_or(bound, |direct| direct.cost)).or(direct)
    }

    fn cover_of(&self, label: bool, bound: u32) -> Option<Cover> {
        let search = self.search(label);
        let mut combiner =
            Combiner { search: &search, cubes: FxHashMap::default(), best: None, bound, visited: 0 };
        combiner.extend(&search.good, &mut Vec::new(), 0)?;
        combiner.best.map(|cubes| Cover {
            cubes: cubes.into_iter().sorted().collect(),
            label,
            cost: combiner.bound,
        })
    }
}

struct Part {
    literal: Literal,
    cost: u32,
    rows: Rows,
}

struct Found {
    cube: Cube,
    cost: u32,
    covers: Rows,
}

/// Most rows of `wanted` for the cost first.
fn by_worth<'a>(cubes: &'a [Found], wanted: &Rows) -> impl Iterator<Item = &'a Found> + use<'a> {
    cubes.iter().sorted_by_cached_key(|found| {
        std::cmp::Reverse(u64::from(found.covers.shared(wanted) + 1) * 10_000 / u64::from(found.cost))
    })
}

struct Search<'t> {
    work: &'t Cell<usize>,
    /// Cheapest first.
    parts: Vec<Part>,
    good: Rows,
    bad: Rows,
}

impl Search<'_> {
    fn spend(&self, work: usize) {
        self.work.set(self.work.get() + work);
    }

    /// Cubes of admitted parts that hold on no bad row, none both dearer and narrower than another.
    fn cubes(&self, admits: impl Fn(&Part) -> bool) -> Vec<Found> {
        let admitted =
            self.parts.iter().filter(|part| admits(part) && !self.bad.is_within(&part.rows)).collect_vec();
        let mut useful: Vec<(&Part, Rows, Rows)> = Vec::new();
        let is_thorough = self.work.get() < THOROUGH_BUDGET;
        for part in admitted.iter().filter(|_| is_thorough) {
            let (good, bad) = (part.rows.and(&self.good), part.rows.and(&self.bad));
            self.spend(1 + useful.len() / 4);
            if !useful.iter().any(|(_, more, fewer)| fewer.is_within(&bad) && good.is_within(more)) {
                useful.push((part, good, bad));
            }
            if useful.len() == SEARCHED {
                break;
            }
        }
        let useful = useful.into_iter().map(|(part, ..)| part).collect_vec();
        let mut found = Vec::new();
        let Some(greedy) = self.greedy(&admitted) else { return found };
        self.keep(&greedy, &mut found);
        let limit = self.work.get() + CUBE_BUDGET;
        for length in 1..=LONGEST.min(greedy.len() + 1) {
            self.deepen(&useful, &mut Vec::new(), &self.bad, length, limit, &mut found);
        }
        found
    }

    fn greedy<'a>(&self, useful: &[&'a Part]) -> Option<Vec<&'a Part>> {
        let (mut chosen, mut left): (Vec<&Part>, _) = (Vec::new(), self.bad.clone());
        while left.first().is_some() {
            self.spend(useful.len());
            let remaining = left.shared(&left);
            let excluded = |part: &Part| remaining - left.shared(&part.rows);
            let best = useful
                .iter()
                .filter(|part| excluded(part) > 0)
                .rev()
                .max_by_key(|part| excluded(part) * 1_000 / part.cost)?;
            left = left.and(&best.rows);
            chosen.push(best);
        }
        for at in (0..chosen.len()).rev() {
            let part = chosen.remove(at);
            if chosen.iter().fold(self.bad.clone(), |left, part| left.and(&part.rows)).first().is_some() {
                chosen.insert(at, part);
            }
        }
        Some(chosen)
    }

    /// Some part of the cube must exclude the first bad row that is left, so only those are tried.
    fn deepen<'a>(
        &self,
        useful: &[&'a Part],
        chosen: &mut Vec<&'a Part>,
        left: &Rows,
        room: usize,
        limit: usize,
        found: &mut Vec<Found>,
    ) {
        let Some(row) = left.first() else { return self.keep(chosen, found) };
        if room == 0 || self.work.get() > limit {
            return;
        }
        self.spend(useful.len());
        for part in
            useful.iter().filter(|part| !part.rows.has(row) && (room > 1 || left.shared(&part.rows) == 0))
        {
            chosen.push(part);
            self.deepen(useful, chosen, &left.and(&part.rows), room - 1, limit, found);
            chosen.pop();
        }
    }

    fn keep(&self, parts: &[&Part], found: &mut Vec<Found>) {
        self.spend(4 + found.len());
        let cost = CUBE_COST + parts.iter().map(|part| part.cost).sum::<u32>();
        let covers = parts.iter().fold(self.good.clone(), |rows, part| rows.and(&part.rows));
        if !found.iter().any(|other| other.cost <= cost && covers.is_within(&other.covers)) {
            found.retain(|other| !(cost <= other.cost && other.covers.is_within(&covers)));
            found.push(Found {
                cube: parts.iter().map(|part| part.literal).sorted().collect(),
                cost,
                covers,
            });
        }
    }
}

/// Branch and bound over cubes. Its first descent is the greedy cover.
struct Combiner<'a> {
    search: &'a Search<'a>,
    cubes: FxHashMap<usize, Rc<Vec<Found>>>,
    best: Option<Vec<Cube>>,
    /// The cost of the best cover, or at first the cost to beat.
    bound: u32,
    visited: usize,
}

impl Combiner<'_> {
    /// `None` if some row cannot be covered at all.
    fn extend(&mut self, uncovered: &Rows, chosen: &mut Vec<Cube>, cost: u32) -> Option<()> {
        let Some(row) = uncovered.first() else {
            (self.best, self.bound) = (Some(chosen.clone()), cost);
            return Some(());
        };
        let is_new = !self.cubes.contains_key(&row);
        self.visited += if is_new { 20 } else { 1 };
        let cubes = self
            .cubes
            .entry(row)
            .or_insert_with(|| Rc::new(self.search.cubes(|part| part.rows.has(row))))
            .clone();
        for (rank, found) in by_worth(&cubes, uncovered).take(WIDTH).enumerate() {
            let is_first_descent = rank == 0 && self.best.is_none();
            if cost + found.cost < self.bound && (is_first_descent || self.visited < COVER_BUDGET) {
                chosen.push(found.cube.clone());
                self.extend(&uncovered.without(&found.covers), chosen, cost + found.cost)?;
                chosen.pop();
            }
        }
        (!cubes.is_empty()).then_some(())
    }
}
