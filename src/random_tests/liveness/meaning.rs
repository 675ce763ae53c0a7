//! The value of a formula on runs that are given as stems and loops, by the manual's definitions.

use itertools::Itertools;

use super::formula::{Binary, Formula, Knowledge, PLACES, Unary};
use super::walk::{Lasso, Walk};
use crate::language::model::Semantics;

/// More than the depth of any formula. Each operator delays by at most a period and two ticks the time
/// from which a formula's values repeat.
const ROUNDS: usize = 6;

/// A value for each run and each time.
type Table = Vec<Vec<bool>>;

/// Some runs, each written out until all formulas repeat on it.
pub struct Meaning<'a> {
    walk: &'a Walk,
    runs: &'a [Lasso],
    times: usize,
    period: usize,
    /// For each agent, time and run, the first run that gives the same view.
    views: [Vec<Vec<usize>>; 2],
    pub is_fair: Vec<bool>,
}

impl<'a> Meaning<'a> {
    /// The agents consider just these runs.
    pub fn new(walk: &'a Walk, runs: &'a [Lasso]) -> Meaning<'a> {
        let period = (1..)
            .find(|period| runs.iter().all(|run| period % run.period() == 0))
            .unwrap();
        let times = runs.iter().map(|run| run.stem).max().unwrap() + ROUNDS * (period + 2);
        let views = walk.sights.each_ref().map(|sight| {
            let mut views: Vec<Vec<usize>> = Vec::new();
            for time in (0..times).filter(|_| walk.has_few_runs) {
                let recalled = views
                    .last()
                    .filter(|_| walk.semantics == Semantics::PerfectRecall);
                let view = |run: usize| {
                    (
                        recalled.map(|before| before[run]),
                        sight[runs[run].at(time)],
                    )
                };
                let first_alike = |run| {
                    (0..run)
                        .find(|&other| view(other) == view(run))
                        .unwrap_or(run)
                };
                views.push((0..runs.len()).map(first_alike).collect());
            }
            views
        });
        // Knowledge inside a fairness condition considers all runs.
        let mut meaning = Meaning {
            walk,
            runs,
            times,
            period,
            views,
            is_fair: vec![true; runs.len()],
        };
        meaning.is_fair = meaning.fair_runs();
        meaning
    }

    fn fair_runs(&self) -> Vec<bool> {
        let recurs = |formula| {
            self.of(formula)
                .iter()
                .map(|run| run[self.times - self.period..].contains(&true))
                .collect_vec()
        };
        let mut is_fair = vec![true; self.runs.len()];
        for fair in &self.walk.fairness {
            let is_asked = fair
                .condition
                .as_ref()
                .map_or(vec![true; self.runs.len()], recurs);
            for (run, is_given) in recurs(&fair.recurring).into_iter().enumerate() {
                is_fair[run] &= is_given || !is_asked[run];
            }
        }
        is_fair
    }

    pub fn of(&self, formula: &Formula) -> Table {
        self.value(formula, 0)
    }

    fn table(&self, value: impl Fn(usize, usize) -> bool) -> Table {
        (0..self.runs.len())
            .map(|run| (0..self.times).map(|time| value(run, time)).collect())
            .collect()
    }

    /// The times from this one on, far enough to go all round the loop.
    fn onward(&self, time: usize) -> impl Iterator<Item = usize> {
        (time..self.times)
            .chain(self.times - self.period..self.times)
            .chain([self.times - self.period])
    }

    /// `fixed` is the place that the nearest `let` has fixed.
    fn value(&self, formula: &Formula, fixed: usize) -> Table {
        let place = |run: usize, time| self.runs[run].at(time);
        match formula {
            Formula::At(places) => self.table(|run, time| places.contains(&place(run, time))),
            Formula::Back => self.table(|run, time| place(run, time) == fixed),
            Formula::Fixing(inner) => {
                let cases = (0..PLACES)
                    .map(|fixed| self.value(inner, fixed))
                    .collect_vec();
                self.table(|run, time| cases[place(run, time)][run][time])
            }
            Formula::Possibly(inner) => {
                let fact = self.value(inner, fixed);
                self.table(|run, time| {
                    let has_same_past =
                        |other| (0..=time).all(|then| place(other, then) == place(run, then));
                    let comes_true =
                        |other: usize| self.unary(Unary::Eventually, &fact[other], time);
                    (0..self.runs.len()).any(|other| {
                        self.is_fair[other] && has_same_past(other) && comes_true(other)
                    })
                })
            }
            Formula::Unary(operator, inner) => {
                let inner = self.value(inner, fixed);
                self.table(|run, time| self.unary(*operator, &inner[run], time))
            }
            Formula::Binary(operator, a, b) => {
                let [a, b] = [a, b].map(|part| self.value(part, fixed));
                self.table(|run, time| self.binary(*operator, &a[run], &b[run], time))
            }
            Formula::Knows(knowledge, inner) => {
                let fact = self.value(inner, fixed);
                let is_about_future = inner.has_future();
                let counts = |run: &usize| self.is_fair[*run] || !is_about_future;
                self.table(|run, time| {
                    let considered = self.considered(*knowledge, run, time);
                    let mut values = considered
                        .into_iter()
                        .filter(counts)
                        .map(|other| fact[other][time]);
                    if let Knowledge::Whether(_) = knowledge {
                        values.all_equal()
                    } else {
                        values.all(|holds| holds)
                    }
                })
            }
        }
    }

    fn unary(&self, operator: Unary, holds: &[bool], time: usize) -> bool {
        let ago = |ticks| {
            time.checked_sub(ticks)
                .is_some_and(|then: usize| holds[then])
        };
        match operator {
            Unary::Not => !holds[time],
            Unary::Next => holds[self.onward(time).nth(1).unwrap()],
            Unary::NextButOne => holds[self.onward(time).nth(2).unwrap()],
            Unary::Always => self.onward(time).all(|then| holds[then]),
            Unary::Eventually => self.onward(time).any(|then| holds[then]),
            Unary::Prev => ago(1),
            Unary::TwoAgo => ago(2),
            Unary::Once => (0..=time).any(ago),
            Unary::Lately => ago(0) || ago(1),
        }
    }

    fn binary(&self, operator: Binary, a: &[bool], b: &[bool], time: usize) -> bool {
        let decides = |then: &usize| b[*then] || !a[*then];
        match operator {
            Binary::And => a[time] && b[time],
            Binary::Or => a[time] || b[time],
            Binary::Implies => !a[time] || b[time],
            Binary::Iff => a[time] == b[time],
            Binary::Until => self.onward(time).find(decides).is_some_and(|then| b[then]),
            Binary::Since => (0..=time).rfind(decides).is_some_and(|then| b[then]),
        }
    }

    /// The runs on which a fact must hold to be known.
    fn considered(&self, knowledge: Knowledge, run: usize, time: usize) -> Vec<usize> {
        let confuses = |agent: usize, a: usize, b: usize| {
            self.views[agent][time][a] == self.views[agent][time][b]
        };
        let those = |test: &dyn Fn(usize) -> bool| {
            (0..self.runs.len())
                .filter(|&other| test(other))
                .collect_vec()
        };
        match knowledge {
            Knowledge::That(agent) | Knowledge::Whether(agent) => {
                those(&|other| confuses(agent, run, other))
            }
            Knowledge::Distributed => {
                those(&|other| confuses(0, run, other) && confuses(1, run, other))
            }
            Knowledge::Common => {
                let mut linked = vec![run];
                loop {
                    let wider = those(&|other| {
                        linked
                            .iter()
                            .any(|&one| confuses(0, one, other) || confuses(1, one, other))
                    });
                    if wider == linked {
                        return linked;
                    }
                    linked = wider;
                }
            }
        }
    }
}
