//! `extends`: a file is its base with some declarations replaced and others added.

use std::collections::HashMap;
use std::sync::Arc;

use super::ast::{Decl, Item, Name};
use super::parse_file;
use crate::base::error::{Error, Errors, Result, Source};
use crate::base::limits;

/// Finds the source that a file names in `extends`.
pub type FindBase<'a> = dyn FnMut(&Arc<Source>, &Name) -> Result<Arc<Source>> + 'a;

/// The declarations of `source` merged over those of its bases, and every source read, `source` first.
pub fn parse_with_bases(source: Arc<Source>, find: &mut FindBase) -> Result<(Vec<Decl>, Vec<Arc<Source>>)> {
    let mut sources = vec![source];
    let mut layers = Vec::new();
    let mut errors = Errors::default();
    while let Some(source) = sources.get(layers.len()).cloned() {
        let (mut decls, mistakes) = parse_file(&source);
        if let Err(error) = mistakes.into_result() {
            errors.add(error);
        }
        if let Some(Decl::Extends(name)) = decls.first() {
            let base =
                if sources.len() < limits::EXTENDS { find(&source, name) } else { Err(too_deep(name)) };
            match base {
                Ok(base) => sources.push(base),
                Err(error) => errors.add(error),
            }
            decls.remove(0);
        }
        layers.push(decls);
    }
    errors.into_result()?;
    let mut merged = Vec::new();
    for layer in layers.into_iter().rev() {
        overlay(&mut merged, layer, decl_key, replace_decl);
    }
    Ok((merged, sources))
}

fn too_deep(base: &Name) -> Error {
    base.span.error(format!("`extends` goes round in a circle or past {} files", limits::EXTENDS))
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
    let keyed = base.iter().enumerate().filter_map(|(at, part)| Some((key(part)?, at)));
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
        Decl::Extends(_) | Decl::Initially(_) => return None,
        Decl::Horizon(_) => return Some(("horizon", String::new())),
        Decl::Environment(..) => return Some(("environment", String::new())),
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
        Item::Var(var) => ("var", &var.name),
        Item::Receives(inbox) => ("receives", &inbox.name),
        Item::Def(def) => ("def", &def.name),
        Item::Proc(proc) => ("proc", &proc.name),
    };
    Some((kind, name.text.clone()))
}
