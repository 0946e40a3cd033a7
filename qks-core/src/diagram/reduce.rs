//! Builds the chosen controller in OxiDD, which makes it canonical for its order: no two tests
//! compute the same function, and none is needless.

use std::collections::HashMap;
use std::thread::Builder;

use oxidd::mtbdd::terminal::I64;
use oxidd::mtbdd::{MTBDDFunction, new_manager};
use oxidd::util::AllocResult;
use oxidd::{Function, HasLevel, InnerNode, Manager, ManagerRef, Node, PseudoBooleanFunction};

use super::bit::Bit;
use super::choose::Draft;
use super::{Diagram, Edge, Test};
use crate::error::{Error, ErrorKind};

/// From the bits of a cell to the number of its action, inverted on the fringe.
type Law = MTBDDFunction<I64>;

/// The value of a [`Law`] outside the region.
const OUTSIDE: I64 = I64::MinusInf;

pub fn reduce(draft: &Draft) -> Result<Diagram, Error> {
    check_worker_stack()?;
    let law = load(draft).map_err(|_| {
        let message = "error: the decision diagram outgrew its room; please report this bug";
        Error::new(ErrorKind::Bug, message)
    })?;
    let mut reader = Reader {
        order: &draft.order,
        seen: HashMap::new(),
        tests: Vec::new(),
    };
    let root = reader.edge(law);
    let tests = reader.tests;
    Ok(Diagram { tests, root })
}

/// OxiDD panics if the system refuses the stack of its worker thread, so ask for one first.
fn check_worker_stack() -> Result<(), Error> {
    let wanted = std::env::var("OXIDD_STACK_SIZE").ok();
    let bytes = wanted.and_then(|text| text.parse().ok()).unwrap_or(1 << 30);
    let probe = Builder::new().stack_size(bytes).spawn(|| ());
    probe.map(|thread| _ = thread.join()).map_err(|cause| {
        let message = format!(
            "error: the system refused the {} MiB of address space that the decision diagram library \
             reserves for a thread: {cause}\n\
             help: set the environment variable OXIDD_STACK_SIZE=8388608, or raise `ulimit -v`",
            bytes >> 20
        );
        Error::new(ErrorKind::Input, message)
    })
}

/// The manager, and with it OxiDD's threads, ends when the result is dropped.
fn load(draft: &Draft) -> AllocResult<Law> {
    // A manager cannot grow, and collects garbage when nearly full.
    let capacity = 2 * (draft.nodes() + draft.order.len()) + 1024;
    let manager = new_manager::<I64>(capacity, capacity, 0, 1);
    let vars = manager.with_manager_exclusive(|manager| manager.add_vars(draft.order.len() as u32));
    let constant = |value| manager.with_manager_shared(|manager| Law::constant(manager, value));
    let law = |edge, below: &[Law]| match edge {
        Edge::Outside => constant(OUTSIDE),
        Edge::Action(action) => constant(I64::Num(action.into())),
        Edge::Fringe(action) => constant(I64::Num(!i64::from(action))),
        Edge::Test(index) => Ok(below[index as usize].clone()),
    };
    let mut below = Vec::new();
    for (var, level) in vars.zip(&draft.levels).rev() {
        let bit = manager.with_manager_shared(|manager| Law::var(manager, var))?;
        let node = |&[clear, set]: &[Edge; 2]| bit.ite(&law(set, &below)?, &law(clear, &below)?);
        below = level.iter().map(node).collect::<AllocResult<_>>()?;
    }
    law(draft.root, &below)
}

/// Lists a diagram's tests, children first.
struct Reader<'a> {
    order: &'a [Bit],
    seen: HashMap<Law, Edge>,
    tests: Vec<Test>,
}

impl Reader<'_> {
    fn edge(&mut self, law: Law) -> Edge {
        if let Some(&edge) = self.seen.get(&law) {
            return edge;
        }
        let top = law.with_manager_shared(|manager, edge| match manager.get_node(edge) {
            Node::Inner(node) => Ok((
                node.level(),
                [1, 0].map(|i| Law::from_edge_ref(manager, node.child(i))),
            )),
            Node::Terminal(&I64::Num(action)) if action < 0 => Err(Edge::Fringe(!action as u32)),
            Node::Terminal(&I64::Num(action)) => Err(Edge::Action(action as u32)),
            Node::Terminal(_) => Err(Edge::Outside),
        });
        let edge = top.map_or_else(|leaf| leaf, |(level, children)| self.test(level, children));
        self.seen.insert(law, edge);
        edge
    }

    fn test(&mut self, level: u32, children: [Law; 2]) -> Edge {
        let Bit { axis, bit } = self.order[level as usize];
        let [clear, set] = children.map(|child| self.edge(child));
        self.tests.push(Test {
            axis: axis as u8,
            bit: bit as u8,
            clear,
            set,
        });
        Edge::Test(self.tests.len() as u32 - 1)
    }
}
