//! The order in which blocks are eliminated: along a line, or by nested dissection.

use crate::{Pattern, Reuse};
use std::sync::OnceLock;

/// At 5 the iterations hardly slow down, and at 40 they take many times as long as direct factors.
const FLATTEST: f64 = 12.0;

/// An order of elimination. It serves every pattern whose blocks touch in the same way.
#[derive(Clone, Debug)]
pub struct Ordering {
    /// Whether large systems may be iterated on.
    pub(crate) allows_iteration: bool,
    elimination: OnceLock<Elimination>,
    /// In space most systems are iterated on, so the order is found from these only when one is not.
    deferred: Option<(Pattern, Vec<[f64; 3]>)>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Elimination {
    pub blocks: Vec<usize>,
    /// `None` along a line.
    pub dissection: Option<Part>,
}

/// A run of consecutive blocks, and its two halves.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub len: usize,
    pub halves: Option<Box<[Part; 2]>>,
}

impl Ordering {
    /// Orders the blocks of `pattern`, given a position in space for each.
    pub fn new<const D: usize>(pattern: &Pattern, positions: &[[f64; D]]) -> Self {
        if D == 3 {
            let positions = positions.as_flattened().as_chunks().0.to_vec();
            return Self {
                allows_iteration: true,
                elimination: OnceLock::new(),
                deferred: Some((pattern.clone(), positions)),
            };
        }
        Self {
            allows_iteration: false,
            elimination: Elimination::new(pattern, positions).into(),
            deferred: None,
        }
    }

    /// The same for blocks that are this many times as wide as they are high.
    pub fn with_flatness(self, flatness: f64) -> Self {
        Self { allows_iteration: self.allows_iteration && Self::suits_iteration(flatness), ..self }
    }

    /// Whether such blocks can be iterated on. The slow modes of flat ones are not smooth along them, so that neither the
    /// sweeps nor the coarse levels take them up.
    pub fn suits_iteration(flatness: f64) -> bool {
        flatness <= FLATTEST
    }

    /// Whether a system of so many nodes is better iterated on than factored.
    pub fn iterates(&self, nodes: usize, reuse: Reuse) -> bool {
        self.allows_iteration && nodes > reuse.most_direct_nodes()
    }

    pub(crate) fn elimination(&self) -> &Elimination {
        let find = |(pattern, positions): &(Pattern, Vec<[f64; 3]>)| Elimination::new(pattern, positions);
        self.elimination.get_or_init(|| self.deferred.as_ref().map(find).unwrap_or_default())
    }
}

impl Elimination {
    fn new<const D: usize>(pattern: &Pattern, positions: &[[f64; D]]) -> Self {
        let mut blocks: Vec<usize> = (0..pattern.blocks()).collect();
        if D == 1 {
            blocks.sort_by(|&a, &b| positions[a][0].total_cmp(&positions[b][0]));
            return Self { blocks, dissection: None };
        }
        let mut sorted: Vec<Vec<usize>> = directions::<D>()
            .map(|direction| {
                let along: Vec<f64> =
                    positions.iter().map(|x| (0..D).map(|a| x[a] * direction[a]).sum()).collect();
                blocks.sort_by(|&a, &b| along[a].total_cmp(&along[b]));
                blocks.clone()
            })
            .collect();
        let mut cutter = Cutter {
            pattern,
            counts: vec![(0, 0); pattern.unknowns()],
            is_first: vec![false; blocks.len()],
            spare: Vec::new(),
        };
        let dissection = Some(cutter.dissect(&mut sorted, 0, blocks.len()));
        Self { blocks: sorted.swap_remove(0), dissection }
    }

    /// The order for patches of so many consecutive blocks. Each goes where its first block does.
    pub fn of_patches(&self, size: usize) -> Self {
        let firsts = self.blocks.iter().filter(|block| block.is_multiple_of(size));
        Self {
            blocks: firsts.map(|block| block / size).collect(),
            dissection: self.dissection.as_ref().map(|root| root.of_patches(&self.blocks, size)),
        }
    }
}

