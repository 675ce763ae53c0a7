//! Splits text into tokens. Logic symbols and their common ASCII spellings become the keywords.
//!
//! Any text can be split: what is no token is reported, and the rest is still read.

use std::sync::Arc;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::base::error::{Errors, Source, Span, ends_line};
use crate::base::limits;

/// Words that cannot be names.
#[rustfmt::skip]
pub const KEYWORDS: &[&str] = &[
    "agent", "agents", "all", "and", "any", "break", "choose", "def", "drop", "else", "environment",
    "exists", "extends", "false", "for", "forall", "from", "goal", "group", "hides", "horizon", "if", "iff",
    "implies", "in", "initially", "maybe", "not", "observes", "or", "others", "param", "proc", "program",
    "receives", "send", "spec", "then", "time", "to", "true", "type", "var", "wait", "where", "while", "xor",
];

/// Words that have a meaning of their own in some places, and may be names too. Editors colour them.
/// The parser takes a word as part of the grammar only if it is listed here or in [`KEYWORDS`].
#[rustfmt::skip]
pub const CONTEXTUAL_WORDS: &[&str] = &[
    // Declarations and statements.
    "announce", "as", "bool", "const", "delay", "deliver", "fair", "family", "forge", "halt", "kept", "library",
    "message", "of", "on", "pause", "receipt", "semantics", "set", "use", "view",
    // Functions.
    "abs", "arrived", "count", "left", "let", "max", "min", "odd", "old", "right", "sum", "union",
    // Knowledge.
    "B", "C", "CB", "D", "E", "EB", "K", "Kw", "M",
    // Time.
    "EF", "F", "G", "X", "last", "once", "prev", "since", "times", "track", "until", "when",
];

/// Each spelling with the token it stands for; longer spellings come first.
#[rustfmt::skip]
const SYMBOLS: &[(&str, &str)] = &[
    ("<=>", "iff"), ("<->", "iff"), ("=>", "implies"), ("->", "implies"), ("&&", "and"), ("||", "or"),
    (":=", ":="), ("==", "=="), ("!=", "!="), ("<=", "<="), (">=", ">="), ("..", ".."),
    ("¬", "not"), ("!", "not"), ("∧", "and"), ("∨", "or"), ("⇒", "implies"), ("→", "implies"),
    ("⟹", "implies"), ("⇔", "iff"), ("↔", "iff"), ("⟺", "iff"), ("⊕", "xor"), ("≠", "!="), ("≤", "<="),
    ("≥", ">="), ("≔", ":="), ("∀", "forall"), ("∃", "exists"), ("∈", "in"), ("⊤", "true"), ("⊥", "false"),
    ("−", "-"), ("–", "-"), ("×", "*"), ("∪", "+"), ("∩", "*"), ("∖", "-"), ("⊆", "<="), ("⊂", "<"),
    ("⊇", ">="), ("⊃", ">"), ("∉", "∉"), ("∅", "∅"), ("|", "|"),
    ("=", "="), ("<", "<"), (">", ">"), ("+", "+"), ("-", "-"), ("*", "*"), ("/", "/"), ("%", "%"),
    ("^", "^"), ("(", "("), (")", ")"), ("[", "["), ("]", "]"), ("{", "{"), ("}", "}"), (",", ","),
    (";", ";"), (":", ":"), (".", "."), ("?", "?"),
];

/// The smallest unit of the grammar.
#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    Name(String),
    Int(i32),
    Quoted(String),
    /// A keyword or punctuation.
    Mark(&'static str),
    /// Text that is no token. It has been reported already.
    Unreadable,
    End,
}

/// A token and where it stands.
#[derive(Clone, Debug)]
pub struct Lexeme {
    pub token: Token,
    pub span: Span,
    /// Whether no token comes before it on its line.
    pub starts_line: bool,
    /// How far the first token of its line is indented, in bytes. Only recovery from errors reads the layout.
    pub indent: usize,
}

/// The tokens of `source`, of which the last is [`Token::End`]. What cannot be read is added to `errors`.
pub fn tokenise(source: &Arc<Source>, errors: &mut Errors) -> Vec<Lexeme> {
    let mut lexer = Lexer {
        source,
        at: 0,
        errors,
    };
    let mut lexemes: Vec<Lexeme> = Vec::new();
    while let Some(first) = lexer.rest().chars().next() {
        let start = lexer.at;
        if let Some(token) = lexer.read(first) {
            let span = Span {
                source: source.clone(),
                start,
                end: lexer.at,
            };
            lexemes.push(laid_out(token, span, lexemes.last()));
        }
    }
    let end = lexemes.last().map_or(0, |last| last.span.end);
    let span = Span {
        source: source.clone(),
        start: end,
        end,
    };
    lexemes.push(Lexeme {
        token: Token::End,
        span,
        starts_line: false,
        indent: 0,
    });
    lexemes
}

