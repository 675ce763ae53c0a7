//! Messages on their way: sent, lost, forged, delayed and delivered.

use itertools::{Itertools, iproduct};

use super::eval::Eval;
use super::model::Origin;
use super::places::Part;
use super::scope::{Agent, Scope};
use super::state::{Letter, Place};
use super::value::Value;
use crate::language::syntax::ast::{Ends, Expr, InboxDecl, LinkFault, Recipients};

/// The room for one message, in one receiver's inbox and from one sender.
pub struct Inbox<'a> {
    pub sender: Agent,
    pub receiver: Agent,
    /// A view has no declaration, and no content here: its receiver takes it in at once.
    pub declared: Option<(&'a InboxDecl, Part<'a>)>,
    pub arrival: Part<'a>,
}

impl<'a> Inbox<'a> {
    /// What tells this inbox from all others.
    fn address(&self) -> &Place<'a> {
        &self.arrival.place
    }
}

impl<'a, 'u> Eval<'a, 'u> {
    /// Every inbox, with the senders of each in ascending order.
    pub fn inboxes(&mut self) -> &'u [Inbox<'a>] {
        let model = self.model;
        model.inboxes.get_or_init(|| {
            let mut inboxes = Vec::new();
            for (number, variable) in model.variables.iter().enumerate() {
                let (decl, owner) = match (variable.origin, variable.owner) {
                    (Origin::Inbox(decl), Some(owner)) => (Some(decl), owner),
                    (Origin::View, Some(owner)) => (None, owner),
                    _ => continue,
                };
                for (receiver, sender) in
                    iproduct!(self.agents_of(owner), self.agents_of(self.sender(number)))
                {
                    let declared =
                        decl.map(|decl| (decl, self.whole(number).of(receiver).of(sender)));
                    let arrival = self.whole(number + 1).of(receiver).of(sender);
                    inboxes.push(Inbox {
                        sender,
                        receiver,
                        declared,
                        arrival,
                    });
                }
            }
            inboxes
        })
    }

    pub fn name_of(&self, inbox: &Inbox) -> &'a str {
        self.model.variables[inbox.arrival.place.variable].name
    }

    /// Every recipient gets the same content.
    pub fn send(
        &mut self,
        name: &str,
        content: Option<&'a Expr>,
        to: &'a Recipients,
        scope: &Scope<'a>,
    ) {
        let sender = self.tick().mover.expect("only a program sends");
        let inboxes = self
            .inboxes()
            .iter()
            .filter(|inbox| inbox.sender == sender && self.name_of(inbox) == name);
        let inboxes = inboxes.collect_vec();
        let recipients = match to {
            Recipients::All => self.everyone(),
            Recipients::Others => self
                .everyone()
                .into_iter()
                .filter(|&agent| agent != sender)
                .collect(),
            Recipients::Named(who) => self.agents(who, scope),
        };
        let mut value = None;
        for inbox in inboxes
            .into_iter()
            .filter(|inbox| recipients.contains(&inbox.receiver))
        {
            let message = match (content, &inbox.declared) {
                (Some(content), Some((_, part))) => {
                    let value =
                        value.get_or_insert_with(|| self.value_for(content, scope, Some(&part.ty)));
                    self.fit(&part.ty, value)
                }
                _ => Value::Bool(true),
            };
            self.tick().sent.insert(inbox.address().clone(), message);
        }
    }

    /// What an inbox reads as before any message has come.
    pub fn empty(&mut self, decl: &'a InboxDecl, part: &Part<'a>) -> Value<'a> {
        match &decl.empty {
            Some(given) => part.ty.fitted(&self.value(given, &Scope::default())).0,
            None => part.ty.first(),
        }
    }

    /// Puts a message into an inbox, or none. An inbox that is `kept` then holds what it held before.
    fn fill(&mut self, inbox: &Inbox<'a>, message: Option<Value<'a>>) {
        self.tick()
            .state
            .put(&inbox.arrival.place, Value::Bool(message.is_some()));
        let Some((decl, part)) = &inbox.declared else {
            return;
        };
        let content = match message {
            Some(content) => content,
            None if decl.kept => self.state_at_start().get(&part.place),
            None => self.empty(decl, part),
        };
        self.tick().state.put(&part.place, content);
    }

    /// Lets the environment see the messages of this tick.
    pub fn show_messages(&mut self) {
        for inbox in self.inboxes() {
            let message = self.tick().sent.get(inbox.address()).cloned();
            self.fill(inbox, message);
        }
    }

    fn replace_message(&mut self, inbox: &Inbox<'a>, message: Option<Value<'a>>) {
        self.fill(inbox, message.clone());
        match message {
            Some(content) => self.tick().sent.insert(inbox.address().clone(), content),
            None => self.tick().sent.remove(inbox.address()),
        };
    }

    pub fn drop_message(&mut self, message: &'a Expr, scope: &Scope<'a>) {
        let message = self.part(message, scope);
        self.replace_in(&message, None);
    }

    /// `deliver message := content;`.
    pub fn deliver_now(&mut self, message: &'a Expr, content: &'a Expr, scope: &Scope<'a>) {
        let message = self.part(message, scope);
        let content = self.value_for(content, scope, Some(&message.ty));
        let content = self.fit(&message.ty, &content);
        self.replace_in(&message, Some(content));
    }

    fn replace_in(&mut self, message: &Part<'a>, content: Option<Value<'a>>) {
        let arrival = self.arrival(message);
        match self
            .inboxes()
            .iter()
            .find(|inbox| *inbox.address() == arrival.place)
        {
            Some(inbox) => self.replace_message(inbox, content),
            None => self.stray(),
        }
    }

    /// `drop from .. to ..`, or `forge` likewise.
    pub fn fail(&mut self, fault: LinkFault, from: &'a Ends, to: &'a Ends, scope: &Scope<'a>) {
        let is_optional = matches!(from, Ends::Any) || matches!(to, Ends::Any);
        let [senders, receivers] = [from, to].map(|ends| match ends {
            Ends::All | Ends::Any => self.everyone(),
            Ends::Named(who) => self.agents(who, scope),
        });
        for (sender, receiver) in iproduct!(senders, receivers) {
            let is_on_link = |inbox: &&Inbox| inbox.sender == sender && inbox.receiver == receiver;
            let link = self.inboxes().iter().filter(is_on_link).collect_vec();
            let is_busy = link
                .iter()
                .any(|inbox| self.tick().sent.contains_key(inbox.address()));
            match fault {
                LinkFault::Forge => link.into_iter().for_each(|inbox| self.forge(inbox)),
                LinkFault::Drop if is_optional && (!is_busy || self.choose(2) == 0) => {}
                LinkFault::Drop => link
                    .into_iter()
                    .for_each(|inbox| self.replace_message(inbox, None)),
            }
        }
    }

    fn forge(&mut self, inbox: &Inbox<'a>) {
        let (decl, part) = inbox.declared.as_ref().expect("a view cannot be forged");
        let message = (self.choose(2) == 1).then(|| match decl.domain {
            Some(_) => part
                .ty
                .filled(&mut |values| values[self.choose(values.len())].clone()),
            None => Value::Bool(true),
        });
        self.replace_message(inbox, message);
    }

    /// Each message of this tick joins the queue, and those that are due arrive.
    pub fn deliver(&mut self) {
        let now = self.time;
        for inbox in self.inboxes() {
            if let Some(content) = self.tick().sent.remove(inbox.address()) {
                let due = now + self.delay(inbox);
                self.tick().state.under_way.push(Letter {
                    due,
                    inbox: inbox.address().clone(),
                    content,
                });
            }
            let is_due =
                |letter: &mut Letter<'a>| letter.due == now + 1 && letter.inbox == *inbox.address();
            // Of two that come at once, only the one that was sent later counts.
            let latest = self.tick().state.under_way.extract_if(.., is_due).last();
            self.fill(inbox, latest.map(|letter| letter.content));
        }
    }

    fn delay(&mut self, inbox: &Inbox<'a>) -> usize {
        let Some((least, most)) = inbox
            .declared
            .as_ref()
            .and_then(|(decl, _)| decl.delay.as_deref())
        else {
            return 1;
        };
        let [least, most] =
            [least, most.as_ref().unwrap_or(least)].map(|end| self.number(end, &Scope::default()));
        least as usize + self.choose((most - least + 1) as usize)
    }
}
