//! The class of the environment: the initial states, who observes what, who is paused, and its own move.

use itertools::Itertools;

use super::names::{self, SharedNames, string};
use super::sights;
use super::writer::ClassWriter;
use crate::language::model::{
    AgentId, Binder, Comparison, Expr, Model, Observation, Role, Selector, Slot, Stmt, Type,
};

const OF_A_MEMBER: &str = "(self, kind: type[Agent], me: int)";

pub fn announces_knowledge(model: &Model) -> bool {
    let mut is_found = false;
    for stmt in &model.environment {
        stmt.walk(&mut |stmt| is_found |= stmt.exprs().into_iter().any(Expr::has_knowledge));
    }
    is_found
}

pub fn environment_class(model: &Model, shared: &SharedNames) -> String {
    let mut writer = ClassWriter::new(model, shared, None);
    writer.method("members", &[], "list[Member]", "", |writer| {
        let mut each = model.agent_ids().map(|agent| match model[agent].me {
            Some(_) => format!(
                "*(({}, me) for me in {})",
                shared.classes[agent.0],
                writer.domain(Type::Member(agent))
            ),
            None => format!("({}, 0)", shared.classes[agent.0]),
        });
        let members = each.join(", ");
        writer.line(format!("return [{members}]"));
    });
    moving_method(&mut writer, "set_up", &model.setup);
    if !model.initially.is_empty() {
        let conditions = model
            .initially
            .iter()
            .map(|(condition, _)| condition.clone());
        asking_method(&mut writer, "is_initial", &Expr::all(conditions));
    }
    writer.signed(
        &format!("observed{OF_A_MEMBER} -> Iterator[str]"),
        |writer| {
            model
                .agent_ids()
                .for_each(|agent| for_member(writer, agent, |writer| observed(writer, agent)));
        },
    );
    if model.agents.iter().any(|agent| agent.may_pause()) {
        writer.signed(&format!("is_paused{OF_A_MEMBER} -> bool"), |writer| {
            for agent in model.agent_ids().filter(|&agent| model[agent].may_pause()) {
                for_member(writer, agent, |writer| {
                    answer(writer, &Expr::any(model[agent].pauses.clone()))
                });
            }
            writer.line("return False");
        });
    }
    let (before, after) = round_the_receipts(model);
    moving_method(&mut writer, "act", &before);
    moving_method(&mut writer, "finish_tick", after);
    if let Some(has_ended) = model.has_ended() {
        asking_method(&mut writer, "goes_on", &has_ended.negated());
    }
    writer.definition_methods();

    let mut opening = vec!["\"\"\"All that is not an agent.\"\"\"".to_owned()];
    let knows = announces_knowledge(model);
    if knows || !writer.attributes.is_empty() {
        opening.push(String::new());
    }
    if knows {
        opening.push(format!(
            "recalls = {}",
            writer.constant(Type::Bool, model.semantics.recalls().into())
        ));
    }
    writer.class(
        if knows {
            "Environment(Model, KnowingWorld)"
        } else {
            "Environment(Model, World)"
        },
        &opening,
    )
}

/// The environment's statements before the agents' steps on receipt, and after them.
fn round_the_receipts(model: &Model) -> (Vec<Stmt>, &[Stmt]) {
    if model.receipts.is_empty() {
        return (model.environment.clone(), &[]);
    }
    let after = &model.environment[model.receipts.end..];
    // A step may read an observed expression, so those are brought up to date before as well.
    let is_sight = |stmt: &&Stmt| {
        stmt.assigned()
            .iter()
            .any(|&var| model[var].role == Role::Derived)
    };
    let before = model.environment[..model.receipts.start]
        .iter()
        .chain(after.iter().filter(is_sight));
    (before.cloned().collect(), after)
}

fn moving_method(writer: &mut ClassWriter, name: &str, block: &[Stmt]) {
    if !block.is_empty() {
        writer.method(name, &[], "None", "", |writer| writer.moves(block));
    }
}

