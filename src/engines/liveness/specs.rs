//! The questions of `check`: does some run break a specification, and what does fairness rule out?

use itertools::Itertools;

use super::ground::{Doubt, Grounder};
use super::loops::Lasso;
use super::nnf::NnfTable;
use super::product::{find_run, find_twin, met_by};
use crate::base::error::{Error, Result};
use crate::engines::finite::{Node, System};
use crate::engines::seam::ChoiceTrace;
use crate::language::model::{Binding, Expr, Member, Time};

/// A run that goes round a loop for ever.
pub struct LassoRun {
    /// The choices for three times round.
    pub trace: ChoiceTrace,
    /// The first tick of the loop.
    pub first: Time,
    /// The ticks in the loop.
    pub ticks: u32,
}

impl LassoRun {
    pub(super) fn of(system: &System, lasso: &Lasso) -> LassoRun {
        let ticks = lasso.stem.len() + 3 * lasso.cycle.len();
        let path: Vec<Node> = lasso.path().take(ticks + 1).collect();
        LassoRun {
            trace: system.trace(&path),
            first: Time(lasso.stem.len() as u32),
            ticks: lasso.cycle.len() as u32,
        }
    }
}

/// A run on which a specification is false.
pub struct Failure {
    pub run: LassoRun,
    /// Its choices up to the horizon.
    pub beginning: ChoiceTrace,
    /// A time by which the failure is settled, whatever a fair run does next.
    pub settled_by: Option<Time>,
    /// Where a member fails to know something of the future: who and when, and a twin on which it is false.
    pub twin: Option<(Member, Time, LassoRun)>,
}

/// A run at whose start `formula` is false, if there is one.
pub fn falsify(system: &System, formula: &Expr, horizon: Time) -> Result<Option<Failure>> {
    let model = system.model();
    let mut split = system.clone();
    let mut grounder = Grounder::new(&mut split);
    let broken = grounder.form(formula, &Binding::default(), false)?;
    let doubts = std::mem::take(&mut grounder.doubts);
    let fair = grounder.fairness(&model.fairness)?;
    let Grounder {
        system, mut forms, ..
    } = grounder;
    let Some(lasso) = find_run(system, &mut forms, broken)? else {
        return Ok(None);
    };
    let premises = forms.joined(true, fair);
    let mut own_parts = forms.joined(true, broken);
    own_parts.retain(|part| !premises.contains(part));
    let own = forms.join(true, own_parts);
    let settled_by = met_by(system, &forms, own, &lasso, lasso.stem.len() + 1)?;
    Ok(Some(Failure {
        twin: twin(&mut system.clone(), &mut forms, &doubts, &lasso, settled_by)?,
        run: LassoRun::of(system, &lasso),
        beginning: system.trace(&lasso.path().take(horizon.next().index()).collect_vec()),
        settled_by: settled_by.map(|time| Time(time as u32)),
    }))
}

/// A twin for one of the doubts: at the time that settles the failure if there is one then, or else the first.
fn twin(
    system: &mut System,
    forms: &mut NnfTable,
    doubts: &[Doubt],
    run: &Lasso,
    settled_by: Option<usize>,
) -> Result<Option<(Member, Time, LassoRun)>> {
    let path = run
        .path()
        .take(run.stem.len() + run.cycle.len() + 1)
        .collect_vec();
    let known = doubts
        .iter()
        .map(|doubt| system.fit(&doubt.known))
        .collect_vec();
    let mut cases = settled_by
        .into_iter()
        .chain(0..path.len())
        .cartesian_product(doubts.iter().zip(&known));
    let Some((time, (doubt, _))) =
        cases.find(|(time, (_, known))| !known.get(path[*time] as usize))
    else {
        return Ok(None);
    };
    let twin = find_twin(system, forms, doubt.member, &path[..=time], doubt.broken)?;
    let twin =
        twin.ok_or_else(|| Error::internal("an agent fails to know the future, but has no twin"))?;
    Ok(Some((
        doubt.member,
        Time(time as u32),
        LassoRun::of(system, &twin),
    )))
}

/// What the fairness conditions rule out beyond the runs that are merely unfair.
pub enum CutOff {
    /// No run is fair.
    Everything,
    /// No fair run begins as this one does up to this time. None that is shorter is cut off.
    Prefix(ChoiceTrace, Time),
}

/// Whether some run has a beginning that no fair run has. Runs that an announcement ends do not count.
pub fn cut_off(system: &System) -> Result<Option<CutOff>> {
    let model = system.model();
    if model.fairness.is_empty() {
        return Ok(None);
    }
    let mut split = system.clone();
    let mut grounder = Grounder::new(&mut split);
    let fair = grounder.fairness(&model.fairness)?;
    let goes_on = grounder.goes_on()?;
    let goes_on_fairly = grounder.forms.join(true, [fair, goes_on]);
    let can_be_fair = grounder.possible(goes_on_fairly)?;
    let can_go_on = grounder.possible(goes_on)?;
    let Some(prefix) = split.path_to(&can_go_on.and_not(&split.fit(&can_be_fair))) else {
        return Ok(None);
    };
    Ok(Some(match can_be_fair.any() {
        true => CutOff::Prefix(split.trace(&prefix), Time(prefix.len() as u32 - 1)),
        false => CutOff::Everything,
    }))
}
