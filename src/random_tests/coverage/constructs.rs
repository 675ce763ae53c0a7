//! Every construct of the grammar, with a sample of it.
//!
//! The matches are exhaustive, so a new kind of node does not compile until it has a line here. The
//! tests in `coverage` then fail until the generator makes it. Samples use the names in `positions::FILE`.

use crate::language::syntax::ast::{
    Alternatives, Arith, Binder, BinderRange, Comparison, Decl, Domain, ExprKind, GroupPart,
    InboxDecl, Item, LinkFault, Modality, Quantifier, Receipt, Recipients, StmtKind,
};
use crate::language::syntax::walk::Node;

/// A construct, which is named by its sample.
pub type Construct = &'static str;

/// Defines a function from a node to its sample, and the list of all the samples that it can give.
macro_rules! samples {
    ($list:ident, $function:ident, $node:ty, { $($pattern:pat $(if $guard:expr)? => $sample:literal,)* }) => {
        pub const $list: &[Construct] = &[$($sample),*];

        fn $function(node: &$node) -> Construct {
            match node {
                $($pattern $(if $guard)? => $sample,)*
            }
        }
    };
}

// Each sample is a formula. It reads no variable unless it must, so that it can stand in a constant.
samples!(EXPRESSIONS, of_expression, ExprKind, {
    ExprKind::Bool(_) => "true",
    ExprKind::Int(_) => "n == 2",
    ExprKind::Time => "time == 1",
    ExprKind::Name(_) => "flag",
    ExprKind::Field(..) => "c.y",
    ExprKind::Index(..) => "row[1]",
    ExprKind::Not(_) => "not flag",
    ExprKind::Negate(_) => "-n == 2",
    ExprKind::And(_) => "flag and flag",
    ExprKind::Or(_) => "flag or flag",
    ExprKind::Implies(..) => "flag => flag",
    ExprKind::Iff(..) => "flag <=> flag",
    ExprKind::Xor(..) => "flag xor flag",
    ExprKind::Compare(Comparison::Eq | Comparison::Ne, ..) => "n != 2",
    ExprKind::Compare(Comparison::Lt | Comparison::Le, ..) => "n < 2",
    ExprKind::Compare(Comparison::Gt | Comparison::Ge, ..) => "n > 2",
    ExprKind::Arith(Arith::Add, ..) => "n + 1 == 2",
    ExprKind::Arith(Arith::Sub, ..) => "n - 1 == 2",
    ExprKind::Arith(Arith::Mul, ..) => "n * 1 == 2",
    ExprKind::Arith(Arith::Div, ..) => "n / 1 == 2",
    ExprKind::Arith(Arith::Mod, ..) => "n % 3 == 2",
    ExprKind::Within(..) => "n in 1..2",
    ExprKind::If(..) => "if flag then flag else flag",
    ExprKind::Over(Quantifier::Exists, ..) => "exists(z in p: flag)",
    ExprKind::Over(Quantifier::Forall, ..) => "forall(z in p: flag)",
    ExprKind::Over(Quantifier::Count, ..) => "count(z in p: flag) == 1",
    ExprKind::Over(Quantifier::Odd, ..) => "odd(z in p: flag)",
    ExprKind::In(..) | ExprKind::Set(_) => "n in {1, 2}",
    ExprKind::List(_) => "true",
    ExprKind::Fold(Arith::Add, ..) => "sum(z in p: n) == 2",
    ExprKind::Fold(..) => "max(z in p: n) == 2",
    ExprKind::Let(..) => "let z = n in z == 2",
    ExprKind::Ago(..) => "prev^2(flag)",
    ExprKind::Since(..) => "flag since flag",
    ExprKind::Last(..) => "last(flag when flag else flag)",
    ExprKind::Track(_) => "track(z in bool from false: not z if flag)",
    ExprKind::KnowsValues(..) => "Kw[c](flag, n)",
    ExprKind::Modal(Modality::Possible, ..) => "M[c](flag)",
    ExprKind::Any(Alternatives::Such(_)) => "any(z in 0..1 where flag or z == 0) == 1",
    ExprKind::Call(name, _) if name.text == "abs" => "abs(n) == 2",
    ExprKind::Call(name, _) if name.text == "times" => "times(flag) == 1",
    ExprKind::Call(name, arguments) if name.text == "once" && arguments.len() == 2 => "once(flag, 2)",
    ExprKind::Until(..) => "flag until flag",
    ExprKind::Next(..) => "X^2(flag)",
    ExprKind::Modal(Modality::Knows, ..) => "K[c](flag)",
    ExprKind::Modal(Modality::KnowsWhether, ..) => "Kw[c](flag)",
    ExprKind::Modal(Modality::Believes, ..) => "B[c, p](flag)",
    ExprKind::Modal(Modality::Everyone, ..) => "E[p](flag)",
    ExprKind::Modal(Modality::EveryoneBelieves, ..) => "EB[p](flag)",
    ExprKind::Modal(Modality::Distributed, ..) => "D[p](flag)",
    ExprKind::Modal(Modality::Common, ..) => "C[p](flag)",
    ExprKind::Modal(Modality::CommonBelief, ..) => "CB[p](flag)",
    ExprKind::Test(..) => "[sample: K[c](flag)]",
    ExprKind::Any(Alternatives::OfType) => "any and flag",
    ExprKind::Any(Alternatives::Listed(_)) => "any(false, true)",
    ExprKind::Any(Alternatives::Range(..)) => "any(0..1) == 1",
    ExprKind::SetWhere(..) => "|{z in p: flag}| == 1",
    ExprKind::Union(..) => "1 in union(z in p: {n})",
    ExprKind::Size(_) => "|p| == 1",
    ExprKind::Record(_) => "{a: n, b: flag} == {a: 1, b: true}",
    ExprKind::Every => "row[*]",
    ExprKind::Others => "p[others].x",
    ExprKind::Arith(Arith::Min, ..) => "min(n, 1) == 2",
    ExprKind::Arith(Arith::Max, ..) => "max(n, 1) == 2",
    ExprKind::Call(name, _) if name.text == "min" => "min(n, 1) == 2",
    ExprKind::Call(name, _) if name.text == "max" => "max(n, 1) == 2",
    ExprKind::Call(name, _) if name.text == "left" || name.text == "right" => "exists(z in p: left(z) == right(z))",
    ExprKind::Call(name, _) if name.text == "arrived" => "arrived(c.m[1])",
    ExprKind::Call(name, _) if name.text == "old" => "old(flag)",
    ExprKind::Call(name, _) if name.text == "once" => "once(flag)",
    ExprKind::Call(name, _) if name.text == "prev" => "prev(flag)",
    ExprKind::Call(name, _) if name.text == "X" => "X(flag)",
    ExprKind::Call(name, _) if name.text == "G" => "G(flag)",
    ExprKind::Call(name, _) if name.text == "F" => "F(flag)",
    ExprKind::Call(name, _) if name.text == "EF" => "EF(flag)",
    ExprKind::Call(..) => "same(flag)",
});

