//! From readings to the cells that can give them.

use crate::bitset::BitSet;
use crate::proof::{Reach, Readings, Sensor};

/// The cells that can give one of these readings. The search has its own routine for this.
pub fn cells_giving(sensor: &Sensor, readings: &Readings) -> BitSet {
    let (mut set, mut stride) = (readings.0.clone(), 1);
    for axis in sensor.cells.order().into_iter().rev() {
        let reach = &sensor.to_cells[axis];
        if (reach.times, reach.below, reach.above) != (1, 0, 0) {
            set = spread(&set, reach, sensor.readings.sizes()[axis], stride);
        }
        stride *= reach.size as usize;
    }
    set
}

/// Turns one axis from `codes` readings into cells. Each code has a row of `stride` indices.
fn spread(set: &BitSet, reach: &Reach, codes: usize, stride: usize) -> BitSet {
    let (cells, turns) = (reach.size, i64::from(reach.wrap));
    let mut image = BitSet::empty(set.bound() / codes * cells as usize);
    set.each_run(|mut first, last| {
        while first <= last {
            // The same stretch of each of some rows: a part of one, or all of several.
            let (row, start) = (first / stride, first % stride);
            let (length, code) = ((stride - start).min(last + 1 - first), row % codes);
            let rows = match length == stride {
                true => ((last + 1 - first) / stride).min(codes - code),
                false => 1,
            };
            let lo = reach.times * code as i64 - reach.below;
            let hi = reach.times * (code + rows - 1) as i64 + reach.above;
            let (base, mut turn) = (row / codes * cells as usize * stride + start, -turns);
            while turn <= turns {
                let (mut lo, hi) = (
                    (lo + turn * cells).max(0),
                    (hi + turn * cells).min(cells - 1),
                );
                while lo <= hi {
                    let to = if length == stride { hi } else { lo };
                    let end = base + to as usize * stride + length;
                    image.insert_range(base + lo as usize * stride, end - 1);
                    lo = to + 1;
                }
                turn += 1;
            }
            first += rows * length;
        }
    });
    image
}

#[test]
fn a_cell_gives_a_reading_if_it_is_within_reach_on_each_axis() {
    use crate::{grid::Grid, model::Model, model::Source, proof::Method, proof::Proof};
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..60 {
        let mut state = |name: &str| {
            let (cells, noise, wrap) = (rng.u32(2..6), rng.u32(..12), rng.bool());
            let proof = cells * rng.u32(1..4);
            format!(
                "{name} = {{ range = [0, 1], cells = {cells}, proof_cells = {proof}, \
                 noise = '{noise}^2/100', wrap = {wrap} }}\n"
            )
        };
        let text = format!(
            "[state]\n{}[plant]\nconstraints = [\"x' = x\", \"y' = y\", \"z' = z\"]\n\
             [spec]\nobjective = 'safe'\ninitial = 'x = 0'",
            ["x", "y", "z"].map(&mut state).concat()
        );
        let model = Model::parse(Source::new("plant.toml", text), &Default::default()).unwrap();
        let sizes = Grid::new(&Proof::new(&model, Method::TrueState).model.states);
        let mut order = [0, 1, 2];
        rng.shuffle(&mut order);
        let grid = Grid::with_order(sizes.sizes(), &order);
        let sensor = Sensor::new(&model, Method::TrueState, &grid);
        let (mut readings, mut cells) = (sensor.no_readings(), BitSet::empty(grid.count()));
        let first = rng.usize(..sensor.readings.count());
        for reading in (first..sensor.readings.count()).take(rng.usize(1..20)) {
            readings.0.insert(reading);
            let own = sensor.cells_at(crate::proof::Reading(reading));
            own.into_iter().for_each(|cell| cells.insert(cell));
        }
        assert_eq!(cells_giving(&sensor, &readings), cells);
    }
}
