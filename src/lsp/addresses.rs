//! The addresses by which an editor names its documents, and the paths that they stand for.

use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

/// What is escaped in the path of an address.
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b'.')
    .remove(b'-')
    .remove(b'_')
    .remove(b'~');

/// How paths are written. It is a value, so that both ways are tested on any system.
#[derive(Clone, Copy, PartialEq)]
enum Platform {
    Unix,
    Windows,
}

const HERE: Platform = if cfg!(windows) {
    Platform::Windows
} else {
    Platform::Unix
};

/// Whether a document is a file itself. One such as `git:/models/a.kbp` is only another version of one.
pub fn is_file(uri: &str) -> bool {
    uri.split_once(':')
        .is_some_and(|(scheme, _)| scheme.eq_ignore_ascii_case("file"))
}

/// The file that a document is, or is a version of.
pub fn path_of(uri: &str) -> Option<PathBuf> {
    HERE.path_of(uri).map(PathBuf::from)
}

/// The address of a file.
pub fn uri_of(path: &Path) -> String {
    HERE.uri_of(&path.to_string_lossy())
}

fn has_drive(path: &str) -> bool {
    matches!(path.as_bytes(), [letter, b':', ..] if letter.is_ascii_alphabetic())
}

impl Platform {
    fn path_of(self, uri: &str) -> Option<String> {
        let (_, rest) = uri.split(['?', '#']).next()?.split_once(':')?;
        let (host, path) = match rest.strip_prefix("//") {
            Some(rest) => rest.split_at(rest.find('/')?),
            None => ("", rest),
        };
        let is_local = host.is_empty() || host.eq_ignore_ascii_case("localhost");
        let path = percent_decode_str(path.strip_prefix('/')?)
            .decode_utf8()
            .ok()?;
        let backwards = path.replace('/', "\\");
        match self {
            Platform::Unix => is_local.then(|| format!("/{path}")),
            Platform::Windows if !is_local => {
                is_file(uri).then(|| format!(r"\\{host}\{backwards}"))
            }
            Platform::Windows if has_drive(&path) => Some(backwards),
            Platform::Windows => Some(format!(r"\{backwards}")),
        }
    }

    fn uri_of(self, path: &str) -> String {
        let escaped = |path: &str| utf8_percent_encode(path, ESCAPED).to_string();
        if self == Platform::Unix {
            return format!("file:///{}", escaped(path.trim_start_matches('/')));
        }
        // A canonical path starts with `\\?\`, which is no part of its address.
        let path = path
            .replacen(r"\\?\UNC\", r"\\", 1)
            .replacen(r"\\?\", "", 1)
            .replace('\\', "/");
        match path.strip_prefix("//") {
            Some(shared) => format!("file://{}", escaped(shared)),
            None if has_drive(&path) => format!("file:///{}{}", &path[..2], escaped(&path[2..])),
            None => format!("file:///{}", escaped(path.trim_start_matches('/'))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Platform::{Unix, Windows};

    #[test]
    fn an_address_leads_back_to_its_file() {
        for (platform, path, uri) in [
            (
                Unix,
                "/my models/é#1.kbp",
                "file:///my%20models/%C3%A9%231.kbp",
            ),
            (
                Windows,
                r"C:\my models\a.kbp",
                "file:///C:/my%20models/a.kbp",
            ),
            (Windows, r"\\host\share\a.kbp", "file://host/share/a.kbp"),
        ] {
            assert_eq!(platform.uri_of(path), uri);
            assert_eq!(platform.path_of(uri).unwrap(), path);
        }
        assert_eq!(Unix.path_of("untitled:one"), None);
        assert_eq!(Unix.path_of("file://elsewhere/a.kbp"), None);
    }

    #[test]
    fn a_file_has_many_spellings() {
        for uri in [
            "file:/m/a.kbp",
            "FILE://localhost/m/a.kbp",
            "git:/m/a.kbp?%7B%22ref%22%3A%22~%22%7D",
        ] {
            assert_eq!(Unix.path_of(uri).unwrap(), "/m/a.kbp");
        }
        assert_eq!(
            Windows.path_of("file:///c%3A/m/a.kbp").unwrap(),
            r"c:\m\a.kbp"
        );
        assert_eq!(Windows.uri_of(r"\\?\C:\m\a.kbp"), "file:///C:/m/a.kbp");
        assert_eq!(
            Windows.uri_of(r"\\?\UNC\host\m\a.kbp"),
            "file://host/m/a.kbp"
        );
    }
}