samples!(STATEMENTS, of_statement, StmtKind, {
    StmtKind::Assign(..) => "g := true;",
    StmtKind::Send { to: Recipients::All, .. } => "send go to all;",
    StmtKind::Send { to: Recipients::Others, .. } => "send go to others;",
    StmtKind::Send { to: Recipients::Named(_), .. } => "send go to p[1];",
    StmtKind::Drop(_) => "drop c.m[1];",
    StmtKind::Deliver(..) => "deliver c.w[1] := g;",
    StmtKind::Announce(_) => "announce g;",
    StmtKind::Link { fault: LinkFault::Drop, .. } => "drop from p to any;",
    StmtKind::Link { fault: LinkFault::Forge, .. } => "forge from p to c;",
    StmtKind::Halt(_) => "halt c;",
    StmtKind::If(..) => "if g { }",
    StmtKind::While(..) => "while g { wait; }",
    StmtKind::For(..) => "for z in p { }",
    StmtKind::Choose(ways) if ways[0].is_empty() => "maybe { }",
    StmtKind::Choose(_) => "choose { g := true; } or { }",
    StmtKind::Wait(None) => "wait;",
    StmtKind::Wait(Some(_)) => "wait 2;",
    StmtKind::Break => "for z in p { break; }",
    StmtKind::Call(_) => "idle;",
});

