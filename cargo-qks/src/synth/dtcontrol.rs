//! The whole strategy, in the CSV format that dtControl reads.

use std::io::{self, Write};

use qks_core::internals::{Bounds, Grid, Model, Synthesis, Variable, to_f64};

use crate::words;

/// One line for each allowed action of each reading: the states, then the inputs. A real is the centre
/// of what is read alike, and a Boolean is 0 or 1.
pub fn write(out: &mut dyn Write, model: &Model, synthesis: &Synthesis) -> io::Result<()> {
    let inputs = texts(&model.inputs);
    writeln!(
        out,
        "#PERMISSIVE\n#BEGIN {} {}",
        model.states.len(),
        inputs.len()
    )?;
    let (readings, actions) = (listed(model), Grid::new(&model.inputs));
    let sizes: Vec<usize> = readings.iter().map(Vec::len).collect();
    let grid = Grid::with_order(&sizes, &(0..sizes.len()).collect::<Vec<_>>());
    // In the declared order, whatever the order of the engine's grid.
    for positions in (0..grid.count()).map(|reading| grid.codes(reading)) {
        let pairs = || {
            readings
                .iter()
                .zip(&positions)
                .map(|(own, &at)| &own[at as usize])
        };
        let codes: Vec<u32> = pairs().map(|reading| reading.code).collect();
        let allowed = synthesis.allowed(&codes);
        if !allowed.is_empty() {
            let state: String = pairs().map(|reading| reading.field.as_str()).collect();
            for action in allowed {
                let action = fields(&inputs, &actions.codes(action as usize));
                writeln!(out, "{}{action}", &state[1..])?;
            }
        }
    }
    Ok(())
}

/// A code, or all those that a coarser proof joins.
struct Reading {
    /// The first of them.
    code: u32,
    /// Their centre, after its comma.
    field: String,
}

/// For each state, the readings that the controller tells apart.
fn listed(model: &Model) -> Vec<Vec<Reading>> {
    let readings = |state: &Variable| {
        let joined = (state.codes() / state.proof_cells()).max(1);
        let reading = |code| {
            let all = Bounds::new(state.cell(code).lo, state.cell(code + joined - 1).hi);
            let field = format!(",{}", to_f64(&all.middle()));
            Reading { code, field }
        };
        (0..state.codes())
            .step_by(joined as usize)
            .map(reading)
            .collect()
    };
    model.states.iter().map(readings).collect()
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
