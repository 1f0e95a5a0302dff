//! Joining boundary facets to their images, on a mesh of any shape.

use crate::algebra::{apply, difference, dot};
use crate::partition::Partition;
use crate::topology::Link;
use crate::{Location, Mesh, MeshError};
use std::collections::HashMap;
use std::sync::Arc;

/// Points closer than this fraction of an element's size are the same. Mesh generators round far less, and
/// the nodes of an element lie far wider apart.
const SAME_POINT: f64 = 1e-4;

impl<const D: usize> Mesh<D> {
    /// Makes the domain periodic across pairs of boundary facets, each given by its vertices in matching order.
    ///
    /// One translation must carry each first facet on to the second, and the domain must lie on opposite
    /// sides of them. Call this once for each translation. After an error the mesh is unchanged.
    pub fn join(&mut self, pairs: &[[[usize; D]; 2]]) -> Result<(), MeshError> {
        let links = self.links(pairs)?;
        let topology = Arc::make_mut(&mut self.topology);
        let mut classes = Partition::new(topology.twins.len());
        topology.twins.iter().enumerate().for_each(|(vertex, &twin)| classes.merge(vertex, twin));
        for [first, second] in pairs {
            (0..D).for_each(|k| classes.merge(first[k], second[k]));
        }
        topology.twins = classes.into_leaders();
        links.iter().flat_map(|link| link.facets).for_each(|facet| topology.facets[facet].periodic = true);
        topology.links.extend(links);
        // Twins move as one, so what holds any of them holds all.
        for (vertex, &twin) in topology.twins.iter().enumerate().filter(|&(vertex, &twin)| vertex != twin) {
            let own = topology.freedom[vertex];
            topology.freedom[twin].restrict_to(&own);
        }
        topology.freedom = topology.twins.iter().map(|&twin| topology.freedom[twin]).collect();
        Ok(())
    }

    fn links(&self, pairs: &[[[usize; D]; 2]]) -> Result<Vec<Link>, MeshError> {
        let sorted = |mut vertices: [usize; D]| {
            vertices.sort_unstable();
            vertices
        };
        let places: HashMap<_, _> =
            self.facets().iter().map(|facet| sorted(self.facet_vertices(facet))).zip(0..).collect();
        let place = |vertices| places.get(&sorted(vertices)).copied().ok_or(MeshError::Connectivity);
        let shift = |from: usize, to: usize| difference(&self.vertices()[to], &self.vertices()[from]);
        let normal = |facet: usize| {
            let facet = &self.facets()[facet];
            self.simplex(facet.element).facet(facet.corner).0
        };
        let link = |&[first, second]: &[[usize; D]; 2]| {
            let facets = [place(first)?, place(second)?];
            let translation = shift(pairs[0][0][0], pairs[0][1][0]);
            let is_translated =
                |k: usize| distance(&shift(first[k], second[k]), &translation) <= self.tolerance(facets[0]);
            if (0..D).all(is_translated) && dot(&normal(facets[0]), &normal(facets[1])) < 0.0 {
                Ok(Link { facets, anchors: [first[0], second[0]] })
            } else {
                Err(MeshError::NotPeriodic)
            }
        };
        pairs.iter().map(link).collect()
    }

    /// [`Self::twins_among`] for the facets that [`Self::join`] has paired.
    pub(crate) fn linked_twins(&self, points: &[[f64; D]]) -> Vec<usize> {
        let mut classes = Partition::new(points.len());
        // Positions cannot tell apart the two vertices at the mouth of a slit, but their indices can.
        let vertices = if points.starts_with(self.vertices()) { self.vertices().len() } else { 0 };
        (0..vertices).for_each(|vertex| classes.merge(vertex, self.twin(vertex)));
        let mut by_x: Vec<usize> = (vertices..points.len()).collect();
        by_x.sort_unstable_by(|&a, &b| points[a][0].total_cmp(&points[b][0]));
        for link in &self.topology.links {
            let [first, second] = link.facets.map(|facet| self.points_on(facet, points, &by_x));
            let offset =
                |side: usize, point: usize| difference(&points[point], &self.vertices()[link.anchors[side]]);
            let tolerance = 2.0 * self.tolerance(link.facets[0]);
            for &point in &first {
                let is_image = |&&other: &&usize| distance(&offset(0, point), &offset(1, other)) <= tolerance;
                second.iter().filter(is_image).for_each(|&image| classes.merge(point, image));
            }
        }
        classes.into_leaders()
    }

    /// Those of the points `by_x`, which are in the order of x, that lie on a boundary facet.
    fn points_on(&self, facet: usize, points: &[[f64; D]], by_x: &[usize]) -> Vec<usize> {
        let tolerance = self.tolerance(facet);
        let facet = &self.facets()[facet];
        let ends = self.facet_vertices(facet).map(|vertex| self.vertices()[vertex][0]);
        let first = by_x.partition_point(|&point| ends.iter().all(|x| points[point][0] < x - tolerance));
        let last = by_x.partition_point(|&point| ends.iter().any(|x| points[point][0] <= x + tolerance));
        let element = self.simplex(facet.element);
        let gradients = element.gradients();
        let is_on = |&point: &usize| {
            let local = apply(&gradients, &difference(&points[point], &element.origin));
            let location = Location { element: facet.element, local };
            location.weight(facet.corner) <= SAME_POINT && (0..=D).all(|k| location.weight(k) >= -SAME_POINT)
        };
        by_x[first..last].iter().copied().filter(is_on).collect()
    }

    fn tolerance(&self, facet: usize) -> f64 {
        SAME_POINT * self.simplex(self.facets()[facet].element).volume().powf(1.0 / D as f64)
    }
}

fn distance<const D: usize>(a: &[f64; D], b: &[f64; D]) -> f64 {
    let way = difference(a, b);
    dot(&way, &way).sqrt()
}
