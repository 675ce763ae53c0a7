//! The settings of a model's parameters that a general rule is tried at.
//!
//! They come in *shells*: the settings whose values have one sum, smallest first, since those are cheapest.
//! A shell gives a setting like the defaults in which few numbers coincide, and then those whose regimes have
//! been tried least. So the corners that the model allows come in too.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::base::error::{Error, Result};
use crate::base::tuning::synthesis::{
    CLEAR_IN_OPENING, OPENING, SETTINGS_LOOKED_AT, SHELLS, SHELLS_EACH,
};
use crate::jobs::grid::{Axis, Combination, Grid, SweptRange, check_size_is_set_once};
use crate::jobs::load::{Parsed, logged_settings};
use crate::language::checker::{Checked, Settings};
use crate::language::model::{Model, Param, Value};
use crate::language::syntax::ast::{self, Decl, ExprKind};
use crate::language::syntax::walk::Node;
use crate::records::{GeneralRequest, ModelRecord, Values, Varied};
use crate::synthesis::{coincidences, coincidences_among};

/// The settings that a rule is sought over.
pub struct Space {
    /// The setting that is synthesised in full: the model's own, if that is among them.
    pub home: Arc<Checked>,
    /// The others, in the order in which they are tried.
    pub others: Vec<Arc<Checked>>,
    pub request: GeneralRequest,
}

/// A parameter that varies.
struct Dimension {
    varied: Varied,
    axis: Axis,
    least: Value,
    default: Value,
}

impl Space {
    /// Every number varies that `fixed` does not set, within its range if it has one. If none does, there is no space.
    pub fn new(parsed: &Parsed, fixed: &Settings, ranges: &[SweptRange]) -> Result<Option<Space>> {
        let defaults = parsed.params(&Settings::default())?;
        let mut dimensions = Vec::new();
        let mut derived = Vec::new();
        for param in &defaults {
            let is_fixed =
                fixed.params.contains_key(&param.name) || (param.is_size && fixed.agents.is_some());
            let is_of_param = |range: &&SweptRange| match range.axis.param() {
                Some(name) => name == param.name,
                None => param.is_size,
            };
            let range = ranges.iter().find(is_of_param);
            let (default, condition) = declaration(parsed, &param.name)?;
            // Without a condition of its own, nothing says what else such a parameter may be.
            let follows = condition.is_none() && names_a_parameter(default);
            match range {
                None if is_fixed => {}
                None if follows => derived.push(param.name.clone()),
                None if param.is_bool => {}
                _ => dimensions.push(Dimension::of(param, range, condition.is_some())),
            }
        }
        refuse_strangers(parsed, fixed, ranges, &dimensions)?;
        if dimensions.is_empty() {
            return Ok(None);
        }
        let request = GeneralRequest {
            varied: dimensions.iter().map(|one| one.varied.clone()).collect(),
            derived,
            horizon: fixed.horizon,
        };
        let chooser = Chooser {
            parsed,
            fixed,
            dimensions,
        };
        let mut others = chooser.choose();
        let home = chooser.home(&others)?;
        others.retain(|other| request.setting_of(&other.model) != request.setting_of(&home.model));
        bring_forward_the_clearest(&mut others);
        Ok(Some(Space {
            home,
            others,
            request,
        }))
    }

    /// The space that a log was begun with.
    pub fn logged(
        parsed: &Parsed,
        model: &ModelRecord,
        request: &GeneralRequest,
    ) -> Result<Option<Space>> {
        let params = parsed.params(&Settings::default())?;
        let range = |varied: &Varied| {
            let (first, last) = varied.within?;
            let param = params.iter().find(|param| param.name == varied.name)?;
            Some(SweptRange {
                axis: axis_of(param),
                values: first..=last,
            })
        };
        let ranges = request.varied.iter().filter_map(range).collect_vec();
        Space::new(parsed, &request.fixed(model, &params), &ranges)
    }

    /// Some settings as the instances of a sweep.
    pub fn grid(&self, instances: Vec<Arc<Checked>>) -> Grid {
        let combinations = instances
            .iter()
            .map(|checked| self.combination(&checked.model))
            .collect_vec();
        let varied = self.request.params_of(&self.home.model).enumerate();
        let range = |(position, param)| {
            let values = combinations.iter().map(|combination| combination[position]);
            let (first, last) = values.minmax().into_option().unwrap_or_default();
            SweptRange {
                axis: axis_of(param),
                values: first..=last,
            }
        };
        Grid {
            ranges: varied.map(range).collect(),
            combinations,
            instances,
            left_out: Vec::new(),
        }
    }

