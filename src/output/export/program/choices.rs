//! Makes in a variable each choice that a predicate recalls, since a program cannot read `choiceN`.
//!
//! The choice moves to just before its statement, under the conditions on which that would have made
//! it. So it is made on the same runs, and keeps its number.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::routines::{contents, parts};
use super::source::{encloses, is_at, verbatim};
use crate::base::error::{Error, Result, Source, Span};
use crate::language::checker::Checked;
use crate::language::model::{self, AgentId, ChoiceId, Model, Transfer, Type, Value};
use crate::language::syntax::ast::{Expr, ExprKind, Stmt, StmtKind};

/// The two variables that stand for a choice.
pub struct Recalled {
    /// The choice in the checked model.
    pub choice: ChoiceId,
    /// Where it is written.
    pub span: Span,
    /// What is chosen in this tick.
    pub current: String,
    /// What was chosen in the last.
    pub last: String,
}

impl Recalled {
    /// Whether its options are all the values of its type.
    pub fn takes_any_value(&self, model: &Model) -> bool {
        let choice = &model[self.choice];
        model.values(choice.ty).eq(choice.options.iter().copied())
    }

    /// The error for a recalled choice that cannot be moved.
    pub fn refusal(span: &Span) -> Error {
        span.error("a predicate recalls this choice, and no variable can be added to hold it")
            .help("make it once, in a statement of its own such as `x := any(0, 1);`")
    }

    /// The one among `all` that is written at `span`.
    pub fn at<'a>(all: &'a [Recalled], span: &Span) -> Option<&'a Recalled> {
        all.iter().find(|recalled| is_at(&recalled.span, span))
    }

    /// The element that holds this tick's choice, inside loops with these `indices`.
    pub fn element(&self, indices: &[String]) -> String {
        let subscripts = indices.iter().map(|index| format!("[{index}]"));
        format!("{}{}", self.current, subscripts.format(""))
    }

    /// The statement that makes the choice.
    pub fn choosing(&self, model: &Model, indices: &[String]) -> String {
        let model::Choice { ty, options, .. } = &model[self.choice];
        let element = self.element(indices);
        if model.values(*ty).eq(options.iter().copied()) {
            return format!("{element} := any;");
        }
        let listed = options.iter().map(|&option| model.value_name(*ty, option));
        format!("{element} := any({});", listed.format(", "))
    }

    /// Whether a choice among `listed` is of the values themselves, rather than of their positions.
    pub fn is_among_values(&self, checked: &Checked, listed: &[Expr]) -> bool {
        let model::Choice { ty, options, .. } = &checked.model[self.choice];
        let constant = |one: &Expr| checked.constant(&Source::new("", verbatim(&one.span)), *ty);
        let values: Result<Vec<Value>> = listed.iter().map(constant).collect();
        values.is_ok_and(|values| values.iter().unique().eq(options))
    }

    /// The expression that is the one of `values` whose position was chosen.
    pub fn selecting(&self, indices: &[String], values: &[String]) -> String {
        let element = self.element(indices);
        let cases = values
            .iter()
            .zip(1..)
            .map(|(value, number)| match number < values.len() {
                true => format!("if {element} == {number} then {value} else "),
                false => value.clone(),
            });
        format!("({})", cases.format(""))
    }

    /// A `maybe` or a `choose` with these `branches`, as the choice followed by an `if`.
    pub fn branching(&self, model: &Model, indices: &[String], branches: &[String]) -> String {
        let element = self.element(indices);
        // The first branch of a `maybe` is the one that does nothing.
        let is_maybe = model[self.choice].ty == Type::Bool;
        let mut text = self.choosing(model, indices);
        for (branch, number) in branches.iter().zip(1..).skip(usize::from(is_maybe)) {
            let head = match number {
                _ if is_maybe => format!("if {element}"),
                1 => format!("if {element} == 1"),
                _ if number == branches.len() => "else".to_owned(),
                _ => format!("else if {element} == {number}"),
            };
            text += &format!(" {head} {{ {branch} }}");
        }
        text
    }
}

