//! Checked expressions in Python. A symbol is a string, and a member is a number.

use itertools::Itertools;

use super::names::string;
use super::numbers::marked;
use super::writer::{ClassWriter, tuple, type_name};
use crate::base::planted::Planted;
use crate::language::model::{
    Arith, Binder, ChoiceId, Comparison, Expr, Group, GroupKnows, Knowing, Knows, Place,
    Quantifier, Ranges, Slot, Type,
};

/// How tightly a Python expression binds, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Tightness {
    Conditional,
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Atom,
}

type Code = (String, Tightness);

fn atom(text: String) -> Code {
    (text, Tightness::Atom)
}

impl ClassWriter<'_> {
    pub fn code(&mut self, expr: &Expr) -> String {
        self.operand(expr, Tightness::Conditional)
    }

    pub fn operand(&mut self, expr: &Expr, least: Tightness) -> String {
        let observed = self
            .sights
            .as_ref()
            .and_then(|sights| sights.value_of(&self.scope, expr));
        let expr = observed.as_ref().unwrap_or(expr);
        let (text, tightness) = self
            .by_definition(expr)
            .unwrap_or_else(|| self.written_out(expr));
        if tightness < least {
            format!("({text})")
        } else {
            text
        }
    }

    fn arguments<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) -> Vec<String> {
        exprs.into_iter().map(|expr| self.code(expr)).collect()
    }

    pub fn type_of(&self, expr: &Expr) -> Type {
        Ranges::of_scope(self.model, &self.scope).type_of(expr)
    }

    pub fn written_out(&mut self, expr: &Expr) -> Code {
        let state = self.receiver;
        match expr {
            Expr::Bool(value) => atom(self.constant(Type::Bool, (*value).into())),
            Expr::Int(value) => atom(marked(*value)),
            Expr::Symbol(id, value) => atom(self.constant(Type::Enum(*id), *value)),
            Expr::Param(id) => atom(format!("self.{}", self.shared.params[id.0])),
            Expr::Time => atom(format!("{state}.time")),
            Expr::Bound(slot) => atom(self.index(*slot)),
            Expr::Read(place) => self
                .membership(place, "in")
                .unwrap_or_else(|| atom(self.place(place))),
            Expr::Not(inner) => self.negation(inner),
            Expr::And(parts) => self.junction(parts, true),
            Expr::Or(parts) => self.junction(parts, false),
            Expr::Iff(a, b) => self.comparison(Comparison::Eq, a, b),
            Expr::Compare(comparison, a, b) => self.comparison(*comparison, a, b),
            Expr::OneOf(value, listed) => self.one_of(value, "in", listed),
            Expr::Arith(op, a, b) => self.arithmetic(*op, a, b),
            Expr::Abs(inner) => atom(format!("abs({})", self.code(inner))),
            Expr::If(condition, a, b) => {
                let [condition, a] = [condition, a].map(|part| self.operand(part, Tightness::Or));
                (
                    format!("{a} if {condition} else {}", self.code(b)),
                    Tightness::Conditional,
                )
            }
            Expr::Cast(inner) => self.written_out(inner),
            Expr::Turn(family, steps, inner) => atom(format!(
                "turn({}, {}, {})",
                self.domain(Type::Member(*family)),
                self.code(inner),
                marked(*steps)
            )),
            Expr::Over {
                quantifier,
                binder,
                filter,
                body,
            } => self.quantified(*quantifier, binder, filter, body),
            Expr::Fold {
                op,
                binder,
                filter,
                body,
                empty,
            } => {
                let values = self.generator(binder, filter, body);
                let ty = Ranges::of_scope(self.model, &self.scope)
                    .inside(Some(binder))
                    .type_of(body);
                let (empty, order) = (self.constant(ty, *empty), self.order(ty));
                atom(match op {
                    Arith::Add => format!("sum({values})"),
                    _ => format!("{}(({values}), default={empty}{order})", op.symbol()),
                })
            }
            Expr::Let {
                binder,
                value,
                body,
            } => {
                let value = self.code(value);
                let name = self.bind(binder);
                let body = self.code(body);
                self.unbind();
                atom(format!("next({body} for {name} in [{value}])"))
            }
            Expr::Old(inner) | Expr::Announced(inner) => {
                let is_moving = state == "self" && !Planted::PresentForOld.is_planted();
                let earlier = if is_moving { "self.old" } else { state };
                atom(self.reading(earlier, |writer| writer.operand(inner, Tightness::Atom)))
            }
            Expr::Prev(held) => self.past("prev", &[held], None),
            Expr::Once(held) => self.past("once", &[held], None),
            Expr::Ago(held, ticks) => self.past("prev", &[held], Some(ticks)),
            Expr::Lately(held, ticks) => self.past("once", &[held], Some(ticks)),
            Expr::Since(held, start) => self.past("since", &[held, start], None),
            Expr::Times(held) => self.past("times", &[held], None),
            Expr::Last {
                value,
                when,
                otherwise,
            } => self.past("last", &[value, when], Some(otherwise)),
            Expr::Track {
                binder,
                start,
                next,
            } => {
                let name = self.bind(binder);
                let next = self.reading("then", |writer| writer.code(next));
                self.unbind();
                atom(format!(
                    "{state}.track({}, lambda then, {name}: {next})",
                    self.constant(binder.ty, *start)
                ))
            }
            Expr::Knows(knows) => self.knowledge(knows),
            Expr::Group(group) => self.group_knowledge(group),
            Expr::Test(test) => {
                let slots = self.tests[test]
                    .arguments
                    .iter()
                    .map(|binder| binder.slot)
                    .collect_vec();
                let arguments = slots.into_iter().map(|slot| self.index(slot)).join(", ");
                atom(format!("self.{}({arguments})", self.tests[test].name))
            }
            Expr::Choice(choice) => {
                let (ty, options) = (self.model[*choice].ty, &self.model[*choice].options);
                let is_whole = self.model.values(ty).eq(options.iter().copied());
                let options = if is_whole {
                    self.domain(ty)
                } else {
                    self.listed(ty, options.iter().copied())
                };
                self.choice(*choice, &options)
            }
            Expr::Such {
                choice,
                binder,
                filter,
                ..
            } => match **choice {
                Expr::Choice(choice) => {
                    let options = format!("[{}]", self.generator(binder, filter, &binder.expr()));
                    self.choice(choice, &options)
                }
                _ => unreachable!("a condition on a choice stands round one"),
            },
            Expr::Future(..) | Expr::Until(..) => unreachable!("no program speaks of the future"),
        }
    }

    pub fn reading<T>(&mut self, receiver: &'static str, write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.receiver, receiver);
        let written = write(self);
        self.receiver = outer;
        written
    }

    /// The attribute for a place, and the indices that it takes.
    fn attribute_of<'p>(&mut self, place: &'p Place) -> (String, &'p [Expr]) {
        let is_ours = self.agent.is_some() && self.model[place.var].owner == self.agent;
        let is_family = self
            .agent
            .is_some_and(|agent| self.model[agent].me.is_some());
        let is_own = is_ours
            && (!is_family || matches!(place.indices[0], Expr::Bound(slot) if self.is_me(slot)));
        let attribute = self.attribute(place.var, is_own);
        (
            format!("{}.{attribute}", self.receiver),
            &place.indices[usize::from(is_own && is_family)..],
        )
    }

    pub fn place(&mut self, place: &Place) -> String {
        match self.attribute_of(place) {
            (attribute, []) => attribute,
            (attribute, indices) => format!("{attribute}[{}]", self.arguments(indices).join(", ")),
        }
    }

    fn membership(&mut self, place: &Place, relation: &str) -> Option<Code> {
        let is_set = self.model[place.var].form.is_set;
        let (set, [element]) = self.attribute_of(place) else {
            return None;
        };
        is_set.then(|| {
            (
                format!("{} {relation} {set}", self.operand(element, Tightness::Sum)),
                Tightness::Comparison,
            )
        })
    }

    fn one_of(&mut self, value: &Expr, relation: &str, listed: &[Expr]) -> Code {
        let value = self.operand(value, Tightness::Sum);
        (
            format!("{value} {relation} {}", tuple(&self.arguments(listed))),
            Tightness::Comparison,
        )
    }

    fn negation(&mut self, inner: &Expr) -> Code {
        let inverted = match inner {
            Expr::Read(place) => self.membership(place, "not in"),
            Expr::Iff(a, b) | Expr::Compare(Comparison::Eq, a, b) => {
                Some(self.comparison(Comparison::Ne, a, b))
            }
            Expr::OneOf(value, listed) => Some(self.one_of(value, "not in", listed)),
            _ => None,
        };
        inverted.unwrap_or_else(|| {
            (
                format!("not {}", self.operand(inner, Tightness::Atom)),
                Tightness::Not,
            )
        })
    }

    fn junction(&mut self, parts: &[Expr], is_and: bool) -> Code {
        let (word, tightness, join): (_, _, fn(Vec<Expr>) -> Expr) = match is_and {
            true => (" and ", Tightness::And, Expr::And),
            false => (" or ", Tightness::Or, Expr::Or),
        };
        let grouped = self
            .sights
            .as_ref()
            .map(|sights| sights.grouped(&self.scope, parts, join));
        match grouped.as_deref().unwrap_or(parts) {
            [] => self.written_out(&Expr::Bool(is_and)),
            // A conjunction inside a disjunction needs no brackets, but reads better with them.
            parts => (
                parts
                    .iter()
                    .map(|part| self.operand(part, Tightness::Not))
                    .join(word),
                tightness,
            ),
        }
    }

    fn comparison(&mut self, comparison: Comparison, a: &Expr, b: &Expr) -> Code {
        let is_order = !matches!(comparison, Comparison::Eq | Comparison::Ne);
        let [a, b] = [a, b].map(|side| match is_order.then(|| self.type_of(side)) {
            Some(symbols @ Type::Enum(_)) => {
                format!("{}.index({})", self.domain(symbols), self.code(side))
            }
            _ => self.operand(side, Tightness::Sum),
        });
        (
            format!("{a} {} {b}", comparison.symbol()),
            Tightness::Comparison,
        )
    }

    /// The argument that has `min` and `max` take symbols in their declared order. Views are merged in that way.
    fn order(&self, ty: Type) -> String {
        match ty {
            Type::Enum(_) => format!(", key={}.index", self.domain(ty)),
            _ => String::new(),
        }
    }

    fn arithmetic(&mut self, op: Arith, a: &Expr, b: &Expr) -> Code {
        let (symbol, own, right) = match op {
            Arith::Min | Arith::Max => {
                let mut types = [a, b]
                    .into_iter()
                    .map(|side| self.order(self.type_of(side)));
                let order = types.find(|order| !order.is_empty()).unwrap_or_default();
                return atom(format!(
                    "{}({}{order})",
                    op.symbol(),
                    self.arguments([a, b]).join(", ")
                ));
            }
            Arith::Add | Arith::Sub => (op.symbol(), Tightness::Sum, Tightness::Product),
            Arith::Mul | Arith::Mod => (op.symbol(), Tightness::Product, Tightness::Atom),
            Arith::Div => ("//", Tightness::Product, Tightness::Atom),
        };
        (
            format!(
                "{} {symbol} {}",
                self.operand(a, own),
                self.operand(b, right)
            ),
            own,
        )
    }

    /// What `item` writes for each value that passes the filter.
    pub fn each(
        &mut self,
        binder: &Binder,
        filter: &Expr,
        item: impl FnOnce(&mut Self) -> String,
    ) -> String {
        let domain = self.domain(binder.ty);
        let name = self.bind(binder);
        let mut text = format!("{} for {name} in {domain}", item(self));
        if *filter != Expr::TRUE {
            text += &format!(" if {}", self.operand(filter, Tightness::Or));
        }
        self.unbind();
        text
    }

    pub fn generator(&mut self, binder: &Binder, filter: &Expr, body: &Expr) -> String {
        self.each(binder, filter, |writer| writer.code(body))
    }

    fn quantified(
        &mut self,
        quantifier: Quantifier,
        binder: &Binder,
        filter: &Expr,
        body: &Expr,
    ) -> Code {
        // `any` and `all` stop early, which would leave choices unmade.
        let chooses = [filter, body]
            .iter()
            .any(|part| part.contains(&|inner| matches!(inner, Expr::Choice(_))));
        let (function, body, rest) = match quantifier {
            Quantifier::Exists if chooses => ("sum", body.clone(), " > 0"),
            Quantifier::Forall if chooses => ("sum", body.clone().negated(), " == 0"),
            Quantifier::Exists => ("any", body.clone(), ""),
            Quantifier::Forall => ("all", body.clone(), ""),
            Quantifier::Count => ("sum", body.clone(), ""),
            Quantifier::Odd => ("sum", body.clone(), " % 2 == 1"),
        };
        let text = format!(
            "{function}({}){rest}",
            self.generator(binder, filter, &body)
        );
        (
            text,
            if rest.is_empty() {
                Tightness::Atom
            } else {
                Tightness::Comparison
            },
        )
    }

    fn lambda(&mut self, parameter: &'static str, body: &Expr) -> String {
        format!(
            "lambda {parameter}: {}",
            self.reading(parameter, |writer| writer.code(body))
        )
    }

    /// An operator of the past. `present` is its operand that is read now, if it has one.
    fn past(&mut self, operator: &str, earlier: &[&Expr], present: Option<&Expr>) -> Code {
        let mut arguments = earlier
            .iter()
            .map(|part| self.lambda("then", part))
            .collect_vec();
        arguments.extend(self.arguments(present));
        atom(format!(
            "{}.{operator}({})",
            self.receiver,
            arguments.join(", ")
        ))
    }

    fn knowledge(&mut self, knows: &Knows) -> Code {
        let index = knows
            .index
            .as_ref()
            .map_or("0".to_owned(), |index| self.code(index));
        let method = if knows.mode == Knowing::That {
            "knows"
        } else {
            "knows_value"
        };
        let fact = self.lambda("other", &knows.body);
        atom(format!(
            "{}.{method}([({}, {index})], {fact})",
            self.receiver, self.shared.classes[knows.agent.0]
        ))
    }

    fn group_knowledge(&mut self, group: &GroupKnows) -> Code {
        let members = |writer: &mut Self| {
            let mut parts = group.parts.iter().map(|part| {
                let class = &writer.shared.classes[part.agent.0];
                let member =
                    |writer: &mut Self| format!("({class}, {})", writer.index(part.binder.slot));
                format!("*({})", writer.each(&part.binder, &part.filter, member))
            });
            format!("[{}]", parts.join(", "))
        };
        let state = self.receiver;
        let fact = self.lambda("other", &group.body);
        if group.kind == Group::Distributed {
            return atom(format!("{state}.knows({}, {fact})", members(self)));
        }
        let belief = if group.kind == Group::CommonBelief {
            ", is_belief=True"
        } else {
            ""
        };
        atom(format!(
            "{state}.is_common(lambda other: {}, {fact}{belief})",
            self.reading("other", members)
        ))
    }

    /// The string for `pattern` with these indices in its `{}`.
    pub fn filled(&mut self, pattern: &str, indices: &[Expr]) -> String {
        let is_plain =
            |index: &Expr| matches!(index, Expr::Bound(_)) && self.type_of(index) != Type::Bool;
        let are_plain = indices.iter().all(is_plain);
        let indices = self.arguments(indices);
        match indices.is_empty() {
            true => string(pattern),
            false if are_plain => {
                let fill =
                    |text: String, index: &String| text.replacen("{}", &format!("{{{index}}}"), 1);
                indices.iter().fold(format!("f{}", string(pattern)), fill)
            }
            false => format!("cell({}, {})", string(pattern), indices.join(", ")),
        }
    }

    /// An agent names its choices without itself in front.
    fn choice(&mut self, id: ChoiceId, options: &str) -> Code {
        let choice = &self.model[id];
        let is_member = self
            .agent
            .is_some_and(|agent| self.model[agent].me.is_some());
        let indices = choice.scope[usize::from(is_member)..]
            .iter()
            .map(Binder::expr)
            .collect_vec();
        let owner = choice.owner.filter(|_| self.agent.is_none());
        let pattern = self
            .model
            .path(owner, &choice.name, indices.iter().map(|_| "{}".to_owned()));
        atom(format!(
            "self.choose({}, {options})",
            self.filled(&pattern, &indices)
        ))
    }

    /// A call of one of the model's definitions, where that means the same with its arguments worked out first.
    fn by_definition(&mut self, expr: &Expr) -> Option<Code> {
        let model = self.model;
        let is_worth_a_name = !matches!(expr, Expr::Read(_)) && expr.reads_state();
        if !is_worth_a_name || !model.derived.is_empty() || expr.has_test_or_choice() {
            return None;
        }
        let (definition, arguments) = model.abbreviation(self.agent, expr)?;
        let fits = |(param, argument): (&Binder, &Expr)| {
            let is_fixed = !argument
                .contains(&|part| matches!(part, Expr::Read(_) | Expr::Time) || part.is_modal());
            let given = self.type_of(argument);
            is_fixed && (given == param.ty || [given, param.ty].map(type_name) == ["int"; 2])
        };
        let needs_me = definition
            .owner
            .is_some_and(|owner| model[owner].me.is_some());
        if !definition.params.iter().zip(&arguments).all(fits) || (needs_me && !self.is_me(Slot(0)))
        {
            return None;
        }
        let known = self
            .definitions
            .iter()
            .position(|(known, _)| std::ptr::eq(*known, definition));
        let at = known.unwrap_or_else(|| {
            self.definitions
                .push((definition, self.identifiers.fresh(&definition.name)));
            self.definitions.len() - 1
        });
        let arguments = self.arguments(&arguments).join(", ");
        Some(atom(format!(
            "{}.{}({arguments})",
            self.receiver, self.definitions[at].1
        )))
    }

    /// A method for each definition that is called, by the others too.
    pub fn definition_methods(&mut self) {
        let mut written = 0;
        while let Some((definition, name)) = self.definitions.get(written).cloned() {
            let me = self.agent.and_then(|agent| self.model[agent].me.clone());
            let scope = me
                .into_iter()
                .chain(definition.params.clone())
                .collect_vec();
            let result = Ranges::of_scope(self.model, &scope).type_of(&definition.body);
            self.method(&name, &definition.params, type_name(result), "", |writer| {
                let (value, _) = writer.written_out(&definition.body);
                writer.line(format!("return {value}"));
            });
            written += 1;
        }
    }
}
