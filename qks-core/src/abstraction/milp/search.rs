//! Answers questions about a program: the solver proposes a mode, and exact arithmetic checks it.
//!
//! The solver reads `<` as `<=`, and so finds modes that do not exist: where `x < 1` guards one
//! equation and `x >= 1` another, it can slip past both at `x = 1`. A mode that fails the check is
//! cut off, and the solver is asked again.

use super::domain::Domain;
use super::program::{Pick, Program, meet};
use super::ranges::{Inequality, Range};
use super::solver::{Answer, Effort, Problem};
use crate::abstraction::Side;
use crate::polyhedra::{Dim, Row, Simplex};

/// Modes that may fail the check in one question, before the answer is "possible".
const ROUNDS: usize = 64;
/// Modes that may fail it only by a strict row of the question, such as a cell's open face. A
/// million modes can touch the same face, and keeping that step costs little.
const TOUCHES: usize = 8;
/// Modes that are tried before the solver is called.
const WITNESSES: usize = 4;

/// How the strict rows of a program are read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    AsWritten,
    /// The closure of each mode that is not empty.
    Closure,
}

/// A series of related questions. A question is a list of rows, which must hold too.
pub struct Search<'a> {
    program: &'a Program,
    reading: Reading,
    pub effort: Effort,
    /// The root's rows as written, and as read. `None` if they cannot hold.
    roots: Option<(Simplex, Simplex)>,
    /// The last modes that were found and are not empty, the latest first.
    witnesses: Vec<(Vec<Pick>, Simplex)>,
    /// Picks that cannot hold together, whatever the question.
    conflicts: Vec<Vec<Pick>>,
}

impl Reading {
    pub fn apply(self, rows: Vec<Row>) -> Vec<Row> {
        match self {
            Self::AsWritten => rows,
            Self::Closure => rows.iter().map(Row::closure).collect(),
        }
    }
}

impl<'a> Search<'a> {
    pub fn new(program: &'a Program, reading: Reading) -> Self {
        let root = |reading: Reading| {
            let rows = reading.apply(program.rows(Pick::Node(0)));
            meet(&Simplex::default(), &rows)
        };
        Self {
            program,
            reading,
            effort: Effort::FULL,
            roots: root(Reading::AsWritten).zip(root(reading)),
            witnesses: Vec::new(),
            conflicts: Vec::new(),
        }
    }

    /// False only if there is no solution.
    pub fn is_possible(&mut self, question: &[Row]) -> bool {
        let mut witnesses = self.witnesses.iter();
        witnesses.any(|(_, mode)| mode.and(question).is_some())
            || !matches!(self.find(question, None, &[]), Answer::Infeasible)
    }

    /// A range that holds `dim` in every solution. `None` only if there is none.
    pub fn range(&mut self, question: &[Row], dim: Dim) -> Option<Range> {
        let question = &Reading::Closure.apply(question.to_vec());
        let mut range = Domain::new(self.program, &Inequality::of(question))?.ranges[dim as usize];
        for side in Side::BOTH {
            if range.width() > 0.0 && range.width().is_finite() {
                match self.find(question, Some((dim, side)), &[]) {
                    Answer::Infeasible => return None,
                    Answer::Mode(_, reach) => range.limit(side, reach, false),
                    Answer::Unknown => {}
                }
            }
        }
        Some(range)
    }

    /// A mode that has a solution, or touches one, and has none of the `unwanted` lists of picks.
    pub fn find(
        &mut self,
        question: &[Row],
        objective: Option<(Dim, Side)>,
        unwanted: &[Vec<Pick>],
    ) -> Answer {
        let inequalities = Inequality::of(question);
        let Some((domain, (written, read))) =
            Domain::new(self.program, &inequalities).zip(self.roots.clone())
        else {
            return Answer::Infeasible;
        };
        let (mut cuts, mut touches) = (unwanted.to_vec(), 0);
        for _ in 0..ROUNDS {
            let mut problem = Problem::new(self.program, &domain, &inequalities);
            for cut in self.conflicts.iter().chain(&cuts) {
                problem.cut(cut);
            }
            let answer = problem.solve(objective, self.effort);
            let Answer::Mode(picks, _) = &answer else {
                return answer;
            };
            let Some(mode) = self.polyhedron(picks, &written, &read) else {
                let conflict = self.conflict(written.clone(), picks, Reading::AsWritten);
                self.conflicts.push(conflict);
                continue;
            };
            let passes = mode.and(question).is_some() || {
                let closed = Reading::Closure.apply(question.to_vec());
                touches += usize::from(mode.and(&closed).is_some());
                touches > TOUCHES
            };
            self.witnesses.retain(|(known, _)| known != picks);
            self.witnesses.insert(0, (picks.clone(), mode));
            self.witnesses.truncate(WITNESSES);
            if passes {
                return answer;
            }
            let Some(asked) = meet(&read, question) else {
                return Answer::Infeasible;
            };
            cuts.push(self.conflict(asked, picks, self.reading));
        }
        Answer::Unknown
    }

    /// A mode as it is read. `None` if it is empty as written.
    fn polyhedron(&self, picks: &[Pick], written: &Simplex, read: &Simplex) -> Option<Simplex> {
        if let Some((_, mode)) = self.witnesses.iter().find(|(known, _)| known == picks) {
            return Some(mode.clone());
        }
        let rows = picks.iter().flat_map(|&pick| self.program.rows(pick));
        let rows: Vec<Row> = rows.collect();
        let mode = meet(written, &rows)?;
        match self.reading {
            Reading::AsWritten => Some(mode),
            Reading::Closure => meet(read, &self.reading.apply(rows)),
        }
    }

    /// A few of the picks that are enough to make `base` empty, which all of them together do.
    /// The fewer they are, the more modes one cut removes.
    fn conflict(&self, mut base: Simplex, mut picks: &[Pick], reading: Reading) -> Vec<Pick> {
        let add = |simplex: &Simplex, pick| meet(simplex, &reading.apply(self.program.rows(pick)));
        let mut needed = Vec::new();
        loop {
            let mut simplex = base.clone();
            let mut empties = |&pick: &Pick| add(&simplex, pick).map(|it| simplex = it).is_none();
            let last = picks.iter().position(&mut empties);
            let last = last.expect("the picks that are left empty the base");
            needed.push(picks[last]);
            match add(&base, picks[last]) {
                Some(smaller) => (base, picks) = (smaller, &picks[..last]),
                None => return needed,
            }
        }
    }
}
