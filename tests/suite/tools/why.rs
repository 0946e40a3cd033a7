//! `why`.

use serde_json::Value;

use super::Desk;

/// The input moves `x` by 0.1, and `gust` and `lean` push it about.
fn windy(gust: f64, lean: f64) -> String {
    format!(
        "params.lean = [-{lean}, {lean}]\nstate.x = {{ range = [0, 4], bits = 7 }}\ninput.u.int = [-1, 1]\n\
         aux = {{ gust.range = [-{gust}, {gust}], push.range = [-9, 9] }}\n\
         plant.constraints = [\"x' = x + push\", \"push = 0.1*u + gust + lean\"]\n\
         [spec]\ninitial = '1 <= x <= 3'\ngoal = 'abs(x - 2) <= 0.3'\n"
    )
}

fn changes(found: &Value) -> &[Value] {
    found["changes"].as_array().unwrap()
}

fn text<'a>(change: &'a Value, key: &str) -> &'a str {
    change[key].as_str().unwrap()
}

#[test]
fn the_cause_comes_first() {
    let desk = Desk::new("why-cause", &[]);
    let stated = windy(1.0, 0.01)
        .replace("gust.range = [-1, 1]", "gust = 'real'")
        .replace("constraints = [", "constraints = ['-1 <= gust <= 1', ");
    let cases = [
        (windy(1.0, 0.01), "`gust`"),
        (stated, "`gust`"),
        (windy(0.01, 1.0), "`lean`"),
    ];
    for (model, cause) in cases {
        desk.write("m.toml", &model);
        let found = desk.run("why m.toml --json").exits(1).json();
        let (first, rest) = changes(&found).split_first().unwrap();
        assert!(text(first, "change").contains(cause), "{found}");
        assert_eq!(
            (&first["verdict"], &first["coverage"]),
            (&"solved".into(), &1.0.into())
        );
        assert!(
            rest.iter().all(|change| change["solves"] == false),
            "{found}"
        );
        // The model has no period and no noise, and an equation determines `push`.
        for absent in ["period", "noise", "push"] {
            assert!(
                rest.iter()
                    .all(|change| !text(change, "change").contains(absent))
            );
        }
    }
}

/// The model with a change typed into it, as a user would.
fn typed(model: &str, words: &str) -> String {
    let quoted: Vec<&str> = words.split('`').skip(1).step_by(2).collect();
    let without = |text: &str, key: &str| {
        let lines = text.lines().filter(|line| !line.starts_with(key));
        lines.map(|line| format!("{line}\n")).collect::<String>()
    };
    match words
        .split([' ', '`'])
        .filter(|word| !word.is_empty())
        .take(2)
        .collect::<Vec<_>>()[..]
    {
        ["add", _] => model.replace(
            "constraints = [",
            &format!("constraints = [{}, ", quoted[0]),
        ),
        ["remove", "noise"] => without(model, "state.x.noise"),
        ["remove", key] => without(model, key),
        ["write", "proof_cells"] => format!("state.x.{}\n{model}", quoted[0]),
        ["write", key @ ("lean" | "gain")] => {
            format!(
                "params.{}\n{}",
                quoted[0],
                without(model, &format!("params.{key}"))
            )
        }
        ["write", key] => {
            let removed = quoted[1..]
                .iter()
                .fold(without(model, key), |text, key| without(&text, key));
            removed + quoted[0]
        }
        _ => panic!("{words}"),
    }
}

#[test]
fn what_it_says_to_type_gives_its_verdict() {
    let desk = Desk::new("why-typed", &[]);
    let model = |grid: &str, goal: &str| {
        format!(
            "period = 0.3\nparams.lean = [-0.1, '1/3']\nparams.gain = {{ nominal = 1, tolerance = 0.2 }}\n\
             state.x.range = [0, 4]\n{grid}\n\
             state.x.noise = 0.02\ninput.u.int = [-1, 1]\naux.gust.range = [-0.2, 0.2]\n\
             plant.constraints = ['der(x) = gain*u + lean + gust']\n[spec]\nobjective = 'stay'\n\
             initial = '1 <= x <= 3'\ngoal = '{goal}'\nexact_goal = true\n"
        )
    };
    let models = [
        model("state.x.bits = 5", "abs(x - 2) <= 0.15"),
        model(
            "state.x.cells = 40\nstate.x.wrap = true",
            "x >= 3.85 || x <= 0.15",
        ),
    ];
    for model in models {
        desk.write("m.toml", &model);
        let found = desk.run("why m.toml --json").exits(1).json();
        assert_eq!(changes(&found).len(), 14, "{found}");
        assert_eq!(changes(&found)[0]["solves"], true);
        assert_eq!(changes(&found)[13]["solves"], false);
        for change in changes(&found) {
            let words = text(change, "type");
            let arguments = if change["arguments"].is_null() {
                desk.write("typed.toml", &typed(&model, words));
                "typed.toml".to_owned()
            } else {
                format!("m.toml {words}")
            };
            let own = desk
                .run(&format!("synth {arguments} --json --no-cache"))
                .json();
            for key in ["verdict", "cells", "region_cells", "uncovered_cells"] {
                assert_eq!(own[key], change[key], "{key} after {words}");
            }
        }
    }
}

#[test]
fn it_says_what_did_not_fit_the_budget() {
    let desk = Desk::new("why-budget", &["cart"]);
    desk.write("m.toml", &windy(1.0, 0.01));
    let run = desk.run("why m.toml --budget 0 --no-cache").exits(1);
    assert!(
        run.stdout
            .contains("skipped `gust` held at 0: it did not fit"),
        "{}",
        run.stdout
    );
    assert_eq!(run.stderr.lines().count(), 1, "{}", run.stderr);
    desk.run("why m.toml --budget -1").exits(2);
    let solved = desk.run("why cart.toml --json").exits(0).json();
    assert!(changes(&solved).is_empty());
}

#[test]
fn it_tries_a_varying_parameter_held() {
    let desk = Desk::new("why-held", &[]);
    desk.write(
        "m.toml",
        include_str!("../plant/cases/varies-within-period.toml"),
    );
    let found = desk.run("why m.toml --json --no-cache").json();
    let is_held = |change: &&Value| {
        change
            .to_string()
            .contains("remove `held = false` from `d`")
    };
    assert_eq!(
        changes(&found).iter().find(is_held).unwrap()["verdict"],
        "solved"
    );
}
