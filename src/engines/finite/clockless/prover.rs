//! The finite system of one implementation as the learner sees it. A target is a test at all times at once.
//!
//! A view is the present observation wherever that settles the test. Otherwise it is the observations with
//! repeats left out, and the first repeated to fill a fixed length. That changes no `once`, `since` or `last`.

use std::collections::BTreeSet;
use std::sync::Arc;

use indexmap::IndexMap;
use itertools::Itertools;

use crate::base::budget::{Budget, Resource};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::tuning::search::SAMPLES;
use crate::base::tuning::states::ROW_WORK;
use crate::engines::finite::graph::Node;
use crate::engines::finite::system::System;
use crate::engines::seam::{
    Answers, ChoiceTrace, Exact, FactId, Point, Prover, Stage, Target, View, ViolatingRun,
    knowledge_tested, with_sign,
};
use crate::engines::states::table::Column;
use crate::language::model::{
    Binding, Expr, Knowing, Knows, Model, Ranges, Site, Time, VarId, observe,
};

pub struct Targets {
    pub system: System,
    pub answers: Answers,
    /// The target `2k` is the test at position `k`, and `2k + 1` is its negation.
    pub aims: Vec<Aim>,
}

/// A test with values for its indices, which some run asks.
pub struct Aim {
    pub site: Site,
    /// Its time is one less than the length of a view.
    pub point: Point,
    /// An exact predicate, if the present observation is not enough.
    pub recalling: Option<Arc<Expr>>,
    judged: Option<Judged>,
    samples: Option<Vec<(View, bool)>>,
}

/// The system as far as it is split to give a test one value at each node.
#[derive(Clone)]
pub struct Judged {
    pub system: System,
    pub truth: Column,
    pub reached: Column,
}

impl Aim {
    pub fn new(model: &Model, site: Site) -> Aim {
        Aim {
            point: Point::of_site(model, &site),
            site,
            recalling: None,
            judged: None,
            samples: None,
        }
    }
}

impl Targets {
    pub fn of_test(position: usize, is_positive: bool) -> Target {
        Target(2 * position + usize::from(!is_positive))
    }

    fn aim(&self, target: Target) -> &Aim {
        &self.aims[target.0 / 2]
    }

    fn is_positive(target: Target) -> bool {
        target.0.is_multiple_of(2)
    }

    pub fn judged(&mut self, target: Target) -> Result<Judged> {
        let aim = &mut self.aims[target.0 / 2];
        let judged = match &aim.judged {
            Some(judged) => judged,
            None => {
                let Site { test, indices, .. } = &aim.site;
                let unlimited = self.system.budget();
                let work = limits::ALL_TIME_WORK;
                let budget = Budget::limited(unlimited.effort(), Resource::Work, work);
                let mut system = self.system.spending(&budget);
                let formula = &self.system.model()[*test].formula;
                let truth = system.truth(formula, &aim.point.binding)?;
                aim.judged.insert(Judged {
                    reached: system.reaches(*test, indices),
                    system: system.spending(unlimited),
                    truth,
                })
            }
        };
        Ok(Judged {
            truth: judged.truth.is(Targets::is_positive(target)),
            ..judged.clone()
        })
    }

    /// A shortest run to a node that `choose` picks, from the target's value and the predicate's.
    pub fn find(
        &mut self,
        target: Target,
        predicate: &Expr,
        choose: impl Fn(&Column, &Column) -> Column,
    ) -> Result<Option<ChoiceTrace>> {
        let Judged {
            mut system,
            truth,
            reached,
        } = self.judged(target)?;
        let claimed = system.truth(predicate, &self.aim(target).point.binding)?;
        let chosen = choose(&system.fit(&truth), &claimed).and(&system.fit(&reached));
        let Some(path) = system.path_to(&chosen) else {
            return Ok(None);
        };
        let run = system.trace_to_end(&path);
        self.reaching(run, &self.aim(target).site).map(Some)
    }

    /// A run with choices for its member's next tick that come to a test. It tries them in order.
    fn reaching(&self, mut run: ChoiceTrace, site: &Site) -> Result<ChoiceTrace> {
        let model = self.system.model();
        let site = run.asking(site);
        let member = model.tester(&site);
        loop {
            self.system
                .budget()
                .spend(site.time.next().index(), ROW_WORK)?;
            let followed = self.answers.follow(model, &run, site.time.next())?;
            if followed.reaches(&site) {
                return Ok(run);
            }
            let picks = followed.moments[site.time.next().index()].picks.iter();
            let own = picks.filter(|(pick, _)| model.chooser(pick) == Some(member));
            let mut changes = Vec::new();
            let mut has_next = false;
            for (pick, value) in own.rev() {
                let options = &model[pick.choice].options;
                let next = options.iter().skip_while(|option| *option != value).nth(1);
                changes.push((pick.clone(), *next.unwrap_or(&options[0])));
                has_next = next.is_some();
                if has_next {
                    break;
                }
            }
            if !has_next {
                return Err(Error::internal("no choices come to a test that is reached"));
            }
            run = run.with(changes.into_iter());
        }
    }

