//! No damage to an example makes the reader panic or hang.

use fastrand::Rng;

use super::*;
use crate::model::Var;

const PIECES: &str = "\" ' \"\"\" ''' \\ \\u00 \n \r \0 [ ] { } ( ) , . = == ! - -> => ^ ^9^9 * / /0 # \
    0 0,5 1e999 1e-400 nan -inf 99999999999999999999 true pi period der( sqrt( ln( tan( max( x' \
    θ ′ “ − \u{a0} \u{feff} \u{301} 温 😀 [state] [[aux]] bits wrap=true \"real\" 1979-05-27";

fn mutate(bytes: &mut Vec<u8>, examples: &[String], rng: &mut Rng) {
    // Most of the reader lies behind valid TOML, so aim half of the edits at a number or a name.
    let mut start = rng.usize(..=bytes.len());
    let mut end = (start + rng.usize(..4)).min(bytes.len());
    if rng.bool() {
        let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || b"_.".contains(byte);
        end = start
            + bytes[start..]
                .iter()
                .take_while(|byte| is_word(byte))
                .count();
        start -= bytes[..start]
            .iter()
            .rev()
            .take_while(|byte| is_word(byte))
            .count();
    }
    let donor = &examples[rng.usize(..examples.len())];
    let mut pick = |pieces: Vec<&str>| rng.choice(pieces).unwrap().as_bytes().to_vec();
    let choices = [
        Vec::new(),
        pick(PIECES.split(' ').collect()),
        pick(PIECES.split(' ').collect()),
        pick(donor.split([' ', '"', ',']).collect()),
        pick(donor.split_inclusive('\n').collect()),
        vec![rng.u8(..)],
        bytes[start..end].repeat(rng.usize(2..200)),
    ];
    bytes.splice(start..end, rng.choice(choices).unwrap());
}

fn assert_well_formed(model: &Model) {
    let vars: Vec<Var> = model
        .constraints
        .iter()
        .flat_map(|cond| cond.vars())
        .collect();
    for (index, state) in model.states.iter().enumerate() {
        assert!(vars.contains(&Var::Next(index)) || vars.contains(&Var::Der(index)));
        assert!((1..=65536).contains(&state.codes()) && state.bounds().lo <= state.bounds().hi);
    }
    assert!(vars.iter().all(|var| var.is_declared()));
    let initial = model.spec.initial.cond.vars();
    assert!(initial.iter().all(|var| matches!(var, Var::State(_))));
}

#[test]
fn mutated_examples_are_read_or_refused() {
    let examples = examples();
    let (mut accepted, mut refused) = (0, 0);
    for seed in 0..10_000 {
        let mut rng = Rng::with_seed(seed);
        let mut bytes = examples[rng.usize(..examples.len())].clone().into_bytes();
        for _ in 0..rng.usize(1..=4) {
            mutate(&mut bytes, &examples, &mut rng);
        }
        let outcome = std::panic::catch_unwind(|| {
            Source::from_bytes("m.toml", &bytes)
                .and_then(|source| Model::parse(source, &with_bits(6)))
        });
        match outcome
            .unwrap_or_else(|_| panic!("seed {seed}:\n{}", String::from_utf8_lossy(&bytes)))
        {
            Ok(model) => {
                assert_well_formed(&model);
                accepted += 1;
            }
            Err(error) => {
                let message = error.to_string();
                assert!(
                    message.starts_with("error: ") && message.contains("help: "),
                    "seed {seed}"
                );
                refused += 1;
            }
        }
    }
    assert!(
        accepted > 200 && refused > 200,
        "{accepted} accepted, {refused} refused"
    );
}
