//! The fields of the generated `State` and `Action`.

use super::names::{identifier, spellings};
use crate::error::{Error, ErrorKind};
use crate::model::{Kind, Model, Variable};

/// A state or an input, as a field of its struct.
#[derive(Clone, Debug)]
pub struct Field {
    pub variable: Variable,
    /// The variable's name in ASCII.
    pub spelling: String,
    pub name: String,
    pub role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Reading,
    /// The state that holds what a delayed input was last set to.
    Pending,
    Input,
    DelayedInput,
}

impl Field {
    pub fn top_code(&self) -> u32 {
        self.variable.codes() - 1
    }

    /// Whether the field's type has values that are no code.
    pub fn needs_range_check(&self) -> bool {
        match self.variable.kind {
            Kind::Bool => false,
            Kind::Int { .. } => true,
            Kind::Real(_) => self.top_code() < u16::MAX.into(),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Layout {
    pub states: Vec<Field>,
    pub inputs: Vec<Field>,
}

impl Layout {
    pub fn new(model: &Model) -> Result<Self, Error> {
        let [states, inputs] = spellings(model)?;
        let mut states = fields(&model.states, states, Role::Reading);
        let mut inputs = fields(&model.inputs, inputs, Role::Input);
        for (state, input) in model.memory.pending() {
            states[state].role = Role::Pending;
            inputs[input].role = Role::DelayedInput;
        }
        Ok(Self { states, inputs })
    }
}

fn fields(variables: &[Variable], spellings: Vec<String>, role: Role) -> Vec<Field> {
    let field = |(variable, spelling): (&Variable, String)| Field {
        variable: variable.clone(),
        name: identifier(&spelling),
        spelling,
        role,
    };
    variables.iter().zip(spellings).map(field).collect()
}

/// The value of a variable's field at code zero.
pub fn offset(variable: &Variable) -> i32 {
    match variable.kind {
        Kind::Int { lo, .. } => lo,
        _ => 0,
    }
}

/// How many bits hold every number up to `most`.
pub fn bits_for(most: u64) -> u32 {
    u64::BITS - most.leading_zeros()
}

/// The width of the type for a word that holds `bits` of the codes of the `variables`.
pub fn word_width(bits: u32, variables: &str) -> Result<u32, Error> {
    if bits <= u64::BITS {
        return Ok(bits.next_power_of_two().max(u32::BITS));
    }
    let message = format!(
        "error: the generated code would need {bits} bits for the codes of the {variables}, and has 64\n\
         help: give them fewer `bits`"
    );
    Err(Error::new(ErrorKind::Input, message))
}
