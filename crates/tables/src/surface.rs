//! A function of two variables through its samples.

use undular_input::ContentError;
use undular_input::internal::decode;
use undular_mesh::Mesh;

use super::esri;
use super::grid::Grid;
use super::reading::Reading;
use super::scattered::Scattered;
use super::selection::Selection;
use super::survey::Survey;

/// A function of x and y through samples. On a grid it is a [`Curve`](super::Curve) along each grid line;
/// between scattered points it is linear on their triangles.
#[derive(Clone, Debug)]
pub struct Surface(pub(super) Kind);

#[derive(Clone, Debug)]
pub(super) enum Kind {
    Grid(Grid),
    Scattered(Scattered),
}

impl Surface {
    /// From a table of x, y and a value, or from an ESRI ASCII grid. The samples must cover the mesh, and those
    /// outside it may be faulty.
    pub fn over(bytes: &[u8], selection: &Selection, mesh: &Mesh<2>) -> Result<Reading<Self>, ContentError> {
        let text = decode(bytes)?;
        let (raster, mut warnings) = if esri::is_grid(&text) {
            (esri::read(&text, selection)?, Vec::new())
        } else {
            let (survey, mut warnings) = Survey::read(&text, selection, mesh.bounds())?;
            let Some(knots) = survey.grid_lines() else {
                let reading = survey.triangulate(selection, mesh)?;
                warnings.extend(reading.warnings);
                return Ok(Reading { function: Self(Kind::Scattered(reading.function)), warnings });
            };
            (survey.into_raster(knots), warnings)
        };
        let reading = raster.interpolate(selection, mesh)?;
        warnings.extend(reading.warnings);
        Ok(Reading { function: Self(Kind::Grid(reading.function)), warnings })
    }

    /// The samples' extent in x and in y.
    pub fn ranges(&self) -> [[f64; 2]; 2] {
        match &self.0 {
            Kind::Grid(grid) => grid.ranges(),
            Kind::Scattered(points) => points.ranges(),
        }
    }

    /// The value at a point.
    pub fn at(&self, x: f64, y: f64) -> f64 {
        match &self.0 {
            Kind::Grid(grid) => grid.at(x, y),
            Kind::Scattered(points) => points.at([x, y]),
        }
    }
}
