//! Formulas evaluated on whole batches, with `F = flux − diffusion ∇u` and `S = reaction`.

use undular_formula::{Formula, Input};
use undular_pde::{
    Batch, Coefficient, Equation, EquationError, Features, Invariant, Signature, Structure,
    standard_densities,
};

/// The variables of a term are u, t, and those of the place: the axes, and the coefficients that vary.
const U: usize = 0;
const T: usize = 1;
const PLACE: usize = 2;
const MOST_VARIABLES: usize = PLACE + 3 + Coefficient::MOST_VARYING;

/// A formula with its derivative by u.
pub(crate) struct Term {
    pub value: Formula,
    slope: Formula,
}

impl Term {
    pub fn new(value: Formula) -> Self {
        Self { slope: value.derivative(U), value }
    }

    fn is_zero(&self) -> bool {
        self.value.as_constant() == Some(0.0)
    }
}

pub(crate) struct Terms {
    /// For each variable of the place, its row among a batch's positions.
    pub place_rows: Vec<usize>,
    /// In the variables of the place only, like `mu`.
    pub a: Formula,
    pub mu: Formula,
    /// One per axis.
    pub fluxes: Vec<Term>,
    pub diffusion: Term,
    pub reaction: Term,
}

impl Terms {
    fn structure(&self) -> Structure {
        let all = || self.fluxes.iter().chain([&self.reaction, &self.diffusion]);
        let mut structure = Structure::default();
        structure.reads_gradient = !self.diffusion.is_zero();
        structure.reads_position = all()
            .any(|term| (PLACE..PLACE + self.place_rows.len()).any(|variable| term.value.uses(variable)));
        structure.reads_time = all().any(|term| term.value.uses(T));
        structure.has_source = !self.reaction.is_zero();
        structure.coefficients_vary = self.a.as_constant().is_none() || self.mu.as_constant().is_none();
        let degrees: Option<Vec<u32>> = all().map(|term| term.value.polynomial_degree(&[U])).collect();
        if let (Some([others @ .., diffusion]), false) = (degrees.as_deref(), structure.reads_position) {
            let diffusive = diffusion.saturating_add(structure.reads_gradient.into());
            structure.polynomial_degree = others.iter().copied().chain([diffusive]).max();
        }
        structure
    }
}

pub(crate) struct Typed {
    terms: Terms,
    signature: Signature,
    features: Features,
}

impl Typed {
    pub fn new(name: &str, terms: Terms, features: Features, conserves_energy: bool) -> Self {
        let structure = terms.structure();
        let energy = Invariant { name: "energy".into(), conserved: conserves_energy };
        let invariants = Invariant::with_standard(vec![energy], &structure);
        let (dim, fields) = (terms.fluxes.len(), vec!["u".into()]);
        Self {
            terms,
            features,
            signature: Signature { name: name.into(), dim, fields, invariants, structure },
        }
    }

    /// The variables of a term. Only the first `PLACE + place_rows.len()` have a meaning.
    fn inputs<'a>(&self, batch: &Batch<'a>) -> [Input<'a>; MOST_VARIABLES] {
        let mut inputs = [Input::Scalar(batch.t); MOST_VARIABLES];
        inputs[U] = batch.state.get(..batch.len).map_or(Input::Scalar(0.0), Input::Row);
        for (input, row) in inputs[PLACE..].iter_mut().zip(&self.terms.place_rows) {
            *input = Input::Row(&batch.x[row * batch.len..][..batch.len]);
        }
        inputs
    }

    /// `S` and `F`, or their derivatives by u, as `part` chooses.
    fn fill(&self, batch: &Batch<'_>, part: fn(&Term) -> &Formula, out: &mut [f64]) {
        let (len, inputs) = (batch.len, self.inputs(batch));
        let (source, fluxes) = out.split_at_mut(len);
        for (axis, flux) in self.terms.fluxes.iter().enumerate() {
            part(flux).evaluate(&inputs, &mut fluxes[axis * len..][..len]);
        }
        if self.signature.structure.reads_gradient {
            // The source's row is free until the end.
            let diffusion = &mut *source;
            part(&self.terms.diffusion).evaluate(&inputs, diffusion);
            for axis in 0..self.signature.dim {
                let gradients = &batch.state[(1 + axis) * len..];
                for ((flux, diffusion), gradient) in
                    fluxes[axis * len..].iter_mut().zip(&*diffusion).zip(gradients)
                {
                    *flux -= diffusion * gradient;
                }
            }
        }
        part(&self.terms.reaction).evaluate(&inputs, source);
    }
}

impl Equation for Typed {
    fn signature(&self) -> &Signature {
        &self.signature
    }

    fn coefficients(&self, x: &[f64], a: &mut [f64], mu: &mut [f64]) -> Result<(), EquationError> {
        let len = x.len() / self.features.position_rows(self.signature.dim);
        let inputs = self.inputs(&Batch { len, t: 0.0, x, state: &[] });
        self.terms.a.evaluate(&inputs[PLACE..], &mut a[..len]);
        self.terms.mu.evaluate(&inputs[PLACE..], &mut mu[..len]);
        Ok(())
    }

    fn terms(&self, batch: &Batch<'_>, out: &mut [f64]) -> Result<(), EquationError> {
        self.fill(batch, |term| &term.value, out);
        crate::explain_failure(&self.signature, batch, out, || {
            let fluxes = ["flux_x", "flux_y", "flux_z"].into_iter().zip(&self.terms.fluxes);
            let mut terms =
                fluxes.chain([("diffusion", &self.terms.diffusion), ("reaction", &self.terms.reaction)]);
            let is_undefined = |(_, term): &(&str, &Term)| {
                let mut value = [0.0];
                term.value.evaluate(&self.inputs(batch), &mut value);
                !value[0].is_finite()
            };
            terms.find(is_undefined).map(|(key, _)| format!("pde.{key}"))
        })
    }

    fn derivatives(&self, batch: &Batch<'_>, out: &mut [f64]) -> Result<(), EquationError> {
        let (len, slots) = (batch.len, 1 + self.signature.dim);
        self.fill(batch, |term| &term.slope, out);
        out[slots * len..].fill(0.0);
        for slot in 1..slots {
            let by_own_gradient = &mut out[(slot * slots + slot) * len..][..len];
            self.terms.diffusion.value.evaluate(&self.inputs(batch), by_own_gradient);
            by_own_gradient.iter_mut().for_each(|value| *value = -*value);
        }
        Ok(())
    }

    fn densities(&self, batch: &Batch<'_>, out: &mut [f64]) -> Result<(), EquationError> {
        standard_densities(self, batch, out)
    }

    fn features(&self) -> &Features {
        &self.features
    }
}
