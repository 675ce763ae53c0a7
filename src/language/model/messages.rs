//! Inboxes: the variables that stand for one kind of message.

use super::{AgentId, Cell, ChoiceId, Model, Role, Type, Value, VarId};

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
    /// Some `deliver` names it. So what the environment takes out may arrive later, and what it puts in is no forgery.
    pub is_relayed: bool,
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

impl Model {
    /// For an element that holds a default until a message fills it, the flag that says whether one has.
    ///
    /// A set has none, and nor has a flag in an inbox: when empty they say that nothing was told, which is so.
    pub fn filling_flag(&self, cell: Cell) -> Option<Cell> {
        let var = &self[cell.var];
        match var.role {
            _ if var.form.is_set => None,
            Role::Inbox { kept: false } if var.ty != Type::Bool => {
                let holds_it = |inbox: &&Inbox| inbox.contents().any(|content| content == cell.var);
                self.cell(
                    self.inboxes.iter().find(holds_it)?.arrived,
                    &self.indices(cell),
                )
            }
            Role::Graph => {
                // A graph starts with `seen`. Its history is by holder, time and member, and the rest lacks the time.
                let is_alike = |&other: &VarId| {
                    self[other].role == Role::Graph && self[other].owner == var.owner
                };
                let seen = self.var_ids().find(is_alike)?;
                let mut indices = self.indices(cell);
                if var.dims.get(1) != self[seen].dims.get(1) {
                    indices.insert(1, 0);
                }
                self.cell(seen, &indices)
            }
            _ => None,
        }
    }
}
