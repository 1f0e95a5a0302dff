//! Small plane waves on water at rest, or on the state zero of any equation, as its own terms make them.

use crate::linearised::{Linearised, eliminate};
use crate::reduction::owner_of_equation;
use undular_linalg::Complex64;
use undular_pde::Equation;

/// Wave numbers are searched from this multiple of that of a long wave of the same frequency, up to its reciprocal...
const LONGEST: f64 = 1e-2;
/// ...in steps of this factor.
const STRIDE: f64 = 1.05;
/// Halving such a step this often leaves round-off.
const HALVINGS: usize = 48;
/// The relative step of the difference that gives the group speed.
const DIFFERENCE_STEP: f64 = 1e-5;

/// The waves along one axis, with the equation's coefficients frozen at one point.
pub struct PlaneWaves<const D: usize> {
    terms: Linearised<D>,
    evolving: usize,
    axis: usize,
}

/// What a source `s(x) sin ωt` in the first field's equation sends out.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Radiation {
    /// `k`
    pub wave_number: f64,
    /// The first field's amplitude, for `∫ s(x) cos kx dx = 1`.
    pub gain: f64,
}

impl<const D: usize> PlaneWaves<D> {
    /// There are none if the equation fails there, or if a source would not enter the first field's own equation.
    pub fn at(equation: &dyn Equation, point: [f64; D], axis: usize) -> Option<Self> {
        let signature = equation.signature();
        let terms = Linearised::at(equation, point, 0.0, &vec![0.0; signature.fields.len()])?;
        (owner_of_equation(signature, 0) == 0).then(|| Self {
            terms,
            evolving: signature.evolving_fields(),
            axis,
        })
    }

    fn along(&self, k: f64) -> [f64; D] {
        std::array::from_fn(|axis| if axis == self.axis { k } else { 0.0 })
    }

    /// The phase speed of the fastest wave of this wave number.
    pub fn speed(&self, k: f64) -> f64 {
        self.terms
            .rates(self.along(k), self.evolving)
            .iter()
            .map(|rate| rate.im.abs() / k)
            .fold(0.0, f64::max)
    }

    /// The source that keeps up `exp(i k x − i ω t)` in the first field, divided by `i`. A free wave needs none.
    fn impedance(&self, k: f64, frequency: f64) -> f64 {
        let (mut matrix, _) = self.terms.reduced_symbol(self.along(k), self.evolving);
        for field in 0..self.evolving {
            matrix[field][field] -= Complex64::new(0.0, frequency * self.terms.inertia(field, self.along(k)));
        }
        eliminate(matrix, 1).0[0][0].im
    }

    /// The longest wave of an angular frequency, unless the equation has none. `speed` is about that of long waves.
    ///
    /// The answer to a source has a pole at that wave, so its amplitude is the residue: 1 over the slope of the impedance. For
    /// water that slope is twice the group speed.
    pub fn radiation(&self, frequency: f64, speed: f64) -> Option<Radiation> {
        self.next_radiation(frequency, speed, LONGEST * frequency / speed, 1.0)
    }

    /// A shorter wave of the same frequency as `longest`. Equations whose frequency falls again for short waves have one.
    pub fn shorter_radiation(&self, frequency: f64, speed: f64, longest: Radiation) -> Option<Radiation> {
        self.next_radiation(frequency, speed, longest.wave_number * STRIDE, -1.0)
    }

    /// That of the first wave number from `start` at which the impedance takes this sign.
    fn next_radiation(&self, frequency: f64, speed: f64, start: f64, sign: f64) -> Option<Radiation> {
        // An equation of one-way waves may have them along the axis or against it.
        [1.0, -1.0].into_iter().find_map(|direction: f64| {
            let impedance = |k: f64| sign * self.impedance(direction * k, frequency);
            let numbers = std::iter::successors(Some(start), |k| Some(k * STRIDE));
            let mut high =
                numbers.take_while(|k| k * LONGEST < frequency / speed).find(|&k| impedance(k) > 0.0)?;
            let mut low = high / STRIDE;
            for _ in 0..HALVINGS {
                let middle = 0.5 * (low + high);
                *(if impedance(middle) > 0.0 { &mut high } else { &mut low }) = middle;
            }
            let step = DIFFERENCE_STEP * low;
            let slope = (impedance(low + step) - impedance(low - step)) / (2.0 * step);
            // A pole changes the sign too.
            (impedance(low).abs() < slope * step).then(|| Radiation { wave_number: low, gain: 1.0 / slope })
        })
    }
}
