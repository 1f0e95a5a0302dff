//! The nodes at which a field's value is prescribed.

use crate::{Condition, Function, Space};
use undular_mesh::{Mesh, Simplex};

/// The nodes of one field that one function prescribes.
#[derive(Debug)]
pub struct Prescribed<const D: usize> {
    pub field: usize,
    function: Function,
    /// Indices into the vector of all unknowns.
    pub unknowns: Vec<usize>,
    /// An element of each node, and its reference position there.
    homes: Vec<(usize, [f64; D])>,
    /// `[axis][node]`
    start: Vec<f64>,
    velocity: Vec<f64>,
    x: Vec<f64>,
    values: Vec<f64>,
}

impl<const D: usize> Prescribed<D> {
    /// One entry per Dirichlet label. Where labels meet, the earlier one has the node.
    pub fn collect(mesh: &Mesh<D>, space: &Space<D>, field: usize, conditions: &[Condition]) -> Vec<Self> {
        let mut taken = vec![false; space.dof_count()];
        let of_label = |(label, condition): (usize, &Condition)| {
            let Condition::Dirichlet(function) = condition else { return None };
            let (mut unknowns, mut homes) = (Vec::new(), Vec::new());
            for facet in mesh.facets().iter().filter(|facet| facet.label == label && !facet.periodic) {
                for (node, dof) in space.element_dofs(facet.element).enumerate() {
                    if space.element.lattice[node][facet.corner] == 0
                        && !std::mem::replace(&mut taken[dof], true)
                    {
                        unknowns.push(field * space.dof_count() + dof);
                        homes.push((facet.element, space.element.nodes[node]));
                    }
                }
            }
            let (values, x) = (vec![0.0; homes.len()], vec![0.0; D * homes.len()]);
            let (function, start, velocity) = (function.clone(), x.clone(), x.clone());
            (!homes.is_empty()).then_some(Self {
                field,
                function,
                unknowns,
                homes,
                start,
                velocity,
                x,
                values,
            })
        };
        conditions.iter().enumerate().filter_map(of_label).collect()
    }

    pub fn set_motion(&mut self, mesh: &Mesh<D>, velocity: Option<&[[f64; D]]>) {
        for (node, (element, local)) in self.homes.iter().enumerate() {
            let at = |vertices| Simplex::new(vertices, mesh.element(*element)).point(local);
            let (start, speed) = (at(mesh.vertices()), velocity.map_or([0.0; D], at));
            for axis in 0..D {
                self.start[axis * self.homes.len() + node] = start[axis];
                self.velocity[axis * self.homes.len() + node] = speed[axis];
            }
        }
    }

    /// Each unknown with its value at time `t`, `elapsed` into the motion; `None` if any is not finite.
    pub fn evaluate(&mut self, t: f64, elapsed: f64) -> Option<impl Iterator<Item = (usize, f64)>> {
        for ((x, start), velocity) in self.x.iter_mut().zip(&self.start).zip(&self.velocity) {
            *x = start + elapsed * velocity;
        }
        self.function.evaluate(&self.x, t, &mut self.values);
        let finite = self.values.iter().all(|value| value.is_finite());
        finite.then(|| self.unknowns.iter().copied().zip(self.values.iter().copied()))
    }
}
