//! Keeps a user's text from acting on a terminal.
//!
//! A name, a comment or a log may hold escape sequences, or marks that turn the direction of the text
//! round. Each such character is shown as one that does nothing, so columns stay where they were.

use std::borrow::Cow;
use std::hash::{BuildHasher, RandomState};
use std::sync::LazyLock;

const ESCAPE: &str = "\u{1b}";

/// What our own colour codes begin with until they are written. No input can know it, and so forge one.
static OWN_ESCAPE: LazyLock<String> =
    LazyLock::new(|| format!("{ESCAPE}{}[", RandomState::new().hash_one(0)));

/// Whether a character tells a terminal what to do. Tabs and line feeds are only layout.
fn is_command(c: char) -> bool {
    let is_bidirectional = matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    is_bidirectional || (c.is_control() && !matches!(c, '\t' | '\n'))
}

/// Unicode's picture of a control character, such as `␛`, where it has one.
fn picture(c: char) -> char {
    match c {
        '\0'..='\u{1f}' => {
            char::from_u32(0x2400 + u32::from(c)).unwrap_or(char::REPLACEMENT_CHARACTER)
        }
        '\u{7f}' => '␡',
        _ => char::REPLACEMENT_CHARACTER,
    }
}

/// `text` with a picture in place of each command.
pub fn visible(text: &str) -> Cow<'_, str> {
    if !text.contains(is_command) {
        return text.into();
    }
    text.chars()
        .map(|c| if is_command(c) { picture(c) } else { c })
        .collect()
}

/// A colour code of our own, in the form that [`for_terminal`] lets through.
pub fn own_colour(code: impl std::fmt::Display) -> String {
    code.to_string().replace("\u{1b}[", &OWN_ESCAPE)
}

/// As [`visible`], but the codes that came from [`own_colour`] take effect.
pub fn for_terminal(text: &str) -> String {
    let between_codes: Vec<_> = text.split(OWN_ESCAPE.as_str()).map(visible).collect();
    between_codes.join("\u{1b}[")
}

/// The same JSON value, with each command written as an escape. Outside its strings there is none.
pub fn in_json(json: &str) -> String {
    let mut escaped = String::with_capacity(json.len());
    for c in json.chars() {
        if is_command(c) {
            escaped += &format!("\\u{:04x}", u32::from(c));
        } else {
            escaped.push(c);
        }
    }
    escaped
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn our_colours_take_effect_and_the_same_codes_in_a_name_do_not() {
        let [bold, plain] = ["\u{1b}[1m", "\u{1b}[0m"];
        let line = format!(
            "{}a{bold}\u{9b}\u{202e}\r{}\tb\n",
            own_colour(bold),
            own_colour(plain)
        );
        assert_eq!(for_terminal(&line), format!("{bold}a␛[1m��␍{plain}\tb\n"));
    }
}
