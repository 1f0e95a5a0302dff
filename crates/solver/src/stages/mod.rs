//! The stages of a step, in the order in which `run/step.rs` calls them.
//!
//! | Stage | From | To |
//! |---|---|---|
//! | [`predict`] | The solution | The velocity of its features |
//! | [`metric`] | The solution | The element size and shape that is wanted at each vertex |
//! | [`movement`] | Both | Where each vertex goes |
//! | [`renew`] | `u` | `v` on Dirichlet sides |
//! | [`filter`] | The vertices' ways | A solution without the noise that they would amplify |
//! | [`wave_filter`] | Water waves | The same without the noise that a current would amplify |
//! | [`integrate`] | The solution and the vertices' velocities | The solution at the end of the step |
//! | [`rescale`] | That solution | One with the energy that it should have |
//!
//! A fixed mesh skips the first five. The last stage, measuring, is in `run/measure.rs`. Where the boundary data
//! jump, an [`impulse`] comes before them all.

pub mod filter;
pub mod impulse;
pub mod integrate;
pub mod metric;
pub mod movement;
pub mod predict;
pub mod renew;
pub mod rescale;
pub mod wave_filter;
