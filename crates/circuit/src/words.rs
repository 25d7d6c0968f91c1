//! Circuits for the operators on words. A word is its wires, least significant first.

use backsolve_budget::{Meter, Stop};

use crate::{Gates, Wire};

fn negated(word: &[Wire]) -> Vec<Wire> {
    word.iter().map(|&bit| !bit).collect()
}

/// The digits, each -1, 0 or 1, of the form of a constant that has the fewest other than 0.
fn signed_digits(constant: &[Wire]) -> Vec<i8> {
    let bit = |position: usize| i8::from(constant.get(position) == Some(&Wire::TRUE));
    let mut carry = 0;
    (0..constant.len())
        .map(|position| {
            let sum = bit(position) + carry;
            carry = (sum + bit(position + 1)) / 2;
            sum - 2 * carry
        })
        .collect()
}

impl Gates {
    /// Adds `addend` and `carry` into `sum` by ripple carry, and returns the carry out.
    fn accumulate(&mut self, sum: &mut [Wire], addend: &[Wire], mut carry: Wire) -> Wire {
        for (bit, &other) in sum.iter_mut().zip(addend) {
            (*bit, carry) = (self.parity(*bit, other, carry), self.majority(*bit, other, carry));
        }
        carry
    }

    pub(crate) fn add(&mut self, a: &[Wire], b: &[Wire]) -> Vec<Wire> {
        let mut sum = a.to_vec();
        self.accumulate(&mut sum, b, Wire::FALSE);
        sum
    }

    pub(crate) fn subtract(&mut self, a: &[Wire], b: &[Wire]) -> Vec<Wire> {
        let mut difference = a.to_vec();
        self.accumulate(&mut difference, &negated(b), Wire::TRUE);
        difference
    }

    /// Whether two words are equal.
    pub fn equal(&mut self, a: &[Wire], b: &[Wire]) -> Wire {
        let agreements: Vec<Wire> = a.iter().zip(b).map(|(&a, &b)| !self.xor(a, b)).collect();
        self.all(agreements)
    }

    /// The borrow out of `a - b`, whose gates a subtractor on the same words shares.
    pub(crate) fn less(&mut self, a: &[Wire], b: &[Wire], signed: bool) -> Wire {
        (0..a.len()).fold(Wire::FALSE, |borrow, position| {
            let is_sign = signed && position + 1 == a.len();
            self.majority(!a[position] ^ is_sign, b[position] ^ is_sign, borrow)
        })
    }

    pub(crate) fn choose(&mut self, condition: Wire, then: &[Wire], other: &[Wire]) -> Vec<Wire> {
        then.iter().zip(other).map(|(&then, &other)| self.ite(condition, then, other)).collect()
    }

    /// Shift and add, with one row for each bit of the operand that has fewer open ones.
    pub(crate) fn multiply(
        &mut self,
        a: &[Wire],
        b: &[Wire],
        meter: &mut Meter,
    ) -> Result<Vec<Wire>, Stop> {
        let open = |word: &[Wire]| word.iter().filter(|bit| bit.as_bool().is_none()).count();
        let (rows, word) = if (open(a), a) <= (open(b), b) { (a, b) } else { (b, a) };
        if open(rows) == 0 {
            return self.scale(word, rows, meter);
        }
        let mut product = vec![Wire::FALSE; word.len()];
        for (shift, &row) in rows.iter().enumerate().filter(|&(_, &row)| row != Wire::FALSE) {
            let kept = &word[..word.len() - shift];
            meter.spend(3 * kept.len())?;
            let partial: Vec<Wire> = kept.iter().map(|&bit| self.and(bit, row)).collect();
            self.accumulate(&mut product[shift..], &partial, Wire::FALSE);
        }
        Ok(product)
    }

    /// Multiplies by a constant, subtracting where that saves rows.
    fn scale(
        &mut self,
        word: &[Wire],
        constant: &[Wire],
        meter: &mut Meter,
    ) -> Result<Vec<Wire>, Stop> {
        let binary: Vec<i8> = constant.iter().map(|&bit| i8::from(bit == Wire::TRUE)).collect();
        let signed = signed_digits(constant);
        let rows = |digits: &[i8]| digits.iter().filter(|&&digit| digit != 0).count();
        let digits = if rows(&signed) + 1 < rows(&binary) { signed } else { binary };

        let complement = negated(word);
        let mut product = vec![Wire::FALSE; word.len()];
        for (sign, addend, carry) in [(1, word, Wire::FALSE), (-1, &complement[..], Wire::TRUE)] {
            for shift in (0..digits.len()).filter(|&shift| digits[shift] == sign) {
                meter.spend(2 * word.len())?;
                self.accumulate(&mut product[shift..], addend, carry);
            }
        }
        Ok(product)
    }

    /// Restoring division: quotient and remainder. A zero divisor always fits, which gives
    /// SMT-LIB's results without a special case.
    pub(crate) fn divide(
        &mut self,
        dividend: &[Wire],
        divisor: &[Wire],
        meter: &mut Meter,
    ) -> Result<(Vec<Wire>, Vec<Wire>), Stop> {
        let width = dividend.len();
        // `within[n]`: the divisor is below `2^n`.
        let mut within = vec![Wire::TRUE; width + 1];
        for position in (0..width).rev() {
            within[position] = self.and(within[position + 1], !divisor[position]);
        }
        // A remainder stays below a divisor that cannot be zero.
        let remainder_bits = if divisor.contains(&Wire::TRUE) {
            within.iter().position(|&wire| wire == Wire::TRUE).unwrap_or(width)
        } else {
            width
        };

        let complement = negated(divisor);
        let mut quotient = vec![Wire::FALSE; width];
        let mut remainder = Vec::new();
        for position in (0..width).rev() {
            remainder.insert(0, dividend[position]);
            while remainder.len() > 1 && remainder.last() == Some(&Wire::FALSE) {
                remainder.pop();
            }
            meter.spend(3 * remainder.len())?;
            let mut difference = remainder.clone();
            let no_borrow = self.accumulate(&mut difference, &complement, Wire::TRUE);
            quotient[position] = self.and(no_borrow, within[remainder.len()]);
            remainder = self.choose(quotient[position], &difference, &remainder);
            remainder.truncate(remainder_bits);
        }
        remainder.resize(width, Wire::FALSE);
        Ok((quotient, remainder))
    }

    /// A barrel shifter towards the low bits: stage `s` shifts by `2^s`.
    pub(crate) fn shift_right(
        &mut self,
        word: &[Wire],
        distance: &[Wire],
        fill: Wire,
        meter: &mut Meter,
    ) -> Result<Vec<Wire>, Stop> {
        let stages = word.len().next_power_of_two().ilog2() as usize;
        let mut word = word.to_vec();
        for (stage, &active) in distance[..stages].iter().enumerate() {
            meter.spend(word.len())?;
            let mut shifted = word[1 << stage..].to_vec();
            shifted.resize(word.len(), fill);
            word = self.choose(active, &shifted, &word);
        }
        let in_range = self.all(negated(&distance[stages..]));
        Ok(self.choose(in_range, &word, &vec![fill; word.len()]))
    }

    pub(crate) fn shift_left(
        &mut self,
        word: &[Wire],
        distance: &[Wire],
        meter: &mut Meter,
    ) -> Result<Vec<Wire>, Stop> {
        let mirrored: Vec<Wire> = word.iter().rev().copied().collect();
        let mut shifted = self.shift_right(&mirrored, distance, Wire::FALSE, meter)?;
        shifted.reverse();
        Ok(shifted)
    }
}
