//! `extends`: a file is its base with some declarations replaced and others added.

use std::sync::Arc;

use super::ast::{Decl, Item, Name};
use super::parser::Parser;
use crate::base::error::{Result, Source};
use crate::base::limits;

/// Finds the source that a file names in `extends`.
pub type FindBase<'a> = dyn FnMut(&Arc<Source>, &Name) -> Result<Arc<Source>> + 'a;

/// The declarations of `source` merged over those of its bases, and every source read, `source` first.
pub fn parse_with_bases(source: Arc<Source>, find: &mut FindBase) -> Result<(Vec<Decl>, Vec<Arc<Source>>)> {
    let mut sources = vec![source];
    let mut layers = Vec::new();
    while let Some(source) = sources.get(layers.len()).cloned() {
        let mut decls = Parser::new(&source)?.file()?;
        if let Some(Decl::Extends(base)) = decls.first() {
            if sources.len() >= limits::EXTENDS {
                let message = format!("`extends` goes round in a circle or past {} files", limits::EXTENDS);
                return Err(base.span.error(message));
            }
            sources.push(find(&source, base)?);
            decls.remove(0);
        }
        layers.push(decls);
    }
    let merged = layers.into_iter().rev().fold(Vec::new(), |base, layer| {
        overlay(base, layer, decl_key, |old, new| match (old, new) {
            (Decl::Agent(old), Decl::Agent(new)) => {
                old.index = new.index.or(old.index.take());
                old.items = overlay(std::mem::take(&mut old.items), new.items, item_key, |a, b| *a = b);
            }
            (old, new) => *old = new,
        })
    });
    Ok((merged, sources))
}

type Key = Option<(&'static str, String)>;

/// Each part of the base is replaced at most once, so a layer's own duplicates reach the checker.
fn overlay<T>(mut base: Vec<T>, layer: Vec<T>, key: fn(&T) -> Key, replace: fn(&mut T, T)) -> Vec<T> {
    let mut open: std::collections::HashMap<_, _> =
        base.iter().enumerate().filter_map(|(at, part)| Some((key(part)?, at))).collect();
    for part in layer {
        match key(&part).and_then(|key| open.remove(&key)) {
            Some(at) => replace(&mut base[at], part),
            None => base.push(part),
        }
    }
    base
}

fn decl_key(decl: &Decl) -> Key {
    let (kind, name) = match decl {
        Decl::Extends(_) | Decl::Initially(_) => return None,
        Decl::Horizon(_) => return Some(("horizon", String::new())),
        Decl::Environment(..) => return Some(("environment", String::new())),
        Decl::Param { name, .. } => ("param", name),
        Decl::Type(name, _) => ("type", name),
        Decl::Var(var) => ("var", &var.name),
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
