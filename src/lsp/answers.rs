//! The answers of the language services, in the protocol's JSON.

use itertools::Itertools;
use serde_json::{Value, json};

use super::places::{Lines, Position};
use crate::jobs::editor::{
    Document, EditorPredicates, Hint, Problem, Severity, Symbol, SymbolKind,
};

/// The protocol's `CompletionItemKind` for a keyword.
const KEYWORD: u8 = 14;

/// The protocol's `SymbolKind` and `CompletionItemKind` that come nearest to a kind of name.
fn numbers(kind: SymbolKind) -> (u8, u8) {
    match kind {
        SymbolKind::Parameter => (14, 21),
        SymbolKind::Type => (10, 13),
        SymbolKind::Value => (22, 20),
        SymbolKind::Variable | SymbolKind::Index => (13, 6),
        SymbolKind::Message => (24, 23),
        SymbolKind::Definition => (12, 3),
        SymbolKind::Procedure => (6, 2),
        SymbolKind::Group => (18, 22),
        SymbolKind::Agent => (5, 7),
        SymbolKind::Test | SymbolKind::Specification | SymbolKind::Goal => (17, 12),
    }
}

/// One version of a file, with as much as is known of its predicates.
pub struct Responder<'a> {
    document: &'a Document,
    predicates: &'a EditorPredicates,
    pub lines: Lines<'a>,
}

impl<'a> Responder<'a> {
    /// The answers about this document.
    pub fn new(document: &'a Document, predicates: &'a EditorPredicates) -> Responder<'a> {
        Responder {
            document,
            predicates,
            lines: Lines::of(&document.source.text),
        }
    }

    /// For `textDocument/publishDiagnostics`.
    pub fn diagnostics(&self) -> Value {
        let diagnostic = |problem: &Problem| {
            let severity = if problem.severity == Severity::Error {
                1
            } else {
                2
            };
            let range = self.lines.range(&problem.range);
            json!({"range": range, "severity": severity, "source": "kbp-synth", "message": problem.message})
        };
        self.document
            .problems()
            .iter()
            .chain(&self.predicates.problems)
            .map(diagnostic)
            .collect()
    }

    /// For `textDocument/hover`.
    pub fn hover(&self, position: Position, is_markdown: bool) -> Value {
        let Some(hover) = self
            .document
            .hover(self.lines.offset(position), self.predicates)
        else {
            return Value::Null;
        };
        let range = self.lines.range(&hover.range);
        if !is_markdown {
            let text = [&hover.code]
                .into_iter()
                .chain(&hover.paragraphs)
                .join("\n\n");
            return json!({"contents": {"kind": "plaintext", "value": text}, "range": range});
        }
        // The fence is longer than any run of backticks in the model.
        let fence = "`".repeat(3 + hover.code.matches('`').count());
        let prose = hover
            .paragraphs
            .iter()
            .map(|paragraph| literal(paragraph))
            .join("\n\n");
        let text = format!("{fence}kbp\n{}\n{fence}\n{prose}", hover.code);
        json!({"contents": {"kind": "markdown", "value": text}, "range": range})
    }

    /// For `textDocument/completion`.
    pub fn completions(&self, position: Position) -> Value {
        let found = self.document.completions(self.lines.offset(position));
        let names = found.symbols.iter().map(|symbol| {
            let detail = (symbol.kind != SymbolKind::Index).then(|| first_line(symbol));
            json!({"label": symbol.name.text, "kind": numbers(symbol.kind).1, "detail": detail.unwrap_or_default()})
        });
        names
            .chain(
                found
                    .words
                    .iter()
                    .map(|word| json!({"label": word, "kind": KEYWORD})),
            )
            .collect()
    }

    /// For `textDocument/documentSymbol`. An agent's own names stand under it.
    pub fn outline(&self) -> Value {
        let mut outline: Vec<Value> = Vec::new();
        for symbol in self.document.outline() {
            let name = &symbol.name;
            let entry = json!({
                "name": shown_name(symbol),
                "detail": first_line(symbol),
                "kind": numbers(symbol.kind).0,
                "range": self.lines.range(&symbol.extent),
                "selectionRange": self.lines.range(&(name.span.start..name.span.end)),
                "children": [],
            });
            let agent = outline.last_mut().filter(|_| symbol.agent.is_some());
            match agent.and_then(|agent| agent["children"].as_array_mut()) {
                Some(children) => children.push(entry),
                None => outline.push(entry),
            }
        }
        outline.into()
    }

    /// The same as one list, for an editor that takes no tree. `uri` is the file's address.
    pub fn flat_outline(&self, uri: &str) -> Value {
        let entry = |symbol: &Symbol| {
            let location = json!({"uri": uri, "range": self.lines.range(&symbol.extent)});
            let mut entry = json!({"name": shown_name(symbol), "kind": numbers(symbol.kind).0, "location": location});
            if let Some(agent) = &symbol.agent {
                entry["containerName"] = json!(agent);
            }
            entry
        };
        self.document.outline().map(entry).collect()
    }

    /// For `textDocument/formatting`. A file with a syntax error is left as it is.
    pub fn formatting(&self) -> Value {
        let text = &self.document.source.text;
        let changed = self
            .document
            .formatted()
            .into_iter()
            .filter(|formatted| formatted != text);
        changed
            .map(|formatted| json!({"range": self.lines.range(&(0..text.len())), "newText": formatted}))
            .collect()
    }

    /// For `textDocument/inlayHint`: those from `start` to `end`.
    pub fn inlay_hints(&self, start: Position, end: Position) -> Value {
        let wanted = self.lines.offset(start)..=self.lines.offset(end);
        let inlay = |hint: &Hint| {
            let position = self.lines.position(hint.offset);
            json!({"position": position, "label": hint.text, "tooltip": self.predicates.reach, "paddingLeft": true})
        };
        self.predicates
            .hints
            .iter()
            .filter(|hint| wanted.contains(&hint.offset))
            .map(inlay)
            .collect()
    }

    /// For `textDocument/codeLens`.
    pub fn code_lenses(&self) -> Value {
        let lens = |hint: &Hint| {
            let range = self.lines.range(&(hint.offset..hint.offset));
            json!({"range": range, "command": {"title": hint.text, "command": ""}})
        };
        self.predicates.hints.iter().map(lens).collect()
    }
}

/// The protocol allows no blank name, but a name in quotes can be.
fn shown_name(Symbol { name, .. }: &Symbol) -> String {
    if name.text.trim().is_empty() {
        name.span.text()
    } else {
        name.text.clone()
    }
}

fn first_line(symbol: &Symbol) -> String {
    symbol
        .declaration()
        .lines()
        .next()
        .unwrap_or_default()
        .to_owned()
}

/// Markdown that shows a text as it is, so that a model's comments cannot add links or images.
fn literal(text: &str) -> String {
    let mut markdown = String::new();
    for (at, c) in text.char_indices() {
        let rest = &text[at + c.len_utf8()..];
        let opens_tag =
            c == '<' && rest.starts_with(|next: char| next.is_alphabetic() || "/!?".contains(next));
        let opens_target = c == '(' && text[..at].ends_with(']');
        if opens_tag
            || opens_target
            || "\\`*_".contains(c)
            || (c == ':' && text[..at].ends_with(']'))
        {
            markdown.push('\\');
        }
        markdown.push(c);
    }
    markdown
}
