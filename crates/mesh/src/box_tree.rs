//! A tree of bounding boxes, which finds the elements near a point.
//!
//! Walking from neighbour to neighbour, as probes do, would cross the mesh for each of many unordered points, and
//! would search all of it for each point in a hole.

use crate::Simplex;
use crate::locate::SLACK;
use std::array::from_fn;

/// The range along each axis.
type Extents<const D: usize> = [[f64; 2]; D];

/// A box with its number.
type Item<const D: usize> = (usize, Extents<D>);

/// So few boxes are quicker to test one by one than to divide further.
const LEAF_SIZE: usize = 4;

/// The bounding boxes of some simplices, sorted for finding those that hold a point.
#[derive(Debug)]
pub struct BoxTree<const D: usize> {
    extents: Extents<D>,
    contents: Contents<D>,
}

#[derive(Debug)]
enum Contents<const D: usize> {
    Leaf(Vec<Item<D>>),
    Halves(Box<[BoxTree<D>; 2]>),
}

impl<const D: usize> BoxTree<D> {
    /// For simplices that are numbered in this order.
    pub fn new(simplices: impl Iterator<Item = Simplex<D>>) -> Self {
        Self::of(&mut simplices.map(|simplex| box_around(&simplex)).enumerate().collect::<Vec<_>>())
    }

    /// Divides at the median along the longest axis, so the tree is balanced however graded the mesh is.
    fn of(items: &mut [Item<D>]) -> Self {
        let extents: Extents<D> = from_fn(|axis| {
            let ranges = items.iter().map(|(_, extents)| extents[axis]);
            ranges
                .fold([f64::INFINITY, f64::NEG_INFINITY], |all, one| [all[0].min(one[0]), all[1].max(one[1])])
        });
        if items.len() <= LEAF_SIZE {
            return Self { extents, contents: Contents::Leaf(items.to_vec()) };
        }
        let length = |axis: &usize| extents[*axis][1] - extents[*axis][0];
        let axis = (0..D).max_by(|a, b| length(a).total_cmp(&length(b))).unwrap_or(0);
        let centre = |(_, extents): &Item<D>| 0.5 * (extents[axis][0] + extents[axis][1]);
        let middle = items.len() / 2;
        items.select_nth_unstable_by(middle, |a, b| centre(a).total_cmp(&centre(b)));
        let (lower, upper) = items.split_at_mut(middle);
        Self { extents, contents: Contents::Halves(Box::new([Self::of(lower), Self::of(upper)])) }
    }

    /// Calls `found` with the number of each simplex whose box holds the point.
    pub fn visit(&self, point: &[f64; D], found: &mut impl FnMut(usize)) {
        let holds =
            |extents: &Extents<D>| extents.iter().zip(point).all(|([low, high], x)| low <= x && x <= high);
        match &self.contents {
            _ if !holds(&self.extents) => {}
            Contents::Leaf(items) => {
                items.iter().filter(|(_, extents)| holds(extents)).for_each(|&(number, _)| found(number));
            }
            Contents::Halves(halves) => halves.iter().for_each(|half| half.visit(point, found)),
        }
    }
}

/// The range of a simplex along each axis, with room for the points that only just count as inside.
fn box_around<const D: usize>(simplex: &Simplex<D>) -> Extents<D> {
    from_fn(|axis| {
        let low = simplex.edges.iter().fold(0f64, |low, edge| low.min(edge[axis]));
        let high = simplex.edges.iter().fold(0f64, |high, edge| high.max(edge[axis]));
        let origin = simplex.origin[axis];
        let margin = D as f64 * SLACK * (high - low) + f64::EPSILON * origin.abs();
        [origin + low - margin, origin + high + margin]
    })
}
