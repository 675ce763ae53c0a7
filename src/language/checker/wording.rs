//! Notes the model's own words, so that predicates can be sought and printed in them.

use super::scope::{Checker, Context, Meaning, Names, Typed, storable};
use crate::base::error::{Result, Source};
use crate::language::model::{
    AgentId, Binder, Definition, Dimension, Expr, Model, Role, Type, Value, VarId, Wording,
};
use crate::language::syntax::ast::{self, Decl, Domain, Item, Name};
use crate::language::syntax::parse_expression;

/// Written out, a definition has at least this many parts if naming it saves anything.
const SMALLEST: usize = 3;
/// A definition with more parts than this is not looked for in predicates.
const LARGEST: usize = 400;

pub fn wording(model: &Model, names: &Names, decls: &[Decl]) -> Wording {
    let mut wording = Wording::default();
    let own = model
        .agent_ids()
        .flat_map(|id| names.own[id.0].iter().map(move |entry| (Some(id), entry)));
    for (owner, (name, meaning)) in names.global.iter().map(|entry| (None, entry)).chain(own) {
        wording.names.insert(name.clone());
        match meaning {
            Meaning::Type(ty) => wording.types.push((*ty, name.clone())),
            Meaning::Def(def) => wording
                .definitions
                .extend(definition(model, names, owner, def)),
            _ => {}
        }
    }
    for (var, mut dims, mut values) in declared(model, names, decls) {
        // A set is an array with one more dimension.
        if let Some(Domain::Set(_, elements)) = values {
            dims.push(elements);
            values = None;
        }
        // A family's own index is not written, so the dimensions are counted from the last.
        let positions = (0..model[var].dims.len()).rev().map(Some);
        let domains = positions
            .zip(dims.into_iter().rev())
            .chain(values.map(|domain| (None, domain)));
        for (position, domain) in domains {
            let dimension = Dimension { var, position };
            let text = range_text(model, names, domain, model.type_of_dimension(dimension));
            wording.ranges.extend(text.map(|text| (dimension, text)));
        }
    }
    wording.ranges.extend(graph_times(model, names, decls));
    wording
}

/// A communication graph has an index for each time up to the horizon.
fn graph_times(model: &Model, names: &Names, decls: &[Decl]) -> Vec<(Dimension, String)> {
    let horizon = decls.iter().rev().find_map(|decl| {
        if let Decl::Horizon(last) = decl {
            Some(last)
        } else {
            None
        }
    });
    let Some(text) = horizon.map(|last| last.span.text()) else {
        return Vec::new();
    };
    let times = constant(model, names, &text).map(|last| Type::Int(0, last));
    let graphs = model
        .var_ids()
        .filter(|&var| model[var].role == Role::Graph);
    let dimension = |var: VarId| {
        let position = model[var].dims.iter().position(|&dim| Some(dim) == times)?;
        Some((
            Dimension {
                var,
                position: Some(position),
            },
            format!("0..{text}"),
        ))
    };
    graphs.filter_map(dimension).collect()
}

fn constant(model: &Model, names: &Names, text: &str) -> Option<Value> {
    Checker::new(model, names, Context::Constant)
        .integer(&parse_expression(&Source::new("", text)).ok()?)
        .ok()
}

/// Each declared variable and inbox, with the domains of its indices and of its values.
fn declared<'a>(
    model: &Model,
    names: &Names,
    decls: &'a [Decl],
) -> Vec<(VarId, Vec<&'a Domain>, Option<&'a Domain>)> {
    let of_var = |var: &'a ast::VarDecl| {
        (
            &var.name,
            var.dims.iter().map(|dim| &dim.1).collect(),
            Some(&var.domain),
        )
    };
    let mut found = Vec::new();
    let mut note =
        |owner: Option<AgentId>,
         (name, dims, values): (&Name, Vec<&'a Domain>, Option<&'a Domain>)| {
            let scope = owner.map_or(&names.global, |owner| &names.own[owner.0]);
            let storage = scope
                .get(&name.text)
                .and_then(|meaning| meaning.storage(model));
            if let Some([var]) = storage.as_ref().map(|(_, vars)| &vars[..]) {
                found.push((*var, dims, values));
            }
        };
    for decl in decls {
        match decl {
            Decl::Var(var) => note(None, of_var(var)),
            Decl::Agent(agent) => {
                let owner = model
                    .agent_ids()
                    .find(|&id| model[id].name == agent.name.text);
                for item in &agent.items {
                    match item {
                        Item::Var(var) => note(owner, of_var(var)),
                        Item::Receives(inbox) => {
                            note(
                                owner,
                                (
                                    &inbox.name,
                                    inbox.dims.iter().collect(),
                                    inbox.domain.as_ref(),
                                ),
                            );
                        }
                        _ => {}
                    }
                }
            }
            _ => {}
        }
    }
    found
}

/// The text of a domain, if it is read back as `ty`.
fn range_text(model: &Model, names: &Names, domain: &Domain, ty: Type) -> Option<String> {
    let mut checker = Checker::new(model, names, Context::Constant);
    match domain {
        Domain::Named(name) => {
            (checker.value_domain(domain, storable).ok()? == ty).then(|| name.text.clone())
        }
        Domain::Range(lo, hi) => {
            let [lo, hi] = [lo, hi].map(|end| end.span.text());
            let value = |text: &str| constant(model, names, text);
            (Type::Int(value(&lo)?, value(&hi)?) == ty).then(|| format!("{lo}..{hi}"))
        }
        _ => None,
    }
}

/// A definition for any arguments, if it could stand in a predicate.
fn definition(
    model: &Model,
    names: &Names,
    owner: Option<AgentId>,
    def: &ast::Def,
) -> Option<Definition> {
    let mut checker = Checker::new(model, names, Context::Predicate);
    checker.enter(owner, owner.map_or(&[], |id| model[id].me.as_slice()));
    let mut params = Vec::new();
    let tree = checker.meaning_of(def);
    let body = checker
        .with_params(&def.params, &tree, &mut params)
        .ok()?
        .expr;
    if checker.is_recursive(def) && body.contains(&|part| matches!(part, Expr::Let { .. })) {
        return None;
    }
    let name = def.name.text.clone();
    (SMALLEST..=LARGEST)
        .contains(&body.size())
        .then_some(Definition {
            name,
            owner,
            params,
            body,
        })
}

impl Checker<'_> {
    fn with_params(
        &mut self,
        left: &[(Name, Domain)],
        body: &ast::Expr,
        params: &mut Vec<Binder>,
    ) -> Result<Typed> {
        let Some(((name, domain), rest)) = left.split_first() else {
            return self.expr(body, None);
        };
        let ty = self.value_domain(domain, storable)?;
        self.nested(&name.span, |checker| {
            checker.bind(name, ty, |checker, binder| {
                params.push(binder.clone());
                checker.with_params(rest, body, params)
            })
        })
    }
}
