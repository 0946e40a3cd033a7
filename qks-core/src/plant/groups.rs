//! Settings that leave the same constraints, and so need to be analysed only once.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use super::behaviour::{Behaviour, CellBox, Patch, Polyhedron};
use super::passes::Settings;
use super::setting::Setting;
use crate::algebra::alone;
use crate::model::{Comparison, Cond, Model, Var};
use crate::number::Rat;
use crate::parallel::Threads;
use crate::polyhedra::{Dim, Linear, Row};

/// The constraints of a setting, apart from what is its own.
#[derive(PartialEq, Eq, Hash)]
pub struct Common {
    pub constraints: Vec<Cond>,
    /// The codes of the real inputs that they name.
    inputs: Vec<u32>,
}

/// What sets a setting apart from the others of its group.
pub struct Own {
    pub setting: Setting,
    /// Discrete next values that are constant, and that nothing else reads.
    next: Vec<Row>,
}

pub fn split(model: &Model, settings: &Settings, index: usize) -> (Common, Own) {
    let setting = settings.get(index);
    let mut constraints = settings.constraints(&setting);
    let vars: Vec<Var> = constraints.iter().flat_map(Cond::vars).collect();
    let row = |cond: &Cond| {
        let Cond::Compare(left, Comparison::Equal, right) = cond else {
            return None;
        };
        let (var @ Var::Next(axis), value) = (alone(left)?, right.as_number()?) else {
            return None;
        };
        let code = value - model.states[axis].bounds().lo;
        let is_code =
            code.is_int() && code >= Rat::ZERO && code < Rat::from(model.states[axis].codes());
        let is_unread = vars.iter().filter(|&&own| own == var).count() == 1;
        let next = Linear::dim((model.states.len() + axis) as Dim);
        (model.is_discrete(var) && is_code && is_unread)
            .then(|| next.equals(&Linear::constant(code)))
    };
    let mut next = Vec::new();
    constraints.retain(|cond| row(cond).map(|row| next.push(row)).is_none());
    let code = |var: &Var| {
        if let Var::Input(i) = *var {
            Some(setting.inputs[i])
        } else {
            None
        }
    };
    let inputs = vars.iter().filter_map(code).collect();
    (
        Common {
            constraints,
            inputs,
        },
        Own { setting, next },
    )
}

/// The first setting of each group, and the group of each setting.
pub fn groups(model: &Model, settings: &Settings, threads: Threads) -> (Vec<usize>, Vec<usize>) {
    let common = |index| split(model, settings, index).0;
    // Only digests are kept, since the constraints of all settings may be large.
    let digests = threads.map(settings.count(), |index| {
        let mut hasher = DefaultHasher::new();
        common(index).hash(&mut hasher);
        hasher.finish()
    });
    let (mut firsts, mut known) = (Vec::new(), HashMap::<u64, Vec<usize>>::new());
    let mut group_of = |(index, digest)| {
        let alike = known.entry(digest).or_default();
        let same = alike
            .iter()
            .find(|&&group| common(firsts[group]) == common(index));
        same.copied().unwrap_or_else(|| {
            alike.push(firsts.len());
            firsts.push(index);
            firsts.len() - 1
        })
    };
    let groups = digests.into_iter().enumerate().map(&mut group_of).collect();
    (firsts, groups)
}

impl Own {
    /// Adds the behaviour of this setting's group to that of its action.
    pub fn add(&self, group: &Behaviour, whole: &mut Behaviour) {
        let codes = || {
            (self.setting.states.iter().enumerate())
                .filter_map(|(axis, code)| Some((axis, (*code)?)))
        };
        let here: Vec<Row> = codes()
            .map(|(axis, code)| Linear::dim(axis as Dim).equals(&Linear::constant(code)))
            .collect();
        let narrowed = |cells: &CellBox| {
            let mut cells = cells.clone();
            for (axis, code) in codes() {
                let (lo, hi) = std::mem::replace(&mut cells[axis], (code, code));
                (lo..=hi).contains(&code).then_some(())?;
            }
            Some(cells)
        };
        let piece = |rows: &Polyhedron| [rows.as_slice(), &self.next, &here].concat();
        let blocked = |rows: &Polyhedron| [rows.as_slice(), &here].concat();
        let patch = |patch: &Patch| {
            let next = if patch.rows.is_empty() {
                &[]
            } else {
                self.next.as_slice()
            };
            let rows = [patch.rows.as_slice(), next].concat();
            Some(Patch {
                cells: narrowed(&patch.cells)?,
                rows,
            })
        };
        whole.pieces.extend(group.pieces.iter().map(piece));
        whole.blocked.extend(group.blocked.iter().map(blocked));
        whole.patches.extend(group.patches.iter().filter_map(patch));
        whole
            .violations
            .extend(group.violations.iter().filter_map(narrowed));
    }
}
