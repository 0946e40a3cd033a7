//! How many pieces several enclosures make together. Terms of the same form share their cuts.

use std::collections::BTreeMap;

use super::domain::{Extent, Function};
use crate::enclosure::Enclosure;
use crate::polyhedra::Linear;

type Term<'a> = (&'a Function, &'a Enclosure);

/// Whether the cuts of all the terms leave at most `limit` pieces, if distinct forms are independent.
pub fn fits(terms: &[Term], limit: usize) -> bool {
    let mut left = limit;
    terms
        .split_first()
        .is_none_or(|(first, rest)| count(*first, rest, &BTreeMap::new(), &mut left))
}

fn count<'a>(
    (function, enclosure): Term<'a>,
    rest: &[Term<'a>],
    region: &BTreeMap<&'a Linear, Extent>,
    left: &mut usize,
) -> bool {
    let Enclosure::Cut {
        axis,
        at,
        below,
        above,
    } = enclosure
    else {
        return match rest.split_first() {
            Some((next, rest)) => count(*next, rest, region, left),
            None => left.checked_sub(1).map(|less| *left = less).is_some(),
        };
    };
    let form = &function.forms[*axis];
    let (lo, hi) = region.get(form).cloned().unwrap_or_default();
    if hi.as_ref().is_some_and(|hi| hi <= at) {
        return count((function, below), rest, region, left);
    }
    if lo.as_ref().is_some_and(|lo| lo >= at) {
        return count((function, above), rest, region, left);
    }
    [
        (below, (lo, Some(at.clone()))),
        (above, (Some(at.clone()), hi)),
    ]
    .into_iter()
    .all(|(part, extent)| {
        let mut region = region.clone();
        region.insert(form, extent);
        count((function, part), rest, &region, left)
    })
}
