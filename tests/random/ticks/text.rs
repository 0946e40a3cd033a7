//! The plant as a model file, in units of any scale.

use std::fmt::{self, Display, Formatter};

use qks_core::internals::{Objective, Rat};

use super::plant::{Block, Input, Plant, STRENGTHS, State, Style, halves, strength, ticks};
use crate::plant::{Expr, Kind};

impl State {
    pub fn value_at(&self, ticks: i64) -> Rat {
        &self.tick * Rat::from(ticks - self.below)
    }

    fn declaration(&self) -> String {
        let gauge = self.gauge;
        if !gauge.is_real() {
            return "'bool'".to_owned();
        }
        let [lo, hi] = [0, gauge.length()].map(|end| Expr::from(self.value_at(end)));
        let mut keys = format!("range = ['{lo}', '{hi}'], cells = {}", gauge.codes);
        if gauge.cell_width != gauge.code_width {
            keys += &format!(", proof_cells = {}", gauge.length() / gauge.cell_width);
        }
        if gauge.noise > 0 {
            let noise = Expr::from(&self.tick * Rat::from(gauge.noise));
            keys += &format!(", noise = '{noise}'");
        }
        format!("{{ {keys}, wrap = {} }}", gauge.wrap)
    }

    fn has_disturbance(&self) -> bool {
        self.style != Style::Bounds && self.spread != [0, 0]
    }

    fn constraint(&self, index: usize) -> String {
        let (x, tick, [lo, hi]) = (
            format!("x{index}"),
            Expr::from(self.tick.clone()),
            self.spread,
        );
        let change = match self.has_disturbance() {
            true => format!("{tick}*({} + d{index})", self.change),
            false => format!("{tick}*{}", self.change),
        };
        match self.style {
            Style::Disturbance => format!("{x}' = {x} + {change}"),
            Style::Rate => format!("der({x}) = {change}/period"),
            Style::Bounds => format!("({lo})*{tick} <= {x}' - {x} - {change} <= ({hi})*{tick}"),
        }
    }
}

impl Input {
    fn declaration(&self) -> String {
        let codes = self.codes;
        let mut keys = match self.kind {
            Kind::Bool => "bool = true".to_owned(),
            Kind::Int => format!("int = [0, {}]", codes - 1),
            Kind::Real => format!("range = [-0.5, {}.5], cells = {codes}", codes - 1),
        };
        if let Some(cells) = self.proof_cells {
            keys += &format!(", proof_cells = {cells}");
        }
        if self.is_delayed {
            keys += ", delay = 1";
        }
        format!("{{ {keys} }}")
    }
}

impl Plant {
    fn write_variables(&self, f: &mut Formatter) -> fmt::Result {
        writeln!(f, "period = 0.25\nparams.{} = {STRENGTHS:?}", strength())?;
        for (index, state) in self.states.iter().enumerate() {
            let [lo, tick] = [state.value_at(0), state.tick.clone()].map(Expr::from);
            writeln!(f, "state.x{index} = {}", state.declaration())?;
            writeln!(f, "define.{} = '(x{index} - {lo})/{tick}'", ticks(index))?;
            if state.has_disturbance() {
                writeln!(f, "aux.d{index} = {{ range = {:?} }}", state.spread)?;
            }
        }
        for (index, input) in self.inputs.iter().enumerate() {
            let last = input.codes - 1;
            writeln!(f, "input.u{index} = {}", input.declaration())?;
            writeln!(f, "define.{} = '2*u{index} - {last}'", halves(index))?;
        }
        Ok(())
    }

    /// A hole reaches up to its next tick, as a cell does.
    fn condition(&self, block: &Block, is_hole: bool) -> String {
        let side = |(index, &[lo, hi]): (usize, &[i64; 2])| {
            let gauge = self.states[index].gauge;
            match is_hole || (gauge.wrap && hi == gauge.last()) {
                true => format!("{lo} <= {} < {}", ticks(index), hi + 1),
                false => format!("{lo} <= {} <= {hi}", ticks(index)),
            }
        };
        let sides: Vec<String> = block.iter().enumerate().map(side).collect();
        sides.join(" && ")
    }
}

impl Display for Plant {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        writeln!(
            f,
            "# shield = {}, partial = {}",
            self.has_shield, self.is_partial
        )?;
        self.write_variables(f)?;
        let steps = self.states.iter().enumerate();
        let constraints: Vec<String> = (steps.map(|(index, state)| state.constraint(index)))
            .chain(self.forbidden.iter().map(|cond| format!("!{cond}")))
            .collect();
        writeln!(f, "plant.constraints = {constraints:#?}")?;
        let objective = format!("{:?}", self.objective).to_lowercase();
        writeln!(f, "spec.objective = '{objective}'")?;
        writeln!(
            f,
            "spec.initial = '{}'",
            self.condition(&self.initial, false)
        )?;
        if self.objective != Objective::Safe {
            let mut goal = self.condition(&self.goal, false);
            if let Some(hole) = &self.hole {
                goal += &format!(" && !({})", self.condition(hole, true));
            }
            writeln!(f, "spec.goal = '{goal}'")?;
            writeln!(f, "spec.exact_goal = {}", self.exact_goal)?;
        }
        (self.avoid.iter())
            .try_for_each(|block| writeln!(f, "spec.avoid = '{}'", self.condition(block, false)))
    }
}
