//! Inboxes: the variables that stand for one kind of message.

use super::{AgentId, ChoiceId, Value, VarId};

/// One kind of message. Its variables are indexed by receiver, then sender, where these are families.
#[derive(Debug)]
pub struct Inbox {
    /// What it carries, or for a record its first field.
    pub content: VarId,
    /// The other fields of a record.
    pub further: Vec<VarId>,
    pub arrived: VarId,
    pub sender: AgentId,
    pub receiver: AgentId,
    /// The message has no content: the variable only says that it came.
    pub is_signal: bool,
    /// The signal stands for the sender's whole view. The receiver's graph has room only up to the horizon.
    pub carries_view: bool,
    pub delay: Option<Delay>,
}

impl Inbox {
    /// The variables that hold what it carries.
    pub fn contents(&self) -> impl Iterator<Item = VarId> + Clone {
        [self.content]
            .into_iter()
            .chain(self.further.iter().copied())
    }
}

/// How long the messages to an inbox take.
#[derive(Debug)]
pub struct Delay {
    pub least: Value,
    pub most: Value,
    /// Where they wait: one variable for the arrival flag, then one for each of the contents.
    pub slots: Vec<VarId>,
    /// Chosen for each message that is not dropped, by receiver and sender. `None` while the model is checked.
    pub choice: Option<ChoiceId>,
}
