//! The numbers in a program's text, and the expressions in the parameters that stand for them in a general one.
//!
//! Checking has worked out each range for one setting. So the text is written at every setting with its numbers
//! marked, and each number that varies is replaced by an expression which has the right value at all of them.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::language::model::Value;

/// It stands before and after a number. Text from the model has it escaped.
const MARK: char = '\u{1}';
const FACTORS: [i64; 7] = [0, 1, -1, 2, -2, 3, -3];
const DIVISORS: [i64; 4] = [1, 2, 3, 4];

pub fn marked(number: impl Into<i64>) -> String {
    format!("{MARK}{}{MARK}", number.into())
}

pub fn unmarked(text: &str) -> String {
    text.replace(MARK, "")
}

/// What stands between the numbers.
pub fn shape(text: &str) -> Vec<&str> {
    text.split(MARK).step_by(2).collect()
}

/// A parameter's name in the code, and its value at each setting.
pub struct Varying {
    pub name: String,
    pub values: Vec<Value>,
}

/// One text that comes to each of `texts` at its setting, if there is one. They must have one shape.
pub fn generalised(texts: &[&str], params: &[Varying]) -> Option<String> {
    let numbers = |text: &&str| {
        text.split(MARK)
            .skip(1)
            .step_by(2)
            .map(|digits| digits.parse().ok())
            .collect()
    };
    let numbers: Vec<Vec<i64>> = texts.iter().map(numbers).collect::<Option<_>>()?;
    let between = shape(texts[0]);
    let mut fitted: FxHashMap<Vec<i64>, String> = FxHashMap::default();
    let mut text = between[0].to_owned();
    for (at, after) in between[1..].iter().enumerate() {
        let values = numbers.iter().map(|own| own[at]).collect_vec();
        if !fitted.contains_key(&values) {
            fitted.insert(values.clone(), fit(&values, params)?);
        }
        let expression = &fitted[&values];
        let stands_alone = [", ", "(", "[", " = ", "return ", "yield "]
            .iter()
            .any(|lead| text.ends_with(lead))
            && after.starts_with([',', ')', ']', '\n']);
        let is_atom = !expression.contains(' ');
        text += &if stands_alone || is_atom {
            expression.clone()
        } else {
            format!("({expression})")
        };
        text += after;
    }
    Some(text)
}

/// A sum of multiples of the parameters, or a product of two.
struct Term {
    text: String,
    values: Vec<i64>,
}

impl Term {
    fn plus(&self, constant: i64) -> String {
        match constant {
            _ if self.text.is_empty() => constant.to_string(),
            0 => self.text.clone(),
            1.. => format!("{} + {constant}", self.text),
            _ => format!("{} - {}", self.text, -constant),
        }
    }
}

/// The simplest come first.
fn terms(params: &[Varying], settings: usize) -> Vec<Term> {
    let value = |param: &Varying, setting: usize| i64::from(param.values[setting]);
    let sum = |factors: Vec<i64>| {
        let parts = factors
            .iter()
            .copied()
            .zip(params)
            .filter(|(factor, _)| *factor != 0);
        let parts = parts.sorted_by_key(|(factor, _)| *factor < 0).collect_vec();
        let spelt = parts.iter().map(|(factor, param)| {
            let sign = if *factor < 0 { '-' } else { '+' };
            match factor.abs() {
                1 => format!("{sign} {}", param.name),
                times => format!("{sign} {times} * {}", param.name),
            }
        });
        let total = |setting| {
            parts
                .iter()
                .map(|(factor, param)| factor * value(param, setting))
                .sum()
        };
        Term {
            text: spelt
                .format(" ")
                .to_string()
                .trim_start_matches("+ ")
                .to_owned(),
            values: (0..settings).map(total).collect(),
        }
    };
    let product = |pair: Vec<&Varying>| Term {
        text: format!("{} * {}", pair[0].name, pair[1].name),
        values: (0..settings)
            .map(|setting| value(pair[0], setting) * value(pair[1], setting))
            .collect(),
    };
    let factors = params.iter().map(|_| FACTORS).multi_cartesian_product();
    let sums =
        factors.sorted_by_key(|factors| factors.iter().map(|factor| factor.abs()).sum::<i64>());
    let products = params.iter().combinations_with_replacement(2);
    sums.map(sum).chain(products.map(product)).collect()
}

