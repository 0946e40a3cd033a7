//! Concrete steps.

use fastrand::Rng;
use qks_core::internals::{Bounds, Rat};

use super::{Axis, Hidden, Kind, Law, Motion, Plant, Point, Rule, power_of_ten, ratio};

/// Every way to take one item from each list.
pub fn product<T: Clone>(lists: impl IntoIterator<Item = Vec<T>>) -> Vec<Vec<T>> {
    lists.into_iter().fold(vec![Vec::new()], |starts, list| {
        let mut longer = Vec::new();
        for start in &starts {
            for item in &list {
                longer.push([start.as_slice(), std::slice::from_ref(item)].concat());
            }
        }
        longer
    })
}

fn whole_numbers(lo: &Rat, hi: &Rat) -> Vec<Rat> {
    let (first, last) = (i64::try_from(lo.ceil()), i64::try_from(hi.floor()));
    (first.unwrap()..=last.unwrap()).map(Rat::from).collect()
}

/// Mostly an end, or the middle.
fn sample(range: &Bounds, rng: &mut Rng) -> Rat {
    match rng.u8(0..9) {
        0..3 => range.lo.clone(),
        3..6 => range.hi.clone(),
        6 => &range.lo + range.width() * ratio(1, 2),
        _ => &range.lo + range.width() * ratio(rng.i64(1..8), 8),
    }
}

impl Hidden {
    fn bounds(&self) -> &Bounds {
        self.range.as_ref().unwrap()
    }

    /// The generator sees to it that if any value allows a step, one of these does.
    fn decisive_values(&self) -> Vec<Rat> {
        let Bounds { lo, hi } = self.bounds().clone();
        match self.kind {
            Kind::Real => vec![Rat::ZERO.clamp(lo.clone(), hi.clone()), lo, hi],
            _ => whole_numbers(&lo, &hi),
        }
    }

    fn sample(&self, rng: &mut Rng) -> Rat {
        match self.kind {
            Kind::Real => sample(self.bounds(), rng),
            _ => rng.choice(self.decisive_values()).unwrap(),
        }
    }
}

impl Plant {
    /// A state that may be read as these codes.
    pub fn sample_state(&self, codes: &[u32], rng: &mut Rng) -> Point {
        let axes = self.states.iter().zip(codes);
        axes.map(|(axis, &code)| axis.sample(code, &self.hair, rng))
            .collect()
    }

    /// Every cell that a state within range may be read as.
    pub fn readings(&self, state: &[Rat]) -> Vec<Vec<u32>> {
        let axes = self.states.iter().zip(state);
        product(axes.map(|(axis, value)| axis.readings(value)))
    }

    /// Wraps a next state. `None` if it is out of range.
    pub fn land(&self, next: &[Rat]) -> Option<Point> {
        let axes = self.states.iter().zip(next);
        axes.map(|(axis, value)| axis.land(value)).collect()
    }

    /// The inputs' codes. The last input counts fastest.
    pub fn input_codes(&self, mut action: usize) -> Vec<u32> {
        let mut codes = vec![0; self.inputs.len()];
        for (code, input) in codes.iter_mut().zip(&self.inputs).rev() {
            *code = action as u32 % input.cells;
            action /= input.cells as usize;
        }
        codes
    }

    /// A random next state, not yet wrapped. `None` if the parameters and inputs drawn allow none.
    pub fn step(&self, state: &[Rat], action: usize, rng: &mut Rng) -> Option<Point> {
        Some(self.motion(state, action, rng)?.next)
    }

    /// The same, with all that is known of the step.
    pub fn motion(&self, state: &[Rat], action: usize, rng: &mut Rng) -> Option<Motion> {
        let mut values = state.to_vec();
        values.resize(self.slots, Rat::ZERO);
        for (input, code) in self.inputs.iter().zip(self.input_codes(action)) {
            values[input.slot] = input.sample(code, &Rat::ZERO, rng);
        }
        for param in &self.params {
            values[param.slot] = param.sample(rng);
        }
        let drawn: Vec<Rat> = self.choices.iter().map(|aux| aux.sample(rng)).collect();
        self.run(&mut values, &drawn, rng).or_else(|| {
            let mut all = product(self.choices.iter().map(Hidden::decisive_values));
            rng.shuffle(&mut all);
            all.iter()
                .find_map(|chosen| self.run(&mut values, chosen, rng))
        })
    }

