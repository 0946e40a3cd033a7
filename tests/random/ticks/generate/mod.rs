//! A seed to a [`Plant`] that is often solved, and often only just.

mod dynamics;
mod sets;

use fastrand::Rng;
use qks_core::internals::Objective;

use super::plant::{Gauge, Input, Plant, State};
use crate::plant::Kind;

/// How a real state moves.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// An input pushes it, by anything from a part of a cell to two.
    Driven,
    /// The same, by less than a cell.
    Creeping,
    /// It jumps about, whatever the controller does.
    Restless,
    /// It drifts round, or to the middle, by itself.
    Drifting,
    /// It goes round by one tick a step.
    Circling,
    /// The next state is its speed.
    Following,
}

struct Generator {
    rng: Rng,
    inputs: Vec<Input>,
    gauges: Vec<Gauge>,
}

pub fn generate(seed: u64) -> Plant {
    use Objective::{Reach, Recur, Safe, Stay};
    use Role::{Circling, Creeping, Drifting, Driven, Following, Restless};
    let mut this = Generator {
        rng: Rng::with_seed(seed),
        inputs: Vec::new(),
        gauges: Vec::new(),
    };
    let has_hole = this.chance(20);
    let roles: &[Role] = match this.rng.u8(0..20) {
        _ if has_hole => this.pick::<&[Role]>(&[
            &[Creeping],
            &[Creeping, Restless],
            &[Circling, Creeping],
            &[Circling, Creeping],
        ]),
        0..8 => &[Driven],
        8..12 => &[Creeping],
        12..15 => &[Creeping, Restless],
        15..18 => &[Drifting, Driven],
        18 => &[Driven, Driven],
        _ => &[Following, Driven],
    };
    this.variables(roles);
    let mut states: Vec<State> = (0..roles.len())
        .map(|axis| this.real(axis, roles))
        .collect();
    if this.gauges.len() > roles.len() {
        states.push(this.mode());
    }
    let (goal, hole) = has_hole.then(|| this.ring(roles)).unzip();
    let objectives: &[Objective] = match has_hole {
        true => &[Recur, Reach, Reach],
        false => &[
            Recur, Recur, Recur, Reach, Reach, Stay, Stay, Stay, Safe, Safe,
        ],
    };
    Plant {
        states,
        forbidden: this.chance(25).then(|| this.forbidden()),
        objective: this.pick(objectives),
        initial: this.initial(roles),
        goal: goal.unwrap_or_else(|| this.goal(roles)),
        hole,
        avoid: this.chance(20).then(|| this.obstacle()),
        exact_goal: has_hole || this.chance(65),
        has_shield: this.chance(45),
        is_partial: this.chance(10),
        inputs: this.inputs,
    }
}

impl Generator {
    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(0..100) < percent
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())]
    }

    fn variables(&mut self, roles: &[Role]) {
        let is_alone = roles.len() == 1;
        for &role in roles {
            let cells = match role {
                _ if is_alone => self.pick(&[12, 12, 24]),
                Role::Restless => 4,
                _ => self.pick(&[6, 8]),
            };
            let wraps = match role {
                Role::Restless => 0,
                Role::Circling => 100,
                Role::Drifting | Role::Creeping => 50,
                _ => 25,
            };
            let (width, wrap) = (
                if is_alone { self.pick(&[4, 4, 8]) } else { 4 },
                self.chance(wraps),
            );
            let mut gauge = self.gauge(cells, width);
            // A finer proof and noise make the sensor choose among the actions in a cell.
            if roles[0] == Role::Circling {
                let code_width = if role == Role::Circling {
                    2 * width
                } else {
                    width
                };
                (gauge.codes, gauge.code_width) = (cells * width / code_width, code_width);
                gauge.noise = i64::from(role != Role::Circling);
            }
            self.gauges.push(Gauge { wrap, ..gauge });
        }
        if is_alone && self.chance(25) {
            self.gauges.push(Gauge::BOOL);
        }
        let kinds = [
            (Kind::Bool, 2),
            (Kind::Int, 3),
            (Kind::Int, 3),
            (Kind::Int, 5),
            (Kind::Real, 8),
        ];
        let count = 1 + usize::from(roles == [Role::Driven; 2] || (is_alone && self.chance(15)));
        for index in 0..count {
            let choices = match roles {
                [Role::Circling, ..] => 1,
                [_] if index == 0 => 5,
                _ => 3,
            };
            let (kind, codes) = self.pick(&kinds[..choices]);
            let input = Input {
                kind,
                codes,
                proof_cells: (kind == Kind::Real && self.chance(70)).then_some(4),
                is_delayed: is_alone && self.chance(18),
            };
            self.inputs.push(input);
        }
    }

    fn gauge(&mut self, cells: i64, cell_width: i64) -> Gauge {
        let code_width = match self.rng.u8(0..8) {
            0 | 1 => cell_width * self.pick(if cells >= 12 { &[2, 2, 3, 4] } else { &[2] }),
            2 | 3 => cell_width / self.pick(&[2, 4]),
            _ => cell_width,
        };
        Gauge {
            kind: Kind::Real,
            codes: cells * cell_width / code_width,
            code_width,
            cell_width,
            noise: self.pick(if cells >= 12 {
                &[0, 0, 1, 1, 2, 4, 5]
            } else {
                &[0, 1, 1, 2]
            }),
            wrap: false,
        }
    }
}