// The other kinds of node can stand in few places, so it is enough that each is made at all.
samples!(OTHERS, of_other, Node, {
    Node::Expr(_) | Node::Stmt(_) => "",
    Node::Decl(Decl::Extends(_)) => "extends",
    Node::Decl(Decl::Param { is_size: true, .. }) => "agents",
    Node::Decl(Decl::Param { condition: None, .. }) => "param",
    Node::Decl(Decl::Param { condition: Some(_), .. }) => "param .. where",
    Node::Decl(Decl::Use(_)) => "use",
    Node::Decl(Decl::Horizon(_)) => "horizon",
    Node::Decl(Decl::Semantics(_)) => "semantics",
    Node::Decl(Decl::Pause(..)) => "pause",
    Node::Decl(Decl::Type(..)) => "type",
    Node::Decl(Decl::Var(var)) if var.dims.iter().any(|(index, _)| index.is_some()) => "var a[j in ..]",
    Node::Decl(Decl::Var(var)) if !var.dims.is_empty() => "var a[..]",
    Node::Decl(Decl::Var(_)) => "var",
    Node::Decl(Decl::Const(_)) => "const",
    Node::Decl(Decl::Initially(_)) => "initially",
    Node::Decl(Decl::Def(def)) if def.params.is_empty() => "def",
    Node::Decl(Decl::Def(_)) => "def f(..)",
    Node::Decl(Decl::Group(..)) => "group",
    Node::Decl(Decl::Agent(agent)) if agent.index.is_some() => "a family",
    Node::Decl(Decl::Agent(_)) => "a lone agent",
    Node::Decl(Decl::Environment(..)) => "environment",
    Node::Decl(Decl::Spec(..)) => "spec",
    Node::Decl(Decl::Fair(_)) => "fair",
    Node::Decl(Decl::Goal { from: None, .. }) => "goal",
    Node::Decl(Decl::Goal { from: Some(_), .. }) => "goal .. from",
    Node::Item(Item::Var(_)) => "an agent's var",
    Node::Item(Item::On(Receipt { awaited: None, .. })) => "on receipt",
    Node::Item(Item::On(_)) => "on m",
    Node::Item(Item::Receives(InboxDecl { delay: Some(_), .. })) => "receives .. delay",
    Node::Item(Item::Receives(InboxDecl { empty: Some(_), .. })) => "receives .. = ..",
    Node::Item(Item::Receives(InboxDecl { dims, .. })) if dims.len() > 1 => "receives an array",
    Node::Item(Item::Receives(InboxDecl { domain: None, .. })) => "receives a signal",
    Node::Item(Item::Receives(InboxDecl { from: Some(_), .. })) => "receives .. from",
    Node::Item(Item::Receives(InboxDecl { kept: true, .. })) => "receives .. kept",
    Node::Item(Item::Receives(_)) => "receives",
    Node::Item(Item::Observes(_, None, None)) => "observes",
    Node::Item(Item::Observes(_, None, Some(_))) => "observes .. if",
    Node::Item(Item::Observes(_, Some(_), None)) => "observes .. for",
    Node::Item(Item::Observes(_, Some(_), Some(_))) => "observes .. for .. if",
    Node::Item(Item::Hides(_, None)) => "hides",
    Node::Item(Item::Hides(_, Some(_))) => "hides .. if",
    Node::Item(Item::Def(_)) => "an agent's def",
    Node::Item(Item::Proc(_)) => "proc",
    Node::Item(Item::Program(..)) => "program",
    Node::Binder(Binder { range: BinderRange::In(_), .. }) => "j in ..",
    Node::Binder(Binder { range: BinderRange::Except(_), .. }) => "j != ..",
    Node::Domain(Domain::Named(_)) => "a named type",
    Node::Domain(Domain::Set(..)) => "a set type",
    Node::Domain(Domain::Record(..)) => "a record type",
    Node::Domain(Domain::Elements(_)) => "a set as a range",
    Node::Domain(Domain::Range(..)) => "a range",
    Node::Domain(Domain::Symbols(..)) => "an enumeration",
    Node::Group(GroupPart::Whole(_)) => "an agent in a group",
    Node::Group(GroupPart::Where(..)) => "an agent with `where` in a group",
    Node::Group(GroupPart::Some(_)) => "a range in a group",
});

/// The construct of which a node is an instance.
pub fn of(node: Node) -> Construct {
    match node {
        Node::Expr(expr) => of_expression(&expr.kind),
        Node::Stmt(stmt) => of_statement(&stmt.kind),
        _ => of_other(&node),
    }
}