    /// The values of the parameters that vary.
    pub fn combination(&self, model: &Model) -> Combination {
        self.request
            .params_of(model)
            .map(|param| param.value)
            .collect()
    }
}

impl GeneralRequest {
    fn params_of<'a>(&'a self, model: &'a Model) -> impl Iterator<Item = &'a Param> {
        model.params.iter().filter(|param| self.varies(&param.name))
    }

    /// A setting as a log has it.
    pub(super) fn setting_of(&self, model: &Model) -> Values {
        let named = |param: &Param| {
            (
                param.name.clone(),
                axis_of(param).values_text([param.value]),
            )
        };
        self.params_of(model).map(named).collect()
    }

    /// What all settings share with the `logged` one. `params` are the model's, at any setting.
    pub(super) fn fixed(&self, logged: &ModelRecord, params: &[Param]) -> Settings {
        let mut settings = logged_settings(logged);
        settings.params.retain(|name, _| !self.is_free(name));
        if params
            .iter()
            .any(|param| param.is_size && self.is_free(&param.name))
        {
            settings.agents = None;
        }
        settings.horizon = self.horizon;
        settings
    }
}

fn axis_of(param: &Param) -> Axis {
    match (param.is_size, param.is_bool) {
        (true, _) => Axis::Agents,
        (_, true) => Axis::Switch(param.name.clone()),
        _ => Axis::Number(param.name.clone()),
    }
}

/// The default of a parameter, and its condition.
fn declaration<'a>(
    parsed: &'a Parsed,
    wanted: &str,
) -> Result<(&'a ast::Expr, Option<&'a ast::Expr>)> {
    let declared = parsed.decls.iter().find_map(|decl| match decl {
        Decl::Param {
            name,
            default,
            condition,
            ..
        } if name.text == wanted => Some((default, condition.as_ref())),
        _ => None,
    });
    declared.ok_or_else(|| Error::internal(format!("the parameter `{wanted}` is not declared")))
}

fn names_a_parameter(default: &ast::Expr) -> bool {
    let mut has_name = false;
    Node::Expr(default).walk(&mut |_, node| {
        has_name |= matches!(node, Node::Expr(expr) if matches!(expr.kind, ExprKind::Name(_)));
    });
    has_name
}

/// A range of something that the model lacks, or that is set twice, gets the error that a sweep would.
fn refuse_strangers(
    parsed: &Parsed,
    fixed: &Settings,
    ranges: &[SweptRange],
    dimensions: &[Dimension],
) -> Result<()> {
    check_size_is_set_once(parsed, fixed, ranges)?;
    let bounded = dimensions.iter().filter(|one| one.varied.within.is_some());
    if bounded.count() < ranges.len() {
        Grid::new(parsed, fixed, ranges.to_vec())?;
    }
    Ok(())
}

impl Dimension {
    fn of(param: &Param, range: Option<&SweptRange>, has_condition: bool) -> Dimension {
        let within = range.map(|range| (*range.values.start(), *range.values.end()));
        // A model that states no condition has seldom been written with 0 in mind, or with one agent.
        let usual = match (has_condition, param.is_size) {
            (true, _) => 0,
            (false, false) => 1,
            (false, true) => 2,
        };
        Dimension {
            varied: Varied {
                name: param.name.clone(),
                within,
            },
            axis: axis_of(param),
            least: within.map_or(usual.min(param.value), |(first, _)| first),
            default: param.value,
        }
    }

    fn admits(&self, value: Value) -> bool {
        self.varied
            .within
            .is_none_or(|(first, last)| (first..=last).contains(&value))
    }
}

struct Chooser<'a> {
    parsed: &'a Parsed,
    fixed: &'a Settings,
    dimensions: Vec<Dimension>,
}

/// How the numbers of a setting stand to 0, to 1 and to each other. Settings of one regime tend to refute
/// the same rules.
#[derive(PartialEq, Eq, Hash)]
struct Regime(Vec<Option<Value>>);

impl Regime {
    fn of(values: &[Value]) -> Regime {
        let sizes = values.iter().map(|&value| Some(value.min(2)));
        let pairs = values.iter().array_combinations();
        let quotient = |[a, b]: [&Value; 2]| a.checked_div(*b).map(|quotient| quotient.min(3));
        Regime(sizes.chain(pairs.map(quotient)).collect())
    }
}