fn asking_method(writer: &mut ClassWriter, name: &str, condition: &Expr) {
    writer.method(name, &[], "bool", "", |writer| answer(writer, condition));
}

fn answer(writer: &mut ClassWriter, condition: &Expr) {
    let line = format!("return {}", writer.code(condition));
    writer.line(line);
}

fn for_member(writer: &mut ClassWriter, agent: AgentId, body: impl FnOnce(&mut ClassWriter)) {
    let me = &writer.model[agent].me;
    me.iter().for_each(|me| writer.bind_as(me, "me"));
    writer.suite(
        format!("if kind is {}", writer.shared.classes[agent.0]),
        body,
    );
    me.iter().for_each(|_| writer.unbind());
}

fn provided(
    writer: &mut ClassWriter,
    condition: &Expr,
    line: impl FnOnce(&mut ClassWriter) -> String,
) {
    let line = line(writer);
    if *condition == Expr::TRUE {
        return writer.line(line);
    }
    let head = format!("if {}", writer.code(condition));
    writer.suite(head, |writer| writer.line(line));
}

fn observed(writer: &mut ClassWriter, agent: AgentId) {
    let model = writer.model;
    let table = |&var| Observation {
        var,
        selectors: vec![Selector::Every; model[var].dims.len()],
        condition: Expr::TRUE,
    };
    for seen in model[agent]
        .observes
        .iter()
        .cloned()
        .chain(model.tables.keys().map(table))
    {
        provided(writer, &seen.condition, |writer| {
            elements(writer, agent, &seen)
        });
    }
    let own = model
        .derived
        .iter()
        .filter(|(var, _)| model[**var].owner == Some(agent));
    for (_, derived) in own {
        let Some(place) = sights::element(derived) else {
            continue;
        };
        let further = &derived.scope[usize::from(model[agent].me.is_some())..];
        for_all(writer, further, &|writer| {
            provided(writer, &Expr::all(derived.conditions.clone()), |writer| {
                format!(
                    "yield {}",
                    writer.filled(&names::pattern(model, place.var, false), &place.indices)
                )
            });
        });
    }
}

fn for_all(writer: &mut ClassWriter, binders: &[Binder], body: &dyn Fn(&mut ClassWriter)) {
    let Some((binder, rest)) = binders.split_first() else {
        return body(writer);
    };
    let domain = writer.domain(binder.ty);
    let name = writer.bind_local(binder);
    writer.suite(format!("for {name} in {domain}"), |writer| {
        for_all(writer, rest, body)
    });
    writer.unbind();
}

/// The statement that yields the names of the observed elements.
fn elements(writer: &mut ClassWriter, agent: AgentId, seen: &Observation) -> String {
    let model = writer.model;
    let pattern = names::pattern(model, seen.var, false);
    let only = |selector: &Selector| match selector {
        Selector::Only(index) => Some(index.clone()),
        _ => None,
    };
    if let Some(indices) = seen.selectors.iter().map(only).collect::<Option<Vec<_>>>() {
        return format!("yield {}", writer.filled(&pattern, &indices));
    }
    let me = model[agent].me.as_ref().map_or(Expr::Int(0), Binder::expr);
    let selected = |(&ty, selector): (&Type, &Selector)| {
        let index = |slot| Binder {
            slot,
            name: "j".to_owned(),
            ty,
        };
        let (binder, filter) = match selector {
            Selector::Every => return writer.domain(ty),
            Selector::Only(index) => return format!("[{}]", writer.code(index)),
            Selector::Others => (
                index(Slot(1)),
                Expr::Bound(Slot(1)).compare(Comparison::Ne, me.clone()),
            ),
            Selector::Among(slot, filter) => (index(*slot), filter.clone()),
        };
        format!("[{}]", writer.generator(&binder, &filter, &binder.expr()))
    };
    let dimensions = model[seen.var]
        .dims
        .iter()
        .zip(&seen.selectors)
        .map(selected)
        .join(", ");
    format!("yield from cells({}, {dimensions})", string(&pattern))
}
