//! Which slot holds which variable.

use qks_core::internals::{Bounds, Cond, Model, Var, to_f64};

use super::solver::{Compiler, Ends, Problem, Slot};

/// The first slots are the states, then their next values, their derivatives, the inputs, the
/// auxiliary variables and the parameters.
pub struct Layout {
    pub vars: Vec<Var>,
    slots: Vec<Slot>,
}

impl Layout {
    pub fn new(model: &Model) -> Self {
        let vars: Vec<Var> = ([Var::State, Var::Next, Var::Der].into_iter())
            .flat_map(|kind| (0..model.states.len()).map(kind))
            .chain((0..model.inputs.len()).map(Var::Input))
            .chain((0..model.aux.len()).map(Var::Aux))
            .chain((0..model.params.len()).map(Var::Param))
            .collect();
        let slots = vars.iter().map(|&var| slot(model, var)).collect();
        Self { vars, slots }
    }

    pub fn slot(&self, var: Var) -> usize {
        let found = self.vars.binary_search(&var);
        found.expect("they are all listed, in order")
    }

    pub fn has_range(&self, var: Var) -> bool {
        self.slots[self.slot(var)].has_range
    }

    /// `conds`, to be solved for those of their variables that are unknown.
    pub fn problem(&self, conds: &[Cond], is_unknown: fn(&Var) -> bool) -> Problem {
        let used = conds.iter().flat_map(Cond::vars).filter(is_unknown);
        let mut unknowns: Vec<usize> = used.map(|var| self.slot(var)).collect();
        unknowns.sort_unstable();
        unknowns.dedup();
        Compiler::compile(conds, &|var| self.slot(var), self.slots.clone(), unknowns)
    }
}

pub fn ends(bounds: &Bounds) -> Ends {
    [to_f64(&bounds.lo), to_f64(&bounds.hi)]
}

fn slot(model: &Model, var: Var) -> Slot {
    let integer = model.is_discrete(var);
    let likely = match (model.bounds(var), var) {
        (Some(bounds), _) => return Slot::within(ends(&bounds), integer),
        (None, Var::Next(state)) => {
            // A next value that nothing holds back has to be able to leave its range.
            let [lo, hi] = ends(&model.states[state].bounds());
            let excess = (hi - lo).max(f64::from(integer));
            [lo - excess, hi + excess]
        }
        (None, _) => Slot::UNBOUNDED.likely,
    };
    Slot {
        integer,
        likely,
        ..Slot::UNBOUNDED
    }
}
