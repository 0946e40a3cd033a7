//! Values in the user's own names and units.

use clap::ValueEnum;
use clap::builder::PossibleValue;
use qks_core::internals::{Kind, Model, Rat, Variable, show, to_f64};

/// A measured figure, to three significant digits.
pub fn figure(value: f64) -> String {
    show(format!("{value:.2e}").parse().unwrap_or(value))
}

/// The same for a bound, which is rounded up.
pub fn upper_bound(value: f64) -> String {
    exact(short_ends([value; 2], (value / 10.0).max(1e-300))[1])
}

/// `count` with a noun that takes an s.
pub fn counted(count: u64, noun: &str) -> String {
    format!(
        "{} {noun}{}",
        grouped(count),
        if count == 1 { "" } else { "s" }
    )
}

/// As in `1,048,576`.
pub fn grouped(count: u64) -> String {
    match count {
        ..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}

/// As the command line spells it.
pub fn choice(value: impl ValueEnum) -> String {
    let name = |value: PossibleValue| value.get_name().to_owned();
    value.to_possible_value().map(name).unwrap_or_default()
}

/// A percentage that shows 0 and 100 only when they are exact.
pub fn percent(part: u64, whole: u64) -> String {
    match part {
        _ if part == whole => "100 %".to_owned(),
        0 => "0 %".to_owned(),
        _ => format!(
            "{:.1} %",
            (100.0 * part as f64 / whole as f64).clamp(0.1, 99.9)
        ),
    }
}

/// The unit that suits a time, and the seconds in it.
pub fn time_unit(seconds: f64) -> (&'static str, f64) {
    match seconds {
        7200.0.. => ("h", 3600.0),
        300.0.. => ("min", 60.0),
        0.0 | 0.1.. => ("s", 1.0),
        1e-4.. => ("ms", 1e-3),
        1e-6.. => ("µs", 1e-6),
        _ => ("ns", 1e-9),
    }
}

pub fn duration(seconds: f64) -> String {
    let (name, length) = time_unit(seconds);
    format!("{} {name}", figure(seconds / length))
}

/// As in `140 steps (0.14 ms)`.
pub fn steps(model: &Model, count: u64) -> String {
    let time = |period| format!(" ({})", duration(to_f64(period) * count as f64));
    counted(count, "step") + &model.period.as_ref().map(time).unwrap_or_default()
}

/// The same for a bound, whose time is rounded up.
pub fn most_steps(model: &Model, count: u64) -> String {
    let time = |period| {
        let seconds = to_f64(&(period * Rat::from(count)));
        let (name, length) = time_unit(seconds);
        format!(" ({} {name})", upper_bound(seconds / length))
    };
    counted(count, "step") + &model.period.as_ref().map(time).unwrap_or_default()
}

/// On one line, and empty if there is none.
pub fn unit(variable: &Variable) -> String {
    let unit = variable.real().map_or("", |real| &real.unit);
    unit.replace(char::is_control, " ")
}

pub fn with_unit(variable: &Variable, number: String) -> String {
    format!("{number} {}", unit(variable)).trim_end().to_owned()
}

/// With more digits than usual where the cells are narrow beside their values.
pub fn number(variable: &Variable, value: f64) -> String {
    let (short, step) = (show(value), to_f64(&variable.cell(0).width()));
    match short.parse::<f64>() {
        Ok(shown) if (shown - value).abs() > step / 10.0 => value.to_string(),
        _ => short,
    }
}

/// As in `4.5 A`, `-1` or `true`.
pub fn value(variable: &Variable, value: f64) -> String {
    match variable.kind {
        Kind::Bool if value == 0.0 || value == 1.0 => (value == 1.0).to_string(),
        _ => with_unit(variable, number(variable, value)),
    }
}

/// What a code stands for: a cell's centre, or an integer.
pub fn centre(variable: &Variable, code: u32) -> f64 {
    to_f64(&variable.cell(code).middle())
}

/// As in `-4 to 4 A`.
pub fn range(variable: &Variable) -> String {
    let bounds = variable.bounds();
    let [lo, hi] = [&bounds.lo, &bounds.hi].map(|end| number(variable, to_f64(end)));
    format!("{lo} to {}", with_unit(variable, hi))
}

/// As in `v_o from 4.95 to 5.05 V`, rounded outward to about a tenth of a cell of the proof.
pub fn band(state: &Variable, ends: [f64; 2]) -> String {
    let step = to_f64(&state.bounds().width()) / f64::from(state.proof_cells());
    let [lo, hi] = short_ends(ends, step).map(exact);
    format!("{} from {lo} to {}", state.name, with_unit(state, hi))
}

/// Two ends, rounded outward to the second digit of `step`.
pub fn short_ends([lo, hi]: [f64; 2], step: f64) -> [f64; 2] {
    let exponent = step.log10().floor() as i32 - 1;
    let unit = 10_f64.powi(exponent);
    // An end that is a short decimal, but for its own rounding, stays as it is.
    let counts = [(lo / unit + 1e-6).floor(), (hi / unit - 1e-6).ceil()];
    counts.map(|count| {
        format!("{count}e{exponent}")
            .parse()
            .unwrap_or(count * unit)
            + 0.0
    })
}

/// The shortest decimal that reads back as this double.
pub fn exact(value: f64) -> String {
    match value.abs() {
        0.0 | 1e-4..1e9 => (value + 0.0).to_string(),
        _ => format!("{value:e}"),
    }
}

/// What a model reads as exactly this number.
pub fn fraction(value: &Rat) -> String {
    // A double keeps any decimal of 15 digits.
    let mut scaled = (0..30).map(|places| value * Rat::from(10).pow(places));
    match scaled.find(|own| own.denominator().is_one()) {
        Some(digits) if to_f64(&digits).abs() < 1e15 => exact(to_f64(value)),
        _ => value.to_string(),
    }
}

/// As in `i = 4.5 A, on = true`.
pub fn point(variables: &[Variable], values: &[f64]) -> String {
    let part = |(variable, &own): (&Variable, &f64)| {
        format!("{} = {}", variable.name, value(variable, own))
    };
    let parts: Vec<_> = variables.iter().zip(values).map(part).collect();
    parts.join(", ")
}

/// How many cells the proof has, or `u64::MAX` if that is more.
pub fn proof_cells(model: &Model) -> u64 {
    let sizes = model.states.iter().map(|state| state.proof_cells().into());
    sizes.fold(1, u64::saturating_mul)
}

/// As in `0.0156 A in i_l, 0.0156 V in v_o`.
pub fn amounts(amounts: &[(&Variable, f64)]) -> String {
    let part = |&(state, amount): &(&Variable, f64)| {
        format!("{} in {}", with_unit(state, figure(amount)), state.name)
    };
    amounts.iter().map(part).collect::<Vec<_>>().join(", ")
}

/// Labels and values, in two columns.
pub fn rows(rows: &[(&str, String)]) -> String {
    let line = |(label, value): &(&str, String)| format!("{label:<18}{value}");
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}
