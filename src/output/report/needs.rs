//! The table of the variables that each test needs.

use super::html::{Html, put};
use crate::output::wording::times;
use crate::records::Needs;

pub fn table(html: &mut Html, tests: &[Needs]) {
    if tests.is_empty() {
        return;
    }
    put!(
        html,
        "<table><thead><tr><th>Test</th><th>Reached</th><th>Needs</th><th>Does not need</th></tr></thead><tbody>"
    );
    for test in tests {
        put!(
            html,
            r#"<tr><th>{} <span class="faint">of {}</span></th><td class="when">{}</td><td>"#,
            test.label,
            test.agent,
            times(&test.times)
        );
        for (position, set) in test.sets().enumerate() {
            let joint = if position == 0 { "" } else { " or " };
            put!(html, r#"{}<code class="predicate">{}</code>"#, joint, set);
        }
        put!(
            html,
            "</td><td><code>{}</code></td></tr>\n",
            test.unneeded.join(", ")
        );
    }
    put!(html, "</tbody></table>\n");
}
