//! How far an index may go, along a grid line.

use crate::abstraction::lattice::integer::{floor_div, narrow};

/// The largest `d` with `p·t + q·d <= room` for every edge `(p, q)`, of which each has `q > 0`, and
/// a last `t` up to which it stays so.
#[inline(always)]
pub fn envelope(edges: &[(i128, i128)], room: &[i128], t: i64, end: i64) -> (i64, i64) {
    let (mut d, mut binding, mut i) = (1_i64 << 18, 0, 0);
    while i < edges.len() {
        let (p, q) = edges[i];
        let left = room[i] - p * t as i128;
        if q * d as i128 > left {
            (d, binding) = (floor_div(left, q), i);
        }
        i += 1;
    }
    // It stays until an edge cuts `d` off, or the one that binds lets `d + 1` in.
    let (mut lasts, mut i) = ((t, end), 0);
    while i < edges.len() {
        let (p, q) = edges[i];
        if p > 0 {
            narrow(&mut lasts, p, room[i] - q * d as i128);
        }
        i += 1;
    }
    let (p, q) = edges[binding];
    if p < 0 {
        narrow(&mut lasts, -p, q * (d + 1) as i128 - room[binding] - 1);
    }
    (d, if lasts.1 < t { t } else { lasts.1 })
}