fn fit(values: &[i64], params: &[Varying]) -> Option<String> {
    if values.iter().all_equal() {
        return Some(values[0].to_string());
    }
    let terms = terms(params, values.len());
    let quotient = |(divisor, term): (i64, &Term)| {
        let least = values[0] * divisor - term.values[0];
        let fits = |constant: &i64| {
            let quotients = term
                .values
                .iter()
                .map(|value| (value + constant).div_euclid(divisor));
            quotients.eq(values.iter().copied())
        };
        let dividend = term.plus((least..least + divisor).find(fits)?);
        Some(if divisor == 1 {
            dividend
        } else {
            format!("({dividend}) // {divisor}")
        })
    };
    // Over a few settings a contrived quotient can match by chance, so those come last.
    let all = DIVISORS.into_iter().cartesian_product(&terms);
    let (usual, contrived): (Vec<_>, Vec<_>) =
        all.partition(|(divisor, term)| *divisor == 1 || !term.text.contains(' '));
    let usual = usual.into_iter().find_map(&quotient);
    usual
        .or_else(|| extreme(values, &terms, "max", 1))
        .or_else(|| extreme(values, &terms, "min", -1))
        .or_else(|| contrived.into_iter().find_map(&quotient))
}

/// The greater of two terms, or with a `sign` of -1 the lesser.
fn extreme(values: &[i64], terms: &[Term], function: &str, sign: i64) -> Option<String> {
    // Each term is moved until it touches the values, and passes none.
    let touching = |term: &Term| {
        let gaps = values
            .iter()
            .zip(&term.values)
            .map(|(value, own)| sign * (value - own))
            .collect_vec();
        let least = gaps.iter().copied().min().unwrap_or_default();
        (
            term.plus(sign * least),
            gaps.iter().map(|&gap| gap == least).collect_vec(),
        )
    };
    let bounds = terms.iter().map(touching).collect_vec();
    let (first, meets) = bounds
        .iter()
        .min_by_key(|(_, meets)| meets.iter().filter(|&&meets| !meets).count())?;
    let (second, _) = bounds
        .iter()
        .find(|(_, also)| meets.iter().zip(also).all(|(a, b)| *a || *b))?;
    Some(format!("{function}({first}, {second})"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn general(number: fn(Value, Value) -> Value) -> Option<String> {
        let settings = (2..9).cartesian_product(0..5).collect_vec();
        let texts = settings
            .iter()
            .map(|&(n, t)| format!("f({0}) * {0}", marked(number(n, t))))
            .collect_vec();
        let (n, t) = settings.into_iter().unzip();
        let params = [("n", n), ("t", t)].map(|(name, values)| Varying {
            name: name.to_owned(),
            values,
        });
        generalised(&texts.iter().map(String::as_str).collect_vec(), &params)
    }

    #[test]
    fn a_number_that_varies_becomes_an_expression_that_is_right_at_every_setting() {
        assert_eq!(general(|_, _| 3).unwrap(), "f(3) * 3");
        assert_eq!(general(|n, _| n).unwrap(), "f(n) * n");
        assert_eq!(
            general(|n, t| n - 2 * t + 1).unwrap(),
            "f(n - 2 * t + 1) * (n - 2 * t + 1)"
        );
        assert_eq!(
            general(|n, _| n / 2 + 1).unwrap(),
            "f((n + 2) // 2) * ((n + 2) // 2)"
        );
        assert_eq!(general(|n, t| n * t).unwrap(), "f(n * t) * (n * t)");
        assert_eq!(
            general(|_, t| t.max(1)).unwrap(),
            "f(max(t, 1)) * (max(t, 1))"
        );
        assert_eq!(general(|n, _| 1 << n), None);
    }
}
