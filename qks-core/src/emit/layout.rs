//! The two words that generated code works on.
//!
//! The *key* holds the codes of all states side by side. The *answer* has bit 0 set inside the
//! region, and the codes of all inputs above it. Outside, those are the codes nearest zero, so the
//! three control functions need one walk and no further test.

use super::names::{identifier, spellings};
use crate::diagram::{Edge, Test};
use crate::error::Error;
use crate::grid::Grid;
use crate::model::{Kind, Model, Variable};
use crate::number::Rat;

/// A state or an input, as a field of its struct and as bits of the key or the answer.
#[derive(Clone, Debug)]
pub struct Field {
    pub variable: Variable,
    /// The variable's name in ASCII.
    pub spelling: String,
    pub name: String,
    pub shift: u32,
}

impl Field {
    pub fn top_code(&self) -> u32 {
        self.variable.codes() - 1
    }

    pub fn bits(&self) -> u32 {
        u32::BITS - self.top_code().leading_zeros()
    }

    pub fn mask(&self) -> u32 {
        (1 << self.bits()) - 1
    }

    /// The field's value at code zero.
    pub fn offset(&self) -> i32 {
        match self.variable.kind {
            Kind::Int { lo, .. } => lo,
            _ => 0,
        }
    }

    /// Whether the field's type has values that are no code.
    pub fn needs_range_check(&self) -> bool {
        match self.variable.kind {
            Kind::Bool => false,
            Kind::Int { .. } => true,
            Kind::Real(_) => self.top_code() < u16::MAX.into(),
        }
    }

    /// The code whose value is nearest zero; of two, the higher.
    fn idle_code(&self) -> u32 {
        let zero = match self.variable.real() {
            Some(real) => -&real.range.lo / real.step(),
            None => -Rat::from(self.offset()),
        };
        let code = zero.floor().clamp(0.into(), self.top_code().into());
        u32::try_from(code).unwrap_or(0)
    }
}

#[derive(Clone, Debug)]
pub struct Layout {
    pub states: Vec<Field>,
    pub inputs: Vec<Field>,
    actions: Grid,
    outside: u32,
}

impl Layout {
    pub fn new(model: &Model) -> Result<Self, Error> {
        let [states, inputs] = spellings(model)?;
        let inputs = pack(&model.inputs, inputs, 1);
        Ok(Self {
            states: pack(&model.states, states, 0),
            outside: inputs.iter().map(|f| f.idle_code() << f.shift).sum(),
            inputs,
            actions: Grid::new(&model.inputs),
        })
    }

    pub fn range_checks(&self) -> u32 {
        self.states.iter().filter(|f| f.needs_range_check()).count() as u32
    }

    /// How many bits of the key are in use.
    pub fn key_bits(&self) -> u32 {
        self.states.iter().map(Field::bits).sum()
    }

    /// The width of the key's type.
    pub fn key_width(&self) -> u32 {
        self.key_bits().next_power_of_two().max(32)
    }

    /// The bit of the key that `test` looks at.
    pub fn position(&self, test: &Test) -> u32 {
        self.states[usize::from(test.axis)].shift + u32::from(test.bit)
    }

    /// The answer at a leaf.
    pub fn answer(&self, leaf: Edge) -> u32 {
        let Edge::Action(action) = leaf else {
            return self.outside;
        };
        let codes = self.actions.codes(action as usize);
        let fields = codes.iter().zip(&self.inputs);
        fields.fold(1, |answer, (code, field)| answer | code << field.shift)
    }
}

fn pack(variables: &[Variable], spellings: Vec<String>, mut shift: u32) -> Vec<Field> {
    let field = |(variable, spelling): (&Variable, String)| {
        let field = Field {
            variable: variable.clone(),
            name: identifier(&spelling),
            spelling,
            shift,
        };
        shift += field.bits();
        field
    };
    variables.iter().zip(spellings).map(field).collect()
}
