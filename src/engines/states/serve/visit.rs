//! Hands each site to the settler as the compiling of a tick comes to it, and gives back its column.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::prover::StatesProver;
use super::runs::{SiteTarget, Sites};
use crate::base::error::{Error, Result};
use crate::engines::seam::{
    Answers, Exact, Opened, Point, Settler, SiteAnswer, SiteTargets, Visit, knowledge_tested,
};
use crate::engines::states::compile::TickCircuit;
use crate::engines::states::structure::{Structure, TestGuard};
use crate::engines::states::table::Column;
use crate::engines::symbolic::Checks;
use crate::language::model::{Expr, Site};

/// Compiles the tick that follows the last layer, settling its tests on the way.
pub fn settle_tick(
    structure: &mut Structure,
    sites: &mut Sites,
    settler: &mut dyn Settler,
) -> Result<TickCircuit> {
    // A message sent to many asks its test once for each.
    let mut decided: FxHashMap<Site, Column> = FxHashMap::default();
    structure.compile_tick(&mut |structure, site, reach| {
        if let Some(column) = decided.get(&site) {
            return Ok(column.clone());
        }
        let column = decide(structure, sites, settler, &site, reach)?;
        decided.insert(site, column.clone());
        Ok(column)
    })
}

/// Shows the settler the sites that were passed by definition, and keeps its answers in place of those.
pub fn revisit(
    structure: &mut Structure,
    sites: &mut Sites,
    settler: &mut dyn Settler,
    passed: &[Site],
) -> Result<()> {
    // Until its turn, no site has an answer for a settler to build on, or for another engine to inherit.
    let mut targets = std::mem::take(&mut sites.settled);
    sites.answers = Answers::default();
    for (site, target) in passed.iter().filter_map(|site| targets.remove_entry(site)) {
        let aim = sites.aim(target.whole).clone();
        let answer = settler.settle(
            &site,
            &mut StatesVisit {
                structure,
                sites,
                aim: &aim,
                is_opened: false,
            },
        )?;
        let answer =
            answer.ok_or_else(|| Error::internal("a site that is reached has no answer"))?;
        sites.settled.insert(site.clone(), target);
        sites.answers.insert(site, answer);
    }
    structure
        .traced
        .retain(|(site, _)| sites.answers.get(site).is_some_and(SiteAnswer::needs_trace));
    Ok(())
}

fn decide(
    structure: &mut Structure,
    sites: &mut Sites,
    settler: &mut dyn Settler,
    site: &Site,
    reach: TestGuard,
) -> Result<Column> {
    let ways = Arc::new(structure.ways(reach.circuit, reach.condition, Some(site.time))?);
    let aim = SiteTarget {
        site: site.clone(),
        point: Point::of_site(&structure.model, site),
        ways,
        positive: true,
        is_narrowed: false,
    };
    let mut visit = StatesVisit {
        structure,
        sites,
        aim: &aim,
        is_opened: false,
    };
    let Some(answer) = settler.settle(site, &mut visit)? else {
        return Ok(Column::FALSE);
    };
    let is_opened = visit.is_opened;
    let model = structure.model.clone();
    let premise = &model[site.test].premise;
    if *premise != Expr::TRUE {
        structure.checking(Checks::AsDefined, |structure| {
            structure.truth(premise, &aim.point.binding, site.time)
        })?;
    }
    let acted_on = acted_on(&answer, &model[site.test].formula, is_opened);
    let checks = if answer.installed.is_some() {
        Checks::AsDefined
    } else {
        Checks::Nowhere
    };
    let column = structure.checking(checks, |structure| {
        structure.truth(acted_on, &aim.point.binding, site.time)
    })?;
    sites.check_indices(structure)?;
    if answer.needs_trace() {
        structure.traced.push((site.clone(), column.clone()));
    }
    let whole = sites.add(aim.clone());
    let narrowed = if *premise == Expr::TRUE {
        whole
    } else {
        sites.add(SiteTarget {
            is_narrowed: true,
            ..aim
        })
    };
    sites
        .settled
        .insert(site.clone(), SiteTargets { whole, narrowed });
    sites.answers.insert(site.clone(), answer);
    Ok(column)
}

/// What to evaluate for the program's sake. An exact predicate and its test agree wherever they are reached.
///
/// The test splits the fewest nodes, and is at hand if the site was opened. Otherwise a predicate
/// about the present alone saves working out this member's views.
fn acted_on<'a>(answer: &'a SiteAnswer, test: &'a Expr, is_opened: bool) -> &'a Expr {
    match &answer.installed {
        Some(guess) => guess,
        None if is_opened || answer.used().contains(&Expr::is_modal) => test,
        None => answer.used(),
    }
}

struct StatesVisit<'a> {
    structure: &'a mut Structure,
    sites: &'a mut Sites,
    aim: &'a SiteTarget,
    is_opened: bool,
}

impl Visit for StatesVisit<'_> {
    fn by_definition(&mut self) -> Option<Exact> {
        let formula = &self.structure.model[self.aim.site.test].formula;
        self.aim
            .ways
            .nodes
            .any()
            .then(|| Exact::by_definition(formula.clone(), self.sites.add(self.aim.clone())))
    }

    fn open(&mut self) -> Result<Option<Opened<'_>>> {
        if !self.aim.ways.nodes.any() {
            return Ok(None);
        }
        self.is_opened = true;
        let model = self.structure.model.clone();
        let formula = &model[self.aim.site.test].formula;
        self.structure
            .truth(formula, &self.aim.point.binding, self.aim.point.time)?;
        let positive = knowledge_tested(formula).is_none_or(|(_, positive)| positive);
        let target = self.sites.add(SiteTarget {
            positive,
            ..self.aim.clone()
        });
        Ok(Some(Opened {
            prover: Box::new(StatesProver::new(self.structure, self.sites)),
            target,
        }))
    }
}
