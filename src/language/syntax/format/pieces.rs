//! Splits a file that parses into tokens and comments, and finds the part that each plays in the layout.

use std::sync::Arc;

use crate::base::error::{Errors, Source};
use crate::language::syntax::lexer::{CONTEXTUAL_WORDS, Token, tokenise};

/// The part that a piece plays.
#[derive(Clone, Copy, PartialEq)]
pub enum TokenRole {
    /// A name or a literal.
    Operand,
    /// A keyword, an operator or punctuation, by its standard spelling.
    Mark(&'static str),
    /// An operator that clings to what follows: `-x`, `!x`.
    Prefix,
    /// A bracket in an expression or a type.
    Open,
    Close,
    /// A brace round statements or declarations.
    OpenBlock,
    CloseBlock,
    Comment,
}

/// What separates a piece from the one before.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Gap {
    Inline,
    NewLine,
    BlankLine,
}

/// A token or a comment.
pub struct Piece<'a> {
    pub text: &'a str,
    pub part: TokenRole,
    pub gap: Gap,
    /// Whether a space comes before it, when it does not start a line.
    pub is_spaced: bool,
    /// Whether it is the first token of a statement or declaration, or a comment before one.
    pub starts_statement: bool,
}

impl Piece<'_> {
    /// Whether it is this keyword, operator or punctuation.
    pub fn is(&self, marks: &[&str]) -> bool {
        matches!(self.part, TokenRole::Mark(mark) if marks.contains(&mark))
    }

    /// Whether it is a comment that runs to the end of its line.
    pub fn is_remark(&self) -> bool {
        self.part == TokenRole::Comment && self.text.starts_with("//")
    }

    fn ends_operand(&self) -> bool {
        matches!(self.part, TokenRole::Operand | TokenRole::Close) || self.is(&["any"])
    }
}

/// The pieces of a file, with the gaps that its writer left.
pub fn of(source: &Arc<Source>) -> Vec<Piece<'_>> {
    let mut lexemes = tokenise(source, &mut Errors::default());
    lexemes.retain(|lexeme| lexeme.token != Token::End);
    let mut tokens = Tokens::default();
    for (at, lexeme) in lexemes.iter().enumerate() {
        let next = lexemes.get(at + 1).map(|next| &next.token);
        tokens.add(
            &source.text[lexeme.span.start..lexeme.span.end],
            &lexeme.token,
            next,
        );
    }
    space_out(&mut tokens.pieces);

    let mut pieces = Vec::new();
    let mut taken = 0;
    for (mut token, lexeme) in tokens.pieces.into_iter().zip(&lexemes) {
        let is_between_statements = token.starts_statement || token.part == TokenRole::CloseBlock;
        token.gap = add_comments(
            &source.text[taken..lexeme.span.start],
            is_between_statements,
            &mut pieces,
        );
        token.is_spaced |= pieces
            .last()
            .is_some_and(|last| last.part == TokenRole::Comment);
        pieces.push(token);
        taken = lexeme.span.end;
    }
    add_comments(&source.text[taken..], true, &mut pieces);
    pieces
}

/// Adds the comments that stand between two tokens, and returns the gap after the last of them.
fn add_comments<'a>(
    mut between: &'a str,
    starts_statement: bool,
    pieces: &mut Vec<Piece<'a>>,
) -> Gap {
    loop {
        let (space, rest) = between.split_at(between.find('/').unwrap_or(between.len()));
        let gap = match space.matches('\n').count() {
            0 => Gap::Inline,
            1 => Gap::NewLine,
            _ => Gap::BlankLine,
        };
        let length = match rest.strip_prefix("/*") {
            _ if rest.is_empty() => return gap,
            Some(inside) => inside
                .find("*/")
                .map_or(rest.len(), |end| end + "/**/".len()),
            None => rest.find('\n').unwrap_or(rest.len()),
        };
        // In another code page, the byte that we read as a no-break space is a letter.
        let text = rest[..length].trim_ascii_end();
        pieces.push(Piece {
            text,
            part: TokenRole::Comment,
            gap,
            is_spaced: true,
            starts_statement,
        });
        between = &rest[length..];
    }
}

/// The tokens so far, without the comments.
#[derive(Default)]
struct Tokens<'a> {
    pieces: Vec<Piece<'a>>,
    /// The positions of the braces that are open.
    braces: Vec<usize>,
}

