//! Simplex meshes.
