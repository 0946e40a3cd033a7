//! Small dense vectors and matrices.

pub type Point = Vec<f64>;

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub fn length(a: &[f64]) -> f64 {
    dot(a, a).sqrt()
}

/// `point + scale·direction`.
pub fn moved(point: &[f64], scale: f64, direction: &[f64]) -> Point {
    let pairs = point.iter().zip(direction);
    pairs.map(|(x, step)| x + scale * step).collect()
}

/// The rows of the inverse, by Gauss–Jordan elimination. A singular matrix gives NaN or infinity.
pub fn inverse(mut rows: Vec<Point>) -> Vec<Point> {
    let size = rows.len();
    for (i, row) in rows.iter_mut().enumerate() {
        row.extend((0..size).map(|j| f64::from(i == j)));
    }
    for column in 0..size {
        // The bits of a positive double are in the order of its value.
        let largest = (column..size).max_by_key(|&row| rows[row][column].abs().to_bits());
        rows.swap(column, largest.unwrap_or(column));
        let pivot: Point = rows[column]
            .iter()
            .map(|entry| entry / rows[column][column])
            .collect();
        for row in &mut rows {
            *row = moved(row, -row[column], &pivot);
        }
        rows[column] = pivot;
    }
    rows.into_iter()
        .map(|mut row| row.split_off(size))
        .collect()
}
