//! Laying many points or small rectangles over a mesh at once.

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
use undular_mesh::{BoxTree, Mesh};

/// The least and the greatest corner of a rectangle. They may be the same point.
pub type Patch = [[f64; 2]; 2];

/// Coordinates are held within this, so that the sums and areas in the search tree stay finite.
const FAR: f64 = 1e100;

/// The number of triangles that meet each patch. It takes one pass over the mesh.
pub fn count_triangles(mesh: &Mesh<2>, patches: &[Patch]) -> Vec<usize> {
    let mut counts = vec![0; patches.len()];
    if patches.is_empty() {
        return counts;
    }
    let near = |point: [f64; 2]| point.map(|x| x.clamp(-FAR, FAR));
    let entry = |(&[low, high], index): (&Patch, usize)| {
        GeomWithData::new(Rectangle::from_corners(near(low), near(high)), index)
    };
    let tree = RTree::bulk_load(patches.iter().zip(0_usize..).map(entry).collect());
    for (element, triangle) in mesh.simplices().enumerate() {
        let corners = [0, 1, 2].map(|k| near(mesh.vertices()[mesh.element(element)[k]]));
        for found in tree.locate_in_envelope_intersecting(AABB::from_points(&corners)) {
            let [low, high] = patches[found.data];
            let weights = [low, [low[0], high[1]], [high[0], low[1]], high].map(|point| {
                let [a, b] = triangle.local(&point);
                [1.0 - a - b, a, b]
            });
            // Their boxes meet, so they are apart only if the whole patch is beyond one side of the triangle.
            if (0..3).all(|side| weights.iter().any(|weights| weights[side] >= 0.0)) {
                counts[found.data] += 1;
            }
        }
    }
    counts
}

/// The number of tetrahedra that hold each point.
pub fn count_tetrahedra(mesh: &Mesh<3>, points: &[[f64; 3]]) -> Vec<usize> {
    if points.is_empty() {
        return Vec::new();
    }
    let tree = BoxTree::new(mesh.simplices());
    let count = |point: &[f64; 3]| {
        let mut count = 0;
        tree.visit(point, &mut |element| {
            let local = mesh.simplex(element).local(point);
            count +=
                usize::from(local.iter().all(|&weight| weight >= 0.0) && local.iter().sum::<f64>() <= 1.0);
        });
        count
    };
    points.iter().map(count).collect()
}
