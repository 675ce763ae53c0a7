//! The class of an agent or a family: its variables, its program, and a method for each predicate.

use itertools::Itertools;

use super::expressions::Tightness;
use super::names::{SharedNames, escaped, string};
use super::statements::NextPlace;
use super::writer::{ClassWriter, TestMethod};
use crate::base::error::{Error, Result};
use crate::language::model::{AgentId, Binder, Comparison, Expr, Role, TestId, Time};
use crate::output::export::proved::{rules_for, serves_after, when_served};
use crate::synthesis::{Rule, Synthesis};

/// The rules of a general program hold at whatever times its settings have.
pub fn agent_class(
    synthesis: &Synthesis,
    shared: &SharedNames,
    id: AgentId,
    is_general: bool,
) -> Result<String> {
    let model = &*synthesis.checked.model;
    let agent = &model[id];
    let mut writer = ClassWriter::new(model, shared, Some(id));
    writer.attributes.insert((agent.pc, true), "pc".to_owned());
    for var in model.var_ids().filter(|&var| model[var].owner == Some(id)) {
        if matches!(model[var].role, Role::Plain | Role::Inbox { .. }) {
            writer.attribute(var, true);
        }
    }
    let declared = writer.attributes.len();
    let tests = model
        .test_ids()
        .filter(|&test| model[test].agent == id)
        .collect_vec();
    for &test in &tests {
        let name = writer.identifiers.fresh(&model[test].name);
        writer.tests.insert(
            test,
            TestMethod {
                name,
                arguments: arguments(synthesis, test),
            },
        );
    }

    writer.method("program", &[], "Program", "", |writer| {
        let mut next = NextPlace::START;
        writer.block(&agent.flow.program, &mut next);
        writer.line(format!("yield {}", next.code(0)));
    });
    if !agent.receipts.is_empty() {
        writer.method("on_receipt", &[], "None", "", |writer| {
            writer.moves(&agent.receipts)
        });
    }
    for &test in &tests {
        predicate_method(&mut writer, synthesis, test, is_general);
    }
    writer.definition_methods();

    let mut read = writer.attributes.keys().skip(declared).map(|&(var, _)| var);
    let is_written = |var| agent.flow.assigned().contains(&var);
    let is_given = |var| {
        writer
            .sights
            .as_ref()
            .is_some_and(|sights| sights.may_get(var))
    };
    if let Some(var) = read.find(|&var| !is_given(var) && !is_written(var)) {
        let message = format!(
            "`{}` reads `{}` in a way that cannot be written in Python",
            agent.name, model[var].name
        );
        return Err(Error::input(message)
            .help("write each observed expression as it stands under `observes`"));
    }
    let (what, title) = match agent.me {
        Some(_) => ("A member of the family", format!("{}[{{}}]", agent.name)),
        None => ("The agent", agent.name.clone()),
    };
    let opening = [
        format!("\"\"\"{what} `{}`.\"\"\"", escaped(&agent.name)),
        String::new(),
        format!("title = {}", string(&title)),
    ];
    Ok(writer.class(&format!("{}(Model, Agent)", shared.classes[id.0]), &opening))
}

/// The indices round a test that its label shows or its predicates mention, other than the member's own.
fn arguments(synthesis: &Synthesis, id: TestId) -> Vec<Binder> {
    let model = &synthesis.checked.model;
    let test = &model[id];
    let rules = rules_for(synthesis, id);
    let is_needed = |(at, binder): &(usize, &Binder)| {
        test.shown.contains(at)
            || rules
                .iter()
                .any(|rule| rule.predicate.mentions(binder.slot))
    };
    let loops = test
        .scope
        .iter()
        .enumerate()
        .skip(usize::from(model[test.agent].me.is_some()));
    loops
        .filter(is_needed)
        .map(|(_, binder)| binder.clone())
        .collect()
}

fn predicate_method(writer: &mut ClassWriter, synthesis: &Synthesis, id: TestId, is_general: bool) {
    let model = writer.model;
    let rules = rules_for(synthesis, id);
    let is_for_any_time = !rules.is_empty() && (is_general || model.is_clockless());
    let when = match is_for_any_time {
        true => String::new(),
        false => format!(", {}", when_served(synthesis, &rules)),
    };
    let doc = escaped(&format!("{}{when}", model[id].span.text()));
    let (name, arguments) = (
        writer.tests[&id].name.clone(),
        writer.tests[&id].arguments.clone(),
    );
    writer.method(&name, &arguments, "bool", &doc, |writer| {
        writer.reading("seen", |writer| {
            for rule in &rules {
                let guard = guard(synthesis, rule, rules.len() > 1);
                let answer = format!("return {}", writer.code(&rule.predicate));
                if guard == Expr::TRUE {
                    return writer.line(answer);
                }
                let head = format!("if {}", writer.operand(&guard, Tightness::Or));
                writer.suite(head, |writer| writer.line(answer));
            }
            writer.line("return False");
        });
    });
}

/// For which member a rule is, and if it `has_rivals`, for which times.
fn guard(synthesis: &Synthesis, rule: &Rule, has_rivals: bool) -> Expr {
    let model = &synthesis.checked.model;
    let me = model[model[rule.test].agent].me.as_ref();
    let is_member = me
        .zip(rule.member)
        .map(|(me, member)| me.expr().compare(Comparison::Eq, Expr::Int(member)));
    let time_is = |comparison, time: &Time| Expr::Time.compare(comparison, Expr::Int(time.value()));
    let stretches = rule
        .times
        .chunk_by(|before, after| before.next() == *after)
        .map(|stretch| match stretch {
            [first, .., last] => Expr::all([
                time_is(Comparison::Ge, first),
                time_is(Comparison::Le, last),
            ]),
            single => time_is(Comparison::Eq, &single[0]),
        });
    let later = serves_after(synthesis, rule).map(|after| time_is(Comparison::Gt, &after));
    let is_timed = has_rivals && !model.is_clockless();
    Expr::all(
        is_member
            .into_iter()
            .chain(is_timed.then(|| Expr::any(stretches.chain(later)))),
    )
}
