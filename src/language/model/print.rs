//! Writes a predicate in the language's own syntax, as it would stand in an agent's program.
//!
//! The text, read back in the same scope, has the same normal form, and each part that an agent may
//! observe as a whole is still one part.

use itertools::Itertools;

use super::{
    AgentId, Arith, Binder, Comparison, Definition, Derived, Expr, Interval, Model, Place,
    Quantifier, Ranges, Role, Shorthand, Slot, TestId, Type, Value,
};
use crate::base::planted::Planted;

/// How tightly an expression binds, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Precedence {
    Loose,
    Or,
    And,
    Not,
    Compare,
    Sum,
    Product,
    Atom,
}

/// A text, and how tightly its outermost operator binds.
type Printed = (String, Precedence);

struct Printer<'a> {
    model: &'a Model,
    /// The agent whose own variables need no owner in front.
    agent: Option<AgentId>,
    scope: Vec<Binder>,
    /// The definitions to name, inside an expression that an agent observes.
    shorthands: &'a [Shorthand],
}

impl Model {
    /// A predicate for a test, in the scope of that test.
    pub fn predicate_text(&self, test: TestId, predicate: &Expr) -> String {
        self.expr_text(Some(self[test].agent), &self[test].scope, predicate)
    }

    /// An expression as `agent` would write it, with these indices in force.
    pub fn expr_text(&self, agent: Option<AgentId>, scope: &[Binder], expr: &Expr) -> String {
        Printer {
            model: self,
            agent,
            scope: scope.to_vec(),
            shorthands: &[],
        }
        .print(expr, Precedence::Loose)
    }
}

fn atom(text: String) -> Printed {
    (text, Precedence::Atom)
}

/// Whether `expr` is a negation, and what is left without it.
fn split_negation(expr: &Expr) -> (bool, &Expr) {
    match expr {
        Expr::Not(inner) => (true, inner),
        _ => (false, expr),
    }
}

/// The negation of a formula, by De Morgan's laws.
pub fn opposite(expr: &Expr) -> Expr {
    match expr {
        Expr::And(parts) => Expr::Or(parts.iter().map(opposite).collect()),
        Expr::Or(parts) => Expr::And(parts.iter().map(opposite).collect()),
        _ => expr.clone().negated(),
    }
}

/// A number and the ends of its range, if one comparison bounds it by a numeral below and the other above.
fn between(below: &Expr, above: &Expr) -> Option<[Expr; 3]> {
    let (Expr::Compare(lower, value, lo), Expr::Compare(upper, same, hi)) = (below, above) else {
        return None;
    };
    let lo = match (lower, &**lo) {
        (Comparison::Ge, Expr::Int(lo)) => *lo,
        (Comparison::Gt, Expr::Int(lo)) => lo.checked_add(1)?,
        _ => return None,
    };
    let hi = match (upper, &**hi) {
        (Comparison::Le, Expr::Int(hi)) => *hi,
        (Comparison::Lt, Expr::Int(hi)) => hi.checked_sub(1)?,
        _ => return None,
    };
    (value == same && lo <= hi).then(|| [(**value).clone(), Expr::Int(lo), Expr::Int(hi)])
}

impl<'a> Printer<'a> {
    /// `expr`, in brackets if it binds more loosely than `context`.
    fn print(&mut self, expr: &Expr, context: Precedence) -> String {
        let (text, level) = self.bare(expr);
        if level < context {
            format!("({text})")
        } else {
            text
        }
    }

