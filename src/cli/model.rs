//! The flags that choose a model, its size and parameters, and the method.

use std::ops::RangeInclusive;
use std::sync::{Arc, OnceLock};

use clap::{Args, ValueEnum};
use indexmap::IndexMap;

use super::inputs::Inputs;
use super::terminal::warn;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::jobs::all_sizes;
use crate::jobs::grid::{Axis, Grid, Range};
use crate::jobs::job::Method;
use crate::jobs::load::{self, BuiltIn, Parsed};
use crate::language::checker::{Checked, Settings};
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
    /// What an agent's view is [default: perfect-recall]
    #[arg(long, value_enum, ignore_case = true)]
    semantics: Option<SemanticsArg>,
    /// Refine at the size given, without first guesses from a small instance
    #[arg(long)]
    from_scratch: bool,
    /// How long to look for short predicates: 0 is least, and each level above 1 takes about three times as long
    #[arg(long, value_name = "LEVEL", default_value_t = 1, help_heading = "Short predicates")]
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
    #[arg(long, value_name = "NAME,..", value_delimiter = ',', help_heading = "Short predicates")]
    using: Vec<String>,
    /// The model, once it has been read.
    #[arg(skip)]
    parsed: OnceLock<Arc<Parsed>>,
}

#[derive(Clone, Copy, ValueEnum)]
enum SemanticsArg {
    /// The view is everything observed so far
    #[value(alias = "recall")]
    PerfectRecall,
    /// The view is the time and the present observation
    Clock,
}

#[derive(Clone, Copy, PartialEq)]
enum Horizon {
    Last(u32),
    All,
}

/// What `--agents` asks for.
#[derive(Clone, PartialEq)]
enum Agents {
    /// One size, or a sweep.
    Sizes(RangeInclusive<Value>),
    All,
}

/// What `--param` gives a parameter.
#[derive(Clone)]
enum Given {
    /// Only the model knows whether it should be a number.
    Value(String),
    Range(Range),
}

impl ModelArgs {
    /// Whether any flag says which model is meant.
    pub fn is_given(&self) -> bool {
        self.names_sizes() || self.sets_more_than_sizes()
    }

    /// Whether `--agents` is given.
    pub fn names_sizes(&self) -> bool {
        self.agents.is_some()
    }

    /// Whether any other flag says which model is meant.
    pub fn sets_more_than_sizes(&self) -> bool {
        self.protocol.is_some()
            || !self.params.is_empty()
            || self.horizon.is_some()
            || self.semantics.is_some()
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
        Method { search, from_scratch: self.from_scratch, ..Method::default() }
    }

    /// The model, for a command that does not sweep.
    pub fn load(&self) -> Result<Arc<Checked>> {
        let (settings, ranges) = self.settings();
        if self.is_for_all_sizes() {
            return Err(Error::input("this command takes one number of agents")
                .help("only synthesis, `verify` and `check` take `--agents all`"));
        } else if let Some(range) = ranges.first() {
            let wanted =
                range.axis.param().map_or("number of agents".to_owned(), |name| format!("value of `{name}`"));
            return Err(Error::input(format!("this command takes one {wanted}"))
                .help("only synthesis, `verify` and `check` sweep a range"));
        }
        self.parse()?.check(settings).inspect(|checked| warn(&checked.warnings))
    }

    /// The model at every combination of the ranges given. With none, that is one instance.
    pub fn load_all(&self) -> Result<Grid> {
        self.instances_of(self.parse()?)
    }

    /// As [`ModelArgs::load_all`], for a model that has come from elsewhere.
    pub fn instances_of(&self, parsed: &Parsed) -> Result<Grid> {
        let (settings, ranges) = self.settings();
        Grid::new(parsed, &settings, ranges).inspect(|grid| warn(&grid.instances[0].warnings))
    }

    /// The files that have been read for the model.
    pub fn inputs(&self) -> Inputs {
        let files = self.parsed.get().into_iter().flat_map(|parsed| parsed.files());
        Inputs::default().and(files.map(|file| &file.name))
    }

    /// Whether `--agents all` is given.
    pub fn is_for_all_sizes(&self) -> bool {
        self.agents == Some(Agents::All)
    }