    /// The nodes of a run, up to `last`.
    pub fn path_of(&self, system: &System, run: &ChoiceTrace, last: Time) -> Result<Vec<Node>> {
        system.path_of(&self.answers.follow(system.model(), run, last)?)
    }

    /// A run that gives the view which `run` gives at `time`, and on which a fact goes the other way.
    pub fn twin(
        &self,
        mut system: System,
        (knows, binding): (&Knows, &Binding),
        time: Time,
        run: &ChoiceTrace,
    ) -> Result<Option<ChoiceTrace>> {
        let fact = system.truth(&knows.body, binding)?;
        let path = self.path_of(&system, run, time)?;
        let is_true_here = fact.get(path[time.index()] as usize);
        if !is_true_here && knows.mode == Knowing::That {
            return Ok(None);
        }
        let same_view = system.same_view(system.knower(knows, binding), &path)?;
        let twin = system.path_to(&same_view.and(&system.fit(&fact).is(!is_true_here)));
        Ok(twin.map(|path| system.trace_to_end(&path)))
    }

    /// A run on which an index of a predicate leaves its range.
    fn out_of_range(&self, target: Target, predicate: &Expr) -> Result<Option<ChoiceTrace>> {
        let Aim { site, point, .. } = self.aim(target);
        let mut system = self.system.clone();
        let strays = system.out_of_range(predicate, &point.binding)?;
        let path = system.path_to(&strays.and(&system.reaches(site.test, &site.indices)));
        Ok(path.map(|path| system.trace_to_end(&path)))
    }

    fn view_along(&self, target: Target, system: &System, path: &[Node]) -> View {
        let Point { member, time, .. } = self.aim(target).point;
        let cells: Arc<[_]> = system.model().observed_cells(member).into();
        let recalled = if time == Time(0) { path.len() - 1 } else { 0 };
        let rows = path[recalled..]
            .iter()
            .map(|&node| system.row(node, &cells));
        let mut rows = rows.dedup().collect_vec();
        let padding = time.next().index().saturating_sub(rows.len());
        rows.splice(..0, vec![rows[0].clone(); padding]);
        View { cells, rows }
    }

    /// The views along random runs, each with the value of the test.
    fn walks(&self, target: Target, judged: &Judged) -> Vec<(View, bool)> {
        let system = &judged.system;
        let length = self.aim(target).point.time.next().index();
        let mut random = fastrand::Rng::with_seed(0);
        let mut samples = IndexMap::new();
        for _ in 0..SAMPLES {
            let mut path = Vec::new();
            let mut options = system.initial();
            while path.len() < 3 * length && samples.len() < 4 * SAMPLES {
                let node = options[random.u32(..options.len() as u32) as usize];
                path.push(node);
                options = system.successors(node);
                if judged.reached.get(node as usize) {
                    let view = self.view_along(target, system, &path);
                    if view.rows.len() > length {
                        break;
                    }
                    samples.insert(view, judged.truth.get(node as usize));
                }
            }
        }
        samples.into_iter().collect()
    }
}

impl Prover for &mut Targets {
    fn model(&self) -> &Arc<Model> {
        self.system.model()
    }

    fn answers(&self) -> &Answers {
        &self.answers
    }

    fn settled_target(&self, site: &Site) -> Option<Target> {
        let site = self.model().serving_site(site);
        let position = self.aims.iter().position(|aim| aim.site == site)?;
        Some(Targets::of_test(position, true))
    }

    fn whole_target(&self, site: &Site) -> Option<Target> {
        self.settled_target(site)
    }

    fn point(&self, target: Target) -> &Point {
        &self.aim(target).point
    }

    fn name(&self, target: Target) -> String {
        self.model().site_name(&self.aim(target).site)
    }

    fn fact_id(&mut self, target: Target) -> FactId {
        FactId(target.0)
    }

