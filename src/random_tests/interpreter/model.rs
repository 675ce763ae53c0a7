//! The declarations of a file, by name. Nothing is worked out or written out.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use super::network::Inbox;
use super::value::{Type, Value, Values};
use crate::language::syntax::ast::{
    AgentDecl, Block, Decl, Def, Domain, Expr, GroupPart, InboxDecl, Item, StmtKind, VarDecl,
};
use crate::language::syntax::walk::Node;

/// The name of the message that carries a view, and of the record that tells what is in one.
pub const VIEW: &str = "view";

/// What an agent's view is.
#[derive(Clone, Copy, PartialEq)]
pub enum Recall {
    Perfect,
    Clock,
    Observational,
    Asynchronous,
}

/// What a declared name stands for.
#[derive(Clone, Copy)]
pub enum Meaning<'a> {
    Param(&'a Expr),
    Type(&'a Domain),
    Variable(usize),
    Def(&'a Def),
    Group(&'a [GroupPart]),
    Agent(usize),
    Proc(&'a Block),
    /// The index by which a family names its member.
    OwnIndex,
}

/// Where a variable comes from.
#[derive(Clone, Copy)]
pub enum Origin<'a> {
    Var(&'a VarDecl),
    Const(&'a VarDecl),
    /// The next variable says which of its messages have just arrived.
    Inbox(&'a InboxDecl),
    Arrivals,
    /// The record `view`. The next variable says whose views have just arrived.
    View,
}

/// Something that holds a value. That of a family is an array with an element for each member.
pub struct Variable<'a> {
    pub name: &'a str,
    pub owner: Option<usize>,
    pub origin: Origin<'a>,
    pub ty: OnceCell<Type<'a>>,
    /// The value of a `const`, or that of an empty `view`.
    pub constant: OnceCell<Value<'a>>,
}

/// A lone agent or a family.
pub struct Family<'a> {
    pub decl: &'a AgentDecl,
    pub names: FxHashMap<&'a str, Meaning<'a>>,
    pub members: OnceCell<Values<'a>>,
}

/// A file, with the libraries that it uses.
pub struct Model<'a> {
    pub recall: Recall,
    pub horizon: usize,
    /// The declarations, with those of each library in place of its `use`.
    pub decls: Vec<&'a Decl>,
    /// The environments, in the order in which they move.
    pub environments: Vec<&'a Block>,
    pub names: FxHashMap<&'a str, Meaning<'a>>,
    pub families: Vec<Family<'a>>,
    pub variables: Vec<Variable<'a>>,
    pub inboxes: OnceCell<Vec<Inbox<'a>>>,
}

impl<'a> Model<'a> {
    /// The model at the default values of its parameters.
    pub fn new(file: &'a [Decl], recall: Recall, horizon: usize) -> Model<'a> {
        let of_library = |decl: &'a Decl| {
            if let Decl::Use(usage) = decl {
                &usage.decls[..]
            } else {
                &[]
            }
        };
        let libraries_first = file.iter().flat_map(of_library).chain(file);
        let environments = libraries_first.filter_map(|decl| match decl {
            Decl::Environment(_, block) => Some(block),
            _ => None,
        });
        let mut model = Model {
            recall,
            horizon,
            decls: file
                .iter()
                .flat_map(|decl| of_library(decl).iter().chain([decl]))
                .collect(),
            environments: environments.collect(),
            names: FxHashMap::default(),
            families: Vec::new(),
            variables: Vec::new(),
            inboxes: OnceCell::new(),
        };
        for decl in model.decls.clone() {
            model.declare(decl);
        }
        model
    }

    fn declare(&mut self, decl: &'a Decl) {
        let (name, meaning) = match decl {
            Decl::Param { name, default, .. } => (name, Meaning::Param(default)),
            Decl::Type(name, domain) => (name, Meaning::Type(domain)),
            Decl::Var(var) => (
                &var.name,
                self.add_variable(&var.name.text, None, Origin::Var(var)),
            ),
            Decl::Const(var) => (
                &var.name,
                self.add_variable(&var.name.text, None, Origin::Const(var)),
            ),
            Decl::Def(def) => (&def.name, Meaning::Def(def)),
            Decl::Group(name, parts) => (name, Meaning::Group(parts)),
            Decl::Agent(agent) => (&agent.name, self.add_family(agent)),
            Decl::Extends(_) | Decl::Use(_) | Decl::Horizon(_) | Decl::Initially(_) => return,
            Decl::Semantics(_) | Decl::Pause(..) => return,
            Decl::Environment(..) | Decl::Spec(..) | Decl::Goal { .. } | Decl::Fair(_) => return,
        };
        self.names.insert(&name.text, meaning);
    }

    fn add_variable(
        &mut self,
        name: &'a str,
        owner: Option<usize>,
        origin: Origin<'a>,
    ) -> Meaning<'a> {
        self.variables.push(Variable {
            name,
            owner,
            origin,
            ty: OnceCell::new(),
            constant: OnceCell::new(),
        });
        Meaning::Variable(self.variables.len() - 1)
    }

    fn add_inbox(
        &mut self,
        name: &'a str,
        owner: Option<usize>,
        origin: Origin<'a>,
    ) -> Meaning<'a> {
        let inbox = self.add_variable(name, owner, origin);
        self.add_variable(name, owner, Origin::Arrivals);
        inbox
    }

    fn add_family(&mut self, decl: &'a AgentDecl) -> Meaning<'a> {
        let owner = Some(self.families.len());
        let mut names = FxHashMap::default();
        names.extend(
            decl.index
                .iter()
                .map(|(index, _)| (&*index.text, Meaning::OwnIndex)),
        );
        for item in &decl.items {
            let Some(name) = item.name().map(|name| &*name.text) else {
                continue;
            };
            let meaning = match item {
                Item::Var(var) => self.add_variable(name, owner, Origin::Var(var)),
                Item::Receives(inbox) => self.add_inbox(name, owner, Origin::Inbox(inbox)),
                Item::Def(def) => Meaning::Def(def),
                Item::Proc(proc) => Meaning::Proc(&proc.body),
                Item::Observes(..) | Item::Hides(..) | Item::On(_) | Item::Program(..) => continue,
            };
            names.insert(name, meaning);
        }
        if !names.contains_key(VIEW) && sends_view(decl) {
            names.insert(VIEW, self.add_inbox(VIEW, owner, Origin::View));
        }
        self.families.push(Family {
            decl,
            names,
            members: OnceCell::new(),
        });
        Meaning::Agent(self.families.len() - 1)
    }

    /// The variable of an agent that has this name, if it has one.
    pub fn own_variable(&self, family: usize, name: &str) -> Option<usize> {
        match self.families[family].names.get(name)? {
            Meaning::Variable(variable) => Some(*variable),
            _ => None,
        }
    }

    /// The record `view` of a family that sends its views.
    pub fn view_variable(&self, family: usize) -> Option<usize> {
        self.own_variable(family, VIEW)
            .filter(|&view| matches!(self.variables[view].origin, Origin::View))
    }
}

fn sends_view(decl: &AgentDecl) -> bool {
    let mut is_sent = false;
    for item in &decl.items {
        Node::Item(item).walk(&mut |_, node| {
            let Node::Stmt(stmt) = node else { return };
            is_sent |=
                matches!(&stmt.kind, StmtKind::Send { inbox, content: None, .. } if inbox.text == VIEW);
        });
    }
    is_sent
}
