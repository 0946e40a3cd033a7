//! The functions of the language, and what to write for those of other languages.

use crate::error::suggest::did_you_mean;
use crate::model::Function;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Builtin {
    Unary(Function),
    Min,
    Max,
    Clamp,
    Atan2,
    Hypot,
    Der,
}

const BUILTINS: [(&str, Builtin); 20] = [
    ("abs", Builtin::Unary(Function::Abs)),
    ("min", Builtin::Min),
    ("max", Builtin::Max),
    ("clamp", Builtin::Clamp),
    ("sign", Builtin::Unary(Function::Sign)),
    ("sin", Builtin::Unary(Function::Sin)),
    ("cos", Builtin::Unary(Function::Cos)),
    ("tan", Builtin::Unary(Function::Tan)),
    ("asin", Builtin::Unary(Function::Asin)),
    ("acos", Builtin::Unary(Function::Acos)),
    ("atan", Builtin::Unary(Function::Atan)),
    ("atan2", Builtin::Atan2),
    ("sinh", Builtin::Unary(Function::Sinh)),
    ("cosh", Builtin::Unary(Function::Cosh)),
    ("tanh", Builtin::Unary(Function::Tanh)),
    ("exp", Builtin::Unary(Function::Exp)),
    ("ln", Builtin::Unary(Function::Ln)),
    ("sqrt", Builtin::Unary(Function::Sqrt)),
    ("hypot", Builtin::Hypot),
    ("der", Builtin::Der),
];

/// Names from other languages, and what has the same value here.
const FOREIGN: [(&[&str], &str); 33] = [
    (
        &["log"],
        "`ln` for the natural logarithm, or `ln(x) / ln(10)` for base 10",
    ),
    (&["log10", "lg"], "`ln(x) / ln(10)`"),
    (&["log2"], "`ln(x) / ln(2)`"),
    (&["log1p"], "`ln(1 + x)`"),
    (&["exp2", "pow2"], "`2^x`"),
    (&["expm1"], "`exp(x) - 1`"),
    (&["pow", "powf", "powi", "power"], "a power as `x^y`"),
    (
        &["sqr", "square"],
        "`x^2` for the square, or `sqrt(x)` for the root",
    ),
    (&["cbrt"], "`sign(x) * abs(x)^(1/3)`"),
    (&["norm"], "`hypot(x, y)`"),
    (&["fabs", "fabsf"], "`abs(x)`"),
    (&["fmin", "fmax"], "`min(a, b)` or `max(a, b)`"),
    (
        &["sat", "saturate", "clip", "limit", "constrain"],
        "`clamp(x, low, high)`",
    ),
    (&["sgn", "signum"], "`sign(x)`"),
    (
        &["heaviside", "step"],
        "a condition, which counts as 0 or 1: `(x > 0)`",
    ),
    (&["arcsin"], "`asin(x)`"),
    (&["arccos"], "`acos(x)`"),
    (&["arctan"], "`atan(x)`"),
    (&["arctan2"], "`atan2(y, x)`"),
    (&["asinh", "arcsinh"], "`ln(x + sqrt(x^2 + 1))`"),
    (&["acosh", "arccosh"], "`ln(x + sqrt(x^2 - 1))`"),
    (&["atanh", "arctanh"], "`ln((1 + x) / (1 - x)) / 2`"),
    (&["cot"], "`cos(x) / sin(x)`"),
    (&["sec"], "`1 / cos(x)`"),
    (&["csc"], "`1 / sin(x)`"),
    (
        &["sind", "cosd", "tand", "deg2rad", "radians"],
        "the angle in radians: `x * pi/180`",
    ),
    (&["rad2deg", "degrees"], "`x * 180/pi`"),
    (
        &["floor"],
        "an integer `n` in `[aux]`, with `n <= x < n + 1`",
    ),
    (
        &["ceil"],
        "an integer `n` in `[aux]`, with `n - 1 < x <= n`",
    ),
    (
        &["mod", "fmod", "rem", "wrap"],
        "`wrap = true` on a state that goes round",
    ),
    (
        &["if", "ifelse", "piecewise"],
        "a choice as two implications: `c -> x' = a` and `!c -> x' = b`",
    ),
    (
        &["d", "dt", "dot", "diff", "ddt", "deriv", "derivative"],
        "`der(x)` for the rate of change of `x`",
    ),
    (&["next"], "`x'` for the next value of `x`"),
];

impl Builtin {
    /// In any letter case. The names are not reserved: only a call means a function.
    pub fn named(name: &str) -> Option<Self> {
        let found = BUILTINS
            .iter()
            .find(|(own, _)| own.eq_ignore_ascii_case(name));
        found.map(|&(_, builtin)| builtin)
    }

    /// How many arguments it takes, if that is fixed.
    pub fn arity(self) -> Option<usize> {
        match self {
            Self::Unary(_) | Self::Der => Some(1),
            Self::Atan2 | Self::Hypot => Some(2),
            Self::Clamp => Some(3),
            Self::Min | Self::Max => None,
        }
    }

    /// Its arguments in words, and an example of them.
    pub fn usage(self) -> (&'static str, &'static str) {
        match self {
            Self::Unary(_) | Self::Der => ("one argument", "x"),
            Self::Atan2 => ("two arguments", "y, x"),
            Self::Hypot => ("two arguments", "x, y"),
            Self::Clamp => ("three arguments", "x, low, high"),
            Self::Min | Self::Max => ("two or more arguments", "a, b"),
        }
    }
}

/// What to write for a function that does not exist. One more letter often names another function,
/// as in `sinc`, so only swapped and doubled letters count as a slip.
pub fn function_help(name: &str) -> String {
    let name = name.to_lowercase();
    if let Some((_, same)) = FOREIGN.iter().find(|(names, _)| names.contains(&&*name)) {
        return format!("write {same}");
    }
    let letters = |word: &str| {
        let mut letters: Vec<char> = word.chars().collect();
        letters.dedup();
        letters.sort_unstable();
        letters
    };
    let names = BUILTINS.map(|(name, _)| name);
    match names.iter().find(|own| letters(own) == letters(&name)) {
        Some(own) => did_you_mean(own),
        None => format!("the functions are {}", names.join(", ")),
    }
}
