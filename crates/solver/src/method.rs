//! The method's parameters: those of the preset, except where the [`Settings`] choose.

use crate::settings::{Preset, Settings};

/// The tolerance in time in 1D and beyond. Plane meshes are coarser, so their error in space is larger.
const RTOL: [f64; 2] = [1e-6, 1e-5];
/// Rounds of averaging of the metric. Fewer leave the mesh rough; more blur thin features.
const SMOOTHING: usize = 2;

/// `κ` in 1D and beyond: the fraction `1 − 1/κ` of the elements goes to the features. More than 3 distorts a
/// plane mesh so much that the error grows again.
const CONCENTRATION: [f64; 2] = [4.0, 3.0];
/// The mesh's response time, as a fraction of the time in which the solution changes.
const TAU: f64 = 0.1;
/// The filter's strength: enough to remove noise, and too little to show in a resolved run's error.
const DAMPING: f64 = 0.01;

/// The paper's `κ`, from its equation for `α`.
const PAPER_CONCENTRATION: f64 = 2.0;
/// The paper's `τ` in 1D and beyond, in the problem's own unit of time.
const PAPER_TAU: [f64; 2] = [1e-4, 1e-2];
/// The paper states no tolerance in time. These keep the steps so short that the mesh, which lags one step behind,
/// adds little to the error.
const PAPER_RTOL: [f64; 2] = [1e-10, 1e-7];

/// The choices that steer a run.
#[derive(Clone, Copy, Debug)]
pub struct Method {
    pub rtol: f64,
    pub concentration: f64,
    pub smoothing: usize,
    pub response: Response,
    pub damping: f64,
    pub predict: bool,
    /// Whether to use the additions to the paper's method that have no setting of their own: a graded metric of
    /// limited anisotropy, the modified mesh equation, projected initial values, and a bound on the step
    /// that keeps the mesh fitting.
    pub has_additions: bool,
}

/// How quickly the mesh follows the metric.
#[derive(Clone, Copy, Debug)]
pub enum Response {
    /// In this fraction of the time in which the solution changes.
    Relative { tau: f64 },
    /// As the paper's mesh equation does with this `τ`, which has units.
    Absolute { tau: f64 },
}

impl Method {
    pub fn new(settings: &Settings, dim: usize) -> Self {
        let for_dim = |[line, plane]: [f64; 2]| if dim == 1 { line } else { plane };
        let default = Self {
            rtol: settings.rtol.unwrap_or(for_dim(RTOL)),
            concentration: settings.concentration.unwrap_or(for_dim(CONCENTRATION)),
            smoothing: settings.smoothing.unwrap_or(SMOOTHING),
            response: Response::Relative { tau: settings.tau.unwrap_or(TAU) },
            damping: settings.damping.unwrap_or(DAMPING),
            predict: settings.predict,
            has_additions: true,
        };
        match settings.preset {
            Preset::Default => default,
            Preset::Paper => Self {
                rtol: settings.rtol.unwrap_or(for_dim(PAPER_RTOL)),
                concentration: settings.concentration.unwrap_or(PAPER_CONCENTRATION),
                response: Response::Absolute { tau: settings.tau.unwrap_or(for_dim(PAPER_TAU)) },
                damping: settings.damping.unwrap_or(0.0),
                has_additions: false,
                ..default
            },
        }
    }

    /// The same with a mesh that takes this many times as long to respond.
    pub fn slowed(mut self, factor: f64) -> Self {
        let (Response::Relative { tau } | Response::Absolute { tau }) = &mut self.response;
        *tau *= factor;
        self
    }
}