    /// The model at its own size, which stands for every size.
    pub fn load_for_all_sizes(&self) -> Result<Arc<Checked>> {
        self.for_all_sizes_of(self.parse()?)
    }

    /// As [`ModelArgs::load_for_all_sizes`], for a model that has come from elsewhere.
    pub fn for_all_sizes_of(&self, parsed: &Parsed) -> Result<Arc<Checked>> {
        let (settings, ranges) = self.settings();
        if let Some(name) = ranges.iter().find_map(|range| range.axis.param()) {
            return Err(Error::input(format!("`--agents all` takes one value of `{name}`"))
                .help("run it once for each"));
        }
        all_sizes::at_some_size(parsed, &settings).inspect(|checked| warn(&checked.warnings))
    }

    /// The model that `--protocol` names.
    pub fn parse(&self) -> Result<&Parsed> {
        let name = self.protocol.as_deref().ok_or_else(|| {
            Error::input("no protocol is given")
                .help("add `--protocol NAME` or `--protocol FILE.kbp`; `kbp-synth list` shows the names")
        })?;
        let parsed = load::parse(name)?;
        Ok(self.parsed.get_or_init(|| Arc::new(parsed)))
    }

    /// What is fixed, and what is swept.
    fn settings(&self) -> (Settings, Vec<Range>) {
        let semantics = match self.semantics {
            Some(SemanticsArg::Clock) => Semantics::Clock,
            Some(SemanticsArg::PerfectRecall) | None => Semantics::PerfectRecall,
        };
        let horizon = if let Some(Horizon::Last(time)) = self.horizon { Some(time) } else { None };
        let all_time = self.horizon == Some(Horizon::All);
        let mut settings = Settings { horizon, all_time, semantics, ..Settings::default() };
        let mut ranges = Vec::new();
        match self.agents.clone() {
            Some(Agents::Sizes(values)) if values.start() < values.end() => {
                ranges.push(Range { axis: Axis::Agents, values })
            }
            Some(Agents::Sizes(one)) => settings.agents = Some(one.start().unsigned_abs()),
            Some(Agents::All) | None => {}
        }
        // Of two flags for one parameter, the later counts.
        let params: IndexMap<String, Given> = self.params.iter().cloned().collect();
        for (name, given) in params {
            match given {
                Given::Value(value) => drop(settings.params.insert(name, value)),
                Given::Range(range) => ranges.push(range),
            }
        }
        (settings, ranges)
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
        Some((name, value)) if !name.trim().is_empty() => Ok((name.trim().to_owned(), value.to_owned())),
        _ => Err("expected a name, `=` and a value".to_owned()),
    }
}

/// The ends of `A..B`, or of `A..=B`, which means the same.
fn ends(text: &str) -> Option<[&str; 2]> {
    let (first, last) = text.split_once("..")?;
    Some([first.trim(), last.trim().trim_start_matches('=').trim()])
}

fn not_empty(first: Value, last: Value) -> Result<RangeInclusive<Value>, String> {
    if first <= last { Ok(first..=last) } else { Err("the range is empty".to_owned()) }
}

fn agents(text: &str) -> Result<Agents, String> {
    if text.trim().eq_ignore_ascii_case("all") { Ok(Agents::All) } else { sizes(text).map(Agents::Sizes) }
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
    let Some(ends) = ends(&value) else { return Ok((name, Given::Value(value))) };
    let numbers = ends.map(|end| end.parse::<Value>().ok());
    let switches = ends.map(|end| end.to_lowercase().parse::<bool>().ok().map(Value::from));
    let range = match (numbers, switches) {
        ([Some(first), Some(last)], _) => {
            Range { axis: Axis::Number(name.clone()), values: not_empty(first, last)? }
        }
        (_, [Some(first), Some(last)]) => {
            Range { axis: Axis::Switch(name.clone()), values: not_empty(first, last)? }
        }
        _ => return Err("expected a range such as 1..3 or false..true".to_owned()),
    };
    let is_one_value = range.values.start() == range.values.end();
    Ok((name, if is_one_value { Given::Value(ends[0].to_owned()) } else { Given::Range(range) }))
}
