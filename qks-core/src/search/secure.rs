//! Mends a law so that it keeps the plant inside as much of a set as it can.

use super::law::Law;
use super::problem::Problem;
use crate::bitset::BitSet;
use crate::game::safe_set;
use crate::limits::SECURING_ROUNDS;
use crate::proof::Readings;

/// Each reading whose action is unsafe in one of its cells takes the nearest that is safe in all.
/// Where there is none, the cells that its action fails are given up.
pub fn hold(problem: &Problem, law: &mut Law, within: &BitSet) {
    let (mut within, nowhere) = (within.clone(), BitSet::empty(within.bound()));
    for _ in 0..SECURING_ROUNDS {
        let (inside, safe) = safe_set(problem.game, &within, &nowhere);
        let unsafe_in: Vec<BitSet> = safe.iter().map(|cells| inside.without(cells)).collect();
        let barred: Vec<Readings> = unsafe_in
            .iter()
            .map(|cells| problem.sensor.readings_of(cells))
            .collect();
        within.clone_from(&inside);
        for (action, answers) in law.answers(problem).iter().enumerate() {
            let mut stuck = problem.sensor.no_readings();
            for reading in answers.and(&barred[action]).iter() {
                let free = (0..barred.len()).filter(|&other| !barred[other].contains(reading));
                match free.min_by_key(|other| other.abs_diff(action)) {
                    Some(other) => law[reading] = other as u16,
                    None => stuck.insert(reading),
                }
            }
            within.subtract(&problem.sensor.cells_giving(&stuck).and(&unsafe_in[action]));
        }
        if within == inside {
            return;
        }
    }
}