    fn joined<'e>(
        &mut self,
        parts: impl IntoIterator<Item = &'e Expr>,
        by: &str,
        context: Precedence,
    ) -> String {
        parts
            .into_iter()
            .map(|part| self.print(part, context))
            .join(by)
    }

    fn call(&mut self, name: &str, arguments: &[&Expr]) -> Printed {
        atom(format!(
            "{name}({})",
            self.joined(arguments.iter().copied(), ", ", Precedence::Loose)
        ))
    }

    fn infix(&mut self, a: &Expr, symbol: &str, b: &Expr, sides: [Precedence; 2]) -> String {
        format!(
            "{} {symbol} {}",
            self.print(a, sides[0]),
            self.print(b, sides[1])
        )
    }

    fn bare(&mut self, expr: &Expr) -> Printed {
        if let Some(shorthand) = self
            .shorthands
            .iter()
            .find(|shorthand| shorthand.meaning == *expr)
        {
            return self.shorthand(shorthand);
        }
        if let Some(named) = self.by_definition(expr) {
            return named;
        }
        if let Some(printed) = self.about_set(expr) {
            return printed;
        }
        match expr {
            Expr::Bool(value) => atom(value.to_string()),
            Expr::Int(value) => atom(value.to_string()),
            Expr::Symbol(id, value) => atom(self.model.value_name(Type::Enum(*id), *value)),
            Expr::Param(id) => atom(self.model[*id].name.clone()),
            Expr::Time => atom("time".to_owned()),
            Expr::Bound(slot) => atom(
                self.binder(*slot)
                    .map_or_else(String::new, |b| b.name.clone()),
            ),
            Expr::Read(place) => match self.model.derived.get(&place.var) {
                Some(derived) => self.derived(derived, &place.indices),
                None => atom(self.place(place)),
            },
            Expr::Not(inner) if matches!(**inner, Expr::Iff(..)) => (
                self.joined(self.xor_operands(expr), " xor ", Precedence::Not),
                Precedence::Loose,
            ),
            Expr::Not(inner) => (
                format!("not {}", self.print(inner, Precedence::Atom)),
                Precedence::Not,
            ),
            // A conjunction inside a disjunction needs no brackets, but reads better with them.
            Expr::Or(parts) => (self.joined(parts, " or ", Precedence::Not), Precedence::Or),
            Expr::And(parts) => self.conjunction(parts),
            Expr::Iff(a, b) => (
                self.infix(a, "<=>", b, [Precedence::Not; 2]),
                Precedence::Loose,
            ),
            Expr::Compare(comparison, a, b) => (
                self.infix(a, comparison.symbol(), b, [Precedence::Sum; 2]),
                Precedence::Compare,
            ),
            Expr::OneOf(value, listed) => {
                let value = self.print(value, Precedence::Sum);
                (
                    format!(
                        "{value} in {{{}}}",
                        self.joined(listed, ", ", Precedence::Loose)
                    ),
                    Precedence::Compare,
                )
            }
            Expr::Arith(op @ (Arith::Min | Arith::Max), a, b) => self.call(op.symbol(), &[a, b]),
            Expr::Arith(op @ (Arith::Add | Arith::Sub), a, b) => {
                let right = if Planted::BareSubtrahend.is_planted() {
                    Precedence::Sum
                } else {
                    Precedence::Product
                };
                (
                    self.infix(a, op.symbol(), b, [Precedence::Sum, right]),
                    Precedence::Sum,
                )
            }
            Expr::Arith(op, a, b) => (
                self.infix(a, op.symbol(), b, [Precedence::Product, Precedence::Atom]),
                Precedence::Product,
            ),
            Expr::Abs(inner) => self.call("abs", &[inner]),
            Expr::If(condition, a, b) => {
                let [condition, a] = [condition, a].map(|part| self.print(part, Precedence::Or));
                let b = self.print(
                    b,
                    if matches!(**b, Expr::If(..)) {
                        Precedence::Loose
                    } else {
                        Precedence::Or
                    },
                );
                (
                    format!("if {condition} then {a} else {b}"),
                    Precedence::Loose,
                )
            }
            Expr::Cast(inner) => self.bare(inner),
            // `left` takes no number, and the text of a cast is that of its number.
            Expr::Turn(family, steps, inner) if self.is_numbered(inner) => {
                self.bare(&self.model.turn_by_arithmetic(*family, *steps, inner))
            }
            Expr::Turn(_, steps, inner) => {
                self.call(if *steps < 0 { "left" } else { "right" }, &[inner])
            }
            Expr::Over {
                quantifier,
                binder,
                filter,
                body,
            } => self.quantified(quantifier.word(), binder, filter, body),
            Expr::Fold {
                op,
                binder,
                filter,
                body,
                ..
            } => self.quantified(
                if *op == Arith::Add {
                    "sum"
                } else {
                    op.symbol()
                },
                binder,
                filter,
                body,
            ),
            Expr::Let {
                binder,
                value,
                body,
            } => self.naming(binder, value, body),
            Expr::Old(inner) => self.call("old", &[inner]),
            Expr::Prev(inner) => self.call("prev", &[inner]),
            Expr::Once(inner) => self.call("once", &[inner]),
            Expr::Lately(inner, ticks) => self.call("once", &[inner, ticks]),
            Expr::Times(inner) => self.call("times", &[inner]),
            Expr::Ago(inner, ticks) => {
                let is_word = matches!(**ticks, Expr::Int(_) | Expr::Param(_));
                let ticks = self.print(ticks, Precedence::Loose);
                self.call(
                    &if is_word {
                        format!("prev^{ticks}")
                    } else {
                        format!("prev^({ticks})")
                    },
                    &[inner],
                )
            }
            Expr::Since(held, start) => (
                self.infix(held, "since", start, [Precedence::Not; 2]),
                Precedence::And,
            ),
            Expr::Last {
                value,
                when,
                otherwise,
            } => {
                let [value, when, otherwise] =
                    [value, when, otherwise].map(|part| self.print(part, Precedence::Or));
                atom(format!("last({value} when {when} else {otherwise})"))
            }
            Expr::Track {
                binder,
                start,
                next,
            } => self.tracking(binder, *start, next),
            Expr::Future(..)
            | Expr::Until(..)
            | Expr::Knows(_)
            | Expr::Group(_)
            | Expr::Test(_) => atom("<not a predicate>".to_owned()),
            Expr::Announced(_) | Expr::Choice(_) | Expr::Such { .. } => {
                atom("<not a predicate>".to_owned())
            }
        }
    }

    /// The operands of a chain of `xor`, which groups to the right. One on the left keeps its brackets,
    /// since the agent may observe it only as a whole.
    fn xor_operands<'e>(&self, expr: &'e Expr) -> Vec<&'e Expr> {
        let (true, Expr::Iff(left, right)) = split_negation(expr) else {
            return vec![expr];
        };
        let is_flat = self.is_naming() || Planted::FlattenedChain.is_planted();
        let left = if is_flat {
            self.xor_operands(left)
        } else {
            vec![&**left]
        };
        [left, self.xor_operands(right)].concat()
    }

    /// Whether the text is the name of an observed element, and no agent's code. Logs hold such names.
    fn is_naming(&self) -> bool {
        self.agent.is_none()
    }

    /// Whether the text of a member is that of a number.
    fn is_numbered(&self, member: &Expr) -> bool {
        let is_number = |slot| {
            self.binder(slot)
                .is_some_and(|binder| matches!(binder.ty, Type::Int(..)))
        };
        member.has_cast()
            || matches!(member, Expr::Bound(slot) if is_number(*slot))
            || matches!(member, Expr::Turn(_, _, inner) if self.is_numbered(inner))
    }

    /// The set and the element, if `expr` asks whether one is in the other.
    fn membership<'e>(&self, expr: &'e Expr) -> Option<(Place, &'e Expr)> {
        let Expr::Read(place) = expr else { return None };
        let (element, leading) = place
            .indices
            .split_last()
            .filter(|_| self.model[place.var].form.is_set)?;
        Some((
            Place {
                indices: leading.to_vec(),
                ..place.clone()
            },
            element,
        ))
    }

    /// The set, if `expr` asks whether the value of `binder` is in one that does not depend on it.
    fn set_of(&self, binder: &Binder, expr: &Expr) -> Option<Place> {
        let (set, element) = self.membership(expr)?;
        let is_whole =
            self.model[set.var].dims.last() == Some(&binder.ty) && *element == binder.expr();
        (is_whole && !set.indices.iter().any(|index| index.mentions(binder.slot))).then_some(set)
    }

    /// `x in s`, `|s|` and the like, for the forms that they stand for.
    fn about_set(&mut self, expr: &Expr) -> Option<Printed> {
        let (is_negated, inner) = split_negation(expr);
        if let Some((set, element)) = self.membership(inner) {
            let relation = if is_negated { "not in" } else { "in" };
            return Some((
                format!(
                    "{} {relation} {}",
                    self.print(element, Precedence::Sum),
                    self.place(&set)
                ),
                Precedence::Compare,
            ));
        }
        let Expr::Over {
            quantifier,
            binder,
            filter,
            body,
        } = inner
        else {
            return None;
        };
        if *quantifier == Quantifier::Count && !is_negated && !self.is_naming() {
            let condition = Expr::all([(**filter).clone(), (**body).clone()]);
            let (set, _) = self.set_term(binder, &condition)?;
            return Some(atom(format!("|{set}|")));
        }
        if let (Expr::Bool(true), Expr::Or(parts), false) = (&**filter, &**body, is_negated) {
            return self.about_union(*quantifier, binder, parts);
        }
        let (asks_absence, body) = split_negation(body);
        let set = self
            .set_of(binder, body)
            .filter(|_| **filter == Expr::TRUE)?;
        let says_empty = match (quantifier, asks_absence) {
            (Quantifier::Count, false) => return Some(atom(format!("|{}|", self.place(&set)))),
            (Quantifier::Exists, false) => is_negated,
            (Quantifier::Forall, true) => !is_negated,
            _ => return None,
        };
        Some((
            format!(
                "{} {} {{}}",
                self.place(&set),
                if says_empty { "==" } else { "!=" }
            ),
            Precedence::Compare,
        ))
    }

    /// The set of the values of `binder` that meet a condition, if that only asks whether they are in sets.
    fn set_term(&mut self, binder: &Binder, condition: &Expr) -> Option<Printed> {
        if let Some(set) = self.set_of(binder, condition) {
            return Some(atom(self.place(&set)));
        }
        let model = self.model;
        let mut operands = |parts: Vec<&Expr>| {
            let operand = |part| match self.set_term(binder, part)? {
                (text, Precedence::Sum) if !Planted::BareSetOperand.is_planted() => {
                    Some(format!("({text})"))
                }
                (text, _) => Some(text),
            };
            parts
                .into_iter()
                .map(operand)
                .collect::<Option<Vec<String>>>()
        };
        let parts = match condition {
            Expr::Or(parts) if parts.len() > 1 => {
                return Some((
                    operands(parts.iter().collect())?.join(" + "),
                    Precedence::Sum,
                ));
            }
            Expr::And(parts) if parts.len() > 1 => &parts[..],
            Expr::Not(_) => std::slice::from_ref(condition),
            _ => return None,
        };
        let (removed, kept): (Vec<_>, Vec<_>) =
            parts.iter().map(split_negation).partition(|part| part.0);
        let [removed, kept] =
            [removed, kept].map(|parts| parts.into_iter().map(|part| part.1).collect_vec());
        let start = match binder.ty {
            _ if !kept.is_empty() => operands(kept)?.join(" * "),
            Type::Member(family) => model[family].name.clone(),
            _ => return None,
        };
        let level = if removed.is_empty() {
            Precedence::Product
        } else {
            Precedence::Sum
        };
        Some((
            [start].into_iter().chain(operands(removed)?).join(" - "),
            level,
        ))
    }

    /// `|a + b|` and `a + b == p`, if each part asks whether the value of `binder` is in a set.
    fn about_union(
        &mut self,
        quantifier: Quantifier,
        binder: &Binder,
        parts: &[Expr],
    ) -> Option<Printed> {
        let sets: Vec<Place> = parts
            .iter()
            .map(|part| self.set_of(binder, part))
            .collect::<Option<_>>()?;
        let union = sets.iter().map(|set| self.place(set)).join(" + ");
        match (quantifier, binder.ty) {
            _ if sets.is_empty() => None,
            (Quantifier::Count, _) => Some(atom(format!("|{union}|"))),
            (Quantifier::Forall, Type::Member(family)) => Some((
                format!("{union} == {}", self.model[family].name),
                Precedence::Compare,
            )),
            _ => None,
        }
    }

    fn binder(&self, slot: Slot) -> Option<&Binder> {
        self.scope.iter().rfind(|binder| binder.slot == slot)
    }

    fn place(&mut self, place: &Place) -> String {
        let var = &self.model[place.var];
        let is_family = var
            .owner
            .is_some_and(|owner| self.model[owner].me.is_some());
        let is_own =
            var.owner == self.agent && (!is_family || place.indices[0] == Expr::Bound(Slot(0)));
        let shown = &place.indices[usize::from(is_own && is_family)..];
        let indices: Vec<String> = shown
            .iter()
            .map(|index| self.print(index, Precedence::Loose))
            .collect();
        let path = self
            .model
            .var_path(var, var.owner.filter(|_| !is_own), indices);
        if var.role == Role::Arrival {
            format!("arrived({path})")
        } else {
            path
        }
    }

    /// The expression that a derived variable holds, with the text of `indices` for its own.
    fn derived(&mut self, derived: &Derived, indices: &[Expr]) -> Printed {
        let mut scope = self.scope.clone();
        for (binder, index) in derived.scope.iter().zip(indices) {
            let ty = match binder.ty {
                Type::Member(_) if self.is_numbered(index) && !self.is_naming() => {
                    Interval::of_type(self.model, binder.ty).ty()
                }
                ty => ty,
            };
            scope.push(Binder {
                name: self.print(index, Precedence::Atom),
                slot: binder.slot,
                ty,
            });
        }
        Printer {
            scope,
            shorthands: &derived.shorthands,
            ..*self
        }
        .bare(&derived.expr(self.model))
    }

    /// A definition that `expr` is a use of. Its body may fit where its arguments are of another type.
    fn abbreviation(&self, expr: &Expr) -> Option<(&'a Definition, Vec<Expr>)> {
        let (definition, arguments) = self.model.abbreviation(self.agent, expr)?;
        let ranges = Ranges::of_scope(self.model, &self.scope);
        let fits =
            |(param, argument): (&Binder, &Expr)| match (param.ty, ranges.type_of(argument)) {
                (Type::Int(..), Type::Int(..) | Type::Member(_))
                | (Type::Member(_), Type::Int(..)) => true,
                (wanted, given) => wanted == given,
            };
        definition
            .params
            .iter()
            .zip(&arguments)
            .all(fits)
            .then_some((definition, arguments))
    }

    /// A use of one of the model's definitions, or the negation of one, if that is what `expr` is.
    fn by_definition(&mut self, expr: &Expr) -> Option<Printed> {
        if let Some((definition, arguments)) = self.abbreviation(expr) {
            let name = &definition.name;
            return Some(if arguments.is_empty() {
                atom(name.clone())
            } else {
                self.call(name, &arguments.iter().collect_vec())
            });
        }
        if self.model.wording.definitions.is_empty() || matches!(expr, Expr::Not(_)) {
            return None;
        }
        let opposite = opposite(expr);
        self.abbreviation(&opposite)
            .filter(|_| !matches!(opposite, Expr::Not(_)))?;
        Some((
            format!("not {}", self.print(&opposite, Precedence::Atom)),
            Precedence::Not,
        ))
    }

    /// The parts of a conjunction, with `x >= 2 and x < 5` as `x in 2..4`.
    fn conjunction(&mut self, mut parts: &[Expr]) -> Printed {
        let mut texts = Vec::new();
        while let [first, rest @ ..] = parts {
            let range = rest
                .first()
                .and_then(|second| between(first, second).or_else(|| between(second, first)));
            parts = &rest[usize::from(range.is_some())..];
            texts.push(match range {
                Some(range) => {
                    let [value, lo, hi] = range.map(|part| self.print(&part, Precedence::Sum));
                    format!("{value} in {lo}..{hi}")
                }
                None => self.print(first, Precedence::Not),
            });
        }
        (
            texts.join(" and "),
            if texts.len() == 1 {
                Precedence::Not
            } else {
                Precedence::And
            },
        )
    }

    fn shorthand(&mut self, shorthand: &Shorthand) -> Printed {
        if shorthand.arguments.is_empty() {
            return atom(shorthand.name.clone());
        }
        // A definition may mean no more than its argument, which must not be named by it again.
        let mut plain = Printer {
            scope: self.scope.clone(),
            shorthands: &[],
            ..*self
        };
        plain.call(&shorthand.name, &shorthand.arguments.iter().collect_vec())
    }

    /// Brings an index into scope, under a name that hides no other, and returns that name.
    fn bind(&mut self, binder: &Binder) -> String {
        let taken =
            |name: &str| self.model.uses_name(name) || self.scope.iter().any(|b| b.name == name);
        let numbered = (1..).map(|number| format!("j{number}"));
        let mut names = [&binder.name, "j", "k", "m"]
            .map(String::from)
            .into_iter()
            .chain(numbered);
        let name = names.find(|name| !taken(name)).unwrap_or_default();
        self.scope.push(Binder {
            name: name.clone(),
            ..binder.clone()
        });
        name
    }

    fn tracking(&mut self, binder: &Binder, start: Value, next: &Expr) -> Printed {
        let start = self.print(&Expr::constant(binder.ty, start), Precedence::Loose);
        let name = self.bind(binder);
        let (cases, otherwise) = next.cases();
        let mut moves = Vec::new();
        for (condition, value) in cases {
            moves.push(self.infix(value, "if", condition, [Precedence::Or; 2]));
        }
        if moves.is_empty() || *otherwise != binder.expr() {
            moves.push(self.print(otherwise, Precedence::Loose));
        }
        self.scope.pop();
        let range = self.model.domain_text(binder.ty);
        atom(format!(
            "track({name} in {range} from {start}: {})",
            moves.join(", ")
        ))
    }

    fn naming(&mut self, binder: &Binder, value: &Expr, body: &Expr) -> Printed {
        // Looser operators are bracketed, since an `in` of theirs would end the value.
        let value = self.print(value, Precedence::Sum);
        let name = self.bind(binder);
        let body = self.print(body, Precedence::Loose);
        self.scope.pop();
        (format!("let {name} = {value} in {body}"), Precedence::Loose)
    }

    fn quantified(&mut self, word: &str, binder: &Binder, filter: &Expr, body: &Expr) -> Printed {
        // `exists(j in p: j in s and ..)` reads better as `exists(j in s: ..)`.
        if let (Expr::Bool(true), Expr::And(parts), "exists" | "count") = (filter, body, word)
            && let Some(at) = parts
                .iter()
                .position(|part| self.set_of(binder, part).is_some())
        {
            let mut rest = parts.clone();
            let is_in = rest.remove(at);
            return self.quantified(word, binder, &is_in, &Expr::all(rest));
        }
        let set = self.set_of(binder, filter).map(|set| self.place(&set));
        let name = self.bind(binder);
        let written = self.model.range_text(binder, &[filter, body]);
        let range = written.map_or_else(|| self.model.domain_text(binder.ty), String::from);
        let head = match filter {
            // A definition that says the same cannot stand here.
            Expr::Compare(_, _, other) if self.says_all_but_one(binder, filter) => {
                format!("{name} != {}", self.print(other, Precedence::Sum))
            }
            _ if set.is_some() => format!("{name} in {}", set.unwrap_or_default()),
            Expr::Bool(true) => format!("{name} in {range}"),
            _ => format!(
                "{name} in {range} where {}",
                self.print(filter, Precedence::Or)
            ),
        };
        let body = self.print(body, Precedence::Loose);
        self.scope.pop();
        atom(format!("{word}({head}: {body})"))
    }

    /// Whether the filter is `j != i` for two members of one family, which needs no range.
    fn says_all_but_one(&self, binder: &Binder, filter: &Expr) -> bool {
        let Expr::Compare(Comparison::Ne, index, other) = filter else {
            return false;
        };
        let Expr::Bound(other) = **other else {
            return false;
        };
        let is_alike = self
            .binder(other)
            .is_some_and(|other| other.ty == binder.ty);
        **index == binder.expr()
            && other != binder.slot
            && is_alike
            && matches!(binder.ty, Type::Member(_))
    }
}
