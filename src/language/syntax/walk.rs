//! Goes through a syntax tree without knowing what it means.
//!
//! Every match here is exhaustive, so a new construct does not compile until its parts are listed.

use super::ast::{
    Alternatives, Binder, BinderRange, Decl, Def, Domain, Ends, Expr, ExprKind, GroupPart, Item,
    Recipients, Stmt, StmtKind, VarDecl,
};

/// Any node of a syntax tree.
#[derive(Clone, Copy, Debug)]
pub enum Node<'a> {
    Decl(&'a Decl),
    Item(&'a Item),
    Stmt(&'a Stmt),
    Expr(&'a Expr),
    Binder(&'a Binder),
    Domain(&'a Domain),
    Group(&'a GroupPart),
}

impl<'a> Node<'a> {
    /// The nodes directly below this one, in the order of the text.
    pub fn parts(self) -> Vec<Node<'a>> {
        let mut parts = Parts(Vec::new());
        match self {
            Node::Decl(decl) => parts.of_decl(decl),
            Node::Item(item) => parts.of_item(item),
            Node::Stmt(stmt) => parts.of_stmt(stmt),
            Node::Expr(expr) => parts.of_expr(expr),
            Node::Binder(Binder {
                name: _,
                range,
                filter,
            }) => match range {
                BinderRange::In(domain) => parts.domains([domain]).exprs(filter),
                BinderRange::Except(other) => parts.exprs([other]).exprs(filter),
            },
            Node::Domain(Domain::Range(lo, hi)) => parts.boxed([lo, hi]),
            Node::Domain(Domain::Set(_, element)) => parts.domains([&**element]),
            Node::Domain(Domain::Record(_, fields)) => parts.domains(
                fields
                    .iter()
                    .flat_map(|field| field.dims.iter().chain([&field.domain])),
            ),
            Node::Domain(Domain::Elements(set)) => parts.boxed([set]),
            Node::Domain(Domain::Named(_) | Domain::Symbols(..)) => &mut parts,
            Node::Group(GroupPart::Whole(expr)) => parts.exprs([expr]),
            Node::Group(GroupPart::Where(expr, condition)) => parts.exprs([expr, condition]),
            Node::Group(GroupPart::Some(binder)) => parts.binders([binder]),
        };
        parts.0
    }

    /// Visits this node and all below it. Each comes with the nodes round it, outermost first.
    pub fn walk(self, visit: &mut impl FnMut(&[Node<'a>], Node<'a>)) {
        self.walk_within(&mut Vec::new(), visit);
    }

    fn walk_within(
        self,
        around: &mut Vec<Node<'a>>,
        visit: &mut impl FnMut(&[Node<'a>], Node<'a>),
    ) {
        visit(around, self);
        around.push(self);
        for part in self.parts() {
            part.walk_within(around, visit);
        }
        around.pop();
    }
}

/// The parts of one node, as they are gathered.
struct Parts<'a>(Vec<Node<'a>>);

impl<'a> Parts<'a> {
    fn of_decl(&mut self, decl: &'a Decl) -> &mut Self {
        match decl {
            Decl::Extends(_) | Decl::Semantics(_) => self,
            // The library's declarations are in another file.
            Decl::Use(usage) => self.exprs(&usage.arguments),
            Decl::Param {
                default, condition, ..
            } => self.exprs([default]).exprs(condition),
            Decl::Horizon(expr) | Decl::Initially(expr) | Decl::Spec(_, expr) => self.exprs([expr]),
            Decl::Type(_, domain) => self.domains([domain]),
            Decl::Var(var) | Decl::Const(var) => self.of_var(var),
            Decl::Def(def) => self.of_def(def),
            Decl::Group(_, group) => self.add(group, Node::Group),
            Decl::Agent(agent) => self
                .domains(agent.index.iter().map(|(_, domain)| domain))
                .add(&agent.items, Node::Item),
            Decl::Environment(_, block) => self.stmts(block),
            Decl::Goal {
                binder,
                from,
                formula,
                ..
            } => self.binders(binder.as_deref()).exprs(from).exprs([formula]),
            Decl::Fair(fair) => self
                .exprs([&fair.recurring])
                .binders(&fair.binders)
                .exprs(&fair.condition),
            Decl::Pause(agents, condition) => self.exprs([agents]).exprs(condition),
        }
    }

    fn of_item(&mut self, item: &'a Item) -> &mut Self {
        match item {
            Item::Var(var) => self.of_var(var),
            Item::Receives(inbox) => {
                let delay = inbox
                    .delay
                    .as_deref()
                    .into_iter()
                    .flat_map(|(least, most)| [least].into_iter().chain(most));
                self.domains(&inbox.dims)
                    .domains(&inbox.domain)
                    .exprs(&inbox.empty)
                    .exprs(delay)
            }
            Item::On(receipt) => self.stmts(&receipt.body),
            Item::Observes(patterns, binder, condition) => self
                .exprs(patterns)
                .binders(binder.as_deref())
                .exprs(condition),
            Item::Hides(_, condition) => self.exprs(condition),
            Item::Def(def) => self.of_def(def),
            Item::Proc(proc) => self.stmts(&proc.body),
            Item::Program(_, block) => self.stmts(block),
        }
    }

    fn of_var(&mut self, var: &'a VarDecl) -> &mut Self {
        self.domains(var.dims.iter().map(|(_, dim)| dim))
            .domains([&var.domain])
            .exprs([&var.initial])
    }

    fn of_def(&mut self, def: &'a Def) -> &mut Self {
        self.domains(def.params.iter().map(|(_, domain)| domain))
            .exprs([&def.body])
    }

    fn of_stmt(&mut self, stmt: &'a Stmt) -> &mut Self {
        match &stmt.kind {
            StmtKind::Assign(target, value) | StmtKind::Deliver(target, value) => {
                self.exprs([target, value])
            }
            StmtKind::Send { content, to, .. } => match to {
                Recipients::Named(recipient) => self.exprs(content).exprs([recipient]),
                Recipients::All | Recipients::Others => self.exprs(content),
            },
            StmtKind::Drop(expr) | StmtKind::Announce(expr) | StmtKind::Halt(expr) => {
                self.exprs([expr])
            }
            StmtKind::Link { from, to, .. } => {
                self.exprs([from, to].into_iter().filter_map(|ends| match ends {
                    Ends::Named(named) => Some(named),
                    Ends::All | Ends::Any => None,
                }))
            }
            StmtKind::If(condition, then, otherwise) => {
                self.exprs([condition]).stmts(then).stmts(otherwise)
            }
            StmtKind::While(condition, body) => self.exprs([condition]).stmts(body),
            StmtKind::For(binder, body) => self.binders([&**binder]).stmts(body),
            StmtKind::Choose(branches) => self.stmts(branches.iter().flatten()),
            StmtKind::Wait(ticks) => self.exprs(ticks),
            StmtKind::Break | StmtKind::Call(_) => self,
        }
    }

    fn of_expr(&mut self, expr: &'a Expr) -> &mut Self {
        use ExprKind::*;
        match &expr.kind {
            Bool(_) | Int(_) | Time | Name(_) | Every | Others | Any(Alternatives::OfType) => self,
            Field(a, _) | Not(a) | Negate(a) | Test(_, _, a) => self.boxed([a]),
            Index(a, b) | Next(a, b) | Implies(a, b) | Iff(a, b) | Xor(a, b) => self.boxed([a, b]),
            Compare(_, a, b) | Arith(_, a, b) | Any(Alternatives::Range(a, b)) => {
                self.boxed([a, b])
            }
            Ago(a, b) | Since(a, b) | Until(a, b) | In(a, b) | Let(_, a, b) => self.boxed([a, b]),
            Track(track) => {
                let moves = track
                    .moves
                    .iter()
                    .flat_map(|one| [&one.value].into_iter().chain(&one.condition));
                self.binders([&track.binder])
                    .exprs([&track.start])
                    .exprs(moves)
            }
            Size(set) => self.boxed([set]),
            Record(fields) => self.exprs(fields.iter().map(|(_, value)| value)),
            SetWhere(binder, body) | Union(binder, body) => self.binders([&**binder]).boxed([body]),
            Set(all) | List(all) => self.exprs(all),
            Any(Alternatives::Such(binder)) => self.binders([&**binder]),
            KnowsValues(group, values) => self.add(group, Node::Group).exprs(values),
            Within(a, b, c) | If(a, b, c) | Last(a, b, c) => self.boxed([a, b, c]),
            Call(_, all) | And(all) | Or(all) | Any(Alternatives::Listed(all)) => self.exprs(all),
            Over(_, binder, body) | Fold(_, binder, body) => {
                self.binders([&**binder]).boxed([body])
            }
            Modal(_, group, body) => self.add(group, Node::Group).boxed([body]),
        }
    }

    fn add<T>(
        &mut self,
        parts: impl IntoIterator<Item = &'a T>,
        node: fn(&'a T) -> Node<'a>,
    ) -> &mut Self {
        self.0.extend(parts.into_iter().map(node));
        self
    }

    fn exprs(&mut self, exprs: impl IntoIterator<Item = &'a Expr>) -> &mut Self {
        self.add(exprs, Node::Expr)
    }

    fn boxed(&mut self, exprs: impl IntoIterator<Item = &'a Box<Expr>>) -> &mut Self {
        self.exprs(exprs.into_iter().map(Box::as_ref))
    }

    fn stmts(&mut self, stmts: impl IntoIterator<Item = &'a Stmt>) -> &mut Self {
        self.add(stmts, Node::Stmt)
    }

    fn binders(&mut self, binders: impl IntoIterator<Item = &'a Binder>) -> &mut Self {
        self.add(binders, Node::Binder)
    }

    fn domains(&mut self, domains: impl IntoIterator<Item = &'a Domain>) -> &mut Self {
        self.add(domains, Node::Domain)
    }
}

impl Def {
    /// The arguments of each call that it makes of itself.
    pub fn own_calls(&self) -> Vec<&[Expr]> {
        let mut calls = Vec::new();
        Node::Expr(&self.body).walk(&mut |_, node| {
            if let Node::Expr(Expr {
                kind: ExprKind::Call(name, arguments),
                ..
            }) = node
                && name.text == self.name.text
            {
                calls.push(&arguments[..]);
            }
        });
        calls
    }
}
