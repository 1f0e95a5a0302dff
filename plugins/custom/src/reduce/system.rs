//! The reduced system: the user's fields, and one more for each derivative that the solver's form cannot hold.
//!
//! A term may read a field and its first derivatives in space. So `u_xxx` becomes the slope of a field `u_xx`, whose
//! constraint says what it is. A time derivative that is not in the plain form becomes a field `u_t` too: the typed
//! equation is then its constraint, and `u` evolves by `∂u/∂t = u_t`.

use std::collections::BTreeSet;

use undular_pde::{Context, Derivative, Invariant};

use super::balance::Balance;
use super::invariants::{self, Integral};
use super::roles::{Inertia, Role};
use crate::algebra::{Expression, Variable};
use crate::coefficients::Varying;

/// `√μ`, in elements, of a field of second order in time that has no mixed term to give it one. A wave's energy holds the
/// field's slope, so a moving mesh that carried the values alone would let short waves grow. Anything from one element up
/// did equally well.
const WAVE_SMOOTHING: f64 = 5.0;

pub struct System {
    pub dim: usize,
    /// The user's fields, to which derivatives refer, and then any slopes that [`Self::symmetrise`] made fields.
    pub stems: Vec<String>,
    /// Those that evolve come first.
    pub fields: Vec<Field>,
    /// The mass and the energy.
    pub integrals: [Integral; 2],
    /// How each equation was read, in plain notation.
    pub readings: Vec<String>,
    /// Negative where the elements miss a [step](super::steps) under a derivative in time, if there is one.
    pub margin: Option<Expression>,
    /// Whether x is a radius, and the divergence that of a cylinder or a sphere.
    pub is_radial: bool,
}

/// `a ∂u/∂t − ∇·(μ ∇∂u/∂t) + ∇·flux = source`, without the first two terms for a constraint.
pub struct Field {
    pub meaning: Derivative,
    pub inertia: Option<Inertia>,
    pub flux: Vec<Expression>,
    pub source: Expression,
}

impl Field {
    fn new(meaning: Derivative, inertia: Option<Inertia>, balance: Balance) -> Self {
        Self { meaning, inertia, flux: balance.flux, source: -balance.rest }
    }

    /// The source, and then the flux.
    pub fn terms(&self) -> impl Iterator<Item = &Expression> {
        std::iter::once(&self.source).chain(&self.flux)
    }

    /// One that evolves by `∂u/∂t = u_t`. Any `a` and `μ` will do for that, if they act on both sides.
    fn following_its_rate(meaning: Derivative, inertia: Inertia, equation: &Balance) -> Self {
        let rate = Variable::Time.raise(meaning);
        let dim = equation.flux.len();
        // If the rate's Laplacian is a field anyway, it is exact on the boundary, which the rate's slope is not.
        let mut laplacian = rate;
        if dim == 1 {
            laplacian.space[0] = 2;
        } else {
            laplacian.laplacians = 1;
        }
        if equation.parts().any(|part| part.reads(|&own| field_of(own).0 == laplacian)) {
            let source = &inertia.a * &rate.into() - &inertia.mu * &laplacian.into();
            return Self { meaning, flux: vec![Expression::default(); dim], source, inertia: Some(inertia) };
        }
        let flux = (0..dim).map(|axis| &inertia.mu * &Variable::Axis(axis).raise(rate).into()).collect();
        Self { meaning, flux, source: &inertia.a * &rate.into(), inertia: Some(inertia) }
    }

    /// The constraint on a derivative in space, as the divergence of a lower one.
    fn defining(meaning: Derivative, dim: usize) -> Self {
        let mut flux = vec![Expression::default(); dim];
        let mut lower = meaning;
        let axes = || (0..dim).filter(|&axis| meaning.space[axis] > 0);
        let slope = |lower: Derivative, axis: usize| Expression::from(Variable::Axis(axis).raise(lower));
        if let (inner, Some(axis)) = field_of(meaning) {
            flux[axis] = inner.into();
        } else if let Some(axis) = axes().find(|&axis| meaning.space[axis] >= 2) {
            lower.space[axis] -= 2;
            flux[axis] = slope(lower, axis);
        } else if let [first, second, ..] = axes().collect::<Vec<_>>()[..] {
            lower.space[first] -= 1;
            lower.space[second] -= 1;
            flux[first] = &slope(lower, second) * 0.5;
            flux[second] = &slope(lower, first) * 0.5;
        } else {
            lower.laplacians -= 1;
            flux = (0..dim).map(|axis| slope(lower, axis)).collect();
        }
        Self { meaning, inertia: None, flux, source: own_value().into() }
    }
}

