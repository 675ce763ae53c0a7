//! Writes a predicate in the language's own syntax, as it would stand in an agent's program.

use itertools::Itertools;

use super::{AgentId, Arith, Binder, Comparison, Expr, Model, Place, Role, Slot, TestId, Type};

/// How tightly an expression binds, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Loose,
    Or,
    And,
    Not,
    Compare,
    Sum,
    Product,
    Atom,
}

struct Printer<'a> {
    model: &'a Model,
    agent: Option<AgentId>,
    scope: Vec<Binder>,
}

impl Model {
    /// A predicate for a test, in the scope of that test.
    pub fn predicate_text(&self, test: TestId, predicate: &Expr) -> String {
        self.expr_text(Some(self[test].agent), &self[test].scope, predicate)
    }

    pub fn expr_text(&self, agent: Option<AgentId>, scope: &[Binder], expr: &Expr) -> String {
        Printer { model: self, agent, scope: scope.to_vec() }.print(expr, Level::Loose)
    }
}

impl Printer<'_> {
    fn print(&mut self, expr: &Expr, context: Level) -> String {
        let (text, level) = self.bare(expr);
        if level < context { format!("({text})") } else { text }
    }

    fn call(&mut self, name: &str, argument: &Expr) -> (String, Level) {
        (format!("{name}({})", self.print(argument, Level::Loose)), Level::Atom)
    }

    fn infix(&mut self, a: &Expr, symbol: &str, b: &Expr, sides: (Level, Level)) -> String {
        format!("{} {symbol} {}", self.print(a, sides.0), self.print(b, sides.1))
    }

    fn bare(&mut self, expr: &Expr) -> (String, Level) {
        let atom = |text: String| (text, Level::Atom);
        match expr {
            Expr::Bool(value) => atom(value.to_string()),
            Expr::Int(value) => atom(value.to_string()),
            Expr::Symbol(id, value) => atom(self.model.value_name(Type::Enum(*id), *value)),
            Expr::Param(id) => atom(self.model[*id].name.clone()),
            Expr::Time => atom("time".to_owned()),
            Expr::Bound(slot) => atom(self.binder(*slot).map_or_else(String::new, |b| b.name.clone())),
            Expr::Read(place) => atom(self.place(place)),
            Expr::Not(inner) => match &**inner {
                Expr::Iff(a, b) => (self.infix(a, "xor", b, (Level::Not, Level::Not)), Level::Loose),
                _ => (format!("not {}", self.print(inner, Level::Atom)), Level::Not),
            },
            // A conjunction inside a disjunction needs no brackets, but reads better with them.
            Expr::Or(parts) => (parts.iter().map(|p| self.print(p, Level::Not)).join(" or "), Level::Or),
            Expr::And(parts) => (parts.iter().map(|p| self.print(p, Level::Not)).join(" and "), Level::And),
            Expr::Iff(a, b) => (self.infix(a, "<=>", b, (Level::Not, Level::Not)), Level::Loose),
            Expr::Compare(c, a, b) => {
                (self.infix(a, c.symbol(), b, (Level::Sum, Level::Sum)), Level::Compare)
            }
            Expr::Arith(op @ (Arith::Min | Arith::Max), a, b) => atom(format!(
                "{}({}, {})",
                op.symbol(),
                self.print(a, Level::Loose),
                self.print(b, Level::Loose)
            )),
            Expr::Arith(op @ (Arith::Add | Arith::Sub), a, b) => {
                (self.infix(a, op.symbol(), b, (Level::Sum, Level::Product)), Level::Sum)
            }
            Expr::Arith(op, a, b) => {
                (self.infix(a, op.symbol(), b, (Level::Product, Level::Atom)), Level::Product)
            }
            Expr::If(condition, a, b) => {
                let [condition, a, b] = [condition, a, b].map(|part| self.print(part, Level::Or));
                (format!("if {condition} then {a} else {b}"), Level::Loose)
            }
            Expr::Cast(inner) => self.bare(inner),
            Expr::Turn(_, steps, inner) => self.call(if *steps < 0 { "left" } else { "right" }, inner),
            Expr::Over { quantifier, binder, filter, body } => {
                atom(format!("{}({})", quantifier.word(), self.quantified(binder, filter, body)))
            }
            Expr::Old(inner) => self.call("old", inner),
            Expr::Prev(inner) => self.call("prev", inner),
            Expr::Once(inner) => self.call("once", inner),
            Expr::Future(..) | Expr::Knows(_) | Expr::Group(_) | Expr::Test(_) | Expr::Choice(_) => {
                atom("<not a predicate>".to_owned())
            }
        }
    }

    fn binder(&self, slot: Slot) -> Option<&Binder> {
        self.scope.iter().rev().find(|binder| binder.slot == slot)
    }

    fn place(&mut self, place: &Place) -> String {
        let var = &self.model[place.var];
        let is_family = var.owner.is_some_and(|owner| self.model[owner].me.is_some());
        let is_own = var.owner == self.agent && (!is_family || place.indices[0] == Expr::Bound(Slot(0)));
        let shown = &place.indices[usize::from(is_own && is_family)..];
        let indices: Vec<String> = shown.iter().map(|index| self.print(index, Level::Loose)).collect();
        let path = self.model.path(var.owner.filter(|_| !is_own), &var.name, indices.into_iter());
        if var.role == Role::Arrival { format!("arrived({path})") } else { path }
    }

    fn quantified(&mut self, binder: &Binder, filter: &Expr, body: &Expr) -> String {
        let taken = |name: &str| self.model.uses_name(name) || self.scope.iter().any(|b| b.name == name);
        let spare = ["j", "k", "m"].map(String::from).into_iter().chain((1..).map(|n| format!("j{n}")));
        let name =
            [binder.name.clone()].into_iter().chain(spare).find(|name| !taken(name)).unwrap_or_default();
        let is_other = |other: &Expr| {
            matches!(other, Expr::Bound(slot) if *slot != binder.slot
                && self.binder(*slot).is_some_and(|b| b.ty == binder.ty && matches!(b.ty, Type::Member(_))))
        };
        let is_shorthand =
            matches!(filter, Expr::Compare(Comparison::Ne, a, b) if **a == binder.expr() && is_other(b));
        let range = match binder.ty {
            Type::Bool => "bool".to_owned(),
            Type::Int(lo, hi) => format!("{lo}..{hi}"),
            Type::Enum(id) => format!("{{{}}}", self.model[id].symbols.join(", ")),
            Type::Member(id) => self.model[id].name.clone(),
        };
        self.scope.push(Binder { name: name.clone(), ..binder.clone() });
        let head = match filter {
            _ if is_shorthand => self.print(filter, Level::Loose),
            Expr::Bool(true) => format!("{name} in {range}"),
            _ => format!("{name} in {range} where {}", self.print(filter, Level::Or)),
        };
        let body = self.print(body, Level::Loose);
        self.scope.pop();
        format!("{head}: {body}")
    }
}
