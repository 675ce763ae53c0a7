//! The engine as the learner sees it. Here a target's fact is the target itself, since its value is
//! known for every view, and a candidate is checked by evaluating it on all of them.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::belief_graph::{BeliefGraph, PredicateValue};
use super::runs::{SiteTarget, Sites};
use crate::base::error::Result;
use crate::base::planted::Planted;
use crate::engines::seam::{
    Answers, ChoiceTrace, Exact, FactId, Point, Prover, Stage, Target, View, knowledge_tested,
};
use crate::engines::states::structure::Structure;
use crate::engines::states::table::Column;
use crate::engines::symbolic::Checks;
use crate::language::model::{Expr, Model, Ranges, Site, VarId, observe};

pub struct StatesProver<'a> {
    structure: &'a mut Structure,
    sites: &'a mut Sites,
    belief_graphs: FxHashMap<Target, Arc<BeliefGraph>>,
    /// The run that was last given out, for which target, and its views. It is the one most asked about.
    latest: Option<(ChoiceTrace, Arc<BeliefGraph>, Vec<u32>)>,
}

impl<'a> StatesProver<'a> {
    pub fn new(structure: &'a mut Structure, sites: &'a mut Sites) -> StatesProver<'a> {
        StatesProver {
            structure,
            sites,
            belief_graphs: FxHashMap::default(),
            latest: None,
        }
    }

    fn belief_graph(&mut self, target: Target) -> Result<Arc<BeliefGraph>> {
        if let Some(belief_graph) = self
            .belief_graphs
            .get(&target)
            .filter(|belief_graph| belief_graph.is_current(self.structure))
        {
            return Ok(belief_graph.clone());
        }
        let belief_graph = Arc::new(BeliefGraph::new(self.structure, self.sites.aim(target))?);
        self.belief_graphs.insert(target, belief_graph.clone());
        Ok(belief_graph)
    }

    fn read(&mut self, target: Target, predicate: &Expr) -> Result<PredicateValue> {
        self.belief_graph(target)?.read(
            self.structure,
            &mut self.sites.readings,
            predicate,
            Checks::Everywhere,
        )
    }

    /// A run that matters, with one of the views that `choose` picks from a reading of the predicate.
    pub fn find(
        &mut self,
        target: Target,
        predicate: &Expr,
        choose: impl Fn(&PredicateValue) -> Column,
    ) -> Result<Option<ChoiceTrace>> {
        let belief_graph = self.belief_graph(target)?;
        let reading = belief_graph.read(
            self.structure,
            &mut self.sites.readings,
            predicate,
            Checks::Nowhere,
        )?;
        let Some((run, views)) = belief_graph.run(self.structure, &reading, &choose(&reading))?
        else {
            return Ok(None);
        };
        self.latest = Some((run.clone(), belief_graph, views));
        Ok(Some(run))
    }

    /// The views that a run gives, in the numbering of the belief graph that is returned with them.
    fn views_on(
        &mut self,
        target: Target,
        run: &ChoiceTrace,
    ) -> Result<(Arc<BeliefGraph>, Vec<u32>)> {
        let belief_graph = self.belief_graph(target)?;
        let views = match &self.latest {
            Some((latest, through, views))
                if Arc::ptr_eq(through, &belief_graph) && latest == run =>
            {
                views.clone()
            }
            _ => belief_graph.views_along(&self.sites.path_of(
                self.structure,
                run,
                self.point(target).time,
            )?),
        };
        Ok((belief_graph, views))
    }
}

fn differences(reading: &PredicateValue) -> Column {
    let is_lenient = Planted::SkippedCompleteness.is_planted();
    if is_lenient {
        reading.claimed.and_not(&reading.truth)
    } else {
        reading.claimed.xor(&reading.truth)
    }
}

