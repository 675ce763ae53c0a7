//! One test with the variables that its agent observes: whether some are enough, and how a clash is told.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use itertools::Itertools;

use super::hitting::Names;
use crate::base::error::{Error, Result};
use crate::engines::seam::Prover;
use crate::language::model::{Cell, Expr, Model, Role, Site, TestId, Time, VarId};
use crate::records::{self, At, Attempt, Counterexample, Exhibit, Needs};
use crate::reference::Run;
use crate::synthesis::{Synthesis, target_at};

/// The elements whose values the text of a clash gives.
const MOST_TOLD: usize = 3;

pub struct TestQuestion {
    pub model: Arc<Model>,
    pub test: TestId,
    /// One for each class under symmetry, in order of time.
    sites: Vec<Site>,
    /// The name of each observed variable. The parts of a record share one, and so do an inbox and its arrivals.
    names: BTreeMap<VarId, String>,
}

/// Two runs that reach a site. The test is true on the first and false on the second.
pub struct Clash {
    pub site: Site,
    pub runs: [Run; 2],
}

impl TestQuestion {
    pub fn new(synthesis: &Synthesis, test: TestId) -> TestQuestion {
        let model = synthesis.model();
        let observed = model[model[test].agent]
            .observes
            .iter()
            .map(|seen| seen.var);
        let observed = observed
            .filter(|&var| model[var].role != Role::Table)
            .collect_vec();
        let name = |var: VarId| {
            let own = &model[var];
            let is_namesake =
                |&other: &VarId| model[other].name == own.name && model[other].owner != own.owner;
            match own.owner.filter(|_| observed.iter().any(is_namesake)) {
                Some(owner) => format!("{}.{}", model[owner].name, own.name),
                None => own.name.clone(),
            }
        };
        TestQuestion {
            sites: synthesis.representatives(&synthesis.sites(test), synthesis.engine.symmetry()),
            names: observed.iter().map(|&var| (var, name(var))).collect(),
            test,
            model: model.clone(),
        }
    }

    pub fn all_names(&self) -> Names {
        self.names.values().cloned().collect()
    }

    /// The earliest clash whose difference has none of `names`. If there is none, those are enough.
    pub fn clash(&self, prover: &mut dyn Prover, names: &Names) -> Result<Option<Clash>> {
        let named = self.names.iter().filter(|(_, name)| names.contains(*name));
        let vars: BTreeSet<VarId> = named.map(|(&var, _)| var).collect();
        for site in &self.sites {
            if self.has_predicate_over(prover, site, &vars) {
                continue;
            }
            let target = target_at(prover, site)?;
            let Some([first, second]) = prover.find_clash(target, &vars)? else {
                continue;
            };
            let follow = |trace| {
                prover
                    .answers()
                    .follow(&self.model, trace, site.time.next())
            };
            let clash = Clash {
                site: site.clone(),
                runs: [follow(&first)?, follow(&second)?],
            };
            if !self.is_real(&clash) || !self.difference(&clash).is_disjoint(names) {
                let name = self.model.site_name(site);
                return Err(Error::internal(format!(
                    "the interpreter does not confirm two runs for {name}"
                )));
            }
            return Ok(Some(clash));
        }
        Ok(None)
    }

    /// Whether the predicate that is proved at a site reads no other variable, which spares a query about two runs.
    fn has_predicate_over(&self, prover: &dyn Prover, site: &Site, vars: &BTreeSet<VarId>) -> bool {
        let is_other = |part: &Expr| matches!(part, Expr::Read(place) if !vars.contains(&place.var) && self.model[place.var].role != Role::Table);
        let answer = prover
            .answers()
            .get(site)
            .filter(|answer| !answer.exact.is_by_definition());
        // Behind a condition, a predicate may read more of a variable than its name stands for.
        self.model.derived.is_empty()
            && answer.is_some_and(|answer| !answer.exact.predicate().contains(&is_other))
    }

