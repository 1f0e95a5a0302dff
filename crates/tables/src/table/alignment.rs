//! Columns of fixed width, in which a blank cell or a name of several words can be told by its place.

use std::ops::Range;

use super::split::{Row, unquoted, words};

/// The characters that each column takes up. No two overlap.
pub(super) struct Alignment(Vec<Range<usize>>);

/// Each word of a line with its place, which is counted in characters.
fn placed_words(line: &str) -> Vec<(Range<usize>, &str)> {
    let mut done = 0..0;
    let mut characters = 0;
    let mut place = |word: Range<usize>| {
        let start = characters + line[done.end..word.start].chars().count();
        characters = start + line[word.clone()].chars().count();
        done = word.clone();
        (start..characters, unquoted(&line[word]))
    };
    words(line).into_iter().map(&mut place).collect()
}

impl Alignment {
    /// From rows that have every cell. Rows with one space between any two cells do not count as aligned,
    /// since cells of equal length line up by chance.
    pub fn of(rows: &[&Row<'_>]) -> Option<Self> {
        if rows.iter().any(|row| row.text.contains('\t'))
            || !rows.iter().any(|row| row.text.trim().contains("  "))
        {
            return None;
        }
        let mut spans: Vec<_> =
            placed_words(rows.first()?.text).into_iter().map(|(place, _)| place).collect();
        for row in rows {
            for (span, (place, _)) in spans.iter_mut().zip(placed_words(row.text)) {
                *span = span.start.min(place.start)..span.end.max(place.end);
            }
        }
        spans.windows(2).all(|pair| pair[0].end <= pair[1].start).then_some(Self(spans))
    }

    /// The only column that these characters reach into, if they lie within it or share an edge with it.
    fn column_at(&self, place: &Range<usize>) -> Option<usize> {
        let column = self.0.partition_point(|span| span.end <= place.start);
        let span = self.0.get(column)?;
        let is_within = span.start <= place.start && place.end <= span.end;
        let is_flush = span.start == place.start || span.end == place.end;
        let reaches_next = self.0.get(column + 1).is_some_and(|next| next.start < place.end);
        ((is_within || is_flush) && !reaches_next).then_some(column)
    }

    /// The cells of a row that lacks some, if each word stands under a column of its own.
    pub fn cells<'a>(&self, line: &'a str) -> Option<Vec<&'a str>> {
        let mut cells = vec![""; self.0.len()];
        for (place, word) in placed_words(line) {
            if !std::mem::replace(&mut cells[self.column_at(&place)?], word).is_empty() {
                return None;
            }
        }
        (!line.contains('\t')).then_some(cells)
    }

    /// The names in a header, if all end where their columns end, or all start where they start.
    pub fn names(&self, line: &str) -> Option<Vec<String>> {
        let words = placed_words(line);
        let is_joined = |a: usize, b: usize| words[a].0.end + 1 == words[b].0.start;
        let name = |run: Range<usize>| Vec::from_iter(words[run].iter().map(|(_, word)| *word)).join(" ");
        let flush_right = |column: usize| {
            let last = words.iter().position(|(place, _)| place.end == self.0[column].end)?;
            let edge = column.checked_sub(1).map_or(0, |before| self.0[before].end);
            let first = (1..=last).rfind(|&k| !is_joined(k - 1, k) || words[k - 1].0.end <= edge);
            Some(name(first.unwrap_or(0)..last + 1))
        };
        let flush_left = |column: usize| {
            let first = words.iter().position(|(place, _)| place.start == self.0[column].start)?;
            let edge = self.0.get(column + 1).map_or(usize::MAX, |after| after.start);
            let end = (first + 1..words.len()).find(|&k| !is_joined(k - 1, k) || words[k].0.start >= edge);
            Some(name(first..end.unwrap_or(words.len())))
        };
        let columns = || 0..self.0.len();
        columns().map(flush_right).collect::<Option<_>>().or_else(|| columns().map(flush_left).collect())
    }
}
