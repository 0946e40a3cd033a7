//! A picture of cells, as a PNG image or as an outline.

use std::collections::BTreeSet;

use base64::prelude::{BASE64_STANDARD, Engine};

use super::chart::Colour;

/// A class for each pixel, row by row from the top.
pub struct Raster {
    pub width: usize,
    pub height: usize,
    pub pixels: Vec<u8>,
}

type Corner = (i32, i32);

impl Raster {
    /// A `data:` URL of the image in which each class has its colour.
    pub fn url(&self, palette: &[Colour]) -> String {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.width as u32, self.height as u32);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(palette.as_flattened());
        encoder.set_compression(png::Compression::High);
        let written = encoder
            .write_header()
            .and_then(|mut png| png.write_image_data(&self.pixels));
        written.expect("the pixels fill the image");
        format!("data:image/png;base64,{}", BASE64_STANDARD.encode(bytes))
    }

    /// Path data, in pixels, around all that is not of class 0.
    pub fn outline(&self) -> String {
        let mut edges = self.edges();
        let mut data = String::new();
        while let Some(&(mut at, _)) = edges.first() {
            data += &format!("M{} {}", at.0, at.1);
            while let Some(&(_, way)) = edges.range((at, (-1, -1))..=(at, (1, 1))).next() {
                let from = at;
                while edges.remove(&(at, way)) {
                    at = (at.0 + way.0, at.1 + way.1);
                }
                data += &match way {
                    (0, _) => format!("v{}", at.1 - from.1),
                    _ => format!("h{}", at.0 - from.0),
                };
            }
            data.push('z');
        }
        data
    }

    /// The sides between a set pixel and a clear one, clockwise: each one's start and direction.
    fn edges(&self) -> BTreeSet<(Corner, Corner)> {
        let (width, height) = (self.width as i32, self.height as i32);
        let is_set = |x: i32, y: i32| {
            (0..width).contains(&x)
                && (0..height).contains(&y)
                && self.pixels[(y * width + x) as usize] != 0
        };
        let mut edges = BTreeSet::new();
        for (x, y) in (0..height)
            .flat_map(|y| (0..width).map(move |x| (x, y)))
            .filter(|&(x, y)| is_set(x, y))
        {
            let sides = [
                ((x, y), (1, 0)),
                ((x + 1, y), (0, 1)),
                ((x + 1, y + 1), (-1, 0)),
                ((x, y + 1), (0, -1)),
            ];
            edges.extend(
                sides
                    .into_iter()
                    .filter(|(_, (dx, dy))| !is_set(x + dy, y - dx)),
            );
        }
        edges
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_outline_goes_round_each_part_and_each_hole() {
        let outline = |width, pixels: &[u8]| {
            let (height, pixels) = (pixels.len() / width, pixels.to_vec());
            Raster {
                width,
                height,
                pixels,
            }
            .outline()
        };
        assert_eq!(outline(2, &[0, 0]), "");
        assert_eq!(outline(4, &[1, 1, 0, 1]), "M0 0h2v1h-2v-1zM3 0h1v1h-1v-1z");
        assert_eq!(
            outline(3, &[1, 1, 1, 1, 0, 1, 1, 1, 1]),
            "M0 0h3v3h-3v-3zM1 1v1h1v-1h-1z"
        );
    }
}
