//! Every limit on the size of a model, which `docs/limits.md` states for users, and the budgets of
//! work. A threshold that only tunes one algorithm stays beside it.

/// Bytes in a model file.
pub const FILE_BYTES: usize = 1 << 20;
/// Numbers, names and operators as written, in all of a model's expressions.
pub const TOKENS: usize = 200_000;
/// Terms in a model once each use of a definition is written out.
pub const TERMS: usize = 200_000;
/// Levels of one expression, as written and with its definitions written out.
pub const NESTING: usize = 128;
/// Bits in the numerator or the denominator of a number.
pub const NUMBER_BITS: usize = 1 << 13;
/// A quantized range ends below ten to this power, and is wider than the inverse.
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

/// Actions times the combinations of the discrete states' codes. Each is analysed on its own.
pub const SETTINGS: usize = 1 << 17;
/// Settings times the terms in the constraints.
pub const ALL_TERMS: usize = 1 << 23;
/// Terms under one setting, once products with discrete variables are written out.
pub const EXPANDED_TERMS: usize = 1 << 19;
/// Modes under one setting.
pub const MODES: usize = 1 << 13;
/// Modes under all settings, shared evenly, but with at least `MODES / 64` for each.
pub const ALL_MODES: usize = 1 << 19;
/// Choices that may be tried for each mode allowed, dead ends included.
pub const STEPS_FOR_EACH_MODE: usize = 8;
/// A choice counts once more for each this many rows that its mode already has.
pub const ROWS_FOR_EACH_STEP: usize = 32;
/// And once more for the cube of how many times it has this many.
pub const MANY_ROWS: usize = 256;
/// And once more for each this many bits by which its numbers are longer than [`SHORT_BITS`].
pub const BITS_FOR_EACH_STEP: usize = 1 << 11;
pub const SHORT_BITS: usize = 512;
/// Terms and tests that solving the equations with `der` may handle under one setting.
pub const SOLVING_WORK: usize = 1 << 21;
/// The same under all settings, shared evenly, but with at least `SOLVING_WORK / 32` for each.
pub const ALL_SOLVING_WORK: usize = 1 << 24;
/// Pairs of terms in one product, when an expression is put over one denominator.
pub const FRACTION_PAIRS: usize = 1 << 10;
/// The power of one factor there. Past either, the expression is left as it is written.
pub const FRACTION_DEGREE: u32 = 32;
/// Combinations of the pieces of enclosures under one setting. Past it, they get coarser.
pub const ENCLOSURE_PIECES: usize = 1 << 11;
/// The same under all settings, shared evenly.
pub const ALL_ENCLOSURE_PIECES: usize = 1 << 15;
/// Rows derived in one step of an elimination.
pub const ROWS: usize = 1 << 10;
/// The squares of the numbers of coefficients, summed over the steps of one elimination.
pub const ELIMINATION_WORK: usize = 1 << 22;
/// In the last attempt at an exact step, so many of its modes may each cost that much.
pub const RETRIED_MODES: usize = 16;
/// Convex parts of one condition of the specification.
pub const SET_PARTS: usize = 1 << 12;
/// Errors that one message shows in full.
pub const ERRORS_SHOWN: usize = 100;
/// Errors that are collected, and counted in the message.
pub const ERRORS_KEPT: usize = 10_000;

// Budgets of work. One that runs out costs precision, and refuses only what is then not proved.

/// Steps of evaluation to prove that a term is defined.
pub const DEFINED_WORK: usize = 1 << 22;
/// Steps of evaluation for each end of a term's range.
pub const RANGE_WORK: usize = 1 << 18;
/// Faces of a box that are visited to find such an end at a corner, and their steps of evaluation.
pub const CORNER_FACES: usize = 256;
pub const CORNER_WORK: usize = 1 << 20;
/// Steps of evaluation to prove the sign of one slope there.
pub const SLOPE_WORK: usize = 1 << 13;
/// For the bands of one term, whatever is requested: pieces, cuts above one, and steps of evaluation.
pub const BAND_PIECES: usize = 1 << 16;
pub const BAND_DEPTH: usize = 128;
pub const BAND_WORK: usize = 1 << 24;
/// Boxes of parameters, and multiplications, for the gains of one exact step.
pub const GAIN_BOXES: usize = 256;
pub const GAIN_WORK: usize = 1 << 26;
/// Modes times settings times the square of the states, up to which regrouping may add splits.
pub const REGROUPING_WORK: usize = 1 << 13;
/// Pairs, times the corners of a cell, times the cuts of a piece that is not exact.
pub const CUT_WORK: u128 = 1 << 36;
/// Cells that may be asked one by one whether they meet a polyhedron.
pub const DOUBTFUL_CELLS: u64 = 1 << 12;
/// Boxes that may be tried to decide whether a cell meets a smooth set.
pub const BOXES_FOR_EACH_CELL: usize = 256;
/// And to find a point of such a set.
pub const BOXES_FOR_A_POINT: usize = 4096;
/// How often one proposed law is repaired.
pub const REPAIRS: usize = 32;
/// A set of readings that still shrinks after this many rounds is left to the verification.
pub const SECURING_ROUNDS: usize = 64;
/// Orders of a diagram's bits that are tried. The best saves up to a tenth over the first.
pub const DIAGRAM_ORDERS: usize = 7;
