//! The names that are bound at one point of a model.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use super::value::{MemberOf, Value};
use crate::language::syntax::ast::{Domain, Expr};

/// A lone agent, or one member of a family.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Agent {
    /// Which `agent` of the file it is.
    pub declaration: usize,
    pub index: Option<i64>,
}

impl Agent {
    /// Its index, as a value.
    pub fn member<'a>(self) -> Option<Value<'a>> {
        self.index
            .map(|index| Value::Number(index, MemberOf(Some(self.declaration))))
    }
}

/// A piece of the syntax tree, which is told from the others by where it is and not by what it says.
pub struct Written<'a, T>(pub &'a T);

impl<T> Clone for Written<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Written<'_, T> {}

impl<T> PartialEq for Written<'_, T> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl<T> Eq for Written<'_, T> {}

impl<T> Hash for Written<'_, T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.0, state);
    }
}

/// What a bound name stands for.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Bound<'a> {
    Value(Value<'a>),
    /// A definition is written out where it is used, so its argument is read wherever the body names it.
    Argument {
        given: Written<'a, Expr>,
        scope: Scope<'a>,
        domain: Written<'a, Domain>,
    },
}

#[derive(PartialEq, Eq, Hash)]
struct Binding<'a> {
    name: &'a str,
    bound: Bound<'a>,
    outer: Option<Rc<Binding<'a>>>,
}

/// The agent whose own names are in force, and the names that are bound.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Scope<'a> {
    pub home: Option<Agent>,
    innermost: Option<Rc<Binding<'a>>>,
}

impl<'a> Scope<'a> {
    /// The scope at the top of an agent, or else of the file.
    pub fn of(home: Option<Agent>) -> Scope<'a> {
        Scope {
            home,
            innermost: None,
        }
    }

    pub fn with(&self, name: &'a str, value: Value<'a>) -> Scope<'a> {
        self.binding(name, Bound::Value(value))
    }

    pub fn binding(&self, name: &'a str, bound: Bound<'a>) -> Scope<'a> {
        let outer = self.innermost.clone();
        Scope {
            home: self.home,
            innermost: Some(Rc::new(Binding { name, bound, outer })),
        }
    }

    pub fn get(&self, name: &str) -> Option<&Bound<'a>> {
        let mut outwards =
            std::iter::successors(self.innermost.as_deref(), |inner| inner.outer.as_deref());
        outwards
            .find(|binding| binding.name == name)
            .map(|binding| &binding.bound)
    }
}
