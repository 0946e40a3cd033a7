//! Counts of what the plants have exercised.

use std::borrow::Cow;
use std::collections::BTreeMap;

#[derive(Debug, Default)]
pub struct Tally(BTreeMap<Cow<'static, str>, u64>);

impl Tally {
    pub fn add(&mut self, what: &'static str) {
        self.add_if(true, what);
    }

    pub fn add_if(&mut self, happened: bool, what: impl Into<Cow<'static, str>>) {
        *self.0.entry(what.into()).or_default() += u64::from(happened);
    }

    pub fn merge(&mut self, other: Self) {
        for (what, count) in other.0 {
            *self.0.entry(what).or_default() += count;
        }
    }

    /// Asserts how often each thing happened at least, for each hundred plants.
    pub fn assert_rates(&self, least: &[(&str, u64)], plants: u64) {
        for (what, rate) in least {
            let count = self.0.get(*what).copied().unwrap_or(0);
            assert!(
                100 * count >= rate * plants,
                "only {count} {what} in {plants} plants"
            );
        }
    }
}
