//! Which attempts are made, and which result is kept, when each one's end is scripted.

use super::{Stop, best_of};
use crate::error::{Diagnostic, Error, ErrorKind};
use crate::model::{Model, Source};
use crate::options::Options;
use crate::outcome::{Outcome, Verdict};
use crate::shortcuts::Shortcut::{self, FastEnclosure, MergedSuccessors, SharedElimination};
use crate::synthesis::configurations;

struct Found(Outcome);

impl AsMut<Outcome> for Found {
    fn as_mut(&mut self) -> &mut Outcome {
        &mut self.0
    }
}

/// The shortcuts that an attempt takes, and how it ends.
type Script = Vec<(&'static [Shortcut], Result<Found, Stop>)>;

/// A result that covers this many of ten initial cells.
fn covers(cells: u64) -> Result<Found, Stop> {
    let mut outcome = Outcome::EMPTY;
    let summary = &mut outcome.summary;
    (summary.initial_cells, summary.region_cells) = (10, cells);
    (summary.uncovered_cells, summary.verdict) = match cells {
        10 => (0, Verdict::Solved),
        _ => (10 - cells, Verdict::Unknown),
    };
    Ok(Found(outcome))
}

fn fails(message: &str) -> Result<Found, Stop> {
    Err(Diagnostic::new(message).into())
}

/// The places in the list that are tried, which must use up the script, and the end.
fn play(noise: f64, partial: bool, script: Script) -> (Vec<usize>, Result<Outcome, Stop>) {
    let text = format!(
        "state.x = {{ range = [0, 1], bits = 2, noise = {noise} }}\n\
         plant.constraints = \"x' = x\"\nspec = {{ objective = 'safe', initial = 'x <= 1' }}"
    );
    let model = Model::parse(Source::new("m.toml", text), &Options::default()).unwrap();
    let (list, mut script, mut places) = (
        configurations(&model, partial),
        script.into_iter(),
        Vec::new(),
    );
    let end = best_of(&list, |configuration, shortcuts| {
        places.extend(list.iter().position(|own| own == configuration));
        let (taken, end) = script.next().expect("one attempt too many");
        assert!(taken.iter().all(|&it| shortcuts.take(it)));
        end
    });
    assert!(script.next().is_none());
    (places, end.map(|found| found.0))
}

#[track_caller]
fn keeps(noise: f64, partial: bool, script: Script, places: &[usize], cells: u64) -> String {
    let (tried, end) = play(noise, partial, script);
    let outcome = end.ok().expect("a result");
    assert_eq!((&tried[..], outcome.summary.region_cells), (places, cells));
    outcome.explanation
}

#[test]
fn only_a_shortcut_that_was_taken_is_dropped() {
    keeps(0.0, false, vec![(&[], covers(3))], &[0], 3);
    keeps(0.0, false, vec![(&[FastEnclosure], covers(10))], &[0], 10);
    for (taken, place) in [(&[FastEnclosure], 1), (&[SharedElimination], 3)] {
        keeps(
            0.0,
            false,
            vec![(taken, covers(3)), (&[], covers(5))],
            &[0, place],
            5,
        );
    }
    let script: Script = vec![(&[MergedSuccessors], Err(Stop::GaveUp)), (&[], covers(5))];
    keeps(0.0, false, script, &[0, 2], 5);
}

#[test]
fn a_result_outlives_a_retry_that_is_worse_or_fails() {
    let first = || (&[FastEnclosure][..], covers(7));
    keeps(0.0, false, vec![first(), (&[], covers(4))], &[0, 1], 7);
    let note = keeps(
        0.0,
        false,
        vec![first(), (&[], fails("too many rows"))],
        &[0, 1],
        7,
    );
    assert!(note.contains("too many rows"), "{note}");
    let bug = Err(Error::new(ErrorKind::Bug, "a failed check").into());
    assert!(play(0.0, false, vec![first(), (&[], bug)]).1.is_err());
}

#[test]
fn a_fault_that_no_shortcut_caused_ends_the_list() {
    for noise in [0.0, 0.1] {
        let (_, end) = play(noise, false, vec![(&[], fails("undefined"))]);
        assert!(matches!(end, Err(Stop::Model(fault)) if fault.message == "undefined"));
    }
}

#[test]
fn only_a_fast_enclosure_can_cause_a_fault() {
    let script: Script = vec![(&[FastEnclosure], fails("too stiff")), (&[], covers(10))];
    keeps(0.0, false, script, &[0, 1], 10);
    let script: Script = vec![
        (&[FastEnclosure], covers(7)),
        (&[SharedElimination], fails("too many rows")),
    ];
    keeps(0.0, false, script, &[0, 1], 7);
}

#[test]
fn the_true_state_is_followed_where_the_readings_give_too_little() {
    let gave_up = || (&[][..], Err(Stop::GaveUp));
    keeps(0.1, false, vec![gave_up(), (&[], covers(4))], &[0, 2], 4);
    keeps(0.1, true, vec![(&[], covers(4))], &[0], 4);
    keeps(0.1, true, vec![gave_up(), (&[], covers(0))], &[0, 2], 0);
    let script = vec![gave_up(), (&[], fails("no memory")), (&[], covers(2))];
    keeps(0.1, false, script, &[0, 2, 5], 2);
}
