//! Problems in which x is a radius: about the y axis, or on a line about the centre of a cylinder or a sphere.
//!
//! The divergence along x is then `(xᵐ F)ₓ / xᵐ`. Multiplied by `xᵐ`, the equation has the solver's form again. That weight
//! vanishes on the axis, so no flux goes through it, and it needs no condition.

mod axis;
mod layers;

use std::sync::Arc;

use undular_io::case::{Case, CaseError};
use undular_pde::{Equation, Plugin};
use undular_solver::{Bounds, Function};

use crate::domain::{Outline, Region};
use crate::layer;
use crate::system::{Side, System, meaning};
pub(crate) use axis::AtAxis;
use axis::implied_powers;
use layers::{Spreading, Weight};

/// A plugin that has this parameter is told m, since it has to tell a slope from a divergence itself.
pub(crate) const PARAMETER: &str = "radial_power";
/// The solver needs a > 0, so the axis itself is evaluated at this fraction of the radius.
const ON_AXIS: f64 = 1e-12;

/// How a problem meets x = 0.
#[derive(Clone, Copy, Default)]
pub(crate) struct Radius {
    /// m
    pub power: f64,
    /// Whether x is a radius at all. An equation that has its own weights has no power.
    pub is_radial: bool,
}

/// The equation that `build` gives for an m, with the m that the case states or that the equation's own terms imply.
pub(crate) fn equation(
    case: &Case,
    plugin: &Plugin,
    outline: &Outline<'_>,
    build: impl Fn(Option<f64>) -> Result<Arc<dyn Equation>, CaseError>,
    notes: &mut Vec<String>,
) -> Result<(Arc<dyn Equation>, Radius), CaseError> {
    let takes_power = plugin.parameters.iter().any(|parameter| parameter.name == PARAMETER);
    if takes_power && case.parameters.contains_key(PARAMETER) {
        return Err(CaseError::new(
            format!("pde.{PARAMETER}"),
            "is not for a case to set; use domain.symmetry",
        ));
    }
    if let Some(symmetry) = case.symmetry {
        let power = if symmetry == "spherical" { 2.0 } else { 1.0 };
        let equation = build(takes_power.then_some(power))?;
        check_symmetry(power, &*equation, &outline.sketch()?)?;
        return Ok((equation, Radius { power, is_radial: true }));
    }
    let equation = build(None)?;
    let axis = AtAxis::of(&*equation);
    if !(axis.has_pole || axis.is_weightless) {
        return Ok((equation, Radius::default()));
    }
    let region = outline.sketch()?;
    if !starts_at_zero(&region) {
        return Ok((equation, Radius::default()));
    }
    let powers = implied_powers(&*equation, region.bounds[0][1]);
    // It is best if the plugin can cancel the terms in 1/x. The square of a Laplacian has 2m in its first such term.
    let tried = powers.iter().flat_map(|&m| [m, 0.5 * m]).filter(|_| takes_power && axis.is_singular);
    let is_regular = |(_, own): &(f64, Arc<dyn Equation>)| !AtAxis::of(&**own).is_singular;
    let regular = tried.filter_map(|m| Some((m, build(Some(m)).ok()?))).find(is_regular);
    let signature = equation.signature();
    let is_of_high_order = (0..signature.fields.len()).any(|own| meaning(signature, own).order() > 0);
    let spread = |&m: &f64| {
        let mut signature = signature.clone();
        signature.structure.has_source = true;
        signature.invariants[0].conserved = false;
        (m, layer::cover(&equation, signature, Spreading(Weight::new(m, &region))))
    };
    // Only a whole power makes of a flux in 1/x something that the quadrature can integrate.
    let may_spread = |m: &&f64| {
        axis.has_pole && !axis.has_mu && !is_of_high_order && (m.fract() == 0.0 || !axis.has_infinite_flux)
    };
    let Some((power, radial)) = regular.or_else(|| powers.first().filter(may_spread).map(spread)) else {
        let is_radial = axis.is_weightless || powers.iter().any(|&m| m >= 1.0);
        if axis.has_infinite_flux && powers.iter().any(|m| m.fract() != 0.0 && *m > 1.0) {
            let problem = "the equation's flux is infinite on the axis x = 0; write its derivatives out, as in \
                           u_xx + 2*u_x/x, or use lap(u) with domain.symmetry";
            return Err(CaseError::new("pde", problem));
        }
        return Ok((equation, Radius { power: 0.0, is_radial }));
    };
    notes.push(format!("the terms in 1/x make x a radius, so x = 0 needs no condition, and integrals have the weight x^{power}"));
    Ok((radial, Radius { power, is_radial: true }))
}

