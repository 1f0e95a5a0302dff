//! Which fields share their conditions on a side.
//!
//! Let `σ[i][j]` be the order in which equation i differentiates field j across the side. The order of the system is the
//! degree of its symbol's determinant: the greatest sum of σ over a pairing of the equations with the fields. The fields
//! that such pairings tie together form a group, and a group of order 2n takes n conditions on each side.
//!
//! So `u_t = v, v_t = u_xx` is one group of order 2. In `p_xx = p − q, q_t = p − q`, p has order 2 and q has order 0.

use crate::system::{Side, System, family, meaning, owner};

/// The search for pairings takes 2ⁿ steps.
const MOST_FIELDS: usize = 16;

pub(super) struct Group {
    /// By their places among the shown fields.
    pub members: Vec<usize>,
    pub order: usize,
}

/// σ among the shown fields.
pub(super) struct Orders(Vec<Vec<Option<usize>>>);

impl Orders {
    pub fn across(system: &System, side: &Side) -> Self {
        let signature = system.signature();
        let entry = |equation: usize, field: usize| {
            let of_member = |member: usize| {
                let derivative = meaning(signature, member);
                let own: usize = (0..signature.dim)
                    .filter(|&axis| side.faces(axis))
                    .map(|axis| derivative.space[axis])
                    .sum();
                let read =
                    system.couplings.order(owner(signature, equation), member, |axis| side.faces(axis));
                let evolves = equation == field && member < signature.evolving_fields();
                let inertia = evolves.then_some(if system.couplings.has_mu[member] { 2 } else { 0 });
                read.map(|order| order + own + 2 * derivative.laplacians).max(inertia)
            };
            family(signature, field).filter_map(of_member).max()
        };
        let shown = signature.shown_fields();
        Self(
            shown
                .iter()
                .map(|&equation| shown.iter().map(|&field| entry(equation, field)).collect())
                .collect(),
        )
    }

    pub fn of(&self, equation: usize, field: usize) -> usize {
        self.0[equation][field].unwrap_or(0)
    }

    /// The highest order in which any equation differentiates a field.
    pub fn highest(&self, field: usize) -> usize {
        (0..self.0.len()).map(|equation| self.of(equation, field)).max().unwrap_or(0)
    }

    /// There are none if no pairing exists.
    pub fn groups(&self) -> Vec<Group> {
        let count = self.0.len();
        if count > MOST_FIELDS {
            return Vec::new();
        }
        // For each set of fields, the greatest sum with which they can be paired with as many of the first equations.
        let mut best: Vec<Option<usize>> = vec![Some(0)];
        let last_pairs = |best: &[Option<usize>], set: usize| {
            let sum = |field: usize| {
                Some((field, best[set ^ 1 << field]? + self.0[set.count_ones() as usize - 1][field]?))
            };
            Vec::from_iter((0..count).filter(|field| set >> field & 1 == 1).filter_map(sum))
        };
        for set in 1..1 << count {
            best.push(last_pairs(&best, set).into_iter().map(|(_, sum)| sum).max());
        }
        // Going back from the whole set finds every pair that is in some best pairing.
        let mut leaders: Vec<usize> = (0..count).collect();
        let mut is_reached = vec![false; best.len()];
        is_reached[best.len() - 1] = true;
        for set in (1..best.len()).rev() {
            let pairs = if is_reached[set] { last_pairs(&best, set) } else { Vec::new() };
            for (field, _) in pairs.into_iter().filter(|&(_, sum)| Some(sum) == best[set]) {
                is_reached[set ^ 1 << field] = true;
                let (from, to) = (leaders[field], leaders[set.count_ones() as usize - 1]);
                leaders.iter_mut().filter(|leader| **leader == from).for_each(|leader| *leader = to);
            }
        }
        // Any one of them gives the order of each group.
        let (mut orders, mut set) = (vec![0; count], best.len() - 1);
        while set > 0 {
            let Some((field, _)) = last_pairs(&best, set).into_iter().max_by_key(|&(_, sum)| sum) else {
                return Vec::new();
            };
            orders[leaders[field]] += self.of(set.count_ones() as usize - 1, field);
            set ^= 1 << field;
        }
        let group = |leader: usize| Group {
            members: (0..count).filter(|&own| leaders[own] == leader).collect(),
            order: orders[leader],
        };
        (0..count).map(group).filter(|group| !group.members.is_empty()).collect()
    }
}
