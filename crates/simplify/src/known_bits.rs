//! Known bits and unsigned ranges, carried forwards from constants and from bounds on variables.
//! A term that they pin down becomes a constant. The gates find most fixed bits by themselves,
//! so what this adds is mainly ranges: they decide comparisons without search.

use backsolve_budget::{Meter, Stop};
use backsolve_term::{Bits, Op, Sort, Term, TermMap, TermSet, Terms, UBig};

use crate::{Builder, conjuncts};

/// What is known of a word.
#[derive(Clone, Debug)]
struct Known {
    zeros: Bits,
    ones: Bits,
    least: Bits,
    greatest: Bits,
}

impl Known {
    fn from_bits(zeros: Bits, ones: Bits) -> Known {
        Known { least: ones.clone(), greatest: !&zeros, zeros, ones }
    }

    fn nothing(width: u32) -> Known {
        Known::from_bits(Bits::zero(width), Bits::zero(width))
    }

    /// Adds a range, whose ends fix the top bits that they share. An empty range can only come
    /// from contradictory facts, which stay; it is ignored.
    fn within(self, least: Bits, greatest: Bits) -> Known {
        let (least, greatest) =
            (least.max(self.least.clone()), greatest.min(self.greatest.clone()));
        if least > greatest {
            return self;
        }
        let shared = !&Bits::ones(least.width()).lshr((&least ^ &greatest).leading_zeros());
        let zeros = &self.zeros | &(&shared & &!&least);
        Known { zeros, ones: &self.ones | &(&shared & &least), least, greatest }
    }

    /// Adds a range of unbounded numbers, if it does not wrap.
    fn within_exact(self, least: UBig, greatest: UBig) -> Known {
        let width = self.least.width();
        if &least >> width as usize != &greatest >> width as usize {
            return self;
        }
        self.within(Bits::new(width, least), Bits::new(width, greatest))
    }

    fn with_low_zeros(width: u32, count: u32) -> Known {
        Known::from_bits(!&Bits::ones(width).shl(count), Bits::zero(width))
    }

    fn low_zeros(&self) -> u32 {
        (!&self.zeros).trailing_zeros()
    }

    /// Applies a function that only moves bits.
    fn moved(&self, map: impl Fn(&Bits) -> Bits) -> Known {
        Known::from_bits(map(&self.zeros), map(&self.ones))
    }

    fn value(&self) -> Option<&Bits> {
        let all_bits = (&self.zeros | &self.ones).is_ones().then_some(&self.ones);
        all_bits.or((self.least == self.greatest).then_some(&self.least))
    }

    fn sign(&self) -> Option<bool> {
        (self.least.sign() == self.greatest.sign()).then(|| self.least.sign())
    }
}

pub(crate) fn fold(
    builder: &mut Builder,
    facts: &[Term],
    meter: &mut Meter,
) -> Result<Vec<Term>, Stop> {
    let mut known = TermMap::default();
    let bounds: TermSet =
        facts.iter().copied().filter(|&fact| note_bound(builder, fact, &mut known)).collect();
    let mut done = TermMap::default();
    let mut step = |builder: &mut Builder, term: Term, operands: &[Term]| {
        if let Sort::BitVec(_) = builder.terms.sort(term) {
            let deduced =
                known.get(term).cloned().unwrap_or_else(|| deduce(builder.terms, term, &known));
            let value = deduced.value().cloned();
            known.insert(term, deduced);
            if let Some(value) = value {
                return builder.terms.constant(value);
            }
        }
        decide(builder.terms, term, &known)
            .map_or_else(|| builder.rebuild(term, operands), Term::from)
    };
    let mut folded = Vec::with_capacity(facts.len());
    for &fact in facts {
        let is_bound = bounds.contains(fact);
        folded.push(if is_bound {
            fact
        } else {
            builder.transform(fact, &mut done, meter, &mut step)?
        });
    }
    Ok(conjuncts(builder.terms, &folded))
}

/// Records a fact that compares a variable with a constant, and says whether this is one.
fn note_bound(builder: &Builder, fact: Term, known: &mut TermMap<Known>) -> bool {
    let (atom, negated) = builder.strip_not(fact);
    let Some([x, y]) = builder.terms.matching(atom, Op::BvUlt) else { return false };
    let (variable, bound, is_upper) = match (builder.terms.bits(x), builder.terms.bits(y)) {
        (None, Some(bound)) => (x, bound, !negated),
        (Some(bound), None) => (y, bound, negated),
        _ => return false,
    };
    if builder.terms.op(variable) != Op::Var {
        return false;
    }
    // A strict bound that wraps here is false, and any range follows from that.
    let (width, step) = (bound.width(), Bits::new(bound.width(), !negated));
    let (least, greatest) = if is_upper {
        (Bits::zero(width), bound - &step)
    } else {
        (bound + &step, Bits::ones(width))
    };
    let entry = known.get_or_insert_with(variable, || Known::nothing(width));
    *entry = entry.clone().within(least, greatest);
    true
}

