//! Inputs that act one sample late. Each gets a state that holds its pending value.

use super::Reader;
use super::declarations::Declaration;
use crate::error::quote;
use crate::language::file::Entry;
use crate::model::{Comparison, Cond, Expr, Memory, Model, Node, Register, Var};
use crate::number::{Bounds, Rat};

impl Reader<'_> {
    /// A register for each input that has a `delay`, after the `measured` states.
    pub(super) fn memory(&mut self, measured: usize, inputs: &[Declaration]) -> Memory {
        let mut registers = Vec::new();
        for (index, input) in inputs.iter().enumerate() {
            if let Some(delay) = input.delay() {
                self.check_delay(input.entry.key, delay);
                let state = measured + registers.len();
                registers.push(Register::Pending {
                    state,
                    input: index,
                });
            }
        }
        Memory(registers)
    }

    fn check_delay(&mut self, name: &str, delay: Entry) -> Option<()> {
        let ast = self.file.formula(delay)?;
        let samples = match delay.value().is_bool() {
            true => None,
            false => Some(self.constant("`delay`", &ast)?),
        };
        let help = if samples.is_none() {
            "write `delay = 1`, or remove it"
        } else if samples == Some(Bounds::point(Rat::ONE)) {
            return Some(());
        } else if samples == Some(Bounds::point(Rat::ZERO)) {
            "remove it: an input without `delay` acts at once"
        } else {
            "it counts samples, not seconds. For each further sample, pass the input on through \
             a state of your own, as in `late' = u`"
        };
        let message = format!(
            "the `delay` of {} can only be 1, which is one sample",
            quote(name)
        );
        self.fail(delay.span(), message, help)
    }
}

/// What is chosen now is pending at the next sample.
pub fn latches(model: &Model) -> Vec<Cond> {
    let latch = |(state, input): (usize, usize)| {
        let span = model.inputs[input].span;
        let [next, chosen] =
            [Var::Next(state), Var::Input(input)].map(|var| Expr::new(Node::Var(var), span));
        Cond::Compare(next, Comparison::Equal, chosen)
    };
    model.memory.pending().map(latch).collect()
}
