//! What a model means, apart from how it is written.

use std::hash::{Hash, Hasher};

use super::{Aux, Model, Param, Spec, StateSet, Variable};

impl Model {
    /// Feeds `hasher` with all that can shape a result, names and units included. Positions,
    /// comments, spelling and the file's name are left out.
    pub fn meaning(&self, hasher: &mut impl Hasher) {
        // Each pattern is exhaustive, so that a new field cannot be forgotten.
        let Self {
            source: _,
            period,
            params,
            constants: _,
            states,
            inputs,
            memory,
            aux,
            constraints,
            written: _,
            spec,
            warnings: _,
        } = self;
        let Spec {
            objective,
            initial,
            goal,
            avoid,
            // Whether `false` is written or left out only decides if a warning is shown.
            exact_goal: _,
            between_samples,
            // It is compared with an outcome, and does not shape one.
            within: _,
        } = spec;

        (params.len(), states.len(), inputs.len(), aux.len()).hash(hasher);
        for Param {
            name,
            span: _,
            bounds,
            held,
        } in params
        {
            (name, bounds, held).hash(hasher);
        }
        for Variable {
            name,
            span: _,
            kind,
        } in states.iter().chain(inputs)
        {
            (name, kind).hash(hasher);
        }
        for Aux {
            name,
            span: _,
            integer,
            bounds,
        } in aux
        {
            (name, integer, bounds).hash(hasher);
        }
        for set in [Some(initial), goal.as_ref(), avoid.as_ref()] {
            set.map(|StateSet { cond, span: _ }| cond).hash(hasher);
        }
        (period, memory, constraints).hash(hasher);
        (objective, spec.is_goal_exact(), between_samples).hash(hasher);
    }
}
