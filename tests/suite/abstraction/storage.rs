//! The ways of reading transitions, against their plain list, and their memory.

use qks_core::Engine;
use qks_core::internals::{Abstraction, ActionId, BitSet, CellId, Readers, Threads, Units};

use super::{abstraction, parse};
use crate::engine::{holds_every_step, model, within};

/// Two states that a disturbance throws over this share of their ranges.
fn shaken(cells: [u32; 2], share: f64, equations: [&str; 2]) -> String {
    let head = format!(
        "state.x = {{ range = [-1, 1], cells = {} }}\nstate.y = {{ range = [-1, 1], cells = {} }}\n\
         input.u = {{ int = [-1, 1] }}\naux.w = {{ range = [-{share}, {share}] }}\n\
         aux.z = {{ range = [-{share}, {share}] }}",
        cells[0], cells[1]
    );
    model(&head, &equations, "objective = 'safe', initial = 'x = 0'")
}

const STILL: [&str; 2] = [
    "x' = 0.1*x + 0.02*y + 0.05*u + w",
    "y' = 0.1*y + 0.02*x + z",
];
const SLIDING: [&str; 2] = ["x' = x + 0.03*y + 0.05*u + w", "y' = y + z"];

fn game(text: &str) -> Abstraction {
    abstraction(&parse(text), Engine::Lattice).1
}

#[test]
fn a_wide_image_keeps_every_step() {
    let (admissible, successors) =
        holds_every_step(&shaken([100, 90], 0.8, STILL), &|s, u, rng| {
            let [w, z] = [(); 2].map(|()| within(rng, -0.8, 0.8));
            vec![
                0.1 * s[0] + 0.02 * s[1] + 0.05 * u[0] + w,
                0.1 * s[1] + 0.02 * s[0] + z,
            ]
        });
    assert_eq!(admissible, 1.0);
    assert!(
        (80.0 * 72.0..82.0 * 74.0).contains(&successors),
        "{successors}"
    );
}

#[test]
fn a_word_is_confined_exactly_where_each_of_its_cells_is() {
    let mut rng = fastrand::Rng::with_seed(1);
    for (cells, share, equations) in [
        ([100, 90], 0.8, STILL),
        ([150, 170], 0.45, SLIDING),
        ([20, 300], 0.3, SLIDING),
        ([130, 70], 0.02, SLIDING),
    ] {
        let game = game(&shaken(cells, share, equations));
        let (count, mut outcomes) = (game.grid.count(), [0; 2]);
        for _ in 0..300 {
            let (word, action) = (rng.usize(..count / 64), rng.usize(..3));
            let asked = game.admissible[action].words()[word] & (rng.u64(..) | rng.u64(..));
            let cells = (0..64).filter(|bit| asked >> bit & 1 != 0);
            let others = |bit: usize| {
                let (base, runs, _) = game
                    .transitions
                    .runs(CellId(word * 64 + bit), ActionId(action));
                runs.iter().flat_map(move |run| run.cells(base))
            };
            // Leave out the first or the last successor of some cell, or any other.
            let mut set = BitSet::full(count);
            if let Some(bit) = rng.choice(cells.clone().collect::<Vec<_>>()) {
                let all: Vec<usize> = others(bit).collect();
                set.remove(all[[0, all.len() - 1, rng.usize(..all.len())][rng.usize(..3)]]);
            }
            let confined = game
                .transitions
                .confined(word, ActionId(action), asked, set.words());
            for bit in cells {
                let is_confined = others(bit).all(|next| set.contains(next));
                assert_eq!(confined >> bit & 1 != 0, is_confined);
                outcomes[usize::from(is_confined)] += 1;
            }
        }
        assert!(outcomes.iter().all(|&count| count > 50), "{outcomes:?}");
    }
}

#[test]
fn steps_off_a_slab_are_confined_exactly_where_each_of_them_is() {
    let (mut rng, mut outcomes) = (fastrand::Rng::with_seed(3), [0; 2]);
    for (cells, share) in [
        ([9, 7], 0.6),
        ([21, 21], 0.1),
        ([130, 70], 0.02),
        ([3, 300], 0.2),
    ] {
        let game = game(&shaken(cells, share, [STILL[0], "y' = 0.5*y + z"]));
        let (grid, count) = (&game.grid, game.grid.count());
        for _ in 0..500 {
            let (cell, action, axis) = (rng.usize(..count), rng.usize(..3), rng.usize(..2));
            let (word, mut set) = (cell / 64, BitSet::full(count));
            let asked = game.admissible[action].words()[word] & (rng.u64(..) | rng.u64(..));
            let some: Vec<usize> = game.successors(CellId(cell), ActionId(action)).collect();
            rng.choice(some)
                .into_iter()
                .for_each(|next| set.remove(next));
            let confined = (game.transitions).confined_off_slab(
                (word, action),
                asked,
                (grid, axis),
                set.words(),
            );
            for cell in (word * 64..word * 64 + 64).filter(|cell| asked >> (cell % 64) & 1 != 0) {
                let is_accepted =
                    |next| set.contains(next) || grid.code(next, axis) == grid.code(cell, axis);
                let is_confined = game
                    .successors(CellId(cell), ActionId(action))
                    .all(is_accepted);
                assert_eq!(confined >> (cell % 64) & 1 != 0, is_confined);
                outcomes[usize::from(is_confined)] += 1;
            }
        }
    }
    assert!(outcomes.iter().all(|&count| count > 1000), "{outcomes:?}");
}

#[test]
fn every_pair_is_among_the_readers_of_its_successors() {
    let mut rng = fastrand::Rng::with_seed(2);
    for (cells, share) in [([130, 70], 0.02), ([1000, 1100], 0.08), ([700, 640], 0.3)] {
        let game = game(&shaken(cells, share, SLIDING));
        let readers = Readers::new(&game, Threads::new(None), &|_| {}).unwrap();
        for _ in 0..200 {
            let (cell, action) = (rng.usize(..game.grid.count()), rng.usize(..3));
            let holds = |it: &Units| {
                it.word as usize == cell / 64 && (it.first..=it.last).contains(&(action as u16))
            };
            let (base, runs, _) = game.transitions.runs(CellId(cell), ActionId(action));
            for run in runs
                .iter()
                .filter(|_| game.admissible[action].contains(cell))
            {
                for next in [run.cells(base).start, run.cells(base).end - 1] {
                    let units = readers.of_tile(readers.tile(next / 64));
                    assert!(units.iter().any(holds));
                }
            }
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn transitions_that_cannot_fit_are_refused_with_their_size() {
    use crate::support::{Run, folder};

    // The image is a long slanted strip, whose shape changes from cell to cell.
    let strip = [
        "x' = 0.1*x + 0.013*y + w",
        "y' = 0.1*y + 0.017*x + 0.7137*w + z/50",
    ];
    let path = folder("wide-transitions").join("strip.toml");
    std::fs::write(&path, shaken([2048, 2048], 0.8, strip)).unwrap();
    let mut command = std::process::Command::new("sh");
    command.args(["-c", "ulimit -v 2000000 && exec \"$@\"", "sh"]);
    command.args([env!("CARGO_BIN_EXE_qks-under-test"), "synth", "--no-cache"]);
    Run::of(command.arg(path)).exits(2).says(&[
        "transitions cannot be allocated",
        "GiB",
        "4194304 cells",
        "fewer bits",
    ]);
}
