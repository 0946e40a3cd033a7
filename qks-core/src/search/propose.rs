//! A first law: each reading takes the action that does best over the cells that can give it.

use super::aim::Aim;
use super::law::Law;
use super::problem::Problem;
use crate::game::Outlook;
use crate::proof::Reach;

/// The score of an action that loses one sample of value in each sample.
const UNIT: i64 = 1 << 10;
/// Values jump where a slab was won, so no rise counts for more than this many samples.
const STEEPEST: i64 = 64;
/// The mean only breaks ties.
const MEAN_SHARE: i64 = 16;
/// The score of an action that may leave the region.
const LOST: i64 = 1 << 30;

const WORDS_FOR_EACH_JOB: usize = 256;

pub fn law(problem: &Problem, aim: &Aim) -> Law {
    let (game, count) = (problem.game, problem.sensor.readings.count());
    let (mut law, mut least) = (vec![0; count], vec![i64::MAX; count]);
    let (words, actions) = (game.arena.words(), game.abstraction().actions());
    for action in 0..actions {
        (game.arena.progress)(action as f64 / actions as f64);
        let parts = game.threads.map(words.div_ceil(WORDS_FOR_EACH_JOB), |job| {
            let first = job * WORDS_FOR_EACH_JOB;
            let words = first..words.min(first + WORDS_FOR_EACH_JOB);
            words
                .map(|word| scores(problem, aim, word, action))
                .collect::<Vec<_>>()
        });
        let sums = by_reading(problem, parts.concat().into_flattened());
        let (law, least, sums, mut i) =
            (law.as_mut_slice(), least.as_mut_slice(), sums.as_slice(), 0);
        while i < count {
            if sums[i] < least[i] {
                (least[i], law[i]) = (sums[i], action as u16);
            }
            i += 1;
        }
    }
    Law(law)
}

/// By how much the value of each cell of a word may change in one sample of an action.
fn scores(problem: &Problem, aim: &Aim, word: usize, action: usize) -> [i64; 64] {
    let (game, region, mut scores) = (
        problem.game.abstraction(),
        aim.region.words()[word],
        [0; 64],
    );
    if region == 0 {
        return scores;
    }
    let admissible = region & game.admissible[action].words()[word];
    let (best, kept) = (
        aim.best[action].words()[word],
        game.loops[action].words()[word],
    );
    let outlook = Outlook::new(game, word, action, admissible, &aim.levels);
    let own = |bit: usize| aim.rank[word * 64 + bit] as i64;
    let (mut cells, mut slower) = (admissible & !best & !kept, 0);
    while cells != 0 {
        let bit = cells.trailing_zeros() as usize;
        cells &= cells - 1;
        slower |= u64::from((outlook.highest[bit] as i64) < own(bit)) << bit;
    }
    let (exit_times, mut cells) = (problem.game.waits(word, action, slower).exit_time, region);
    while cells != 0 {
        let bit = cells.trailing_zeros() as usize;
        cells &= cells - 1;
        if admissible >> bit & 1 == 0 || outlook.highest[bit] == u32::MAX {
            scores[bit] = LOST;
            continue;
        }
        let rise = UNIT * (outlook.highest[bit] as i64 - own(bit));
        let rate = match (best >> bit & 1, kept >> bit & 1) {
            (1, _) => -UNIT,
            (_, 1) => rise.max(0),
            _ => (rise / exit_times[bit] as i64).max(-UNIT),
        };
        let mean = match outlook.count[bit] as i64 {
            0 => 0,
            count => {
                UNIT * (outlook.sum[bit] as i64 - count * own(bit))
                    .clamp(-count * STEEPEST, count * STEEPEST)
                    / count
            }
        };
        scores[bit] = rate.min(UNIT * STEEPEST) + mean / (MEAN_SHARE * exit_times[bit] as i64);
    }
    scores
}

/// For each reading, the sum over the cells that can give it. That is a box, so it goes axis by axis.
fn by_reading(problem: &Problem, mut values: Vec<i64>) -> Vec<i64> {
    let (sensor, mut stride) = (problem.sensor, 1);
    values.truncate(sensor.cells.count());
    for axis in sensor.cells.order().into_iter().rev() {
        let (reach, readings) = (&sensor.to_cells[axis], sensor.readings.sizes()[axis]);
        if !reach.is_identity() {
            values = sum_along(&values, reach, readings, stride);
        }
        stride *= readings;
    }
    values
}

/// A window slides along an axis whose rows are `stride` long.
fn sum_along(values: &[i64], reach: &Reach, readings: usize, stride: usize) -> Vec<i64> {
    let size = reach.size as usize;
    // Counted from one turn before the first cell.
    let ends = |code| {
        let (lo, hi) = reach.ends(code, code);
        ((lo + reach.size) as usize, (hi + reach.size) as usize + 1)
    };
    let windows: Vec<(usize, usize)> = (0..readings).map(ends).collect();
    let rows: Vec<usize> = (0..3 * size + 1)
        .map(|index| index % size * stride)
        .collect();
    let (mut all, mut sum) = (vec![0; values.len() / size * readings], vec![0; stride]);
    let (windows, rows, sum) = (windows.as_slice(), rows.as_slice(), sum.as_mut_slice());
    for (plane, sums) in values
        .chunks(size * stride)
        .zip(all.chunks_mut(readings * stride))
    {
        sum.fill(0);
        let (mut first, mut end, mut code) = (windows[0].0, windows[0].0, 0);
        while code < readings {
            while end < windows[code].1 || first < windows[code].0 {
                let (sign, index) = if end < windows[code].1 {
                    (1, &mut end)
                } else {
                    (-1, &mut first)
                };
                let (row, mut i) = (rows[*index], 0);
                while i < stride {
                    sum[i] += sign * plane[row + i];
                    i += 1;
                }
                *index += 1;
            }
            let mut i = 0;
            while i < stride {
                sums[code * stride + i] = sum[i];
                i += 1;
            }
            code += 1;
        }
    }
    all
}
