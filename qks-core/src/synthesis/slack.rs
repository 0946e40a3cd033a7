//! How far the goal cells reach beyond the goal, and whether that is likely to surprise.

use super::stages::Run;
use crate::bitset::BitSet;
use crate::describe;
use crate::emit::decimal::round_up;
use crate::enclosure::Interval;
use crate::model::{StateSet, Var, Variable};
use crate::number::{Bounds, Rat};
use crate::outcome::LooseGoal;
use crate::sets::{cells_inside, projection};

/// Every state of a goal cell is this near to one state of the goal, on all axes at once.
#[derive(Default)]
pub struct Slack {
    /// For each real state that the goal names.
    pub amounts: Vec<(String, f64)>,
    pub doubt: Option<LooseGoal>,
}

/// A real state that the goal names.
struct Side<'a> {
    axis: usize,
    state: &'a Variable,
    slack: Rat,
    /// The values that it has in the goal.
    pieces: Vec<Bounds>,
}

impl Side<'_> {
    fn extent(&self) -> Rat {
        let widths = self.pieces.iter().map(Bounds::width);
        widths.fold(Rat::ZERO, |sum, width| sum + width)
    }

    /// Whether the goal runs up to an end of the range.
    fn is_one_sided(&self) -> bool {
        let reaches = |range: &Bounds| {
            let mut pieces = self.pieces.iter();
            pieces.any(|piece| piece.lo <= range.lo || piece.hi >= range.hi)
        };
        let real = self.state.real();
        real.is_some_and(|real| !real.wrap && reaches(&real.range))
    }

    fn holds(&self, band: &Bounds) -> bool {
        let mut pieces = self.pieces.iter();
        pieces.any(|piece| piece.lo <= band.lo && band.hi <= piece.hi)
    }
}

impl Run<'_> {
    /// `settled` has the cells in which the closed loop stays from some time on.
    pub(super) fn slack(&self, settled: Option<&BitSet>) -> Slack {
        let (model, spec) = (&self.proof.model, &self.model.spec);
        let Some(goal) = &spec.goal else {
            return Slack::default();
        };
        let real = |var| match var {
            Var::State(axis) => model.states[axis].real().map(|_| axis),
            _ => None,
        };
        let axes: Vec<usize> = goal.cond.vars().into_iter().filter_map(real).collect();
        let inside = (!spec.is_goal_exact() && !axes.is_empty())
            .then(|| cells_inside(model, &self.sensor.cells, goal))
            .filter(|inside| self.sets.goal.is_empty() || !self.sets.goal.is_subset(inside));
        let amount = |&axis: &usize| {
            let slack = inside.as_ref().map(|_| self.proof.goal_slack(axis));
            let slack = Interval::around(&Bounds::point(slack.unwrap_or_default()));
            (model.states[axis].name.clone(), slack.hi)
        };
        Slack {
            amounts: axes.iter().map(amount).collect(),
            doubt: (inside.as_ref()).and_then(|inside| self.doubt(goal, &axes, inside, settled)),
        }
    }

    /// `inside` has the cells that lie wholly in the goal.
    fn doubt(
        &self,
        goal: &StateSet,
        axes: &[usize],
        inside: &BitSet,
        settled: Option<&BitSet>,
    ) -> Option<LooseGoal> {
        let model = &self.proof.model;
        let side = |&axis: &usize| Side {
            axis,
            state: &model.states[axis],
            slack: self.proof.goal_slack(axis),
            pieces: projection(model, goal, axis),
        };
        let sides: Vec<Side> = axes.iter().map(side).collect();
        let list = |part: &dyn Fn(&Side) -> Option<String>| {
            Vec::from_iter(sides.iter().filter_map(part)).join(" and ")
        };
        let spans = |bands: &[Option<Bounds>]| {
            list(&|Side { axis, state, .. }| {
                let band = describe::interval(state, bands[*axis].as_ref()?);
                Some(format!("`{}` in {band}", state.name))
            })
        };

        let bands = settled.map(|cells| self.bands(cells));
        let visited = self.sets.goal.and(settled.unwrap_or(&self.sets.goal));
        let overhangs = |side: &Side| {
            let band = bands.as_ref().and_then(|bands| bands[side.axis].as_ref());
            side.is_one_sided() && band.is_some_and(|band| !side.holds(band))
        };
        // The edge of a half-plane shows on no single axis.
        let overhangs_aslant = sides.iter().all(Side::is_one_sided)
            && settled.is_some_and(|cells| !cells.is_subset(inside));
        let wide = list(&|side| {
            (&side.slack * Rat::from(10) > side.extent()).then(|| format!("`{}`", side.state.name))
        });
        let reason = if visited.and(inside).is_empty() {
            "so no state of the goal itself need be met".to_owned()
        } else if !wide.is_empty() {
            format!("which is more than a tenth of its extent in {wide}")
        } else if overhangs_aslant || sides.iter().any(overhangs) {
            "and the proved band lies partly outside it".to_owned()
        } else {
            return None;
        };

        let slack = list(&|Side { state, slack, .. }| {
            let slack = describe::quantity(state, &round_up(slack));
            Some(format!("{slack} in `{}`", state.name))
        });
        let band = bands.map(|bands| format!(", and the plant settles with {}", spans(&bands)));
        Some(LooseGoal {
            message: format!("the goal may be missed by {slack}, {reason}"),
            proved: format!(
                "the goal that is proved spans {}{}",
                spans(&self.bands(&self.sets.goal)),
                band.unwrap_or_default()
            ),
        })
    }
}
