//! Decides where lines break. After the first step breaks are only added, so this comes to an end.

use super::lines::{Line, STEP, is_after_block, lines, width};
use super::pieces::{Gap, Piece, TokenRole};

/// The columns that a line of code should keep within.
const WIDTH: usize = 100;

/// Operators that start the next line when one is broken at them, from the loosest to the tightest.
const LEADING: &[&[&str]] = &[
    &["for", "where", "when"],
    &["else"],
    &["then"],
    &["iff"],
    &["implies"],
    &["or"],
    &["xor"],
    &["and"],
    &["since", "until"],
];

/// Gives every gap its final size.
pub fn settle(pieces: &mut [Piece]) {
    tidy(pieces);
    loop {
        open_blocks(pieces);
        let mut is_changed = false;
        for line in lines(pieces) {
            is_changed |= shorten(&line, pieces);
        }
        if !is_changed {
            return;
        }
    }
}

/// Takes out the breaks and the blank lines that have no place in the layout.
fn tidy(pieces: &mut [Piece]) {
    for at in 1..pieces.len() {
        let [before, piece] = [&pieces[at - 1], &pieces[at]];
        let is_empty_block =
            before.part == TokenRole::OpenBlock && piece.part == TokenRole::CloseBlock;
        let goes_on = before.part == TokenRole::CloseBlock && piece.is(&["else", "or"]);
        let clings = piece.part == TokenRole::OpenBlock || piece.is(&[";", ",", ":"]);
        let is_else_if =
            before.is(&["else"]) && piece.is(&["if"]) && is_after_block(&pieces[..at - 1]);
        let most = if before.part != TokenRole::Comment
            && (is_empty_block || goes_on || clings || is_else_if)
        {
            Gap::Inline
        } else if piece.starts_statement && before.part != TokenRole::OpenBlock {
            Gap::BlankLine
        } else {
            Gap::NewLine
        };
        if pieces[at].gap > most {
            pieces[at].gap = most;
        }
    }
}

/// Starts a line at a piece, and says whether that is new.
fn break_before(piece: &mut Piece) -> bool {
    let is_new = piece.gap == Gap::Inline;
    if is_new {
        piece.gap = Gap::NewLine;
    }
    is_new
}

/// The file, or blocks that are joined by `else` or `or`. They are all on one line, or all open.
#[derive(Default)]
struct Chain {
    /// The first token of each statement directly in them, and each closing brace with something before it.
    starts: Vec<usize>,
    is_open: bool,
}

/// Gives each statement its own line, in the file and in every block that is not all on one line.
fn open_blocks(pieces: &mut [Piece]) {
    let mut chains = vec![Chain {
        is_open: true,
        ..Chain::default()
    }];
    // For each block that the present piece is in, its chain. The file is first.
    let mut within = vec![0];
    let mut closed_last = 0;
    for (at, piece) in pieces.iter().enumerate() {
        let chain = within[within.len() - 1];
        chains[chain].is_open |= piece.gap > Gap::Inline || piece.text.contains('\n');
        match piece.part {
            TokenRole::Comment => {}
            TokenRole::OpenBlock if continues_chain(&pieces[..at]) => within.push(closed_last),
            TokenRole::OpenBlock => {
                within.push(chains.len());
                chains.push(Chain::default());
            }
            TokenRole::CloseBlock => {
                chains[chain]
                    .starts
                    .extend((pieces[at - 1].part != TokenRole::OpenBlock).then_some(at));
                within.pop();
                closed_last = chain;
                let is_open = chains[chain].is_open;
                chains[within[within.len() - 1]].is_open |= is_open;
            }
            _ => chains[chain]
                .starts
                .extend((piece.starts_statement && !is_led_by_comment(pieces, at)).then_some(at)),
        }
    }
    for chain in chains.iter().filter(|chain| chain.is_open) {
        chain
            .starts
            .iter()
            .for_each(|&at| _ = break_before(&mut pieces[at]));
    }
}

/// Whether the statement with which these pieces end already has a block.
fn continues_chain(earlier: &[Piece]) -> bool {
    let mut backwards = earlier
        .iter()
        .rev()
        .filter(|piece| piece.part != TokenRole::Comment);
    backwards
        .find(|piece| piece.starts_statement || piece.part == TokenRole::CloseBlock)
        .is_some_and(|piece| piece.part == TokenRole::CloseBlock)
}