    /// Whether both runs reach the site, with the test true on the first alone, and are seen to meet its premise.
    pub fn is_real(&self, Clash { site, runs }: &Clash) -> bool {
        let premise = &self.model[self.test].premise;
        runs.iter().zip([true, false]).all(|(run, value)| {
            let mut made = run.moments.iter().flat_map(|moment| &moment.tests);
            made.any(|(at, outcome)| at == site && *outcome == value)
                && (premise.has_knowledge() || run.satisfies_at(&self.model, premise, site))
        })
    }

    /// Each element in which the agent recalls a difference, at the last time that it differs.
    fn differing(&self, Clash { site, runs }: &Clash) -> Vec<(Time, Cell)> {
        let model = &self.model;
        let cells = model.observed_cells(model.tester(site));
        let recalled = model.recalled_times(site.time).rev().collect_vec();
        let differs = |&(time, cell): &(Time, Cell)| {
            runs[0].state(time).get(cell) != runs[1].state(time).get(cell)
        };
        let all = recalled.into_iter().cartesian_product(cells);
        all.filter(differs).unique_by(|&(_, cell)| cell).collect()
    }

    pub fn difference(&self, clash: &Clash) -> Names {
        let differing = self.differing(clash).into_iter();
        differing
            .map(|(_, cell)| self.names[&cell.var].clone())
            .collect()
    }

    /// A set that is not enough, with the clash that shows it.
    pub fn attempt(&self, tried: &Names, clash: &Clash) -> Attempt {
        let model = &*self.model;
        let test = &model[self.test];
        let Clash { site, runs } = clash;
        let tester = Some(model.tester(site));
        let [run, twin] = runs
            .each_ref()
            .map(|run| records::describe_run(model, run, site.time, tester));
        let exhibit = Exhibit {
            note: Some(self.reason(clash)),
            viewer: Some(At::of(model, site)),
            told_apart_by: self.difference(clash).into_iter().collect(),
            sides: Some((
                "the test is true".to_owned(),
                "the test is false".to_owned(),
            )),
            until: site.time.0,
            example: Counterexample {
                run,
                twin: Some(twin),
                ..Counterexample::default()
            },
            ..Exhibit::default()
        };
        let (set, agent) = (tried.iter().join(", "), &model[test.agent].name);
        Attempt {
            claim: Some(format!("{{{set}}} for {} of {agent}", test.label)),
            variables: tried.iter().cloned().collect(),
            runs: vec![exhibit],
            ..Attempt::default()
        }
    }

    fn reason(&self, clash: &Clash) -> String {
        let model = &*self.model;
        let difference = self.difference(clash);
        let names = difference
            .iter()
            .map(|name| format!("`{name}`"))
            .join(" or ");
        let told = |&(time, cell): &(Time, Cell)| {
            let [first, second] = clash
                .runs
                .each_ref()
                .map(|run| model.value_name(model[cell.var].ty, run.state(time).get(cell)));
            format!(
                "at time {time}, {} is {first} against {second}",
                model.cell_name(cell)
            )
        };
        let differing = self.differing(clash);
        let more = if differing.len() > MOST_TOLD {
            "; and more"
        } else {
            ""
        };
        format!(
            "{} needs {names}. Nothing else tells these runs apart: {}{more}.",
            At::of(model, &clash.site),
            differing.iter().take(MOST_TOLD).map(told).join("; ")
        )
    }

    /// The answer, if these are the least sets.
    pub fn answer(&self, sets: Vec<Vec<String>>) -> Needs {
        let model = &*self.model;
        let test = &model[self.test];
        let is_declared = |var: VarId| {
            !matches!(
                model[var].role,
                Role::Pc | Role::Choice | Role::Held | Role::Ended
            )
        };
        let declared = self
            .names
            .iter()
            .filter(|(var, _)| is_declared(**var))
            .map(|(_, name)| name);
        let unneeded = declared.filter(|name| !sets.iter().flatten().contains(name));
        Needs {
            agent: model[test.agent].name.clone(),
            label: test.label.clone(),
            times: self.sites.iter().map(|site| site.time.0).dedup().collect(),
            unneeded: unneeded.sorted().dedup().cloned().collect(),
            needs: sets,
        }
    }
}
