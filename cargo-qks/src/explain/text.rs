//! The JSON of `explain`, for people.

use serde_json::Value;

/// The most combinations of discrete states and inputs that are written out.
const SETTINGS: usize = 16;

pub fn text(reading: &Value) -> String {
    let variables = items(&reading["variables"])
        .map(|it| (word(&it["name"]).to_owned(), word(&it["role"]).to_owned()));
    let constraints =
        items(&reading["constraints"]).map(|it| (word(&it["text"]).to_owned(), role(it)));
    let mut sections = vec![
        format!("Variables\n{}", columns(variables.collect())),
        format!("Constraints\n{}", columns(constraints.collect())),
    ];
    let count = items(&reading["settings"]).count();
    let shown = items(&reading["settings"]).step_by(count.div_ceil(SETTINGS).max(1));
    let left_out =
        (count - shown.clone().count()) as u64 + reading["settings_left_out"].as_u64().unwrap_or(0);
    sections.extend(shown.map(setting));
    if left_out > 0 {
        sections.push(format!(
            "{left_out} more combinations are left out; `--json` has up to 256\n"
        ));
    }
    sections.join("\n").trim_end().to_owned()
}

fn items(list: &Value) -> impl Iterator<Item = &Value> + Clone {
    list.as_array().into_iter().flatten()
}

fn word(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

/// `prefix` and the words, or nothing if there are none.
fn listed(prefix: &str, list: &Value, separator: &str) -> String {
    let words: Vec<&str> = items(list).map(word).collect();
    if words.is_empty() {
        String::new()
    } else {
        format!("{prefix}{}", words.join(separator))
    }
}

/// Two columns. An entry that is too long for the first has its second on the next line.
fn columns(rows: Vec<(String, String)>) -> String {
    const WIDEST: usize = 56;
    let widths = rows.iter().map(|row| row.0.chars().count());
    let width = widths.filter(|&width| width <= WIDEST).max().unwrap_or(0);
    let row = |(first, second): (String, String)| match first.chars().count() > width {
        true => format!("  {first}\n  {:width$}  {second}\n", ""),
        false => format!("  {first:width$}  {second}\n"),
    };
    rows.into_iter().map(row).collect()
}

fn role(constraint: &Value) -> String {
    let defines = if constraint["role"] == "definition" {
        " of "
    } else {
        ", and definition of "
    };
    format!(
        "{}{}, {}{}",
        word(&constraint["role"]),
        listed(defines, &constraint["defines"], " or "),
        if constraint["between_samples"] == true {
            "at every instant"
        } else {
            "at the samples"
        },
        listed("; reads wrapped: ", &constraint["reads_wrapped"], ", "),
    )
}

fn setting(setting: &Value) -> String {
    let mut lines = vec![format!(
        "Equations{}",
        listed(" for ", &setting["when"], ", ")
    )];
    for equation in items(&setting["equations"]) {
        let value = equation["value"]
            .as_str()
            .map_or("is any value".to_owned(), |value| format!("= {value}"));
        lines.push(format!(
            "  {} {value}{}",
            word(&equation["name"]),
            listed("\n      where ", &equation["where"], " && ")
        ));
    }
    lines.extend(items(&setting["stops"]).map(|stop| format!("  a stop keeps {}", word(stop))));
    for (key, what) in [("no_rate", "no rate"), ("blocked", "blocked")] {
        let place = |guard| Some(listed(" where ", guard, " && ")).filter(|it| !it.is_empty());
        lines.extend(items(&setting[key]).map(|guard| {
            format!(
                "  {what}{}",
                place(guard).unwrap_or(" everywhere".to_owned())
            )
        }));
    }
    if setting["blocked"].is_null() {
        lines.push(
            "  the steps are not all solved here; the proof works on the constraints".to_owned(),
        );
    }
    lines.join("\n") + "\n"
}
