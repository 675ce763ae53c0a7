//! The Content-Security-Policy. It names the page's one script and one style sheet by their SHA-256
//! digests, so a browser runs nothing else and fetches nothing.

use itertools::Itertools;

pub fn policy(style: &str, script: &str) -> String {
    // A browser hashes the text after it has normalised line ends.
    let [style, script] = [style, script].map(|text| base64(&sha256(text.replace("\r\n", "\n").as_bytes())));
    format!(
        "default-src 'none'; style-src 'sha256-{style}'; script-src 'sha256-{script}'; \
         base-uri 'none'; form-action 'none'"
    )
}

/// The first 32 bits after the point in a root of each of the first primes: SHA-256's constants.
fn root_fractions<const COUNT: usize>(degree: u32) -> [u32; COUNT] {
    let primes = (2u128..).filter(|&n| (2..n).all(|factor| n % factor != 0)).take(COUNT).collect_vec();
    std::array::from_fn(|at| {
        let fits = |root: u128| root.pow(degree) <= primes[at] << (32 * degree);
        (0..36).rev().fold(0, |root, bit| if fits(root | 1 << bit) { root | 1 << bit } else { root }) as u32
    })
}

fn sha256(message: &[u8]) -> Vec<u8> {
    let mut padded = [message, &[0x80]].concat();
    padded.resize((padded.len() + 8).next_multiple_of(64) - 8, 0);
    padded.extend((message.len() as u64 * 8).to_be_bytes());
    let sum = |words: &[u32]| words.iter().fold(0u32, |sum, &word| sum.wrapping_add(word));
    let spread = |word: u32, [a, b, c]: [u32; 3]| word.rotate_right(a) ^ word.rotate_right(b) ^ word >> c;
    let mix = |word: u32, turns: [u32; 3]| turns.iter().fold(0, |mix, &turn| mix ^ word.rotate_right(turn));
    let (mut digest, constants) = (root_fractions::<8>(2), root_fractions::<64>(3));
    for block in padded.chunks(64) {
        let mut w = block.as_chunks().0.iter().map(|&bytes| u32::from_be_bytes(bytes)).collect_vec();
        for t in 16..64 {
            w.push(sum(&[
                w[t - 16],
                spread(w[t - 15], [7, 18, 3]),
                w[t - 7],
                spread(w[t - 2], [17, 19, 10]),
            ]));
        }
        let worked = w.iter().zip(constants).fold(digest, |[a, b, c, d, e, f, g, h], (&word, constant)| {
            let first = sum(&[h, mix(e, [6, 11, 25]), (e & f) ^ (!e & g), constant, word]);
            let second = sum(&[mix(a, [2, 13, 22]), (a & b) ^ (a & c) ^ (b & c)]);
            [sum(&[first, second]), a, b, c, sum(&[d, first]), e, f, g]
        });
        digest = std::array::from_fn(|at| sum(&[digest[at], worked[at]]));
    }
    digest.into_iter().flat_map(u32::to_be_bytes).collect()
}

fn base64(bytes: &[u8]) -> String {
    let digits = ('A'..='Z').chain('a'..='z').chain('0'..='9').chain(['+', '/']).collect_vec();
    let encode = |chunk: &[u8]| {
        let bits =
            chunk.iter().zip([16, 8, 0]).map(|(&byte, shift)| usize::from(byte) << shift).sum::<usize>();
        [0, 1, 2, 3].map(|at| if at <= chunk.len() { digits[bits >> (18 - 6 * at) & 63] } else { '=' })
    };
    bytes.chunks(3).flat_map(encode).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digests_are_the_standard_ones() {
        let digest = |text: &str| base64(&sha256(text.as_bytes()));
        assert_eq!(digest(""), "47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU=");
        assert_eq!(digest("abc"), "ungWv48Bz+pBQUDeXa4iI7ADYaOWF3qctBD/YfIAFa0=");
        assert_eq!(
            digest("abcdbcdecdefdefgefghfghighijhijkijkljklmklmnlmnomnopnopq"),
            "JI1qYdIGOLjlwCaTDD5gOaM85Flk/yFn9uzt1BnbBsE="
        );
    }
}
