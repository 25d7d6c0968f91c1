//! Numbers as SMT-LIB writes them.

use backsolve_term::{Bits, RBig, Sort, UBig, Value};

use super::lexer::Token;
use crate::error::{At, Parsed};

/// The number with these digits, if it fits a machine word.
#[inline]
pub(crate) fn small(digits: &[u8], radix: u32) -> Option<u64> {
    digits.first()?;
    digits.iter().try_fold(0u64, |number, &digit| {
        number.checked_mul(radix.into())?.checked_add(char::from(digit).to_digit(radix)?.into())
    })
}

pub(crate) fn natural(digits: &[u8], radix: u32) -> Option<UBig> {
    if let Some(number) = small(digits, radix) {
        return Some(number.into());
    }
    digits.iter().all(|&digit| char::from(digit).is_digit(radix)).then_some(())?;
    UBig::from_str_radix(str::from_utf8(digits).ok()?, radix).ok()
}

/// A numeral or a decimal.
pub(crate) fn rational(text: &[u8]) -> Option<RBig> {
    let Some(point) = text.iter().position(|&byte| byte == b'.') else {
        return natural(text, 10).map(RBig::from);
    };
    let (whole, fraction) = (&text[..point], &text[point + 1..]);
    let digits = natural(&[whole, fraction].concat(), 10)?;
    Some(RBig::from_parts(digits.into(), UBig::from(10u8).pow(fraction.len())))
}

/// The value of a number token. Numerals are reals, since there are no integers.
pub(crate) fn value(token: Token) -> Parsed<Value> {
    let word = |digits: &[u8], radix: u32, expected: &str| {
        let number = natural(digits, radix).ok_or_else(|| token.unexpected(expected))?;
        let width = digits.len() as u64 * u64::from(radix.ilog2());
        Sort::bit_vector(width).at(token.offset)?;
        Ok(Bits::new(width as u32, number).into())
    };
    match token.text {
        [b'#', b'x', digits @ ..] => word(digits, 16, "hexadecimal digits after `#x`"),
        [b'#', b'b', digits @ ..] => word(digits, 2, "binary digits after `#b`"),
        text => rational(text)
            .map(Value::from)
            .ok_or_else(|| token.unexpected("a number such as 42, 4.2, #x2a or #b101010")),
    }
}
