//! Views that are sent, and the record `view` that tells a program what is in one.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::eval::Eval;
use super::model::Meaning;
use super::places::Part;
use super::scope::{Agent, Scope};
use super::state::{Control, View};
use super::value::{Type, Value};
use crate::language::syntax::ast::{ExprKind, Item};

const HISTORY: &str = "history";

impl<'a> Eval<'a, '_> {
    /// What has a field in the record: each own variable, and each `observes x` or `observes x[i]`.
    fn named_sights(&mut self, member: Agent) -> Vec<(&'a str, Part<'a>)> {
        let scope = &Scope::of(Some(member));
        let mut named = Vec::new();
        for item in &self.model.families[member.declaration].decl.items {
            match item {
                Item::Var(var) => {
                    let own = self
                        .model
                        .own_variable(member.declaration, &var.name.text)
                        .expect("it has it");
                    named.push((&*var.name.text, self.named_part(own, scope)));
                }
                Item::Observes(patterns, None, None) => {
                    for pattern in patterns {
                        let base = match &pattern.kind {
                            ExprKind::Index(base, index) if self.is_own_index(index, scope) => base,
                            _ => pattern,
                        };
                        if let ExprKind::Name(name) = &base.kind
                            && let Some(Meaning::Variable(variable)) = self.meaning(name, scope)
                            && self.model.variables[variable].owner.is_none()
                            && named.iter().all(|(taken, _)| taken != name)
                        {
                            named.push((name, self.part(pattern, scope)));
                        }
                    }
                }
                _ => {}
            }
        }
        named
    }

    /// The type of one member's record `view`.
    pub fn type_of_view(&mut self, family: usize) -> Type<'a> {
        let members = self.members(family);
        let times: Rc<[Value]> = (0..=self.model.horizon as i64).map(Value::number).collect();
        let by_time = |each| Type::array(times.clone(), each);
        let by_member = |each| Type::array(members.clone(), each);
        let some = || Type::Set(members.clone());
        let mut fields = vec![
            ("seen", by_time(some())),
            ("heard", by_time(by_member(some()))),
            ("silent", by_time(some())),
        ];
        let mut history = Vec::new();
        let member = self.agents_of(family)[0];
        for (name, part) in self.named_sights(member) {
            fields.push((name, by_member(part.ty.clone())));
            history.push((Value::Symbol(name), by_time(by_member(part.ty))));
        }
        fields.push((HISTORY, Type::Record(history.into())));
        Type::Record(
            fields
                .into_iter()
                .map(|(name, ty)| (Value::Symbol(name), ty))
                .collect(),
        )
    }

    fn holders(&mut self) -> Vec<Agent> {
        let mut holders = self.everyone();
        holders.retain(|agent| self.model.view_variable(agent.declaration).is_some());
        holders
    }

    /// Gives each member its view for `time`, with those that have just arrived in it. A halted one has none.
    pub fn take_in_views(&mut self, time: usize) {
        let before = self.tick().state.agents.clone();
        for holder in self.holders() {
            let mut told = Vec::new();
            for inbox in self
                .inboxes()
                .iter()
                .filter(|inbox| inbox.declared.is_none() && inbox.receiver == holder)
            {
                if self.read(&inbox.arrival).is_true() {
                    told.extend(before[&inbox.sender].view.clone());
                }
            }
            let view = View {
                member: holder.member().expect("only members send views"),
                time,
                earlier: before[&holder].view.clone(),
                told,
                observation: None,
                named: BTreeMap::new(),
            };
            self.hold(
                holder,
                (before[&holder].control != Control::Halted).then_some(view),
            );
        }
    }

    /// Completes each view with what its member observes, once that is settled.
    pub fn observe_into_views(&mut self) {
        for holder in self.holders() {
            let Some(view) = self.tick().state.agents[&holder].view.clone() else {
                continue;
            };
            let hidden = self.hidden(holder);
            let mut named = BTreeMap::new();
            for (name, part) in self.named_sights(holder) {
                if hidden.iter().all(|(hidden, _)| *hidden != name) {
                    named.insert(name, self.read(&part));
                }
            }
            self.hold(
                holder,
                Some(View {
                    named,
                    ..(*view).clone()
                }),
            );
        }
        // An observed expression may read any member's record, so those come first.
        for holder in self.holders() {
            let Some(view) = self.tick().state.agents[&holder].view.clone() else {
                continue;
            };
            let observation = Some(self.observation(holder));
            self.tick().state.local(holder).view = Some(Rc::new(View {
                observation,
                ..(*view).clone()
            }));
        }
    }

    fn hold(&mut self, holder: Agent, view: Option<View<'a>>) {
        let variable = self
            .model
            .view_variable(holder.declaration)
            .expect("it holds a view");
        let part = self.whole(variable).of(holder);
        let mut record = self.model.variables[variable]
            .constant
            .get_or_init(|| part.ty.first())
            .clone();
        if let Some(view) = &view {
            let members = self.members(holder.declaration);
            describe(view, &members, self.model.horizon, &mut record);
        }
        self.tick().state.put(&part.place, record);
        self.tick().state.local(holder).view = view.map(Rc::new);
    }
}

/// Enters a view into the record, with all the views inside it.
fn describe<'a>(view: &View<'a>, members: &[Value<'a>], horizon: usize, record: &mut Value<'a>) {
    let field = Value::Symbol;
    let number = |time: usize| Value::number(time as i64);
    let (time, member) = (number(view.time), &view.member);
    if record
        .at(&[field("seen"), time.clone(), member.clone()])
        .is_true()
    {
        return;
    }
    record.put(
        &[field("seen"), time.clone(), member.clone()],
        Value::Bool(true),
    );
    for sender in members.iter().filter(|_| view.time > 0) {
        if view.told.iter().any(|told| told.member == *sender) {
            record.put(
                &[field("heard"), time.clone(), member.clone(), sender.clone()],
                Value::Bool(true),
            );
        } else if sender != member {
            for later in view.time..=horizon {
                record.put(
                    &[field("silent"), number(later), sender.clone()],
                    Value::Bool(true),
                );
            }
        }
    }
    for (&name, value) in &view.named {
        record.put(
            &[field(HISTORY), field(name), time.clone(), member.clone()],
            value.clone(),
        );
        if view.time == 0 {
            record.put(&[field(name), member.clone()], value.clone());
        }
    }
    for inner in view.earlier.iter().chain(&view.told) {
        describe(inner, members, horizon, record);
    }
}
