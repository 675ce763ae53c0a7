//! Keeps the words in the editors' grammars in step with the parser's. `KBP_BLESS=1` rewrites them.
//!
//! The playground needs no such test, since it takes the two lists from the parser as it runs.

use std::path::Path;

use itertools::Itertools;

use super::lexer::{CONTEXTUAL_WORDS, KEYWORDS};

/// A list of words in a grammar. It runs from the first `start` after `heading` to the next `end`.
struct List {
    file: &'static str,
    heading: &'static str,
    start: &'static str,
    separator: &'static str,
    end: char,
}

impl List {
    fn assert_is(&self, words: &[&str]) {
        let path = Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("editors")
            .join(self.file);
        let mut text = std::fs::read_to_string(&path).unwrap();
        let heading = text.find(self.heading).unwrap() + self.heading.len();
        let start = heading + text[heading..].find(self.start).unwrap() + self.start.len();
        let end = start + text[start..].find(self.end).unwrap();
        let wanted = words.iter().sorted().join(self.separator);
        if std::env::var_os("KBP_BLESS").is_some() {
            text.replace_range(start..end, &wanted);
            return std::fs::write(path, text).unwrap();
        }
        assert_eq!(
            text[start..end],
            wanted,
            "{} is out of date; run this test with KBP_BLESS=1",
            self.file
        );
    }
}

#[test]
fn the_textmate_grammar_has_the_parsers_words() {
    let list = |heading| List {
        file: "vscode/kbp.tmLanguage.json",
        heading,
        start: "(?:",
        separator: "|",
        end: ')',
    };
    list("\"keywords\": {").assert_is(KEYWORDS);
    list("\"contextual\": {").assert_is(CONTEXTUAL_WORDS);
}

#[test]
fn the_vim_grammar_has_the_parsers_words() {
    let list = |heading| List {
        file: "nvim/syntax/kbp.vim",
        heading,
        start: " ",
        separator: " ",
        end: '\n',
    };
    list("syntax keyword kbpKeyword").assert_is(KEYWORDS);
    list("syntax keyword kbpContextual").assert_is(CONTEXTUAL_WORDS);
}
