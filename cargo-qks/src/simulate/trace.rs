//! The samples as CSV. Names are identifiers and all else is a number, so no field needs quotes.

use std::io::{self, Write};

use qks_core::internals::{Model, Rat, to_f64};

use crate::simulator::{Run, Sample, Simulator, Start};

pub fn header(out: &mut dyn Write, model: &Model) -> io::Result<()> {
    let measured = model.measured();
    let variables = measured.iter().chain(&model.inputs);
    let names: Vec<&str> = variables.map(|variable| variable.name.as_str()).collect();
    let unused = |name: &str| {
        let mut name = name.to_owned();
        while names.contains(&name.as_str()) {
            name.push('_');
        }
        name
    };
    let mut columns = vec![unused("run"), unused("step")];
    columns.extend(model.period.as_ref().map(|_| unused("time")));
    let (states, inputs) = names.split_at(measured.len());
    columns.extend(states.iter().map(|&name| name.to_owned()));
    columns.extend(
        model
            .memory
            .pending()
            .map(|(_, input)| unused(&format!("{}_pending", inputs[input]))),
    );
    columns.extend(inputs.iter().map(|&name| name.to_owned()));
    columns.extend(model.spec.goal.as_ref().map(|_| unused("in_goal")));
    writeln!(out, "{}", columns.join(","))
}

/// Makes a run, and writes a line for each sample.
pub fn run(
    out: &mut dyn Write,
    simulator: &Simulator,
    number: usize,
    start: &Start,
    steps: Option<u64>,
) -> io::Result<Run> {
    let mut written = Ok(());
    let run = simulator.run(start, steps, &mut |sample| {
        if written.is_ok() {
            written = line(out, simulator, number, sample);
        }
    });
    written.map(|()| run)
}

fn line(out: &mut dyn Write, simulator: &Simulator, run: usize, sample: &Sample) -> io::Result<()> {
    write!(out, "{run},{}", sample.step)?;
    if let Some(period) = &simulator.model.period {
        field(out, to_f64(&(period * Rat::from(sample.step))))?;
    }
    sample
        .state
        .iter()
        .try_for_each(|&value| field(out, value))?;
    for (i, input) in simulator.plant.inputs.iter().enumerate() {
        match sample.inputs {
            Some(codes) => field(out, input.centre(codes[i]))?,
            None => write!(out, ",")?,
        }
    }
    if simulator.model.spec.goal.is_some() {
        field(out, sample.in_goal.into())?;
    }
    writeln!(out)
}

fn field(out: &mut dyn Write, value: f64) -> io::Result<()> {
    match value.abs() {
        0.0 | 1e-9..1e15 => write!(out, ",{}", value + 0.0),
        _ => write!(out, ",{value:e}"),
    }
}
