//! A plant as a model file.

use std::fmt::{self, Display, Formatter};

use qks_core::internals::{Bounds, Rat};

use super::{Axis, Expr, Hidden, Kind, Plant};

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

impl Display for Plant {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        if let Some(period) = &self.period {
            writeln!(f, "period = {}", quoted(period))?;
        }
        writeln!(f, "[params]")?;
        for param in &self.params {
            let range = interval(param.range.as_ref().unwrap());
            writeln!(f, "{} = {range}", param.name)?;
        }
        for (table, axes) in [("state", &self.states), ("input", &self.inputs)] {
            writeln!(f, "[{table}]")?;
            axes.iter().try_for_each(|axis| axis.fmt(f))?;
        }
        writeln!(f, "[aux]")?;
        for aux in self.choices.iter().chain(&self.internals) {
            aux.fmt(f)?;
        }
        writeln!(f, "[plant]")?;
        let rules = self.rules.iter().flat_map(|rule| {
            rule.cases.iter().map(|(guard, law)| match guard {
                Some(guard) => guard.clone().implies(law.on(&rule.target)),
                None => law.on(&rule.target),
            })
        });
        list(f, "constraints", rules.chain(self.demands.iter().cloned()))?;

        let spec = &self.spec;
        let objective = format!("{:?}", spec.objective).to_lowercase();
        writeln!(f, "[spec]\nobjective = \"{objective}\"")?;
        if spec.exact_goal {
            writeln!(f, "exact_goal = true")?;
        }
        let sets = [Some(&spec.initial), spec.goal.as_ref(), spec.avoid.as_ref()];
        for (key, set) in ["initial", "goal", "avoid"].into_iter().zip(sets) {
            if let Some(set) = set {
                list(f, key, set.shapes.iter().map(|(shape, _)| shape))?;
            }
        }
        Ok(())
    }
}
