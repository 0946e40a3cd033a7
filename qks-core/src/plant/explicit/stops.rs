//! Modes that hold only on a surface in the state space: a mass that sticks, a diode that blocks.
//!
//! A stop is the one thing that takes motion away, so only the laws can make one.

use std::collections::HashSet;

use super::subsystem::Subsystem;
use crate::algebra::{is_coefficient, isolate, mul, sum, tidy};
use crate::error::Diagnostic;
use crate::model::{Comparison, Expr, Var};
use crate::plant::derivative::{Guard, Test};
use crate::plant::symbolic::{Equation, Mode, Modes, Region, Scope};

/// How fast a test's value changes, in terms of the derivatives, if it is affine in the continuous
/// states with constant coefficients, none of which may be zero.
fn slope(scope: &Scope, test: &Test) -> Option<Expr> {
    let mut parts = Vec::new();
    let is_fixed = |var: Var| matches!(var, Var::State(_)) || !scope.varies(var);
    test.value.vars().into_iter().all(is_fixed).then_some(())?;
    for &var in test.value.vars().intersection(&scope.continuous) {
        let (Var::State(axis), (coefficient, _)) = (var, isolate(&test.value, var)?) else {
            return None;
        };
        (is_coefficient(&coefficient) && scope.is_positive(&coefficient).is_some()).then_some(())?;
        parts.push(mul(&coefficient, &Expr::var(Var::Der(axis))));
    }
    (!parts.is_empty()).then(|| tidy(&sum(parts)))
}

/// The tests with the boundary of each half-space. A rate counts up to there anyway.
pub fn closed(scope: &Scope, tests: &[Test]) -> Guard {
    let close =
        |test: &Test| match test.comparison == Comparison::Less && slope(scope, test).is_some() {
            true => test.with(Comparison::LessOrEqual),
            false => test.clone(),
        };
    let mut seen = HashSet::new();
    tests
        .iter()
        .map(close)
        .filter(|test| seen.insert(test.clone()))
        .collect()
}

/// A mode that leaves a rate open, with what its surfaces say about it. At almost every instant
/// at which a solution is on a surface, it moves along it.
pub fn along_surface(
    search: &mut Modes,
    mut mode: Mode,
    Subsystem {
        moving,
        ders,
        varying,
        ..
    }: &Subsystem,
) -> Result<Vec<Mode>, Diagnostic> {
    let is_open = |der: &Var| {
        (mode.system.solved.get(der)).is_none_or(|solved| !solved.value.vars().is_disjoint(moving))
    };
    if !ders.iter().any(is_open) {
        return Ok(vec![mode]);
    }
    let Some(region) = search.signs.all(&Region::default(), &mode.tests)? else {
        return Ok(Vec::new());
    };
    for test in mode
        .tests
        .iter()
        .filter(|test| test.value.vars().is_disjoint(&(moving | varying)))
    {
        let is_own = |slope: &Expr| {
            slope
                .vars()
                .iter()
                .all(|var| !matches!(var, Var::Der(_)) || ders.contains(var))
        };
        if let Some(slope) = slope(search.scope, test).filter(is_own)
            && search
                .signs
                .implies(&region, &test.with(Comparison::Equal))?
        {
            let slope = mode.system.apply(search.scope, &slope)?;
            mode.system
                .open
                .push(Equation::new(&slope, &Expr::number(0.into()), 0));
        }
    }
    search.solve(mode, &|var| moving.contains(&var))
}

/// Finds the half-spaces that all modes keep to, the `firm` ones too, and one runs along, and extends the modes beyond
/// them, where no solution goes. Returns them, and the gaps in which no mode leads along or away
/// from each. Elsewhere a solution that stays inside exists, by the viability theorem.
pub fn extend_beyond_stops(
    search: &mut Modes,
    modes: &mut Vec<Mode>,
    firm: &[Mode],
) -> Result<(Vec<Test>, Vec<Guard>), Diagnostic> {
    let (stops, zero) = (stops(search, modes, firm)?, Expr::number(0.into()));
    let Some(inside) = search
        .signs
        .all(&Region::default(), &stops)?
        .filter(|_| !stops.is_empty())
    else {
        return Ok(Default::default());
    };
    for stop in &stops {
        let (on, beyond) = (
            stop.with(Comparison::Equal),
            stop.flipped(Comparison::LessOrEqual),
        );
        let slope = slope(search.scope, stop).expect("a stop is affine");
        let mut extended = Vec::new();
        for mode in modes.iter() {
            let inward = Test::new(
                &mode.system.apply(search.scope, &slope)?,
                Comparison::LessOrEqual,
                &zero,
            );
            let within = [mode.tests.as_slice(), &[stop.with(Comparison::Less)]].concat();
            let mut guards = vec![within];
            let touching = [std::slice::from_ref(&on), &mode.tests].concat();
            if let Some(region) = search.signs.all(&Region::default(), &touching)? {
                let others = region.tests.into_iter().filter(|test| *test != on);
                guards.push([beyond.clone(), inward].into_iter().chain(others).collect());
            }
            for guard in guards {
                if let Some(Region { tests, .. }) = search.signs.all(&Region::default(), &guard)? {
                    extended.push(Mode {
                        tests,
                        ..mode.clone()
                    });
                }
            }
        }
        *modes = extended;
    }
    let guards: Vec<Guard> = modes.iter().map(|mode| mode.tests.clone()).collect();
    let mut gaps = Vec::new();
    for stop in &stops {
        if let Some(on) = search.signs.and(&inside, &stop.with(Comparison::Equal))? {
            gaps.extend(search.signs.subtract(&on, &guards)?);
        }
    }
    Ok((stops, gaps))
}

fn stops(search: &mut Modes, modes: &[Mode], firm: &[Mode]) -> Result<Vec<Test>, Diagnostic> {
    let (mut regions, mut stops) = (Vec::new(), Vec::new());
    for mode in modes.iter().chain(firm) {
        regions.extend(search.signs.all(&Region::default(), &mode.tests)?);
    }
    let has_rates = |slope: Expr| {
        let is_rate = |var: &Var| modes[0].system.solved.contains_key(var);
        slope.vars().iter().all(is_rate)
    };
    let states = &search.scope.model.states;
    let wraps = |var: &Var| matches!(var, Var::State(axis) if states[*axis].wraps());
    for region in regions.iter().filter(|_| !modes.is_empty()) {
        for test in &region.tests {
            let vars = test.value.vars();
            let is_fixed = vars.is_subset(&search.scope.continuous) && !vars.iter().any(wraps);
            if !is_fixed
                || !slope(search.scope, test).is_some_and(has_rates)
                || !search
                    .signs
                    .implies(region, &test.with(Comparison::Equal))?
            {
                continue;
            }
            for side in [
                test.with(Comparison::LessOrEqual),
                test.flipped(Comparison::LessOrEqual),
            ] {
                let known = search
                    .signs
                    .all(&Region::default(), &stops)?
                    .unwrap_or_default();
                let mut is_stop = !search.signs.implies(&known, &side)?;
                for region in &regions {
                    is_stop = is_stop && search.signs.implies(region, &side)?;
                }
                stops.extend(is_stop.then_some(side));
            }
        }
    }
    Ok(stops)
}
