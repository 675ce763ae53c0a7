//! Faults of the checker that are planted from outside it.
//!
//! The checker is given the text that it would understand if it had the fault, or its result is damaged.
//! The interpreter still gets the syntax tree of the program as it was written.

use std::cell::Cell;
use std::sync::Arc;

use itertools::Itertools;

use super::planted::Fault;
use super::rewrites::{Tree, contains};
use crate::language::checker::Checked;
use crate::language::model::{self, Model, Role};
use crate::language::syntax::ast::{
    Arith, BinderRange, Decl, Domain, Expr, ExprKind, Item, StmtKind,
};
use crate::language::syntax::walk::Node;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mistranslation {
    /// The last end of a range is evaluated only for the values past the first.
    LazyRangeEnd,
    /// The range of a `for` is read again on each pass.
    RereadRange,
    /// `hides` takes away what has been listed of the other members' copies too.
    HidesEveryCopy,
    /// An `observes` whose pattern does not use the index of its `for` ignores the `for`.
    DroppedObservationCondition,
    /// A number below a set's type is taken for the first of that type.
    UnguardedElement,
    /// The fields of a record are assigned one by one, though the later ones read the earlier.
    UnheldValue,
    /// `s := s + t` writes all of `s`.
    WholeSetWritten,
    /// No message takes the longest time that its channel allows.
    HastyChannel,
    /// A link that fails loses only its first kind of message.
    PartlyDroppedLink,
    /// An agent that has been halted still takes its steps on receipt.
    ReceiptAfterHalt,
    /// A view that is passed on lacks what its members observed.
    ViewWithoutInputs,
    /// The agents do not learn that an announcement was true.
    UnheardAnnouncement,
    /// An agent that is paused moves all the same.
    IgnoredPause,
}

thread_local!(static PLANTED: Cell<Option<Mistranslation>> = const { Cell::new(None) });

impl Fault for Mistranslation {
    fn during<T>(self, work: impl FnOnce() -> T) -> T {
        PLANTED.set(Some(self));
        let result = work();
        PLANTED.set(None);
        result
    }
}

/// What `check` makes of `text`, with the fault that is planted on this thread, if one is.
pub fn checked(
    text: &str,
    check: impl Fn(&str) -> crate::Result<Checked>,
) -> crate::Result<Checked> {
    let right = check(text)?;
    let Some(fault) = PLANTED.get() else {
        return Ok(right);
    };
    let tree = Tree::of(text);
    let mut wrong = check(&tree.edited(|node| fault.misread(&tree, node)))?;
    fault.damage(Arc::get_mut(&mut wrong.model).expect("the model is new"));
    wrong.decls = right.decls;
    Ok(wrong)
}

