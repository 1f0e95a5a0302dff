//! The moving mesh solver.
