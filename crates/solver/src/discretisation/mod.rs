//! A task on one mesh: its elements, its semi-discrete system, and the solvers for that.

pub mod balance;
pub mod constraints;
pub mod frozen;
pub mod inertia;

use crate::pool::both;
use crate::step::integrate::{Stepper, System, stepper};
use crate::survey::Interfaces;
use crate::task::Task;
use frozen::FrozenSystem;
use std::sync::{Arc, OnceLock};
use undular_fem::{FemError, Layout, Meter, Operator, Space};
use undular_linalg::Ordering;
use undular_mesh::Mesh;
use undular_metric::Recovery;
use undular_mmpde::{Mover, order_elements};

/// All that depends on how the mesh is joined. Beside [`Self::elements`] it is scratch space, and carries nothing from one
/// step to the next.
pub struct Discretisation<const D: usize> {
    pub elements: Elements<D>,
    /// The semi-discrete system, on the mesh as it moves through a step.
    pub operator: Operator<D>,
    /// Integrals of the solution, on the present mesh.
    pub meter: Meter<D>,
    pub stepper: Box<dyn Stepper<D>>,
    /// On a moving mesh.
    pub mover: Option<Mover<D>>,
    /// On a moving mesh, and wherever fields are filtered.
    pub frozen: Option<FrozenSystem<D>>,
}

/// The finite elements, wherever their vertices are.
pub struct Elements<const D: usize> {
    /// The mesh as it would be if it did not move.
    pub reference: Mesh<D>,
    /// The vertices that are pinned where the coefficients jump.
    pub interfaces: Vec<usize>,
    /// The order in which every linear system eliminates the elements.
    pub ordering: Ordering,
    pub space: Arc<Space<D>>,
    pub layout: Layout,
    pub has_slanted_walls: bool,
    /// A fixed mesh needs it late or never.
    recovery: OnceLock<Recovery<D>>,
}

impl<const D: usize> Discretisation<D> {
    /// On a mesh of the task's domain, with the task's labels. It stands on its reference mesh, which is that one with vertices
    /// moved on to any interfaces.
    pub fn new(task: &Task<D>, mesh: &Mesh<D>) -> Result<Self, FemError> {
        let Task { problem, settings, method, scheme, .. } = task;
        // The space depends only on how the elements are joined, which the interfaces do not change.
        let (interfaces, space) = both(
            || Interfaces::find(problem, mesh, settings.end, &task.survey.scales),
            || Arc::new(Space::new(mesh, settings.degree)),
        );
        let mut sliding = if task.has_moving_mesh() { problem.wall_vertices(mesh) } else { Vec::new() };
        sliding.retain(|vertex| interfaces.vertices.binary_search(vertex).is_err());
        let mesh = interfaces.mesh.with_sliding(&sliding);

        let equation = || Arc::clone(&problem.equation);
        let has_exact = problem.fields.iter().any(|field| field.exact.is_some());
        let new_meter = if has_exact { Meter::new } else { Meter::for_integrals };
        let (operator, (ordering, meter)) = both(
            || Operator::new(&mesh, Arc::clone(&space), equation(), problem.forcing(), *scheme),
            || both(|| order_elements(&mesh), || new_meter(&mesh, &space, equation())),
        );
        let operator = operator?;
        let new_mover = if method.has_additions { Mover::new } else { Mover::unmodified };
        let mover = task.has_moving_mesh().then(|| new_mover(&mesh, &ordering));
        let needs_frozen = task.has_moving_mesh() || task.roles.iter().any(|role| role.is_filtered);
        let frozen =
            needs_frozen.then(|| FrozenSystem::new(problem, &mesh, &space, &ordering)).transpose()?;
        let elements = Elements {
            reference: mesh,
            interfaces: interfaces.vertices,
            ordering,
            space,
            layout: operator.layout(),
            has_slanted_walls: operator.has_slanted_walls(),
            recovery: OnceLock::new(),
        };
        let stepper =
            stepper(System { task, elements: &elements, operator: &operator, mesh: &elements.reference });
        Ok(Self { elements, operator, meter, stepper, mover, frozen })
    }

    /// Goes on from a checkpoint's mesh. Even if that is fixed, its vertices need not be those of the reference.
    pub fn resume_on(&mut self, task: &Task<D>, mesh: &Mesh<D>) {
        self.set_mesh(mesh);
        if !task.has_moving_mesh() && mesh.vertices() != self.elements.reference.vertices() {
            self.stepper = stepper(System { task, elements: &self.elements, operator: &self.operator, mesh });
        }
    }

    /// Puts the operator and the meter on a mesh at rest, which has the same elements.
    pub fn set_mesh(&mut self, mesh: &Mesh<D>) {
        self.operator.set_mesh(mesh, None);
        self.meter.set_mesh(mesh);
    }
}

impl<const D: usize> Elements<D> {
    pub fn recovery(&self) -> &Recovery<D> {
        self.recovery.get_or_init(|| Recovery::new(&self.reference))
    }
}