/// In a field's own terms, this stands for its value, even where [`field_of`] would choose another's slope.
pub fn own_value() -> Derivative {
    Derivative::of(usize::MAX)
}

/// The field that gives a derivative, and the axis if it is that field's slope.
///
/// A fourth derivative is the slope of the third. So `u_xxxxx` is a first derivative between two second ones,
/// which keeps the energy on any mesh as the term itself does.
pub fn field_of(mut derivative: Derivative) -> (Derivative, Option<usize>) {
    let axes = || (0..derivative.space.len()).rev();
    let axis = match derivative.space.iter().sum::<usize>() {
        4 => axes().max_by_key(|&axis| derivative.space[axis]),
        order => axes()
            .rfind(|&axis| !derivative.space[axis].is_multiple_of(2))
            .filter(|_| !order.is_multiple_of(2)),
    };
    axis.into_iter().for_each(|axis| derivative.space[axis] -= 1);
    (derivative, axis)
}

impl System {
    pub fn new(roles: &[Role], stems: &[String], context: &Context) -> Self {
        let dim = context.dim;
        let mut fields = Vec::new();
        let read: Vec<Derivative> = roles.iter().flat_map(|role| role.balance.derivatives()).collect();
        for role in roles {
            let at_order = |time: usize| {
                let mut derivative = role.rate;
                derivative.time = time;
                derivative
            };
            // The plain form holds the last derivative in time itself.
            let last = role.rate.time - usize::from(role.plain.is_some());
            let inertia =
                role.plain.clone().unwrap_or_else(|| Inertia { a: 1.0.into(), mu: role.smoothing().into() });
            // An oscillator at each point has no waves.
            let is_wave = role.balance.derivatives().iter().any(|own| own.order() > 0)
                || read.iter().any(|own| own.field == role.rate.field && own.order() > 0);
            let inertia_of = |time: usize| match time + 2 == role.rate.time && inertia.mu.is_zero() && is_wave
            {
                true => Inertia { a: 1.0.into(), mu: (WAVE_SMOOTHING * context.element_size).powi(2).into() },
                false => inertia.clone(),
            };
            fields.extend(
                (0..last)
                    .map(|time| Field::following_its_rate(at_order(time), inertia_of(time), &role.balance)),
            );
            fields.push(Field::new(at_order(last), role.plain.clone(), role.balance.clone()));
        }
        let integrals = invariants::standard(roles);
        let mut system = Self {
            dim,
            stems: stems.to_vec(),
            fields,
            integrals,
            readings: Vec::new(),
            margin: None,
            is_radial: false,
        };
        system.symmetrise();
        while let Some(missing) = system.missing_field() {
            system.fields.push(Field::defining(missing, dim));
        }
        system
            .fields
            .sort_by_key(|field| (field.inertia.is_none(), field.meaning.order(), field.meaning.time));
        if system.constraints() > 0 {
            // The elements keep such an energy only to their own accuracy, so nothing may be restored on its account.
            system.integrals[1].is_conserved = false;
        }
        system
    }

    /// Takes a term such as `u_xyy` half as `dx(u_yy)`, and half as `dy(dy(u_x))` with a field for `u_x`. Each half
    /// is minus the other's adjoint, so together they keep the energy on any mesh. Either alone lets short waves grow.
    fn symmetrise(&mut self) {
        for (index, outer) in (0..self.fields.len())
            .flat_map(|index| (0..self.dim).map(move |axis| (index, axis)))
            .collect::<Vec<_>>()
        {
            let terms: Vec<_> =
                self.fields[index].flux[outer].summands().filter_map(|term| term.as_linear()).collect();
            for (coefficient, own) in terms {
                let is_across = |&axis: &usize| {
                    axis != outer && own.space[axis] == 2 && own.order() == 2 && own.time == 0
                };
                let Some(inner) = (0..self.dim).find(is_across) else { continue };
                let slope = self.slope_field(own.field, outer);
                let half = |derivative: Derivative| &Expression::from(derivative) * (0.5 * coefficient);
                let flux = &mut self.fields[index].flux;
                flux[outer] = flux[outer].clone() - half(own);
                flux[inner] = flux[inner].clone() + half(Variable::Axis(inner).raise(slope));
            }
        }
    }

