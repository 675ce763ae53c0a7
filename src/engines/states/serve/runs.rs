//! The runs as far as they are settled: the structure, and what was decided at each site.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::readings::Readings;
use crate::base::error::{Error, Result};
use crate::engines::seam::{
    Answers, ChoiceTrace, FactId, Point, SiteTargets, Target, ViolatingRun,
};
use crate::engines::states::compile::TickCircuit;
use crate::engines::states::graph::LayerNode;
use crate::engines::states::structure::{NodePath, Structure, Ways};
use crate::engines::symbolic::Checks;
use crate::language::model::{Binding, Expr, Knowing, Knows, Site, Time};

/// What a target asks for: the test at a site, or its negation, on the runs that reach it.
#[derive(Clone)]
pub struct SiteTarget {
    pub site: Site,
    pub point: Point,
    pub ways: Arc<Ways>,
    pub positive: bool,
    /// Only the runs that meet the test's premise matter.
    pub is_narrowed: bool,
}

/// The sites that have been come to.
#[derive(Default)]
pub struct Sites {
    pub answers: Answers,
    /// For each settled site, the targets that are the test itself.
    pub settled: FxHashMap<Site, SiteTargets>,
    pub readings: Readings,
    aims: Vec<SiteTarget>,
}

impl Sites {
    pub fn add(&mut self, aim: SiteTarget) -> Target {
        self.aims.push(aim);
        Target(self.aims.len() - 1)
    }

    pub fn aim(&self, target: Target) -> &SiteTarget {
        &self.aims[target.0]
    }

    pub fn settled_target(&self, site: &Site) -> Result<Target> {
        self.settled
            .get(site)
            .map(|targets| targets.narrowed)
            .ok_or_else(|| Error::internal("a site is not settled"))
    }

    /// Two targets are the same if they ask the same question at one point, and the same nodes reach them.
    pub fn fact_id(&self, structure: &Structure, target: Target) -> FactId {
        let question = |aim: &SiteTarget| match &structure.model[aim.site.test].formula {
            Expr::Not(inner) => (&**inner, !aim.positive),
            formula => (formula, aim.positive),
        };
        let own = self.aim(target);
        let reached = |aim: &SiteTarget| structure.fit(aim.point.time, &aim.ways.nodes);
        let is_same = |aim: &SiteTarget| {
            aim.point == own.point
                && !aim.is_narrowed
                && !own.is_narrowed
                && question(aim) == question(own)
                && reached(aim) == reached(own)
        };
        FactId(self.aims.iter().position(is_same).unwrap_or(target.0))
    }

    /// Fails, showing the run, if an index in a formula has been found to leave its range.
    pub fn check_indices(&self, structure: &mut Structure) -> Result<()> {
        let Some(found) = structure.out_of_range.take() else {
            return Ok(());
        };
        let run = structure.trace(&structure.path_to(found.time, found.node));
        let violation = ViolatingRun {
            run,
            tick: Some(found.time),
            span: found.span,
            cause: found.cause,
            in_program: false,
        };
        Err(self.answers.report(&structure.model, &violation))
    }

    /// The path of a run, up to `last`.
    pub fn path_of(
        &self,
        structure: &Structure,
        run: &ChoiceTrace,
        last: Time,
    ) -> Result<NodePath> {
        structure.locate(&self.answers.follow(&structure.model, run, last)?, last)
    }

    /// The node of a run at one time. The run must go on to the last layer, and is followed only once.
    pub fn node_of(
        &self,
        structure: &mut Structure,
        run: &ChoiceTrace,
        time: Time,
    ) -> Result<LayerNode> {
        let last = structure.graph.now();
        let nodes = last.history().map(|time| structure.graph.nodes(time)).sum();
        let known = structure
            .located
            .take()
            .filter(|known| known.0 == *run && known.1 == nodes);
        let located = match known {
            Some(known) => known,
            None => Arc::new((run.clone(), nodes, self.path_of(structure, run, last)?)),
        };
        Ok(structure.located.insert(located).2[time.index()])
    }

    /// A run that looks like `run` to the knower, on which the fact has another value.
    /// None is needed where a fact that is not known is false on the run itself.
    pub fn twin(
        &self,
        structure: &mut Structure,
        (knows, binding): (&Knows, &Binding),
        time: Time,
        run: &ChoiceTrace,
    ) -> Result<Option<ChoiceTrace>> {
        let fact = structure.checking(Checks::Nowhere, |structure| {
            structure.values(&knows.body, binding, time)
        })?;
        let path = self.path_of(structure, run, structure.decisive_time(time))?;
        let own = fact.get(path[time.index()] as usize);
        if knows.mode == Knowing::That && own == 0 {
            return Ok(None);
        }
        let knower = structure.knower(knows, binding);
        let twin =
            structure.look_alike(knower, time, &path, |node| fact.get(node as usize) != own)?;
        Ok(twin.map(|twin| structure.trace(&structure.continued(twin))))
    }
}

/// The ticks that say whether the runs are at rest.
#[derive(Default)]
pub struct LastTicks {
    /// The one that led to the last layer.
    pub expanded: Option<TickCircuit>,
    /// The one that follows the last layer, once its tests are settled.
    pub pending: Option<TickCircuit>,
}
