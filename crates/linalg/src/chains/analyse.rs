//! The symbolic phase: how the blocks are joined, and where the line is cut.

use super::{Chains, Link};
use crate::Pattern;
use crate::band::Band;
use crate::numbers::WIDTH;
use crate::stacked::inverse;
use std::array::from_fn;

/// With fewer blocks in each chain, most of the work is left to the band.
const FEWEST_STEPS: usize = 3;

impl Chains {
    /// Those of a pattern whose blocks follow each other in this order, if all are joined in the same way.
    pub fn find(pattern: &Pattern, line: &[usize]) -> Option<Self> {
        if line.len() < FEWEST_STEPS * WIDTH {
            return None;
        }
        let (link, places) = joints(pattern, line)?;
        let shape = link.shape();
        let (behind, ahead) = (&places[..link.joint], &places[shape.inner..]);

        let chain = |lane: usize| &line[lane * line.len() / WIDTH..(lane + 1) * line.len() / WIDTH];
        let steps = line.len().div_ceil(WIDTH);
        // All chains end in the last step.
        let position = |step: usize, lane: usize| (step + chain(lane).len()).checked_sub(steps);
        let pivot = |step: usize, row: usize, lane: usize| match position(step, lane) {
            Some(at) if at > 0 || row >= link.joint => pattern.index(chain(lane)[at], places[row]),
            _ => Pattern::ABSENT,
        };
        let of_step = |step| (0..shape.inner).map(move |row| from_fn(|lane| pivot(step, row, lane)));
        let pivots: Vec<[u32; WIDTH]> = (0..steps).flat_map(of_step).collect();

        // No other block may have an unknown that is eliminated.
        let occurrences = pattern.occurrences();
        let is_private = |(row, lanes): (usize, &[u32; WIDTH])| {
            let expected = if row % shape.inner < link.joint { 2 } else { 1 };
            lanes.iter().all(|&i| occurrences.get(i as usize).is_none_or(|&count| count == expected))
        };
        let is_joined = |pair: &[usize]| {
            ahead.iter().zip(behind).all(|(&a, &b)| pattern.index(pair[0], a) == pattern.index(pair[1], b))
        };
        if !(pivots.iter().enumerate().all(is_private) && line.windows(2).all(is_joined)) {
            return None;
        }

        let at_start = |&place| from_fn(|lane| pattern.index(chain(lane)[0], place));
        let at_end = |&place| from_fn(|lane| pattern.index(chain(lane)[chain(lane).len() - 1], place));
        let ends: Vec<[u32; WIDTH]> = behind.iter().map(at_start).chain(ahead.iter().map(at_end)).collect();
        let by_chain = (0..WIDTH).flat_map(|lane| ends.iter().map(move |lanes| lanes[lane]));
        let indices = by_chain.map(|i| (i != Pattern::ABSENT).then_some(i as usize));
        let skeleton = Pattern::new(pattern.unknowns(), shape.shared, indices);

        // The start of the chain comes between a block's inside and its joint with the next.
        let mut rows = inverse(&places);
        rows.iter_mut().filter(|row| **row >= shape.inner).for_each(|row| *row += link.joint);
        let blocks_of =
            |step| from_fn(|lane| position(step, lane).map(|at| (chain(lane)[at] % pattern.period()) as u32));
        Some(Self {
            link,
            targets: shape.targets(&rows),
            blocks: (0..steps).map(blocks_of).collect(),
            pivots,
            skeleton: Band::new(&skeleton, &from_fn::<_, WIDTH, _>(|lane| lane)),
            ends,
        })
    }
}

/// The places of a block: those that it shares with the last one, its own, and those that it shares with the next.
fn joints(pattern: &Pattern, line: &[usize]) -> Option<(Link, Vec<usize>)> {
    let size = pattern.block_size();
    // For each place, the place of the same unknown in the block before. Some blocks lack some unknowns.
    let mut partners = vec![None; size];
    let mut last_seen = vec![None; pattern.unknowns()];
    for (rank, &block) in line.iter().enumerate() {
        for (place, i) in pattern.members(block) {
            if let Some((before, partner)) = last_seen[i].replace((rank, place))
                && before + 1 == rank
            {
                partners[place] = Some(partner);
            }
        }
    }
    let (behind, ahead): (Vec<usize>, Vec<usize>) =
        (0..size).filter_map(|place| Some((place, partners[place]?))).unzip();
    let inside: Vec<usize> =
        (0..size).filter(|place| !behind.contains(place) && !ahead.contains(place)).collect();
    let link = Link { joint: behind.len(), inside: inside.len() };
    let places = [behind, inside, ahead].concat();
    (link.joint > 0 && places.len() == size).then_some((link, places))
}
