//! A mathematician who reads the LaTeX of a formula groups it as the model does.

use itertools::Itertools;

use super::test_formula;
use crate::base::planted::Planted;
use crate::language::model::TestId;
use crate::random_tests::formulas::{Formula, model_with};

/// The operators between two operands as print has them, loosest first. They group to the left.
/// `mod` reaches as far as it can on both sides, as in `a + b mod 2 n`.
const LEVELS: &[&[&str]] = &[
    &[r"\Leftrightarrow"],
    &[r"\Rightarrow"],
    &[r"\lor", r"\oplus", r"\mathcal{S}"],
    &[r"\land"],
    &[
        "=",
        r"\neq",
        r"\leq",
        ">",
        r"\in",
        r"\subseteq",
        r"\supsetneq",
    ],
    &[r"\bmod"],
    &["+", "-", r"\cup", r"\setminus"],
    &[r"\cdot", "/", r"\cap"],
];
/// The levels of what `\neg` reaches over, and of what a minus sign and `\sum` do.
const RELATIONS: usize = 4;
const PRODUCTS: usize = 7;

const BRACKETS: &[(&str, &str)] = &[
    ("(", ")"),
    ("[", "]"),
    ("_{", "}"),
    ("^{", "}"),
    (r"\{", r"\}"),
    (r"\lfloor", r"\rfloor"),
    (r"\lvert", r"\rvert"),
];

/// The words of a line, last first, without fonts and spacing.
fn words(tex: &str) -> Vec<String> {
    let mut tex = tex
        .replace(r"\mathrel{\mathcal{S}}", " § ")
        .replace("{}", " ")
        .replace(r"\;", " ");
    for font in [r"\texttt{", r"\mathrm{", r"\mathbf{"] {
        while let Some((before, rest)) = tex.split_once(font) {
            tex = format!("{before} {}", rest.replacen('}', " ", 1));
        }
    }
    tex = tex.replace('\\', r" \");
    for mark in ["(", ")", "[", "]", ",", "_{", "^{", "}"] {
        tex = tex.replace(mark, &format!(" {mark} "));
    }
    let tex = tex.replace(r"\ }", r"\}").replace('§', r"\mathcal{S}");
    tex.split_whitespace().rev().map(String::from).collect()
}

/// Reads words, and writes them again with `«` and `»` round each use of an operator.
struct Reader(Vec<String>);

impl Reader {
    fn take(&mut self) -> String {
        self.0.pop().unwrap_or_default()
    }

    fn take_one_of(&mut self, wanted: &[&str]) -> Option<String> {
        self.0.pop_if(|next| wanted.contains(&next.as_str()))
    }

    fn expression(&mut self, level: usize) -> String {
        let Some(operators) = LEVELS.get(level) else {
            return self.operand();
        };
        let mut left = self.expression(level + 1);
        while let Some(operator) = self.take_one_of(operators) {
            left = format!("« {left} {operator} {} »", self.expression(level + 1));
        }
        left
    }

    fn operand(&mut self) -> String {
        let first = self.take();
        match first.as_str() {
            r"\neg" => format!(r"« \neg {} »", self.expression(RELATIONS)),
            "-" => format!("« - {} »", self.expression(PRODUCTS)),
            r"\sum" => {
                let open = self.take();
                format!(
                    r"« \sum {} {} »",
                    self.enclosed(&open),
                    self.expression(PRODUCTS)
                )
            }
            "if" => {
                let condition = self.expression(0);
                let [then, otherwise] =
                    [(); 2].map(|()| format!("{} {}", self.take(), self.expression(0)));
                format!("« if {condition} {then} {otherwise} »")
            }
            "let" => {
                let [name, equals, value] = [self.take(), self.take(), self.expression(0)];
                format!(
                    "« let {name} {equals} {value} {} {} »",
                    self.take(),
                    self.expression(0)
                )
            }
            "(" => {
                let inside = self.expression(0);
                assert_eq!(self.take(), ")");
                inside
            }
            r"\{" | r"\lfloor" | r"\lvert" => self.enclosed(&first),
            _ => {
                let mut applied = first;
                while let Some(open) = self.take_one_of(&["(", "[", "_{", "^{"]) {
                    applied = format!("{applied} {}", self.enclosed(&open));
                }
                applied
            }
        }
    }

    /// What follows an opening bracket, to the closing one.
    fn enclosed(&mut self, open: &str) -> String {
        let mut text = format!("{open} {}", self.expression(0));
        while let Some(separator) = self.take_one_of(&[",", ":", "when", "else"]) {
            text = format!("{text} {separator} {}", self.expression(0));
        }
        let close = self.take();
        assert!(
            BRACKETS.contains(&(open, &close)),
            "{open} is closed by {close}"
        );
        format!("{text} {close}")
    }
}

/// The formulas that are read otherwise than they are meant, shortest first.
fn misread() -> Vec<String> {
    let mut tried = 0;
    let mut misread = Vec::new();
    for Formula {
        source,
        mathematics,
    } in (0..2_000).map(Formula::random)
    {
        let Some(checked) = model_with(&format!("program {{ if [t: K[i]({source})] {{ }} }}"))
        else {
            continue;
        };
        let tex = test_formula(&checked.model[TestId(0)]).unwrap().tex();
        let read = Reader(words(&tex)).expression(0);
        tried += 1;
        if read != format!("K _{{ i }} ( {mathematics} )") {
            misread.push(format!("{source} is set as {tex} and read as {read}"));
        }
    }
    assert!(tried > 1_500, "only {tried} formulas were tried");
    misread.into_iter().sorted_by_key(String::len).collect()
}

#[test]
fn a_formula_is_read_as_it_is_meant() {
    let misread = misread();
    assert!(
        misread.is_empty(),
        "{} are misread:\n{}",
        misread.len(),
        misread.iter().take(5).join("\n")
    );
}

#[test]
fn a_remainder_that_is_set_like_a_product_is_caught() {
    assert!(!Planted::TightRemainder.during(misread).is_empty());
}
