//! Opening up elements that are much smaller than their neighbours.
//!
//! The ξ-formulation has no barrier against a flat element: repeated, it can squeeze one a little more each
//! time. Here such an element's corners move towards the maximum of `Σ |K̂| ln |K|` over their patches, which
//! has that barrier and is blind to stretching.

use undular_mesh::algebra::{add_scaled, apply, dot, identity, inverse, outer, product, shifted, trace};
use undular_mesh::{Mesh, Simplex};

fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).ok().and_then(|v| v.parse().ok()).unwrap_or(default)
}

/// The vertices of `mesh` after a few sweeps. On a line no element can be squeezed, and nothing moves.
pub fn even_out<const D: usize>(reference: &Mesh<D>, mesh: &Mesh<D>) -> Vec<[f64; D]> {
    let (sweeps, uneven) = (knob("SWEEPS", 3.0) as usize, knob("UNEVEN", 0.6));
    let mut x = mesh.vertices().to_vec();
    let weights: Vec<f64> = reference.simplices().map(|simplex| simplex.volume()).collect();
    let mut volumes: Vec<f64> = mesh.simplices().map(|simplex| simplex.volume()).collect();
    // A vertex on a periodic side moves with its twin.
    let mut twins = vec![Vec::new(); x.len()];
    (0..x.len())
        .filter(|&vertex| mesh.twin(vertex) != vertex)
        .for_each(|vertex| twins[mesh.twin(vertex)].push(vertex));
    for vertex in (0..if D > 1 { sweeps } else { 0 }).flat_map(|_| 0..twins.len()) {
        let freedom = mesh.freedom(vertex);
        if freedom.directions == 0 || mesh.twin(vertex) != vertex {
            continue;
        }
        let images = || twins[vertex].iter().copied().chain([vertex]);
        let patch =
            || images().flat_map(|image| mesh.patch(image).iter().map(move |&element| (image, element)));
        let (mut least, mut volume, mut weight) = (f64::INFINITY, 0.0, 0.0);
        for (_, element) in patch() {
            (least, volume, weight) = (
                least.min(volumes[element] / weights[element]),
                volume + volumes[element],
                weight + weights[element],
            );
        }
        // From no move at the threshold to a whole one, so that the mesh depends continuously on its data.
        let urgency = 1.0 - least * weight / (volume * uneven);
        if urgency <= 0.0 {
            continue;
        }
        let (mut gradient, mut hessian, mut slopes) = ([0.0; D], [[0.0; D]; D], Vec::new());
        for (image, element) in patch() {
            let corners = mesh.element(element);
            let corner = corners.iter().position(|&other| other == image).unwrap_or(0);
            let slope =
                freedom.allow(&Simplex::corner_gradient(&Simplex::new(&x, corners).gradients(), corner));
            gradient = shifted(&gradient, weights[element], &slope);
            hessian = add_scaled(&hessian, weights[element], &outer(&slope, &slope));
            slopes.push(slope);
        }
        let blocked = add_scaled(&identity(), -1.0, &freedom.projection);
        let step = apply(
            &product(&freedom.projection, &inverse(&add_scaled(&hessian, trace(&hessian), &blocked))),
            &gradient,
        );
        let shrinkage = slopes.iter().map(|slope| -dot(slope, &step)).fold(0.0, f64::max);
        let reach = urgency * (0.5 / shrinkage).min(1.0);
        if step.iter().all(|component| component.is_finite()) {
            images().for_each(|image| x[image] = shifted(&x[image], reach, &step));
            patch()
                .for_each(|(_, element)| volumes[element] = Simplex::new(&x, mesh.element(element)).volume());
        }
    }
    x
}
