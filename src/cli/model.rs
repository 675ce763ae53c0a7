//! The flags that choose a model, its size and parameters, and the method.

use std::ops::RangeInclusive;
use std::sync::{Arc, OnceLock};

use clap::{Args, ValueEnum};

use super::inputs::Inputs;
use super::terminal::{note, warn};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::jobs::general::Space;
use crate::jobs::grid::{Axis, SweptRange};
use crate::jobs::instances::Instances;
use crate::jobs::job::Method;
use crate::jobs::load::{self, BuiltIn, Parsed};
use crate::jobs::setup::{Agents, Given, Horizon, Setup};
use crate::language::checker::Checked;
use crate::language::model::{Semantics, Value};
use crate::synthesis::Search;

#[derive(Args, Clone)]
#[command(next_help_heading = "Model")]
pub struct ModelArgs {
    /// A built-in protocol (see `list`) or a .kbp file
    #[arg(short, long, value_name = "NAME|FILE.kbp")]
    pub protocol: Option<String>,
    /// The number of agents. Synthesis, verify and check also take a range, such as 3..12, or `all`
    #[arg(short = 'n', long, value_name = "N", value_parser = agents, allow_negative_numbers = true)]
    agents: Option<Agents>,
    /// Set one of the model's parameters, or sweep it over a range, as in t=1..3
    #[arg(long = "param", value_name = "NAME=VALUE", value_parser = param)]
    params: Vec<(String, Given)>,
    /// The last time, or `all` to prove for all time [default: the model's own]
    #[arg(long, value_name = "N|all", value_parser = horizon)]
    horizon: Option<Horizon>,
    /// What an agent's view is [default: the model's own, or else perfect-recall]
    #[arg(long, value_enum, ignore_case = true)]
    semantics: Option<SemanticsArg>,
    /// Refine at the size given, without first guesses from a small instance
    #[arg(long)]
    from_scratch: bool,
    /// How long to look for short predicates: 0 is least, and each level above 1 takes about three times as long
    #[arg(
        long,
        value_name = "LEVEL",
        default_value_t = 1,
        help_heading = "Short predicates"
    )]
    #[arg(value_parser = clap::value_parser!(u8).range(..=i64::from(limits::EFFORT)))]
    effort: u8,
    /// Offer a condition or a number for predicates to be built from
    #[arg(
        long = "term",
        value_name = "EXPRESSION",
        help_heading = "Short predicates",
        allow_hyphen_values = true
    )]
    terms: Vec<String>,
    /// Let the predicates of an agent that observes any of these variables read no others
    #[arg(
        long,
        value_name = "NAME,..",
        value_delimiter = ',',
        help_heading = "Short predicates"
    )]
    using: Vec<String>,
    /// The formula of `--given`, for the commands that have that flag.
    #[arg(skip)]
    premise: Option<String>,
    /// The model, once it has been read.
    #[arg(skip)]
    parsed: OnceLock<Arc<Parsed>>,
}

// The flag that only the commands about predicates take.
#[derive(Args, Clone)]
pub struct GivenArgs {
    /// A predicate need agree with its test only where this holds, as in 'i in correct'
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    given: Option<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum SemanticsArg {
    /// The view is everything observed so far
    #[value(alias = "recall")]
    PerfectRecall,
    /// The view is the time and the present observation
    Clock,
    /// The view is the present observation, with no clock
    Observational,
    /// The view is everything observed so far with repeats left out, with no clock
    #[value(alias = "async")]
    Asynchronous,
}

impl ModelArgs {
    /// Makes the formula of `--given` a part of every instance.
    pub fn assume(&mut self, flag: &GivenArgs) {
        self.premise.clone_from(&flag.given);
    }

    /// The built-in that `--protocol` names, if it names one.
    pub fn built_in(&self) -> Option<&'static BuiltIn> {
        BuiltIn::named(self.protocol.as_deref()?)
    }

    /// How the flags say to go about the job.
    pub fn method(&self) -> Method {
        let search = Search {
            effort: self.effort,
            terms: self.terms.clone(),
            using: self.using.clone(),
            ..Search::default()
        };
        Method {
            search,
            from_scratch: self.from_scratch,
            ..Method::default()
        }
    }

    /// The model, for a command that does not sweep.
    pub fn load(&self) -> Result<Arc<Checked>> {
        self.setup().require_one()?;
        self.instances()?.only().cloned()
    }

    /// The model at all the instances that the flags ask for.
    pub fn instances(&self) -> Result<Instances> {
        self.setup()
            .instances(self.parse()?)
            .inspect(|instances| warn(&instances.first().warnings))
    }

