//! Turns a file's bytes into text, however an editor saved it.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::base::error::{Error, Result};

/// UTF-8, UTF-16 or else Windows-1252, with any line ending, as UTF-8 with `\n`.
pub fn decode(name: &str, bytes: &[u8]) -> Result<String> {
    let zeros_at =
        |parity: usize| bytes.iter().skip(parity).step_by(2).take(200).filter(|&&byte| byte == 0).count();
    let half = bytes.len().min(400) / 4;
    let text = match (Encoding::for_bom(bytes), std::str::from_utf8(bytes)) {
        (Some((encoding, mark)), _) => encoding.decode_without_bom_handling(&bytes[mark..]).0,
        _ if zeros_at(1) > half => UTF_16LE.decode_without_bom_handling(bytes).0,
        _ if zeros_at(0) > half => UTF_16BE.decode_without_bom_handling(bytes).0,
        (_, Ok(text)) => text.into(),
        // A file cut off in the middle of a character is still UTF-8.
        (_, Err(cut)) if cut.error_len().is_none() => String::from_utf8_lossy(bytes),
        _ => WINDOWS_1252.decode_without_bom_handling(bytes).0,
    };
    // Padding and the old end-of-file mark say nothing.
    let text = text.trim_end_matches(['\0', '\u{1a}']);
    if text.contains('\0') {
        return Err(Error::input(format!("{name} is not a text file")).help("save it as UTF-8 or UTF-16"));
    }
    Ok(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"))
}