impl Mistranslation {
    /// What a checker with this fault takes a node to say.
    fn misread(self, tree: &Tree, node: Node) -> Option<String> {
        let text = |expr| tree.text(Node::Expr(expr));
        match (self, node) {
            (Self::IgnoredPause, Node::Decl(Decl::Pause(..))) => Some(String::new()),
            (Self::LazyRangeEnd | Self::RereadRange, Node::Binder(binder)) => {
                let name = &binder.name.text;
                let is_in_range = match &binder.range {
                    BinderRange::In(Domain::Range(lo, hi))
                        if self == Self::RereadRange || has_test(hi) =>
                    {
                        format!(
                            "{name} >= {} and {name} <= {}",
                            tree.operand(lo),
                            tree.operand(hi)
                        )
                    }
                    BinderRange::In(Domain::Elements(set)) if self == Self::RereadRange => {
                        format!("{name} in {}", tree.operand(set))
                    }
                    _ => return None,
                };
                let filter = binder
                    .filter
                    .as_ref()
                    .map_or("true".to_owned(), |filter| tree.operand(filter));
                // The generator names its counters so, and they stay in 0..2.
                name.starts_with('k')
                    .then(|| format!("{name} in 0..2 where {is_in_range} and {filter}"))
            }
            (Self::HidesEveryCopy, Node::Item(Item::Observes(patterns, ..))) => {
                let ExprKind::Field(_, name) = &patterns[0].kind else {
                    return None;
                };
                let hides_it = |node: Node| matches!(node, Node::Item(Item::Hides(names, _)) if names[0].text == name.text);
                tree.decls
                    .iter()
                    .any(|decl| contains(Node::Decl(decl), hides_it))
                    .then(String::new)
            }
            (
                Self::DroppedObservationCondition,
                Node::Item(Item::Observes(patterns, Some(binder), None)),
            ) => {
                let pattern = text(&patterns[0]);
                (!pattern.contains(&binder.name.text)).then(|| format!("observes {pattern};"))
            }
            (
                Self::UnguardedElement,
                Node::Expr(Expr {
                    kind: ExprKind::In(element, set),
                    ..
                }),
            ) => {
                let may_be_negative = matches!(element.kind, ExprKind::Arith(Arith::Sub, ..));
                may_be_negative
                    .then(|| format!("(max({}, 0) in {})", text(element), tree.operand(set)))
            }
            (Self::UnheldValue | Self::WholeSetWritten, Node::Stmt(stmt)) => {
                let StmtKind::Assign(target, value) = &stmt.kind else {
                    return None;
                };
                let target = text(target);
                match &value.kind {
                    ExprKind::Record(fields) if self == Self::UnheldValue => {
                        let each = fields.iter().map(|(name, field)| {
                            format!("{target}.{} := {};", name.text, text(field))
                        });
                        Some(each.format(" ").to_string())
                    }
                    ExprKind::Arith(..) if self == Self::WholeSetWritten => Some(format!(
                        "{target} := if true then {} else {target};",
                        tree.operand(value)
                    )),
                    _ => None,
                }
            }
            (Self::HastyChannel, Node::Item(Item::Receives(_))) => {
                Some(tree.text(node).replace("delay 1..2", "delay 1"))
            }
            _ => None,
        }
    }

    /// What a checker with this fault leaves out of the model.
    fn damage(self, model: &mut Model) {
        let mut environment = std::mem::take(&mut model.environment);
        match self {
            Self::PartlyDroppedLink => {
                let later = model
                    .inboxes
                    .iter()
                    .skip(1)
                    .flat_map(|inbox| inbox.contents().chain([inbox.arrived]));
                let later = later.collect_vec();
                let is_lost = |place: &model::Place| {
                    later.contains(&place.var) && place.span.text().starts_with("drop from")
                };
                remove_assignments(&mut environment, &is_lost);
            }
            Self::ViewWithoutInputs => {
                let is_copy = |place: &model::Place| {
                    let var = &model[place.var];
                    var.role == Role::Graph
                        && !["view.seen", "view.heard", "view.silent"].contains(&&*var.title())
                };
                remove_assignments(&mut environment, &is_copy);
            }
            Self::ReceiptAfterHalt => {
                let reads_pc = |part: &model::Expr| matches!(part, model::Expr::Read(place) if model[place.var].role == Role::Pc);
                for stmt in &mut environment {
                    if let model::Stmt::For(_, filter, _) = stmt
                        && filter.contains(&reads_pc)
                    {
                        *filter = model::Expr::TRUE;
                    }
                }
            }
            Self::UnheardAnnouncement => {
                let ended = model.ended;
                model
                    .agents
                    .iter_mut()
                    .for_each(|agent| agent.observes.retain(|seen| Some(seen.var) != ended));
            }
            _ => {}
        }
        model.environment = environment;
    }
}

fn has_test(expr: &Expr) -> bool {
    contains(Node::Expr(expr), |part| {
        matches!(
            part,
            Node::Expr(Expr {
                kind: ExprKind::Test(..),
                ..
            })
        )
    })
}

fn remove_assignments(block: &mut Vec<model::Stmt>, is_removed: &impl Fn(&model::Place) -> bool) {
    block.retain_mut(|stmt| {
        match stmt {
            model::Stmt::Assign(place, _) => return !is_removed(place),
            model::Stmt::If(_, then, otherwise) => {
                remove_assignments(then, is_removed);
                remove_assignments(otherwise, is_removed);
            }
            model::Stmt::For(_, _, body) => remove_assignments(body, is_removed),
            model::Stmt::Break => {}
        }
        true
    });
}
