//! What a synthesis yields.

use crate::diagram::Diagram;

/// Whether a controller covers the initial set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// The region holds every initial cell.
    Solved,
    /// Proved: from some initial state no controller meets the specification.
    NoSolution,
    /// Neither; a finer grid may decide it.
    Unknown,
}

impl std::fmt::Display for Verdict {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Self::Solved => "solved",
            Self::NoSolution => "no-solution",
            Self::Unknown => "unknown",
        })
    }
}

/// The statistics of one synthesis. The names are the keys of `cargo qks synth --json --stats`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// Whether the controller covers the initial set.
    pub verdict: Verdict,
    /// Cells in the grid.
    pub cells: u64,
    /// Cells that touch the initial set.
    pub initial_cells: u64,
    /// Goal cells that are not avoided, before any pruning.
    pub goal_cells: u64,
    /// Cells from which the promise holds.
    pub region_cells: u64,
    /// Initial cells outside the region.
    pub uncovered_cells: u64,
    /// False only if slab progress won a cell.
    pub time_optimal: bool,
    /// Two-way tests in the emitted code.
    pub nodes: u64,
    /// The generated `WCET_BRANCHES`.
    pub wcet_branches: u32,
    /// Pairs of a cell and an action that cannot leave the range or get stuck.
    pub admissible_pairs: u64,
    /// Admissible pairs that may end in the cell where they start.
    pub self_loops: u64,
    /// Those of them that are not proved to leave the cell in the end.
    pub self_loops_kept: u64,
    /// Transitions, without the dropped loops.
    pub transitions: u64,
    /// How long this run took.
    pub seconds: f64,
    /// Whether this run was answered from the cache.
    pub cached: bool,
}

/// All that a front end needs of a synthesis, and so all that the cache keeps. It depends on the
/// model's meaning and the engine alone, and holds no position in the source.
#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    /// `nodes`, `wcet_branches`, `seconds` and `cached` are zero until a run fills them in.
    pub summary: Summary,
    /// Checked against the abstraction. With an empty region it is a lone [`Edge::Outside`](crate::diagram::Edge).
    pub diagram: Diagram,
    /// Why the verdict is not `solved`, in several lines; empty if it is.
    pub explanation: String,
    /// Set if the initial set reaches beyond a state's range: says where. Only `partial` accepts that.
    pub out_of_range: Option<String>,
}
