//! Dual numbers: a value and its derivative in one direction.

use super::{Block, Lanes, Real, Sealed, Source, arithmetic};

#[derive(Clone, Copy)]
pub(crate) struct Dual {
    value: Lanes,
    pub slope: Lanes,
}

impl From<f64> for Dual {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self { value: value.into(), slope: 0.0.into() }
    }
}

arithmetic!(Dual, |a, b|
    + Self { value: a.value + b.value, slope: a.slope + b.slope },
    - Self { value: a.value - b.value, slope: a.slope - b.slope },
    * Self { value: a.value * b.value, slope: a.slope * b.value + a.value * b.slope },
    / Self { value: a.value / b.value, slope: (a.slope - a.value / b.value * b.slope) / b.value },
);

impl Sealed for Dual {
    #[inline(always)]
    fn input(_: Source, values: impl FnOnce() -> Block, seeded: bool) -> Self {
        Self { value: Lanes(values()), slope: f64::from(seeded).into() }
    }
}

impl Real for Dual {
    #[inline(always)]
    fn apply(self, function: impl Fn(f64) -> f64, derivative: impl Fn(f64) -> f64) -> Self {
        let (value, slope) = (self.value.0, self.slope.0);
        // Where the argument is flat an infinite derivative is moot, as in sqrt(|∇u|²) at rest.
        let slope = Lanes::each(|i| if slope[i] == 0.0 { 0.0 } else { derivative(value[i]) * slope[i] });
        Self { value: Lanes::each(|i| function(value[i])), slope }
    }

    #[inline(always)]
    fn if_positive(self, then: Self, otherwise: Self) -> Self {
        Self {
            value: self.value.if_positive(then.value, otherwise.value),
            slope: self.value.if_positive(then.slope, otherwise.slope),
        }
    }
}
