//! Makes in a variable each choice that a predicate recalls, since a program cannot read `choiceN`.
//!
//! The choice moves to just before its statement, under the conditions on which that would have made
//! it. So it is made on the same runs, and keeps its number.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::rewrite::{Rewriter, Scope};
use super::routines::{contents, parts};
use super::{encloses, is_at, verbatim};
use crate::base::error::{Error, Result, Source, Span};
use crate::language::checker::Checked;
use crate::language::model::{self, AgentId, ChoiceId, Model, Transfer, Type, Value};
use crate::language::syntax::ast::{Alternatives, Expr, ExprKind, Stmt, StmtKind};

/// The two variables that stand for a choice.
pub struct Recalled {
    pub choice: ChoiceId,
    pub span: Span,
    /// What is chosen in this tick.
    pub current: String,
    /// What was chosen in the last.
    pub last: String,
}

impl Recalled {
    pub fn refusal(span: &Span) -> Error {
        span.error("a predicate recalls this choice, and no variable can be added to hold it")
            .help("make it once, in a statement of its own such as `x := any(0, 1);`")
    }

    fn element(&self, scope: &Scope) -> String {
        format!("{}{}", self.current, scope.indices.iter().map(|index| format!("[{index}]")).format(""))
    }
}

/// The choices made in one statement with `choice`, itself included. They have to move together.
pub fn companions(model: &Model, agent: AgentId, choice: ChoiceId) -> BTreeSet<ChoiceId> {
    fn gather(expr: &model::Expr, found: &mut BTreeSet<ChoiceId>) {
        if let model::Expr::Choice(id) = expr {
            found.insert(*id);
        }
        expr.parts().into_iter().for_each(|part| gather(part, found));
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
        node.body.iter().for_each(|stmt| stmt.walk(&mut |inner| visit(inner.exprs())));
        if let Transfer::Branch(condition, ..) = &node.transfer {
            visit(vec![condition]);
        }
    }
    together
}

/// Whether a choice among `listed` is of the values themselves, rather than of their positions.
fn is_among_values(checked: &Checked, choice: ChoiceId, listed: &[Expr]) -> bool {
    let model::Choice { ty, options, .. } = &checked.model[choice];
    let values = listed.iter().map(|one| checked.constant(&Source::new("", verbatim(&one.span)), *ty));
    values.collect::<Result<Vec<Value>>>().is_ok_and(|values| values.iter().unique().eq(options))
}

impl<'a> Rewriter<'a> {
    fn recalled(&self, span: &Span) -> Option<&'a Recalled> {
        self.predicates.recalled.iter().find(|recalled| is_at(&recalled.span, span))
    }

    /// The statement that makes a choice.
    fn choosing(&mut self, recalled: &Recalled, scope: &Scope) -> String {
        let (model, choice) = (&self.checked.model, &self.checked.model[recalled.choice]);
        self.moved.insert(recalled.choice);
        let listed = choice.options.iter().map(|&option| model.value_name(choice.ty, option)).join(", ");
        let is_whole = model.values(choice.ty).eq(choice.options.iter().copied());
        format!(
            "{} := any{};",
            recalled.element(scope),
            if is_whole { String::new() } else { format!("({listed})") }
        )
    }

    /// What stands for an `any` that has moved.
    pub fn chosen(
        &mut self,
        expr: &Expr,
        alternatives: &Alternatives,
        scope: &Scope,
    ) -> Result<Option<String>> {
        let Some(recalled) = self.recalled(&expr.span) else { return Ok(None) };
        let element = recalled.element(scope);
        match alternatives {
            Alternatives::Listed(listed) if !is_among_values(self.checked, recalled.choice, listed) => {
                let mut text = String::new();
                for (one, number) in listed.iter().zip(1..) {
                    let value = self.operand(one, scope)?;
                    text += &if number < listed.len() {
                        format!("if {element} == {number} then {value} else ")
                    } else {
                        value
                    };
                }
                Ok(Some(format!("({text})")))
            }
            _ => Ok(Some(element)),
        }
    }

    /// The statements to put before `stmt`, for the choices in its expressions.
    pub fn moves(&mut self, stmt: &Stmt, scope: &Scope) -> Result<String> {
        let mut moves = Vec::new();
        if !matches!(stmt.kind, StmtKind::While(..) | StmtKind::For(..)) {
            for expr in contents(stmt).0 {
                self.move_out(expr, &[], scope, &mut moves)?;
            }
        }
        Ok(moves.into_iter().sorted().map(|(_, text)| text + " ").collect())
    }

    /// `guards` are the conditions, each with its value, under which `expr` is evaluated.
    fn move_out<'e>(
        &mut self,
        expr: &'e Expr,
        guards: &[(&'e Expr, bool)],
        scope: &Scope,
        moves: &mut Vec<(ChoiceId, String)>,
    ) -> Result<()> {
        if !self.predicates.recalled.iter().any(|recalled| encloses(&expr.span, &recalled.span)) {
            return Ok(());
        }
        let under = |part: &'e Expr, more: &[(&'e Expr, bool)]| (part, [guards, more].concat());
        let inner = match &expr.kind {
            ExprKind::Any(_) => {
                let Some(recalled) = self.recalled(&expr.span) else { return Ok(()) };
                let mut text = self.choosing(recalled, scope);
                for &(guard, value) in guards.iter().rev() {
                    text = format!(
                        "if {}{} {{ {text} }}",
                        if value { "" } else { "not " },
                        self.operand(guard, scope)?
                    );
                }
                moves.push((recalled.choice, text));
                return Ok(());
            }
            ExprKind::And(all) | ExprKind::Or(all) => {
                let passed =
                    all.iter().map(|part| (part, matches!(expr.kind, ExprKind::And(_)))).collect_vec();
                all.iter().enumerate().map(|(at, part)| under(part, &passed[..at])).collect()
            }
            ExprKind::Implies(a, b) => vec![under(a, &[]), under(b, &[(a, true)])],
            ExprKind::If(test, a, b) => {
                vec![under(test, &[]), under(a, &[(test, true)]), under(b, &[(test, false)])]
            }
            ExprKind::Within(value, lo, _) => vec![under(value, &[]), under(lo, &[])],
            ExprKind::Over(..) => Vec::new(),
            ExprKind::Call(name, _) if name.text == "old" => Vec::new(),
            _ => parts(expr).into_iter().map(|part| under(part, &[])).collect(),
        };
        inner.into_iter().try_for_each(|(part, guards)| self.move_out(part, &guards, scope, moves))
    }

    /// A `maybe` or `choose` as a choice and then branches, if it is recalled.
    pub fn branching(&mut self, stmt: &Stmt, scope: &Scope) -> Result<Option<String>> {
        let (StmtKind::Choose(branches), Some(recalled)) = (&stmt.kind, self.recalled(&stmt.span)) else {
            return Ok(None);
        };
        let (mut text, element) = (self.choosing(recalled, scope), recalled.element(scope));
        let is_maybe = self.checked.model[recalled.choice].ty == Type::Bool;
        for (branch, number) in branches.iter().zip(1..).skip(usize::from(is_maybe)) {
            let head = match number {
                _ if is_maybe => format!("if {element}"),
                1 => format!("if {element} == 1"),
                _ if number == branches.len() => "else".to_owned(),
                _ => format!("else if {element} == {number}"),
            };
            text += &format!(" {head} {{ {} }}", self.statements(branch, scope)?);
        }
        Ok(Some(text))
    }
}
