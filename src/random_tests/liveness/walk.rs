//! Random models whose runs can be listed as stems and loops: a walk on a small graph, which two agents watch.

use fastrand::Rng;
use itertools::Itertools;

use super::formula::{Allowed, Formula, PLACES};
use crate::language::model::Semantics;

/// The ticks in which a walk with few runs may choose.
const FREE_TICKS: usize = 3;
/// The most places in the stem and the loop of a listed run, where there is no end of runs.
const LONGEST_LISTED: usize = 5;

/// A run: the places of the stem, and then those of the loop again and again.
#[derive(Clone, Debug)]
pub struct Lasso {
    pub places: Vec<usize>,
    pub stem: usize,
}

impl Lasso {
    pub fn period(&self) -> usize {
        self.places.len() - self.stem
    }

    pub fn begins_with(&self, places: &[usize]) -> bool {
        places
            .iter()
            .enumerate()
            .all(|(time, &place)| self.at(time) == place)
    }

    pub fn at(&self, time: usize) -> usize {
        self.places[time
            .checked_sub(self.stem)
            .map_or(time, |later| self.stem + later % self.period())]
    }
}

/// `fair recurring if condition;`.
pub struct Fair {
    pub recurring: Formula,
    pub condition: Option<Formula>,
}

pub struct Walk {
    starts: Vec<usize>,
    moves: Vec<Vec<usize>>,
    /// After its first ticks it always takes the first move. Then all its runs can be listed, and its
    /// formulas may speak of knowledge.
    pub has_few_runs: bool,
    /// What each agent sees at each place.
    pub sights: [Vec<u8>; 2],
    pub semantics: Semantics,
    pub fairness: Vec<Fair>,
    pub specs: Vec<Formula>,
    pub goal: Formula,
}

impl Walk {
    pub fn random(seed: u64) -> Walk {
        let random = &mut Rng::with_seed(seed);
        let has_few_runs = seed % 2 == 1;
        let places = |random: &mut Rng, most| {
            (0..most)
                .map(|_| random.usize(..PLACES))
                .unique()
                .collect_vec()
        };
        let present = Allowed {
            future: false,
            knowledge: has_few_runs,
            fixed: 0,
        };
        let condition = |random: &mut Rng| {
            let depth = random.usize(..4).saturating_sub(2);
            Formula::random(
                random,
                depth,
                Allowed {
                    future: true,
                    ..present
                },
            )
        };
        let fair = |random: &mut Rng| Fair {
            recurring: condition(random),
            condition: random.bool().then(|| condition(random)),
        };
        let everything = Allowed {
            future: true,
            ..present
        };
        let mut specs =
            Vec::from([2, 3, 4].map(|depth| Formula::random(random, depth, everything)));
        specs.extend(has_few_runs.then(|| Formula::recalling_a_future(random)));
        let apart = &mut Rng::with_seed(!seed);
        specs.extend(has_few_runs.then(|| Formula::still_possible(apart, everything)));
        Walk {
            starts: places(random, 2),
            moves: (0..PLACES)
                .map(|place| places(random, 2 + place % 2))
                .collect(),
            has_few_runs,
            sights: [2, 3].map(|kinds| (0..PLACES).map(|_| random.u8(..kinds)).collect()),
            semantics: if random.bool() {
                Semantics::Clock
            } else {
                Semantics::PerfectRecall
            },
            fairness: (0..random.usize(..3)).map(|_| fair(random)).collect(),
            specs,
            goal: Formula::random(random, 1, present),
        }
    }

    /// The model.
    pub fn text(&self) -> String {
        let any = |places: &[usize]| format!("any({})", places.iter().format(", "));
        let mut text = format!(
            "horizon 3;\nvar place: 0..{} = {};\n",
            PLACES - 1,
            any(&self.starts)
        );
        for (agent, sight) in ["a", "b"].iter().zip(&self.sights) {
            text += &format!("const {agent}Sees[0..{}]: 0..2 = {sight:?};\n", PLACES - 1);
            text += &format!("agent {agent} {{ observes {agent}Sees[place]; }}\n");
        }
        let each_move = self.moves.iter().enumerate().map(|(from, to)| {
            let next = match self.has_few_runs {
                true => format!("if time < {FREE_TICKS} then {} else {}", any(to), to[0]),
                false => any(to),
            };
            format!("if place == {from} {{ place := {next}; }}")
        });
        text += &format!("environment {{\n{}\n}}\n", each_move.format("\nelse "));
        for Fair {
            recurring,
            condition,
        } in &self.fairness
        {
            let condition = condition
                .as_ref()
                .map_or(String::new(), |condition| format!(" if {condition}"));
            text += &format!("fair {recurring}{condition};\n");
        }
        for (number, spec) in self.specs.iter().enumerate() {
            text += &format!("spec s{number}: {spec};\n");
        }
        text + &format!("goal aim from 1: {};\n", self.goal)
    }

    /// The places that can follow a place at a time.
    fn after(&self, place: usize, time: usize) -> &[usize] {
        let moves = &self.moves[place];
        if self.has_few_runs && time >= FREE_TICKS {
            &moves[..1]
        } else {
            moves
        }
    }

    /// Whether the model has this run.
    pub fn allows(&self, run: &Lasso) -> bool {
        let mut times = 0..FREE_TICKS + 2 * run.places.len();
        self.starts.contains(&run.at(0))
            && times.all(|time| self.after(run.at(time), time).contains(&run.at(time + 1)))
    }

    /// Every run if there are few, and else those with a short stem and loop.
    pub fn runs(&self) -> Vec<Lasso> {
        let mut runs = Vec::new();
        let mut pending = self.starts.iter().map(|&start| vec![start]).collect_vec();
        while let Some(places) = pending.pop() {
            let now = places.len() - 1;
            for &next in self.after(places[now], now) {
                let earliest = if self.has_few_runs { FREE_TICKS } else { 0 };
                let returns = (earliest..=now)
                    .filter(|&time| places[time] == next)
                    .collect_vec();
                runs.extend(returns.iter().map(|&stem| Lasso {
                    places: places.clone(),
                    stem,
                }));
                let goes_on = if self.has_few_runs {
                    returns.is_empty()
                } else {
                    places.len() < LONGEST_LISTED
                };
                if goes_on {
                    pending.push([&places[..], &[next]].concat());
                }
            }
        }
        runs
    }
}
