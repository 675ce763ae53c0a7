//! Inboxes in which every member of a family has the same message from each sender.
//!
//! That is so where messages only ever go `to all` or `to others`, and nothing is lost, delayed or forged.
//! One copy of each message then stands for all the receivers' but the sender's own.

use std::collections::BTreeSet;

use super::{AgentId, Binder, Cell, Comparison, Expr, Model, Stmt, Type, VarId};
use crate::base::planted::Planted;

/// The variables of such inboxes. Each is indexed by receiver, and then by sender.
#[derive(Debug, Default)]
pub struct Broadcasts(BTreeSet<VarId>);

impl Broadcasts {
    pub fn of(model: &Model) -> Broadcasts {
        let mut written_otherwise = BTreeSet::new();
        for stmt in model.setup.iter().chain(&model.environment) {
            written_otherwise.extend(stmt.assigned());
        }
        for agent in &model.agents {
            for node in &agent.flow.nodes {
                note_other_writes(&node.body, agent.me.as_ref(), &mut written_otherwise);
            }
        }
        let is_family = |agent: AgentId| model[agent].me.is_some();
        let inboxes = model.inboxes.iter();
        let between_families =
            inboxes.filter(|inbox| is_family(inbox.sender) && is_family(inbox.receiver));
        let each = between_families.map(|inbox| {
            inbox
                .contents()
                .chain([inbox.arrived])
                .collect::<BTreeSet<_>>()
        });
        Broadcasts(
            each.filter(|vars| vars.is_disjoint(&written_otherwise))
                .flatten()
                .collect(),
        )
    }

    pub fn has(&self, var: VarId) -> bool {
        self.0.contains(&var)
    }

    /// Whether the body of a loop does nothing but send such messages.
    pub fn are_sent_by(&self, binder: &Binder, body: &[Stmt]) -> bool {
        let is_sent = |stmt: &Stmt| match stmt {
            Stmt::Assign(place, _) => self.has(place.var) && place.indices[0] == binder.expr(),
            Stmt::For(_, _, inner) => self.are_sent_by(binder, inner),
            Stmt::If(..) | Stmt::Break => false,
        };
        !body.is_empty() && body.iter().all(is_sent)
    }

    /// How many elements of a variable can differ.
    pub fn held(&self, model: &Model, var: VarId) -> usize {
        if self.has(var) {
            row_length(model, var).saturating_mul(2)
        } else {
            model.cell_count(var)
        }
    }

    /// The position of an element among those. A message to its own sender is held after all the others.
    pub fn position(&self, model: &Model, cell: Cell) -> usize {
        if !self.has(cell.var) {
            return cell.offset;
        }
        let dims = &model[cell.var].dims;
        let row = row_length(model, cell.var);
        let (receiver, within) = (cell.offset / row, cell.offset % row);
        let sender = within / (row / model.size(dims[1]));
        let is_own =
            dims[0] == dims[1] && receiver == sender && !Planted::HeardOneself.is_planted();
        within + usize::from(is_own) * row
    }
}

/// How many elements one receiver has.
fn row_length(model: &Model, var: VarId) -> usize {
    let sizes = model[var].dims[1..].iter().map(|&dim| model.size(dim));
    sizes.fold(1, usize::saturating_mul)
}

/// Notes what a block of an agent's program writes, but for the messages that go alike to all others.
fn note_other_writes(block: &[Stmt], me: Option<&Binder>, written: &mut BTreeSet<VarId>) {
    for stmt in block {
        match stmt {
            Stmt::For(to, filter, body)
                if me.is_some_and(|me| is_broadcast(me, to, filter, body)) => {}
            Stmt::For(_, _, body) => note_other_writes(body, me, written),
            Stmt::If(_, then, otherwise) => {
                note_other_writes(then, me, written);
                note_other_writes(otherwise, me, written);
            }
            Stmt::Assign(..) | Stmt::Break => written.extend(stmt.assigned()),
        }
    }
}

fn is_broadcast(me: &Binder, to: &Binder, filter: &Expr, body: &[Stmt]) -> bool {
    let to_others = to.expr().compare(Comparison::Ne, me.expr());
    let goes_to_all = *filter == Expr::TRUE || (*filter == to_others && to.ty == me.ty);
    matches!(to.ty, Type::Member(_)) && goes_to_all && is_alike_for_each(me, to, body)
}

fn is_alike_for_each(me: &Binder, to: &Binder, body: &[Stmt]) -> bool {
    body.iter().all(|stmt| match stmt {
        Stmt::Assign(place, value) => {
            let is_alike = |part: &Expr| !part.mentions(to.slot) && !part.has_test_or_choice();
            place.indices.starts_with(&[to.expr(), me.expr()])
                && place.indices[2..].iter().chain([value]).all(is_alike)
        }
        Stmt::For(_, filter, inner) => *filter == Expr::TRUE && is_alike_for_each(me, to, inner),
        Stmt::If(..) | Stmt::Break => false,
    })
}