    fn prove(&mut self, target: Target, candidate: &Expr, _: Stage) -> Result<Option<Exact>> {
        let point = self.point(target);
        let is_exact = observe::check_reads(self.model(), point.member, &point.binding, candidate)
            .is_ok()
            && self.is_in_range(target, candidate)?
            && self.find_difference(target, candidate)?.is_none();
        Ok(is_exact.then(|| Exact::new(candidate.clone(), target)))
    }

    fn restate(&mut self, exact: &Exact) -> Result<Target> {
        let differs = self.find_difference(exact.target(), exact.predicate())?;
        Ok(Target(exact.target().0 ^ usize::from(differs.is_some())))
    }

    /// Nor may a predicate that the learner thought of count ticks.
    fn is_in_range(&mut self, target: Target, predicate: &Expr) -> Result<bool> {
        let ranges = Ranges::of_binding(self.model(), &self.point(target).binding);
        Ok(!predicate.counts_ticks()
            && (!ranges.may_leave_range(predicate)
                || self.out_of_range(target, predicate)?.is_none()))
    }

    fn require_in_range(&mut self, target: Target, predicate: &Expr) -> Result<()> {
        let Some(run) = self.out_of_range(target, predicate)? else {
            return Ok(());
        };
        let model = self.model();
        let site = run.asking(&self.aim(target).site);
        let followed = self.answers.follow(model, &run, site.time)?;
        let seen = followed.probe_at(model, predicate, &site);
        let violation = ViolatingRun {
            run,
            tick: Some(site.time),
            span: seen.map_or(model[site.test].span.clone(), |seen| seen.span),
            cause: "an index leaves its range",
            in_program: false,
        };
        Err(self.answers.report(model, &violation))
    }

    fn find_missed(&mut self, target: Target, candidate: &Expr) -> Result<Option<ChoiceTrace>> {
        self.find(target, candidate, Column::and_not)
    }

    fn find_run(
        &mut self,
        target: Target,
        condition: &Expr,
        fact: Option<bool>,
    ) -> Result<Option<ChoiceTrace>> {
        self.find(target, condition, |truth, holds| {
            holds.and(&fact.map_or(Column::TRUE, |value| truth.is(value)))
        })
    }

    fn find_difference(&mut self, target: Target, candidate: &Expr) -> Result<Option<ChoiceTrace>> {
        self.find(target, candidate, Column::xor)
    }

    fn find_twin(&mut self, target: Target, run: &ChoiceTrace) -> Result<Option<ChoiceTrace>> {
        let Aim { site, point, .. } = self.aim(target);
        let Some((knows, _)) = knowledge_tested(&self.model()[site.test].formula) else {
            return Ok(None);
        };
        let time = run.asking(site).time;
        self.twin(self.system.clone(), (knows, &point.binding), time, run)
    }

    fn find_clash(&mut self, _: Target, _: &BTreeSet<VarId>) -> Result<Option<[ChoiceTrace; 2]>> {
        Err(Error::internal("`needs` was asked without a clock"))
    }

    fn fact_on(&mut self, target: Target, run: &ChoiceTrace) -> Result<bool> {
        let judged = self.judged(target)?;
        let time = run.asking(&self.aim(target).site).time;
        let path = self.path_of(&judged.system, run, time)?;
        Ok(judged.truth.get(path[time.index()] as usize))
    }

    fn view_on(&mut self, target: Target, run: &ChoiceTrace) -> Result<View> {
        let time = run.asking(&self.aim(target).site).time;
        let path = self.path_of(&self.system, run, time)?;
        Ok(self.view_along(target, &self.system, &path))
    }

    fn sample_views(&mut self, target: Target, most: usize) -> Result<Vec<(View, bool)>> {
        let position = target.0 / 2;
        if self.aims[position].samples.is_none() {
            let judged = self.judged(Targets::of_test(position, true))?;
            let aim = &self.aims[position];
            let samples = match aim.recalling {
                Some(_) => Some(self.walks(target, &judged)),
                None => {
                    (judged.system).glances(aim.point.member, &judged.reached, &judged.truth)?
                }
            };
            self.aims[position].samples = samples;
        }
        let all = self.aims[position].samples.as_deref().unwrap_or_default();
        let taken = most.min(all.len());
        let sample = |at: usize| {
            let (view, truth) = &all[at * all.len() / taken];
            (view.clone(), *truth == Targets::is_positive(target))
        };
        Ok((0..taken).map(sample).collect())
    }

    fn known_predicate(&self, target: Target) -> Option<Expr> {
        let exact = self.aim(target).recalling.as_deref()?;
        Some(with_sign(exact.clone(), Targets::is_positive(target)))
    }
}
