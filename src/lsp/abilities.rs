//! What an editor says that it can show, and what the server offers it.

use serde_json::{Value, json};

pub struct Abilities {
    /// It would rather have Markdown in a hover than plain text.
    pub reads_markdown: bool,
    /// It takes an outline as a tree.
    pub nests_symbols: bool,
    shows_hints: bool,
    /// The requests by which it can be told to ask for predicates again.
    pub refreshes: Vec<String>,
}

impl Abilities {
    /// From the `capabilities` of its first request.
    pub fn of(editor: &Value) -> Abilities {
        let document = &editor["textDocument"];
        let formats = document["hover"]["contentFormat"]
            .as_array()
            .into_iter()
            .flatten();
        let mut known = formats.filter(|&format| format == "markdown" || format == "plaintext");
        let refreshed = ["inlayHint", "codeLens"].into_iter();
        let refreshed =
            refreshed.filter(|feature| editor["workspace"][feature]["refreshSupport"] == true);
        Abilities {
            reads_markdown: known.next().is_some_and(|format| format == "markdown"),
            nests_symbols: document["documentSymbol"]["hierarchicalDocumentSymbolSupport"] == true,
            shows_hints: !document["inlayHint"].is_null(),
            refreshes: refreshed
                .map(|feature| format!("workspace/{feature}/refresh"))
                .collect(),
        }
    }

    /// The server's own capabilities.
    pub fn offer(&self) -> Value {
        let mut capabilities = json!({
            // Each change brings the whole text.
            "textDocumentSync": {"openClose": true, "change": 1},
            "hoverProvider": true,
            "definitionProvider": true,
            "completionProvider": {"triggerCharacters": ["."]},
            "documentSymbolProvider": true,
            "documentFormattingProvider": true,
            "inlayHintProvider": true,
        });
        // An editor that has both would show each predicate twice.
        if !self.shows_hints {
            capabilities["codeLensProvider"] = json!({"resolveProvider": false});
        }
        capabilities
    }
}
