//! The types that are built from others, and the variables in which each is stored.

use itertools::Itertools;

use crate::language::model::{Field, Form, Model, Type, VarId};

/// A type of the language. The checked model knows only the single ones.
#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    Single(Type),
    Set(Type),
    Array(Type, Box<Shape>),
    /// It has at least one field.
    Record(Vec<(String, Shape)>),
}

/// One of the variables in which a shape is stored.
pub struct Leaf {
    pub dims: Vec<Type>,
    pub ty: Type,
    pub form: Form,
}

impl Shape {
    /// An array of `self` with these dimensions, or `self` if there are none.
    pub fn arrayed(self, dims: &[Type]) -> Shape {
        dims.iter()
            .rev()
            .fold(self, |element, &dim| Shape::Array(dim, Box::new(element)))
    }

    /// The type of an index, and the shape that it leads to. A set is indexed as an array of booleans is.
    pub fn indexed(&self) -> Option<(Type, Shape)> {
        match self {
            Shape::Array(dim, element) => Some((*dim, (**element).clone())),
            Shape::Set(ty) => Some((*ty, Shape::Single(Type::Bool))),
            Shape::Single(_) | Shape::Record(_) => None,
        }
    }

    /// The variables that it takes, in the order of the fields.
    pub fn leaves(&self) -> Vec<Leaf> {
        match self {
            Shape::Single(ty) => vec![Leaf {
                dims: Vec::new(),
                ty: *ty,
                form: Form::default(),
            }],
            Shape::Set(ty) => {
                vec![Leaf {
                    dims: vec![*ty],
                    ty: Type::Bool,
                    form: Form {
                        is_set: true,
                        ..Form::default()
                    },
                }]
            }
            Shape::Array(dim, element) => {
                let mut leaves = element.leaves();
                leaves.iter_mut().for_each(|leaf| leaf.dims.insert(0, *dim));
                leaves
            }
            Shape::Record(fields) => {
                let mut leaves = Vec::new();
                for (name, shape) in fields {
                    for mut leaf in shape.leaves() {
                        leaf.form.fields.insert(
                            0,
                            Field {
                                name: name.clone(),
                                dims: leaf.dims.len(),
                            },
                        );
                        leaves.push(leaf);
                    }
                }
                leaves
            }
        }
    }

    /// Each field of a record that is stored in `vars`, with its share of them.
    pub fn fields<'v>(&self, mut vars: &'v [VarId]) -> Vec<(&str, &Shape, &'v [VarId])> {
        let Shape::Record(fields) = self else {
            return Vec::new();
        };
        let mut shares = Vec::new();
        for (name, shape) in fields {
            let (share, rest) = vars.split_at(shape.leaves().len());
            shares.push((name.as_str(), shape, share));
            vars = rest;
        }
        shares
    }

    /// The shape of one field, if this is a record that has it.
    pub fn field(&self, name: &str) -> Option<&Shape> {
        let Shape::Record(fields) = self else {
            return None;
        };
        fields
            .iter()
            .find(|(field, _)| field == name)
            .map(|(_, shape)| shape)
    }

    /// The type of a single value, or of the elements of a set.
    pub fn ty(&self) -> Option<Type> {
        match self {
            Shape::Single(ty) | Shape::Set(ty) => Some(*ty),
            Shape::Array(..) | Shape::Record(_) => None,
        }
    }

    /// How a message speaks of a value of this shape.
    pub fn description(&self, model: &Model) -> String {
        match self {
            Shape::Single(ty) => model.type_name(*ty),
            Shape::Set(_) => "a set".to_owned(),
            Shape::Array(..) => "an array".to_owned(),
            Shape::Record(fields) => {
                format!(
                    "a record {{{}}}",
                    fields.iter().map(|(name, _)| name).join(", ")
                )
            }
        }
    }
}
