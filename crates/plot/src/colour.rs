//! Colours that stay apart for colour-blind readers, and a perceptually uniform scale.

use std::sync::LazyLock;

pub type Colour = [u8; 3];

pub const INK: Colour = [0x20, 0x20, 0x20];
pub const GREY: Colour = [0x80, 0x80, 0x80];
pub const GRID: Colour = [0xe4, 0xe4, 0xe4];
pub const WHITE: Colour = [0xff; 3];

/// From Okabe and Ito's palette.
pub fn category(index: usize) -> Colour {
    const PALETTE: [Colour; 6] =
        [[0, 114, 178], [213, 94, 0], [0, 158, 115], [204, 121, 167], [230, 159, 0], [86, 180, 233]];
    PALETTE[index % PALETTE.len()]
}

/// Viridis, for a fraction from 0 to 1.
pub fn scale(fraction: f64) -> Colour {
    static TABLE: LazyLock<[Colour; 256]> =
        LazyLock::new(|| std::array::from_fn(|index| colorous::VIRIDIS.eval_rational(index, 256).as_array()));
    TABLE[((fraction * 256.0) as usize).min(255)]
}

/// `from` at a fraction of 0, `to` at 1.
pub fn mix(from: Colour, to: Colour, fraction: f64) -> Colour {
    std::array::from_fn(|i| (f64::from(from[i]) * (1.0 - fraction) + f64::from(to[i]) * fraction + 0.5) as u8)
}