impl<'a> Tokens<'a> {
    fn add(&mut self, text: &'a str, token: &Token, next: Option<&Token>) {
        let last = self.pieces.last();
        let follows_operand = last.is_some_and(Piece::ends_operand);
        // Whether a brace opens a block is not known until it closes. See `close_brace`.
        let may_start = last.is_none_or(|last| {
            last.is(&[";"]) || matches!(last.text, "{") || last.part == TokenRole::CloseBlock
        });
        let part = match token {
            Token::Mark("(" | "[") => TokenRole::Open,
            Token::Mark(")" | "]") => TokenRole::Close,
            Token::Mark("{") => {
                self.braces.push(self.pieces.len());
                TokenRole::Open
            }
            Token::Mark("}") => self.close_brace(),
            // The bars round a set, for its size.
            Token::Mark("|") if follows_operand => TokenRole::Close,
            Token::Mark("|") => TokenRole::Open,
            // The word that opens a library takes its brackets as a function does.
            Token::Name(name) if name == "library" && last.is_none() => TokenRole::Operand,
            Token::Mark("true" | "false" | "time" | "∅") => TokenRole::Operand,
            Token::Mark("-") if !follows_operand => TokenRole::Prefix,
            Token::Mark("not") if text != "not" => TokenRole::Prefix,
            Token::Mark(mark) => TokenRole::Mark(mark),
            Token::Name(name) => {
                let leads = may_start
                    && !matches!(
                        next,
                        Some(Token::Mark("[" | "." | ":=" | ":" | ";" | "," | "}"))
                    );
                let word = CONTEXTUAL_WORDS.iter().find(|word| *word == name);
                word.filter(|_| follows_operand || leads)
                    .map_or(TokenRole::Operand, |word| TokenRole::Mark(word))
            }
            Token::Int(_) | Token::Quoted(_) | Token::Unreadable | Token::End => TokenRole::Operand,
        };
        self.pieces.push(Piece {
            text,
            part,
            gap: Gap::Inline,
            is_spaced: false,
            starts_statement: false,
        });
    }

    /// Tells a block from a list of values, and marks its opening brace.
    fn close_brace(&mut self) -> TokenRole {
        let Some(open) = self.braces.pop() else {
            return TokenRole::Close;
        };
        let is_block = match (&self.pieces[..open], &self.pieces[open + 1..]) {
            (_, [.., last]) => last.is(&[";"]) || last.part == TokenRole::CloseBlock,
            ([.., earlier, before], []) if before.is(&["else", "or"]) => {
                earlier.part == TokenRole::CloseBlock
            }
            ([.., before], []) => {
                before.ends_operand() || before.is(&["program", "environment", "choose", "maybe"])
            }
            ([], []) => false,
        };
        if !is_block {
            return TokenRole::Close;
        }
        self.pieces[open].part = TokenRole::OpenBlock;
        TokenRole::CloseBlock
    }
}

/// Decides where statements start, and which tokens have a space before them.
fn space_out(tokens: &mut [Piece]) {
    for at in 0..tokens.len() {
        let Some(before) = at.checked_sub(1).map(|before| &tokens[before]) else {
            tokens[at].starts_statement = true;
            continue;
        };
        let token = &tokens[at];
        let is_after_end = match before.part {
            TokenRole::CloseBlock => !token.is(&["else", "or", ";"]),
            part => part == TokenRole::OpenBlock || before.is(&[";"]),
        };
        let starts_statement = is_after_end && token.part != TokenRole::CloseBlock;
        tokens[at].is_spaced = is_spaced(before, token);
        tokens[at].starts_statement = starts_statement;
    }
}

fn is_spaced(before: &Piece, token: &Piece) -> bool {
    let clings_to_next =
        matches!(before.part, TokenRole::Open | TokenRole::Prefix) || before.is(&[".", "..", "^"]);
    let clings_to_last =
        token.part == TokenRole::Close || token.is(&[",", ";", ":", ".", "..", "^"]);
    let is_applied = matches!(token.text, "(" | "[")
        && (before.ends_operand() || before.is(&["exists", "forall"]));
    !(clings_to_next || clings_to_last || is_applied)
}
