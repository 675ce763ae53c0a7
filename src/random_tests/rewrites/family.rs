//! Writes the family out as one agent for each member, with members as plain numbers.
//!
//! Member 2 becomes `agent p_2[i in 2..2]`, and its messages `m` go to inboxes `m_2`. Each new agent
//! is a family of one, since only a family can be in a group on a condition.

use std::ops::Range;

use itertools::Itertools;

use super::draft::{At, Draft};
use super::observations;
use super::tree::{is_family, is_name, kind, with_names};
use crate::language::model::Value;
use crate::language::syntax::ast::{
    BinderRange, Decl, Expr, ExprKind, GroupPart, Item, Modality, Recipients, Stmt, StmtKind,
};
use crate::language::syntax::walk::Node;

/// Afterwards the name `p` is gone.
pub fn write_out(draft: &mut Draft) {
    observations::write_out(draft);
    draft.edit_all(row_by_elements);
    draft.edit(one_agent_each);
    draft.edit(with_own_number);
    draft.edit_all(|draft, at| match at.node {
        Node::Item(_) => inboxes(draft, at),
        Node::Stmt(stmt) => statement(draft, at, stmt),
        Node::Expr(expr) => expression(draft, at, expr),
        Node::Group(part) => group(draft, at, part),
        Node::Domain(domain) => is_family(domain).then(|| "1..n".to_owned()),
        Node::Binder(binder) => matches!(binder.range, BinderRange::Except(_))
            .then(|| format!("{} in 1..n where {}", binder.name.text, at.tree.condition(binder))),
        Node::Decl(_) => None,
    });
}

/// An `if` cannot choose between arrays, so a member's row inside `Kw` is listed.
fn row_by_elements(_: &mut Draft, at: &At) -> Option<String> {
    let is_field = |expr: &ExprKind, name| matches!(expr, ExprKind::Field(_, field) if field.text == name);
    let is_row = match kind(at.node)? {
        ExprKind::Index(rows, _) => is_field(&rows.kind, "rows"),
        other => is_field(other, "row"),
    };
    let is_known = matches!(kind(*at.around.last()?)?, ExprKind::Modal(Modality::KnowsWhether, ..));
    (is_row && is_known)
        .then(|| (0..=2).map(|column| format!("{}[{column}]", at.tree.text(at.node))).join(", "))
}

fn one_agent_each(draft: &mut Draft, at: &At) -> Option<String> {
    let Node::Decl(Decl::Agent(_)) = at.node else { return None };
    let items = at.tree.text(at.node).strip_prefix("agent p[i in 1..n]")?;
    Some(
        draft.members().map(|member| format!("agent p_{member}[i in {member}..{member}]{items}\n")).collect(),
    )
}

/// The member whose agent a node stands in.
fn own_number(at: &At) -> Option<String> {
    at.agent()?.name.text.strip_prefix("p_").map(str::to_owned)
}

/// Makes the conditions of observations constant.
fn with_own_number(_: &mut Draft, at: &At) -> Option<String> {
    let Node::Item(Item::Observes(..)) = at.node else { return None };
    Some(with_names(at.tree.text(at.node), &[("i".to_owned(), own_number(at)?)]))
}

fn is_sent_by_family(draft: &Draft, name: &str) -> bool {
    let model = &draft.original.model;
    model.inboxes.iter().any(|inbox| model[inbox.content].name == name && model[inbox.sender].me.is_some())
}

fn inboxes(draft: &Draft, at: &At) -> Option<String> {
    let Node::Item(Item::Hides(..) | Item::Receives(_)) = at.node else { return None };
    let text = at.tree.text(at.node);
    let name = text.split([' ', '[', ';', ':']).nth(1).filter(|name| is_sent_by_family(draft, name))?;
    let from = |member| [name, "p"].map(|old| (old.to_owned(), format!("{old}_{member}")));
    Some(draft.members().map(|member| with_names(text, &from(member))).join("\n"))
}

/// A stretch of text that picks out a member, such as `p[j]` or `votes[j]`.
struct Selection<'a> {
    extent: Range<usize>,
    /// What stands before the brackets.
    stem: &'a str,
    index: &'a Expr,
}

/// The first member that a place picks out.
fn selection<'a>(draft: &Draft, at: &At<'a>, place: &'a Expr) -> Option<Selection<'a>> {
    match &place.kind {
        ExprKind::Field(base, _) => selection(draft, at, base),
        ExprKind::Call(name, inbox) if name.text == "arrived" => selection(draft, at, &inbox[0]),
        ExprKind::Index(base, index) => selection(draft, at, base).or_else(|| {
            let stem = at.tree.text(Node::Expr(base));
            let is_by_member = stem == "p" || is_sent_by_family(draft, stem.rsplit('.').next()?);
            is_by_member.then(|| Selection { extent: at.tree.extent(Node::Expr(place)), stem, index })
        }),
        _ => None,
    }
}

/// The member of the old family that an agent's name picks out. The own index needs no change.
fn named_member<'a>(draft: &Draft, at: &At<'a>, agent: &'a Expr) -> Option<Selection<'a>> {
    let is_settled = ["c", "i"].iter().any(|name| is_name(agent, name))
        || at.tree.text(Node::Expr(agent)).starts_with("p_");
    let by_index = Selection { extent: at.tree.extent(Node::Expr(agent)), stem: "p", index: agent };
    (!is_settled).then(|| selection(draft, at, agent).unwrap_or(by_index))
}

