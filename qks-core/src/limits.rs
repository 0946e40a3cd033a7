//! Every limit on the size of a model. `docs/limits.md` states them for users.

/// Bytes in a model file.
pub const FILE_BYTES: usize = 1 << 20;
/// Numbers, names and operators as written, in all of a model's expressions.
pub const TOKENS: usize = 200_000;
/// Terms in a model once each use of a definition is written out.
pub const TERMS: usize = 200_000;
/// Levels of one expression, as written and with its definitions written out.
pub const NESTING: usize = 200;
/// Bits in the numerator or the denominator of a number.
pub const NUMBER_BITS: usize = 1 << 13;
/// A quantized range ends below ten to this power, and its cells are wider than the inverse.
pub const RANGE_DECADES: usize = 100;
/// Parameters and definitions together.
pub const NAMES: usize = 10_000;
/// States, inputs and auxiliary variables together.
pub const VARIABLES: usize = 512;
/// Bits in the code of one variable.
pub const CODE_BITS: u32 = 16;
/// Combinations of the inputs' codes.
pub const ACTIONS: u64 = 1 << 16;
/// Combinations of the states' codes.
pub const CELLS: u64 = 1 << 30;
/// Cells times actions.
pub const PAIRS: u64 = 1 << 31;
/// Errors that one message shows in full.
pub const ERRORS_SHOWN: usize = 100;