fn laid_out(token: Token, span: Span, previous: Option<&Lexeme>) -> Lexeme {
    let gap_start = previous.map_or(0, |previous| previous.span.end);
    let gap = &span.source.text[gap_start..span.start];
    let (starts_line, indent) = match (gap.rsplit_once(ends_line), previous) {
        (Some((_, margin)), _) => (true, margin.len()),
        (None, Some(previous)) => (false, previous.indent),
        (None, None) => (true, gap.len()),
    };
    Lexeme {
        token,
        span,
        starts_line,
        indent,
    }
}

struct Lexer<'a> {
    source: &'a Arc<Source>,
    /// The offset of the first byte that has not been read.
    at: usize,
    errors: &'a mut Errors,
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a str {
        &self.source.text[self.at..]
    }

    fn take(&mut self, length: usize) -> Span {
        let start = self.at;
        self.at += length;
        Span {
            source: self.source.clone(),
            start,
            end: self.at,
        }
    }

    fn take_while(&mut self, accept: fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|c| !accept(c)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    /// Reads what starts with `first`, always moving on. Spaces and comments give no token.
    fn read(&mut self, first: char) -> Option<Token> {
        let rest = self.rest();
        if is_space(first) {
            self.take_while(is_space);
            None
        } else if rest.starts_with("//") {
            self.take_while(|c| !ends_line(c));
            None
        } else if rest.starts_with("/*") {
            self.long_comment()
        } else if first.is_ascii_digit() {
            Some(self.integer())
        } else if first.is_alphabetic() || first == '_' {
            Some(self.word())
        } else if is_quote(first) {
            Some(self.quotation(first))
        } else if let Some((spelling, mark)) = SYMBOLS.iter().find(|(s, _)| rest.starts_with(s)) {
            self.at += spelling.len();
            Some(Token::Mark(mark))
        } else {
            self.stray(first)
        }
    }

    fn long_comment(&mut self) -> Option<Token> {
        let opening = self.take("/*".len());
        if let Some(length) = self.rest().find("*/") {
            self.at += length + "*/".len();
            return None;
        }
        self.errors.add(opening.error("this comment has no `*/`"));
        self.at = self.source.text.len();
        Some(Token::Unreadable)
    }

    fn integer(&mut self) -> Token {
        let start = self.at;
        let digits = self.take_while(|c| c.is_ascii_digit());
        match digits.parse() {
            Ok(value) if i64::from(value) <= limits::INTEGER => Token::Int(value),
            _ => {
                let span = Span {
                    source: self.source.clone(),
                    start,
                    end: self.at,
                };
                self.errors
                    .add(span.error(format!("integers are limited to {}", limits::INTEGER)));
                Token::Unreadable
            }
        }
    }

    fn word(&mut self) -> Token {
        let word = self.take_while(is_in_name);
        match KEYWORDS.iter().find(|&&keyword| keyword == word) {
            Some(keyword) => Token::Mark(keyword),
            // An accent may be typed with its letter or after it, and the two look the same.
            None if word.contains(|c: char| is_combining_mark(c) && !c.is_alphabetic()) => {
                Token::Name(word.nfc().collect())
            }
            None => Token::Name(word.to_owned()),
        }
    }

    fn quotation(&mut self, quote: char) -> Token {
        let opening = self.take(quote.len_utf8());
        let inside = self.take_while(|c| !is_quote(c) && c != '\n');
        match self.rest().chars().next() {
            Some(closing) if is_quote(closing) => {
                self.at += closing.len_utf8();
                Token::Quoted(inside.to_owned())
            }
            _ => {
                self.errors
                    .add(opening.error("this quotation does not end on its line"));
                Token::Unreadable
            }
        }
    }

    /// Reports a character that the language lacks, and reads it as what it most likely means.
    fn stray(&mut self, character: char) -> Option<Token> {
        let shown = character.escape_debug();
        let message = format!(
            "unexpected character `{shown}` (U+{:04X})",
            u32::from(character)
        );
        let error = self.take(character.len_utf8()).error(message);
        let connectives = "the connectives are `and`, `or` and `not`";
        let (error, meant) = match character {
            '&' => (error.help(connectives), Token::Mark("and")),
            '~' => (error.help(connectives), Token::Mark("not")),
            '\'' | '′' => (
                error.help("a name has no prime; a next value is given by `x := value;`"),
                Token::Unreadable,
            ),
            '\\' => (
                error.help("write `and`, `or` and `in`, and `a - b` for a difference"),
                Token::Unreadable,
            ),
            '□' | '◇' | '◊' | '○' => (
                error.help("write `G(..)`, `F(..)` and `X(..)`"),
                Token::Unreadable,
            ),
            '#' => {
                self.errors.add(error.help("a comment starts with `//`"));
                self.take_while(|c| !ends_line(c));
                return None;
            }
            _ => (error, Token::Unreadable),
        };
        self.errors.add(error);
        Some(meant)
    }
}

/// Whether a character can stand in a name after the first. Persian and the Indic scripts need the joiners.
pub fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || is_combining_mark(c) || matches!(c, '_' | '\u{200c}' | '\u{200d}')
}

fn is_space(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}')
}

fn is_quote(c: char) -> bool {
    matches!(c, '"' | '“' | '”' | '„')
}