/// The choices made in one statement with `choice`, itself included. They have to move together.
pub fn companions(model: &Model, agent: AgentId, choice: ChoiceId) -> BTreeSet<ChoiceId> {
    fn gather(expr: &model::Expr, found: &mut BTreeSet<ChoiceId>) {
        if let model::Expr::Choice(id) = expr {
            found.insert(*id);
        }
        expr.parts()
            .into_iter()
            .for_each(|part| gather(part, found));
    }
    let mut together = BTreeSet::from([choice]);
    let mut visit = |exprs: Vec<&model::Expr>| {
        let mut found = BTreeSet::new();
        exprs.into_iter().for_each(|expr| gather(expr, &mut found));
        if found.contains(&choice) {
            together.extend(found);
        }
    };
    for node in &model[agent].flow.nodes {
        node.body
            .iter()
            .for_each(|stmt| stmt.walk(&mut |inner| visit(inner.exprs())));
        if let Transfer::Branch(condition, ..) = &node.transfer {
            visit(vec![condition]);
        }
    }
    together
}

/// A condition, and the value that it must have for some expression to be evaluated.
pub type PathCondition<'a> = (&'a Expr, bool);

/// A choice that is to be made just before its statement.
pub struct HoistedChoice<'a> {
    /// The choice.
    pub recalled: &'a Recalled,
    /// The conditions under which the statement would have made it, outermost first.
    pub guards: Vec<PathCondition<'a>>,
}

/// The recalled choices in a statement's own expressions that can be made before it.
pub fn moves<'a>(stmt: &'a Stmt, recalled: &'a [Recalled]) -> Vec<HoistedChoice<'a>> {
    let mut moves = Vec::new();
    // The head of a loop is evaluated more than once.
    if !matches!(stmt.kind, StmtKind::While(..) | StmtKind::For(..)) {
        for expr in contents(stmt).exprs {
            find_moves(expr, &[], recalled, &mut moves);
        }
    }
    moves
}

fn find_moves<'a>(
    expr: &'a Expr,
    guards: &[PathCondition<'a>],
    all: &'a [Recalled],
    moves: &mut Vec<HoistedChoice<'a>>,
) {
    if !all
        .iter()
        .any(|recalled| encloses(&expr.span, &recalled.span))
    {
        return;
    }
    if let ExprKind::Any(_) = expr.kind {
        let recalled = Recalled::at(all, &expr.span);
        moves.extend(recalled.map(|recalled| HoistedChoice {
            recalled,
            guards: guards.to_vec(),
        }));
        return;
    }
    let mut enter =
        |part, more: &[PathCondition<'a>]| find_moves(part, &[guards, more].concat(), all, moves);
    match &expr.kind {
        ExprKind::And(operands) | ExprKind::Or(operands) => {
            let goes_on_if = matches!(expr.kind, ExprKind::And(_));
            let mut passed = Vec::new();
            for operand in operands {
                enter(operand, &passed);
                passed.push((operand, goes_on_if));
            }
        }
        ExprKind::Implies(premise, conclusion) => {
            enter(premise, &[]);
            enter(conclusion, &[(premise, true)]);
        }
        ExprKind::If(condition, then, otherwise) => {
            enter(condition, &[]);
            enter(then, &[(condition, true)]);
            enter(otherwise, &[(condition, false)]);
        }
        ExprKind::Within(value, lowest, _) => {
            enter(value, &[]);
            enter(lowest, &[]);
        }
        // A choice in one of these stays where it is, and the export is then refused.
        ExprKind::Over(..) | ExprKind::Fold(..) | ExprKind::Let(..) => {}
        ExprKind::Call(name, _) if name.text == "old" => {}
        _ => parts(expr).into_iter().for_each(|part| enter(part, &[])),
    }
}
