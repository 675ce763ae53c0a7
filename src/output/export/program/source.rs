//! The model's own text, and edits to it. Whatever is not edited is kept as written, comments included.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;

use crate::base::error::{Error, Result, Span};
use crate::base::limits;
use crate::language::model::Model;
use crate::language::syntax::outline::{Outline, Passage};

/// One level of indentation.
pub const INDENT: &str = "    ";

/// The layout of the model's file and of its bases.
pub struct SourceLayouts(Vec<Outline>);

impl SourceLayouts {
    /// Reads the layout of each file that the model came from.
    pub fn of(model: &Model) -> Result<SourceLayouts> {
        model
            .sources
            .iter()
            .map(Outline::of)
            .try_collect()
            .map(SourceLayouts)
    }

    /// One outline for each file.
    pub fn outlines(&self) -> &[Outline] {
        &self.0
    }

    /// The declaration, or item of an agent, in which `span` stands.
    pub fn passage(&self, span: &Span) -> Result<&Passage> {
        let passage = self.outline(span).and_then(|outline| outline.passage(span));
        passage.ok_or_else(|| Error::internal("a declaration is not found in its source"))
    }

    /// Whether the statement at `span` is a body without braces, as after `else` or `maybe`.
    pub fn is_unbraced(&self, span: &Span) -> bool {
        self.outline(span)
            .is_some_and(|outline| outline.unbraced.contains(&span.start))
    }

    fn outline(&self, span: &Span) -> Option<&Outline> {
        self.0
            .iter()
            .find(|outline| Arc::ptr_eq(&outline.source, &span.source))
    }
}

/// New text for some stretches of one file, by where each starts and ends. No two stretches overlap.
#[derive(Default)]
pub struct Edits(BTreeMap<(usize, usize), String>);

impl Edits {
    /// Puts `text` in place of what stands at `span`.
    pub fn replace(&mut self, span: &Span, text: String) {
        self.0.insert((span.start, span.end), text);
    }

    /// Takes over the edits of `other`.
    pub fn extend(&mut self, other: Edits) {
        self.0.extend(other.0);
    }

    /// The text of `whole`, which encloses all the edits, once they are made.
    pub fn apply(self, whole: &Span) -> Result<String> {
        let mut text = String::new();
        let mut rest = whole.clone();
        for ((start, end), new) in self.0 {
            text += &whole.source.text[rest.start..start];
            text += &new;
            rest.start = end;
        }
        if text.len() as u64 > limits::SOURCE_BYTES {
            return Err(
                whole.error("with its definitions written out, this is too long for a model file")
            );
        }
        Ok(text + verbatim(&rest))
    }
}

/// Whether `inner` lies within `outer`, in the same file.
pub fn encloses(outer: &Span, inner: &Span) -> bool {
    Arc::ptr_eq(&outer.source, &inner.source)
        && outer.start <= inner.start
        && inner.end <= outer.end
}

/// Whether two spans are the same stretch of one file. All spans compare equal, so `==` will not do.
pub fn is_at(a: &Span, b: &Span) -> bool {
    encloses(a, b) && encloses(b, a)
}

/// The text at `span`, with its spacing and comments.
pub fn verbatim(span: &Span) -> &str {
    &span.source.text[span.start..span.end]
}

/// `code` on a new line, with the comments and blank lines that the passage had.
pub fn commented(passage: &Passage, indent: &str, code: &str) -> String {
    match passage.lead.split_once('\n') {
        Some((first, rest)) if first.trim().is_empty() => {
            format!("\n{rest}{code}{}", passage.remark)
        }
        _ => format!(
            "\n{indent}{}{code}{}",
            passage.lead.trim_start(),
            passage.remark
        ),
    }
}