impl Chooser<'_> {
    fn settings(&self, values: &[Value]) -> Settings {
        let mut settings = self.fixed.clone();
        for (dimension, &value) in self.dimensions.iter().zip(values) {
            dimension.axis.set(value, &mut settings);
        }
        settings
    }

    /// A few settings from each of the first shells that have any.
    fn choose(&self) -> Vec<Arc<Checked>> {
        let mut chosen = Vec::new();
        let mut seen = FxHashMap::default();
        let mut shells = 0;
        let mut looked_at = 0;
        for distance in 0.. {
            let mut shell = Vec::new();
            self.fill_shell(distance, &mut Vec::new(), &mut shell);
            looked_at += shell.len();
            if shell.is_empty()
                || shells == SHELLS + SHELLS_EACH * self.dimensions.len()
                || looked_at > SETTINGS_LOOKED_AT
            {
                break;
            }
            shell.retain(|values| self.parsed.params(&self.settings(values)).is_ok());
            shells += usize::from(!shell.is_empty());
            chosen.extend(self.choose_from(shell, &mut seen));
        }
        chosen
    }

    /// Adds the settings that begin with `start`, and whose other values are `distance` above their least in all.
    fn fill_shell(&self, distance: Value, start: &mut Combination, shell: &mut Vec<Combination>) {
        let Some(dimension) = self.dimensions.get(start.len()) else {
            return shell.push(start.clone());
        };
        let is_last = start.len() + 1 == self.dimensions.len();
        let first = if is_last { distance } else { 0 };
        for rise in first..=distance {
            let value = dimension.least.saturating_add(rise);
            if !dimension.admits(value) || shell.len() > SETTINGS_LOOKED_AT {
                break;
            }
            start.push(value);
            self.fill_shell(distance - rise, start, shell);
            start.pop();
        }
    }

    fn choose_from(
        &self,
        mut shell: Vec<Combination>,
        seen: &mut FxHashMap<Regime, usize>,
    ) -> Vec<Arc<Checked>> {
        let mut chosen = Vec::new();
        for _ in 0..=self.dimensions.len() {
            let rank = |values: &Combination| {
                let uses = seen.get(&Regime::of(values)).filter(|_| !chosen.is_empty());
                let doubt = coincidences_among(values) + self.strangeness(values);
                (uses.copied(), doubt)
            };
            let Some(best) = shell.iter().position_min_by_key(rank) else {
                break;
            };
            let values = shell.remove(best);
            // The model may refuse more than its conditions say, such as a range that is empty.
            if let Ok(checked) = self.parsed.check(self.settings(&values)) {
                *seen.entry(Regime::of(&values)).or_default() += 1;
                chosen.push(checked);
            }
        }
        chosen
    }

    /// How far the values are from having the proportions of the defaults, which show what the model is meant for.
    fn strangeness(&self, values: &[Value]) -> usize {
        let weights = self
            .dimensions
            .iter()
            .map(|one| i64::from(one.default.max(1)))
            .collect_vec();
        let whole: i64 = weights.iter().sum();
        let sum: i64 = values.iter().map(|&value| i64::from(value)).sum();
        let off = |(&value, weight): (&Value, &i64)| {
            (i64::from(value) - sum.saturating_mul(*weight) / whole).unsigned_abs() as usize
        };
        values
            .iter()
            .zip(&weights)
            .map(off)
            .fold(0, usize::saturating_add)
            / 2
    }

    /// The model's defaults if they are allowed, and else the clearest of the first settings.
    fn home(&self, chosen: &[Arc<Checked>]) -> Result<Arc<Checked>> {
        let mut settings = self.fixed.clone();
        for dimension in &self.dimensions {
            if let Some((first, last)) = dimension.varied.within {
                dimension
                    .axis
                    .set(dimension.default.max(first).min(last), &mut settings);
            }
        }
        self.parsed.check(settings).or_else(|error| {
            let clearest = chosen
                .iter()
                .take(OPENING)
                .min_by_key(|checked| coincidences(&checked.model));
            clearest.cloned().ok_or(error)
        })
    }
}

/// Small settings are full of coincidences. So the first fit also gets the clearest of the next few.
fn bring_forward_the_clearest(settings: &mut [Arc<Checked>]) {
    let end = settings.len().min(2 * OPENING);
    for place in (OPENING - CLEAR_IN_OPENING)..end.min(OPENING) {
        let next = &mut settings[place..end];
        let clearest = next
            .iter()
            .position_min_by_key(|checked| coincidences(&checked.model));
        next[..=clearest.unwrap_or(0)].rotate_right(1);
    }
}
