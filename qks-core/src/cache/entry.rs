//! The bytes of an entry: a checksum of the key and the rest, then the fields of an [`Outcome`].
//!
//! The format has no version, because the key changes with this file.

use super::Key;
use crate::diagram::{Diagram, Edge, Test};
use crate::outcome::{LooseGoal, Outcome, Shield, Summary, Verdict};

pub fn encode(key: &Key, outcome: &Outcome) -> Vec<u8> {
    let mut body = Vec::new();
    outcome.put(&mut body);
    [&checksum(key, &body), &body[..]].concat()
}

/// `None` unless these are the bytes that [`encode`] gave for this key.
pub fn decode(key: &Key, bytes: &[u8]) -> Option<Outcome> {
    let (sum, mut body) = bytes.split_first_chunk()?;
    (*sum == checksum(key, body)).then(|| Outcome::take(&mut body))?
}

fn checksum(key: &Key, body: &[u8]) -> [u8; 32] {
    let mut hash = hmac_sha256::Hash::new();
    hash.update(key.0);
    hash.update(body);
    hash.finalize()
}

trait Field: Sized {
    fn put(&self, out: &mut Vec<u8>);
    fn take(bytes: &mut &[u8]) -> Option<Self>;
}

macro_rules! numbers {
    ($($number:ty),*) => {$(
        impl Field for $number {
            fn put(&self, out: &mut Vec<u8>) {
                out.extend_from_slice(&self.to_le_bytes());
            }

            fn take(bytes: &mut &[u8]) -> Option<Self> {
                let (number, rest) = bytes.split_first_chunk()?;
                *bytes = rest;
                Some(Self::from_le_bytes(*number))
            }
        }
    )*};
}

numbers!(u8, u32, u64, f64);

/// A field that is added to one of these structs and not listed here fails to compile.
macro_rules! structs {
    ($($name:ident { $($field:ident),* })*) => {$(
        impl Field for $name {
            fn put(&self, out: &mut Vec<u8>) {
                $(self.$field.put(out);)*
            }

            fn take(bytes: &mut &[u8]) -> Option<Self> {
                Some(Self { $($field: Field::take(bytes)?),* })
            }
        }
    )*};
}

structs! {
    Outcome { summary, diagram, shield, warnings, explanation, out_of_range, loose_goal }
    LooseGoal { message, proved }
    Shield { diagram, boxes }
    Diagram { tests, root }
    Test { axis, bit, clear, set }
    Summary {
        verdict, cells, initial_cells, goal_cells, region_cells, uncovered_cells, time_optimal,
        nodes, wcet_branches, admissible_pairs, self_loops, self_loops_kept, transitions, seconds,
        cached, shield_nodes, wcet_shield_branches, max_steps_to_goal, settled, goal_slack
    }
}

impl Field for bool {
    fn put(&self, out: &mut Vec<u8>) {
        out.push(u8::from(*self));
    }

    fn take(bytes: &mut &[u8]) -> Option<Self> {
        Some(u8::take(bytes)? != 0)
    }
}

impl Field for Verdict {
    fn put(&self, out: &mut Vec<u8>) {
        out.push(match self {
            Self::Solved => 0,
            Self::NoSolution => 1,
            Self::Unknown => 2,
        });
    }

    fn take(bytes: &mut &[u8]) -> Option<Self> {
        match u8::take(bytes)? {
            0 => Some(Self::Solved),
            1 => Some(Self::NoSolution),
            2 => Some(Self::Unknown),
            _ => None,
        }
    }
}

impl Field for Edge {
    fn put(&self, out: &mut Vec<u8>) {
        let (tag, number) = match *self {
            Self::Outside => (0, 0),
            Self::Action(action) => (1, action),
            Self::Test(index) => (2, index),
            Self::Fringe(action) => (3, action),
        };
        out.push(tag);
        number.put(out);
    }

    fn take(bytes: &mut &[u8]) -> Option<Self> {
        match (u8::take(bytes)?, u32::take(bytes)?) {
            (0, _) => Some(Self::Outside),
            (1, action) => Some(Self::Action(action)),
            (2, index) => Some(Self::Test(index)),
            (3, action) => Some(Self::Fringe(action)),
            _ => None,
        }
    }
}

impl Field for String {
    fn put(&self, out: &mut Vec<u8>) {
        self.as_bytes().to_vec().put(out);
    }

    fn take(bytes: &mut &[u8]) -> Option<Self> {
        Self::from_utf8(Vec::take(bytes)?).ok()
    }
}

impl<T: Field> Field for Vec<T> {
    fn put(&self, out: &mut Vec<u8>) {
        (self.len() as u64).put(out);
        for item in self {
            item.put(out);
        }
    }

    fn take(bytes: &mut &[u8]) -> Option<Self> {
        (0..u64::take(bytes)?).map(|_| T::take(bytes)).collect()
    }
}

impl<A: Field, B: Field> Field for (A, B) {
    fn put(&self, out: &mut Vec<u8>) {
        self.0.put(out);
        self.1.put(out);
    }

    fn take(bytes: &mut &[u8]) -> Option<Self> {
        Some((A::take(bytes)?, B::take(bytes)?))
    }
}

impl<T: Field> Field for [T; 2] {
    fn put(&self, out: &mut Vec<u8>) {
        self.iter().for_each(|item| item.put(out));
    }

    fn take(bytes: &mut &[u8]) -> Option<Self> {
        Field::take(bytes).map(|(first, second)| [first, second])
    }
}

impl<T: Field> Field for Option<T> {
    fn put(&self, out: &mut Vec<u8>) {
        self.is_some().put(out);
        if let Some(value) = self {
            value.put(out);
        }
    }

    fn take(bytes: &mut &[u8]) -> Option<Self> {
        Some(if bool::take(bytes)? {
            Some(T::take(bytes)?)
        } else {
            None
        })
    }
}
