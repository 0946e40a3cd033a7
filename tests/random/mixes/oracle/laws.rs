//! The rates at an instant.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use super::evaluate::{Values, is_settled};
use super::system::{Solution, System};
use crate::mixes::mix::Unknown;
use crate::mixes::syntax::{Condition, Var};

/// The real unknowns without a prime.
const REALS: [Var; 6] = [
    Var::Disturbance,
    Var::Alias,
    Var::Drive,
    Var::RateX,
    Var::RateY,
    Var::Speed,
];

/// The next values, and the auxiliary that follows one. Between samples they ask nothing.
pub const PRIMED: [Var; 4] = [Var::NextFlag, Var::NextX, Var::Late, Var::NextY];

/// Why a run has no end.
#[derive(Clone, Copy, PartialEq)]
pub enum Halt {
    DeadEnd,
    /// The oracle cannot tell how it goes on.
    Unclear,
}

pub type Solutions = Result<Rc<[Solution]>, Halt>;

pub struct Laws {
    /// The real unknowns that no case of this setting determines.
    pub held: Vec<Var>,
    pub alone: System,
    with_limits: System,
    known: RefCell<BTreeMap<[u64; Var::RateX as usize], Solutions>>,
}

/// Splits at each `&&` that is not inside an alternative.
pub fn split(condition: &Condition) -> Vec<Condition> {
    match condition {
        Condition::All(parts) => parts.iter().flat_map(split).collect(),
        Condition::If(guard, then) => {
            let guarded = |part| (**guard).clone().implies(part);
            split(then).into_iter().map(guarded).collect()
        }
        _ => vec![condition.clone()],
    }
}

/// The constraints that a chain of the variables in `links` joins to a rate.
fn linked(constraints: &[Rc<Condition>], links: &[Var]) -> Vec<Rc<Condition>> {
    let mut vars = vec![Var::RateX, Var::RateY];
    loop {
        let is_linked = |part: &&Rc<Condition>| vars.iter().any(|&var| part.names(var));
        let parts: Vec<_> = constraints.iter().filter(is_linked).cloned().collect();
        let is_new = |var: &&Var| !vars.contains(var) && parts.iter().any(|part| part.names(**var));
        match links.iter().find(is_new) {
            Some(&var) => vars.push(var),
            None => return parts,
        }
    }
}

impl Laws {
    /// Takes constraints that are split, and a setting: the input and the flag.
    pub fn new(unknowns: &[Unknown], constraints: &[Rc<Condition>], setting: &Values) -> Self {
        let is_primed = |part: &Condition| PRIMED.iter().any(|&var| part.names(var));
        let is_live = |part: &&Rc<Condition>| !is_primed(part) && !is_settled(part, setting);
        let live: Vec<_> = constraints.iter().filter(is_live).cloned().collect();
        let is_determined = |var: &Var| live.iter().any(|part| part.gives(*var));
        let (determined, held): (Vec<_>, _) = REALS.into_iter().partition(is_determined);
        // What is held has one value in all constraints, and so links none.
        let constraints = &linked(&live, &[&determined[..], &[Var::Mode]].concat());
        let has_equation = |part: &Condition| determined.iter().any(|&var| part.gives(var));
        let mut equations = constraints.iter().filter(|part| has_equation(part));
        let mode_matters = equations.any(|part| part.names(Var::Mode));
        let moves =
            |part: &Condition| part.names(Var::X) || determined.iter().any(|&var| part.names(var));
        let is_law = |part: &&Rc<Condition>| {
            has_equation(part) || mode_matters && part.names(Var::Mode) && moves(part)
        };
        let laws: Vec<_> = constraints.iter().filter(is_law).cloned().collect();
        let is_named = |each: &&Unknown| constraints.iter().any(|part| part.names(each.var));
        let named = unknowns.iter().filter(is_named);
        Self {
            held,
            alone: System::new(named.clone().cloned().collect(), &laws),
            with_limits: System::new(named.cloned().collect(), constraints),
            known: RefCell::default(),
        }
    }

    /// The solutions of the laws that meet the limits, or all of them if none does.
    pub fn at(&self, given: &Values) -> Solutions {
        let key = std::array::from_fn(|slot| given[slot].middle.to_bits());
        let solve = || {
            for system in [&self.with_limits, &self.alone] {
                let solutions = system.solutions(given);
                if !solutions.is_empty() {
                    return Ok(solutions.into());
                }
                if !system.is_certainly_unsolvable(given) {
                    return Err(Halt::Unclear);
                }
            }
            Ok(Rc::from([]))
        };
        let mut known = self.known.borrow_mut();
        known.entry(key).or_insert_with(solve).clone()
    }
}