/// Whether only comments stand before a token on its line.
fn is_led_by_comment(pieces: &[Piece], at: usize) -> bool {
    let mut comments = pieces[..at]
        .iter()
        .enumerate()
        .rev()
        .take_while(|(_, piece)| piece.part == TokenRole::Comment);
    comments.any(|(position, comment)| position == 0 || comment.gap > Gap::Inline)
}

/// Adds breaks to a line that is too long, and says whether it could.
fn shorten(line: &Line, pieces: &mut [Piece]) -> bool {
    let pieces = &mut pieces[line.pieces.clone()];
    if line.indent + columns(pieces) <= WIDTH {
        return false;
    }
    let is_in_block =
        |at: &usize| pieces[*at].starts_statement && pieces[*at].part != TokenRole::Comment;
    let first_token = pieces
        .iter()
        .position(|piece| piece.part != TokenRole::Comment)
        .unwrap_or(0);
    let chosen = match (first_token + 1..pieces.len()).find(is_in_block) {
        Some(statement) => vec![statement],
        None => best_breaks(pieces, WIDTH.saturating_sub(line.indent)),
    };
    chosen.into_iter().fold(false, |is_changed, at| {
        break_before(&mut pieces[at]) | is_changed
    })
}

/// The columns that these pieces take on a line of their own.
fn columns(pieces: &[Piece]) -> usize {
    let first = pieces.iter().find(|piece| piece.part != TokenRole::Comment);
    pieces.iter().map(width).sum::<usize>()
        - usize::from(first.is_some_and(|first| first.is_spaced))
}

/// How a line can be broken at some point. Earlier ways are better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Way {
    /// After the `:` or `=` that introduces the rest, which then fits.
    AfterHead,
    AfterComma,
    /// Before each operator of this level in [`LEADING`].
    AtOperator(usize),
    AtSum,
    /// As `AfterHead`, though the rest will have to be broken too.
    LastResort,
}

/// The positions at which to break a line that has `room` columns: at its loosest operators.
fn best_breaks(pieces: &[Piece], room: usize) -> Vec<usize> {
    let next_room = room.saturating_sub(STEP);
    let mut candidates = Vec::new();
    let mut depth = 0;
    let mut rest: usize = pieces.iter().map(width).sum();
    for (at, pair) in (1..).zip(pieces.windows(2)) {
        let [before, piece] = [&pair[0], &pair[1]];
        depth +=
            i32::from(before.part == TokenRole::Open) - i32::from(before.part == TokenRole::Close);
        rest -= width(before);
        let way = match LEADING.iter().position(|level| piece.is(level)) {
            _ if piece.part == TokenRole::Comment
                || before.part == TokenRole::Comment
                || before.part == TokenRole::CloseBlock =>
            {
                continue;
            }
            Some(level) => Way::AtOperator(level),
            None if before.is(&[":", "=", ":="]) && rest <= next_room => Way::AfterHead,
            None if before.is(&[":", "=", ":="]) => Way::LastResort,
            None if before.is(&[","]) => Way::AfterComma,
            None if piece.is(&["+", "-"]) => Way::AtSum,
            None => continue,
        };
        candidates.push(((way == Way::LastResort, depth, way), at));
    }
    let Some(best) = candidates.iter().map(|&(rank, _)| rank).min() else {
        return Vec::new();
    };
    let mut positions: Vec<usize> = candidates
        .iter()
        .filter(|(rank, _)| *rank == best)
        .map(|&(_, at)| at)
        .collect();
    match best.2 {
        Way::AtOperator(_) => positions,
        Way::AfterComma | Way::AtSum => fill(pieces, &positions, room, next_room),
        Way::AfterHead | Way::LastResort => positions.split_off(positions.len() - 1),
    }
}

/// As few of the positions as keep each line within its room.
fn fill(pieces: &[Piece], positions: &[usize], mut room: usize, next_room: usize) -> Vec<usize> {
    let mut chosen = Vec::new();
    let mut start = 0;
    for (number, &position) in positions.iter().enumerate() {
        let end = positions.get(number + 1).copied().unwrap_or(pieces.len());
        if columns(&pieces[start..end]) > room {
            chosen.push(position);
            start = position;
            room = next_room;
        }
    }
    chosen
}
