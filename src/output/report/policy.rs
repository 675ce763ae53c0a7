//! The Content-Security-Policy. It names the page's one script and one style sheet by their SHA-256
//! digests, so a browser runs nothing else and fetches nothing.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use sha2::{Digest, Sha256};

/// The policy for a page with just this style sheet and this script.
pub fn policy(style: &str, script: &str) -> String {
    // A browser hashes the text after it has normalised line ends.
    let [style, script] =
        [style, script].map(|text| STANDARD.encode(Sha256::digest(text.replace("\r\n", "\n"))));
    format!(
        "default-src 'none'; style-src 'sha256-{style}'; script-src 'sha256-{script}'; \
         base-uri 'none'; form-action 'none'"
    )
}
