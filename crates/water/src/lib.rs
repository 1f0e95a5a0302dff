//! What the models of water waves have in common.
//!
//! Their fields are the elevation `η` and the velocity `u`, over still water of depth `D`, so the water is `h = D + η` deep.
//! Their dispersive terms couple the components of `u_t`. So that is a vector of constraints, which follows the fields.

use undular_pde::{Coefficient, Limit, PluginError, Point, Real, Treatment, require};

/// The index of `η`.
pub const ETA: usize = 0;
/// That of the first component of `u`.
pub const VELOCITY: usize = 1;

/// Water is as good as dry below this fraction of its still depth. The models' dispersive terms vanish with `h`.
const DRY: f64 = 0.01;
/// A solitary wave breaks at this fraction of the still depth (McCowan, 1894)...
const HIGHEST_WAVE: f64 = 0.78;
/// ...and any wave when its front is 20° steep (Schäffer, Madsen and Deigaard, 1993). This is the tangent.
const STEEPEST_FRONT: f64 = 0.364;
/// A slope counts only this fraction of the depth away from the still level. Every wave that is long enough for the models
/// gets so far before it is that steep, but the surface beside a sharp corner is steep at any height.
const LOWEST_BREAKER: f64 = 0.1;

/// What the parameters that all models have mean.
pub const HELP: [(&str, &str); 2] =
    [("depth", "depth of the water at rest, positive"), ("gravity", "acceleration of gravity, positive")];

/// The names of the fields.
#[inline(always)]
pub fn fields(dim: usize) -> &'static [&'static str] {
    &["eta", "u", "v"][..1 + dim]
}

/// The names of the constraints.
#[inline(always)]
pub fn rates(dim: usize) -> &'static [&'static str] {
    &["u_t", "v_t"][..dim]
}

/// Refuses a dry bed, and gravity that is not positive.
pub fn check(depth: &Coefficient, gravity: f64) -> Result<(), PluginError> {
    let least = depth.least();
    let rule = format!("must be positive everywhere, but falls to {least:.4}; the model has no dry bed");
    require(least > 0.0, "depth", &rule)?;
    require(gravity > 0.0, "gravity", "must be positive")
}

/// The bounds of all models, in the order of [`Water::margin`].
pub fn limits() -> Vec<Limit> {
    const BREAKS: &str = "a real one would break there, which the model leaves out";
    vec![
        Limit::fatal("the bed falls dry, and the model has no wetting or drying"),
        Limit::doubtful(&format!("a wave is higher than {HIGHEST_WAVE} of the depth; {BREAKS}")),
        Limit::doubtful(&format!("a wave is steeper than 20 degrees; {BREAKS}")),
    ]
}

/// What a model asks of the method if no `μ` smooths its elevation.
pub fn treatment() -> Treatment {
    let mut treatment = Treatment::default();
    treatment.filtered = vec![ETA];
    treatment.carried = vec![ETA];
    treatment.keeps_envelope = true;
    treatment
}

/// Whose equation a field has.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Role {
    /// That of `η`.
    Mass,
    /// That of a component of `u`, which only says what its rate is.
    Velocity(usize),
    /// That of a component of the rate.
    Momentum(usize),
}

/// The water at a point.
pub struct Water<'a, T> {
    point: &'a Point<'a, T>,
    depth: &'a Coefficient,
}

impl<'a, T: Real> Water<'a, T> {
    /// Over a bed of this depth.
    #[inline(always)]
    pub fn new(point: &'a Point<'a, T>, depth: &'a Coefficient) -> Self {
        Self { point, depth }
    }

    /// What a field's equation is for.
    #[inline(always)]
    pub fn role(&self, field: usize) -> Role {
        match field {
            ETA => Role::Mass,
            _ if field < self.rate() => Role::Velocity(field - VELOCITY),
            _ => Role::Momentum(field - self.rate()),
        }
    }

    /// The index of the first component of the rate.
    #[inline(always)]
    pub fn rate(&self) -> usize {
        VELOCITY + self.point.dim()
    }

    /// `D`
    #[inline(always)]
    pub fn still_depth(&self) -> T {
        self.point.value(self.depth)
    }

    /// `h`
    #[inline(always)]
    pub fn height(&self) -> T {
        self.still_depth() + self.point.u(ETA)
    }

    /// `|u|²`
    #[inline(always)]
    pub fn speed_squared(&self) -> T {
        let u = self.point.u(VELOCITY);
        if self.point.dim() == 1 { u * u } else { u * u + self.point.u(VELOCITY + 1).powi(2) }
    }

    /// `∇·w` of the vector that starts at a field.
    #[inline(always)]
    pub fn divergence(&self, vector: usize) -> T {
        let along_x = self.point.grad(vector, 0);
        if self.point.dim() == 1 { along_x } else { along_x + self.point.grad(vector + 1, 1) }
    }

    /// `w·∇D`
    #[inline(always)]
    pub fn descent(&self, vector: usize) -> T {
        let p = self.point;
        let along_x = p.u(vector) * p.slope(self.depth, 0);
        if p.dim() == 1 { along_x } else { along_x + p.u(vector + 1) * p.slope(self.depth, 1) }
    }

    /// One component of `(u·∇)u`.
    #[inline(always)]
    pub fn advection(&self, axis: usize) -> T {
        let p = self.point;
        let along_x = p.u(VELOCITY) * p.grad(VELOCITY + axis, 0);
        if p.dim() == 1 { along_x } else { along_x + p.u(VELOCITY + 1) * p.grad(VELOCITY + axis, 1) }
    }

    /// `P` and `p` of `h T[h] w = −∇P + p ∇D`, the operator of Peregrine and of Green and Naghdi. If `w` is an acceleration,
    /// `−P` is the pressure that it causes, summed over the depth, and `−p` is that on the bed.
    #[inline(always)]
    pub fn pressures(&self, h: T, vector: usize) -> [T; 2] {
        let stretch = h * self.divergence(vector);
        let descent = self.descent(vector);
        [h * h * (stretch * (1.0 / 3.0) + descent * 0.5), h * (stretch * 0.5 + descent)]
    }

    /// `h u·T[h] u`, after integrating by parts: twice the kinetic energy of the vertical motion.
    #[inline(always)]
    pub fn vertical_energy(&self, h: T) -> T {
        let [column, bed] = self.pressures(h, VELOCITY);
        column * self.divergence(VELOCITY) + bed * self.descent(VELOCITY)
    }

    /// How far the water is within each of the [`limits`], in units of its own.
    #[inline(always)]
    pub fn margin(&self, limit: usize) -> T {
        let p = self.point;
        match limit {
            0 => self.height() - self.still_depth().abs() * DRY,
            1 => self.still_depth() * HIGHEST_WAVE - p.u(ETA),
            _ => {
                let by_slope =
                    -(p.grad(ETA, 0).powi(2) + p.grad(ETA, 1).powi(2)) + STEEPEST_FRONT * STEEPEST_FRONT;
                by_slope.max(self.still_depth() * LOWEST_BREAKER - p.u(ETA).abs())
            }
        }
    }
}