impl Part {
    /// The same part of those patches, given its blocks.
    fn of_patches(&self, blocks: &[usize], size: usize) -> Self {
        let Some([first, second]) = self.halves.as_deref() else {
            return Self {
                len: blocks.iter().filter(|block| block.is_multiple_of(size)).count(),
                halves: None,
            };
        };
        let (of_first, of_second) = blocks.split_at(first.len);
        match [first.of_patches(of_first, size), second.of_patches(of_second, size)] {
            [Self { len: 0, .. }, only] | [only, Self { len: 0, .. }] => only,
            halves => Self { len: halves[0].len + halves[1].len, halves: Some(Box::new(halves)) },
        }
    }
}

/// The axes and the diagonals between each two.
fn directions<const D: usize>() -> impl Iterator<Item = [f64; D]> {
    let pairs = (0..D).flat_map(|a| (0..a).flat_map(move |b| [(a, b, 1.0), (a, b, -1.0)]));
    (0..D).map(|a| (a, a, 1.0)).chain(pairs).map(|(a, b, sign)| {
        let mut direction = [0.0; D];
        (direction[a], direction[b]) = (1.0, sign);
        direction
    })
}

struct Cutter<'a> {
    pattern: &'a Pattern,
    /// Per unknown: the blocks of the part that hold it, and how many of those the sweep has passed.
    counts: Vec<(u32, u32)>,
    is_first: Vec<bool>,
    spare: Vec<usize>,
}

impl Cutter<'_> {
    /// `sorted` lists the blocks along each direction; `start..start + len` of each is one same set.
    fn dissect(&mut self, sorted: &mut [Vec<usize>], start: usize, len: usize) -> Part {
        if len < 2 {
            return Part { len, halves: None };
        }
        let range = start..start + len;
        let cuts = sorted
            .iter()
            .enumerate()
            .map(|(direction, list)| (self.best_cut(&list[range.clone()]), direction));
        let ((_, cut), direction) =
            cuts.min_by(|a, b| a.0.0.total_cmp(&b.0.0)).unwrap_or(((0.0, len / 2), 0));
        for (place, &block) in sorted[direction][range.clone()].iter().enumerate() {
            self.is_first[block] = place < cut;
        }
        for list in sorted.iter_mut() {
            let list = &mut list[range.clone()];
            self.spare.clear();
            self.spare.extend(list.iter().filter(|&&block| self.is_first[block]));
            self.spare.extend(list.iter().filter(|&&block| !self.is_first[block]));
            list.copy_from_slice(&self.spare);
        }
        let halves = [self.dissect(sorted, start, cut), self.dissect(sorted, start + cut, len - cut)];
        Part { len, halves: Some(Box::new(halves)) }
    }

    /// The cut in the middle third with the fewest shared unknowns for its balance, and that cost.
    fn best_cut(&mut self, blocks: &[usize]) -> (f64, usize) {
        let unknowns = |block: &usize| self.pattern.members(*block).map(|(_, unknown)| unknown);
        blocks.iter().flat_map(unknowns).for_each(|unknown| self.counts[unknown].0 += 1);
        let (mut shared, mut best) = (0usize, (f64::INFINITY, blocks.len() / 2));
        for (passed, block) in (1..).zip(blocks) {
            for unknown in unknowns(block) {
                let (total, seen) = &mut self.counts[unknown];
                shared += usize::from(*seen == 0);
                *seen += 1;
                if seen == total {
                    shared -= 1;
                    (*total, *seen) = (0, 0);
                }
            }
            let rest = blocks.len() - passed;
            if 3 * passed.min(rest) >= blocks.len() {
                let cost = (shared as f64 + 0.5) / (passed as f64 * rest as f64);
                if cost < best.0 {
                    best = (cost, passed);
                }
            }
        }
        best
    }
}
