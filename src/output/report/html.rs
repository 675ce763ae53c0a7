//! The page's text. Markup comes only from literals, and everything else is escaped here.

use std::fmt::{self, Write};

/// The page so far.
#[derive(Default)]
pub struct Html(String);

/// Appends a literal template, with each argument escaped.
macro_rules! put {
    ($html:expr, $template:literal $(, $argument:expr)* $(,)?) => {
        // `concat!` turns off captures such as `{name}`, which would not be escaped.
        $html.append(format_args!(concat!($template) $(, $crate::output::report::html::Escaped(&$argument))*))
    };
}
pub(super) use put;

impl Html {
    /// For `put!` alone.
    pub fn append(&mut self, escaped: fmt::Arguments) {
        // Writing to a string cannot fail.
        let _ = self.0.write_fmt(escaped);
    }

    /// Appends a file that was compiled in.
    pub fn embed(&mut self, asset: &'static str) {
        self.0.push_str(asset);
    }

    /// The whole text.
    pub fn finish(self) -> String {
        self.0
    }
}

/// Displays as text that is safe in an element and in a quoted attribute.
pub struct Escaped<T>(pub T);

impl<T: fmt::Display> fmt::Display for Escaped<T> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.to_string().chars().try_for_each(|c| match c {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' => f.write_str("&quot;"),
            '\'' => f.write_str("&#39;"),
            '\n' | '\t' => f.write_char(c),
            // These would reorder the text round them, so that a predicate reads as another.
            '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => {
                f.write_char(char::REPLACEMENT_CHARACTER)
            }
            _ if c.is_control() => f.write_char(char::REPLACEMENT_CHARACTER),
            _ => f.write_char(c),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arguments_are_escaped_and_templates_are_not() {
        let mut html = Html::default();
        put!(html, "<b>{}</b>", "<i a=\"'\">&\0\u{202e}é");
        assert_eq!(
            html.finish(),
            "<b>&lt;i a=&quot;&#39;&quot;&gt;&amp;\u{fffd}\u{fffd}é</b>"
        );
    }
}
