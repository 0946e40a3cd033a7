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

    /// Path data around all that is not of class 0, for a picture that is stretched to `size`. It has
    /// no line along a side at which the picture is `cropped`: left, right, bottom or top.
    pub fn outline(&self, size: [i32; 2], cropped: [bool; 4]) -> String {
        let stretch = |at: i32, to: i32, from: usize| {
            (10.0 * f64::from(at) * f64::from(to) / from as f64).round() / 10.0
        };
        let x = |at: Corner| stretch(at.0, size[0], self.width);
        let y = |at: Corner| stretch(at.1, size[1], self.height);
        let (mut edges, mut data) = (self.edges(cropped), String::new());
        while let Some(&(start, _)) = edges.first() {
            let mut at = start;
            data += &format!("M{} {}", x(at), y(at));
            while let Some(&(_, way)) = edges.range((at, (-1, -1))..=(at, (1, 1))).next() {
                while edges.remove(&(at, way)) {
                    at = (at.0 + way.0, at.1 + way.1);
                }
                data += &match way {
                    (0, _) => format!("V{}", y(at)),
                    _ => format!("H{}", x(at)),
                };
            }
            data.extend((at == start).then_some('z'));
        }
        data
    }

    /// The sides between a set pixel and a clear one, clockwise: each one's start and direction.
    fn edges(&self, [left, right, bottom, top]: [bool; 4]) -> BTreeSet<(Corner, Corner)> {
        let (width, height) = (self.width as i32, self.height as i32);
        let is_set = |x: i32, y: i32| match (x, y) {
            (..0, _) => left,
            (_, ..0) => top,
            _ if x >= width => right,
            _ if y >= height => bottom,
            _ => self.pixels[(y * width + x) as usize] != 0,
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
        let outline = |width, pixels: &[u8], cropped| {
            let (height, pixels) = (pixels.len() / width, pixels.to_vec());
            let size = [10 * width as i32, height as i32];
            Raster {
                width,
                height,
                pixels,
            }
            .outline(size, cropped)
        };
        let whole = [false; 4];
        assert_eq!(outline(2, &[0, 0], whole), "");
        assert_eq!(
            outline(4, &[1, 1, 0, 1], whole),
            "M0 0H20V1H0V0zM30 0H40V1H30V0z"
        );
        assert_eq!(
            outline(3, &[1, 1, 1, 1, 0, 1, 1, 1, 1], whole),
            "M0 0H30V3H0V0zM10 1V2H20V1H10z"
        );
        assert_eq!(
            outline(2, &[1, 0], [true, false, false, false]),
            "M0 0H10V1H0"
        );
    }
}