    /// The settings for `--general`. If no number is left to vary there are none, and a note says so.
    pub fn space(&self) -> Result<Option<Space>> {
        let space = self.setup().space(self.parse()?)?;
        match &space {
            Some(space) => warn(&space.home.warnings),
            None => note(
                "warning: `--general` has no number left to vary, so the result is for this one setting",
            ),
        }
        Ok(space)
    }

    /// The files that have been read for the model.
    pub fn inputs(&self) -> Inputs {
        let files = self
            .parsed
            .get()
            .into_iter()
            .flat_map(|parsed| parsed.files());
        Inputs::default().and(files.map(|file| &file.name))
    }

    /// The model that `--protocol` names.
    pub fn parse(&self) -> Result<&Parsed> {
        let name = self.protocol.as_deref().ok_or_else(|| {
            Error::input("no protocol is given").help(
                "add `--protocol NAME` or `--protocol FILE.kbp`; `kbp-synth list` shows the names",
            )
        })?;
        let parsed = load::parse(name)?;
        Ok(self.parsed.get_or_init(|| Arc::new(parsed)))
    }

    /// The instances that the flags ask for.
    pub fn setup(&self) -> Setup {
        let semantics = self.semantics.map(|semantics| match semantics {
            SemanticsArg::Clock => Semantics::Clock,
            SemanticsArg::Observational => Semantics::Observational,
            SemanticsArg::Asynchronous => Semantics::Asynchronous,
            SemanticsArg::PerfectRecall => Semantics::PerfectRecall,
        });
        // Of two flags for one parameter, the later counts.
        let params = self.params.iter().cloned().collect();
        Setup {
            agents: self.agents.clone(),
            params,
            horizon: self.horizon,
            semantics,
            premise: self.premise.clone(),
        }
    }
}

fn horizon(text: &str) -> Result<Horizon, String> {
    if text.eq_ignore_ascii_case("all") {
        return Ok(Horizon::All);
    }
    text.parse()
        .map(Horizon::Last)
        .map_err(|_| format!("expected a time from 0 to {}, or `all`", limits::HORIZON))
}

/// Reads `NAME=TEXT`.
pub fn pair(text: &str) -> Result<(String, String), String> {
    match text.split_once('=') {
        Some((name, value)) if !name.trim().is_empty() => {
            Ok((name.trim().to_owned(), value.to_owned()))
        }
        _ => Err("expected a name, `=` and a value".to_owned()),
    }
}

/// The ends of `A..B`, or of `A..=B`, which means the same.
fn ends(text: &str) -> Option<[&str; 2]> {
    let (first, last) = text.split_once("..")?;
    Some([first.trim(), last.trim().trim_start_matches('=').trim()])
}

fn not_empty(first: Value, last: Value) -> Result<RangeInclusive<Value>, String> {
    if first <= last {
        Ok(first..=last)
    } else {
        Err("the range is empty".to_owned())
    }
}

fn agents(text: &str) -> Result<Agents, String> {
    if text.trim().eq_ignore_ascii_case("all") {
        Ok(Agents::All)
    } else {
        sizes(text).map(Agents::Range)
    }
}

fn sizes(text: &str) -> Result<RangeInclusive<Value>, String> {
    let size = |text: &str| match text.parse::<u32>().map(Value::try_from) {
        Ok(Ok(size)) if size <= limits::AGENTS => Ok(size),
        Ok(_) => Err(format!("the limit is {} agents", limits::AGENTS)),
        Err(_) => Err("expected a number, a range such as 3..12, or `all`".to_owned()),
    };
    let [first, last] = ends(text).unwrap_or([text.trim().trim_start_matches('='); 2]);
    let sizes = not_empty(size(first)?, size(last)?)?;
    if sizes.clone().count() > limits::SWEEP {
        return Err(format!("the limit is {} sizes in a sweep", limits::SWEEP));
    }
    Ok(sizes)
}

fn param(text: &str) -> Result<(String, Given), String> {
    let (name, value) = pair(text)?;
    let Some(ends) = ends(&value) else {
        return Ok((name, Given::Value(value)));
    };
    let numbers = ends.map(|end| end.parse::<Value>().ok());
    let switches = ends.map(|end| end.to_lowercase().parse::<bool>().ok().map(Value::from));
    let range = match (numbers, switches) {
        ([Some(first), Some(last)], _) => SweptRange {
            axis: Axis::Number(name.clone()),
            values: not_empty(first, last)?,
        },
        (_, [Some(first), Some(last)]) => SweptRange {
            axis: Axis::Switch(name.clone()),
            values: not_empty(first, last)?,
        },
        _ => return Err("expected a range such as 1..3 or false..true".to_owned()),
    };
    Ok((name, Given::Range(range)))
}
