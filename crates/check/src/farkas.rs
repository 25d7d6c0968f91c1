//! Bounds contradict each other if a sum of them, with positive weights, is absurd.

use std::collections::HashMap;

use dashu_ratio::RBig;

/// `sum < limit`, or `sum <= limit`.
struct Bound<'a> {
    sum: Vec<(&'a str, RBig)>,
    limit: RBig,
    is_strict: bool,
}

/// The bound that each literal stands for.
#[derive(Default)]
pub struct Bounds<'a>(HashMap<i64, Bound<'a>>);

fn number(word: &str) -> Result<RBig, String> {
    let (numerator, denominator) = word.split_once('/').unwrap_or((word, "1"));
    match (numerator.parse(), denominator.parse()) {
        (Ok(numerator), Ok(denominator)) if denominator != Default::default() => {
            Ok(RBig::from_parts(numerator, denominator))
        }
        _ => Err(format!("{word:?} is no rational number")),
    }
}

impl<'a> Bounds<'a> {
    pub fn define(&mut self, literal: i64, words: &[&'a str]) -> Result<(), String> {
        let [relation @ ("<" | "<="), limit, sum @ ..] = words else {
            return Err("expected `<` or `<=`, and a limit".into());
        };
        let (pairs, []) = sum.as_chunks() else { return Err("a variable is missing".into()) };
        let addend = |&[weight, variable]: &[&'a str; 2]| Ok((variable, number(weight)?));
        let sum = pairs.iter().map(addend).collect::<Result<Vec<_>, String>>()?;
        let (limit, is_strict) = (number(limit)?, *relation == "<");
        let negation = Bound {
            sum: sum.iter().map(|(variable, weight)| (*variable, -weight)).collect(),
            limit: -&limit,
            is_strict: !is_strict,
        };
        self.0.insert(-literal, negation);
        match self.0.insert(literal, Bound { sum, limit, is_strict }) {
            None => Ok(()),
            Some(_) => Err(format!("{literal} is defined twice")),
        }
    }

    pub fn refute(&self, literals: &[i64], weights: &[&str]) -> Result<(), String> {
        if literals.len() != weights.len() {
            return Err("the clause needs one coefficient for each literal".into());
        }
        let (mut sum, mut limit, mut is_strict) = (HashMap::<_, RBig>::new(), RBig::ZERO, false);
        for (literal, weight) in literals.iter().zip(weights) {
            let bound = self.0.get(literal).ok_or_else(|| format!("{literal} is no bound"))?;
            let weight = number(weight)?;
            if weight <= RBig::ZERO {
                return Err("a coefficient is not positive".into());
            }
            for (variable, coefficient) in &bound.sum {
                *sum.entry(variable).or_default() += &weight * coefficient;
            }
            limit += weight * &bound.limit;
            is_strict |= bound.is_strict;
        }
        let is_absurd = limit < RBig::ZERO || (limit.is_zero() && is_strict);
        match sum.values().all(RBig::is_zero) && is_absurd {
            true => Ok(()),
            false => Err("the bounds do not add up to a contradiction".into()),
        }
    }
}
