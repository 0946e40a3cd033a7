//! The colours of the maps.
//!
//! The colours are Okabe and Ito's for kinds, and run from dark to light for amounts, so that they
//! can be told apart without red or green vision.

use super::chart::Colour;

const BLUE: Colour = [0x00, 0x72, 0xb2];
pub const SKY: Colour = [0x56, 0xb4, 0xe9];
const ORANGE: Colour = [0xe6, 0x9f, 0x00];
pub const VERMILION: Colour = [0xd5, 0x5e, 0x00];
const GREEN: Colour = [0x00, 0x9e, 0x73];
pub const YELLOW: Colour = [0xf0, 0xe4, 0x42];
const PURPLE: Colour = [0xcc, 0x79, 0xa7];
const INDIGO: Colour = [0x33, 0x22, 0x88];
pub const KINDS: [Colour; 8] = [BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, YELLOW, INDIGO];
pub const ACTIONS: [Colour; 8] = [SKY, ORANGE, BLUE, YELLOW, GREEN, VERMILION, PURPLE, INDIGO];
pub const CAUSES: [Colour; 7] = [VERMILION, INDIGO, ORANGE, GREEN, PURPLE, BLUE, YELLOW];
pub const COVERED: Colour = [0xcf, 0xe5, 0xf5];
pub const HELD: Colour = [0xff, 0xf8, 0xc8];
/// Stops of the viridis scale.
const RAMP: [Colour; 5] = [
    [253, 231, 37],
    [94, 201, 98],
    [33, 145, 140],
    [59, 82, 139],
    [68, 1, 84],
];
/// The most colours for an amount.
pub const BANDS: u32 = 9;

/// The colour of the cells that were lost to the cause at this position. Rare causes share the last.
pub fn cause_colour(position: usize) -> Colour {
    CAUSES[position.min(CAUSES.len() - 1)]
}

/// Classes of `width` numbers each, from `first` to `last`.
pub fn bands(
    first: u32,
    last: u32,
    width: u32,
    show: &dyn Fn(u32) -> String,
) -> Vec<(Colour, String)> {
    let count = (last + 1 - first).div_ceil(width);
    let band = |band: u32| {
        let (lo, hi) = (
            first + band * width,
            last.min(first + band * width + width - 1),
        );
        let label = if lo == hi {
            show(lo)
        } else {
            format!("{} to {}", show(lo), show(hi))
        };
        (ramp(f64::from(band) / f64::from(count.max(2) - 1)), label)
    };
    (0..count).map(band).collect()
}

fn ramp(share: f64) -> Colour {
    let at = share * (RAMP.len() - 1) as f64;
    let stop = (at as usize).min(RAMP.len() - 2);
    let mix = |channel: usize| {
        let [from, to] = [stop, stop + 1].map(|stop| f64::from(RAMP[stop][channel]));
        (from + (to - from) * (at - stop as f64)).round() as u8
    };
    [0, 1, 2].map(mix)
}
