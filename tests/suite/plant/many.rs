//! Explicit plants are never refused for their geometry, and hopeless ones are refused at once.

use crate::engine::{holds_every_step, model, refuses, within};

fn list(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

fn states(count: usize) -> String {
    list(count, "\n", |i| {
        format!("state.x{i} = {{ range = [-1, 1], cells = 3 }}")
    })
}

const SAFE: &str = "objective = 'safe', initial = 'x0 = 0'";

#[test]
fn disturbances_that_every_state_shares() {
    const STATES: usize = 6;
    let weight = |i: usize, k: usize| ((i + 1) * (k + 2) * (i + k + 3) % 17) as f64 - 8.0;
    let params = list(10, "\n", |k| format!("params.d{k} = [-0.002, 0.002]"));
    let steps = list(STATES, " && ", |i| {
        let noise = list(10, " + ", |k| format!("({})*d{k}", weight(i, k)));
        format!("x{i}' = x{i}/3 + x{}/4 + {noise}", (i + 1) % STATES)
    });
    let text = model(&format!("{}\n{params}", states(STATES)), &[&steps], SAFE);
    let (admissible, _) = holds_every_step(&text, &|x, _, rng| {
        let d = [(); 10].map(|()| within(rng, -0.002, 0.002));
        let noise = |i| (0..10).map(|k| weight(i, k) * d[k]).sum::<f64>();
        (0..STATES)
            .map(|i| x[i] / 3.0 + x[(i + 1) % STATES] / 4.0 + noise(i))
            .collect()
    });
    assert_eq!(admissible, 1.0);
}

#[test]
fn more_uncertain_products_than_modes_allow() {
    const STATES: usize = 3;
    const TERMS: usize = 40;
    let form = |k: usize| [1 + k % 7, 1 + k % 5, 1 + k % 11].map(|weight| weight as f64 - 3.5);
    let params = list(TERMS, "\n", |k| format!("params.c{k} = [0.001, 0.002]"));
    let sum = list(TERMS, " + ", |k| {
        let [a, b, c] = form(k);
        format!("c{k}*(({a})*x0 + ({b})*x1 + ({c})*x2 + {k}/100)")
    });
    let steps = [&format!("x0' = x0/4 + {sum}"), "x1' = x1/2", "x2' = x2/2"];
    let text = model(&format!("{}\n{params}", states(STATES)), &steps, SAFE);
    let (admissible, _) = holds_every_step(&text, &|x, _, rng| {
        let value = |k| form(k).iter().zip(x).map(|(w, x)| w * x).sum::<f64>() + k as f64 / 100.0;
        let sum: f64 = (0..TERMS)
            .map(|k| within(rng, 0.001, 0.002) * value(k))
            .sum();
        vec![x[0] / 4.0 + sum, x[1] / 2.0, x[2] / 2.0]
    });
    assert_eq!(admissible, 1.0);
}

#[test]
fn long_numbers_and_many_guards_reach_the_limit_early() {
    let aux = list(500, "\n", |i| format!("aux.q{i} = 'bool'"));
    let head = format!("period = 1\n{}\n{aux}", states(1));
    let sum = list(500, " + ", |i| format!("q{i}/{}", 100_003 + i));
    refuses(
        &model(&head, &[&format!("x0' = x0/2 + {sum}")], SAFE),
        &["too many modes"],
    );
    let guards = list(250, " && ", |i| format!("(q{i} -> x0 >= {i}/300)"));
    refuses(
        &model(&head, &[&format!("der(x0) = {sum}"), &guards], SAFE),
        &["too many modes", "`der`"],
    );
}
