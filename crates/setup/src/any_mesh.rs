//! Doing the same on a mesh of any dimension.

/// `$body`, with `$mesh` as the mesh of a `Domain` or of `Simplices`. `$other` is for a kind that is not known here.
macro_rules! with_mesh {
    ($kind:ident, $any:expr, $mesh:ident => $body:expr, _ => $other:expr) => {
        match $any {
            $kind::Line($mesh) => $body,
            $kind::Plane($mesh) => $body,
            $kind::Space($mesh) => $body,
            _ => $other,
        }
    };
}

pub(crate) use with_mesh;
