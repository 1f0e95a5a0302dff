//! Parameters that vary in space: from what the case gives to functions with the derivatives that the equation reads.
//!
//! A smooth formula is differentiated exactly. Anything else may have kinks, where a derivative jumps and the next is
//! infinite. If the equation reads derivatives, it is therefore rounded over about the distance between two nodes.

mod raster;
mod sampling;
mod spline;

use undular_formula::Formula;
use undular_io::case::{Case, CaseError, Data, Varying};
use undular_mesh::Mesh;
use undular_pde::Plugin;
use undular_solver::{Domain, Function, Variable};

use crate::domain::{Outline, Region};
use crate::files::Reader;
use crate::functions::Functions;
use sampling::{Origin, Survey};

/// Rounding that changes a parameter by more than this fraction of its magnitude gets a warning...
const COARSE: f64 = 0.05;
/// ...and by more than this one a note.
const NOTABLE: f64 = 1e-4;

/// The parameters that vary, as they were given.
pub(crate) enum Surveyed {
    Line(Mesh<1>, Vec<Given<1>>),
    Plane(Mesh<2>, Vec<Given<2>>),
    Space(Mesh<3>, Vec<Given<3>>),
    None,
}

pub(crate) struct Given<const D: usize> {
    name: String,
    origin: Origin,
    survey: Survey<D>,
    /// Whether it is a formula with no jump and no kink.
    is_smooth: bool,
}

/// One as the equation gets it.
pub(crate) struct Field {
    pub name: String,
    pub function: Function,
    /// Whether a mesh can resolve it.
    pub is_smooth: bool,
}

/// What was found on the way.
#[derive(Default)]
pub(crate) struct Remarks {
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
}

impl Surveyed {
    pub fn new(
        case: &Case,
        outline: &Outline<'_>,
        reader: &mut Reader<'_>,
        remarks: &mut Remarks,
    ) -> Result<Self, CaseError> {
        if case.varying.is_empty() {
            return Ok(Self::None);
        }
        let region = outline.sketch()?;
        let mut functions = Functions { case, region: &region, reader, warnings: Vec::new() };
        let surveyed = match &region.domain {
            Domain::Line(mesh) => Self::Line(mesh.clone(), Given::all(mesh, &mut functions)?),
            Domain::Plane(mesh) => Self::Plane(mesh.clone(), Given::all(mesh, &mut functions)?),
            Domain::Space(mesh) => Self::Space(mesh.clone(), Given::all(mesh, &mut functions)?),
            _ => Self::None,
        };
        remarks.warnings.extend(functions.warnings);
        Ok(surveyed)
    }

    /// The least and the greatest value of each.
    pub fn ranges(&self) -> Vec<[f64; 2]> {
        match self {
            Self::Line(_, all) => all.iter().map(|given| given.survey.range()).collect(),
            Self::Plane(_, all) => all.iter().map(|given| given.survey.range()).collect(),
            Self::Space(_, all) => all.iter().map(|given| given.survey.range()).collect(),
            Self::None => Vec::new(),
        }
    }

    /// With derivatives up to these orders, for nodes that are about `spacing` apart.
    pub fn into_fields(
        self,
        orders: &[usize],
        spacing: f64,
        remarks: &mut Remarks,
    ) -> Result<Vec<Field>, CaseError> {
        match self {
            Self::Line(mesh, all) => Given::into_fields(all, &mesh, orders, spacing, remarks),
            Self::Plane(mesh, all) => Given::into_fields(all, &mesh, orders, spacing, remarks),
            Self::Space(mesh, all) => Given::into_fields(all, &mesh, orders, spacing, remarks),
            Self::None => Ok(Vec::new()),
        }
    }
}

impl<const D: usize> Given<D> {
    fn all(mesh: &Mesh<D>, functions: &mut Functions<'_, '_>) -> Result<Vec<Self>, CaseError> {
        functions
            .case
            .varying
            .iter()
            .map(|(name, varying)| Self::new(name, varying, mesh, functions))
            .collect()
    }

    fn into_fields(
        all: Vec<Self>,
        mesh: &Mesh<D>,
        orders: &[usize],
        spacing: f64,
        remarks: &mut Remarks,
    ) -> Result<Vec<Field>, CaseError> {
        all.into_iter()
            .zip(orders)
            .map(|(given, &order)| given.into_field(mesh, order, spacing, remarks))
            .collect()
    }

