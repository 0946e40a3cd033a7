//! The worst path through Thumb-2 code, from the text of `objdump -d --no-show-raw-insn`.
//!
//! Whatever might hide a loop or a panic is refused: a cycle, a trap, a computed jump, a jump to
//! code that is not there, and any use of `pc` or `sp` that is not understood.

use std::collections::HashMap;

const CONDITIONS: [&str; 16] = [
    "eq", "ne", "cs", "hs", "cc", "lo", "mi", "pl", "vs", "vc", "hi", "ls", "ge", "lt", "gt", "le",
];

/// The most of each on any path, whether or not some state takes that path.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cost {
    pub branches: u32,
    pub instructions: u32,
    pub stack_bytes: u32,
}

impl Cost {
    pub fn max(self, other: Self) -> Self {
        Self {
            branches: self.branches.max(other.branches),
            instructions: self.instructions.max(other.instructions),
            stack_bytes: self.stack_bytes.max(other.stack_bytes),
        }
    }

    fn then(self, other: Self) -> Self {
        Self {
            branches: self.branches + other.branches,
            instructions: self.instructions + other.instructions,
            ..self.max(other)
        }
    }
}

enum Flow {
    Next,
    Jump(u32),
    Call(u32),
    Return,
}

struct Instruction {
    flow: Flow,
    conditional: bool,
    /// Bytes by which the stack grows.
    pushes: i32,
}

fn decode(text: &str) -> Option<Instruction> {
    let text = text.split(['@', ';', '<']).next()?.trim();
    let (mnemonic, operands) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    let (mnemonic, operands) = (mnemonic.split('.').next()?, operands.trim());
    let is = |base: &str| {
        let rest = mnemonic.strip_prefix(base);
        rest.is_some_and(|rest| rest.is_empty() || CONDITIONS.contains(&rest))
    };
    let target = || u32::from_str_radix(operands.rsplit(' ').next()?, 16).ok();
    let pushes = pushes(&is, operands)?;
    let flow = if is("b") || is("cbz") || is("cbnz") {
        Flow::Jump(target()?)
    } else if is("bl") {
        Flow::Call(target()?)
    } else if operands.starts_with("pc,") || operands.ends_with("pc}") {
        (pushes < 0).then_some(Flow::Return)?
    } else if is("bx") {
        (operands == "lr").then_some(Flow::Return)?
    } else if mnemonic.is_empty()
        || ["blx", "tbb", "tbh", "udf", "bkpt", "svc"]
            .into_iter()
            .any(is)
    {
        return None;
    } else {
        Flow::Next
    };
    let conditional =
        mnemonic.starts_with("cb") || CONDITIONS.iter().any(|c| mnemonic.ends_with(c));
    // What a conditional instruction releases may still be in use.
    let pushes = if conditional { pushes.max(0) } else { pushes };
    Some(Instruction {
        flow,
        conditional,
        pushes,
    })
}

fn pushes(is: &dyn Fn(&str) -> bool, operands: &str) -> Option<i32> {
    let list = || Some(4 * operands.split_once('{')?.1.split(',').count() as i32);
    let number = || {
        operands
            .rsplit_once('#')?
            .1
            .trim_end_matches([']', '!'])
            .parse::<i32>()
            .ok()
    };
    let (moves, sets) = (operands.starts_with("sp!"), operands.starts_with("sp,"));
    let writes_back =
        operands.contains("[sp],") || (operands.contains("[sp,") && operands.ends_with('!'));
    if is("push") || (moves && is("stmdb")) {
        list()
    } else if is("pop") || (moves && is("ldmia")) {
        Some(-list()?)
    } else if sets && (is("sub") || is("subw")) {
        number()
    } else if writes_back || (sets && (is("add") || is("addw"))) {
        Some(-number()?)
    } else if moves || (sets && !is("stmia") && !is("ldmia")) {
        None
    } else {
        Some(0)
    }
}

