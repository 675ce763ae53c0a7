//! Finds definitions and procedures by name, and tells which of them lead to a test.

use std::collections::BTreeMap;

use super::source::encloses;
use crate::base::error::Span;
use crate::base::limits;
use crate::language::syntax::ast::{
    Alternatives, Binder, BinderRange, Decl, Def, Domain, Expr, ExprKind, Item, Proc, Recipients,
    Stmt, StmtKind,
};

/// Something that a program can use by name.
#[derive(Clone, Copy)]
pub enum Routine<'a> {
    /// A definition outside any agent.
    Global(&'a Def),
    /// One of the agent's own definitions.
    Own(&'a Def),
    /// One of its procedures.
    Proc(&'a Proc),
}

/// The routines that one agent can use.
pub struct Routines<'a> {
    by_name: BTreeMap<&'a str, Routine<'a>>,
    /// Choices that count as tests.
    recalled: Vec<Span>,
    /// Whether each routine seen so far leads to a test. One that is still being searched is `false`.
    tested: BTreeMap<String, bool>,
    /// How many routines are being searched.
    depth: usize,
}

impl<'a> Routines<'a> {
    /// Those of the file, and those among one agent's `items`.
    pub fn new(decls: &'a [Decl], items: &'a [Item], recalled: Vec<Span>) -> Routines<'a> {
        let global = decls.iter().filter_map(|decl| match decl {
            Decl::Def(def) => Some((def.name.text.as_str(), Routine::Global(def))),
            _ => None,
        });
        let own = items.iter().filter_map(|item| match item {
            Item::Def(def) => Some((def.name.text.as_str(), Routine::Own(def))),
            Item::Proc(proc) => Some((proc.name.text.as_str(), Routine::Proc(proc))),
            _ => None,
        });
        Routines {
            by_name: global.chain(own).collect(),
            recalled,
            tested: BTreeMap::new(),
            depth: 0,
        }
    }

    /// An agent's own names mean nothing in a definition outside it.
    pub fn find(&self, name: &str, in_agent: bool) -> Option<Routine<'a>> {
        self.by_name
            .get(name)
            .copied()
            .filter(|routine| in_agent || matches!(routine, Routine::Global(_)))
    }

    /// Whether the routine of this name holds a test, or uses one that does.
    pub fn has_test(&mut self, name: &str, in_agent: bool) -> bool {
        // A routine that nothing uses is never checked, so it may be circular, or of any depth.
        let Some(routine) = self
            .find(name, in_agent)
            .filter(|_| self.depth <= 2 * limits::NESTING)
        else {
            return false;
        };
        if let Some(&known) = self.tested.get(name) {
            return known;
        }
        self.tested.insert(name.to_owned(), false);
        self.depth += 1;
        let has_test = match routine {
            Routine::Global(def) => self.in_expr(&def.body, Some(def), false),
            Routine::Own(def) => self.in_expr(&def.body, Some(def), true),
            Routine::Proc(proc) => self.in_block(&proc.body),
        };
        self.depth -= 1;
        self.tested.insert(name.to_owned(), has_test);
        has_test
    }

    fn in_expr(&mut self, expr: &Expr, def: Option<&Def>, in_agent: bool) -> bool {
        let is_parameter = |name: &str| {
            def.iter()
                .flat_map(|def| &def.params)
                .any(|(p, _)| p.text == name)
        };
        let is_itself = match &expr.kind {
            ExprKind::Test(..) => true,
            ExprKind::Name(name) => !is_parameter(name) && self.has_test(name, in_agent),
            ExprKind::Call(name, _) => self.has_test(&name.text, in_agent),
            _ => false,
        };
        is_itself
            || parts(expr)
                .into_iter()
                .any(|part| self.in_expr(part, def, in_agent))
    }

    fn in_block(&mut self, block: &[Stmt]) -> bool {
        block.iter().any(|stmt| {
            let Contents { exprs, blocks } = contents(stmt);
            matches!(&stmt.kind, StmtKind::Call(name) if self.has_test(&name.text, true))
                || self
                    .recalled
                    .iter()
                    .any(|choice| encloses(&stmt.span, choice))
                || exprs.into_iter().any(|expr| self.in_expr(expr, None, true))
                || blocks.into_iter().any(|block| self.in_block(block))
        })
    }
}

/// The direct subexpressions that a program evaluates.
pub fn parts(expr: &Expr) -> Vec<&Expr> {
    use ExprKind::*;
    match &expr.kind {
        Field(a, _) | Not(a) | Negate(a) | Size(a) => vec![a],
        Record(fields) => fields.iter().map(|(_, value)| value).collect(),
        Index(a, b) | Implies(a, b) | Iff(a, b) | Xor(a, b) | Compare(_, a, b) | Arith(_, a, b) => {
            vec![a, b]
        }
        Any(Alternatives::Range(a, b)) | In(a, b) | Let(_, a, b) => vec![a, b],
        Any(Alternatives::Such(binder)) => {
            range(binder).into_iter().chain(&binder.filter).collect()
        }
        Within(a, b, c) | If(a, b, c) => vec![a, b, c],
        Call(_, all) | Set(all) | And(all) | Or(all) | Any(Alternatives::Listed(all)) => {
            all.iter().collect()
        }
        Over(_, binder, body)
        | Fold(_, binder, body)
        | SetWhere(binder, body)
        | Union(binder, body) => range(binder)
            .into_iter()
            .chain(&binder.filter)
            .chain([&**body])
            .collect(),
        _ => Vec::new(),
    }
}

/// The expressions of a binder that stand outside its own scope.
pub fn range(binder: &Binder) -> Vec<&Expr> {
    match &binder.range {
        BinderRange::Except(other) => vec![other],
        BinderRange::In(Domain::Range(lo, hi)) => vec![lo, hi],
        BinderRange::In(Domain::Elements(set)) => vec![set],
        BinderRange::In(_) => Vec::new(),
    }
}

/// What stands directly inside a statement.
#[derive(Default)]
pub struct Contents<'a> {
    /// Its own expressions.
    pub exprs: Vec<&'a Expr>,
    /// Its blocks.
    pub blocks: Vec<&'a [Stmt]>,
}

/// The parts of a statement that a program evaluates or runs.
pub fn contents(stmt: &Stmt) -> Contents<'_> {
    let flat = |exprs| Contents {
        exprs,
        blocks: Vec::new(),
    };
    match &stmt.kind {
        StmtKind::Assign(target, value) => flat(vec![target, value]),
        StmtKind::Send { content, to, .. } => {
            let recipient = if let Recipients::Named(one) = to {
                Some(one)
            } else {
                None
            };
            flat(recipient.into_iter().chain(content).collect())
        }
        StmtKind::If(condition, then, otherwise) => Contents {
            exprs: vec![condition],
            blocks: vec![then, otherwise],
        },
        StmtKind::While(condition, body) => Contents {
            exprs: vec![condition],
            blocks: vec![body],
        },
        StmtKind::For(binder, body) => {
            let exprs = range(binder).into_iter().chain(&binder.filter).collect();
            Contents {
                exprs,
                blocks: vec![body],
            }
        }
        StmtKind::Choose(branches) => {
            let blocks = branches.iter().map(Vec::as_slice).collect();
            Contents {
                exprs: Vec::new(),
                blocks,
            }
        }
        StmtKind::Drop(_)
        | StmtKind::Link { .. }
        | StmtKind::Halt(_)
        | StmtKind::Deliver(..)
        | StmtKind::Announce(_)
        | StmtKind::Wait(_)
        | StmtKind::Break
        | StmtKind::Call(_) => Contents::default(),
    }
}
