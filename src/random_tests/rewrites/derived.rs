//! Replaces derived operators and statements by their definitions.

use itertools::Itertools;

use super::draft::{At, Draft};
use super::routines;
use super::tree::{Tree, contains, is_name, kind};
use crate::language::syntax::ast::{
    Alternatives, Arith, Binder, BinderRange, Comparison, Decl, Expr, ExprKind, GroupPart, Modality,
    Quantifier, Recipients, Stmt, StmtKind,
};
use crate::language::syntax::walk::Node;

/// Replaces about half of the outermost ones, three times over, so that inner ones have their turn.
pub fn replace(draft: &mut Draft) {
    routines::write_out(draft);
    for _ in 0..3 {
        draft.edit(|draft, at| match at.node {
            _ if draft.random.bool() => None,
            Node::Expr(expr) => definition(draft, at, expr).map(|text| format!("({text})")),
            Node::Stmt(stmt) => statement(draft, at, stmt),
            _ => None,
        });
    }
}

/// Whether a node may be written twice, or its parts in another order: it has no test and no choice.
fn is_pure(node: Node) -> bool {
    !contains(node, |part| matches!(kind(part), Some(ExprKind::Test(..) | ExprKind::Any(_))))
}

/// Whether a node stands in a specification, where a `count` or a `where` could bury the future.
fn is_in_spec(at: &At) -> bool {
    matches!(at.around.first(), Some(Node::Decl(Decl::Spec(..) | Decl::Fair(_))))
}

fn definition(draft: &mut Draft, at: &At, expr: &Expr) -> Option<String> {
    let of = |operand: &Expr| at.tree.operand(operand);
    let is_pure = is_pure(at.node);
    Some(match &expr.kind {
        ExprKind::Implies(a, b) => format!("not {} or {}", of(a), of(b)),
        ExprKind::Or(parts) => {
            format!("not ({})", parts.iter().map(|part| format!("not {}", of(part))).join(" and "))
        }
        ExprKind::Xor(a, b) => format!("not ({} <=> {})", of(a), of(b)),
        ExprKind::Iff(a, b) if is_pure => format!("({0} => {1}) and ({1} => {0})", of(a), of(b)),
        ExprKind::Compare(Comparison::Eq, a, b) if is_pure => same_fields(at.tree, a, b)?,
        ExprKind::Compare(Comparison::Ne, a, b) => format!("not {} == {}", of(a), of(b)),
        ExprKind::Compare(Comparison::Ge, a, b) => format!("not {} < {}", of(a), of(b)),
        ExprKind::Compare(Comparison::Gt, a, b) => format!("{} < {}", of(b), of(a)),
        ExprKind::Compare(Comparison::Le, a, b) if is_pure => {
            format!("{0} < {1} or {0} == {1}", of(a), of(b))
        }
        ExprKind::Within(a, lo, hi) if is_pure => format!("{} <= {1} and {1} <= {2}", of(lo), of(a), of(hi)),
        ExprKind::Negate(a) => format!("0 - {}", of(a)),
        ExprKind::Arith(Arith::Sub, a, b) => format!("{} + -{}", of(a), of(b)),
        ExprKind::Any(Alternatives::Range(lo, hi)) => {
            format!("any({})", (draft.constant(at.tree, lo)?..=draft.constant(at.tree, hi)?).join(", "))
        }
        ExprKind::Next(steps, a) => {
            (0..draft.constant(at.tree, steps)?).fold(of(a), |text, _| format!("X({text})"))
        }
        ExprKind::Ago(steps, a) => {
            (0..draft.constant(at.tree, steps)?).fold(of(a), |text, _| format!("prev({text})"))
        }
        ExprKind::Since(a, b) => format!("{1} or ({0} and prev({0} since {1}))", of(a), of(b)),
        ExprKind::Until(a, b) => format!("({0} and not {1}) until {1}", of(a), of(b)),
        ExprKind::Last(value, when, otherwise) => last(&of(value), &of(when), &of(otherwise), value)?,
        ExprKind::In(a, set) if is_pure => is_element(at.tree, &of(a), set)?,
        ExprKind::Size(set) => {
            let ExprKind::SetWhere(binder, condition) = &set.kind else { return None };
            format!("count({}: {})", at.tree.text(Node::Binder(binder)), of(condition))
        }
        ExprKind::Let(name, value, body) => fixed(draft, at, &name.text, value, body)?,
        ExprKind::Fold(Arith::Add, binder, a) if is_pure => {
            let binder = at.tree.text(Node::Binder(binder));
            format!("count({binder}: {0} >= 1) + count({binder}: {0} == 2)", of(a))
        }
        ExprKind::KnowsValues(who, values) => {
            let agent = at.tree.text(Node::Group(&who[0]));
            values.iter().map(|value| format!("Kw[{agent}]({})", of(value))).join(" and ")
        }
        ExprKind::Call(name, arguments) if name.text == "once" && arguments.len() == 2 => {
            let ages = 0..draft.constant(at.tree, &arguments[1])?;
            ages.map(|age| format!("prev^{age}{}", of(&arguments[0])))
                .chain(["false".to_owned()])
                .join(" or ")
        }
        ExprKind::Call(name, arguments) if name.text == "times" => {
            // It is only asked whether this is 0, 1 or more.
            let formula = of(&arguments[0]);
            format!("if once({formula} and prev(once{formula})) then 2 else if once{formula} then 1 else 0")
        }
        ExprKind::Call(name, arguments) if name.text == "abs" && is_pure => {
            // The 0 lets the checker see that the value is not negative.
            format!("max(0, max({0}, -{0}))", of(&arguments[0]))
        }
        ExprKind::Call(name, arguments) if name.text == "F" && draft.random.bool() => {
            format!("true until {}", of(&arguments[0]))
        }
        ExprKind::Call(name, arguments) => function(&name.text, &arguments.iter().map(of).collect_vec())?,
        ExprKind::Over(quantifier, binder, body) => quantified(at, *quantifier, binder, &of(body))?,
        ExprKind::Modal(modality, who, fact) => knowledge(draft, at, *modality, who, fact)?,
        _ => return None,
    })
}

