//! The solution at a fixed point, through a step in which the elements may pass over it.

use crate::step::{Instant, Polynomial};
use crate::view::View;
use std::array::from_fn;
use undular_mesh::Simplex;
use undular_mesh::algebra::{dot, shifted};

/// A step is cut into at least so many pieces. It is never longer than about half a period of what it resolves.
pub const PIECES: usize = 4;
/// A piece ends this far into the next element, as a fraction of the one that it leaves, so that it passes over none.
const OVERSHOOT: f64 = 0.02;
/// No step is cut into more pieces than this.
const MOST_PIECES: f64 = 1e5;
/// How far outside an element, in barycentric coordinates, a point still counts as inside.
const SLACK: f64 = 1e-8;

/// One point, with the element that held it last.
pub struct Track<'a, const D: usize> {
    view: View<'a, D>,
    polynomial: &'a Polynomial<'a, D>,
    point: [f64; D],
    pub element: usize,
    /// The basis functions at the point, if it is inside the domain, and the coordinates for which they were found.
    basis: Option<([f64; D], Vec<f64>)>,
}

impl<'a, const D: usize> Track<'a, D> {
    /// The search for the point starts at `element`.
    pub fn new(
        view: View<'a, D>,
        polynomial: &'a Polynomial<'a, D>,
        point: [f64; D],
        element: usize,
    ) -> Self {
        Self {
            view,
            polynomial,
            point,
            element: element.min(view.present.mesh.element_count() - 1),
            basis: None,
        }
    }

    /// The first few of the fields that results show, at a time within the step. They are NaN outside the domain.
    pub fn read(&mut self, time: f64, values: &mut [f64]) {
        if self.basis.is_none() || self.polynomial.velocity.is_some() {
            self.basis = self.locate(time).map(|local| (local, self.view.elements.space.basis(&local)));
        }
        let instant = self.polynomial.at(time);
        for (value, &field) in values.iter_mut().zip(self.view.task.roles.shown()) {
            *value = self.value(&instant, field);
        }
    }

    fn value(&self, instant: &Instant<'_>, field: usize) -> f64 {
        let Some((_, basis)) = &self.basis else { return f64::NAN };
        let first = self.view.elements.layout.u_of(field).start;
        self.view
            .elements
            .space
            .element_dofs(self.element)
            .zip(basis)
            .map(|(dof, phi)| instant.value(first + dof) * phi)
            .sum()
    }

    /// Cuts a span of the step into pieces on which the record is nearly a parabola, and samples each at its ends and its
    /// middle. Returns the times, and so many fields as `[time][field]`.
    pub fn sample(&mut self, [from, to]: [f64; 2], fields: usize) -> (Vec<f64>, Vec<f64>) {
        let (mut times, mut values) = (vec![from], vec![0.0; fields]);
        self.read(from, &mut values);
        let longest = (to - from) / PIECES as f64;
        let mut start = from;
        while start < to {
            let length = self.time_to_cross(start).clamp((to - from) / MOST_PIECES, longest);
            let end = if start + length * (1.0 + OVERSHOOT) < to && start + length > start {
                start + length
            } else {
                to
            };
            for time in [0.5 * (start + end), end] {
                times.push(time);
                values.resize(times.len() * fields, 0.0);
                self.read(time, &mut values[(times.len() - 1) * fields..]);
            }
            start = end;
        }
        (times, values)
    }

    fn simplex(&self, element: usize, time: f64) -> Simplex<D> {
        let mesh = &self.view.present.mesh;
        let mut simplex = mesh.simplex(element);
        if let Some(velocity) = self.polynomial.velocity {
            let (rates, elapsed) = (Simplex::new(velocity, mesh.element(element)), time - self.view.time());
            simplex.origin = shifted(&simplex.origin, elapsed, &rates.origin);
            simplex.edges = from_fn(|edge| shifted(&simplex.edges[edge], elapsed, &rates.edges[edge]));
        }
        simplex
    }

    /// Walks to the element that holds the point at a time, and returns the point's coordinates in it.
    fn locate(&mut self, time: f64) -> Option<[f64; D]> {
        let mesh = &self.view.present.mesh;
        for _ in 0..mesh.element_count() {
            let local = self.simplex(self.element, time).local(&self.point);
            let exits =
                (0..=D).map(|corner| (weight(&local, corner), corner)).filter(|&(weight, _)| weight < -SLACK);
            if exits.clone().next().is_none() {
                return Some(local);
            }
            let open =
                exits.filter_map(|(weight, corner)| Some((weight, mesh.neighbour(self.element, corner)?)));
            let Some((_, next)) = open.min_by(|a, b| a.0.total_cmp(&b.0)) else { break };
            self.element = next;
        }
        // A wall is in the way.
        let found = self.polynomial.mesh_at(time).locate(self.point, self.element)?;
        self.element = found.element;
        Some(found.local)
    }

    /// The time in which the point, as it was last read, passes one node of its element or leaves that.
    fn time_to_cross(&self, time: f64) -> f64 {
        let (Some(velocity), Some((local, _))) = (self.polynomial.velocity, &self.basis) else {
            return f64::INFINITY;
        };
        let gradients = self.simplex(self.element, time).gradients();
        let speed = Simplex::new(velocity, self.view.present.mesh.element(self.element)).point(local);
        let spacing = (self.view.elements.space.degree() as f64).recip();
        let of_corner = |corner: usize| {
            // The element moves on, so this is the rate at which the corner's weight falls.
            let rate = dot(&Simplex::corner_gradient(&gradients, corner), &speed);
            let way =
                if rate > 0.0 { spacing.min(weight(local, corner).max(0.0) + OVERSHOOT) } else { spacing };
            way / rate.abs()
        };
        (0..=D).map(of_corner).fold(f64::INFINITY, f64::min)
    }
}

/// The barycentric coordinate of any corner.
fn weight<const D: usize>(local: &[f64; D], corner: usize) -> f64 {
    if corner == 0 { 1.0 - local.iter().sum::<f64>() } else { local[corner - 1] }
}

/// Widens the least and the greatest value by those of the parabola through a piece's start, middle and end.
pub fn widen(extremes: &mut [f64; 2], [start, middle, end]: [f64; 3]) {
    let (slope, curvature) = (0.5 * (end - start), start - 2.0 * middle + end);
    let vertex =
        if slope.abs() < curvature.abs() { middle - 0.5 * slope * slope / curvature } else { middle };
    for value in [start, middle, end, vertex] {
        *extremes = [extremes[0].min(value), extremes[1].max(value)];
    }
}
