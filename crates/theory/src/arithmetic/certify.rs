//! Witnesses for lemmas about reals: Farkas coefficients, by which the bounds add up to `0 < 0`.

use backsolve_sat::Lit;
use backsolve_term::RBig;

use super::{Arithmetic, Atom, Meaning, Rational};
use crate::certificate::{Certificate, words};

/// Records bounds that contradict each other, each with its coefficient up to sign.
pub(super) fn certify<'a>(
    certificate: &mut Option<Certificate>,
    bounds: impl IntoIterator<Item = (Lit, &'a Rational)>,
) {
    if let Some(certificate) = certificate {
        let unsigned = |(lit, weight): (Lit, &Rational)| (lit, RBig::from(&weight.abs()));
        let (literals, weights): (Vec<_>, Vec<_>) = bounds.into_iter().map(unsigned).unzip();
        certificate.add(&literals, format_args!("farkas{}", words(" ", weights)));
    }
}

impl Arithmetic {
    pub fn describe(&self, certificate: &mut Certificate) {
        for Atom { variable, meaning } in &self.atoms {
            let Meaning::Bound { literal, limits: [_, upper] } = meaning else { continue };
            let addend = |(unknown, weight): &_| format!("{} x{unknown}", RBig::from(weight));
            let sum = words(" ", self.simplex.definition(*variable).iter().map(addend));
            let relation = if upper.delta.is_zero() { "<=" } else { "<" };
            let (literal, limit) = (literal.to_dimacs(), RBig::from(&upper.real));
            certificate.define(format_args!("bound {literal} {relation} {limit}{sum}"));
        }
    }
}