/// That a value is in a set.
fn is_element(tree: &Tree, value: &str, set: &Expr) -> Option<String> {
    Some(match &set.kind {
        ExprKind::Set(listed) => {
            listed.iter().map(|one| format!("{value} == {}", tree.operand(one))).join(" or ")
        }
        ExprKind::Union(binder, each) => {
            format!("exists({}: {})", tree.text(Node::Binder(binder)), is_element(tree, value, each)?)
        }
        _ => return None,
    })
}

/// That two records are equal, field by field.
fn same_fields(tree: &Tree, a: &Expr, b: &Expr) -> Option<String> {
    let (ExprKind::Record(first), ExprKind::Record(second)) = (&a.kind, &b.kind) else { return None };
    let pairs = first.iter().zip(second);
    Some(pairs.map(|((_, a), (_, b))| format!("{} == {}", tree.operand(a), tree.operand(b))).join(" and "))
}

/// `last` of a formula.
fn last(formula: &str, when: &str, otherwise: &str, value: &Expr) -> Option<String> {
    is_formula(value)
        .then(|| format!("if once{when} then not {when} since ({when} and {formula}) else {otherwise}"))
}

/// `let` of a formula, by cases.
fn fixed(draft: &mut Draft, at: &At, name: &str, value: &Expr, body: &Expr) -> Option<String> {
    let case = |truth: bool| [(name.to_owned(), truth.to_string())];
    let [yes, no] =
        [true, false].map(|truth| draft.copy(&at.tree.operand(body), &[Node::Expr(body)], &case(truth)));
    let has_future = contains(at.node, |part| {
        matches!(kind(part), Some(ExprKind::Next(..) | ExprKind::Until(..) | ExprKind::Call(..)))
    });
    let is_plain = is_formula(value) && !(has_future && is_in_spec(at)) && is_pure(Node::Expr(body));
    is_plain.then(|| format!("if {} then {yes} else {no}", at.tree.operand(value)))
}

/// Whether an expression is a formula by its form alone.
fn is_formula(expr: &Expr) -> bool {
    use ExprKind::*;
    matches!(expr.kind, Compare(..) | Not(_) | And(_) | Or(_) | Modal(..) | Bool(_))
}

fn function(name: &str, arguments: &[String]) -> Option<String> {
    Some(match (name, arguments) {
        ("max", [a, b]) => format!("-min(-{a}, -{b})"),
        ("min", [a, b]) => format!("-max(-{a}, -{b})"),
        ("F", [a]) => format!("not G(not {a})"),
        ("G", [a]) => format!("not F(not {a})"),
        ("once", [a]) => format!("{a} or prev(once({a}))"),
        _ => return None,
    })
}

fn quantified(at: &At, quantifier: Quantifier, binder: &Binder, body: &str) -> Option<String> {
    let whole = at.tree.text(Node::Binder(binder));
    let name = &binder.name.text;
    let unfiltered = match &binder.range {
        BinderRange::In(domain) => format!("{name} in {}", at.tree.text(Node::Domain(domain))),
        BinderRange::Except(_) => format!("{name} in p"),
    };
    Some(match quantifier {
        Quantifier::Forall => format!("not exists({whole}: not {body})"),
        Quantifier::Odd => format!("count({whole}: {body}) % 2 == 1"),
        Quantifier::Exists if whole == unfiltered && !is_in_spec(at) => format!("count({whole}: {body}) > 0"),
        _ if whole == unfiltered => return None,
        _ => format!("{}({unfiltered}: {} and {body})", quantifier.word(), at.tree.condition(binder)),
    })
}

