//! `cargo qks explain`: how a model was read, without synthesizing.

mod formula;
mod text;

use qks_core::Error;
use qks_core::internals::{Account, Cond, Equations, Model, Uses, Var, account};
use serde_json::{Value, json};

use self::formula::{comparison, expression};
use crate::options::Shared;
use crate::output;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  cargo qks explain buck.toml --bits 8")]
pub struct Explain {
    #[command(flatten)]
    shared: Shared,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Explain {
    pub fn run(&self) -> Result<(), Error> {
        let model = &self.shared.job()?.model;
        let account = account(model).map_err(|fault| Error::in_model(&model.source, &[fault]))?;
        let reading = json!({
            "variables": variables(model, &account),
            "constraints": (0..model.written.len()).map(|index| constraint(model, index, &account.uses[index])).collect::<Value>(),
            "settings": account.settings.iter().map(|it| setting(model, it)).collect::<Value>(),
            "settings_left_out": account.left_out,
        });
        output::print(if self.json {
            reading.to_string()
        } else {
            text::text(&reading)
        })
    }
}

fn variables(model: &Model, account: &Account) -> Value {
    let named = |var| {
        model
            .constraints
            .iter()
            .any(|cond| cond.vars().contains(&var))
    };
    let role = |var| match var {
        Var::State(axis) if named(Var::Der(axis)) => "continuous state",
        Var::State(_) => "stepped state",
        Var::Input(_) => "input",
        _ if !named(var) => "unused",
        Var::Param(index) if !model.params[index].held => "varying disturbance",
        Var::Aux(_) if model.is_discrete(var) => "mode",
        _ if account.varying.contains(&var) => "varying disturbance",
        _ if account.determined.contains(&var) && account.held.contains(&var) => {
            "determined or held"
        }
        _ if account.determined.contains(&var) => "determined",
        _ => "held disturbance",
    };
    let states = (0..model.measured().len()).map(Var::State);
    let inputs = (0..model.inputs.len()).map(Var::Input);
    let others = (0..model.params.len())
        .map(Var::Param)
        .chain((0..model.aux.len()).map(Var::Aux));
    let vars = states.chain(inputs).chain(others);
    vars.map(|var| json!({ "name": model.name(var), "role": role(var) }))
        .collect()
}

fn constraint(model: &Model, index: usize, uses: &Uses) -> Value {
    let span = model.written[index];
    let (before, text) = (
        &model.source.text[..span.start],
        &model.source.text[span.start..span.end],
    );
    let quotes = text.len() - text.trim_start_matches(['"', '\'']).len();
    let text = text
        .get(quotes..text.len().saturating_sub(quotes))
        .unwrap_or(text);
    let role = match uses {
        Uses { is_stop: true, .. } => "stop",
        _ if !uses.defines.is_empty() => "definition",
        _ if uses.is_guard || uses.is_law => "guard",
        _ => "condition",
    };
    json!({
        "line": before.matches('\n').count() + 1,
        "text": text.split_whitespace().collect::<Vec<_>>().join(" "),
        "role": role,
        "defines": uses.defines.iter().map(|&var| model.name(var)).collect::<Value>(),
        "between_samples": uses.is_law,
        "reads_wrapped": uses.wrapped.iter().map(|&axis| model.name(Var::Next(axis))).collect::<Value>(),
    })
}

fn setting(model: &Model, equations: &Equations) -> Value {
    let all = |conds: &Vec<Cond>| {
        conds
            .iter()
            .map(|it| comparison(model, it))
            .collect::<Value>()
    };
    let when = equations
        .setting
        .iter()
        .map(|(var, value)| format!("{} = {}", model.name(*var), expression(model, value)));
    let values = equations.values.iter().map(|(var, value, guard)| {
        json!({ "name": model.name(*var), "value": value.as_ref().map(|it| expression(model, it)), "where": all(guard) })
    });
    json!({
        "when": when.collect::<Value>(),
        "equations": values.collect::<Value>(),
        "stops": all(&equations.stops),
        "no_rate": equations.gaps.iter().map(all).collect::<Value>(),
        "blocked": equations.blocked.as_ref().map(|guards| guards.iter().map(all).collect::<Value>()),
    })
}
