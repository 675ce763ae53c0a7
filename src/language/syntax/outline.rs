//! Where each declaration stands in its source, with its comments, which the syntax tree does not keep.

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;

use super::lexer::{Token, tokenise};
use crate::base::error::{Result, Source, Span};

/// A declaration, or an item of an agent.
pub struct Passage {
    /// The blank lines and comments before it.
    pub lead: String,
    /// For an agent, only as far as its `{`.
    pub code: Span,
    /// The comment that ends its last line.
    pub remark: String,
}

/// The layout of a source that is known to parse.
pub struct Outline {
    pub source: Arc<Source>,
    /// In order, each agent followed by its items.
    pub passages: Vec<Passage>,
    /// What the source names in `extends`.
    pub base: Option<String>,
    /// Every name but the labels of tests.
    pub names: BTreeSet<String>,
    /// Where a statement can stand without braces: just after `else` or `maybe`.
    pub unbraced: BTreeSet<usize>,
}

impl Outline {
    pub fn of(source: &Arc<Source>) -> Result<Outline> {
        let tokens = tokenise(source)?;
        let base = match &tokens[..] {
            [(Token::Mark("extends"), _), (Token::Name(base) | Token::Quoted(base), _), ..] => {
                Some(base.clone())
            }
            _ => None,
        };
        let (mut names, mut unbraced) = (BTreeSet::new(), BTreeSet::new());
        for ((before, _), (token, span), (after, _)) in tokens.iter().tuple_windows() {
            match (before, token, after) {
                (Token::Mark("["), Token::Name(_), Token::Mark(":" | "[")) => {}
                (_, Token::Name(name), _) => drop(names.insert(name.clone())),
                _ => {}
            }
            unbraced.extend(matches!(before, Token::Mark("else" | "maybe")).then_some(span.start));
        }
        Ok(Outline {
            source: source.clone(),
            passages: passages(&source.text, &tokens),
            base,
            names,
            unbraced,
        })
    }

    /// The passage in which `span` starts.
    pub fn passage(&self, span: &Span) -> Option<&Passage> {
        self.passages.get(self.passages.partition_point(|passage| passage.code.end <= span.start))
    }
}

fn passages(text: &str, tokens: &[(Token, Span)]) -> Vec<Passage> {
    let (mut passages, mut taken, mut depth) = (Vec::new(), 0, 0);
    let mut open: Option<&(Token, Span)> = None;
    for pair @ (token, span) in tokens {
        if open.is_none() && *token == Token::Mark("}") {
            taken = span.end;
            continue;
        }
        let (keyword, start) = &**open.get_or_insert(pair);
        let ends = match (keyword, token) {
            (Token::Mark("agent"), _) => *token == Token::Mark("{"),
            (_, Token::Mark("{")) => {
                depth += 1;
                false
            }
            (_, Token::Mark("}")) => {
                depth -= 1;
                depth == 0 && matches!(keyword, Token::Mark("environment" | "program" | "proc"))
            }
            _ => depth == 0 && *token == Token::Mark(";"),
        };
        if ends {
            let rest = &text[span.end..];
            let code = rest.trim_start_matches([' ', '\t']);
            let remark = if code.starts_with("//") { rest.lines().next().unwrap_or_default() } else { "" };
            let lead = text[taken..start.start].to_owned();
            passages.push(Passage { lead, code: start.to(span), remark: remark.to_owned() });
            (taken, open) = (span.end + remark.len(), None);
        }
    }
    passages
}
