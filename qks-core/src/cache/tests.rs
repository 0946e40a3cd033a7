use std::sync::Barrier;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::SeqCst};

use super::*;
use crate::diagram::{Diagram, Edge, Test};
use crate::error::ErrorKind;
use crate::outcome::{LooseGoal, Summary, Verdict};

const KEY: Key = Key([7; 32]);

fn outcome() -> Outcome {
    let test = |axis, clear, set| Test {
        axis,
        bit: 15 - axis,
        clear,
        set,
    };
    Outcome {
        shield: Some(crate::outcome::Shield {
            diagram: Diagram::EMPTY,
            boxes: vec![vec![[3, 9], [0, 1]]],
        }),
        warnings: vec!["a doubt".to_owned()],
        summary: Summary {
            shield_nodes: Some(3),
            wcet_shield_branches: None,
            max_steps_to_goal: Some(1 << 40),
            settled: vec![("v".to_owned(), [-0.5, 2.0])],
            goal_slack: vec![("v".to_owned(), 0.25)],
            verdict: Verdict::Unknown,
            cells: 1 << 40,
            initial_cells: 2,
            goal_cells: 3,
            region_cells: 4,
            uncovered_cells: 5,
            time_optimal: true,
            nodes: 0,
            wcet_branches: 0,
            admissible_pairs: 6,
            self_loops: 7,
            self_loops_kept: 8,
            transitions: u64::MAX,
            seconds: 0.0,
            cached: false,
        },
        diagram: Diagram {
            tests: vec![
                test(0, Edge::Outside, Edge::Action(70_000)),
                test(1, Edge::Fringe(0), Edge::Test(0)),
            ],
            root: Edge::Test(1),
        },
        explanation: "θ may leave\nits range".to_owned(),
        out_of_range: Some("ω".to_owned()),
        loose_goal: Some(LooseGoal {
            message: "missed".to_owned(),
            proved: "wider".to_owned(),
        }),
    }
}

fn fresh_folder(name: &str) -> PathBuf {
    let folder = PathBuf::from(env!("OUT_DIR")).join(name);
    _ = fs::remove_dir_all(&folder);
    folder
}

fn is_hit(cache: &Cache) -> bool {
    let found = cache.get_or_compute(&KEY, &|_, _| {}, || Ok(outcome()));
    let mut found = found.unwrap();
    let hit = std::mem::take(&mut found.summary.cached);
    assert_eq!(found, outcome());
    hit
}

#[test]
fn an_entry_is_read_only_whole_and_under_its_own_key() {
    let bytes = entry::encode(&KEY, &outcome());
    assert_eq!(entry::decode(&KEY, &bytes), Some(outcome()));

    let mut same_file_name = KEY;
    same_file_name.0[31] ^= 1;
    assert_eq!(entry::decode(&same_file_name, &bytes), None);
    assert_eq!(entry::decode(&KEY, &[&bytes[..], &[0]].concat()), None);
    for at in 0..bytes.len() {
        assert_eq!(entry::decode(&KEY, &bytes[..at]), None);
        let mut altered = bytes.clone();
        altered[at] ^= 1 << (at % 8);
        assert_eq!(entry::decode(&KEY, &altered), None);
    }
}

#[test]
fn the_second_call_hits_and_only_the_entry_stays() {
    let folder = fresh_folder("second-call");
    let cache = Cache::in_folder(&folder);
    assert_eq!([is_hit(&cache), is_hit(&cache)], [false, true]);
    assert_eq!(fs::read_dir(folder).unwrap().count(), 1);
}

#[test]
fn a_cache_that_is_off_never_hits() {
    assert_eq!([is_hit(&Cache::OFF), is_hit(&Cache::OFF)], [false, false]);
}

#[test]
fn an_error_is_not_kept() {
    let cache = Cache::in_folder(fresh_folder("error"));
    let fail = || Err(Error::new(ErrorKind::Input, "out of memory"));
    assert!(cache.get_or_compute(&KEY, &|_, _| {}, fail).is_err());
    assert!(!is_hit(&cache));
}

#[test]
fn a_file_that_cannot_be_written_costs_only_time() {
    for (extension, stored) in [("entry", false), ("draft", false), ("lock", true)] {
        let folder = fresh_folder("blocked");
        fs::create_dir_all(folder.join(format!("{KEY}.{extension}"))).unwrap();
        let cache = Cache::in_folder(folder);
        assert_eq!([is_hit(&cache), is_hit(&cache)], [false, stored]);
    }
}

#[test]
fn one_caller_computes_while_the_other_waits() {
    let cache = Cache::in_folder(fresh_folder("two-callers"));
    let (computed, waited, start) = (AtomicU32::new(0), AtomicBool::new(false), Barrier::new(2));
    // Ends only once the other caller has either met the lock or wrongly got past it.
    let compute = || {
        computed.fetch_add(1, SeqCst);
        while !waited.load(SeqCst) && computed.load(SeqCst) == 1 {
            std::thread::sleep(POLL);
        }
        Ok(outcome())
    };
    let call = || {
        start.wait();
        let progress = |stage, _| waited.store(stage == Stage::Waiting, SeqCst);
        cache.get_or_compute(&KEY, &progress, compute).unwrap()
    };
    let (one, other) = std::thread::scope(|scope| {
        let other = scope.spawn(call);
        (call(), other.join().unwrap())
    });
    assert_eq!(computed.into_inner(), 1);
    assert_ne!(one.summary.cached, other.summary.cached);
    assert_eq!(one.diagram, other.diagram);
}
