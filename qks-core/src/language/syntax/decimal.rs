//! Numbers as they are typed, exactly, and the limit on their size.

use dashu_int::ops::BitTest;

use crate::error::Diagnostic;
use crate::limits::NUMBER_BITS;
use crate::model::Span;
use crate::number::{Int, Rat, to_f64};

/// Decimal digits that surely fit within the limit.
const DIGITS: usize = NUMBER_BITS * 3 / 10;

/// The value of a well-formed decimal such as `-1_000.5e-3`.
pub fn decimal(text: &str, span: Span) -> Result<Rat, Diagnostic> {
    if let Ok(small) = text.parse::<i64>() {
        return Ok(Rat::from(small));
    }
    let text = text.replace('_', "");
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((&text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let exponent = exponent.parse::<i32>().map_err(|_| too_large(span))?;
    let exponent = i64::from(exponent) - fraction.len() as i64;
    if mantissa.len() > DIGITS || exponent.unsigned_abs() > DIGITS as u64 {
        return Err(too_large(span));
    }
    let digits = integer(&format!("{whole}{fraction}"), 10, span)?;
    let scale = Rat::from(Int::from(10).pow(exponent.unsigned_abs() as usize));
    let value = if exponent < 0 {
        digits / scale
    } else {
        digits * scale
    };
    checked(&value, span)?;
    Ok(value)
}

pub fn integer(digits: &str, radix: u32, span: Span) -> Result<Rat, Diagnostic> {
    if digits.len() > DIGITS {
        return Err(too_large(span));
    }
    Int::from_str_radix(digits, radix)
        .map(Rat::from)
        .map_err(|_| {
            Diagnostic::new("this is not a number")
                .at(span)
                .help("write a decimal such as `0.5` or `2e-4`")
        })
}

/// The length of the longer of numerator and denominator.
pub fn bit_size(value: &Rat) -> usize {
    let (numerator, denominator) = (value.numerator(), value.denominator());
    numerator.bit_len().max(denominator.bit_len())
}

/// Refuses a number that is too long, or that no double can show.
pub fn checked(value: &Rat, span: Span) -> Result<(), Diagnostic> {
    let bits = bit_size(value);
    let is_short = bits < f64::MAX_EXP as usize;
    if is_short || (bits <= NUMBER_BITS && to_f64(value).is_finite()) {
        Ok(())
    } else {
        Err(too_large(span))
    }
}

pub fn too_large(span: Span) -> Diagnostic {
    Diagnostic::new(format!(
        "this number is too large or too long: the limit on the size of a number is 1.8e308, \
         and {NUMBER_BITS} bits as an exact fraction"
    ))
    .at(span)
    .help("use a smaller exponent or fewer digits, or change the units")
}
