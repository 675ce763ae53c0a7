//! Turns a file's bytes into text, however an editor saved it.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::base::error::{Error, Result};

/// UTF-8, UTF-16 or else Windows-1252, with any line ending, as UTF-8 with `\n`.
pub fn decode(name: &str, bytes: &[u8]) -> Result<String> {
    let text = match Encoding::for_bom(bytes) {
        Some((encoding, mark)) => encoding.decode_without_bom_handling(&bytes[mark..]).0,
        None => unmarked_utf16(bytes).unwrap_or_else(|| utf8_or_legacy(bytes)),
    };
    // Padding and the old end-of-file mark say nothing.
    let text = text.trim_end_matches(['\0', '\u{1a}']);
    if text.contains('\0') {
        return Err(Error::input(format!("{name} is not a text file")).help("save it as UTF-8 or UTF-16"));
    }
    Ok(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"))
}

/// Comments may be in any script and of any length, so the share of zero bytes proves nothing.
/// But every file that we read opens with a comment, a keyword or a bracket, and those are ASCII.
fn unmarked_utf16(bytes: &[u8]) -> Option<Cow<'_, str>> {
    let unpadded = bytes.iter().rposition(|&byte| byte != 0)?;
    if !bytes[..unpadded].contains(&0) {
        return None;
    }
    let readings = [UTF_16BE, UTF_16LE].map(|encoding| encoding.decode_without_bom_handling(bytes).0);
    let opens_in_ascii = |text: &str| text.trim_start().starts_with(|c: char| c.is_ascii_graphic());
    let is_mostly_ascii = |text: &str| 2 * text.chars().filter(char::is_ascii).count() > text.chars().count();
    // In the wrong byte order, spaces and line breaks become characters that nobody uses.
    let spaces = |text: &str| text.chars().filter(char::is_ascii_whitespace).count();
    let likely = readings.into_iter().filter(|text| opens_in_ascii(text) || is_mostly_ascii(text));
    likely.max_by_key(|text| spaces(text))
}

fn utf8_or_legacy(bytes: &[u8]) -> Cow<'_, str> {
    match std::str::from_utf8(bytes) {
        Ok(text) => text.into(),
        // A file cut off in the middle of a character is still UTF-8.
        Err(cut) if cut.error_len().is_none() => String::from_utf8_lossy(bytes),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
    }
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn utf16_needs_no_mark_whatever_the_script_of_its_comments() {
        // The low byte of `一`, `─` and the wide space is zero, which suggests the other byte order.
        for opening in ["", " ", "\n", "\u{3000}"] {
            for comment in ["plain ", "这个协议", "протокол", "一", "─", "🙂"] {
                let text = format!("{opening}// {}\nhorizon 1;\n", comment.repeat(500));
                for order in [u16::to_le_bytes, u16::to_be_bytes] {
                    let bytes: Vec<u8> = text.encode_utf16().flat_map(order).collect();
                    assert_eq!(decode("m.kbp", &bytes).unwrap(), text);
                }
            }
        }
    }

    #[test]
    fn zero_bytes_alone_do_not_make_a_file_utf16() {
        assert_eq!(decode("m.kbp", b"horizon 1;\0\0\0\0\0\0\0\0\0\0\0\0").unwrap(), "horizon 1;");
        assert!(decode("m.kbp", b"horizon \0 1;").is_err());
    }
}
