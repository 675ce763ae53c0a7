//! `extends`: a file is its base with some declarations replaced and others added. The libraries that it
//! uses are read once that is done.

use std::collections::HashMap;
use std::sync::Arc;

use super::ast::{Decl, Item, Name};
use super::library::instantiate;
use super::parser::Parser;
use crate::base::error::{Error, Errors, Result, Source};
use crate::base::limits;

/// Finds the source that a file names in `extends` or `use`.
pub type FindBase<'a> = dyn FnMut(&Arc<Source>, &Name) -> Result<Arc<Source>> + 'a;

/// A file with its bases and libraries, as far as they could be read.
pub struct Gathered {
    pub decls: Vec<Decl>,
    /// The file, then its bases, then the libraries in the order of their `use`.
    pub sources: Vec<Arc<Source>>,
    pub errors: Errors,
    /// The names that may have been declared by what was left out, unless too much is missing to tell.
    pub lost_names: Option<Vec<String>>,
}

/// The declarations of `source` merged over those of its bases, and every source read, `source` first.
pub fn parse_with_bases(
    source: Arc<Source>,
    find: &mut FindBase,
) -> Result<(Vec<Decl>, Vec<Arc<Source>>)> {
    let Gathered {
        decls,
        sources,
        errors,
        ..
    } = gather(source, find);
    errors.into_result()?;
    Ok((decls, sources))
}

/// As [`parse_with_bases`], but going on after mistakes.
pub fn gather(source: Arc<Source>, find: &mut FindBase) -> Gathered {
    let mut all = Gathered {
        decls: Vec::new(),
        sources: vec![source],
        errors: Errors::default(),
        lost_names: Some(Vec::new()),
    };
    let mut layers = Vec::new();
    while let Some(source) = all.sources.get(layers.len()).cloned() {
        let mut decls = all.parse(&source);
        if let Some(Decl::Extends(name)) = decls.first() {
            let base = if all.sources.len() < limits::EXTENDS {
                find(&source, name)
            } else {
                Err(too_deep(name))
            };
            all.include(base);
            decls.remove(0);
        }
        layers.push(decls);
    }
    let mut decls = Vec::new();
    for layer in layers.into_iter().rev() {
        overlay(&mut decls, layer, decl_key, replace_decl);
    }
    let usages = decls.iter_mut().filter_map(|decl| {
        if let Decl::Use(usage) = decl {
            Some(usage)
        } else {
            None
        }
    });
    for (number, usage) in usages.enumerate() {
        if number == limits::EXTENDS {
            all.include(Err(usage
                .library
                .span
                .error(format!("a model uses at most {number} libraries"))));
            break;
        }
        let library = find(&usage.library.span.source, &usage.library);
        all.include(library.and_then(|library| instantiate(usage, &library).map(|()| library)));
    }
    Gathered { decls, ..all }
}

impl Gathered {
    fn parse(&mut self, source: &Arc<Source>) -> Vec<Decl> {
        let mut parser = Parser::new(source);
        let decls = parser.file();
        let lost = parser.recovery.lost_names.take();
        self.lost_names = self
            .lost_names
            .take()
            .zip(lost)
            .map(|(before, more)| [before, more].concat());
        self.errors.note(parser.into_errors().into_result());
        decls
    }

    fn include(&mut self, source: Result<Arc<Source>>) {
        match self.errors.note(source) {
            Some(source) => self.sources.push(source),
            None => self.lost_names = None,
        }
    }
}

fn too_deep(base: &Name) -> Error {
    base.span.error(format!(
        "`extends` goes round in a circle or past {} files",
        limits::EXTENDS
    ))
}

/// An agent is merged item by item. Anything else is replaced whole.
fn replace_decl(old: &mut Decl, new: Decl) {
    match (old, new) {
        (Decl::Agent(old), Decl::Agent(new)) => {
            old.index = new.index.or(old.index.take());
            overlay(&mut old.items, new.items, item_key, |old, new| *old = new);
        }
        (old, new) => *old = new,
    }
}

/// The kind and name by which a part replaces one of the base. A part with none is always added.
type Key = Option<(&'static str, String)>;

/// Each part of the base is replaced at most once, so a layer's own duplicates reach the checker.
fn overlay<T>(base: &mut Vec<T>, layer: Vec<T>, key: fn(&T) -> Key, replace: fn(&mut T, T)) {
    let keyed = base
        .iter()
        .enumerate()
        .filter_map(|(at, part)| Some((key(part)?, at)));
    let mut replaceable: HashMap<_, _> = keyed.collect();
    for part in layer {
        match key(&part).and_then(|key| replaceable.remove(&key)) {
            Some(at) => replace(&mut base[at], part),
            None => base.push(part),
        }
    }
}

fn decl_key(decl: &Decl) -> Key {
    let (kind, name) = match decl {
        Decl::Extends(_) | Decl::Initially(_) | Decl::Fair(_) | Decl::Pause(..) => return None,
        Decl::Semantics(_) => return Some(("semantics", String::new())),
        Decl::Horizon(_) => return Some(("horizon", String::new())),
        Decl::Environment(..) => return Some(("environment", String::new())),
        Decl::Use(usage) => ("use", usage.prefix.as_ref().unwrap_or(&usage.library)),
        Decl::Param { name, .. } => ("param", name),
        Decl::Type(name, _) => ("type", name),
        Decl::Var(var) => ("var", &var.name),
        Decl::Const(table) => ("const", &table.name),
        Decl::Def(def) => ("def", &def.name),
        Decl::Group(name, _) => ("group", name),
        Decl::Agent(agent) => ("agent", &agent.name),
        Decl::Spec(name, _) => ("spec", name),
        Decl::Goal { name, .. } => ("goal", name),
    };
    Some((kind, name.text.clone()))
}

fn item_key(item: &Item) -> Key {
    let (kind, name) = match item {
        Item::Observes(..) | Item::Hides(..) => return None,
        Item::Program(..) => return Some(("program", String::new())),
        Item::On(receipt) => match &receipt.awaited {
            Some(awaited) => ("on", &awaited.inbox),
            None => return Some(("on receipt", String::new())),
        },
        Item::Var(var) => ("var", &var.name),
        Item::Receives(inbox) => ("receives", &inbox.name),
        Item::Def(def) => ("def", &def.name),
        Item::Proc(proc) => ("proc", &proc.name),
    };
    Some((kind, name.text.clone()))
}
