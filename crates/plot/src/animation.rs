//! Figures one after another as a looping GIF. One picture is in memory at a time.

use std::io::{self, Write};

use tiny_skia::Pixmap;

use crate::colour::{self, Colour, INK, WHITE};
use crate::{Figure, raster};

const DENSITY: f64 = 1.25;

/// Each item is a figure, all of one size, and the seconds for which it shows.
pub fn write(out: impl Write, figures: impl Iterator<Item = io::Result<(Figure, f64)>>) -> io::Result<()> {
    let mut images =
        figures.map(|item| item.map(|(figure, time)| (raster::render(&figure.scene(), DENSITY), time)));
    let Some(first) = images.next().transpose()? else { return Ok(()) };
    let [width, height] = [first.0.width() as u16, first.0.height() as u16];
    let mut palette = Palette::new();
    let encoder = gif::Encoder::new(out, width, height, palette.colours.as_flattened());
    let mut encoder = encoder.map_err(io::Error::other)?;
    encoder.set_repeat(gif::Repeat::Infinite).map_err(io::Error::other)?;
    for item in [Ok(first)].into_iter().chain(images) {
        let (image, seconds) = item?;
        // Viewers slow down any frame of less than two hundredths of a second.
        let delay = ((100.0 * seconds).round() as u16).max(2);
        let frame =
            gif::Frame { width, height, delay, buffer: palette.indices(&image).into(), ..Default::default() };
        encoder.write_frame(&frame).map_err(io::Error::other)?;
    }
    encoder.into_inner().map(drop).map_err(io::Error::other)
}

/// One set of colours for all frames, so that nothing flickers.
struct Palette {
    colours: Vec<Colour>,
    /// The nearest of them to each colour of six bits a channel, found when first needed.
    nearest: Vec<Option<u8>>,
}

impl Palette {
    fn new() -> Self {
        let fade = |colour, count: u8| {
            (0..count).map(move |i| colour::mix(colour, WHITE, f64::from(i) / f64::from(count)))
        };
        let colours = [WHITE]
            .into_iter()
            .chain(fade(INK, 23))
            .chain((0..2).flat_map(|i| fade(colour::category(i), 12)));
        let colours = colours.chain((0..208).map(|i| colour::scale(f64::from(i) / 207.0)));
        Self { colours: colours.collect(), nearest: vec![None; 1 << 18] }
    }

    fn indices(&mut self, image: &Pixmap) -> Vec<u8> {
        let index = |pixel: &[u8]| {
            let key = pixel[..3].iter().fold(0, |key, &channel| key << 6 | usize::from(channel >> 2));
            *self.nearest[key].get_or_insert_with(|| {
                let distance = |colour: &Colour| {
                    (0..3).map(|k| u32::from(colour[k].abs_diff(pixel[k])).pow(2)).sum::<u32>()
                };
                (0..=255)
                    .zip(&self.colours)
                    .min_by_key(|(_, colour)| distance(colour))
                    .map_or(0, |best| best.0)
            })
        };
        image.data().chunks_exact(4).map(index).collect()
    }
}
