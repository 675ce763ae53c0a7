//! The positions in which a construct can stand, each with probes that ask the checker what it allows.
//!
//! A node is in a position if it stands anywhere below it: a test inside an `if` inside the end of a
//! range is in the end of a range.

use super::constructs::STATEMENTS;
use crate::language::syntax::ast::{Decl, Domain, ExprKind, Item, Name, StmtKind};
use crate::language::syntax::walk::Node;

/// A probe is this file with one of its slots filled, and the others emptied.
pub const FILE: &str = "
    agents n = 2;
    param flag = true;
    var row[0..2]: bool = any;
    var g: bool = any;
    def same(b in bool) = b;
    agent p[i in 1..n] { var x: bool = any; receives go from c; }
    agent c {
        var y: bool = any;
        receives m[p];
        receives w[p]: bool;
        observes row, g, p[*].x;
        proc idle { }
        <item>
        program { <program> }
    }
    environment { <environment> }
    <file>
";

/// A place in the grammar.
pub struct Position {
    pub name: &'static str,
    /// Whether `part`, which is directly below `whole`, is in this position.
    pub is_between: fn(whole: Node, part: Node) -> bool,
    pub probe: Probe,
}

/// How to put a sample in a position. `$` stands for the sample.
pub enum Probe {
    /// A formula, which is tried in a program, in a test, in the environment and in a specification.
    InFormula(&'static str),
    /// A statement round a formula, which is tried in a program and in the environment.
    InStatement(&'static str),
    /// A declaration round a formula.
    InFile(&'static str),
    /// An item of an agent round a formula.
    InItem(&'static str),
    /// A statement round a statement, which is tried in a program and in the environment.
    AsStatement(&'static str),
    /// A slot of [`FILE`] and its text, round a statement.
    AsStatementIn(&'static str, &'static str),
}

/// A position by the patterns that the whole and the part must match.
macro_rules! position {
    ($name:literal, $whole:pat $(if $guard:expr)?, $part:pat, $probe:expr) => {
        Position {
            name: $name,
            is_between: |whole, part| matches!(shape(whole), $whole $(if $guard)?) && matches!(shape(part), $part),
            probe: $probe,
        }
    };
}

/// A node, opened as far as patterns need.
enum Shape<'a> {
    Expr(&'a ExprKind),
    Stmt(&'a StmtKind),
    Decl(&'a Decl),
    Item(&'a Item),
    Range,
    Binder,
    Group,
    Other,
}

fn shape(node: Node) -> Shape {
    match node {
        Node::Expr(expr) => Shape::Expr(&expr.kind),
        Node::Stmt(stmt) => Shape::Stmt(&stmt.kind),
        Node::Decl(decl) => Shape::Decl(decl),
        Node::Item(item) => Shape::Item(item),
        Node::Domain(Domain::Range(..)) => Shape::Range,
        Node::Domain(_) => Shape::Other,
        Node::Binder(_) => Shape::Binder,
        Node::Group(_) => Shape::Group,
    }
}

fn is_among(function: &Name, names: &[&str]) -> bool {
    names.contains(&function.text.as_str())
}

use Probe::*;
use Shape as S;

/// Every position.
#[rustfmt::skip]
pub const POSITIONS: &[Position] = &[
    position!("an initial value", S::Decl(Decl::Var(_)) | S::Item(Item::Var(_)), S::Expr(_), InFile("var v: bool = $;")),
    position!("`initially`", S::Decl(Decl::Initially(_)), _, InFile("initially $;")),
    position!("a specification", S::Decl(Decl::Spec(..)), _, InFile("spec s: $;")),
    position!("`fair`", S::Decl(Decl::Fair(_)), _, InFile("fair $;")),
    position!("a goal", S::Decl(Decl::Goal { .. }), _, InFile("goal s: $;")),
    position!("a named group", S::Decl(Decl::Group(..)), _, InFile("group all2 = j in p where $; spec s: E[all2](g);")),
    position!("a definition", S::Decl(Decl::Def(_)) | S::Item(Item::Def(_)), S::Expr(_), InFile("def f = $;")),
    position!("a constant", S::Stmt(StmtKind::Wait(_)) | S::Item(Item::Hides(..)), _, InStatement("wait (if $ then 1 else 2);")),

    position!("an observation", S::Item(Item::Observes(..)), S::Expr(_), InItem("observes g xor $;")),
    position!("an announcement", S::Stmt(StmtKind::Announce(_)), _, InStatement("announce $;")),
    position!("an assignment", S::Stmt(StmtKind::Assign(..)), _, InStatement("g := $;")),
    position!("a `send`", S::Stmt(StmtKind::Send { .. }), _, InStatement("send go to p[if $ then 1 else 2];")),
    position!("the condition of an `if`", S::Stmt(StmtKind::If(..)), S::Expr(_), InStatement("if $ { }")),
    position!("the condition of a `while`", S::Stmt(StmtKind::While(..)), S::Expr(_), InStatement("while $ { wait; }")),
    position!("the head of a `for`", S::Stmt(StmtKind::For(..)), S::Binder, InStatement("for k in 0..1 where $ { }")),

    position!("a test", S::Expr(ExprKind::Test(..)), _, InStatement("g := [t: K[c]($)];")),
    position!("a fact", S::Expr(ExprKind::Modal(..)), S::Expr(_), InFormula("K[c]($)")),
    position!("a group", S::Expr(ExprKind::Modal(..)), S::Group, InFormula("E[j in p where $](g)")),
    position!("the end of a range", S::Binder, S::Range, InFormula("exists(k in 0..(if $ then 1 else 2): g)")),
    position!("a `where`", S::Binder, S::Expr(_), InFormula("exists(k in p where $: g)")),
    position!("a quantifier", S::Expr(ExprKind::Over(..)), S::Expr(_), InFormula("exists(k in p: $)")),
    position!("an index", S::Expr(ExprKind::Index(..)), _, InFormula("row[if $ then 1 else 2]")),
    position!("an `if` expression", S::Expr(ExprKind::If(..)), _, InFormula("if $ then g else g")),
    position!("a comparison", S::Expr(ExprKind::Compare(..) | ExprKind::Within(..)), _, InFormula("$ == g")),
    position!("arithmetic", S::Expr(ExprKind::Arith(..)), _, InFormula("(if $ then 1 else 2) + 1 == 2")),
    position!("a negation", S::Expr(ExprKind::Not(_)), _, InFormula("not $")),
    position!("a junction", S::Expr(ExprKind::And(_) | ExprKind::Or(_) | ExprKind::Implies(..)), _, InFormula("g and $")),
    position!("an equivalence", S::Expr(ExprKind::Iff(..) | ExprKind::Xor(..)), _, InFormula("g <=> $")),
    position!("a `let`", S::Expr(ExprKind::Let(..)), _, InFormula("let v = $ in v")),
    position!("a sum or an extreme", S::Expr(ExprKind::Fold(..)), _, InFormula("sum(k in p: if $ then 1 else 2) == 2")),
    position!("`since` or `last`", S::Expr(ExprKind::Since(..) | ExprKind::Last(..)), _, InFormula("g since $")),
    position!("a `track`", S::Expr(ExprKind::Track(_)), _, InFormula("track(s in bool from false: $)")),
    position!("`until`", S::Expr(ExprKind::Until(..)), _, InFormula("g until $")),
    position!("a set or a record", S::Expr(ExprKind::SetWhere(..) | ExprKind::Union(..) | ExprKind::Record(_)), _, InFormula("|{k in p: $}| == 1")),
    position!("a choice", S::Expr(ExprKind::Any(_)), _, InFormula("any($, g)")),
    position!("`old`", S::Expr(ExprKind::Call(f, _)) if is_among(f, &["old"]), _, InFormula("old($)")),
    position!("the past", S::Expr(ExprKind::Call(f, _)) if is_among(f, &["once", "prev", "times"]), _, InFormula("once($)")),
    position!("the future", S::Expr(ExprKind::Call(f, _)) if is_among(f, &["X", "G", "F"]), _, InFormula("G($)")),
    position!("an argument", S::Expr(ExprKind::Call(f, _)) if f.text.starts_with('f'), _, InFormula("same($)")),

    position!("a program", S::Item(Item::Program(..)), _, AsStatementIn("<program>", "$")),
    position!("a procedure", S::Item(Item::Proc(_)), _, AsStatementIn("<item>", "proc unused { $ }")),
    position!("the environment", S::Decl(Decl::Environment(..)), _, AsStatementIn("<environment>", "$")),
    position!("a branch", S::Stmt(StmtKind::If(..)), S::Stmt(_), AsStatement("if g { $ }")),
    position!("the body of a `while`", S::Stmt(StmtKind::While(..)), S::Stmt(_), AsStatement("while g { $ wait; }")),
    position!("the body of a `for`", S::Stmt(StmtKind::For(..)), S::Stmt(_), AsStatement("for k in 0..1 { $ }")),
    position!("a `choose`", S::Stmt(StmtKind::Choose(_)), _, AsStatement("maybe { $ }")),
];

impl Probe {
    /// The files that put a sample in the position. The position allows it if the checker accepts one.
    pub fn files(&self, sample: &str) -> Vec<String> {
        let is_statement = STATEMENTS.contains(&sample);
        let anywhere = |text: &str| {
            vec![
                ("<program>", text.to_owned()),
                ("<environment>", text.to_owned()),
            ]
        };
        let fillings = match *self {
            AsStatement(text) => anywhere(text),
            AsStatementIn(slot, text) => vec![(slot, text.to_owned())],
            _ if is_statement => Vec::new(),
            InFile(text) => vec![("<file>", text.to_owned())],
            InItem(text) => vec![("<item>", text.to_owned())],
            InStatement(text) => anywhere(text),
            InFormula(text) => {
                let mut fillings = anywhere(&format!("g := {text};"));
                fillings.push(("<program>", format!("g := [t: K[c]({text})];")));
                fillings.push(("<file>", format!("spec s: {text};")));
                fillings
            }
        };
        let inserted = match self {
            _ if is_statement => sample.to_owned(),
            AsStatement(_) | AsStatementIn(..) => format!("g := {sample};"),
            _ => format!("({sample})"),
        };
        fillings
            .iter()
            .map(|(slot, text)| file_with(slot, &text.replace('$', &inserted)))
            .collect()
    }
}

fn file_with(slot: &str, text: &str) -> String {
    let slots = ["<item>", "<program>", "<environment>", "<file>"];
    slots.iter().fold(FILE.replace(slot, text), |file, unused| {
        file.replace(unused, "")
    })
}
