//! Picks the specifications or goals that a job is about.

use std::sync::Arc;

use crate::base::error::{Error, Result, Source};
use crate::language::model::{Goal, Model};

/// Some of a model's own formulas by name, and others as text. With neither, all of the model's own.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    pub names: Vec<String>,
    pub formulas: Vec<String>,
}

impl Selection {
    /// Takes each text as a name if `is_name` says so, and otherwise as a formula.
    pub fn of(texts: &[&str], is_name: impl Fn(&str) -> bool) -> Selection {
        let (names, formulas) = texts
            .iter()
            .map(|&text| text.to_owned())
            .partition(|text| is_name(text));
        Selection { names, formulas }
    }

    /// Those of the model's `own` that are asked for. `kind` names them in errors.
    pub(super) fn among<'a, T>(
        &self,
        own: &'a [T],
        kind: &str,
        name_of: fn(&T) -> &String,
    ) -> Result<Vec<&'a T>> {
        if self.formulas.is_empty() && own.is_empty() {
            return Err(Error::input(format!("the model has no {kind}"))
                .help("add one to the file, or give `--formula`"));
        }
        if self.formulas.is_empty() && self.names.is_empty() {
            return Ok(own.iter().collect());
        }
        let find = |name: &String| {
            own.iter().find(|one| name_of(one) == name).ok_or_else(|| {
                Error::input(format!("there is no {kind} `{name}`"))
                    .suggest(name, own.iter().map(name_of))
            })
        };
        self.names.iter().map(find).collect()
    }

    /// The model's goals that are asked for. The name of a `goal .. for` stands for all its instances.
    pub(super) fn goals_of<'a>(&self, model: &'a Model) -> Result<Vec<&'a Goal>> {
        let mut names = Vec::new();
        for name in &self.names {
            let before = names.len();
            let instances = model.goals.iter().filter(|goal| goal.declared == *name);
            names.extend(instances.map(|goal| goal.name.clone()));
            if names.len() == before {
                names.push(name.clone());
            }
        }
        Selection {
            names,
            ..self.clone()
        }
        .among(&model.goals, "goal", |goal| &goal.name)
    }

    /// The formulas, each as `read` makes it.
    pub(super) fn typed<T>(&self, read: impl Fn(&Arc<Source>) -> Result<T>) -> Result<Vec<T>> {
        self.formulas
            .iter()
            .map(|text| read(&Source::new("--formula", text)))
            .collect()
    }
}