/// The node once for each member that the selection may pick out, each with its condition.
fn cases(draft: &mut Draft, at: &At, Selection { extent, stem, index }: Selection) -> Vec<(String, String)> {
    let tree = at.tree;
    let at_member = |member: Value| format!("{stem}_{member}[{member}]");
    let ways = match &index.kind {
        ExprKind::Int(member) => {
            return vec![("true".to_owned(), tree.replacing(at.node, extent, &at_member(*member)))];
        }
        // The condition may hold a choice, so it is written only once.
        ExprKind::If(condition, a, b) => {
            [a, b].map(|way| (tree.operand(condition), format!("{stem}[{}]", tree.operand(way)))).to_vec()
        }
        _ => draft.members().map(|k| (format!("{} == {k}", tree.operand(index)), at_member(k))).collect(),
    };
    let copy = |(condition, picked): (String, String)| {
        (condition, draft.copy(&tree.replacing(at.node, extent.clone(), &picked), &[at.node], &[]))
    };
    ways.into_iter().map(copy).collect()
}

/// Joins cases from the last, whose condition is not needed.
fn chain(cases: Vec<(String, String)>, join: fn(&str, &str, &str) -> String) -> Option<String> {
    let mut from_last = cases.into_iter().rev();
    let (_, last) = from_last.next()?;
    Some(from_last.fold(last, |rest, (condition, case)| join(&condition, &case, &rest)))
}

fn statement<'a>(draft: &mut Draft, at: &At<'a>, stmt: &'a Stmt) -> Option<String> {
    let selection = match &stmt.kind {
        StmtKind::Assign(place, _) | StmtKind::Drop(place) => selection(draft, at, place)?,
        StmtKind::Send { inbox, .. } if is_sent_by_family(draft, &inbox.text) => {
            let own = format!("{}_{}", inbox.text, own_number(at)?);
            return Some(at.tree.replacing(at.node, inbox.span.start..inbox.span.end, &own));
        }
        StmtKind::Send { to: Recipients::Named(to), .. } if is_name(to, "p") => {
            return Some(at.tree.replacing(at.node, at.tree.extent(Node::Expr(to)), "all"));
        }
        StmtKind::Send { to: Recipients::Named(to), .. } => named_member(draft, at, to)?,
        _ => return None,
    };
    chain(cases(draft, at, selection), |condition, a, b| format!("if {condition} {{ {a} }} else {{ {b} }}"))
}

fn expression<'a>(draft: &mut Draft, at: &At<'a>, expr: &'a Expr) -> Option<String> {
    if let Some(knower) = knower(at.node) {
        // A test may ask only of its own agent, so no case for another may be written.
        if at.tree.text(Node::Expr(knower)) == "p[i]" {
            return Some(at.tree.replacing(at.node, at.tree.extent(Node::Expr(knower)), "i"));
        }
        let selection = named_member(draft, at, knower)?;
        let cases = cases(draft, at, selection);
        return Some(format!(
            "({})",
            cases.iter().map(|(is_it, knows)| format!("{is_it} and {knows}")).join(" or ")
        ));
    }
    match &expr.kind {
        ExprKind::Call(name, of) if name.text == "left" => {
            Some(format!("(({} + n - 2) % n + 1)", at.tree.operand(&of[0])))
        }
        ExprKind::Call(name, of) if name.text == "right" => {
            Some(format!("({} % n + 1)", at.tree.operand(&of[0])))
        }
        _ => {
            let selection = selection(draft, at, expr)?;
            chain(cases(draft, at, selection), |condition, a, b| {
                format!("(if {condition} then {a} else {b})")
            })
        }
    }
}

/// The one agent whose knowledge a formula is about.
fn knower<'a>(node: Node<'a>) -> Option<&'a Expr> {
    use Modality::*;
    let is_collective =
        |modality| matches!(modality, Everyone | EveryoneBelieves | Distributed | Common | CommonBelief);
    let first = *node.parts().first()?;
    match (kind(node)?, first) {
        (&ExprKind::Modal(modality, ..), _) if is_collective(modality) => None,
        (_, Node::Group(GroupPart::Whole(agent))) => Some(agent),
        _ => None,
    }
}

fn group<'a>(draft: &mut Draft, at: &At<'a>, part: &'a GroupPart) -> Option<String> {
    let (name, condition) = match part {
        GroupPart::Whole(whole) if is_name(whole, "p") => (draft.make_up("each"), "true".to_owned()),
        GroupPart::Whole(one) => {
            let index = at.tree.operand(named_member(draft, at, one)?.index);
            let name = draft.make_up("each");
            (name.clone(), format!("{name} == {index}"))
        }
        // Only the lone agent is written so.
        GroupPart::Where(..) => return None,
        GroupPart::Some(binder) => match &binder.range {
            BinderRange::In(domain) if !is_family(domain) => return None,
            _ => (binder.name.text.clone(), at.tree.condition(binder)),
        },
    };
    Some(draft.members().map(|member| format!("{name} in p_{member} where {condition}")).join(", "))
}
