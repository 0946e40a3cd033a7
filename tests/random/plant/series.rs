//! The step of an affine differential equation, in exact numbers.

use qks_core::internals::Rat;

use super::Plant;

/// The series for a held-input step is then exact, or far closer than any enclosure.
const TERMS: i64 = 28;

impl Plant {
    /// Moves each state with a rate by `Σ Tᵏ⁺¹·Aᵏ·f / (k + 1)!`.
    pub(super) fn sum_series(&self, values: &[Rat], period: &Rat, next: &mut [Rat]) {
        let axes = self.flowing();
        let rates = |values: &[Rat]| -> Vec<Rat> {
            let rate = |&axis: &usize| &values[self.rate_slot(axis)] * period;
            axes.iter().map(rate).collect()
        };
        let mut term = rates(values);
        let column = |&axis: &usize| -> Vec<Rat> {
            let mut moved = values.to_vec();
            moved[axis] += Rat::ONE;
            for rule in self.lasting_rules() {
                moved[rule.slot()] = self.allowed(rule, &moved).remove(0);
            }
            let pairs = rates(&moved).into_iter().zip(&term);
            pairs.map(|(moved, here)| moved - here).collect()
        };
        let columns: Vec<_> = axes.iter().map(column).collect();
        // Horner's scheme keeps the fractions short.
        let rate = term.clone();
        for k in (2..=TERMS).rev() {
            let row = |i: usize| {
                let products = columns.iter().zip(&term).map(|(a, x)| &a[i] * x);
                products.fold(Rat::ZERO, |sum, part| sum + part) / Rat::from(k) + &rate[i]
            };
            term = (0..axes.len()).map(row).collect();
        }
        for (axis, change) in axes.into_iter().zip(term) {
            next[axis] = &values[axis] + change;
        }
    }
}