    /// The field for the slope of one of the user's, which is added if it is new.
    fn slope_field(&mut self, field: usize, axis: usize) -> Derivative {
        let name = Variable::Axis(axis).raise(Derivative::of(field)).name(&self.stems);
        if let Some(known) = self.stems.iter().position(|stem| *stem == name) {
            return Derivative::of(known);
        }
        let meaning = Derivative::of(self.stems.len());
        self.stems.push(name);
        let mut flux = vec![Expression::default(); self.dim];
        flux[axis] = Derivative::of(field).into();
        self.fields.push(Field { meaning, inertia: None, flux, source: own_value().into() });
        meaning
    }

    fn missing_field(&self) -> Option<Derivative> {
        let densities = self.integrals.iter().map(|integral| &integral.density);
        let read: BTreeSet<Derivative> = self
            .fields
            .iter()
            .flat_map(Field::terms)
            .chain(densities)
            .flat_map(Expression::derivatives)
            .collect();
        let wanted = read.into_iter().filter(|&derivative| derivative != own_value());
        wanted.map(|derivative| field_of(derivative).0).find(|&wanted| self.index_of(wanted).is_none())
    }

    /// The varying coefficients that it reads, with their derivatives.
    pub fn coefficients(&self) -> Vec<Varying> {
        let inertias = self.fields.iter().flat_map(|field| &field.inertia).flat_map(|own| [&own.a, &own.mu]);
        let densities = self.integrals.iter().map(|integral| &integral.density);
        let all = self.fields.iter().flat_map(Field::terms).chain(inertias).chain(densities);
        all.flat_map(Expression::coefficients).collect::<BTreeSet<_>>().into_iter().collect()
    }

    pub fn index_of(&self, meaning: Derivative) -> Option<usize> {
        self.fields.iter().position(|field| field.meaning == meaning)
    }

    pub fn constraints(&self) -> usize {
        self.fields.iter().filter(|field| field.inertia.is_none()).count()
    }

    pub fn invariants(&self) -> Vec<Invariant> {
        let named = ["mass", "energy"].into_iter().zip(&self.integrals);
        named
            .map(|(name, integral)| Invariant { name: name.into(), conserved: integral.is_conserved })
            .collect()
    }

    /// The system as `undular describe` shows it.
    pub fn description(&self) -> String {
        let name = |derivative: &Derivative| derivative.name(&self.stems);
        let mut lines: Vec<String> = self.readings.iter().map(|text| format!("read as:\t{text}")).collect();
        let along_x = if self.is_radial { "divr" } else { "dx" };
        for field in &self.fields {
            let own = name(&field.meaning);
            let name = |derivative: &Derivative| {
                if *derivative == own_value() { own.clone() } else { name(derivative) }
            };
            let v = field.inertia.as_ref().map(|Inertia { a, mu }| {
                let value = (a * &field.meaning.into()).text(&name);
                let slopes = (0..self.dim).map(|axis| mu * &Variable::Axis(axis).raise(field.meaning).into());
                let terms = divergence(along_x, slopes, &name);
                format!("dt({})", [vec![value], terms].concat().join(" - "))
            });
            let left: Vec<String> =
                v.into_iter().chain(divergence(along_x, field.flux.iter().cloned(), &name)).collect();
            let left = if left.is_empty() { "0".into() } else { left.join(" + ") };
            lines.push(format!("{own}:\t{left} = {}", field.source.text(&name)));
        }
        for (invariant, integral) in self.invariants().iter().zip(&self.integrals) {
            let kept = if invariant.conserved { ", conserved" } else { "" };
            lines.push(format!("{}:\tintegral of {}{kept}", invariant.name, integral.density.text(&name)));
        }
        lines.join("\n")
    }
}

/// The terms of a divergence that are not zero.
fn divergence(
    along_x: &str,
    flux: impl Iterator<Item = Expression>,
    name: &impl Fn(&Derivative) -> String,
) -> Vec<String> {
    let components = [along_x, "dy", "dz"].into_iter().zip(flux).filter(|(_, flux)| !flux.is_zero());
    components.map(|(operator, flux)| format!("{operator}({})", flux.text(name))).collect()
}
