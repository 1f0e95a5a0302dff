//! The mesh itself.

use crate::boundary::{self, Facet, Freedom};
use crate::topology::{self, Topology};
use crate::{MeshError, Simplex};
use std::array::from_fn;
use std::collections::HashSet;
use std::sync::Arc;

/// Intervals (`D = 1`), triangles (`D = 2`) or tetrahedra (`D = 3`) that fill a domain.
#[derive(Clone, Debug)]
pub struct Mesh<const D: usize> {
    vertices: Vec<[f64; D]>,
    pub(crate) topology: Arc<Topology<D>>,
}

impl<const D: usize> Mesh<D> {
    /// A mesh from `D + 1` vertex indices per element, in either orientation.
    ///
    /// `facets` gives boundary facets an index into `labels`. Entries that are not on the boundary are
    /// ignored, a later entry overrides an earlier one, and the rest of the boundary is labelled `default`.
    pub fn new(
        vertices: Vec<[f64; D]>,
        mut elements: Vec<usize>,
        facets: &[([usize; D], usize)],
        mut labels: Vec<String>,
    ) -> Result<Self, MeshError> {
        if elements.is_empty() {
            return Err(MeshError::Empty);
        }
        if !elements.len().is_multiple_of(D + 1)
            || elements.iter().any(|&vertex| vertex >= vertices.len())
            || facets.iter().any(|&(_, label)| label >= labels.len())
        {
            return Err(MeshError::Connectivity);
        }
        let patches = topology::patches::<D>(&elements, vertices.len());
        let unusable = |&v: &usize| patches.get(v).is_empty() || !vertices[v].iter().all(|c| c.is_finite());
        if let Some(vertex) = (0..vertices.len()).find(unusable) {
            return Err(MeshError::Vertex(vertex));
        }
        for (index, corners) in elements.chunks_exact_mut(D + 1).enumerate() {
            let quality = Simplex::new(&vertices, corners).quality();
            if !quality.is_finite() || quality.abs() < 1e-13 {
                return Err(MeshError::Degenerate(index));
            } else if quality < 0.0 {
                corners.swap(0, 1);
            }
        }
        let neighbours = topology::neighbours::<D>(&elements)?;
        let facets = boundary::facets(&elements, &neighbours, facets, &mut labels);
        let topology = Topology {
            freedom: boundary::freedom(&vertices, &elements, &facets),
            rings: topology::rings::<D>(&elements, &patches),
            twins: (0..vertices.len()).collect(),
            periodic: [false; D],
            links: Vec::new(),
            tracks: Vec::new(),
            is_on_track: Vec::new(),
            elements,
            neighbours,
            patches,
            facets,
            labels,
        };
        Ok(Self { vertices, topology: Arc::new(topology) })
    }

    /// The same elements on other vertices. Whether they are valid is the caller's concern.
    ///
    /// # Panics
    /// If the number of vertices differs.
    pub fn with_vertices(&self, vertices: Vec<[f64; D]>) -> Self {
        assert_eq!(vertices.len(), self.vertices.len(), "a moved mesh keeps its vertices");
        Self { vertices, topology: Arc::clone(&self.topology) }
    }

    /// The same mesh, in which these vertices and their periodic images may not move.
    pub fn with_pinned(mut self, vertices: &[usize]) -> Self {
        let Topology { freedom, twins, .. } = Arc::make_mut(&mut self.topology);
        let pinned: HashSet<usize> = vertices.iter().map(|&vertex| twins[vertex]).collect();
        for (freedom, _) in freedom.iter_mut().zip(twins).filter(|(_, twin)| pinned.contains(twin)) {
            *freedom = Freedom::PINNED;
        }
        self
    }

    /// The positions of the vertices.
    #[inline]
    pub fn vertices(&self) -> &[[f64; D]] {
        &self.vertices
    }

    /// The number of elements.
    #[inline]
    pub fn element_count(&self) -> usize {
        self.topology.elements.len() / (D + 1)
    }

    /// The `D + 1` vertices of an element, positively oriented.
    #[inline]
    pub fn element(&self, element: usize) -> &[usize] {
        &self.topology.elements[element * (D + 1)..][..=D]
    }

    /// The geometry of an element.
    #[inline]
    pub fn simplex(&self, element: usize) -> Simplex<D> {
        Simplex::new(&self.vertices, self.element(element))
    }