impl Prover for StatesProver<'_> {
    fn model(&self) -> &Arc<Model> {
        &self.structure.model
    }

    fn answers(&self) -> &Answers {
        &self.sites.answers
    }

    fn settled_target(&self, site: &Site) -> Option<Target> {
        Some(self.sites.settled.get(site)?.narrowed)
    }

    fn whole_target(&self, site: &Site) -> Option<Target> {
        Some(self.sites.settled.get(site)?.whole)
    }

    fn point(&self, target: Target) -> &Point {
        &self.sites.aim(target).point
    }

    fn name(&self, target: Target) -> String {
        self.model().site_name(&self.sites.aim(target).site)
    }

    fn fact_id(&mut self, target: Target) -> FactId {
        self.sites.fact_id(self.structure, target)
    }

    fn prove(&mut self, target: Target, candidate: &Expr, _: Stage) -> Result<Option<Exact>> {
        let point = self.point(target);
        if observe::check_reads(self.model(), point.member, &point.binding, candidate).is_err() {
            return Ok(None);
        }
        let reading = self.read(target, candidate)?;
        let is_exact = reading.is_in_range() && !differences(&reading).and(&reading.matters).any();
        Ok(is_exact.then(|| Exact::new(candidate.clone(), target)))
    }

    fn restate(&mut self, exact: &Exact) -> Result<Target> {
        let reading = self.read(exact.target(), exact.predicate())?;
        if !differences(&reading).and(&reading.matters).any() {
            return Ok(exact.target());
        }
        let aim = self.sites.aim(exact.target()).clone();
        Ok(self.sites.add(SiteTarget {
            positive: !aim.positive,
            ..aim
        }))
    }

    fn is_in_range(&mut self, target: Target, predicate: &Expr) -> Result<bool> {
        let ranges = Ranges::of_binding(self.model(), &self.point(target).binding);
        Ok(!ranges.may_leave_range(predicate) || self.read(target, predicate)?.is_in_range())
    }

    fn require_in_range(&mut self, target: Target, predicate: &Expr) -> Result<()> {
        let belief_graph = self.belief_graph(target)?;
        let reading = belief_graph.read(
            self.structure,
            &mut self.sites.readings,
            predicate,
            Checks::AsDefined,
        )?;
        let violation = belief_graph.violation(self.structure, &reading);
        violation.map_or(Ok(()), |violation| {
            Err(self.answers().report(self.model(), &violation))
        })
    }

    fn find_missed(&mut self, target: Target, candidate: &Expr) -> Result<Option<ChoiceTrace>> {
        self.find(target, candidate, |reading| {
            differences(reading).and(&reading.truth)
        })
    }

    fn find_run(
        &mut self,
        target: Target,
        condition: &Expr,
        fact: Option<bool>,
    ) -> Result<Option<ChoiceTrace>> {
        self.find(target, condition, |reading| {
            reading
                .claimed
                .and(&fact.map_or(Column::TRUE, |value| reading.truth.is(value)))
        })
    }

    fn find_difference(&mut self, target: Target, candidate: &Expr) -> Result<Option<ChoiceTrace>> {
        self.find(target, candidate, differences)
    }

    fn find_twin(&mut self, target: Target, run: &ChoiceTrace) -> Result<Option<ChoiceTrace>> {
        let model = self.model().clone();
        let SiteTarget { site, point, .. } = self.sites.aim(target);
        let Some((knows, _)) = knowledge_tested(&model[site.test].formula) else {
            return Ok(None);
        };
        self.sites
            .twin(self.structure, (knows, &point.binding), point.time, run)
    }

    fn find_clash(
        &mut self,
        target: Target,
        vars: &BTreeSet<VarId>,
    ) -> Result<Option<[ChoiceTrace; 2]>> {
        self.belief_graph(target)?.clash(self.structure, vars)
    }

    fn fact_on(&mut self, target: Target, run: &ChoiceTrace) -> Result<bool> {
        let (belief_graph, views) = self.views_on(target, run)?;
        Ok(belief_graph.truth.get(views[views.len() - 1] as usize))
    }

    fn view_on(&mut self, target: Target, run: &ChoiceTrace) -> Result<View> {
        let (belief_graph, views) = self.views_on(target, run)?;
        Ok(belief_graph.describe(&views))
    }

    fn sample_views(&mut self, target: Target, most: usize) -> Result<Vec<(View, bool)>> {
        let belief_graph = self.belief_graph(target)?;
        let labelled = |views: Vec<u32>| {
            (
                belief_graph.describe(&views),
                belief_graph.truth.get(views[views.len() - 1] as usize),
            )
        };
        Ok(belief_graph
            .samples(most)
            .into_iter()
            .map(labelled)
            .collect())
    }
}
