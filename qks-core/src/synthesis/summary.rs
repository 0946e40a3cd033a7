//! What the stages found, in the user's terms.

use super::Synthesis;
use super::stages::{Diagrams, Run, Solution};
use super::verdict::Judgement;
use crate::bitset::BitSet;
use crate::check::Proved;
use crate::enclosure::Interval;
use crate::model::Variable;
use crate::number::Bounds;
use crate::outcome::{Outcome, Summary, Verdict};
use crate::sets::initial_beyond_range;
use crate::{plant, shield};

impl Run<'_> {
    pub fn finish(
        self,
        diagrams: Diagrams,
        solution: Solution,
        proved: &Proved,
        judgement: Judgement,
    ) -> Synthesis {
        let doubts = plant::warnings(self.model).into_iter();
        let mut warnings: Vec<String> = doubts
            .map(|doubt| {
                doubt.message
                    + &doubt
                        .help
                        .map_or(String::new(), |help| format!("\nhelp: {help}"))
            })
            .collect();
        warnings.extend(
            diagrams.shield.as_ref().and_then(|shield| {
                shield::warning(shield, &self.actuator, self.model.spec.objective)
            }),
        );
        let slack = self.slack(proved.settled.as_ref());
        let outcome = Outcome {
            summary: Summary {
                goal_slack: slack.amounts,
                ..self.summary(judgement.verdict, &solution, proved)
            },
            loose_goal: slack.doubt,
            diagram: diagrams.law,
            shield: diagrams.shield,
            warnings,
            explanation: judgement.explanation,
            out_of_range: initial_beyond_range(self.model),
        };
        Synthesis {
            proof: self.proof.model.clone(),
            grid: self.sensor.cells.clone(),
            sets: self.sets,
            strategy: solution.strategy,
            losses: judgement.losses,
            outcome,
            sensor: self.sensor,
            actuator: self.actuator,
        }
    }

    fn summary(&self, verdict: Verdict, solution: &Solution, proved: &Proved) -> Summary {
        let (abstraction, sets, region) = (
            self.game.abstraction(),
            &self.sets,
            &solution.strategy.region,
        );
        let self_loops_kept = abstraction.loops.iter().map(BitSet::count).sum();
        Summary {
            verdict,
            cells: abstraction.grid.count() as u64,
            initial_cells: sets.initial.count(),
            goal_cells: sets.goal.count(),
            region_cells: region.count(),
            uncovered_cells: sets.initial.without(region).count(),
            time_optimal: solution.slabs.is_empty(),
            max_steps_to_goal: proved.max_steps_to_goal,
            settled: proved
                .settled
                .as_ref()
                .map_or(Vec::new(), |cells| self.named_bands(cells)),
            admissible_pairs: abstraction.admissible.iter().map(BitSet::count).sum(),
            self_loops: abstraction.self_loops,
            self_loops_kept,
            transitions: abstraction.transitions.count + self_loops_kept,
            ..Outcome::EMPTY.summary
        }
    }

    /// For each real state that the user declared, all its values in some cells, rounded outward.
    fn named_bands(&self, cells: &BitSet) -> Vec<(String, [f64; 2])> {
        let band = |(state, band): (&Variable, Option<Bounds>)| {
            let Interval { lo, hi } = Interval::around(&band?);
            Some((state.name.clone(), [lo, hi]))
        };
        let bands = self.proof.model.measured().iter().zip(self.bands(cells));
        bands.filter_map(band).collect()
    }

    /// For each state, all its values in some cells, if it is real.
    pub(super) fn bands(&self, cells: &BitSet) -> Vec<Option<Bounds>> {
        let band = |(state, [first, last]): (&Variable, [u32; 2])| {
            let real = state.real().filter(|_| first <= last)?;
            // A cell that stands for a reading holds the states that noise lets give it.
            let (lo, hi) = (
                real.edge(first) - &real.noise,
                real.edge(last + 1) + &real.noise,
            );
            let band = match real.wrap
                && (lo < real.range.lo
                    || hi > real.range.hi
                    || (hi == real.range.hi && !real.noise.is_zero()))
            {
                true => real.range.clone(),
                false => Bounds::new(lo.max(real.range.lo.clone()), hi.min(real.range.hi.clone())),
            };
            Some(band)
        };
        let states = self.proof.model.states.iter();
        let ends = self.sensor.cells.bounding_box(cells);
        states.zip(ends).map(band).collect()
    }
}
