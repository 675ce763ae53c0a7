//! Checked expressions with their types: single values, sets, records and arrays.

use super::shapes::Shape;
use crate::base::error::Span;
use crate::language::model::{Binder, Comparison, Expr, Place, Type, VarId};

/// A single value. An integer's type is the range that it can reach.
#[derive(Clone, Debug)]
pub struct Typed {
    pub expr: Expr,
    pub ty: Type,
}

impl Typed {
    /// A formula.
    pub fn bool(expr: Expr) -> Typed {
        Typed {
            expr,
            ty: Type::Bool,
        }
    }

    /// A value of the kind of `ty`.
    pub fn constant(ty: Type, value: crate::language::model::Value) -> Typed {
        Typed {
            expr: Expr::constant(ty, value),
            ty: if let Type::Int(..) = ty {
                Type::Int(value, value)
            } else {
                ty
            },
        }
    }

    /// That it has this value, given that it has none of the lower ones. A number below them all has the lowest.
    pub fn is_case(&self, value: crate::language::model::Value) -> Expr {
        let expr = self.expr.clone();
        match self.ty {
            Type::Bool if value == 0 => expr.negated(),
            Type::Bool => expr,
            Type::Int(..) => expr.compare(Comparison::Le, Expr::Int(value)),
            ty => expr.compare(Comparison::Eq, Expr::constant(ty, value)),
        }
    }

    /// The value of an index.
    pub fn index(binder: &Binder) -> Typed {
        Typed {
            expr: binder.expr(),
            ty: binder.ty,
        }
    }
}

/// A checked expression of any shape.
#[derive(Clone, Debug)]
pub enum Value {
    Single(Typed),
    Set(Set),
    Record(Vec<(String, Value)>),
    /// A whole array. Only a variable can be one.
    Array(Stored),
    /// A bare `any` on its way to an assignment, which chooses each part on its own.
    Any,
}

/// A variable, or a part of one.
#[derive(Clone, Debug)]
pub struct Stored {
    pub shape: Shape,
    /// One variable for each leaf of `shape`, in order.
    pub vars: Vec<VarId>,
    /// The indices that lead to this part. They are the same for all those variables.
    pub indices: Vec<Expr>,
    pub span: Span,
}

impl Stored {
    /// The place of the first leaf, as far as it is indexed.
    pub fn place(&self) -> Place {
        Place {
            var: self.vars[0],
            indices: self.indices.clone(),
            span: self.span.clone(),
        }
    }

    /// An element of an array, or the boolean that says whether `index` is in a set.
    pub fn element(&self, index: Expr) -> Stored {
        let mut element = self.clone();
        element.indices.push(index);
        if let Some((_, shape)) = self.shape.indexed() {
            element.shape = shape;
        }
        element
    }

    /// The fields of a record, in order. Anything else has none.
    pub fn fields(&self) -> Vec<(String, Stored)> {
        let field = |(name, shape, vars): (&str, &Shape, &[VarId])| {
            (
                name.to_owned(),
                Stored {
                    shape: shape.clone(),
                    vars: vars.to_vec(),
                    ..self.clone()
                },
            )
        };
        self.shape
            .fields(&self.vars)
            .into_iter()
            .map(field)
            .collect()
    }

    /// What is stored here.
    pub fn value(&self) -> Value {
        match self.shape {
            Shape::Single(ty) => Value::Single(Typed {
                expr: Expr::Read(self.place()),
                ty,
            }),
            Shape::Set(ty) => Value::Set(Set::Stored(self.place(), ty)),
            Shape::Array(..) => Value::Array(self.clone()),
            Shape::Record(_) => Value::Record(
                self.fields()
                    .into_iter()
                    .map(|(name, field)| (name, field.value()))
                    .collect(),
            ),
        }
    }
}

impl Value {
    /// What kind of value this is, for a message.
    pub fn kind(&self) -> &'static str {
        match self {
            Value::Single(_) => "a single value",
            Value::Set(_) => "a set",
            Value::Record(_) => "a record",
            Value::Array(_) => "an array",
            Value::Any => "`any`",
        }
    }

    /// Whether any expression in it passes `test`.
    pub fn contains(&self, test: &impl Fn(&Expr) -> bool) -> bool {
        match self {
            Value::Single(typed) => typed.expr.contains(test),
            Value::Set(set) => set.contains_part(test),
            Value::Record(fields) => fields.iter().any(|(_, field)| field.contains(test)),
            Value::Array(stored) => {
                let read = |&var| {
                    Expr::Read(Place {
                        var,
                        ..stored.place()
                    })
                };
                stored.vars.iter().any(|var| read(var).contains(test))
            }
            Value::Any => false,
        }
    }

    /// How many expressions it holds, for the limit on a model's size.
    pub fn size(&self) -> usize {
        let count = std::cell::Cell::new(1);
        self.contains(&|_| {
            count.set(count.get() + 1);
            false
        });
        count.get()
    }
}

/// A checked set.
#[derive(Clone, Debug)]
pub enum Set {
    /// `{a, b}`, or the empty set.
    Listed(Vec<Typed>),
    /// A variable with all its indices but the element, which has this type.
    Stored(Place, Type),
    /// The values of the binder that meet the condition.
    Where(Binder, Expr),
    Union(Box<Set>, Box<Set>),
    Intersection(Box<Set>, Box<Set>),
    Difference(Box<Set>, Box<Set>),
    If(Expr, Box<Set>, Box<Set>),
}

impl Set {
    /// Whether any expression in it passes `test`.
    pub fn contains_part(&self, test: &impl Fn(&Expr) -> bool) -> bool {
        match self {
            Set::Listed(elements) => elements.iter().any(|element| element.expr.contains(test)),
            Set::Stored(place, _) => Expr::Read(place.clone()).contains(test),
            Set::Where(_, condition) => condition.contains(test),
            Set::Union(a, b) | Set::Intersection(a, b) | Set::Difference(a, b) => {
                a.contains_part(test) || b.contains_part(test)
            }
            Set::If(condition, a, b) => {
                condition.contains(test) || a.contains_part(test) || b.contains_part(test)
            }
        }
    }
}