fn knowledge(
    draft: &mut Draft,
    at: &At,
    modality: Modality,
    who: &[GroupPart],
    fact: &Expr,
) -> Option<String> {
    let tree = at.tree;
    let group = who.iter().map(|part| tree.text(Node::Group(part))).join(", ");
    let again = draft.copy(&group, &[at.node], &[]);
    let text = tree.operand(fact);
    Some(match (modality, who) {
        (Modality::Possible, _) => format!("not K[{group}](not {text})"),
        (Modality::KnowsWhether, _) => match fact.kind {
            ExprKind::Arith(..) => (0..=2).map(|value| format!("K[{group}]({text} == {value})")).join(" or "),
            _ if is_formula(fact) => {
                format!("not K[{group}]{text} => K[{group}](not {text})")
            }
            _ => return None,
        },
        (Modality::Believes, [GroupPart::Whole(agent), group @ ..]) => {
            let is_in = group.iter().map(|part| membership(tree, agent, part)).join(" or ");
            format!("K[{}]({is_in} => {text})", tree.operand(agent))
        }
        (Modality::Everyone, _) => everyone(draft, tree, who, |agent| format!("K[{agent}]{text}")),
        (Modality::EveryoneBelieves, _) => {
            everyone(draft, tree, who, |agent| format!("B[{agent}, {again}]{text}"))
        }
        (Modality::Common, _) => format!("E[{group}]({text} and C[{again}]{text})"),
        (Modality::CommonBelief, _) => format!("EB[{group}]({text} and CB[{again}]{text})"),
        (Modality::Distributed, [GroupPart::Whole(one)]) if !is_name(one, "p") => format!("K[{group}]{text}"),
        _ => return None,
    })
}

/// The index of an agent that is a member of the family.
fn index_of(tree: &Tree, agent: &Expr) -> Option<String> {
    match &agent.kind {
        ExprKind::Index(_, index) => Some(tree.operand(index)),
        _ => (!is_name(agent, "c")).then(|| tree.operand(agent)),
    }
}

/// The condition that an agent is in one part of a group.
fn membership(tree: &Tree, agent: &Expr, part: &GroupPart) -> String {
    match (index_of(tree, agent), part) {
        (_, GroupPart::Where(one, condition)) => {
            format!(
                "{} and {}",
                tree.operand(condition),
                membership(tree, agent, &GroupPart::Whole(one.clone()))
            )
        }
        (index, GroupPart::Whole(whole)) if is_name(whole, "p") => index.is_some().to_string(),
        (index, GroupPart::Whole(one)) => match (index, index_of(tree, one)) {
            (Some(a), Some(b)) => format!("{a} == {b}"),
            (a, b) => (a == b).to_string(),
        },
        (Some(index), GroupPart::Some(binder)) => {
            format!("exists({}: {} == {index})", tree.text(Node::Binder(binder)), binder.name.text)
        }
        (None, _) => "false".to_owned(),
    }
}

/// That `formula` holds of each agent in a group.
fn everyone(draft: &mut Draft, tree: &Tree, group: &[GroupPart], formula: impl Fn(&str) -> String) -> String {
    let mut parts = group.iter().map(|part| match part {
        GroupPart::Whole(whole) if is_name(whole, "p") => {
            let each = draft.make_up("each");
            format!("forall({each} in p: {})", formula(&each))
        }
        GroupPart::Whole(one) => formula(&tree.operand(one)),
        GroupPart::Where(one, condition) => {
            format!("({} => {})", tree.operand(condition), formula(&tree.operand(one)))
        }
        GroupPart::Some(binder) => {
            format!("forall({}: {})", tree.text(Node::Binder(binder)), formula(&binder.name.text))
        }
    });
    parts.join(" and ")
}

fn statement(draft: &mut Draft, at: &At, stmt: &Stmt) -> Option<String> {
    let tree = at.tree;
    Some(match &stmt.kind {
        StmtKind::Choose(ways) if ways.len() == 2 => {
            format!("if any {{\n{}}} else {{\n{}}}", tree.block(&ways[0]), tree.block(&ways[1]))
        }
        StmtKind::Wait(Some(ticks)) => "wait; ".repeat(draft.constant(tree, ticks)? as usize),
        StmtKind::Send { to: Recipients::Others, .. } if is_pure(at.node) => {
            let each = draft.make_up("each");
            let range = if at.agent()?.index.is_some() { "!= i" } else { "in p" };
            format!("for {each} {range} {{ {} {each}; }}", tree.text(at.node).strip_suffix("others;")?)
        }
        _ => return None,
    })
}
