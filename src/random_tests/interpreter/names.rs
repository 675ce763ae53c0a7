//! What names stand for: definitions, types and agents.

use std::rc::Rc;

use itertools::Itertools;

use super::eval::Eval;
use super::model::{Meaning, Origin, VIEW};
use super::scope::{Agent, Bound, Scope, Written};
use super::value::{MemberOf, Type, Value, Values};
use crate::language::syntax::ast::{Arith, Domain, Expr, ExprKind, GroupPart, InboxDecl, Name};
use crate::language::syntax::walk::Node;

impl<'a, 'u> Eval<'a, 'u> {
    /// The meaning of a name that is not bound.
    pub fn meaning(&self, name: &str, scope: &Scope<'a>) -> Option<Meaning<'a>> {
        if scope.get(name).is_some() {
            return None;
        }
        let own = scope
            .home
            .and_then(|home| self.model.families[home.declaration].names.get(name));
        own.or_else(|| self.model.names.get(name)).copied()
    }

    /// What a definition or an argument is short for, and the scope in which that is read.
    pub fn written_out(&self, expr: &'a Expr, scope: &Scope<'a>) -> Option<(&'a Expr, Scope<'a>)> {
        match &expr.kind {
            ExprKind::Name(name) => self.name_written_out(name, &[], scope),
            ExprKind::Call(name, arguments) => self.name_written_out(&name.text, arguments, scope),
            _ => None,
        }
    }

    pub fn name_written_out(
        &self,
        name: &str,
        arguments: &'a [Expr],
        scope: &Scope<'a>,
    ) -> Option<(&'a Expr, Scope<'a>)> {
        if let Some(Bound::Argument { given, scope, .. }) = scope.get(name) {
            return Some((given.0, scope.clone()));
        }
        let Meaning::Def(def) = self.meaning(name, scope)? else {
            return None;
        };
        let mut inside = Scope::of(scope.home.filter(|_| !self.model.names.contains_key(name)));
        for ((param, domain), given) in def.params.iter().zip_eq(arguments) {
            let bound = Bound::Argument {
                given: Written(given),
                scope: scope.clone(),
                domain: Written(domain),
            };
            inside = inside.binding(&param.text, bound);
        }
        Some((&def.body, inside))
    }

    /// The scope `inside` a call, in which each argument that the definition takes a numeral from keeps its present value.
    pub fn with_counted_fixed(
        &mut self,
        name: &str,
        scope: &Scope<'a>,
        mut inside: Scope<'a>,
    ) -> Scope<'a> {
        let Some(Meaning::Def(def)) = self.meaning(name, scope) else {
            return inside;
        };
        for (position, (param, _)) in def.params.iter().enumerate() {
            for arguments in def.own_calls() {
                if let ExprKind::Arith(Arith::Sub | Arith::Div, counted, step) =
                    &arguments[position].kind
                    && matches!(&counted.kind, ExprKind::Name(own) if *own == param.text)
                    && matches!(step.kind, ExprKind::Int(_))
                {
                    inside = inside.with(&param.text, self.value(counted, &inside));
                    break;
                }
            }
        }
        inside
    }

    /// Whether some part of `node` is `wanted`, once definitions and groups are written out.
    pub fn speaks_of(
        &self,
        node: Node<'a>,
        scope: &Scope<'a>,
        wanted: fn(&ExprKind) -> bool,
    ) -> bool {
        self.speaks_within(node, scope, wanted, &[])
    }

