//! Values of states on the command line, as in `--from x=0,on=true`.

use std::f64::consts::PI;

use qks_core::Error;
use qks_core::internals::{Kind, Model, Variable, nearest, quote, to_f64};

use crate::output::bad_input;
use crate::words;

/// The state that `option` calls `name`.
pub fn state(model: &Model, option: &str, name: &str) -> Result<usize, Error> {
    let names = || model.states.iter().map(|state| state.name.as_str());
    names().position(|own| own == name.trim()).ok_or_else(|| {
        let help = match nearest(name.trim(), names()) {
            Some(near) => format!("did you mean {}?", quote(near)),
            None => format!(
                "the states are {}",
                names().map(quote).collect::<Vec<_>>().join(", ")
            ),
        };
        let name = quote(name.trim());
        bad_input(format!(
            "`{option}` names {name}, which is not a state of the model\nhelp: {help}"
        ))
    })
}

/// The value of each state that `parts` name.
pub fn some(model: &Model, option: &str, parts: &[String]) -> Result<Vec<Option<f64>>, Error> {
    let mut values = vec![None; model.states.len()];
    for part in parts {
        let Some((name, text)) = part.split_once('=') else {
            let (part, example) = (quote(part), example(model, option));
            return Err(bad_input(format!(
                "`{option}` expects a name and a value, not {part}\nhelp: {example}"
            )));
        };
        let index = state(model, option, name)?;
        let (variable, name) = (&model.states[index], quote(name.trim()));
        let value = value(variable, text.trim()).map_err(|expected| {
            let text = quote(text.trim());
            bad_input(format!(
                "`{option}` gives {name} the value {text}\nhelp: it must be {expected}"
            ))
        })?;
        if values[index].replace(value).is_some() {
            return Err(bad_input(format!(
                "`{option}` names {name} twice\nhelp: keep one of the two"
            )));
        }
    }
    Ok(values)
}

/// The whole state that `--from` gives, if it is there.
pub fn start(model: &Model, parts: &[String]) -> Result<Option<Vec<f64>>, Error> {
    if parts.is_empty() {
        return Ok(None);
    }
    let values = some(model, "--from", parts)?;
    let missing = model
        .states
        .iter()
        .zip(&values)
        .filter(|(_, value)| value.is_none());
    let missing: Vec<_> = missing.map(|(state, _)| quote(&state.name)).collect();
    if missing.is_empty() {
        return Ok(values.into_iter().collect());
    }
    let (missing, example) = (missing.join(", "), example(model, "--from"));
    Err(bad_input(format!(
        "`--from` has no value for {missing}\nhelp: every state needs one; {example}"
    )))
}

fn example(model: &Model, option: &str) -> String {
    let part = |state: &Variable| match (&state.kind, to_f64(&state.bounds().middle())) {
        (Kind::Bool, _) => format!("{}=false", state.name),
        (Kind::Int { .. }, middle) => format!("{}={}", state.name, middle.floor()),
        (Kind::Real(_), middle) => format!("{}={middle}", state.name),
    };
    let parts: Vec<_> = model.states.iter().map(part).collect();
    format!("write it as in `{option} {}`", parts.join(","))
}

/// The value, or else what it should have been.
fn value(variable: &Variable, text: &str) -> Result<f64, String> {
    let is_bool = variable.kind == Kind::Bool;
    let number = match text {
        "false" if is_bool => 0.0,
        "true" if is_bool => 1.0,
        "pi" => PI,
        "-pi" => -PI,
        _ => text.parse().unwrap_or(f64::NAN),
    };
    let (bounds, range) = (variable.bounds(), words::range(variable));
    let is_in_range = (to_f64(&bounds.lo)..=to_f64(&bounds.hi)).contains(&number);
    let is_whole = is_in_range && number.fract() == 0.0;
    let (is_fine, expected) = match &variable.kind {
        Kind::Bool => (is_whole, "`true` or `false`".to_owned()),
        Kind::Int { .. } => (
            is_whole,
            format!("a whole number within its range, {range}"),
        ),
        Kind::Real(real) if real.wrap => (number.is_finite(), "a number".to_owned()),
        Kind::Real(_) => (is_in_range, format!("a number within its range, {range}")),
    };
    is_fine.then_some(number).ok_or(expected)
}
