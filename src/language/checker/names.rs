//! The names that a file declares, and what each stands for.

use std::collections::{HashMap, HashSet};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use indexmap::IndexMap;

use super::overflow::Overflows;
use super::shapes::Shape;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::language::model::{AgentId, EnumId, Model, ParamId, Type, Value, VarId};
use crate::language::syntax::ast::{self, Name};

/// Names that the language gives a meaning when a bracket follows.
pub const FUNCTIONS: &[&str] = &[
    "count", "odd", "once", "prev", "old", "arrived", "min", "max", "left", "right", "X", "G", "F",
];

/// What a declared name stands for.
#[derive(Clone, Debug)]
pub enum Meaning {
    Param(ParamId),
    Type(Type),
    Agent(AgentId),
    /// A set type or a record type.
    Shape(ast::Domain),
    /// A table, or a variable that the source does not declare.
    Var(VarId),
    /// A declared variable or inbox, with one variable of the model for each leaf of its shape.
    Compound(Shape, Vec<VarId>),
    /// Each enumeration that has a symbol of this name.
    Symbol(Vec<(EnumId, Value)>),
    Def(ast::Def),
    Group(Vec<ast::GroupPart>),
    Proc(ast::Proc),
}

impl Meaning {
    /// The shape of a variable, without the member that owns it, and the variables of the model that hold it.
    pub fn storage(&self, model: &Model) -> Option<(Shape, Vec<VarId>)> {
        match self {
            Meaning::Compound(shape, vars) => Some((shape.clone(), vars.clone())),
            Meaning::Var(var) => {
                let is_of_family = model[*var]
                    .owner
                    .is_some_and(|owner| model[owner].me.is_some());
                let dims = &model[*var].dims[usize::from(is_of_family)..];
                Some((Shape::Single(model[*var].ty).arrayed(dims), vec![*var]))
            }
            _ => None,
        }
    }
}

/// The declared names: those of the file, and those of each agent.
#[derive(Debug)]
pub struct Names {
    pub global: IndexMap<String, Meaning>,
    pub own: Vec<IndexMap<String, Meaning>>,
    /// The names whose declarations failed, with the reason. To use one is no further mistake.
    pub broken: HashMap<String, Error>,
    /// Whether the parser left nothing out, so that what a program lacks is really lacking.
    pub is_whole: bool,
    /// Whether some definition calls itself.
    pub has_recursion: bool,
    pub overflows: Overflows,
    /// The definitions and procedures that have been written out somewhere.
    used: Mutex<HashSet<String>>,
    /// How many names have been compared with a misspelt one, at the most.
    compared: AtomicUsize,
}

impl Names {
    /// The names that every file has.
    pub fn new() -> Names {
        let global = IndexMap::from([("bool".to_owned(), Meaning::Type(Type::Bool))]);
        Names {
            global,
            own: Vec::new(),
            broken: HashMap::new(),
            is_whole: true,
            has_recursion: false,
            overflows: Overflows::default(),
            used: Mutex::default(),
            compared: AtomicUsize::new(0),
        }
    }

    /// Fails for a name whose declaration failed, with that same error, which is reported only once.
    pub fn refuse_broken(&self, name: &str) -> Result<()> {
        self.broken
            .get(name)
            .map_or(Ok(()), |error| Err(error.clone()))
    }

    /// Lets `suggest` look through the names for one that was meant, unless that has been done too often.
    /// Only the first errors are shown, and a look for each of thousands would take quadratic time.
    pub fn hinted(&self, error: Error, suggest: impl FnOnce(Error) -> Error) -> Error {
        if self.compared.load(Relaxed) >= limits::NAMES_COMPARED {
            return error;
        }
        let names = self.global.len() + self.own.iter().map(IndexMap::len).sum::<usize>();
        self.compared.fetch_add(names, Relaxed);
        suggest(error)
    }

    /// Notes that a definition or procedure has been written out.
    pub fn note_use(&self, name: &str) {
        if let Ok(mut used) = self.used.lock() {
            used.insert(name.to_owned());
        }
    }

    /// Whether a definition or procedure of this name has been written out anywhere.
    pub fn is_used(&self, name: &str) -> bool {
        self.used.lock().is_ok_and(|used| used.contains(name))
    }

    /// Gives a name its meaning, in an agent or else in the file.
    pub fn declare(&mut self, owner: Option<AgentId>, name: &Name, meaning: Meaning) -> Result<()> {
        let text = &name.text;
        let clashes = match owner {
            Some(agent) => self.own[agent.0].contains_key(text),
            None => self.own.iter().any(|own| own.contains_key(text)),
        };
        if clashes || self.global.contains_key(text) {
            return Err(name
                .span
                .error(format!("`{text}` is already declared"))
                .help("choose another name"));
        }
        let is_choice = text
            .strip_prefix("choice")
            .is_some_and(|number| number.parse::<u32>().is_ok());
        let is_function = matches!(meaning, Meaning::Def(_)) && FUNCTIONS.contains(&text.as_str());
        if is_choice || is_function || text == "pc" {
            return Err(name
                .span
                .error(format!("`{text}` is built in"))
                .help("choose another name"));
        }
        self.has_recursion |= matches!(&meaning, Meaning::Def(def) if !def.own_calls().is_empty());
        owner
            .map_or(&mut self.global, |agent| &mut self.own[agent.0])
            .insert(text.clone(), meaning);
        Ok(())
    }
}
