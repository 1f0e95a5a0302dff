//! Finding the element that holds a point.

use crate::Mesh;
use std::collections::{HashSet, VecDeque};

/// How far outside an element, in barycentric coordinates, a point still counts as inside.
pub(crate) const SLACK: f64 = 1e-8;

/// A point, as an element and coordinates along that element's edges.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Location<const D: usize> {
    /// The element.
    pub element: usize,
    /// The barycentric coordinates of its corners 1 to `D`.
    pub local: [f64; D],
}

impl<const D: usize> Location<D> {
    /// The barycentric coordinate of any corner.
    #[inline]
    pub fn weight(&self, corner: usize) -> f64 {
        if corner == 0 { 1.0 - self.local.iter().sum::<f64>() } else { self.local[corner - 1] }
    }

    fn is_inside(&self) -> bool {
        (0..=D).all(|corner| self.weight(corner) >= -SLACK)
    }
}

impl<const D: usize> Mesh<D> {
    /// Where a point lies, or `None` outside the domain. `hint` is an element to start from.
    ///
    /// The search walks from there, so with the element that held the point before the mesh moved it visits only
    /// a few. It looks through the whole mesh only if a wall hides the point, or the point is outside. One that
    /// is outside only because [vertices have slid](Self::with_sliding) counts as lying on the wall.
    pub fn locate(&self, point: [f64; D], hint: usize) -> Option<Location<D>> {
        self.walk(point, hint).map_or_else(|wall| self.search_outwards(wall, &point), Some)
    }

    /// The same, but it gives up on a point that lies behind the boundary as seen from `hint`.
    pub fn locate_nearby(&self, point: [f64; D], hint: usize) -> Option<Location<D>> {
        self.walk(point, hint).ok()
    }

    /// Walks from element to element towards the point, or ends in the element where it cannot go on.
    fn walk(&self, point: [f64; D], hint: usize) -> Result<Location<D>, usize> {
        let mut here = self.relative_to(hint.min(self.element_count() - 1), &point);
        for _ in 0..self.element_count() {
            if here.is_inside() {
                return Ok(here);
            }
            if !self.topology.tracks.is_empty()
                && let Some(on_wall) = self.across_gap(&here)
            {
                return Ok(on_wall);
            }
            let exits = (0..=D).filter(|&corner| here.weight(corner) < -SLACK);
            let open =
                exits.filter_map(|corner| Some((here.weight(corner), self.neighbour(here.element, corner)?)));
            match open.min_by(|a, b| a.0.total_cmp(&b.0)) {
                Some((_, next)) => here = self.relative_to(next, &point),
                None => break,
            }
        }
        Err(here.element)
    }

    pub(crate) fn relative_to(&self, element: usize, point: &[f64; D]) -> Location<D> {
        Location { element, local: self.simplex(element).local(point) }
    }

    /// For a walk that met a wall: the nearest elements first, then all.
    fn search_outwards(&self, start: usize, point: &[f64; D]) -> Option<Location<D>> {
        const NEARBY: usize = 500;
        let (mut seen, mut queue) = (HashSet::from([start]), VecDeque::from([start]));
        let nearby = std::iter::from_fn(|| {
            let element = queue.pop_front()?;
            queue
                .extend((0..=D).filter_map(|c| self.neighbour(element, c)).filter(|&next| seen.insert(next)));
            Some(element)
        });
        let candidates = nearby.take(NEARBY).chain(0..self.element_count());
        let mut locations = candidates.map(|element| self.relative_to(element, point));
        locations.find_map(|at| if at.is_inside() { Some(at) } else { self.across_gap(&at) })
    }
}