fn deduce(terms: &Terms, term: Term, known: &TermMap<Known>) -> Known {
    let width = terms.width(term);
    let operands = terms.operands(term);
    let nothing = || Known::nothing(width);
    match (terms.op(term), operands) {
        (Op::Const, _) => {
            terms.bits(term).map_or_else(nothing, |k| Known::from_bits(!k, k.clone()))
        }
        (Op::BvNot, &[x]) => {
            let x = &known[x];
            Known::from_bits(x.ones.clone(), x.zeros.clone()).within(!&x.greatest, !&x.least)
        }
        (Op::Extract { high, low }, &[x]) => {
            let x = &known[x];
            let [least, greatest] =
                [&x.least, &x.greatest].map(|end| end.unsigned() >> low as usize);
            x.moved(|bits| bits.extract(high, low)).within_exact(least, greatest)
        }
        (Op::SignExtend(by), &[x]) => {
            let x = &known[x];
            let range = (x.least.sign_extend(by), x.greatest.sign_extend(by));
            x.moved(|bits| bits.sign_extend(by)).within(range.0, range.1)
        }
        (Op::Concat, parts) => {
            let join = |field: fn(&Known) -> &Bits| {
                parts.iter().fold(Bits::zero(0), |high, &part| high.concat(field(&known[part])))
            };
            Known::from_bits(join(|x| &x.zeros), join(|x| &x.ones))
                .within(join(|x| &x.least), join(|x| &x.greatest))
        }
        (Op::Ite, &[_, x, y]) => {
            let (x, y) = (&known[x], &known[y]);
            Known::from_bits(&x.zeros & &y.zeros, &x.ones & &y.ones)
                .within((&x.least).min(&y.least).clone(), (&x.greatest).max(&y.greatest).clone())
        }
        (Op::Select | Op::Apply(_), _) => nothing(),
        (op, &[x, y]) => deduce_binary(op, &known[x], &known[y]),
        _ => nothing(),
    }
}

fn deduce_binary(op: Op, x: &Known, y: &Known) -> Known {
    let width = x.least.width();
    let (nothing, zero) = (Known::nothing(width), Bits::zero(width));
    let [x_least, x_greatest, y_least, y_greatest] =
        [&x.least, &x.greatest, &y.least, &y.greatest].map(Bits::unsigned);
    match op {
        Op::BvAnd => Known::from_bits(&x.zeros | &y.zeros, &x.ones & &y.ones)
            .within(zero, (&x.greatest).min(&y.greatest).clone()),
        Op::BvXor => Known::from_bits(
            &(&x.zeros & &y.zeros) | &(&x.ones & &y.ones),
            &(&x.zeros & &y.ones) | &(&x.ones & &y.zeros),
        ),
        Op::BvAdd => Known::with_low_zeros(width, x.low_zeros().min(y.low_zeros()))
            .within_exact(x_least + y_least, x_greatest + y_greatest),
        Op::BvSub => {
            let modulus = UBig::ONE << width as usize;
            Known::with_low_zeros(width, x.low_zeros().min(y.low_zeros()))
                .within_exact(&modulus + x_least - y_greatest, &modulus + x_greatest - y_least)
        }
        Op::BvMul => Known::with_low_zeros(width, x.low_zeros() + y.low_zeros())
            .within_exact(x_least * y_least, x_greatest * y_greatest),
        Op::BvUdiv if !y.least.is_zero() => {
            nothing.within(x.least.udiv(&y.greatest), x.greatest.udiv(&y.least))
        }
        Op::BvUrem if !y.least.is_zero() => {
            nothing.within(zero, (&y.greatest - &Bits::one(width)).min(x.greatest.clone()))
        }
        Op::BvUrem => nothing.within(zero, x.greatest.clone()),
        Op::BvLshr => nothing
            .within(x.least.lshr(y.greatest.to_distance()), x.greatest.lshr(y.least.to_distance())),
        Op::BvShl => Known::with_low_zeros(width, x.low_zeros() + y.least.to_distance()),
        _ => nothing,
    }
}

/// The truth of a comparison of words, where what is known settles it.
fn decide(terms: &Terms, atom: Term, known: &TermMap<Known>) -> Option<bool> {
    let &[x, y] = terms.operands(atom) else { return None };
    let (x, y) = (known.get(x)?, known.get(y)?);
    let less =
        || (x.greatest < y.least).then_some(true).or((x.least >= y.greatest).then_some(false));
    match terms.op(atom) {
        Op::BvUlt => less(),
        Op::BvSlt if x.sign()? == y.sign()? => less(),
        Op::BvSlt => x.sign(),
        Op::Eq => {
            let clash = &(&x.zeros & &y.ones) | &(&x.ones & &y.zeros);
            (!clash.is_zero() || x.greatest < y.least || y.greatest < x.least).then_some(false)
        }
        _ => None,
    }
}
