//! Operations on the flat columns that trees are kept in.

/// Appends these `rows`. Those below `roots` come first, and are all alike.
pub(super) fn gather(to: &mut Vec<f64>, from: &[f64], rows: &[u32], roots: usize) {
    let alike = rows.partition_point(|&row| (row as usize) < roots);
    to.resize(to.len() + alike, from[0]);
    to.extend(rows[alike..].iter().map(|&row| from[row as usize]));
}

/// `column` with this length, whatever it holds.
#[inline(always)]
pub(super) fn sized<T: Copy + Default>(column: &mut Vec<T>, length: usize) -> &mut [T] {
    column.resize(length, T::default());
    column
}
