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
    /// Two-way tests in the shield, if one was asked for.
    pub shield_nodes: Option<u64>,
    /// The generated `WCET_SHIELD_BRANCHES`, if a shield was asked for.
    pub wcet_shield_branches: Option<u32>,
    /// From any initial state in the region, the goal is met within this many samples; under
    /// `stay`, from then on. `None` under `safe`, and where no bound was found.
    pub max_steps_to_goal: Option<u64>,
    /// The name of each real state, and the band in which every sample lies from some time on.
    /// Empty under `reach`.
    pub settled: Vec<(String, [f64; 2])>,
    /// The name of each real state that the goal names, and how far it may lie from the goal when
    /// the goal counts as met. Zero with `exact_goal`.
    pub goal_slack: Vec<(String, f64)>,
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
    pub shield: Option<Shield>,
    /// What the synthesis found doubtful, in the user's names and without a position.
    pub warnings: Vec<String>,
    /// Why the verdict is not `solved`, in several lines; empty if it is.
    pub explanation: String,
    /// Set if the initial set reaches beyond a state's range: says where. Only `partial` accepts that.
    pub out_of_range: Option<String>,
    /// Set if the goal's slack is likely to surprise, whether or not the model accepts it.
    pub loose_goal: Option<LooseGoal>,
}

/// The words of a warning about the goal's slack.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LooseGoal {
    pub message: String,
    /// What is proved in place of the goal.
    pub proved: String,
}

/// For each reading, the box to which a proposed action is clamped.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shield {
    /// Over raw codes. An [`Edge::Action`](crate::diagram::Edge) is an index into `boxes`. It has
    /// no fringe, and answers exactly where the law does.
    pub diagram: Diagram,
    /// For each input, its first and its last raw code. The box holds the law's action.
    pub boxes: Vec<Vec<[u32; 2]>>,
}

impl Shield {
    /// The box for a reading whose codes are within range.
    pub fn limits(&self, codes: &[u32]) -> Option<&[[u32; 2]]> {
        Some(&self.boxes[self.diagram.action(codes)? as usize])
    }
}

impl Outcome {
    /// No region, and nothing counted.
    pub const EMPTY: Self = Self {
        summary: Summary {
            verdict: Verdict::Unknown,
            cells: 0,
            initial_cells: 0,
            goal_cells: 0,
            region_cells: 0,
            uncovered_cells: 0,
            time_optimal: true,
            nodes: 0,
            wcet_branches: 0,
            shield_nodes: None,
            wcet_shield_branches: None,
            max_steps_to_goal: None,
            settled: Vec::new(),
            goal_slack: Vec::new(),
            admissible_pairs: 0,
            self_loops: 0,
            self_loops_kept: 0,
            transitions: 0,
            seconds: 0.0,
            cached: false,
        },
        diagram: Diagram::EMPTY,
        shield: None,
        warnings: Vec::new(),
        explanation: String::new(),
        out_of_range: None,
        loose_goal: None,
    };
}
