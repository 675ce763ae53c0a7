//! The designer's questions, each as one call. Their verdicts are in the conclusion's text and JSON.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::conclusion::{Conclusion, Results};
use super::control::{Control, with_deep_stack};
use super::options::Options;
use super::protocol::Protocol;
use crate::base::error::Result;
use crate::base::limits;
use crate::jobs::compare::{Matches, compare};
use crate::jobs::design::{self, DesignRequest, Designed};
use crate::jobs::guesses::Guesses;
use crate::jobs::instances::{Instances, takes_one_size};
use crate::jobs::select::Selection;
use crate::jobs::{load, needs, sweep};
use crate::language::checker::Checked;
use crate::output::Page;
use crate::present;
use crate::records::Asked;

impl Protocol {
    /// Fills the open tests so that the model's specifications hold, or proves that nothing can. A protocol that
    /// is found is in the `tests` of the results.
    pub fn solve(&self, control: &Control) -> Result<Conclusion> {
        self.ask(&request(Asked::Solve), control)
    }

    /// Looks for a protocol that meets these goals sooner, or with none all the model's goals. It starts from the
    /// `installed` predicates in place of their tests. A better protocol is in the `tests` of the results.
    pub fn improve(
        &self,
        goals: &[&str],
        installed: &Guesses,
        control: &Control,
    ) -> Result<Conclusion> {
        let request = DesignRequest {
            goals: goals.iter().map(|&goal| goal.to_owned()).collect(),
            given: installed.clone(),
            ..request(Asked::Improve)
        };
        self.ask(&request, control)
    }

    /// Finds which of two models meets a goal sooner. A parameter in the options goes to each that declares it.
    pub fn compare(
        name_or_path: &str,
        against: &str,
        goal: &str,
        options: &Options,
        control: &Control,
    ) -> Result<Conclusion> {
        with_deep_stack(|| {
            let models = [load::parse(name_or_path)?, load::parse(against)?];
            let Matches { grid, against } =
                Matches::new(models.each_ref(), &options.0, &BTreeMap::new())?;
            let job = control.job();
            let at = |(own, other): (&Arc<Checked>, &Arc<Checked>)| {
                compare(&job, [own, other], goal, &|_| {})
            };
            let each = grid
                .instances
                .iter()
                .zip(&against)
                .map(at)
                .collect::<Result<Vec<_>>>()?;
            let answer = present::compared(Page::new(false), &grid, &each, &vec![None; each.len()]);
            let results = each.iter().map(|one| Results::about(&one.about));
            Ok(Conclusion::new(&job, answer, results.collect()))
        })
    }

    /// Finds the least sets of variables over which each test has an exact predicate.
    pub fn needs(&self, control: &Control) -> Result<Conclusion> {
        with_deep_stack(|| {
            let job = control.job();
            let page = Page::new(false);
            let (answer, each) = match &self.instances {
                Instances::AllSizes(_) => return Err(takes_one_size()),
                Instances::One(checked) => {
                    let found = needs::needs(&job, checked, limits::NEEDS_SETS)?;
                    (present::needed(page, &found, None), vec![found])
                }
                Instances::Sweep(grid) => {
                    let found = needs::at_each(&job, &grid.instances, limits::NEEDS_SETS)?;
                    let logs = vec![None; found.each.len()];
                    (
                        present::needed_at_each(page, grid, &found, &logs),
                        found.each,
                    )
                }
            };
            let results = each.iter().map(|one| Results::about(&one.about));
            Ok(Conclusion::new(&job, answer, results.collect()))
        })
    }

    fn ask(&self, request: &DesignRequest, control: &Control) -> Result<Conclusion> {
        with_deep_stack(|| {
            let job = control.job();
            let page = Page::new(false);
            let at = |checked: &Arc<Checked>| design::ask(&job, checked, request);
            let (answer, each) = match &self.instances {
                Instances::AllSizes(_) => return Err(takes_one_size()),
                Instances::One(checked) => {
                    let found = at(checked)?;
                    (present::designed(page, &found, None), vec![found])
                }
                Instances::Sweep(grid) => {
                    let each = sweep::at_each(&job, &grid.instances, at)?;
                    let logs = vec![None; each.len()];
                    (present::designed_at_each(page, grid, &each, &logs), each)
                }
            };
            Ok(Conclusion::new(
                &job,
                answer,
                each.into_iter().map(results).collect(),
            ))
        })
    }
}

fn request(asked: Asked) -> DesignRequest {
    DesignRequest {
        asked,
        specs: Selection {
            names: Vec::new(),
            formulas: Vec::new(),
        },
        goals: Vec::new(),
        given: Guesses::default(),
        budget: limits::DESIGN_RUNS,
        certify: false,
    }
}

fn results(designed: Designed) -> Results {
    Results {
        tests: designed
            .finding
            .map_or_else(Vec::new, |finding| finding.tests),
        ..Results::about(&designed.about)
    }
}
