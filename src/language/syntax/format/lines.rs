//! Turns pieces into lines. Indentation depends only on the pieces and on where the lines break.

use std::ops::Range;

use super::pieces::{Gap, Piece, TokenRole};

/// The columns of one step of indentation.
pub const STEP: usize = 4;

/// One line of the result.
pub struct Line {
    pub indent: usize,
    /// The positions of its pieces.
    pub pieces: Range<usize>,
}

/// The columns that a token takes with the space before it. Comments never make a line too long.
pub fn width(piece: &Piece) -> usize {
    if piece.part == TokenRole::Comment {
        0
    } else {
        piece.text.chars().count() + usize::from(piece.is_spaced)
    }
}

/// The lines, as the gaps now stand.
pub fn lines(pieces: &[Piece]) -> Vec<Line> {
    let heads = block_heads(pieces);
    let mut lines: Vec<Line> = Vec::new();
    let mut blocks: usize = 0;
    // For each open bracket, the indentation of the line on which it was opened.
    let mut brackets: Vec<usize> = Vec::new();
    for (at, piece) in pieces.iter().enumerate() {
        blocks = blocks.saturating_sub(usize::from(piece.part == TokenRole::CloseBlock));
        let margin = blocks * STEP;
        let follows_block =
            piece.is(&["else", "or"]) && brackets.is_empty() && is_after_block(&pieces[..at]);
        // The head of a block goes on further in than its body, to stand apart from it.
        let hanging = margin + if heads[at] { 2 * STEP } else { STEP };
        let indent = match (piece.part, brackets.last()) {
            (TokenRole::OpenBlock | TokenRole::CloseBlock, _) => margin,
            _ if piece.starts_statement || follows_block => margin,
            (TokenRole::Close, Some(&opened)) => opened,
            (_, Some(&opened)) => hanging.max(opened + STEP),
            (_, None) => hanging,
        };
        match lines.last_mut() {
            Some(line) if piece.gap == Gap::Inline => line.pieces.end = at + 1,
            _ => lines.push(Line {
                indent,
                pieces: at..at + 1,
            }),
        }
        match piece.part {
            TokenRole::OpenBlock => blocks += 1,
            TokenRole::Open => brackets.extend(lines.last().map(|line| line.indent)),
            TokenRole::Close => drop(brackets.pop()),
            _ => {}
        }
    }
    lines
}

/// Whether the last token of these is the end of a block.
pub fn is_after_block(earlier: &[Piece]) -> bool {
    earlier
        .iter()
        .rfind(|piece| piece.part != TokenRole::Comment)
        .is_some_and(|token| token.part == TokenRole::CloseBlock)
}

/// For each piece, whether a block opens before its statement ends.
fn block_heads(pieces: &[Piece]) -> Vec<bool> {
    let mut heads = vec![false; pieces.len()];
    let mut is_head = false;
    for (at, piece) in pieces.iter().enumerate().rev() {
        let is_end = piece.is(&[";"]) || piece.part == TokenRole::CloseBlock;
        is_head = piece.part == TokenRole::OpenBlock || (is_head && !is_end);
        heads[at] = is_head;
    }
    heads
}

/// A line as text, with the remark at its end kept apart.
struct LineText<'a> {
    follows_blank: bool,
    code: String,
    remark: Option<&'a str>,
}

fn write<'a>(line: &Line, pieces: &[Piece<'a>]) -> LineText<'a> {
    let (code, remark) = match &pieces[line.pieces.clone()] {
        [code @ .., last] if last.is_remark() && !code.is_empty() => (code, Some(last.text)),
        code => (code, None),
    };
    let mut text = " ".repeat(line.indent);
    for (at, piece) in code.iter().enumerate() {
        if at > 0 && piece.is_spaced {
            text.push(' ');
        }
        text += piece.text;
    }
    LineText {
        follows_blank: code[0].gap == Gap::BlankLine,
        code: text,
        remark,
    }
}

/// The whole text. The remarks of neighbouring lines start in one column.
pub fn text(pieces: &[Piece]) -> String {
    let written: Vec<LineText> = lines(pieces)
        .iter()
        .map(|line| write(line, pieces))
        .collect();
    let end = |line: &LineText| {
        line.code
            .rsplit('\n')
            .next()
            .map_or(0, |last| last.chars().count())
    };
    let mut text = String::new();
    for run in written.chunk_by(|a, b| a.remark.is_some() && b.remark.is_some() && !b.follows_blank)
    {
        let column = run.iter().map(end).max().unwrap_or(0) + STEP;
        for line in run {
            if line.follows_blank && !text.is_empty() {
                text.push('\n');
            }
            text += &line.code;
            if let Some(remark) = line.remark {
                text += &" ".repeat(column - end(line));
                text += remark;
            }
            text.push('\n');
        }
    }
    text
}
