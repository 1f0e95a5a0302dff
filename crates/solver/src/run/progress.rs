//! All that changes during a run, and its form as named arrays.

use crate::integrate::Point;
use crate::trust::Side;
use crate::{Errors, Problem, SolverError, State};
use undular_mesh::Mesh;

/// Counts are floats, like everything else in a [`State`].
#[derive(Clone)]
pub struct Progress<const D: usize> {
    pub point: Point,
    pub mesh: Mesh<D>,
    /// How fast the nodal values changed in the last step on a moving mesh.
    pub nodal_pace: f64,
    pub next_span: f64,
    /// The magnitude of the initial and boundary values.
    pub data_size: f64,
    /// The width over which the initial values were rounded, or 0.
    pub rounding: f64,
    pub steps: f64,
    pub rejected: f64,
    /// Very short steps in a row.
    pub short_steps: f64,
    /// Steps in which something could enter the domain.
    pub open_steps: f64,
    pub seconds: f64,
    pub min_element_size: f64,
    pub initial_invariants: Vec<f64>,
    pub invariants: Vec<f64>,
    /// The invariants after the last step that was not corrected to keep them.
    pub targets: Vec<f64>,
    /// 1 if the last step was so corrected.
    pub targets_met: f64,
    /// NaN until there is one.
    pub energy_correction: f64,
    /// `∫ |u|` of the first field at the start, against which a drift of the mass is judged.
    pub gross_mass: f64,
    pub errors: Vec<Errors>,
    /// The largest estimated interpolation error, and its time.
    pub worst_resolution: [f64; 2],
    /// `[field][label]`
    pub sides: Vec<Side>,
}

impl<const D: usize> Progress<D> {
    /// Zeros, in the shapes that a problem needs.
    pub fn blank(problem: &Problem, mesh: &Mesh<D>, unknowns: usize) -> Self {
        let invariants = vec![0.0; problem.equation.signature().invariants.len()];
        Self {
            point: Point { time: 0.0, y: vec![0.0; unknowns], rate: vec![0.0; unknowns] },
            mesh: mesh.clone(),
            nodal_pace: 0.0,
            next_span: 0.0,
            data_size: 0.0,
            rounding: 0.0,
            steps: 0.0,
            rejected: 0.0,
            short_steps: 0.0,
            open_steps: 0.0,
            seconds: 0.0,
            min_element_size: 0.0,
            initial_invariants: invariants.clone(),
            targets: invariants.clone(),
            invariants,
            targets_met: 0.0,
            energy_correction: f64::NAN,
            gross_mass: 0.0,
            errors: vec![Errors::default(); problem.fields.len()],
            worst_resolution: [0.0; 2],
            sides: vec![
                Side { level: f64::NAN, struck: f64::NAN };
                problem.fields.len() * mesh.labels().len()
            ],
        }
    }

    pub fn note_resolution(&mut self, error: f64) {
        if error > self.worst_resolution[0] {
            self.worst_resolution = [error, self.point.time];
        }
    }

    /// Shows every number under the name of its array. Checkpoints store these names: keep them.
    fn visit(&mut self, mut visit: impl FnMut(&'static str, &mut dyn Iterator<Item = &mut f64>)) {
        let mut vertices = self.mesh.vertices().to_vec();
        let arrays: [(_, &mut [f64]); 7] = [
            ("unknowns", &mut self.point.y),
            ("rates", &mut self.point.rate),
            ("vertices", vertices.as_flattened_mut()),
            ("initial_invariants", &mut self.initial_invariants),
            ("invariants", &mut self.invariants),
            ("target_invariants", &mut self.targets),
            ("worst_resolution", &mut self.worst_resolution),
        ];
        arrays.into_iter().for_each(|(name, values)| visit(name, &mut values.iter_mut()));
        let scalars = [
            ("time", &mut self.point.time),
            ("nodal_pace", &mut self.nodal_pace),
            ("next_step", &mut self.next_span),
            ("data_size", &mut self.data_size),
            ("rounding", &mut self.rounding),
            ("steps", &mut self.steps),
            ("rejected", &mut self.rejected),
            ("short_steps", &mut self.short_steps),
            ("open_steps", &mut self.open_steps),
            ("seconds", &mut self.seconds),
            ("min_element_size", &mut self.min_element_size),
            ("targets_met", &mut self.targets_met),
            ("energy_correction", &mut self.energy_correction),
            ("gross_mass", &mut self.gross_mass),
        ];
        scalars.into_iter().for_each(|(name, value)| visit(name, &mut std::iter::once(value)));
        let errors = self.errors.iter_mut();
        visit(
            "errors",
            &mut errors.flat_map(|e| [&mut e.l2, &mut e.linf, &mut e.l2_integral, &mut e.linf_integral]),
        );
        visit("sides", &mut self.sides.iter_mut().flat_map(|side| [&mut side.level, &mut side.struck]));
        self.mesh = self.mesh.with_vertices(vertices);
    }

    pub fn save(&self) -> State {
        let mut state = State::new();
        self.clone().visit(|name, values| {
            state.insert(name.into(), values.map(|value| *value).collect());
        });
        state
    }

    pub fn load(&mut self, state: &State) -> Result<(), SolverError> {
        let mut misfit = None;
        self.visit(|name, slots| {
            let (slots, values): (Vec<_>, _) = (slots.collect(), state.get(name));
            match values.filter(|values| values.len() == slots.len()) {
                Some(values) => slots.into_iter().zip(values).for_each(|(slot, value)| *slot = *value),
                None => misfit = Some(name),
            }
        });
        let is_valid = self.mesh.simplices().all(|simplex| simplex.volume() > 0.0);
        match misfit.or((!is_valid).then_some("vertices")) {
            Some(name) => {
                Err(SolverError::input("checkpoint", format!("its '{name}' does not fit this problem")))
            }
            None => Ok(()),
        }
    }
}
