//! Values and their types.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use itertools::Itertools;
use smallvec::SmallVec;

/// Anything that an expression can be.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value<'a> {
    Bool(bool),
    Number(i64, MemberOf),
    Symbol(&'a str),
    Set(Rc<BTreeSet<Value<'a>>>),
    /// An array by its indices, or a record by the names of its fields, in ascending order.
    Table(Rc<[(Value<'a>, Value<'a>)]>),
}

/// The family of which a number is a member, if any. A member equals its number, so comparisons ignore this.
#[derive(Clone, Copy, Debug, Eq)]
pub struct MemberOf(pub Option<usize>);

impl PartialEq for MemberOf {
    fn eq(&self, _: &MemberOf) -> bool {
        true
    }
}

impl Ord for MemberOf {
    fn cmp(&self, _: &MemberOf) -> Ordering {
        Ordering::Equal
    }
}

impl PartialOrd for MemberOf {
    fn partial_cmp(&self, other: &MemberOf) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for MemberOf {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

/// The indices and fields that lead to a part of a value. The part of a set is whether it holds an element.
pub type Path<'a> = SmallVec<[Value<'a>; 2]>;

impl<'a> Value<'a> {
    pub fn number(number: i64) -> Value<'a> {
        Value::Number(number, MemberOf(None))
    }

    pub fn set(elements: impl IntoIterator<Item = Value<'a>>) -> Value<'a> {
        Value::Set(Rc::new(elements.into_iter().collect()))
    }

    pub fn table(entries: impl IntoIterator<Item = (Value<'a>, Value<'a>)>) -> Value<'a> {
        Value::Table(entries.into_iter().sorted().collect())
    }

    pub fn is_true(&self) -> bool {
        let Value::Bool(truth) = self else {
            panic!("{self:?} is no truth value")
        };
        *truth
    }

    pub fn as_number(&self) -> i64 {
        let Value::Number(number, _) = self else {
            panic!("{self:?} is no number")
        };
        *number
    }

    pub fn elements(&self) -> &BTreeSet<Value<'a>> {
        let Value::Set(elements) = self else {
            panic!("{self:?} is no set")
        };
        elements
    }

    fn entry(&self, step: &Value<'a>) -> Option<&Value<'a>> {
        let Value::Table(entries) = self else {
            return None;
        };
        entries
            .iter()
            .find(|(key, _)| key == step)
            .map(|(_, value)| value)
    }

    /// The part that `path` leads to, which must exist.
    pub fn at(&self, path: &[Value<'a>]) -> Value<'a> {
        match (self, path) {
            (_, []) => self.clone(),
            (Value::Set(elements), [element]) => Value::Bool(elements.contains(element)),
            (_, [step, rest @ ..]) => self.entry(step).expect("the part exists").at(rest),
        }
    }

    /// Replaces the part that `path` leads to.
    pub fn put(&mut self, path: &[Value<'a>], new: Value<'a>) {
        match (self, path) {
            (whole, []) => *whole = new,
            (Value::Set(elements), [element]) if new.is_true() => {
                Rc::make_mut(elements).insert(element.clone());
            }
            (Value::Set(elements), [element]) => {
                Rc::make_mut(elements).remove(element);
            }
            (Value::Table(parts), [step, rest @ ..]) => {
                let entry = Rc::make_mut(parts).iter_mut().find(|(key, _)| key == step);
                entry.expect("the part exists").1.put(rest, new);
            }
            (whole, _) => panic!("{whole:?} has no part {path:?}"),
        }
    }
}

/// The values of a single type, in ascending order.
pub type Values<'a> = Rc<[Value<'a>]>;

/// What a variable can hold.
#[derive(Clone, Debug)]
pub enum Type<'a> {
    Single(Values<'a>),
    Set(Values<'a>),
    Array(Values<'a>, Rc<Type<'a>>),
    Record(Rc<[(Value<'a>, Type<'a>)]>),
}

impl<'a> Type<'a> {
    pub fn bool() -> Type<'a> {
        thread_local!(static TRUTHS: Values<'static> = Rc::new([false, true].map(Value::Bool)));
        Type::Single(TRUTHS.with(Values::clone))
    }

    pub fn array(indices: Values<'a>, element: Type<'a>) -> Type<'a> {
        Type::Array(indices, Rc::new(element))
    }

    /// The values of a single type.
    pub fn values(&self) -> Values<'a> {
        let Type::Single(values) = self else {
            panic!("{self:?} is no single type")
        };
        values.clone()
    }

    /// The steps that lead to its parts. A single type has none.
    pub fn steps(&self) -> Values<'a> {
        match self {
            Type::Single(_) => Rc::new([]),
            Type::Set(steps) | Type::Array(steps, _) => steps.clone(),
            Type::Record(fields) => fields.iter().map(|(name, _)| name.clone()).collect(),
        }
    }

    /// The type of the part that a step leads to, whether or not the step is in range.
    pub fn part(&self, step: &Value<'a>) -> Type<'a> {
        match self {
            Type::Single(_) => panic!("a single value has no part {step:?}"),
            Type::Set(_) => Type::bool(),
            Type::Array(_, element) => (**element).clone(),
            Type::Record(fields) => {
                let field = fields.iter().find(|(name, _)| name == step);
                field
                    .unwrap_or_else(|| panic!("there is no field {step:?}"))
                    .1
                    .clone()
            }
        }
    }

    /// The value in which each single part is what `single` picks from its type.
    pub fn filled(&self, single: &mut impl FnMut(&[Value<'a>]) -> Value<'a>) -> Value<'a> {
        match self {
            Type::Single(values) => single(values),
            Type::Set(elements) => {
                let truths = Type::bool().values();
                Value::set(
                    elements
                        .iter()
                        .filter(|_| single(&truths).is_true())
                        .cloned(),
                )
            }
            Type::Array(..) | Type::Record(_) => Value::table(
                self.steps()
                    .iter()
                    .map(|step| (step.clone(), self.part(step).filled(single))),
            ),
        }
    }

    /// The first value of the type.
    pub fn first(&self) -> Value<'a> {
        self.filled(&mut |values| values[0].clone())
    }

    /// The value of this type that is nearest to `value`, and whether it fits as it is. One value fills an array.
    pub fn fitted(&self, value: &Value<'a>) -> (Value<'a>, bool) {
        match self {
            Type::Single(values) => match values.iter().find(|&own| own == value) {
                Some(own) => (own.clone(), true),
                None if *value < values[0] => (values[0].clone(), false),
                None => (values[values.len() - 1].clone(), false),
            },
            Type::Set(elements) => {
                let given = value.elements();
                let kept = Value::set(
                    elements
                        .iter()
                        .filter(|element| given.contains(element))
                        .cloned(),
                );
                let fits = kept == *value;
                (kept, fits)
            }
            Type::Array(..) | Type::Record(_) => {
                let mut all_fit = true;
                let mut parts = Vec::new();
                for step in self.steps().iter() {
                    let given = value.entry(step).unwrap_or(value);
                    let (part, fits) = self.part(step).fitted(given);
                    all_fit &= fits;
                    parts.push((step.clone(), part));
                }
                (Value::table(parts), all_fit)
            }
        }
    }
}