    /// `calls` are under way. A definition that calls itself says nothing new when it comes to one of them again.
    fn speaks_within(
        &self,
        node: Node<'a>,
        scope: &Scope<'a>,
        wanted: fn(&ExprKind) -> bool,
        calls: &[&'a Expr],
    ) -> bool {
        let name = match node {
            Node::Expr(expr) if calls.iter().any(|call| std::ptr::eq(*call, expr)) => "",
            Node::Expr(expr) => match (self.written_out(expr, scope), &expr.kind) {
                (Some((body, inside)), kind) => {
                    let call = matches!(kind, ExprKind::Call(..)).then_some(expr);
                    let calls = calls.iter().copied().chain(call).collect_vec();
                    return self.speaks_within(Node::Expr(body), &inside, wanted, &calls);
                }
                (None, kind) if wanted(kind) => return true,
                (None, ExprKind::Name(name)) => name,
                _ => "",
            },
            Node::Domain(Domain::Named(name)) => &name.text,
            _ => "",
        };
        if let Some((body, inside)) = self.name_written_out(name, &[], scope) {
            return self.speaks_within(Node::Expr(body), &inside, wanted, calls);
        }
        match self.meaning(name, scope) {
            Some(Meaning::Group(parts)) => parts
                .iter()
                .any(|part| self.speaks_of(Node::Group(part), &Scope::default(), wanted)),
            _ => node
                .parts()
                .into_iter()
                .any(|part| self.speaks_within(part, scope, wanted, calls)),
        }
    }

    /// The type that `domain` names. The ends of a range may depend on the state.
    pub fn domain(&mut self, domain: &'a Domain, scope: &Scope<'a>) -> Type<'a> {
        match domain {
            Domain::Named(name) if name.text == "bool" => Type::bool(),
            Domain::Named(name) => match self.meaning(&name.text, scope) {
                Some(Meaning::Type(named)) => self.domain(named, &Scope::default()),
                Some(Meaning::Agent(family)) => Type::Single(self.members(family)),
                _ => {
                    let set = self.named(&name.text, scope, None);
                    self.ascending(&set)
                }
            },
            Domain::Range(lo, hi) => {
                let values = self.number(lo, scope)..=self.number(hi, scope);
                Type::Single(values.map(Value::number).collect())
            }
            Domain::Symbols(_, names) => {
                let values = names
                    .iter()
                    .map(|name| self.named(&name.text, scope, None))
                    .collect_vec();
                match values[0] {
                    Value::Symbol(_) if self.meaning(&names[0].text, scope).is_none() => {
                        Type::Single(values.into())
                    }
                    _ => self.ascending(&Value::set(values)),
                }
            }
            Domain::Set(_, element) => Type::Set(self.domain(element, scope).values()),
            Domain::Record(_, fields) => {
                let mut types = Vec::new();
                for field in fields {
                    let ty = self.domain(&field.domain, scope);
                    types.push((
                        Value::Symbol(&field.name.text),
                        self.arrayed(field.dims.iter(), ty, scope),
                    ));
                }
                Type::Record(types.into())
            }
            Domain::Elements(set) => {
                let set = self.value(set, scope);
                self.ascending(&set)
            }
        }
    }

    /// The elements of a set in ascending order. Symbols have the order of their enumeration.
    fn ascending(&self, set: &Value<'a>) -> Type<'a> {
        let mut elements = set.elements().iter().cloned().collect_vec();
        if let Some(Value::Symbol(_)) = elements.first() {
            let mut order = Vec::new();
            for decl in &self.model.decls {
                Node::Decl(decl).walk(&mut |_, node| {
                    let Node::Domain(Domain::Symbols(_, names)) = node else {
                        return;
                    };
                    let symbols = names
                        .iter()
                        .map(|name| Value::Symbol(&name.text))
                        .collect_vec();
                    if order.is_empty() && elements.iter().all(|element| symbols.contains(element))
                    {
                        order = symbols;
                    }
                });
            }
            elements.sort_by_key(|element| order.iter().position(|symbol| symbol == element));
        }
        Type::Single(elements.into())
    }

    fn arrayed(
        &mut self,
        dims: impl DoubleEndedIterator<Item = &'a Domain>,
        element: Type<'a>,
        scope: &Scope<'a>,
    ) -> Type<'a> {
        dims.rfold(element, |inner, dim| {
            Type::array(self.domain(dim, scope).values(), inner)
        })
    }

    /// The type of a whole variable.
    pub fn type_of_variable(&mut self, number: usize) -> &'u Type<'a> {
        let model = self.model;
        let variable = &model.variables[number];
        variable.ty.get_or_init(|| {
            let scope = &Scope::default();
            let own = match variable.origin {
                Origin::Var(var) | Origin::Const(var) => {
                    let element = self.domain(&var.domain, scope);
                    self.arrayed(var.dims.iter().map(|(_, dim)| dim), element, scope)
                }
                Origin::Inbox(inbox) => {
                    let content = inbox
                        .domain
                        .as_ref()
                        .map_or(Type::bool(), |domain| self.domain(domain, scope));
                    self.arrayed(inbox.dims.iter(), content, scope)
                }
                Origin::Arrivals => {
                    let sender = self.sender(number - 1);
                    self.for_each_member(Some(sender), Type::bool())
                }
                Origin::View => self.type_of_view(variable.owner.expect("a view has a holder")),
            };
            self.for_each_member(variable.owner, own)
        })
    }

