//! Keeping the mesh on the interfaces at which the coefficients jump, such as those between layers of soil.
//!
//! The solution has a kink there, which an element that straddles the interface cannot show. A moving mesh would
//! shrink towards it without end, and each quadrature point that crossed it would make the system jump in time.
//! So the nearest vertices are moved on to the interface, and pinned.

use super::Scale;
use super::jumps::{self, grid_point};
use crate::Problem;
use crate::sizes::magnitude;
use undular_mesh::algebra::{difference, dot, shifted};
use undular_mesh::{Mesh, Simplex};
use undular_pde::Batch;

/// The edges are cut into about this many cells in all. A layer that is thinner than a cell can be missed.
const CELLS: usize = 8192;
/// Equations are evaluated on multiples of this many points. Each edge has at least that many.
const BATCH: usize = 8;
/// A coefficient jumps if it changes by this fraction of its largest value on the edge.
const LEAST_JUMP: f64 = 1e-4;
/// The terms are looked at at these fractions of the end time. A jump that is not in one place at both is no interface.
const TRIAL_TIMES: [f64; 2] = [0.37, 0.61];
/// A jump this near to a vertex, as a fraction of the edge, is at that vertex.
const AT_VERTEX: f64 = 1e-9;
/// A triangle keeps this fraction of its area when a vertex moves to an interface. An interval may be as short
/// as its layer is thin.
const AREA_FLOOR: f64 = 0.05;
/// The two sides of a thin layer take a round each. The last round pins what could not be moved.
const ROUNDS: usize = 3;

/// A mesh that follows the interfaces.
pub struct Interfaces<const D: usize> {
    pub mesh: Mesh<D>,
    /// The vertices on them, and those of the elements that they still cut. None of these may move.
    pub vertices: Vec<usize>,
}

/// Where an interface crosses an edge.
struct Crossing {
    /// The nearer end first.
    ends: [usize; 2],
    /// The share of the way from the first to the second.
    share: f64,
}

/// The coefficients, the terms and the sources, as functions of position.
struct Medium<'a> {
    problem: &'a Problem,
    times: [f64; 2],
    scales: &'a [Scale],
    /// That of the domain.
    length: f64,
}

impl<const D: usize> Interfaces<D> {
    /// Finds the interfaces of a problem whose fields have these scales.
    pub fn find(problem: &Problem, mesh: &Mesh<D>, end: f64, scales: &[Scale]) -> Self {
        let structure = problem.equation.signature().structure;
        if !(structure.coefficients_vary || structure.reads_position || problem.has_source()) {
            return Self { mesh: mesh.clone(), vertices: Vec::new() };
        }
        let length = mesh.volume().powf(1.0 / D as f64);
        let medium = Medium { problem, times: TRIAL_TIMES.map(|share| share * end), scales, length };
        let mut x = mesh.vertices().to_vec();
        let mut is_pinned = vec![false; x.len()];
        for round in 1..=ROUNDS {
            let mut crossings = medium.crossings(mesh, &x, &is_pinned);
            if crossings.is_empty() {
                break;
            }
            crossings.sort_by(|a, b| a.share.total_cmp(&b.share));
            let pinned_before = is_pinned.clone();
            for Crossing { ends, share } in crossings {
                if round == ROUNDS {
                    let cut = mesh.patch(ends[0]).iter().map(|&element| mesh.element(element));
                    cut.filter(|corners| corners.contains(&ends[1]))
                        .flatten()
                        .for_each(|&v| is_pinned[v] = true);
                } else if ends.iter().all(|&end| is_pinned[end] == pinned_before[end]) {
                    // An edge whose end has moved in this round is looked at again in the next.
                    let place = shifted(&x[ends[0]], share, &difference(&x[ends[1]], &x[ends[0]]));
                    let mut free = ends.into_iter().filter(|&end| !is_pinned[end]);
                    let arrives = |&end: &usize| {
                        end == ends[0] && share < AT_VERTEX || try_move(mesh, &mut x, end, place)
                    };
                    if let Some(end) = free.find(arrives) {
                        is_pinned[end] = true;
                    }
                }
            }
        }
        let vertices: Vec<usize> = (0..x.len()).filter(|&vertex| is_pinned[vertex]).collect();
        let mesh =
            if vertices.is_empty() { mesh.clone() } else { mesh.with_vertices(x).with_pinned(&vertices) };
        Self { mesh, vertices }
    }
}

