//! Concrete steps.

use fastrand::Rng;
use qks_core::internals::{Bounds, Rat};

use super::{Axis, Expr, Hidden, Kind, Law, Plant, Point, Rule, ratio};

/// The series for a held-input step is then exact, or far closer than any enclosure.
const SERIES_TERMS: i64 = 28;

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

/// Mostly an end.
fn sample(range: &Bounds, rng: &mut Rng) -> Rat {
    match rng.u8(0..8) {
        0..3 => range.lo.clone(),
        3..6 => range.hi.clone(),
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
    fn input_codes(&self, mut action: usize) -> Vec<u32> {
        let mut codes = vec![0; self.inputs.len()];
        for (code, input) in codes.iter_mut().zip(&self.inputs).rev() {
            *code = action as u32 % input.cells;
            action /= input.cells as usize;
        }
        codes
    }

    /// A random next state, not yet wrapped. `None` if the parameters and inputs drawn allow none.
    pub fn step(&self, state: &[Rat], action: usize, rng: &mut Rng) -> Option<Point> {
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
            if self.ends_only {
                for param in &self.params {
                    let Bounds { lo, hi } = param.bounds().clone();
                    values[param.slot] = if rng.bool() { lo } else { hi };
                }
            }
            let mut all = product(self.choices.iter().map(Hidden::decisive_values));
            rng.shuffle(&mut all);
            all.iter()
                .find_map(|chosen| self.run(&mut values, chosen, rng))
        })
    }

    fn run(&self, values: &mut [Rat], chosen: &[Rat], rng: &mut Rng) -> Option<Point> {
        for (aux, value) in self.choices.iter().zip(chosen) {
            values[aux.slot] = value.clone();
        }
        self.follow_rules(values, rng)?;
        let in_range = self.internals.iter().all(|aux| {
            let within = |range: &Bounds| (&range.lo..=&range.hi).contains(&&values[aux.slot]);
            aux.range.as_ref().is_none_or(within)
        });
        if !in_range || !self.demands.iter().all(|demand| demand.holds(values)) {
            return None;
        }
        let states = self.states.len();
        let mut next = values[states..2 * states].to_vec();
        if let Some(period) = &self.period {
            for (axis, change) in self.flow(values, period, rng) {
                next[axis] = &values[axis] + change;
            }
        }
        Some(next)
    }

    fn follow_rules(&self, values: &mut [Rat], rng: &mut Rng) -> Option<()> {
        for rule in &self.rules {
            values[rule.slot()] = rng.choice(self.allowed(rule, values))?;
        }
        Some(())
    }

    /// Values that a rule allows its target. Empty only if it allows none.
    fn allowed(&self, rule: &Rule, values: &[Rat]) -> Vec<Rat> {
        let axis = (rule.slot().checked_sub(self.states.len())).and_then(|i| self.states.get(i));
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
            Law::Equal(value) => vec![value.value(values)],
            Law::Implicit(factor, product) => vec![product.value(values) / factor.value(values)],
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

    /// How far each state with a rate moves in one period: `Σ Tᵏ⁺¹·Aᵏ·f / (k + 1)!`.
    fn flow(&self, values: &[Rat], period: &Rat, rng: &mut Rng) -> Vec<(usize, Rat)> {
        let first = 2 * self.states.len();
        let axes: Vec<usize> = (0..self.states.len())
            .filter(|axis| self.rules.iter().any(|rule| rule.slot() == first + axis))
            .collect();
        let rates = |values: &[Rat]| -> Vec<Rat> {
            let rate = |axis| &values[first + axis] * period;
            axes.iter().map(rate).collect()
        };
        let mut term = rates(values);
        let column = |&axis: &usize| -> Vec<Rat> {
            let mut moved = values.to_vec();
            moved[axis] += Rat::ONE;
            let before_next = |rule: &&Rule| !(self.states.len()..first).contains(&rule.slot());
            for rule in self.rules.iter().filter(before_next) {
                moved[rule.slot()] = rng.choice(self.allowed(rule, &moved)).unwrap();
            }
            let pairs = rates(&moved).into_iter().zip(&term);
            pairs.map(|(moved, here)| moved - here).collect()
        };
        let columns: Vec<_> = axes.iter().map(column).collect();
        // Horner's scheme keeps the fractions short.
        let rate = term.clone();
        for k in (2..=SERIES_TERMS).rev() {
            let row = |i: usize| {
                let products = columns.iter().zip(&term).map(|(a, x)| &a[i] * x);
                products.fold(Rat::ZERO, |sum, part| sum + part) / Rat::from(k) + &rate[i]
            };
            term = (0..axes.len()).map(row).collect();
        }
        axes.into_iter().zip(term).collect()
    }
}

impl Rule {
    fn slot(&self) -> usize {
        match self.target {
            Expr::Var(slot, _) => slot,
            _ => unreachable!("a rule is for one variable"),
        }
    }
}