    fn for_each_member(&mut self, family: Option<usize>, each: Type<'a>) -> Type<'a> {
        match family.filter(|&family| self.model.families[family].decl.index.is_some()) {
            Some(family) => Type::array(self.members(family), each),
            None => each,
        }
    }

    /// The lone agent or the family that writes to an inbox.
    pub fn sender(&self, inbox: usize) -> usize {
        let variable = &self.model.variables[inbox];
        let name: &Name = match variable.origin {
            Origin::Inbox(InboxDecl {
                from: Some(name), ..
            }) => name,
            Origin::Inbox(InboxDecl { dims, .. }) => match &dims[0] {
                Domain::Named(name) => name,
                other => panic!("{other:?} is no family"),
            },
            _ => {
                return variable
                    .owner
                    .filter(|_| variable.name == VIEW)
                    .expect("this is an inbox");
            }
        };
        let Meaning::Agent(family) = self.model.names[&*name.text] else {
            panic!("{name:?} is no agent")
        };
        family
    }

    /// The indices of a family.
    pub fn members(&mut self, family: usize) -> Values<'a> {
        let model = self.model;
        let (_, domain) = model.families[family]
            .decl
            .index
            .as_ref()
            .expect("this is a family");
        let members = model.families[family].members.get_or_init(|| {
            let numbers = self.domain(domain, &Scope::default()).values();
            numbers
                .iter()
                .map(|number| Value::Number(number.as_number(), MemberOf(Some(family))))
                .collect()
        });
        Rc::clone(members)
    }

    /// A lone agent, or all the members of a family.
    pub fn agents_of(&mut self, declaration: usize) -> Vec<Agent> {
        if self.model.families[declaration].decl.index.is_none() {
            return vec![Agent {
                declaration,
                index: None,
            }];
        }
        self.members(declaration).iter().map(agent_of).collect()
    }

    pub fn everyone(&mut self) -> Vec<Agent> {
        (0..self.model.families.len())
            .flat_map(|family| self.agents_of(family))
            .collect()
    }

    /// The lone agent or the family that `expr` is the name of.
    pub fn family_named(&self, expr: &Expr, scope: &Scope<'a>) -> Option<usize> {
        let ExprKind::Name(name) = &expr.kind else {
            return None;
        };
        let Meaning::Agent(family) = self.meaning(name, scope)? else {
            return None;
        };
        Some(family)
    }

    /// An agent, a family, a group or a set of members. A member that does not exist is left out.
    pub fn agents(&mut self, expr: &'a Expr, scope: &Scope<'a>) -> Vec<Agent> {
        if let Some(family) = self.family_named(expr, scope) {
            return self.agents_of(family);
        }
        if let ExprKind::Name(name) = &expr.kind
            && let Some(Meaning::Group(parts)) = self.meaning(name, scope)
        {
            return self.group(parts, &Scope::default());
        }
        if let ExprKind::Index(base, index) = &expr.kind
            && let Some(family) = self.family_named(base, scope)
        {
            let index = self.value(index, scope);
            let member = self
                .members(family)
                .iter()
                .find(|&member| *member == index)
                .map(agent_of);
            if member.is_none() {
                self.stray();
            }
            return Vec::from_iter(member);
        }
        match self.value(expr, scope) {
            Value::Set(members) => members.iter().map(agent_of).collect(),
            member => vec![agent_of(&member)],
        }
    }

    /// The agents that are in a group here and now.
    pub fn group(&mut self, parts: &'a [GroupPart], scope: &Scope<'a>) -> Vec<Agent> {
        let mut group = Vec::new();
        for part in parts {
            match part {
                GroupPart::Whole(who) => group.extend(self.agents(who, scope)),
                GroupPart::Where(who, condition) if self.holds(condition, scope) => {
                    group.extend(self.agents(who, scope));
                }
                GroupPart::Where(..) => {}
                GroupPart::Some(binder) => {
                    group.extend(self.each(binder, scope, |_, _, member| agent_of(member)))
                }
            }
        }
        group.into_iter().sorted().dedup().collect()
    }
}

/// The agent that a member of a family is.
pub fn agent_of(member: &Value) -> Agent {
    let Value::Number(index, MemberOf(Some(declaration))) = *member else {
        panic!("{member:?} is no member")
    };
    Agent {
        declaration,
        index: Some(index),
    }
}
