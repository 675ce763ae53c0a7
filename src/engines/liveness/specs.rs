//! The questions of `check`: does some run break a specification, and what does fairness rule out?

use itertools::Itertools;

use super::ground::Grounder;
use super::loops::Lasso;
use super::product::{find_run, met_by};
use crate::base::error::Result;
use crate::engines::finite::{Node, System};
use crate::engines::seam::Script;
use crate::language::model::{Binding, Expr, Time};

/// A run that goes round a loop for ever.
pub struct Endless {
    /// The choices for three times round.
    pub script: Script,
    /// The first tick of the loop.
    pub first: Time,
    /// The ticks in the loop.
    pub ticks: u32,
}

impl Endless {
    pub(super) fn of(system: &System, lasso: &Lasso) -> Endless {
        let ticks = lasso.stem.len() + 3 * lasso.cycle.len();
        let path: Vec<Node> = lasso.path().take(ticks + 1).collect();
        Endless {
            script: system.script(&path),
            first: Time(lasso.stem.len() as u32),
            ticks: lasso.cycle.len() as u32,
        }
    }
}

/// A run on which a specification is false.
pub struct Failure {
    pub run: Endless,
    /// Its choices up to the horizon.
    pub beginning: Script,
    /// A time by which the failure is settled, whatever a fair run does next.
    pub settled_by: Option<Time>,
}

/// A run at whose start `formula` is false, if there is one.
pub fn falsify(system: &System, formula: &Expr, horizon: Time) -> Result<Option<Failure>> {
    let model = system.model();
    let mut split = system.clone();
    let mut grounder = Grounder::new(&mut split);
    let broken = grounder.form(formula, &Binding::default(), false)?;
    let fair = grounder.fairness(&model.fairness)?;
    let Grounder { system, mut forms, .. } = grounder;
    let Some(lasso) = find_run(system, &mut forms, broken)? else { return Ok(None) };
    let premises = forms.joined(true, fair);
    let mut own_parts = forms.joined(true, broken);
    own_parts.retain(|part| !premises.contains(part));
    let own = forms.join(true, own_parts);
    let settled_by = met_by(system, &forms, own, &lasso, lasso.stem.len() + 1)?;
    Ok(Some(Failure {
        run: Endless::of(system, &lasso),
        beginning: system.script(&lasso.path().take(horizon.next().index()).collect_vec()),
        settled_by: settled_by.map(|time| Time(time as u32)),
    }))
}

/// What the fairness conditions rule out beyond the runs that are merely unfair.
pub enum CutOff {
    /// No run is fair.
    Everything,
    /// No fair run begins as this one does up to this time. None that is shorter is cut off.
    Prefix(Script, Time),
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
    let Some(prefix) = split.path_to(&can_go_on.and_not(&split.fit(&can_be_fair))) else { return Ok(None) };
    Ok(Some(match can_be_fair.any() {
        true => CutOff::Prefix(split.script(&prefix), Time(prefix.len() as u32 - 1)),
        false => CutOff::Everything,
    }))
}
