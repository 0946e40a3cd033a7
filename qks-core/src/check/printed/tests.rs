//! Any change that alters an answer is found.

use super::*;
use crate::driver::Job;
use crate::error::ErrorKind;
use crate::model::Source;
use crate::options::{Form, Options};
use crate::synthesis::synthesize;

/// With a fringe, a negative input, and codes that are no power of two.
const MODEL: &str = r#"
[state]
x = { range = [0, 1], cells = 24, proof_cells = 48, noise = 0.02 }
y = { range = [0, 1], bits = 5, proof_bits = 3 }
[input]
u = { int = [-1, 1] }
v = { range = [-1, 1], bits = 3, proof_bits = 2 }
[plant]
constraints = ["x' = 1.2*x - 0.1 + 0.1*u", "y' = 0.8*y + 0.1*x + 0.2*v"]
[spec]
objective = "safe"
initial = "x = 0.5 && y = 0.5"
avoid = "x + y > 1.5"
"#;

fn printed(form: Form) -> (Model, Outcome, Controller) {
    let options = Options {
        shield: true,
        form,
        ..Options::default()
    };
    let model = Model::parse(Source::new("plant.toml", MODEL), &options).unwrap();
    let outcome = synthesize(&model, &options, &|_, _| {}).unwrap().outcome;
    let controller = Controller::new(&model, &outcome, &options).unwrap();
    assert!(outcome.diagram.has_fringe() && outcome.diagram.tests.len() > 10);
    check_printed(&model, &outcome, &controller).unwrap();
    (model, outcome, controller)
}

/// Tries `change` on the law and on the shield, with each number until it declines.
fn finds_each(form: Form, change: impl Fn(&mut Lookup, usize) -> Option<()>) {
    let (model, outcome, controller) = printed(form);
    for part in ["`step`", "`shield`"] {
        for nth in 0.. {
            let mut changed = controller.clone();
            let lookup = match part {
                "`step`" => &mut changed.law.lookup,
                _ => &mut changed.shield.as_mut().unwrap().lookup,
            };
            if change(lookup, nth).is_none() {
                assert!(nth > 0);
                break;
            }
            let error =
                check_printed(&model, &outcome, &changed).expect_err(&format!("{part} {nth}"));
            assert!(error.kind() == ErrorKind::Bug && error.to_string().contains(part));
        }
    }
}

#[test]
fn a_changed_node() {
    finds_each(Form::Branches, |lookup, nth| {
        let node = lookup.nodes.get_mut(nth / 3)?;
        match nth % 3 {
            0 => node.position ^= 1,
            1 => node.clear = node.set,
            _ => node.set = node.clear,
        }
        Some(())
    });
    finds_each(Form::Branches, |lookup, nth| {
        lookup.outside |= 1;
        (nth == 0).then_some(())
    });
}

#[test]
fn a_changed_key() {
    for form in [Form::Branches, Form::Table] {
        finds_each(form, |lookup, nth| {
            let part = lookup.key.parts.get_mut(nth / 2)?.as_mut()?;
            *[&mut part.shift, &mut part.ignored][nth % 2] += 1;
            Some(())
        });
    }
}

/// Each row that a walk can reach, with the places of its edges.
fn rows(table: &Table) -> Vec<(usize, [usize; 2])> {
    let (mut rows, mut open) = (
        Vec::<(usize, [usize; 2])>::new(),
        vec![table.root as usize, 0],
    );
    while let Some(row) = open.pop() {
        let first = if table.packing == Packing::Apart {
            2 * row
        } else {
            row / 2
        };
        if rows.iter().all(|known| known.0 != row) {
            rows.push((row, [first, first + 1]));
            open.extend([first, first + 1].map(|edge| table.edges[edge] as usize));
        }
    }
    rows
}

#[test]
fn a_changed_table() {
    finds_each(Form::Table, |lookup, nth| {
        let table = lookup.table.as_mut()?;
        let (row, [one, other]) = *rows(table).get(nth / 3)?;
        let is_leaf = table.edges[one] == row as u64;
        match (nth % 3, is_leaf) {
            (0, false) => table.positions[row >> table.page_bits] ^= 1,
            (1, false) => table.edges.swap(one, other),
            (_, false) => table.edges[one] = table.last_row() + 1,
            (0, true) => table.answers[row >> table.packing.leaf_bits()] ^= 1,
            (1, true) if row > 0 => table.answers[row >> table.packing.leaf_bits()] ^= 4,
            (_, true) => table.edges[other] = table.root,
        }
        Some(())
    });
    finds_each(Form::Table, |lookup, nth| {
        lookup.depth -= 1;
        (nth == 0).then_some(())
    });
}

#[test]
fn a_changed_way_to_unpack() {
    let (model, outcome, controller) = printed(Form::Branches);
    let changes: [fn(&mut Controller); 4] = [
        |it| it.law.word.region = 1,
        |it| it.law.word.inputs[0].base = 0,
        |it| it.shield.as_mut().unwrap().word.inputs[1][1].stride = 1,
        |it| it.shield = None,
    ];
    for change in changes {
        let mut changed = controller.clone();
        change(&mut changed);
        assert!(check_printed(&model, &outcome, &changed).is_err());
    }
}

#[test]
fn a_table_without_tests_is_only_its_answer() {
    let (model, mut outcome, _) = printed(Form::Table);
    let options = Options {
        form: Form::Table,
        ..Options::default()
    };
    (outcome.diagram, outcome.shield) = (Diagram::EMPTY, None);
    outcome.diagram.root = Edge::Action(5);
    let mut controller = Controller::new(&model, &outcome, &options).unwrap();
    check_printed(&model, &outcome, &controller).unwrap();
    controller.law.lookup.table.as_mut().unwrap().root = 0;
    assert!(check_printed(&model, &outcome, &controller).is_err());
}

/// An outcome from the cache takes this way too.
#[test]
fn the_driver_emits_no_code_that_differs() {
    let mut outcome = printed(Form::Branches).1;
    let job = Job::new(Source::new("plant.toml", MODEL), &Options::default()).unwrap();
    assert!(job.finish(&outcome, None).is_ok());
    // There is no such action, and its number would be printed as that of another.
    outcome.diagram.root = Edge::Action(3 * 8);
    let refusal = job.finish(&outcome, None).err().unwrap();
    assert_eq!(refusal.error.kind(), ErrorKind::Bug);
}
