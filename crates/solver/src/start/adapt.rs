//! Fitting the first mesh to the initial values.

use super::landmarks::Landmarks;
use super::rounding::{jumps, rounded};
use super::values::interpolate;
use crate::method::Method;
use crate::sizes::ranges;
use crate::step::metric::{curvature, metric, with_media};
use crate::step::movement::{displacement, fitted_mesh, moved, scaled};
use crate::survey::NarrowFeature;
use crate::{Problem, SolverError};
use undular_fem::Space;
use undular_mesh::Mesh;
use undular_metric::Recovery;
use undular_mmpde::{Mover, advance_safely};

/// Each round shrinks the elements at a feature a few times, so this is ample for any that floats resolve.
const MOST_ROUNDS: usize = 40;
/// The mesh has settled when its elements' volumes change by this fraction, in the mean square.
const SETTLED: f64 = 0.02;
/// It has nearly settled below this.
const NEARLY_SETTLED: f64 = 10.0 * SETTLED;
/// A round is a setback if its change is more than this fraction of the last round's.
const PROGRESS: f64 = 0.9;
/// A mesh that has nearly settled is as good as it will get after this many setbacks.
const MOST_SETBACKS: usize = 3;
/// Once the mesh has overshot, each round goes this share of the way...
const DAMPED_SHARE: f64 = 0.5;
/// ...and adds at most about this many times its volume to any element. With 1, settling takes a few more rounds.
const MOST_GROWTH: f64 = 2.0;
/// A mesh has collapsed on to a kink when an element has shrunk by this factor.
const COLLAPSED: f64 = 1e-6;
/// A jump is rounded over this fraction of a uniform element.
const ROUNDING: f64 = 0.25;

/// What it takes to adapt a mesh.
pub struct Adapter<'a, const D: usize> {
    pub method: &'a Method,
    pub space: &'a Space<D>,
    pub recovery: &'a Recovery<D>,
    pub mover: &'a mut Mover<D>,
    pub interfaces: &'a [usize],
    pub narrow_features: &'a [NarrowFeature<D>],
    /// A field whose range is below its own is nearly zero.
    pub least_ranges: Vec<f64>,
}

pub struct FirstMesh<const D: usize> {
    pub mesh: Mesh<D>,
    /// The width over which the initial values were rounded, or zero.
    pub rounding: f64,
}

impl<const D: usize> Adapter<'_, D> {
    /// The mesh for the initial values. A mesh would shrink without end at a jump or a kink, so the problem's
    /// initial values are replaced by a rounded form if they have one.
    pub fn first_mesh(
        &mut self,
        problem: &mut Problem,
        reference: &Mesh<D>,
    ) -> Result<FirstMesh<D>, SolverError> {
        let jumps_on = |mesh: &Mesh<D>| problem.evolving().iter().any(|field| jumps(&field.initial, mesh));
        if !jumps_on(reference) {
            // A jump may show only once the mesh has gone to it.
            let mesh = self.adapt(problem, reference.clone())?;
            let has_collapsed = mesh.min_volume() < COLLAPSED * reference.min_volume();
            if !has_collapsed && !jumps_on(&mesh) {
                return Ok(FirstMesh { mesh, rounding: 0.0 });
            }
        }
        let rounding =
            ROUNDING * (reference.volume() / reference.element_count() as f64).powf(1.0 / D as f64);
        for field in &mut problem.fields {
            field.initial = rounded(field.initial.clone(), reference.bounds(), rounding);
        }
        Ok(FirstMesh { mesh: self.adapt(problem, reference.clone())?, rounding })
    }

    /// Adapts a mesh to the initial values, which are sampled afresh until it settles.
    fn adapt(&mut self, problem: &Problem, mut mesh: Mesh<D>) -> Result<Mesh<D>, SolverError> {
        let (space, least_ranges) = (self.space, &self.least_ranges.clone());
        let sample = |mesh: &Mesh<D>| {
            let u = interpolate(problem, mesh, space)?;
            let (rows, sizes) =
                with_media(u.view(), ranges(u.view(), least_ranges), &problem.media, mesh, space);
            Ok::<_, SolverError>((rows.into_owned(), sizes))
        };
        let mut landmarks = Landmarks::search(problem, &mesh, space, sample(&mesh)?.0.view());
        landmarks.add_narrow_features(problem, self.narrow_features);
        let mut last_change = f64::INFINITY;
        let mut setbacks = 0;
        let mut has_overshot = false;
        for _ in 0..MOST_ROUNDS {
            let (u, sizes) = sample(&mesh)?;
            let sizes: Vec<f64> =
                sizes.iter().zip(&landmarks.ranges).map(|(seen, true_range)| seen.max(*true_range)).collect();
            let mut curvature = curvature(self.recovery, &mesh, space, u.view(), &sizes, self.interfaces);
            let all_seen = landmarks.reveal(&mesh, space, u.view(), &mut curvature);
            let fitted = fitted_mesh(self.mover, &mesh, &metric(self.method, &mesh, &curvature, 0.0));
            let change = change_of_volumes(&mesh, &fitted);
            // With too few elements for a thin front, full moves crowd them into its middle, lose its flanks, spread
            // out again, and so on for ever.
            let opens_up = fitted.min_volume() > mesh.min_volume();
            has_overshot |= all_seen && opens_up && change > last_change.max(NEARLY_SETTLED);
            let way = displacement(&mesh, &fitted);
            mesh = match has_overshot {
                true => advance_safely(&mesh, &mesh, &scaled(&way, damped_share(&mesh, &fitted)), 0.0),
                false => moved(&mesh, &way, 1.0),
            };
            if (change < SETTLED || setbacks >= MOST_SETBACKS) && all_seen {
                break;
            }
            // The recovered curvature depends on the mesh, which can make the moves go back and forth for ever.
            setbacks += usize::from(all_seen && PROGRESS * last_change < change && change < NEARLY_SETTLED);
            last_change = change;
        }
        Ok(mesh)
    }
}

/// The share of the way between two meshes that a damped round goes.
fn damped_share<const D: usize>(from: &Mesh<D>, to: &Mesh<D>) -> f64 {
    DAMPED_SHARE.min(MOST_GROWTH / growths(from, to).fold(0.0, f64::max))
}

/// Each element's relative change of volume.
fn growths<const D: usize>(from: &Mesh<D>, to: &Mesh<D>) -> impl Iterator<Item = f64> {
    from.simplices().zip(to.simplices()).map(|(from, to)| to.volume() / from.volume() - 1.0)
}

/// The root mean square of the elements' relative change of volume.
fn change_of_volumes<const D: usize>(from: &Mesh<D>, to: &Mesh<D>) -> f64 {
    let squares = growths(from, to).map(|growth| growth * growth);
    (squares.sum::<f64>() / from.element_count() as f64).sqrt()
}