fn starts_at_zero(region: &Region) -> bool {
    region.bounds[0][0] == 0.0 && !region.periodic.contains(&"left")
}

fn check_symmetry(power: f64, equation: &dyn Equation, region: &Region) -> Result<(), CaseError> {
    let [low, high] = region.bounds[0];
    let problem = match region.bounds.len() {
        3 => "is for an interval or a plane",
        2 if power > 1.0 => {
            "can be \"spherical\" only on an interval; about the y axis it is \"cylindrical\""
        }
        _ if low < -ON_AXIS * high || region.periodic.contains(&"left") => {
            "makes x a radius, so x may be neither negative nor periodic"
        }
        _ if !equation.features().vectors.is_empty() => {
            "is for scalar fields, and this equation has a vector; solve it in the plane"
        }
        _ => return Ok(()),
    };
    Err(CaseError::new("domain.symmetry", problem))
}

impl Radius {
    pub fn is_axis(self, side: &Side, region: &Region) -> bool {
        self.is_radial && side.extent[1] <= ON_AXIS * region.bounds[0][1]
    }

    /// Whether a field with neither a μ nor a diffusion of its own reaches the axis. Its values there have almost no weight,
    /// and on a moving mesh they grow without bound.
    pub fn needs_fixed_mesh(self, system: &System, sides: &[Side], region: &Region) -> bool {
        let couplings = &system.couplings;
        let is_smoothed =
            |field: usize| couplings.has_mu[field] || couplings.full_order(field, field) == Some(2);
        sides.iter().any(|side| self.is_axis(side, region))
            && !(0..system.signature().evolving_fields()).all(is_smoothed)
    }

    /// The equation times the weight.
    pub fn weigh(self, equation: Arc<dyn Equation>, region: &Region) -> Arc<dyn Equation> {
        if !self.is_radial {
            return equation;
        }
        let mut signature = equation.signature().clone();
        let structure = &mut signature.structure;
        (structure.reads_position, structure.coefficients_vary, structure.polynomial_degree) =
            (true, true, None);
        // A flux that keeps the energy on a line does not as it spreads.
        signature.invariants.iter_mut().skip(1).for_each(|invariant| invariant.conserved = false);
        layer::cover(&equation, signature, Weight::new(self.power, region))
    }

    /// A source times the weight.
    pub fn weigh_source(self, source: Function) -> Function {
        if self.power == 0.0 {
            return source;
        }
        let (weight, bounded) = (Weight { power: self.power, least: 0.0 }, source.clone());
        let has_bounds = source.bounds(&[[0.0; 2]; 3], [0.0; 2]).is_some();
        let weighted = Function::batched(move |x, t, values| {
            source.evaluate(x, t, values);
            weight.scale(&x[..values.len()], values);
        });
        if !has_bounds {
            return weighted;
        }
        weighted.with_bounds(move |region, time| {
            let own = bounded.bounds(region, time).unwrap_or(Bounds::new(f64::NEG_INFINITY, f64::INFINITY));
            let [near, far] = region[0].map(|x| weight.at(x));
            Bounds::new((own.low * near).min(own.low * far), (own.high * near).max(own.high * far))
                .jumping(own.may_jump)
        })
    }
}
