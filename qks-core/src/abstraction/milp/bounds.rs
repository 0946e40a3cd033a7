//! Derives the ranges from which every big-M comes.
//!
//! The rows that always hold may bound nothing: a diode's voltage is bounded only because it is
//! in each of the diode's states. So the relaxation that reaches farthest is split, on the choice
//! nearest to the dim, until it is bounded. Bounds found earlier keep later searches short, and
//! choices that have nothing to do with a dim are not reached.

use std::collections::BTreeSet;

use super::domain::Domain;
use super::program::{Program, meet};
use super::ranges::{Range, rising};
use crate::abstraction::Side;
use crate::error::Diagnostic;
use crate::model::{Model, Var};
use crate::number::{Int, Rat, from_f64, to_f64};
use crate::plant::{Formula, Relation, Role};
use crate::polyhedra::{Dim, Linear, Row, Simplex, mentioned};

/// The splits allowed for one bound. Each is tried only when the one before finds no more.
const BUDGETS: [usize; 4] = [8, 64, 512, 4096];

/// A relaxation, and the choices that are not yet made in it.
struct Branch<'a> {
    reach: f64,
    simplex: Simplex,
    choices: Vec<&'a [usize]>,
}

/// Narrows the ranges of the program.
pub fn derive(program: &mut Program, relation: &Relation) {
    if narrow(program, relation).is_none() {
        program.require(&Formula::FALSE);
    }
}

/// `None` if the program has no solution.
fn narrow(program: &mut Program, relation: &Relation) -> Option<()> {
    let rows = program.nodes.iter().flat_map(|node| &node.rows);
    let used: BTreeSet<Dim> = rows.flat_map(Row::dims).collect();
    let is_open = |program: &Program, &(dim, side): &(Dim, Side)| {
        program.ranges[dim as usize].reach(side).is_infinite()
    };
    program.ranges = Domain::new(program, &[])?.ranges;
    // A declared range is often far wider than the truth, so those get one short search too. The
    // next state goes last, as it mostly follows from the rest.
    let mut todo: Vec<(Dim, Side)> = (relation.all_dims().skip(2 * relation.states))
        .chain((relation.states..2 * relation.states).map(|dim| dim as Dim))
        .filter(|dim| used.contains(dim))
        .flat_map(|dim| Side::BOTH.map(|side| (dim, side)))
        .filter(|end| {
            let dim = &relation.dims[end.0 as usize];
            is_open(program, end) || (matches!(dim.role, Role::Unknown) && !dim.integer)
        })
        .collect();
    let mut budgets = BUDGETS.iter().peekable();
    while let Some(&&budget) = budgets.peek().filter(|_| !todo.is_empty()) {
        let mut base = meet(&Simplex::default(), &program.nodes[0].rows)?;
        for dim in relation.all_dims().skip(relation.states) {
            base = base.and(&coarse_rows(dim, program.ranges[dim as usize]))?;
        }
        let mut left = Vec::new();
        for &(dim, side) in &todo {
            let (reach, is_final) = farthest(program, relation, &base, (dim, side), budget)?;
            let range = &mut program.ranges[dim as usize];
            range.limit(side, reach, program.integer[dim as usize]);
            base = base.and(&coarse_rows(dim, *range))?;
            left.extend((!is_final).then_some((dim, side)));
        }
        program.ranges = Domain::new(program, &[])?.ranges;
        left.retain(|end| is_open(program, end));
        if left.len() == todo.len() {
            budgets.next();
        }
        todo = left;
    }
    Some(())
}

fn toward(dim: Dim, side: Side) -> Linear {
    match side {
        Side::Up => Linear::dim(dim),
        Side::Down => -&Linear::dim(dim),
    }
}

/// A little more than the range, in numbers short enough to keep exact arithmetic fast.
fn coarse_rows(dim: Dim, range: Range) -> Vec<Row> {
    let row = |side| {
        let reach = range.reach(side);
        let short = f64::from_bits((reach + reach.abs() / 512.0).to_bits() >> 40 << 40);
        Some(toward(dim, side).at_most(&Linear::constant(from_f64(short)?)))
    };
    Side::BOTH.into_iter().filter_map(row).collect()
}

