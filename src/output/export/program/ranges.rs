//! The words for the ranges that the export writes itself.

use crate::base::error::{Source, Span};
use crate::language::checker::Checked;
use crate::language::model::{Binder, Model, Type};
use crate::language::syntax::ast::Domain;
use crate::language::syntax::walk::Node;

/// Writes a range in numbers, or if the parameters are kept, as the model does.
pub struct RangeWords<'a> {
    model: &'a Model,
    /// The ranges in the model's text that follow a parameter.
    written: Vec<WrittenRange>,
    pub keeps_parameters: bool,
}

struct WrittenRange {
    ty: Type,
    text: String,
    /// The index that ranges over it, if one does.
    index: Option<String>,
}

impl<'a> RangeWords<'a> {
    pub fn new(checked: &'a Checked, keeps_parameters: bool) -> RangeWords<'a> {
        let mut written = Vec::new();
        for decl in checked.decls.iter().filter(|_| keeps_parameters) {
            Node::Decl(decl).walk(&mut |around, node| {
                let Node::Domain(Domain::Range(first, last)) = node else {
                    return;
                };
                let index = match around.last() {
                    Some(Node::Binder(binder)) => Some(binder.name.text.clone()),
                    _ => None,
                };
                written.extend(WrittenRange::of(checked, [&first.span, &last.span], index));
            });
        }
        RangeWords {
            model: &checked.model,
            written,
            keeps_parameters,
        }
    }

    /// A type, as a declaration has it.
    pub fn domain(&self, ty: Type) -> String {
        self.domain_for(ty, None)
    }

    /// An index with its range, as in `j in p`.
    pub fn ranging(&self, binder: &Binder) -> String {
        let domain = self.domain_for(binder.ty, Some(&binder.name));
        format!("{} in {domain}", binder.name)
    }

    fn domain_for(&self, ty: Type, index: Option<&String>) -> String {
        let fitting = self.written.iter().filter(|range| range.ty == ty);
        let best = fitting.min_by_key(|range| range.index.as_ref() != index);
        best.map_or_else(|| self.model.domain_text(ty), |range| range.text.clone())
    }
}

impl WrittenRange {
    /// There is none if an end is not a constant, or if both are numerals.
    fn of(checked: &Checked, ends: [&Span; 2], index: Option<String>) -> Option<WrittenRange> {
        let ends = ends.map(Span::text);
        if ends.iter().all(|end| end.parse::<i32>().is_ok()) {
            return None;
        }
        let value = |end: &String| {
            checked
                .constant(&Source::new("", end), Type::Int(0, 0))
                .ok()
        };
        Some(WrittenRange {
            ty: Type::Int(value(&ends[0])?, value(&ends[1])?),
            text: ends.join(".."),
            index,
        })
    }
}
