//! Looks for a pair of corresponding runs on which one model meets a goal before the other.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::pairs::Pairs;
use crate::analysis::replay::{logged_choice, require};
use crate::base::error::{Error, Result};
use crate::base::planted::Planted;
use crate::engines::sat::{Net, RunPair};
use crate::engines::seam::{Certificate, ChoiceTrace};
use crate::language::model::{Goal, Model, Site, Time};
use crate::records::{self, Contestant, Sooner};
use crate::reference::Run;
use crate::synthesis::Synthesis;

/// One instance of the goal, in both models.
struct Finish<'a> {
    goals: [&'a Goal; 2],
    /// For each model and time, the runs that have met it by then.
    met: [Vec<Net>; 2],
}

pub struct Race<'a> {
    pairs: Pairs<'a>,
    /// The pairs of runs that count.
    counts: Net,
    finishes: Vec<Finish<'a>>,
}

impl<'a> Race<'a> {
    /// The instances of a goal in two models, in pairs. They must be the same.
    pub fn goals(models: [&'a Model; 2], name: &str) -> Result<Vec<[&'a Goal; 2]>> {
        let [own, theirs] = models.map(|model| {
            let is_named = |goal: &&Goal| goal.declared == name || goal.name == name;
            let goals = model.goals.iter().filter(is_named).collect_vec();
            if goals.is_empty() {
                let error = Error::input(format!("{} has no goal `{name}`", model.name()));
                return Err(
                    error.suggest(name, model.goals.iter().map(|goal| &goal.declared).unique())
                );
            }
            Ok(goals)
        });
        let (own, theirs) = (own?, theirs?);
        let names = |goals: &[&Goal]| goals.iter().map(|goal| &goal.name).join(", ");
        if names(&own) != names(&theirs) {
            let message = format!(
                "this stands for {}, but in {} for {}",
                names(&own),
                models[1].name(),
                names(&theirs)
            );
            return Err(own[0]
                .span
                .error(message)
                .help("declare the goal with the same `for` in both models"));
        }
        Ok(own.into_iter().zip(theirs).map(<[_; 2]>::from).collect())
    }

    /// Fails if the runs of the two cannot be made to correspond.
    pub fn new(syntheses: &'a [Synthesis; 2], goal: &str) -> Result<Race<'a>> {
        let mut pairs = Pairs::of(syntheses)?;
        let counts = pairs.check_failures()?;
        let mut finishes = Vec::new();
        for goals in Race::goals([pairs.model(0), pairs.model(1)], goal)? {
            let met = [met(&mut pairs, 0, goals[0])?, met(&mut pairs, 1, goals[1])?];
            finishes.push(Finish { goals, met });
        }
        Ok(Race {
            pairs,
            counts,
            finishes,
        })
    }

    /// Whether announcements leave any pair of runs.
    pub fn has_runs(&mut self) -> Result<bool> {
        Ok(self
            .pairs
            .product
            .find(&[self.counts], "no run is left")?
            .is_some())
    }

    /// Whether some pair of runs meets the goal by the horizon, in either model.
    pub fn is_ever_met(&mut self) -> Result<bool> {
        let met = self
            .finishes
            .iter()
            .flat_map(|finish| &finish.met)
            .filter_map(|met| met.last().copied());
        let some = self.pairs.product.any(&met.collect_vec());
        Ok(self
            .pairs
            .product
            .find(&[self.counts, some], "the goal is never met")?
            .is_some())
    }

    /// A pair on which `by` is sooner, as early as there is one.
    pub fn sooner(&mut self, by: Contestant) -> Result<Option<Sooner>> {
        let side = by as usize;
        for time in self.pairs.horizon().history() {
            let product = &mut self.pairs.product;
            let leads = self.finishes.iter().map(|finish| {
                product.all(&[
                    finish.met[side][time.index()],
                    !finish.met[1 - side][time.index()],
                ])
            });
            let leads = leads.collect_vec();
            let some = product.any(&leads);
            let meaning = format!("{by:?} is not the only one to have met the goal by time {time}");
            let Some(pair) = product.find(&[self.counts, some], &meaning)? else {
                continue;
            };
            // Members are often alike, and then the first is as good as any.
            let first = product.find(&[self.counts, leads[0]], &meaning)?;
            let pair = first.unwrap_or(pair);
            let position = leads
                .iter()
                .position(|&lead| product.holds(lead, &pair))
                .unwrap_or(0);
            let plain = product.plainest(&pair, &[self.counts, leads[position]]);
            return self.witness(by, &self.finishes[position], &plain).map(Some);
        }
        Ok(None)
    }

    /// When each model first meets the goal on a pair of runs.
    fn times(&self, finish: &Finish, pair: &RunPair) -> [Option<u32>; 2] {
        finish.met.each_ref().map(|met| {
            let first = met
                .iter()
                .position(|&met| self.pairs.product.holds(met, pair));
            first.map(|time| time as u32)
        })
    }

    fn witness(&self, by: Contestant, finish: &Finish, pair: &RunPair) -> Result<Sooner> {
        let side = by as usize;
        let times = self.times(finish, pair);
        let until = times[1 - side].map_or(self.pairs.horizon(), Time);
        for side in [0, 1] {
            let run =
                self.pairs.syntheses[side].follow(&self.pairs.product.trace(side, pair), until)?;
            if !is_confirmed(
                self.pairs.model(side),
                &run,
                finish.goals[side],
                times[side],
            ) {
                return Err(Error::internal(
                    "the interpreter does not confirm when a run meets the goal",
                ));
            }
        }
        Ok(Sooner {
            by,
            goal: finish.goals[0].name.clone(),
            time: times[side].unwrap_or_default(),
            other_time: times[1 - side],
            run: self.pairs.describe(0, pair, until)?,
            against_run: self.pairs.describe(1, pair, until)?,
        })
    }

    /// Fails with an input error unless the logged runs are real, correspond, and meet the goal when they are said to.
    pub fn check(&self, logged: &Sooner) -> Result<()> {
        let finish = self
            .finishes
            .iter()
            .find(|finish| finish.goals[0].name == logged.goal);
        let finish = finish
            .ok_or_else(|| Error::input(format!("`{}` is no instance of the goal", logged.goal)))?;
        require(
            logged.other_time.is_none_or(|other| logged.time < other),
            "it is not sooner",
        )?;
        let mut moves = FxHashMap::default();
        let mut traces = [ChoiceTrace::default(), ChoiceTrace::default()];
        for (side, record) in [&logged.run, &logged.against_run].into_iter().enumerate() {
            let model = self.pairs.model(side);
            let horizon = self.pairs.horizon();
            let until = logged.other_time.map_or(horizon, Time).min(horizon);
            let answers = self.pairs.syntheses[side].engine.answers();
            let used = |site: &Site| answers.get(site).map(|answer| answer.used());
            let run = Run::follow(model, &used, until, |pick| {
                logged_choice(model, record, pick)
            });
            require(
                run.is_initial(model),
                "a run does not start in an initial state",
            )?;
            require(
                records::describe_run(model, &run, until, None) == *record,
                "a run is not what its choices lead to",
            )?;
            for (pick, value) in run.picks() {
                let value = model.value_name(model[pick.choice].ty, *value);
                let known = moves
                    .entry(self.pairs.adversary.move_of(side, pick))
                    .or_insert(value.clone());
                require(
                    *known == value,
                    format!(
                        "the runs do not correspond: they differ in {}",
                        model.pick_name(pick)
                    ),
                )?;
            }
            traces[side] = run.picks().cloned().collect();
        }
        let pair = self.pairs.product.pair(&traces);
        require(
            self.times(finish, &pair) == logged.times(),
            "the runs do not meet the goal at those times",
        )
    }

    /// Has a separate checker verify the proofs made so far, other than those of the two syntheses.
    pub fn certify(&self) -> Result<Certificate> {
        self.pairs.product.certify()
    }
}

/// For each time, the runs of one model that have met a goal by then.
fn met(pairs: &mut Pairs, side: usize, goal: &Goal) -> Result<Vec<Net>> {
    let mut so_far = Net::FALSE;
    let mut met = Vec::new();
    for time in pairs.horizon().history() {
        if time >= goal.from {
            let now = pairs.product.formula(side, &goal.formula, time)?;
            let before = if Planted::FleetingGoal.is_planted() {
                Net::FALSE
            } else {
                so_far
            };
            so_far = pairs.product.any(&[before, now]);
        }
        met.push(so_far);
    }
    Ok(met)
}

/// Whether a run first meets a goal at that time. One run cannot tell if the goal speaks of knowledge.
fn is_confirmed(model: &Model, run: &Run, goal: &Goal, time: Option<u32>) -> bool {
    let is_met = |&time: &Time| run.satisfies(model, &goal.formula, &Default::default(), time);
    goal.formula.has_knowledge() || goal.from.through(run.now()).find(is_met) == time.map(Time)
}