    fn run(&self, values: &mut [Rat], chosen: &[Rat], rng: &mut Rng) -> Option<Motion> {
        for (aux, value) in self.choices.iter().zip(chosen) {
            values[aux.slot] = value.clone();
        }
        let next = self.follow_rules(values, rng)?;
        let in_range = self.internals.iter().all(|aux| {
            let within = |range: &Bounds| (&range.lo..=&range.hi).contains(&&values[aux.slot]);
            aux.range.as_ref().is_none_or(within)
        });
        if !in_range || !self.demands.iter().all(|demand| demand.holds(values)) {
            return None;
        }
        let mut motion = Motion {
            next,
            error: Rat::from(u8::from(self.is_approximate)) * power_of_ten(-9),
            strays: false,
        };
        match &self.period {
            Some(period) if self.is_approximate => {
                self.integrate(values, period, &mut motion);
                self.follow_flow(values, &mut motion.next, rng)?;
            }
            Some(period) => self.sum_series(values, period, &mut motion.next),
            None => {}
        }
        Some(motion)
    }

    /// Works out the stepped states again, as they may read where the others have got to.
    fn follow_flow(&self, values: &mut [Rat], next: &mut Point, rng: &mut Rng) -> Option<()> {
        let flowing = self.flowing();
        for &axis in &flowing {
            let landed = self.states[axis].land(&next[axis]);
            values[self.states.len() + axis] = landed.unwrap_or_else(|| next[axis].clone());
        }
        for (axis, value) in self.follow_rules(values, rng)?.into_iter().enumerate() {
            if !flowing.contains(&axis) {
                next[axis] = value;
            }
        }
        Some(())
    }

    /// Returns the next values before they wrap.
    fn follow_rules(&self, values: &mut [Rat], rng: &mut Rng) -> Option<Point> {
        let mut next = vec![Rat::ZERO; self.states.len()];
        for rule in &self.rules {
            let mut value = rng.choice(self.allowed(rule, values))?;
            if let Some(axis) = self.stepped(rule) {
                next[axis.slot] = value.clone();
                value = axis.land(&value).unwrap_or(value);
            }
            values[rule.slot()] = value;
        }
        Some(next)
    }

    /// Values that a rule allows its target. Empty only if it allows none.
    pub(super) fn allowed(&self, rule: &Rule, values: &[Rat]) -> Vec<Rat> {
        let axis = self.stepped(rule);
        let applies = |guard: &Option<super::Cond>| guard.as_ref().is_none_or(|g| g.holds(values));
        let laws = rule.cases.iter().filter(|(guard, _)| applies(guard));
        // Cases overlap only where each is an equation.
        let mut allowed = laws
            .map(|(_, law)| self.solutions(law, axis, values))
            .reduce(|a, b| a.into_iter().filter(|value| b.contains(value)).collect())
            .unwrap_or_else(|| {
                let axis = axis.expect("only next values are left free");
                let codes = [0, axis.cells / 2, axis.cells + 1];
                codes.map(|code| axis.edge(code)).to_vec()
            });
        if axis.is_some_and(|axis| !axis.is_real()) {
            allowed.retain(|value| value.denominator().is_one());
        }
        allowed
    }

    fn solutions(&self, law: &Law, axis: Option<&Axis>, values: &[Rat]) -> Vec<Rat> {
        match law {
            Law::Equal(value) | Law::Solved(_, value) => vec![value.value(values)],
            Law::Implicit(factor, product) => match (factor.value(values), product.value(values)) {
                (factor, product) if !factor.is_zero() => vec![product / factor],
                (_, product) if product.is_zero() => vec![Rat::ZERO],
                _ => Vec::new(),
            },
            Law::Either(a, b) => vec![a.value(values), b.value(values)],
            Law::Between(lo, above, below, hi) => {
                let axis = axis.expect("only next values have bounds for a law");
                // Half a hair, so that it cannot cancel the hair of the state.
                let margin = |operator| match operator {
                    "<" => &self.hair * &axis.step / Rat::from(2),
                    _ => Rat::ZERO,
                };
                let lo = lo.value(values) + margin(above);
                let hi = hi.value(values) - margin(below);
                match axis.kind {
                    Kind::Real => vec![(&lo + &hi) / Rat::from(2), lo, hi],
                    _ => whole_numbers(&lo, &hi),
                }
            }
        }
    }
}
