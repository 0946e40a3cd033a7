//! Synthesized shields, compiled, against what the plants' own equations allow.

use std::collections::{BTreeMap, BTreeSet};

use qks_core::internals::{Grid, Objective};

use super::compiled::Answers;
use super::probes::{codes, probes, values};
use super::*;

type States = BTreeSet<Vec<i32>>;

/// A small model, and the same again in Rust, on the values of the fields.
struct Plant {
    name: &'static str,
    text: String,
    /// Every state that can follow, within range or not. A forbidden action has none.
    next: fn(&[i32], &[i32]) -> Vec<Vec<i32>>,
    /// Under `safe`, all that is not avoided.
    goal: fn(&[i32]) -> bool,
}

impl Plant {
    fn leads_into(&self, state: &[i32], action: &[i32], set: &States) -> bool {
        let next = (self.next)(state, action);
        !next.is_empty() && next.iter().all(|next| set.contains(next))
    }

    /// The largest part of `set` that some of the `actions` can hold.
    fn held(&self, mut set: States, actions: &[Vec<i32>]) -> States {
        loop {
            let before = set.clone();
            set.retain(|state| actions.iter().any(|a| self.leads_into(state, a, &before)));
            if set == before {
                return set;
            }
        }
    }

    fn check(&self) {
        let (model, solved) = shielded(self.text.clone());
        let (probes, axes) = (probes(&model), model.states.len());
        let name = format!("shield-{}", self.name);
        let answers = Answers::of(&name, &model, &solved.outcome, &probes);
        let law = probes.iter().zip(answers.iter());
        let law: BTreeMap<_, _> = law
            .filter_map(|(p, a)| Some((&p[..axes], a.step?)))
            .collect();

        let grid = Grid::new(&model.inputs);
        let action = |index| values(&model.inputs, &grid.codes(index));
        let actions: Vec<_> = (0..grid.count()).map(action).collect();
        let region: States = law.keys().map(|state| state.to_vec()).collect();
        let goal: States = region.iter().filter(|s| (self.goal)(s)).cloned().collect();
        let (free, target) = match model.spec.objective {
            Objective::Recur => (goal, region),
            _ => [(); 2].map(|()| self.held(goal.clone(), &actions)).into(),
        };
        let is_free = |state: &[i32], action: &[i32]| {
            free.contains(state) && self.leads_into(state, action, &target)
        };

        let (mut allowed, mut passed) = (0, 0);
        for (probe, answer) in probes.iter().zip(answers.iter()) {
            let (state, proposed) = probe.split_at(axes);
            assert_eq!(answer.shield.is_some(), answer.step.is_some(), "{probe:?}");
            let Some(action) = answer.shield else {
                continue;
            };
            assert!(codes(&model.states, state).is_some(), "{probe:?}");
            assert!(codes(&model.inputs, action).is_some(), "{probe:?}");
            let proved = !free.contains(state) && Some(action) == answer.step;
            assert!(proved || is_free(state, action), "{probe:?}: {action:?}");
            assert!(
                Some(proposed) != answer.step || action == proposed,
                "{probe:?}"
            );
            if codes(&model.inputs, proposed).is_some() && is_free(state, proposed) {
                allowed += 1;
                passed += usize::from(action == proposed);
            }
        }
        assert!(
            allowed > 2 * free.len() && 4 * passed > 3 * allowed,
            "{passed} of {allowed}"
        );
    }
}

/// A cart in a gusty wind. It must not push hard while its fan is on.
fn cart(name: &'static str, spec: &str, goal: fn(&[i32]) -> bool) -> Plant {
    let text = format!(
        r#"[state]
        x = {{ int = [-20, 20] }}
        v = {{ int = [-5, 5] }}
        [input]
        push = {{ int = [-3, 3] }}
        fan = "bool"
        [aux]
        gust = {{ int = [0, 1] }}
        [plant]
        constraints = ["x' = x + v", "v' = v + push - gust", "fan -> push <= 2"]
        [spec]
        initial = "abs(x) <= 10 && v = 0"
        {spec}"#
    );
    let next = |s: &[i32], a: &[i32]| match a {
        [3, 1] => Vec::new(),
        _ => Vec::from([0, 1].map(|gust| vec![s[0] + s[1], s[1] + a[0] - gust])),
    };
    Plant {
        name,
        text,
        next,
        goal,
    }
}

#[test]
fn under_safe_what_stays_in_the_region_passes() {
    cart("safe", "objective = \"safe\"\navoid = \"x >= 17\"", |s| {
        s[0] < 17
    })
    .check();
}

#[test]
fn under_stay_what_holds_the_goal_passes() {
    let spec = "objective = \"stay\"\ngoal = \"abs(x) <= 9\"";
    cart("stay", spec, |s| s[0].abs() <= 9).check();
}

#[test]
fn under_recur_proposals_pass_in_the_goal_only() {
    cart("recur", "goal = \"abs(x) <= 4\"", |s| s[0].abs() <= 4).check();
}

/// The proof has 16 actions for the pump's 64 codes, and each acts a sample late.
#[test]
fn a_delayed_pump_keeps_its_resolution() {
    let text = r#"[params]
        drain = [3.1, 4.6]
        [state]
        level = { range = [0, 32], bits = 5 }
        [input]
        pump = { range = [0, 8], bits = 6, proof_bits = 4, delay = 1 }
        [plant]
        constraints = ["level' = level + pump - drain"]
        [spec]
        objective = "safe"
        initial = "10 <= level <= 20 && pump <= 1""#;
    let next = |s: &[i32], a: &[i32]| {
        let least = f64::from(s[0]) + f64::from(s[1]) / 8.0;
        let levels = (least - 4.6).floor() as i32..=(least + 1.125 - 3.1).floor() as i32;
        levels.map(|level| vec![level, a[0]]).collect()
    };
    let (name, text, goal) = ("pump", text.to_owned(), |_: &[i32]| true);
    Plant {
        name,
        text,
        next,
        goal,
    }
    .check();
}

/// `step` alone swings the drive between its ends. A PD loop needs more room than the model's goal.
#[test]
fn the_positioner_rests_behind_the_shield_with_its_drive_off() {
    let text = model_text("sensors/positioner").replace("abs(err) <= 8", "abs(err) <= 24");
    let (model, solved) = shielded(text);
    let folder = crate::support::folder("shield-positioner");
    write_forms(&model, &solved.outcome, &folder);
    let program = rust_program(&folder, include_str!("positioner.rs.in"));
    output(&mut Command::new(program));
}
