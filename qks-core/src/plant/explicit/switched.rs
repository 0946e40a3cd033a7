//! The rates of states whose equations have guards, or need cases to be solved.

use std::collections::BTreeSet;

use super::parts::Part;
use super::surfaces::{along_surface, closed, wall_in};
use super::{faults, primes};
use crate::error::Diagnostic;
use crate::model::{Comparison, Cond, Var};
use crate::plant::derivative::{Branch, Derivative, Guard, Rate, Test};
use crate::plant::symbolic::{Mode, Modes, Region, Scope};

/// Adds the rates, gaps and walls that these linked parts give. Returns those of the parts that
/// then say nothing more about the sample.
pub fn solve(
    scope: &Scope,
    parts: &[&Part],
    outside: &BTreeSet<Var>,
    derivative: &mut Derivative,
) -> Result<Vec<usize>, Diagnostic> {
    let vars: BTreeSet<Var> = parts.iter().flat_map(|part| &part.vars).copied().collect();
    let ders: Vec<Var> = vars
        .iter()
        .copied()
        .filter(|var| matches!(var, Var::Der(_)))
        .collect();
    let mut search = Modes::new(scope);
    let mut modes = search.list(parts.iter().map(|part| part.between.clone()).collect())?;
    let determined = modes
        .iter()
        .flat_map(|mode| mode.system.solved.keys().copied());
    let discrete = vars
        .iter()
        .copied()
        .filter(|&var| scope.model.is_discrete(var));
    let mut moving: BTreeSet<Var> = determined.chain(discrete).chain(ders.clone()).collect();

    // What only limits a disturbance is met at the sample, and so for the whole period.
    let moves =
        |part: &&Part| !part.vars.is_disjoint(&moving) || !part.vars.is_disjoint(&scope.continuous);
    let (active, limits): (Vec<usize>, Vec<usize>) =
        (0..parts.len()).partition(|&index| moves(&parts[index]));
    if !limits.is_empty() {
        modes = search.list(
            active
                .iter()
                .map(|&index| parts[index].between.clone())
                .collect(),
        )?;
        moving.extend(modes.iter().flat_map(|mode| mode.system.solved.keys()));
    }
    faults::check_modes(scope, parts, &modes, &moving)?;

    let (mut complete, mut open) = (Vec::new(), Vec::new());
    for mode in modes {
        for mut mode in along_surface(&mut search, mode, &moving, &ders)? {
            primes::check_behind_prime(scope, parts, &mode, &ders)?;
            keep_rates(&search, &mut mode);
            match without_free(&mut search, mode.clone(), &moving, &ders)? {
                Some(modes) => complete.extend(modes),
                None => open.push(mode),
            }
        }
    }
    if complete.is_empty() && !open.is_empty() {
        return Err(faults::undetermined(scope, parts, &open[0], &ders, &moving));
    }
    let (walls, mut gaps) = wall_in(&mut search, &mut complete)?;
    for mode in &mut complete {
        mode.tests = closed(scope, &mode.tests);
    }
    let guards: Vec<Guard> = complete.iter().map(|mode| mode.tests.clone()).collect();
    gaps.extend(search.signs.subtract(&Region::default(), &guards)?);
    let rates: Vec<Rate> = ders
        .iter()
        .map(|&der| rate(scope, der, &complete))
        .collect();
    if rates.iter().all(|rate| rate.branches.len() == 1) {
        faults::check_gaps(scope, parts, &gaps, &complete)?;
    }
    // Where a mode leaves a rate open, the plant may do anything, even if another mode applies too.
    derivative.has_free_rate |= !open.is_empty();
    let is_known = |test: &Test| test.value.vars().is_disjoint(&moving);
    gaps.extend(
        open.into_iter()
            .map(|mode| mode.tests.into_iter().filter(is_known).collect()),
    );
    derivative.rates.extend(rates);
    derivative.gaps.extend(gaps);
    derivative.walls.extend(walls);

    // The gaps stand for these parts, unless the sample reads what they determine. Nor do they
    // hold the boundary of a strict limit.
    let is_needed =
        |part: &Part| part.is_primed || matches!(part.whole, Cond::Compare(_, Comparison::Less, _));
    let is_read =
        !moving.is_disjoint(outside) || active.iter().any(|&index| is_needed(parts[index]));
    Ok(if is_read { Vec::new() } else { active })
}

/// Turns the ranges of what a mode determines into tests, and forgets all values but the rates.
fn keep_rates(search: &Modes, mode: &mut Mode) {
    for (&var, solved) in &mode.system.solved {
        let tests = search.range_tests(var, &solved.value).into_iter();
        let may_fail = |test: &Test| search.scope.rough(&test.value).1 > 0.0;
        mode.tests.extend(tests.filter(may_fail));
    }
    mode.system
        .solved
        .retain(|var, _| matches!(var, Var::Der(_)));
}

/// Replaces what moves and is free in this mode by its extremes. `None` if a rate stays open.
fn without_free(
    search: &mut Modes,
    mode: Mode,
    moving: &BTreeSet<Var>,
    ders: &[Var],
) -> Result<Option<Vec<Mode>>, Diagnostic> {
    if !ders.iter().all(|der| mode.system.solved.contains_key(der)) {
        return Ok(None);
    }
    let (mut todo, mut modes) = (search.solve(mode, &|_| false)?, Vec::new());
    while let Some(mode) = todo.pop() {
        let values = mode.system.solved.values().map(|solved| &solved.value);
        let exprs = values.chain(mode.tests.iter().map(|test| &test.value));
        let free = exprs
            .flat_map(|expr| expr.vars())
            .find(|var| moving.contains(var));
        let Some(var) = free else {
            modes.push(mode);
            continue;
        };
        let Some(mut ends) = search.without(mode, var)? else {
            return Ok(None);
        };
        for end in &mut ends {
            end.system.solved.remove(&var);
        }
        todo.extend(ends);
    }
    Ok(Some(modes))
}

fn rate(scope: &Scope, der: Var, modes: &[Mode]) -> Rate {
    let Var::Der(axis) = der else {
        unreachable!("only derivatives have rates")
    };
    let mut branches: Vec<Branch> = Vec::new();
    for mode in modes {
        let (guard, value) = (mode.tests.clone(), mode.system.solved[&der].value.clone());
        let branch = Branch { guard, value };
        if !branches.contains(&branch) {
            branches.push(branch);
        }
    }
    // The gaps say where no guard holds, so a rate with one value needs none.
    if branches
        .iter()
        .all(|branch| branch.value == branches[0].value)
    {
        let value = branches
            .pop()
            .map_or(crate::model::Expr::number(0.into()), |branch| branch.value);
        branches = vec![Branch {
            guard: Vec::new(),
            value,
        }];
    }
    let written = modes
        .iter()
        .map(|mode| mode.system.solved[&der].span)
        .find(|span| span.end > span.start);
    let span = written.unwrap_or(scope.model.states[axis].span);
    Rate {
        axis,
        branches,
        span,
    }
}

/// The variables of the constraints that are not among the `linked` parts.
pub fn outside(parts: &[Part], linked: &[usize]) -> BTreeSet<Var> {
    let others = parts
        .iter()
        .enumerate()
        .filter(|(index, _)| !linked.contains(index));
    others
        .flat_map(|(_, part)| Cond::vars(&part.whole))
        .collect()
}
