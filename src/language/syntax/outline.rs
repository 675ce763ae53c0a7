//! Where each declaration stands in its source, with its comments, which the syntax tree does not keep.

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;

use super::lexer::{Lexeme, Token, tokenise};
use crate::base::error::{Errors, Result, Source, Span};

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
    /// The layout of `source`. It fails only on text that cannot be split into tokens.
    pub fn of(source: &Arc<Source>) -> Result<Outline> {
        let mut errors = Errors::default();
        let lexemes = tokenise(source, &mut errors);
        errors.into_result()?;
        let base = match lexemes.iter().map(|lexeme| &lexeme.token).next_tuple() {
            Some((Token::Mark("extends"), Token::Name(base) | Token::Quoted(base))) => {
                Some(base.clone())
            }
            _ => None,
        };
        let mut names = BTreeSet::new();
        let mut unbraced = BTreeSet::new();
        for (before, lexeme, after) in lexemes.iter().tuple_windows() {
            let is_label =
                before.token == Token::Mark("[") && matches!(after.token, Token::Mark(":" | "["));
            match &lexeme.token {
                Token::Name(name) if !is_label => drop(names.insert(name.clone())),
                _ => {}
            }
            if matches!(before.token, Token::Mark("else" | "maybe")) {
                unbraced.insert(lexeme.span.start);
            }
        }
        let passages = passages(&source.text, &lexemes);
        Ok(Outline {
            source: source.clone(),
            passages,
            base,
            names,
            unbraced,
        })
    }

    /// The passage in which `span` starts.
    pub fn passage(&self, span: &Span) -> Option<&Passage> {
        self.passages.get(
            self.passages
                .partition_point(|passage| passage.code.end <= span.start),
        )
    }
}

fn passages(text: &str, mut lexemes: &[Lexeme]) -> Vec<Passage> {
    let mut passages = Vec::new();
    // Where the text that belongs to earlier passages ends.
    let mut taken = 0;
    while let Some(first) = lexemes.first() {
        if first.token == Token::Mark("}") {
            // The end of an agent.
            taken = first.span.end;
            lexemes = &lexemes[1..];
            continue;
        }
        let Some(last) = end_of_passage(lexemes) else {
            break;
        };
        let code = first.span.to(&lexemes[last].span);
        let lead = text[taken..code.start].to_owned();
        let remark = remark_at(&text[code.end..]).to_owned();
        taken = code.end + remark.len();
        passages.push(Passage { lead, code, remark });
        lexemes = &lexemes[last + 1..];
    }
    passages
}

/// The position of the last token of the passage with which `lexemes` start.
fn end_of_passage(lexemes: &[Lexeme]) -> Option<usize> {
    let keyword = &lexemes.first()?.token;
    let ends_with_block = matches!(keyword, Token::Mark("environment" | "program" | "proc"))
        || matches!(keyword, Token::Name(word) if word == "on");
    let mut depth = 0;
    lexemes.iter().position(|lexeme| match lexeme.token {
        Token::Mark("{") => {
            depth += 1;
            *keyword == Token::Mark("agent")
        }
        Token::Mark("}") => {
            depth -= 1;
            depth == 0 && ends_with_block
        }
        Token::Mark(";") => depth == 0,
        _ => false,
    })
}

/// The rest of the line with which `rest` starts, if that is a comment.
fn remark_at(rest: &str) -> &str {
    let is_comment = rest.trim_start_matches([' ', '\t']).starts_with("//");
    if is_comment {
        rest.split(crate::base::error::ends_line)
            .next()
            .unwrap_or_default()
    } else {
        ""
    }
}
