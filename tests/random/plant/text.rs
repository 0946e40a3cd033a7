//! A plant as a model file.

use std::fmt::{self, Display, Formatter};

use qks_core::internals::{Bounds, Rat};

use super::{Axis, Cond, Expr, Hidden, Kind, Plant, Spec};

/// What the file says, without the order in which a step works it out.
#[derive(Clone)]
pub struct Text {
    pub period: Option<Rat>,
    pub params: Vec<Hidden>,
    pub definitions: Vec<(String, Expr)>,
    pub states: Vec<Axis>,
    pub inputs: Vec<Axis>,
    pub aux: Vec<Hidden>,
    pub constraints: Vec<Cond>,
    pub spec: Spec,
}

fn quoted(value: &Rat) -> String {
    format!("\"{}\"", Expr::Number(value.clone()))
}

fn interval(range: &Bounds) -> String {
    format!("[{}, {}]", quoted(&range.lo), quoted(&range.hi))
}

fn declaration(kind: Kind, range: Option<&Bounds>, options: &str) -> String {
    match (kind, range) {
        (Kind::Bool, _) => "\"bool\"".to_owned(),
        (_, None) => "\"real\"".to_owned(),
        (Kind::Int, Some(range)) => format!("{{ int = [{}, {}] }}", range.lo, range.hi),
        (Kind::Real, Some(range)) => format!("{{ range = {}{options} }}", interval(range)),
    }
}

fn list(f: &mut Formatter, key: &str, items: impl Iterator<Item = impl Display>) -> fmt::Result {
    let lines: Vec<_> = items.map(|item| format!("  \"{item}\",\n")).collect();
    writeln!(f, "{key} = [\n{}]", lines.concat())
}

impl Display for Axis {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let mut options = format!(", cells = {}", self.cells);
        if let Some(cells) = self.proof_cells {
            options += &format!(", proof_cells = {cells}");
        }
        if self.wrap {
            options += ", wrap = true";
        }
        if !self.noise.is_zero() {
            options += &format!(", noise = {}", quoted(&self.noise));
        }
        let range = Bounds::new(self.lo.clone(), self.hi());
        let declaration = declaration(self.kind, Some(&range), &options);
        writeln!(f, "{} = {declaration}", self.name)
    }
}

impl Display for Hidden {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let declaration = declaration(self.kind, self.range.as_ref(), "");
        writeln!(f, "{} = {declaration}", self.name)
    }
}

impl Display for Spec {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let objective = format!("{:?}", self.objective).to_lowercase();
        writeln!(f, "objective = \"{objective}\"")?;
        if self.exact_goal {
            writeln!(f, "exact_goal = true")?;
        }
        if self.between_samples {
            writeln!(f, "between_samples = true")?;
        }
        let sets = [Some(&self.initial), self.goal.as_ref(), self.avoid.as_ref()];
        for (key, set) in ["initial", "goal", "avoid"].into_iter().zip(sets) {
            if let Some(set) = set {
                list(f, key, set.shapes.iter().map(|(shape, _)| shape))?;
            }
        }
        Ok(())
    }
}

impl Text {
    pub fn new(plant: &Plant) -> Self {
        let rules = plant.rules.iter().flat_map(|rule| {
            rule.cases.iter().map(|(guard, law)| match guard {
                Some(guard) => guard.clone().implies(law.on(&rule.target)),
                None => law.on(&rule.target),
            })
        });
        Self {
            period: plant.period.clone(),
            params: plant.params.clone(),
            definitions: Vec::new(),
            states: plant.states.clone(),
            inputs: plant.inputs.clone(),
            aux: [plant.choices.as_slice(), &plant.internals].concat(),
            constraints: rules.chain(plant.demands.iter().cloned()).collect(),
            spec: plant.spec.clone(),
        }
    }
}

impl Display for Text {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        if let Some(period) = &self.period {
            writeln!(f, "period = {}", quoted(period))?;
        }
        writeln!(f, "[params]")?;
        for param in &self.params {
            let range = interval(param.range.as_ref().unwrap());
            writeln!(f, "{} = {range}", param.name)?;
        }
        writeln!(f, "[define]")?;
        for (name, term) in &self.definitions {
            writeln!(f, "{name} = \"{term}\"")?;
        }
        for (table, axes) in [("state", &self.states), ("input", &self.inputs)] {
            writeln!(f, "[{table}]")?;
            axes.iter().try_for_each(|axis| axis.fmt(f))?;
        }
        writeln!(f, "[aux]")?;
        self.aux.iter().try_for_each(|aux| aux.fmt(f))?;
        writeln!(f, "[plant]")?;
        list(f, "constraints", self.constraints.iter())?;
        write!(f, "[spec]\n{}", self.spec)
    }
}

impl Display for Plant {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        Text::new(self).fmt(f)
    }
}