    /// The geometry of every element.
    pub fn simplices(&self) -> impl Iterator<Item = Simplex<D>> {
        (0..self.element_count()).map(|element| self.simplex(element))
    }

    /// The element across the facet opposite a corner, unless that facet is on the boundary.
    #[inline]
    pub fn neighbour(&self, element: usize, corner: usize) -> Option<usize> {
        self.topology.neighbours[element * (D + 1) + corner].map(|other| other as usize)
    }

    /// The elements around a vertex.
    #[inline]
    pub fn patch(&self, vertex: usize) -> &[usize] {
        self.topology.patches.get(vertex)
    }

    /// The vertices that share an edge with a vertex.
    #[inline]
    pub fn ring(&self, vertex: usize) -> &[usize] {
        self.topology.rings.get(vertex)
    }

    /// The facets on the boundary.
    pub fn facets(&self) -> &[Facet] {
        &self.topology.facets
    }

    /// The vertices of a boundary facet.
    pub fn facet_vertices(&self, facet: &Facet) -> [usize; D] {
        topology::facet_vertices(self.element(facet.element), facet.corner)
    }

    /// The names of the parts of the boundary.
    pub fn labels(&self) -> &[String] {
        &self.topology.labels
    }

    /// The directions in which a vertex may move.
    #[inline]
    pub fn freedom(&self, vertex: usize) -> &Freedom<D> {
        &self.topology.freedom[vertex]
    }

    /// The vertex that stands for this one: itself, or the first of its images on periodic sides.
    #[inline]
    pub fn twin(&self, vertex: usize) -> usize {
        self.topology.twins[vertex]
    }

    /// The same as [`Self::twin`] for any points that lie alike on opposite periodic sides.
    pub fn twins_among(&self, points: &[[f64; D]]) -> Vec<usize> {
        if !self.topology.links.is_empty() {
            return self.linked_twins(points);
        }
        let mut twins: Vec<usize> = (0..points.len()).collect();
        for axis in (0..D).filter(|&axis| self.topology.periodic[axis]) {
            let [low, high] = self.bounds()[axis];
            let on_side = |side: f64| {
                let near = 1e-10 * (high - low) + 8.0 * f64::EPSILON * side.abs();
                let mut found: Vec<usize> =
                    (0..points.len()).filter(|&i| (points[i][axis] - side).abs() <= near).collect();
                let along =
                    |i: usize| -> [f64; D] { from_fn(|a| if a == axis { 0.0 } else { points[i][a] }) };
                found.sort_by(|&i, &j| along(i).partial_cmp(&along(j)).unwrap_or(i.cmp(&j)));
                found
            };
            let mut images: Vec<usize> = (0..points.len()).collect();
            for (far, near) in on_side(high).into_iter().zip(on_side(low)) {
                images[far] = near;
            }
            twins.iter_mut().for_each(|twin| *twin = images[*twin]);
        }
        twins
    }

    /// The least and greatest coordinate along each axis.
    pub fn bounds(&self) -> [[f64; 2]; D] {
        from_fn(|axis| {
            let extend = |[low, high]: [f64; 2], x: &[f64; D]| [low.min(x[axis]), high.max(x[axis])];
            self.vertices.iter().fold([f64::INFINITY, f64::NEG_INFINITY], extend)
        })
    }

    /// The length, area or volume of the domain.
    pub fn volume(&self) -> f64 {
        self.simplices().map(|simplex| simplex.volume()).sum()
    }

    /// The least signed length, area or volume of an element.
    pub fn min_volume(&self) -> f64 {
        self.simplices().map(|simplex| simplex.volume()).fold(f64::INFINITY, f64::min)
    }

    /// The [`Simplex::flatness`] that a quarter of the elements reach.
    pub fn flatness(&self) -> f64 {
        let mut all: Vec<f64> = self.simplices().map(|simplex| simplex.flatness()).collect();
        *all.select_nth_unstable_by(3 * self.element_count() / 4, f64::total_cmp).1
    }

    /// The least [`Simplex::quality`] of an element.
    pub fn min_quality(&self) -> f64 {
        self.simplices().map(|simplex| simplex.quality()).fold(f64::INFINITY, f64::min)
    }
}
