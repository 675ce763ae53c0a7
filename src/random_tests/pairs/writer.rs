//! Fills in templates that say one thing twice: with the constructs under test, and without them.
//!
//! In the rich text of a form, `$n`, `$f`, `$m`, `$s`, `$w`, `$r` and `$x` are holes of the [`Sort`]s. The
//! plain text has them as `$1`, `$2` and so on. A plain set is the condition that `#` is in it, a plain record
//! is its field number `#`, and `$1<e>` puts `e` for that `#`. In both, `?` is a new name, `@` stands before
//! a member's own variable, and `~` is that member.

use fastrand::Rng;
use itertools::Itertools;

use super::forms;

/// What a hole holds.
#[derive(Clone, Copy, PartialEq)]
pub enum Sort {
    Number,
    Formula,
    Member,
    Numbers,
    Members,
    Record,
    Statement,
}

impl Sort {
    fn of_letter(letter: char) -> Sort {
        match letter {
            'n' => Sort::Number,
            'f' => Sort::Formula,
            'm' => Sort::Member,
            's' => Sort::Numbers,
            'w' => Sort::Members,
            'r' => Sort::Record,
            'x' => Sort::Statement,
            other => panic!("there is no hole `${other}`"),
        }
    }
}

/// A rich template and a plain one.
pub type Form = (&'static str, &'static str);

/// One piece of a model, in both ways.
#[derive(Clone, Default)]
pub struct Both {
    pub rich: String,
    pub plain: String,
}

impl Both {
    /// As it is written inside the agent.
    pub fn inside(&self) -> Both {
        self.of_member("", "i")
    }

    /// As it is written elsewhere, of the member `index`.
    pub fn outside(&self, index: &str) -> Both {
        self.of_member(&format!("p[{index}]."), index)
    }

    fn of_member(&self, owner: &str, index: &str) -> Both {
        let placed = |text: &str| text.replace('@', owner).replace('~', index);
        Both { rich: placed(&self.rich), plain: placed(&self.plain) }
    }
}

/// The state of the making of one pair.
pub struct Writer {
    pub random: Rng,
    /// The forms that are allowed at this point, besides those that always are.
    pub extra: Vec<(Sort, Form)>,
    names: usize,
}

impl Writer {
    pub fn new(seed: u64) -> Writer {
        Writer { random: Rng::with_seed(seed), extra: Vec::new(), names: 0 }
    }

    /// True once in so many times.
    pub fn one_in(&mut self, times: usize) -> bool {
        self.random.usize(..times) == 0
    }

    pub fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.random.usize(..options.len())]
    }

    /// A form with its holes filled. Forms nest at most `depth` deep in them.
    pub fn filled(&mut self, (rich, plain): (&str, &str), depth: usize) -> Both {
        self.names += 1;
        let name = format!("e{}", self.names);
        let template = rich.replace('?', &name);
        let mut pieces = template.split('$');
        let mut rich = pieces.next().unwrap_or_default().to_owned();
        let mut parts = Vec::new();
        for piece in pieces {
            let (letter, rest) = piece.split_at(1);
            let part = self.made(Sort::of_letter(letter.parse().unwrap()), depth);
            rich += &(part.rich + rest);
            parts.push(part.plain);
        }
        Both { rich, plain: with_parts(&plain.replace('?', &name), &parts) }
    }

    fn made(&mut self, sort: Sort, depth: usize) -> Both {
        let extra = self.extra.iter().filter(|(of, _)| *of == sort).map(|&(_, form)| form);
        // What is special to this point counts twice.
        let all = forms::of(sort).iter().copied().chain(extra.clone()).chain(extra);
        let wants_leaf = depth == 0 || (sort != Sort::Statement && self.random.usize(..4) == 0);
        let allowed = all.filter(|(rich, _)| !wants_leaf || !rich.contains('$')).collect_vec();
        let form = self.pick(&allowed);
        self.filled(form, depth.saturating_sub(1))
    }
}

/// A plain template with the parts in their places.
fn with_parts(template: &str, parts: &[String]) -> String {
    let Some((before, rest)) = template.split_once('$') else { return template.to_owned() };
    let (number, rest) = rest.split_at(1);
    let part = &parts[number.parse::<usize>().unwrap() - 1];
    match rest.strip_prefix('<').and_then(|rest| rest.split_once('>')) {
        Some((argument, after)) => {
            let applied = part.replace('#', &format!("({})", with_parts(argument, parts)));
            format!("{before}{applied}{}", with_parts(after, parts))
        }
        None => format!("{before}{part}{}", with_parts(rest, parts)),
    }
}
