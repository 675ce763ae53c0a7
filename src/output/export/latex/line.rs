//! A line of mathematics with its estimated width, broken where it binds least. Names stay text.

use itertools::Itertools;

/// Widths in points at `\small`.
const TYPEWRITER: f32 = 4.75;
const PROSE: f32 = 4.7;
const INDENT: f32 = 9.3;
/// Typewriter characters after which even a name may be broken.
const UNBROKEN: usize = 18;
/// The depth of a break that is taken only when there is no other.
pub const LAST_RESORT: usize = 10_000;

/// Letters that pdfLaTeX sets in its default typewriter font.
const ACCENTED: &str =
    "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿĆćČčĎďĚěĞğŃńŇňŒœŘřŚśŞşŠšŤťŮůŹźŽž";
const GREEK: &str = "αalpha βbeta γgamma δdelta εvarepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu νnu \
    ξxi πpi ρrho ςvarsigma σsigma τtau υupsilon φvarphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi \
    ΠPi ΣSigma ΥUpsilon ΦPhi ΨPsi ΩOmega";

#[derive(Clone)]
struct MathPiece {
    tex: String,
    width: f32,
    /// How deep in the formula a break before this piece would be.
    depth: usize,
}

/// Pieces of mathematics, between any two of which the line can be broken.
#[derive(Clone, Default)]
pub struct MathLine(Vec<MathPiece>);

impl MathLine {
    /// A name from the model.
    pub fn name(text: &str) -> MathLine {
        let mut line = MathLine::default();
        line.push_name(text);
        line
    }

    /// Words of the tool's own, which need no escaping.
    pub fn prose(text: &str) -> MathLine {
        let mut line = MathLine::default();
        for phrase in text.split_inclusive(", ") {
            line.push(
                format!("\\text{{{phrase}}}"),
                PROSE * phrase.len() as f32,
                0,
            );
        }
        line
    }

    /// Adds a piece. The smaller its `depth`, the better a break before it.
    pub fn push(&mut self, tex: impl Into<String>, width: f32, depth: usize) {
        self.0.push(MathPiece {
            tex: tex.into(),
            width,
            depth,
        });
    }

    /// Adds a name, which is broken only as a last resort.
    pub fn push_name(&mut self, text: &str) {
        typewriter(text)
            .into_iter()
            .for_each(|(tex, width)| self.push(tex, width, LAST_RESORT));
    }

    /// Joins `tex` to the last piece, so that no line begins with it.
    pub fn attach(&mut self, tex: &str, width: f32) {
        if let Some(last) = self.0.last_mut() {
            last.tex += tex;
            last.width += width;
        }
    }

    /// Adds all the pieces of `other`.
    pub fn append(&mut self, other: MathLine) {
        self.0.extend(other.0);
    }

    /// The estimated width in points.
    pub fn width(&self) -> f32 {
        self.0.iter().map(|piece| piece.width).sum()
    }

    /// The whole line, unbroken.
    pub fn tex(&self) -> String {
        joined(&self.0)
    }

    /// Lines of at most `width` points, each a formula of its own.
    pub fn broken(&self, width: f32) -> Vec<String> {
        let mut lines = Vec::new();
        let mut rest = &self.0[..];
        while !rest.is_empty() {
            let steps = if lines.is_empty() {
                0
            } else {
                1 + rest[0].depth.min(1)
            };
            let indent = "\\quad ".repeat(steps);
            let room = width - INDENT * steps as f32;
            let (line, after) = rest.split_at(best_break(rest, room));
            lines.push(format!("${indent}{}$", joined(line)));
            rest = after;
        }
        lines
    }
}

/// How many of `pieces` to put on a line with this much `room`: all if they fit, and at least one.
///
/// The shallowest break is best, and of those the last, unless it would leave the line nearly empty.
fn best_break(pieces: &[MathPiece], room: f32) -> usize {
    let mut best = 1;
    let mut least_cost = usize::MAX;
    let mut used = 0.0;
    for (piece, count) in pieces.iter().zip(1..) {
        used += piece.width;
        if used > room + 0.01 {
            break;
        }
        let Some(next) = pieces.get(count) else {
            return count;
        };
        let penalty = if used < room / 4.0 {
            LAST_RESORT / 2
        } else {
            0
        };
        if next.depth + penalty <= least_cost {
            least_cost = next.depth + penalty;
            best = count;
        }
    }
    best
}

fn joined(pieces: &[MathPiece]) -> String {
    pieces.iter().map(|piece| &piece.tex).join(" ")
}

/// Any text in typewriter type, as stretches short enough for a line, each with its width.
pub fn typewriter(text: &str) -> Vec<(String, f32)> {
    let stretches = text.chars().map(glyph).coalesce(|a, b| match a.1 + b.1 {
        both if both <= UNBROKEN => Ok((a.0 + &b.0, both)),
        _ => Err((a, b)),
    });
    stretches
        .map(|(tex, length)| (format!("\\texttt{{{tex}}}"), TYPEWRITER * length as f32))
        .collect()
}

/// A character and how many places it takes. One that base LaTeX has no glyph for is given by its number.
fn glyph(c: char) -> (String, usize) {
    let greek = || GREEK.split(' ').find_map(|entry| entry.strip_prefix(c));
    match c {
        _ if c.is_ascii_alphanumeric() || ".,()[]+=/".contains(c) || ACCENTED.contains(c) => {
            (c.to_string(), 1)
        }
        ' ' => ("\\ ".to_owned(), 1),
        _ if c.is_ascii_graphic() => (format!("{{\\symbol{{{}}}}}", u32::from(c)), 1),
        _ => match greek() {
            Some(letter) => (format!("$\\{letter}$"), 2),
            None => (format!("<U+{:04X}>", u32::from(c)), 9),
        },
    }
}
