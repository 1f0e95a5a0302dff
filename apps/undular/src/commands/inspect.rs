//! `undular inspect`: what would be read from a table or a mesh.

use std::path::Path;

use undular_io::gmsh::{self, MeshFile, Simplices};
use undular_io::limits;
use undular_io::samples::{ColumnOverview, Overview};
use undular_io::text::{self, ContentError, excerpt};
use undular_mesh::{Facet, Mesh};
use undular_run::number;

use crate::console;
use crate::error::AppError;

pub fn run(file: &Path) -> Result<(), AppError> {
    let bytes = text::read(file, limits::MESH_BYTES).map_err(AppError::input)?;
    let name = file.display();
    let is_mesh = gmsh::is_mesh(&bytes) || file.extension().is_some_and(|end| end == "msh" || end == "geo");
    if !is_mesh && bytes.len() as u64 > limits::CSV_BYTES {
        return Err(AppError::Input(format!(
            "{name} is larger than the limit of {} MiB",
            limits::CSV_BYTES >> 20
        )));
    }
    let description = if is_mesh { describe_mesh(&bytes) } else { describe_table(&bytes) };
    let description = description.map_err(|error| AppError::Input(format!("{name}: {error}")))?;
    console::print(format_args!("{name}: {description}"))
}

/// A number in full, since positions may differ only in their last digits.
fn in_full(number: f64) -> String {
    if number == 0.0 || (1e-4..1e15).contains(&number.abs()) {
        number.to_string()
    } else {
        format!("{number:e}")
    }
}

fn describe_table(bytes: &[u8]) -> Result<String, ContentError> {
    let overview = Overview::of(bytes)?;
    let row = |(column, place): (&ColumnOverview, usize)| {
        let [least, greatest] = column.range.map(|range| range.map(in_full)).unwrap_or_default();
        let others = column.example.as_ref().map(|example| format!("{}, such as '{example}'", column.others));
        let mut row = vec![place.to_string(), column.names.join(" | "), column.numbers.to_string()];
        row.extend([least, greatest, column.gaps.to_string(), others.unwrap_or_default()]);
        row
    };
    let header = ["column", "name", "numbers", "least", "greatest", "gaps", "other cells"].map(String::from);
    let rows: Vec<_> =
        [header.to_vec()].into_iter().chain(overview.columns.iter().zip(1..).map(row)).collect();
    Ok(page(&overview.layout, &[rows], &overview.notes))
}

fn describe_mesh(bytes: &[u8]) -> Result<String, ContentError> {
    let import = gmsh::read(bytes)?.with_conditions(&[])?;
    Ok(match &import.mesh {
        Simplices::Line(mesh) => mesh_page(mesh, &import),
        Simplices::Plane(mesh) => mesh_page(mesh, &import),
        Simplices::Space(mesh) => mesh_page(mesh, &import),
        _ => "a Gmsh mesh of a kind that is not known".to_owned(),
    })
}

fn span(values: impl IntoIterator<Item = f64>, show: fn(f64) -> String) -> String {
    let widen = |[low, high]: [f64; 2], value: f64| [low.min(value), high.max(value)];
    let [low, high] = values.into_iter().fold([f64::INFINITY, f64::NEG_INFINITY], widen).map(show);
    if low == high { low } else { format!("{low} to {high}") }
}

fn mesh_page<const D: usize>(mesh: &Mesh<D>, import: &MeshFile) -> String {
    let [elements, measure] =
        [["intervals", "length"], ["triangles", "area"], ["tetrahedra", "volume"]][D - 1];
    let title =
        format!("a Gmsh mesh of {} {elements} and {} vertices", mesh.element_count(), mesh.vertices().len());
    let mut figures = Vec::new();
    let mut add = |label: &str, text: String| figures.push(vec![label.to_owned(), text]);
    for (name, bounds) in ["x", "y"].into_iter().zip(mesh.bounds()) {
        add(name, span(bounds, in_full));
    }
    add("z", span(import.z.iter().copied(), in_full));
    add(measure, number(mesh.volume()));
    add(&format!("element {measure}"), span(mesh.simplices().map(|simplex| simplex.volume()), number));
    if D > 1 {
        let mean =
            mesh.simplices().map(|simplex| simplex.quality()).sum::<f64>() / mesh.element_count() as f64;
        add("quality", format!("least {:.3}, mean {mean:.3} (1 is equilateral)", mesh.min_quality()));
    }
    page(&title, &[figures, labels(mesh, import)], &import.warnings)
}

/// A row for each name that a case can use under `[boundary]`.
fn labels<const D: usize>(mesh: &Mesh<D>, import: &MeshFile) -> Vec<Vec<String>> {
    let row = |name: &str, facets: Vec<&Facet>, is_inside: bool| {
        let length =
            facets.iter().fold(0.0, |sum, facet| sum + mesh.simplex(facet.element).facet(facet.corner).1);
        let periodic = facets.iter().filter(|facet| facet.periodic).count();
        let mut remarks = Vec::new();
        if periodic > 0 {
            remarks.push(format!("{periodic} periodic unless given a condition"));
        }
        if is_inside {
            remarks
                .push(format!("{} inside the domain", if facets.is_empty() { "lies" } else { "also lies" }));
        }
        let length = if D > 1 { number(length) } else { String::new() };
        vec![excerpt(name), facets.len().to_string(), length, remarks.join("; ")]
    };
    let header =
        [["label", "ends", ""], ["label", "boundary edges", "length"], ["label", "boundary faces", "area"]]
            [D - 1];
    let mut rows = vec![header.map(String::from).to_vec()];
    for group in &import.groups {
        let facets = mesh.facets().iter().filter(|facet| group.labels.contains(&facet.label));
        rows.push(row(&group.name, facets.collect(), group.is_inside));
    }
    let is_in_no_group =
        |facet: &&Facet| !import.groups.iter().any(|group| group.labels.contains(&facet.label));
    let rest: Vec<&Facet> = mesh.facets().iter().filter(is_in_no_group).collect();
    if !rest.is_empty() {
        rows.push(row("default", rest, false));
    }
    rows
}

fn page(title: &str, tables: &[Vec<Vec<String>>], notes: &[String]) -> String {
    let notes = notes.iter().map(|note| format!("note: {note}")).collect::<Vec<_>>().join("\n");
    let parts =
        [title.to_owned()].into_iter().chain(tables.iter().map(|rows| console::table(rows))).chain([notes]);
    parts.filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n\n")
}
