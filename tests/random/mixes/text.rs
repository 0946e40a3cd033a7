//! A mix as a model file.

use std::fmt::{self, Display, Formatter};

use super::mix::{Band, Freedom, Mix, STATES, Unknown};
use super::syntax::{Condition, Operator, Relation, Term, VARS, Var};

const NAMES: [&str; VARS] = [
    "x", "y", "b", "u", "p", "d", "m", "a", "w", "der(x)", "der(y)", "r", "b'", "x'", "c", "y'",
];

pub fn name(var: Var) -> &'static str {
    NAMES[var as usize]
}

fn bracketed(text: String, is_needed: bool) -> String {
    if is_needed { format!("({text})") } else { text }
}

fn whole(top: u32) -> String {
    match top {
        1 => "\"bool\"".to_owned(),
        _ => format!("{{ int = [0, {top}] }}"),
    }
}

impl Mix {
    /// The division rounds once, so the shortest digits of the result are the true quotient.
    fn amount(&self, cells: f64) -> f64 {
        cells * self.unit / 10.0 + 0.0
    }

    fn range(&self, ends: [f64; 2]) -> String {
        format!("[{}, {}]", self.amount(ends[0]), self.amount(ends[1]))
    }

    /// In brackets if it binds less tightly than `level`.
    fn term(&self, term: &Term, level: u8) -> String {
        match term {
            Term::Amount(cells) => self.amount(*cells).to_string(),
            Term::Factor(factor) => factor.to_string(),
            Term::Var(var) => name(*var).to_owned(),
            Term::Wrapped(_) => name(Var::NextX).to_owned(),
            Term::Abs(inner) => format!("abs({})", self.term(inner, 0)),
            Term::Sign(inner) => format!("sign({})", self.term(inner, 0)),
            Term::Truth(condition) => format!("({})", self.condition(condition, 0)),
            Term::Binary(left, operator, right) => {
                let infix = |sign, own| {
                    let (left, right) = (self.term(left, own), self.term(right, own + 1));
                    bracketed(format!("{left}{sign}{right}"), own < level)
                };
                let call =
                    |name| format!("{name}({}, {})", self.term(left, 0), self.term(right, 0));
                match operator {
                    Operator::Plus => infix(" + ", 0).replace("+ -", "- "),
                    Operator::Minus => infix(" - ", 0),
                    Operator::Times => infix("*", 1),
                    Operator::Over => infix("/", 1),
                    Operator::Max => call("max"),
                    Operator::Min => call("min"),
                }
            }
        }
    }

    fn condition(&self, condition: &Condition, level: u8) -> String {
        let sides =
            |left, sign, right| format!("{} {sign} {}", self.term(left, 0), self.term(right, 0));
        let list = |parts: &[Condition], sign| {
            let parts: Vec<_> = parts.iter().map(|part| self.condition(part, 2)).collect();
            parts.join(sign)
        };
        let (text, own) = match condition {
            Condition::Is(var) => (name(*var).to_owned(), 3),
            Condition::Not(inner) => (format!("!{}", self.condition(inner, 3)), 3),
            Condition::Equation(_, left, right) => (sides(left, "=", right), 2),
            Condition::Compare(left, relation, right) => {
                let sign = match relation {
                    Relation::Less => "<",
                    Relation::AtMost => "<=",
                    Relation::Equal => "=",
                    Relation::Unequal => "!=",
                    Relation::AtLeast => ">=",
                    Relation::Greater => ">",
                };
                (sides(left, sign, right), 2)
            }
            Condition::All(parts) => (list(parts, " && "), 1),
            Condition::Any(parts) => (list(parts, " || "), 1),
            Condition::If(guard, then) => {
                let (guard, then) = (self.condition(guard, 1), self.condition(then, 1));
                (format!("{guard} -> {then}"), 0)
            }
        };
        bracketed(text, own < level)
    }

    fn band(&self, Band { axis, ends }: Band) -> String {
        let (name, [lo, hi]) = (name(STATES[axis]), ends.map(|end| self.amount(end)));
        match (lo.is_finite(), hi.is_finite()) {
            (true, true) => format!("{lo} <= {name} <= {hi}"),
            (true, false) => format!("{name} >= {lo}"),
            (false, _) => format!("{name} <= {hi}"),
        }
    }

    /// Some states, as a condition or a message shows them.
    pub fn point(&self, state: [f64; 3]) -> String {
        let coordinate = |(axis, _)| match STATES[axis] {
            Var::Flag => format!("b = {}", state[axis]),
            var => format!("{} = {}", name(var), self.amount(state[axis])),
        };
        self.axes().map(coordinate).collect::<Vec<_>>().join(" && ")
    }

    fn write_variables(&self, f: &mut Formatter) -> fmt::Result {
        if self.names(Var::Parameter) {
            let range = self.range(self.parameter);
            match self.parameter_varies {
                true => writeln!(f, "[params]\np = {{ range = {range}, held = false }}")?,
                false => writeln!(f, "[params]\np = {range}")?,
            }
        }
        writeln!(f, "[state]")?;
        for (axis, [lo, hi]) in self.axes() {
            let (var, range, cells) = (STATES[axis], self.range([lo, hi]), hi - lo);
            let wrap = if self.wraps && axis == 0 {
                ", wrap = true"
            } else {
                ""
            };
            match var {
                Var::Flag => writeln!(f, "b = \"bool\"")?,
                _ => writeln!(
                    f,
                    "{} = {{ range = {range}, cells = {cells}{wrap} }}",
                    name(var)
                )?,
            }
        }
        writeln!(f, "[input]\nu = {}\n[aux]", whole(self.top_input))?;
        for Unknown {
            var,
            freedom,
            range,
        } in &self.unknowns
        {
            let form = match (freedom, range) {
                _ if name(*var).len() > 1 || !self.names(*var) => continue,
                (Freedom::UpTo(top), _) => whole(*top),
                (_, Some(ends)) => format!("{{ range = {} }}", self.range(*ends)),
                (_, None) => "\"real\"".to_owned(),
            };
            writeln!(f, "{} = {form}", name(*var))?;
        }
        Ok(())
    }

    fn write_spec(&self, f: &mut Formatter) -> fmt::Result {
        let everywhere = Band {
            axis: 0,
            ends: [self.ranges[0].unwrap()[0], f64::INFINITY],
        };
        let initial = (self.spec.start).map_or(self.band(everywhere), |start| self.point(start));
        writeln!(f, "[spec]\ninitial = \"{initial}\"")?;
        match self.spec.goal {
            None => writeln!(f, "objective = \"safe\"")?,
            Some((aim, goal)) => {
                writeln!(f, "objective = \"{}\"", format!("{aim:?}").to_lowercase())?;
                writeln!(f, "goal = \"{}\"\nexact_goal = true", self.band(goal))?;
            }
        }
        if let Some(avoid) = self.spec.avoid {
            writeln!(f, "avoid = \"{}\"", self.band(avoid))?;
        }
        if self.spec.between_samples {
            writeln!(f, "between_samples = true")?;
        }
        Ok(())
    }
}

impl Display for Mix {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let shield = if self.has_shield { " --shield" } else { "" };
        writeln!(f, "# Mix {}, for --partial{shield}", self.seed)?;
        if let Some(period) = self.period {
            writeln!(f, "period = {period}")?;
        }
        self.write_variables(f)?;
        writeln!(f, "[plant]\nconstraints = [")?;
        for condition in self.conditions() {
            writeln!(f, "  \"{}\",", self.condition(condition, 0))?;
        }
        writeln!(f, "]")?;
        self.write_spec(f)
    }
}
