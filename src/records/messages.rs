//! The messages of one tick in the model's own words: who sent what to whom, and what became of it.

use indexmap::IndexMap;
use itertools::Itertools;

use super::run::{Message, ranges};
use crate::language::model::{Cell, Inbox, Member, Model, Time, Type, Value, VarId};
use crate::reference::{Run, State};

/// What became of a message.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Fate {
    /// It takes so many ticks.
    Arrives(Value),
    Lost,
    /// The environment put it there.
    Forged,
    /// The environment took it, and may deliver it later.
    Held,
    /// The environment delivered it.
    Delivered,
}

/// The values of each field of one message.
type Content = Vec<Vec<Value>>;

/// The messages to `inbox` in one tick. Those that differ only in their receiver are joined.
pub fn messages(model: &Model, inbox: &Inbox, run: &Run, tick: Time) -> Vec<Message> {
    let after = &run.moments[tick.next().index()];
    let start = run.state(Time(0));
    let mut receivers: IndexMap<(Member, Content, Fate), Vec<Value>> = IndexMap::new();
    let mut note = |flag, content, fate| {
        let (sender, receiver) = model.ends(inbox, flag);
        receivers
            .entry((sender, content, fate))
            .or_default()
            .push(receiver.index);
    };
    let message_in = |state: &State, flag: Cell| {
        (state.get(flag) != 0).then(|| content(model, inbox, state, flag))
    };
    let flags = after
        .posted
        .differences(start, inbox.arrived)
        .chain(after.state.differences(start, inbox.arrived));
    for flag in flags.sorted().dedup() {
        let sent = message_in(&after.posted, flag);
        let delivered = message_in(&after.state, flag);
        if let Some(delay) = &inbox.delay {
            // What is delivered now may have been sent at any earlier time. A delay is chosen unless it is dropped.
            let ends = model.indices(flag);
            let pick = after
                .picks
                .iter()
                .find(|(pick, _)| Some(pick.choice) == delay.choice && pick.indices == ends);
            sent.into_iter().for_each(|sent| {
                note(
                    flag,
                    sent,
                    pick.map_or(Fate::Lost, |&(_, ticks)| Fate::Arrives(ticks)),
                )
            });
        } else if sent == delivered {
            sent.into_iter()
                .for_each(|sent| note(flag, sent, Fate::Arrives(1)));
        } else {
            let (taken, put) = match inbox.is_relayed {
                true => (Fate::Held, Fate::Delivered),
                false => (Fate::Lost, Fate::Forged),
            };
            sent.into_iter().for_each(|sent| note(flag, sent, taken));
            delivered
                .into_iter()
                .for_each(|delivered| note(flag, delivered, put));
        }
    }
    receivers.sort_keys();
    let family = &model[inbox.receiver];
    let message = |((sender, content, fate), to): ((Member, Content, Fate), Vec<Value>)| Message {
        from: model.member_name(sender),
        to: if family.me.is_some() {
            format!("{}[{}]", family.name, ranges(to))
        } else {
            family.name.clone()
        },
        message: message_text(model, inbox, &content, fate),
        lost: fate == Fate::Lost,
    };
    receivers.into_iter().map(message).collect()
}

/// What the message whose arrival flag is `flag` carries in `state`.
fn content(model: &Model, inbox: &Inbox, state: &State, flag: Cell) -> Content {
    let field = |var: VarId| {
        let each = model.cell_count(var) / model.cell_count(inbox.arrived);
        (flag.offset * each..(flag.offset + 1) * each)
            .map(|offset| state.get(Cell { var, offset }))
            .collect()
    };
    inbox.contents().map(field).collect()
}

fn message_text(model: &Model, inbox: &Inbox, content: &Content, fate: Fate) -> String {
    let field = |(var, values): (VarId, &Vec<Value>)| {
        let value = value_text(model, inbox, var, values);
        let path = model[var]
            .form
            .fields
            .iter()
            .map(|field| &field.name)
            .join(".");
        if path.is_empty() {
            value
        } else {
            format!("{path}: {value}")
        }
    };
    let name = &model[inbox.content].name;
    let carried = inbox.contents().zip(content).map(field).join(", ");
    let text = if inbox.is_signal {
        name.clone()
    } else {
        format!("{name}({carried})")
    };
    match fate {
        Fate::Arrives(1) | Fate::Lost => text,
        Fate::Arrives(ticks) => format!("{text} (takes {ticks} ticks)"),
        Fate::Forged => format!("{text} (forged)"),
        Fate::Held => format!("{text} (under way)"),
        Fate::Delivered => format!("{text} (arrives)"),
    }
}

fn value_text(model: &Model, inbox: &Inbox, var: VarId, values: &[Value]) -> String {
    match (
        model[var].ty,
        &model[var].dims[model[inbox.arrived].dims.len()..],
    ) {
        (ty, []) => model.value_name(ty, values[0]),
        // An array of booleans is a set.
        (Type::Bool, &[dim]) => {
            let members = model
                .values(dim)
                .zip(values)
                .filter(|(_, is_in)| **is_in != 0);
            format!(
                "{{{}}}",
                members
                    .map(|(value, _)| model.value_name(dim, value))
                    .join(", ")
            )
        }
        (ty, _) => format!(
            "[{}]",
            values
                .iter()
                .map(|&value| model.value_name(ty, value))
                .join(", ")
        ),
    }
}
