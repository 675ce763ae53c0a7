//! From a type as it is written to its shape.

use itertools::Itertools;

use crate::base::error::Result;
use crate::language::checker::scope::{Checker, Meaning};
use crate::language::checker::shapes::Shape;
use crate::language::model::Type;
use crate::language::syntax::ast::{Domain, FieldDecl};

impl Checker<'_> {
    /// Whether `domain` is a set type or a record type.
    pub fn is_compound_type(&self, domain: &Domain) -> bool {
        match domain {
            Domain::Set(..) | Domain::Record(..) => true,
            Domain::Named(name) => matches!(self.meaning(&name.text), Some(Meaning::Shape(_))),
            _ => false,
        }
    }

    /// The shape that `domain` names.
    pub fn shape(&mut self, domain: &Domain) -> Result<Shape> {
        self.nested(&domain.span(), |checker| match domain {
            Domain::Set(_, element) => Ok(Shape::Set(checker.nonempty_domain(element)?)),
            Domain::Record(_, fields) => checker.record_shape(fields),
            // Such a type may name a family, so it is resolved where it is used.
            Domain::Named(name) => match checker.meaning(&name.text) {
                Some(Meaning::Shape(named)) => {
                    checker.unfold(name, Vec::new(), |checker| checker.shape(named))
                }
                _ => checker.stored_domain(domain).map(Shape::Single),
            },
            _ => checker.stored_domain(domain).map(Shape::Single),
        })
    }

    fn record_shape(&mut self, fields: &[FieldDecl]) -> Result<Shape> {
        if let Some(FieldDecl { name, .. }) =
            fields.iter().duplicates_by(|field| &field.name.text).next()
        {
            return Err(name
                .span
                .error(format!("the field `{}` is listed twice", name.text)));
        }
        let mut shapes = Vec::new();
        for field in fields {
            self.charge(field.dims.len(), field.dims.len(), &field.name.span)?;
            let dims: Vec<Type> = field
                .dims
                .iter()
                .map(|dim| self.nonempty_domain(dim))
                .try_collect()?;
            shapes.push((
                field.name.text.clone(),
                self.shape(&field.domain)?.arrayed(&dims),
            ));
        }
        Ok(Shape::Record(shapes))
    }
}