    fn new(
        name: &str,
        varying: &Varying,
        mesh: &Mesh<D>,
        functions: &mut Functions<'_, '_>,
    ) -> Result<Self, CaseError> {
        let key = format!("pde.{name}");
        let origin = match (varying, &functions.region.heights) {
            (Varying::Given(data), _) => Origin::Function(functions.build_steady(&key, data)?),
            (&Varying::MeshHeight { scale, offset, .. }, Some(heights)) => {
                Origin::Vertices(heights.iter().map(|z| scale * z + offset).collect())
            }
            _ => return Err(CaseError::new(key, "can be the mesh's z only if domain.file gives the mesh")),
        };
        let survey = origin.survey(mesh);
        if let Some(at) = survey.values.iter().position(|value| !value.is_finite()) {
            let problem = format!(
                "is {} at {:.4?}; it must be finite everywhere",
                survey.values[at], survey.points[at]
            );
            return Err(CaseError::new(key, problem));
        }
        let is_smooth = match (varying, &origin) {
            (Varying::Given(Data::Formula(text)), Origin::Function(function)) => {
                has_no_kinks(text, functions.case, functions.region)
                    && has_finite_slopes(function, &survey.points)
            }
            _ => false,
        };
        Ok(Self { name: name.to_owned(), origin, survey, is_smooth })
    }

    fn into_field(
        self,
        mesh: &Mesh<D>,
        order: usize,
        spacing: f64,
        remarks: &mut Remarks,
    ) -> Result<Field, CaseError> {
        let Self { name, origin, survey, is_smooth } = self;
        let key = format!("pde.{name}");
        if let Some(point) = survey.jump_at_seam(mesh).filter(|_| order > 0) {
            let problem = format!(
                "differs between periodic sides at {point:.4?}, but the equation has its slope; make it periodic"
            );
            return Err(CaseError::new(key, problem));
        }
        if let Origin::Function(function) = &origin {
            if is_smooth || order == 0 {
                return Ok(Field { name, function: function.clone(), is_smooth });
            } else if let Some(point) = survey.jump(function) {
                let problem = format!(
                    "jumps at {point:.4?}, but the equation has its slope; let it change over some distance, as with tanh"
                );
                return Err(CaseError::new(key, problem));
            }
        }
        let function = origin.rounded(mesh, spacing);
        let changes = function
            .at(&survey.points, 0.0)
            .into_iter()
            .zip(&survey.values)
            .map(|(new, old)| (new - old).abs());
        let (at, change) = changes.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
        let remark = format!(
            "{key} was rounded to the spacing of the nodes, which changed it by up to {change:.1e}, at {:.4?}",
            survey.points[at]
        );
        if change > COARSE * survey.magnitude() {
            remarks.warnings.push(format!("{remark}; use more elements or a higher degree"));
        } else if change > NOTABLE * survey.magnitude() {
            remarks.notes.push(remark);
        }
        Ok(Field { name, function, is_smooth: true })
    }
}

/// Each of a plugin's parameters that may vary, as a function, whether it does or not.
pub(crate) fn by_name(plugin: &Plugin, case: &Case, varying: &[Field]) -> Vec<(String, Function)> {
    let coefficients =
        plugin.parameters.iter().filter(|parameter| parameter.may_vary && parameter.default.is_number());
    let uniform = coefficients.filter(|parameter| varying.iter().all(|field| field.name != parameter.name));
    let named = uniform.map(|parameter| {
        let given = case.parameters.get(&parameter.name);
        let number =
            given.and_then(|value| value.as_float().or(value.as_integer().map(|whole| whole as f64)));
        let value = number.or(parameter.default.as_f64()).unwrap_or(f64::NAN);
        (parameter.name.clone(), Function::constant(value))
    });
    named.chain(varying.iter().map(|field| (field.name.clone(), field.function.clone()))).collect()
}

/// Whether neither a formula nor its slope can jump within the domain's box.
fn has_no_kinks(text: &str, case: &Case, region: &Region) -> bool {
    let dim = region.bounds.len();
    Formula::parse(text, &undular_io::AXES[..dim], &case.constants).is_ok_and(|formula| {
        let may_jump = |formula: &Formula| (0..dim).any(|axis| formula.bounds(&region.bounds, axis).may_jump);
        !may_jump(&formula) && !(0..dim).any(|axis| may_jump(&formula.derivative(axis)))
    })
}

fn has_finite_slopes<const D: usize>(function: &Function, points: &[[f64; D]]) -> bool {
    (0..D).all(|axis| {
        let slope = function.derivative(Variable::Axis(axis));
        let curvature = slope.as_ref().and_then(|slope| slope.derivative(Variable::Axis(axis)));
        [slope, curvature]
            .iter()
            .flatten()
            .all(|derivative| derivative.at(points, 0.0).iter().all(|value| value.is_finite()))
    })
}
