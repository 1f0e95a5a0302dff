//! Comparing solutions on different meshes.

use super::Run;
use crate::Function;
use std::sync::Arc;
use undular_fem::Meter;
use undular_mesh::algebra::{difference, dot};

impl<const D: usize> Run<D> {
    /// Each field as a function of position, NaN outside the domain.
    pub fn as_functions(&self) -> Vec<Function> {
        let as_function = |field: &[f64]| {
            let (mesh, space, field) = (self.now.mesh.clone(), Arc::clone(&self.space), field.to_vec());
            let signposts = (0..mesh.element_count()).step_by(mesh.element_count().isqrt());
            let signposts: Vec<_> =
                signposts.map(|element| (element, mesh.simplex(element).centroid())).collect();
            Function::batched(move |x, _, values| {
                let (len, mut hint) = (values.len(), None);
                for (i, value) in values.iter_mut().enumerate() {
                    let point =
                        std::array::from_fn(|axis| x.get(axis * len + i).copied().unwrap_or(f64::NAN));
                    let away = |post: &[f64; D]| dot(&difference(post, &point), &difference(post, &point));
                    let nearest = || {
                        signposts
                            .iter()
                            .min_by(|a, b| away(&a.1).total_cmp(&away(&b.1)))
                            .map_or(0, |post| post.0)
                    };
                    let found = mesh.locate(point, hint.unwrap_or_else(nearest));
                    hint = found.map(|found| found.element);
                    *value = found.map_or(f64::NAN, |found| space.value(&field, &found));
                }
            })
        };
        self.fields().map(as_function).collect()
    }

    /// The L2 and maximum norms of each field's difference from a function.
    pub fn distances(&self, functions: impl IntoIterator<Item = Function>) -> Vec<[f64; 2]> {
        let mut meter = Meter::new(&self.now.mesh, &self.space, Arc::clone(&self.problem.equation));
        let norms = self
            .fields()
            .zip(functions)
            .map(|(field, function)| meter.distance(self.time(), field, &function));
        norms.map(|norms| [norms.l2, norms.linf]).collect()
    }
}
