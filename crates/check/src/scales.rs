//! The sizes of things in a case, so that tests stay where the equation is meant to hold.

use undular_io::case::CaseError;
use undular_setup::Setup;
use undular_solver::{Domain, Mesh};

#[derive(Clone, Copy)]
pub(crate) struct Range {
    pub middle: f64,
    pub radius: f64,
}

impl Range {
    fn of(values: &[f64]) -> Self {
        let finite = || values.iter().copied().filter(|value| value.is_finite());
        let (low, high) =
            (finite().reduce(f64::min).unwrap_or(0.0), finite().reduce(f64::max).unwrap_or(0.0));
        Self { middle: (low + high) / 2.0, radius: (high - low) / 2.0 }
    }

    /// From one end at -1 to the other at 1.
    pub fn at(self, place: f64) -> f64 {
        self.middle + self.radius * place
    }
}

#[derive(Clone)]
pub(crate) struct Scales {
    axes: Vec<Range>,
    fields: Vec<Range>,
    pub end: f64,
}

fn rows<const D: usize>(mesh: &Mesh<D>) -> Vec<Vec<f64>> {
    (0..D).map(|axis| mesh.vertices().iter().map(|vertex| vertex[axis]).collect()).collect()
}

impl Scales {
    pub fn of(setup: &Setup) -> Result<Self, CaseError> {
        let x = match &setup.problem.domain {
            Domain::Line(mesh) => rows(mesh),
            Domain::Plane(mesh) => rows(mesh),
            Domain::Space(mesh) => rows(mesh),
            _ => return Err(CaseError::new("domain", "its kind of mesh cannot be checked")),
        };
        let initial_range = |field: &undular_solver::Field| {
            let mut values = vec![0.0; x[0].len()];
            field.initial.evaluate(&x.concat(), 0.0, &mut values);
            Range::of(&values)
        };
        let mut fields: Vec<Range> = setup.problem.fields.iter().map(initial_range).collect();
        for field in fields.iter_mut().filter(|field| field.radius <= 1e-6 * field.middle.abs()) {
            // A field that starts level still has to vary.
            *field = match field.middle {
                0.0 => Range { middle: 0.05, radius: 0.05 },
                middle => Range { middle, radius: 0.1 * middle.abs() },
            };
        }
        Ok(Self { axes: x.iter().map(|row| Range::of(row)).collect(), fields, end: setup.settings.end })
    }

    /// An axis that the case lacks is like its last.
    pub fn axis(&self, axis: usize) -> Range {
        self.axes[axis.min(self.axes.len() - 1)]
    }

    /// A field that the case lacks is like its last.
    pub fn field(&self, field: usize) -> Range {
        self.fields[field.min(self.fields.len() - 1)]
    }

    /// The box around the case's domain, with about `cells` cells along each axis.
    pub fn domain(
        &self,
        dim: usize,
        cells: usize,
        periodic: bool,
    ) -> Result<Domain, Box<dyn std::error::Error>> {
        let [x, y] = [0, 1].map(|axis| [-1.0, 1.0].map(|end| self.axis(axis).at(end)));
        let aspect = (self.axis(0).radius / self.axis(1).radius).ln().abs().exp().min(16.0);
        Ok(match dim {
            1 => Mesh::interval(x, cells, periodic)?.into(),
            2 => Mesh::rectangle(x, y, 4 * cells * cells * aspect.round() as usize, [periodic; 2])?.into(),
            _ => {
                // A cube, stretched to the box, has as many cells along each axis. Each face of a cell has four elements.
                let cube = Mesh::cuboid([[-1.0, 1.0]; 3], 12 * cells * cells * (cells + 1), [periodic; 3])?;
                let stretched =
                    |place: &[f64; 3]| std::array::from_fn(|axis| self.axis(axis).at(place[axis]));
                cube.with_vertices(cube.vertices().iter().map(stretched).collect()).into()
            }
        })
    }
}
