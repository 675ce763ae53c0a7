//! Turns a file's bytes into text, however an editor saved it, and a new layout of that text back into bytes.

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::base::error::{Error, Result};

/// A file as UTF-8 with `\n`, whatever its encoding and line ending.
pub fn decode(name: &str, bytes: &[u8]) -> Result<String> {
    let text = EncodedFile::of(bytes).text();
    // Padding and the old end-of-file mark say nothing.
    let text = text.trim_end_matches(['\0', '\u{1a}']);
    if text.contains('\0') {
        return Err(
            Error::input(format!("{name} is not a text file")).help("save it as UTF-8 or UTF-16")
        );
    }
    Ok(text
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace('\r', "\n"))
}

/// The bytes for `text`, which differs from that of `original` in white space alone.
///
/// They have its encoding, its byte-order mark and its line ending. Every other character is copied from it,
/// so that even bytes which were misread, or could not be read, stay as they are.
pub fn encode_like(name: &str, original: &[u8], text: &str) -> Result<Vec<u8>> {
    let file = EncodedFile::of(original);
    let line_ending = commonest_line_ending(&file.text());
    let mut spellings = Vec::new();
    file.each_character(|character, spelling| spellings.push((character, spelling)));
    let mut spellings = spellings.into_iter();
    let mut bytes = file.mark.to_vec();
    for character in text.chars() {
        match character {
            '\n' => line_ending
                .bytes()
                .for_each(|byte| file.encoding.push_ascii(byte, &mut bytes)),
            ' ' => file.encoding.push_ascii(b' ', &mut bytes),
            _ => {
                let next = spellings.find(|&(read, _)| read == character);
                bytes.extend(next.map_or(&[][..], |(_, spelling)| spelling));
            }
        }
    }
    if decode(name, &bytes)? != text {
        return Err(
            Error::input(format!("{name} would read differently in a new layout"))
                .help("save it as UTF-8"),
        );
    }
    Ok(bytes)
}

fn commonest_line_ending(text: &str) -> &'static str {
    let [returns, feeds, pairs] = ["\r", "\n", "\r\n"].map(|ending| text.matches(ending).count());
    // Of equals, the last is taken.
    let counts = [
        ("\r", returns - pairs),
        ("\r\n", pairs),
        ("\n", feeds - pairs),
    ];
    counts
        .into_iter()
        .max_by_key(|&(_, count)| count)
        .map_or("\n", |(ending, _)| ending)
}

#[derive(Clone, Copy, PartialEq)]
enum FileEncoding {
    /// UTF-8, with Windows-1252 for each run of bytes outside ASCII that is not.
    Bytes,
    Utf16Le,
    Utf16Be,
}

impl FileEncoding {
    fn push_ascii(self, byte: u8, bytes: &mut Vec<u8>) {
        match self {
            FileEncoding::Bytes => bytes.push(byte),
            FileEncoding::Utf16Le => bytes.extend([byte, 0]),
            FileEncoding::Utf16Be => bytes.extend([0, byte]),
        }
    }
}

struct EncodedFile<'a> {
    encoding: FileEncoding,
    /// The byte-order mark, which may be empty.
    mark: &'a [u8],
    body: &'a [u8],
}

impl<'a> EncodedFile<'a> {
    fn of(bytes: &'a [u8]) -> EncodedFile<'a> {
        let (encoding, length) = match encoding_rs::Encoding::for_bom(bytes) {
            Some((marked, length)) if marked == UTF_16LE => (FileEncoding::Utf16Le, length),
            Some((marked, length)) if marked == UTF_16BE => (FileEncoding::Utf16Be, length),
            Some((_, length)) => (FileEncoding::Bytes, length),
            None => (unmarked_utf16(bytes).unwrap_or(FileEncoding::Bytes), 0),
        };
        let (mark, body) = bytes.split_at(length);
        EncodedFile {
            encoding,
            mark,
            body,
        }
    }

    fn text(&self) -> String {
        if let (FileEncoding::Bytes, Ok(text)) = (self.encoding, std::str::from_utf8(self.body)) {
            return text.to_owned();
        }
        let mut text = String::new();
        self.each_character(|character, _| text.push(character));
        text
    }

    /// Visits each character, with the bytes that it was read from.
    fn each_character(&self, mut visit: impl FnMut(char, &'a [u8])) {
        let mut rest = self.body;
        let mut take = |character: char, length: usize| {
            let (spelling, later) = rest.split_at(length);
            visit(character, spelling);
            rest = later;
        };
        match self.encoding {
            FileEncoding::Bytes => read_bytes(self.body, &mut take),
            FileEncoding::Utf16Le => read_utf16(self.body, u16::from_le_bytes, &mut take),
            FileEncoding::Utf16Be => read_utf16(self.body, u16::from_be_bytes, &mut take),
        }
    }
}

/// Gives each character to `take`, with its length. A stray byte in a comment must not spoil a `∧` elsewhere.
fn read_bytes(bytes: &[u8], take: &mut impl FnMut(char, usize)) {
    for run in bytes.chunk_by(|a, b| a.is_ascii() == b.is_ascii()) {
        match std::str::from_utf8(run) {
            Ok(text) => text.chars().for_each(|c| take(c, c.len_utf8())),
            Err(_) => WINDOWS_1252
                .decode_without_bom_handling(run)
                .0
                .chars()
                .for_each(|c| take(c, 1)),
        }
    }
}

/// As [`read_bytes`]. Half of a surrogate pair, or half of a unit at the end, is read as `�`.
fn read_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16, take: &mut impl FnMut(char, usize)) {
    let (pairs, odd) = bytes.as_chunks();
    for read in char::decode_utf16(pairs.iter().copied().map(unit)) {
        let character = read.unwrap_or(char::REPLACEMENT_CHARACTER);
        take(character, 2 * character.len_utf16());
    }
    odd.iter()
        .for_each(|_| take(char::REPLACEMENT_CHARACTER, 1));
}

/// Comments may be in any script and of any length, so the share of zero bytes proves nothing.
/// But every file that we read opens with a comment, a keyword or a bracket, and those are ASCII.
fn unmarked_utf16(bytes: &[u8]) -> Option<FileEncoding> {
    let unpadded = bytes.iter().rposition(|&byte| byte != 0)?;
    if !bytes[..unpadded].contains(&0) {
        return None;
    }
    let read = |encoding| {
        (
            encoding,
            EncodedFile {
                encoding,
                mark: &[],
                body: bytes,
            }
            .text(),
        )
    };
    let readings = [FileEncoding::Utf16Be, FileEncoding::Utf16Le].map(read);
    let opens_in_ascii = |text: &str| {
        text.trim_start()
            .starts_with(|c: char| c.is_ascii_graphic())
    };
    let is_mostly_ascii =
        |text: &str| 2 * text.chars().filter(char::is_ascii).count() > text.chars().count();
    // In the wrong byte order, spaces and line breaks become characters that nobody uses.
    let spaces = |text: &str| text.chars().filter(char::is_ascii_whitespace).count();
    let likely = readings
        .into_iter()
        .filter(|(_, text)| opens_in_ascii(text) || is_mostly_ascii(text));
    likely
        .max_by_key(|(_, text)| spaces(text))
        .map(|(encoding, _)| encoding)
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
        assert_eq!(
            decode("m.kbp", b"horizon 1;\0\0\0\0\0\0\0\0\0\0\0\0").unwrap(),
            "horizon 1;"
        );
        assert!(decode("m.kbp", b"horizon \0 1;").is_err());
    }
}
