//! Equations as an engineer would write them, from the files in `plants`.

use std::fs;

use super::holds;
use crate::support::root;

#[test]
fn each_is_solved_and_keeps_its_promise() {
    let plants = fs::read_dir(root().join("tests/suite/odes/plants")).unwrap();
    let paths: Vec<_> = plants.map(|entry| entry.unwrap().path()).collect();
    assert!(!paths.is_empty());
    for path in paths {
        let name = path.file_stem().unwrap().to_str().unwrap();
        holds(name, &fs::read_to_string(&path).unwrap(), 12);
    }
}
