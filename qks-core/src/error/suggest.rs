//! Guessing what a misspelt word was meant to be.

use super::quote;

/// Longer words are not compared, as the cost grows with the square of their length.
const LONGEST: usize = 64;

/// The candidate that `name` is most likely a slip for, if any is close. The first wins a tie.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if name.len() > LONGEST {
        return None;
    }
    let name = name.to_lowercase();
    candidates
        .into_iter()
        .filter(|candidate| candidate.len() <= LONGEST)
        .filter_map(|candidate| Some((distance(&name, &candidate.to_lowercase())?, candidate)))
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, candidate)| candidate)
}

/// The number of edits between two words, if they are alike.
fn distance(a: &str, b: &str) -> Option<usize> {
    let (m, n) = (a.chars().count(), b.chars().count());
    let allowed = (m.max(n) + 1) / 3;
    let stem = a.chars().zip(b.chars()).take_while(|(a, b)| a == b).count();
    let abbreviated = stem >= 5 || (stem >= 3 && stem == m.min(n));
    if !abbreviated && m.abs_diff(n) > allowed {
        return None;
    }
    Some(strsim::osa_distance(a, b)).filter(|&edits| abbreviated || edits <= allowed)
}

/// The nearest of a few known words as a question, or else the list of them all.
pub fn one_of(name: &str, known: &[&str]) -> String {
    match nearest(name, known.iter().copied()) {
        Some(word) => did_you_mean(word),
        None => format!("expected one of {}", list(known.iter().copied())),
    }
}

pub fn did_you_mean(word: &str) -> String {
    format!("did you mean {}?", quote(word))
}

/// The first few of `words`, quoted.
pub fn list<'a>(words: impl IntoIterator<Item = &'a str>) -> String {
    const SHOWN: usize = 14;
    let mut words: Vec<String> = words.into_iter().take(SHOWN + 1).map(quote).collect();
    if let Some(last) = words.get_mut(SHOWN) {
        "...".clone_into(last);
    }
    words.join(", ")
}
