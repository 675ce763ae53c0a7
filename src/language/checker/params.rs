//! Parameters, and what a user may set from outside a model.
//!
//! Every parameter has its value, and meets its condition, before anything else is checked.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::scope::{Checker, Context, Meaning, Names};
use crate::base::error::{Error, Errors, Result};
use crate::base::limits;
use crate::language::model::{Model, Param, ParamId, Semantics, Type, Value};
use crate::language::syntax::ast::{self, Decl, Name};

/// What a user may set from outside a model.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Settings {
    pub agents: Option<u32>,
    pub params: BTreeMap<String, String>,
    pub horizon: Option<u32>,
    pub all_time: bool,
    /// It gives way to the one that the model names, unless it `overrides_semantics`.
    pub semantics: Semantics,
    pub overrides_semantics: bool,
    pub given: Option<String>,
}

/// Declares the parameters in order, so that each may rest on those above it. One that fails is added to
/// `errors`, but a value that does not meet its condition ends the check.
pub fn declare_params(
    model: &mut Model,
    names: &mut Names,
    decls: &[Decl],
    settings: &Settings,
    errors: &mut Errors,
) -> Result<()> {
    for decl in decls {
        let Decl::Param {
            name,
            is_size,
            default,
            condition,
        } = decl
        else {
            continue;
        };
        let param =
            Checker::new(model, names, Context::Constant).param(name, *is_size, default, settings);
        let meaning = Meaning::Param(ParamId(model.params.len()));
        match param.and_then(|param| names.declare(None, name, meaning).map(|()| param)) {
            Ok(param) => model.params.push(param),
            Err(error) => {
                names.broken.insert(name.text.clone(), error.clone());
                errors.add(error);
                continue;
            }
        }
        if let Some(condition) = condition {
            check_condition(model, names, condition)?;
        }
    }
    let known = model.params.iter().map(|param| &param.name);
    match settings
        .params
        .keys()
        .find(|name| !known.clone().contains(name) && !names.broken.contains_key(*name))
    {
        Some(name) => Err(
            Error::input(format!("{} has no parameter `{name}`", model.name()))
                .suggest(name, known),
        ),
        None => Ok(()),
    }
}

impl Checker<'_> {
    fn param(
        &mut self,
        name: &Name,
        is_size: bool,
        default: &ast::Expr,
        settings: &Settings,
    ) -> Result<Param> {
        let is_bool = !is_size && self.expr(default, None)?.ty == Type::Bool;
        let default = if is_bool {
            self.constant(default, Type::Bool)?
        } else {
            self.integer(default)?
        };
        let by_flag = settings
            .agents
            .filter(|_| is_size)
            .map(|agents| agents.to_string());
        let value = match by_flag.as_ref().or(settings.params.get(&name.text)) {
            Some(given) => parse_value(name, given.trim(), is_bool)?,
            None => default,
        };
        if is_size && value > limits::AGENTS {
            return Err(Error::input(format!(
                "{value} agents are too many: the limit is {}",
                limits::AGENTS
            )));
        }
        Ok(Param {
            name: name.text.clone(),
            value,
            is_bool,
            is_size,
        })
    }
}

/// Checks the condition on the parameter that was declared last.
fn check_condition(model: &Model, names: &Names, condition: &ast::Expr) -> Result<()> {
    if Checker::new(model, names, Context::Constant).constant(condition, Type::Bool)? != 0 {
        return Ok(());
    }
    let Param {
        name,
        value,
        is_size,
        ..
    } = &model.params[model.params.len() - 1];
    let shown = if *is_size {
        format!("{value} agent(s)")
    } else {
        format!("{name} = {value}")
    };
    let flag = if *is_size {
        "--agents N".to_owned()
    } else {
        format!("--param {name}=VALUE")
    };
    let message = format!(
        "{} cannot have {shown}: it needs `{}`",
        model.name(),
        condition.span.text()
    );
    Err(condition
        .span
        .error(message)
        .help(format!("set another value with `{flag}`")))
}

fn parse_value(name: &Name, text: &str, is_bool: bool) -> Result<Value> {
    let wrong = |wanted: String| {
        name.span
            .error(format!("`{}` takes {wanted}, not `{text}`", name.text))
    };
    if is_bool {
        let truth = text.to_lowercase().parse::<bool>();
        return truth
            .map(Value::from)
            .map_err(|_| wrong("`true` or `false`".to_owned()));
    }
    let number = text
        .parse()
        .ok()
        .filter(|&value: &Value| i64::from(value).abs() <= limits::INTEGER);
    number.ok_or_else(|| wrong(format!("a whole number of at most {}", limits::INTEGER)))
}