pub struct Program<'a> {
    /// Each instruction's text, and the address of the next.
    lines: HashMap<u32, (&'a str, u32)>,
    symbols: Vec<(&'a str, u32)>,
    /// From an address to its function's return; `None` while that is being worked out.
    costs: HashMap<u32, Option<Cost>>,
}

impl<'a> Program<'a> {
    pub fn new(disassembly: &'a str) -> Self {
        let entries = |separator| {
            disassembly.lines().filter_map(move |line| {
                let (address, rest) = line.trim().split_once(separator)?;
                Some((rest, u32::from_str_radix(address, 16).ok()?))
            })
        };
        let next = entries(":\t")
            .skip(1)
            .map(|(_, address)| address)
            .chain([u32::MAX]);
        let lines = entries(":\t")
            .zip(next)
            .map(|((text, at), next)| (at, (text, next)));
        Self {
            lines: lines.collect(),
            symbols: entries(" <")
                .map(|(name, at)| (name.trim_end_matches(">:"), at))
                .collect(),
            costs: HashMap::new(),
        }
    }

    /// The cost of one call of `function`, with all that it calls.
    pub fn worst(&mut self, function: &str) -> Result<Cost, String> {
        let symbol = self.symbols.iter().find(|(name, _)| *name == function);
        self.from(symbol.ok_or(format!("no function `{function}`"))?.1)
    }

    fn from(&mut self, at: u32) -> Result<Cost, String> {
        if let Some(known) = self.costs.get(&at) {
            return known.ok_or(format!("a loop through {at:x}"));
        }
        self.costs.insert(at, None);
        let &(text, next) = self.lines.get(&at).ok_or(format!("no code at {at:x}"))?;
        let instruction = decode(text).ok_or(format!("cannot follow `{text}` at {at:x}"))?;
        let mut cost = match instruction.flow {
            Flow::Next => self.from(next)?,
            Flow::Jump(target) => self.from(target)?,
            Flow::Call(target) => self.from(target)?.then(self.from(next)?),
            Flow::Return => Cost::default(),
        };
        if instruction.conditional && !matches!(instruction.flow, Flow::Next) {
            cost = cost.max(self.from(next)?);
            cost.branches += 1;
        }
        cost.instructions += 1;
        cost.stack_bytes = cost.stack_bytes.saturating_add_signed(instruction.pushes);
        self.costs.insert(at, Some(cost));
        Ok(cost)
    }
}

/// The cost of instructions that lie at addresses 0, 1, 2 and so on.
fn worst_of(instructions: &[&str]) -> Result<Cost, String> {
    let line = |(at, text): (usize, &&str)| format!("  {at:x}:\t{}\n", text.replacen(' ', "\t", 1));
    let lines: String = instructions.iter().enumerate().map(line).collect();
    Program::new(&format!("00000000 <f>:\n{lines}")).worst("f")
}

#[test]
fn the_worst_path_includes_calls_and_conditional_returns() {
    let cost = worst_of(&[
        "push {r7, lr}",
        "cbz r0, 3 <f+0x3>",
        "bl 4 <g>",
        "pop {r7, pc}",
        "sub sp, #16",
        "lsls r1, r0, #3",
        "bls.n 7 <g+0x3>",
        "add sp, #16",
        "it eq",
        "bxeq lr",
        "bx lr",
    ]);
    assert_eq!(
        cost,
        Ok(Cost {
            branches: 3,
            instructions: 11,
            stack_bytes: 24
        })
    );
}

#[test]
fn loops_traps_and_computed_jumps_are_refused() {
    let bad = [
        "bne.n 0 <f>",
        "bl 0 <f>",
        "bl 99 <panic>",
        "udf #254",
        "blx r3",
        "bx r3",
    ];
    let odd = [
        "tbb [pc, r0]",
        "mov pc, r1",
        "ldr.w pc, [r0]",
        "mov sp, r7",
        ".word 0x0",
    ];
    for instruction in bad.iter().chain(&odd) {
        assert!(
            worst_of(&["nop", instruction, "bx lr"]).is_err(),
            "{instruction}"
        );
    }
}