/// A bound on how far a dim reaches, and whether more splits would be in vain.
fn farthest(
    program: &Program,
    relation: &Relation,
    base: &Simplex,
    (dim, side): (Dim, Side),
    budget: usize,
) -> Option<(f64, bool)> {
    let (form, distances) = (toward(dim, side), distances(program, relation, dim));
    let branch = |simplex: Simplex, choices| Branch {
        reach: (simplex.supremum(&form)).map_or(f64::INFINITY, |it| to_f64(&it).next_up()),
        simplex,
        choices,
    };
    let choices_of = |node: usize| program.nodes[node].choices.iter().map(Vec::as_slice);
    let mut branches = vec![branch(base.clone(), choices_of(0).collect())];
    let mut splits = 0;
    loop {
        // Of equals the last is taken, so an endless mode is soon reached.
        let order = |&a: &usize, &b: &usize| branches[a].reach.total_cmp(&branches[b].reach);
        let mut top = branches.remove((0..branches.len()).max_by(order)?);
        if splits == budget {
            return Some((top.reach, false));
        }
        splits += 1;
        let distance = |&index: &usize| top.choices[index].iter().map(|&n| distances[n]).min();
        if let Some(nearest) = (0..top.choices.len()).min_by_key(distance) {
            for &node in top.choices.remove(nearest) {
                let choices = top.choices.iter().copied().chain(choices_of(node));
                let simplex = meet(&top.simplex, &program.nodes[node].rows);
                branches.extend(simplex.map(|simplex| branch(simplex, choices.collect())));
            }
        } else if let Some(halves) = halve_an_integer(relation, &top.simplex) {
            let halves = halves.iter().filter_map(|row| top.simplex.and([row]));
            branches.extend(halves.map(|simplex| branch(simplex, Vec::new())));
        } else {
            return Some((top.reach, true));
        }
    }
}

/// Two rows of which every solution meets one, if some integer is not yet fixed.
fn halve_an_integer(relation: &Relation, simplex: &Simplex) -> Option<[Row; 2]> {
    let integers = relation.all_dims();
    let mut integers = integers.filter(|&dim| relation.dims[dim as usize].integer);
    integers.find_map(|dim| {
        let form = Linear::dim(dim);
        let (lo, hi) = (simplex.infimum(&form)?, simplex.supremum(&form)?);
        let middle = ((&lo + &hi) / Rat::from(2)).floor();
        (lo < hi || !lo.denominator().is_one()).then(|| {
            let above = Linear::constant(&middle + Int::ONE).at_most(&form);
            [form.at_most(&Linear::constant(middle)), above]
        })
    })
}

/// For each node, through how many constraints it is tied to `dim`. A state or a parameter is
/// bounded anyway, and passes nothing on.
fn distances(program: &Program, relation: &Relation, dim: Dim) -> Vec<usize> {
    let passes = |dim: &Dim| {
        let role = relation.dims.get(*dim as usize).map(|dim| &dim.role);
        !matches!(role, Some(Role::State | Role::Given))
    };
    // Children come after their parents.
    let mut dims: Vec<BTreeSet<Dim>> = vec![BTreeSet::new(); program.nodes.len()];
    for (index, node) in program.nodes.iter().enumerate().skip(1).rev() {
        let inner = node.choices.iter().flatten().flat_map(|&n| &dims[n]);
        dims[index] = inner.copied().chain(mentioned(&node.rows)).collect();
    }
    let certain = program.nodes[0].rows.iter();
    dims.extend(certain.map(|row| row.dims().collect()));
    let mut distances = vec![usize::MAX; dims.len()];
    let mut reached = BTreeSet::from([dim]);
    for distance in 0.. {
        let is_next = |&n: &usize| distances[n] == usize::MAX && !dims[n].is_disjoint(&reached);
        let next: Vec<usize> = (0..dims.len()).filter(is_next).collect();
        if next.is_empty() {
            break;
        }
        for index in next {
            distances[index] = distance;
            reached.extend(dims[index].iter().copied().filter(passes));
        }
    }
    distances
}

/// Refuses a guarded row that has no big-M for want of a range on an auxiliary variable.
pub fn check(program: &Program, relation: &Relation, model: &Model) -> Result<(), Diagnostic> {
    let Some(domain) = Domain::new(program, &[]) else {
        return Ok(());
    };
    let mut todo = vec![0];
    while let Some(index) = todo.pop() {
        let node = &program.nodes[index];
        let guarded = node.inequalities.iter().filter(|_| index > 0);
        for &(dim, factor) in guarded.flat_map(|row| &row.terms) {
            if let Some(Var::Aux(aux)) = relation.dims[dim].var
                && domain.ranges[dim].reach(rising(factor)).is_infinite()
            {
                let (name, span) = (&model.aux[aux].name, model.aux[aux].span);
                let message = format!(
                    "the MILP engine needs a bound on `{name}`, which is under a guard, and finds none in the constraints"
                );
                return Err(Diagnostic::new(message).at(span).help(format!(
                    "give `{name}` a range in [aux] that holds every value it can take, such as `{{ range = [-100, 100] }}`"
                )));
            }
        }
        todo.extend(node.choices.iter().flatten().filter(|&&n| !domain.dead[n]));
    }
    Ok(())
}
