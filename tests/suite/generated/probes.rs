//! The values to try in the fields of a state or an action.

use fastrand::Rng;
use qks_core::internals::{Kind, Model, Variable};

/// A variable's least value as a field.
fn least(variable: &Variable) -> i32 {
    match variable.kind {
        Kind::Int { lo, .. } => lo,
        _ => 0,
    }
}

/// The codes of these field values, if all are in range.
pub fn codes(variables: &[Variable], values: &[i32]) -> Option<Vec<u32>> {
    let code = |(variable, &value): (&Variable, &i32)| {
        let code = u32::try_from(i64::from(value) - i64::from(least(variable))).ok();
        code.filter(|&code| code < variable.codes())
    };
    variables.iter().zip(values).map(code).collect()
}

/// The field values of these codes.
pub fn values(variables: &[Variable], codes: &[u32]) -> Vec<i32> {
    let value = |(variable, &code): (&Variable, &u32)| least(variable) + code as i32;
    variables.iter().zip(codes).map(value).collect()
}

/// Values of the field's type that are mostly no code: just beyond the range, at the ends of the
/// type, and a power of two away from `own`.
fn strays(variable: &Variable, own: i32) -> Vec<i32> {
    let [min, max] = match variable.kind {
        Kind::Bool => [0, 1],
        Kind::Int { .. } => [i32::MIN, i32::MAX],
        Kind::Real(_) => [0, u16::MAX.into()],
    };
    let (own, least) = (i64::from(own), i64::from(least(variable)));
    let aliases = (0..32).flat_map(|bit| [own + (1 << bit), own - (1 << bit)]);
    let all = aliases.chain([least - 1, least + i64::from(variable.codes())]);
    let all = all.filter_map(|value| i32::try_from(value).ok());
    let typed = all.filter(|value| (min..=max).contains(value));
    typed.chain([min, max]).collect()
}

pub fn any(variables: &[Variable], rng: &mut Rng) -> Vec<i32> {
    let value = |variable: &Variable| least(variable) + rng.u32(..variable.codes()) as i32;
    variables.iter().map(value).collect()
}

/// Every combination of codes, unless they are more than `most`.
fn every(variables: &[Variable], most: f64) -> Option<Vec<Vec<i32>>> {
    let count: f64 = variables.iter().map(|v| f64::from(v.codes())).product();
    let extend = |starts: Vec<Vec<i32>>, variable: &Variable| {
        let mut all = Vec::new();
        for start in &starts {
            for code in 0..variable.codes() as i32 {
                all.push([start, &[least(variable) + code][..]].concat());
            }
        }
        all
    };
    (count <= most).then(|| variables.iter().fold(vec![Vec::new()], extend))
}

/// Each a state and then a proposal. First come all pairs of a small model, or else all states of
/// a middling one, or else a sample. Then come pairs with one field out of range.
pub fn probes(model: &Model) -> Vec<Vec<i32>> {
    let (mut rng, fields) = (
        Rng::with_seed(1),
        [&model.states[..], &model.inputs].concat(),
    );
    let mut probes = every(&fields, 2e5)
        .or_else(|| every(&model.states, 1.1e6))
        .unwrap_or_else(|| (0..50_000).map(|_| any(&fields, &mut rng)).collect());
    for probe in probes.iter_mut().filter(|probe| probe.len() < fields.len()) {
        probe.extend(any(&model.inputs, &mut rng));
    }
    for _ in 0..97 {
        let start = any(&fields, &mut rng);
        for (axis, field) in fields.iter().enumerate() {
            for value in strays(field, start[axis]) {
                let mut probe = start.clone();
                probe[axis] = value;
                probes.push(probe);
            }
        }
    }
    probes
}