/// Moves a vertex to a place, unless that would change the domain or crush an element.
fn try_move<const D: usize>(mesh: &Mesh<D>, x: &mut [[f64; D]], vertex: usize, place: [f64; D]) -> bool {
    let way = difference(&place, &x[vertex]);
    let blocked = difference(&way, &mesh.freedom(vertex).allow(&way));
    let is_periodic = mesh.freedom(vertex).directions < D
        && mesh.facets().iter().any(|facet| facet.periodic && mesh.facet_vertices(facet).contains(&vertex));
    if is_periodic || dot(&blocked, &blocked) > AT_VERTEX.powi(2) * dot(&way, &way) {
        return false;
    }
    let home = std::mem::replace(&mut x[vertex], place);
    let floor = if D == 1 { AT_VERTEX } else { AREA_FLOOR };
    let is_sound = |&element: &usize| {
        Simplex::new(x, mesh.element(element)).volume() > floor * mesh.simplex(element).volume()
    };
    let fits = mesh.patch(vertex).iter().all(is_sound);
    if !fits {
        x[vertex] = home;
    }
    fits
}

impl Medium<'_> {
    /// The crossings of the mesh's edges, with its vertices at `x`, but for those that pinned vertices account for.
    fn crossings<const D: usize>(&self, mesh: &Mesh<D>, x: &[[f64; D]], is_pinned: &[bool]) -> Vec<Crossing> {
        let edges =
            (0..x.len()).flat_map(|a| mesh.ring(a).iter().filter(move |&&b| a < b).map(move |&b| [a, b]));
        let points = (CELLS / edges.clone().count() + 1).next_multiple_of(BATCH);
        let mut crossings = Vec::new();
        for [a, b] in edges.filter(|ends| !ends.iter().all(|&end| is_pinned[end])) {
            for share in self.jumps_along(x[a], x[b], points) {
                let crossing = if share <= 0.5 {
                    Crossing { ends: [a, b], share }
                } else {
                    Crossing { ends: [b, a], share: 1.0 - share }
                };
                if !(crossing.share < AT_VERTEX && is_pinned[crossing.ends[0]]) {
                    crossings.push(crossing);
                }
            }
        }
        crossings
    }

    /// The shares of the way from one point to another at which anything jumps, at both trial times.
    fn jumps_along<const D: usize>(&self, from: [f64; D], to: [f64; D], points: usize) -> Vec<f64> {
        let way = difference(&to, &from);
        let rows_at = |shares: &[f64], t: f64| {
            let x: Vec<f64> =
                (0..D).flat_map(|axis| shares.iter().map(move |s| from[axis] + s * way[axis])).collect();
            self.rows(D, &x, t)
        };
        let grid: Vec<f64> = (0..points).map(|index| grid_point([0.0, 1.0], index, points - 1)).collect();
        let mut shares = Vec::new();
        for (row, samples) in rows_at(&grid, self.times[0]).chunks_exact(points).enumerate() {
            let value = |share: f64, t: f64| rows_at(&[share; BATCH], t)[row * BATCH];
            let least = LEAST_JUMP * magnitude(samples);
            for [before, after] in
                jumps::locate(|share| value(share, self.times[0]), [0.0, 1.0], samples, least)
            {
                let later = [before, after].map(|share| value(share, self.times[1]));
                if (later[1] - later[0]).abs() > LEAST_JUMP * magnitude(&later) {
                    shares.push(after);
                }
            }
        }
        shares
    }

    /// `a`, `μ`, the terms and the sources as `[row][point]`, at positions given as `[axis][point]`. An equation
    /// that fails is reported by the run.
    fn rows(&self, dim: usize, x: &[f64], t: f64) -> Vec<f64> {
        let len = x.len() / dim;
        let fields = self.problem.fields.len();
        let of_field = |scale: &Scale| {
            [vec![scale.typical(); len], vec![scale.signal / self.length; dim * len]].concat()
        };
        let state: Vec<f64> = self.scales.iter().flat_map(of_field).collect();
        let mut rows = vec![0.0; state.len() + 3 * fields * len];
        let (terms, rest) = rows.split_at_mut(state.len());
        let (a, rest) = rest.split_at_mut(fields * len);
        let (mu, sources) = rest.split_at_mut(fields * len);
        _ = self.problem.equation.terms(&Batch { len, t, x, state: &state }, terms);
        _ = self.problem.equation.coefficients(x, a, mu);
        for (field, values) in self.problem.fields.iter().zip(sources.chunks_exact_mut(len)) {
            field.source.iter().for_each(|source| source.evaluate(x, t, values));
        }
        rows
    }
}
