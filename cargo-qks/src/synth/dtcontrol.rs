//! The whole strategy, in the CSV format that dtControl reads.

use std::io::{self, Write};

use qks_core::internals::{Grid, Model, Synthesis, Variable};

use crate::words;

/// One line for each allowed action of each cell: the states, then the inputs. A real is the centre
/// of its cell, and a Boolean is 0 or 1.
pub fn write(out: &mut dyn Write, model: &Model, synthesis: &Synthesis) -> io::Result<()> {
    let (states, inputs) = (texts(&model.states), texts(&model.inputs));
    writeln!(out, "#PERMISSIVE\n#BEGIN {} {}", states.len(), inputs.len())?;
    let (cells, actions) = (Grid::new(&model.states), Grid::new(&model.inputs));
    let input_fields = |action| fields(&inputs, &actions.codes(action));
    let actions: Vec<String> = (0..actions.count()).map(input_fields).collect();
    // In the declared order, whatever the order of the engine's grid.
    for codes in (0..cells.count()).map(|cell| cells.codes(cell)) {
        let cell = synthesis.grid.index(&codes);
        if !synthesis.strategy.region.contains(cell) {
            continue;
        }
        let state = fields(&states, &codes);
        for (action, allowed) in actions.iter().zip(&synthesis.strategy.allowed) {
            if allowed.contains(cell) {
                writeln!(out, "{}{action}", &state[1..])?;
            }
        }
    }
    Ok(())
}

/// For each variable, the field of each code, after its comma.
fn texts(variables: &[Variable]) -> Vec<Vec<String>> {
    let texts = |variable: &Variable| {
        let field = |code| format!(",{}", words::centre(variable, code));
        (0..variable.codes()).map(field).collect()
    };
    variables.iter().map(texts).collect()
}

fn fields(texts: &[Vec<String>], codes: &[u32]) -> String {
    let fields = texts.iter().zip(codes);
    fields
        .map(|(texts, &code)| texts[code as usize].as_str())
        .collect()
}
