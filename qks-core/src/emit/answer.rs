//! The words that generated code finds at a leaf.
//!
//! In each, bit 0 is set where there is an action, and the inputs follow. So one walk and no
//! further test gives all that a function returns.

use super::layout::{bits_for, offset, word_width};
use crate::diagram::Edge;
use crate::error::Error;
use crate::grid::Grid;
use crate::model::{Model, Variable};
use crate::number::Rat;

/// A field's value within a word: `base + stride * (word >> shift & mask)`. It fits an `i32`.
#[derive(Clone, Copy, Debug)]
pub struct Slot {
    pub shift: u32,
    pub mask: u64,
    pub stride: u32,
    pub base: i32,
}

impl Slot {
    /// Takes the bits after the `used` ones, for the first code of any run of `stride` codes.
    fn take(used: &mut u32, input: &Variable, stride: u32) -> Self {
        let (shift, bits) = (*used, bits_for((input.codes() / stride - 1).into()));
        *used += bits;
        Self {
            // An empty slot at the end of a full word must not shift by the word's width.
            shift: if bits == 0 { 0 } else { shift },
            mask: (1 << bits) - 1,
            stride,
            base: offset(input),
        }
    }

    fn holding(&self, code: u32) -> u64 {
        u64::from(code / self.stride) << self.shift
    }
}

/// One action. Outside, it holds the codes nearest zero, which `control_law` gives there.
#[derive(Clone, Debug)]
pub struct ActionWord {
    pub inputs: Vec<Slot>,
    /// The bit that is set where `controllable_region` is true. Without a fringe it is bit 0.
    pub region: u64,
    /// Of the word's type.
    pub width: u32,
    actions: Grid,
    idle: Vec<u32>,
}

impl ActionWord {
    pub fn new(model: &Model, has_fringe: bool) -> Result<Self, Error> {
        let mut used = 1 + u32::from(has_fringe);
        let slot = |input| Slot::take(&mut used, input, 1);
        Ok(Self {
            inputs: model.inputs.iter().map(slot).collect(),
            region: 1 << u32::from(has_fringe),
            width: word_width(used, "inputs")?,
            actions: Grid::new(&model.inputs),
            idle: model.inputs.iter().map(idle_code).collect(),
        })
    }

    pub fn has_fringe(&self) -> bool {
        self.region != 1
    }

    pub fn about(&self) -> &'static str {
        if self.has_fringe() {
            "Bit 0 of the answer is set with an action, and bit 1 in the region. The inputs follow."
        } else {
            "Bit 0 of the answer is set inside the region. The codes of the inputs follow."
        }
    }

    pub fn answer(&self, leaf: Edge) -> u64 {
        let holding = |codes: &[u32]| -> u64 {
            let slots = self.inputs.iter().zip(codes);
            slots.map(|(slot, &code)| slot.holding(code)).sum()
        };
        let action = |action: u32| 1 | holding(&self.actions.codes(action as usize));
        match leaf {
            Edge::Action(index) => action(index) | self.region,
            Edge::Fringe(index) => action(index),
            Edge::Outside | Edge::Test(_) => holding(&self.idle),
        }
    }
}

/// The code whose value is nearest zero; of two, the higher.
fn idle_code(input: &Variable) -> u32 {
    let zero = match input.real() {
        Some(real) => -&real.range.lo / real.step(),
        None => -Rat::from(offset(input)),
    };
    let code = zero.floor().clamp(0.into(), (input.codes() - 1).into());
    u32::try_from(code).unwrap_or(0)
}

/// One box of the shield.
#[derive(Clone, Debug)]
pub struct LimitsWord {
    /// For each input, its least and its greatest value.
    pub inputs: Vec<[Slot; 2]>,
    /// Of the word's type.
    pub width: u32,
    boxes: Vec<Vec<[u32; 2]>>,
}

impl LimitsWord {
    pub fn new(model: &Model, boxes: &[Vec<[u32; 2]>]) -> Result<Self, Error> {
        let mut used = 1;
        let slots = |(axis, input): (usize, &Variable)| {
            // Where one action of the proof covers many codes, each box is made of whole runs.
            let ends = boxes.iter().flat_map(|b| [b[axis][0], b[axis][1] + 1]);
            let stride = ends.fold(input.codes(), common_divisor);
            let [least, mut most] = [(); 2].map(|()| Slot::take(&mut used, input, stride));
            most.base += stride as i32 - 1;
            [least, most]
        };
        Ok(Self {
            inputs: model.inputs.iter().enumerate().map(slots).collect(),
            width: word_width(used, "inputs")?,
            boxes: boxes.to_vec(),
        })
    }

    pub fn about(&self) -> &'static str {
        "Bit 0 of the answer is set with an action. The two limits of each input follow."
    }

    pub fn answer(&self, leaf: Edge) -> u64 {
        let Edge::Action(index) = leaf else {
            return 0;
        };
        let limits = self.inputs.iter().zip(&self.boxes[index as usize]);
        limits.fold(1, |word, ([least, most], &[first, last])| {
            word | least.holding(first) | most.holding(last)
        })
    }
}

/// The greatest.
fn common_divisor(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { common_divisor(b, a % b) }
}
