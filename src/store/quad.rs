//! Quads as 128-bit numbers, whose order is that of an index.

use crate::graph::TermId;
use std::ops::RangeInclusive;

/// Subject, predicate, object and graph.
pub type Quad = [TermId; 4];

/// The graph comes last in three of them, so the copies of a triple lie side by side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Spog,
    Opsg,
    Psog,
    Gspo,
}

impl Order {
    pub const ALL: [Self; 4] = [Self::Spog, Self::Opsg, Self::Psog, Self::Gspo];

    fn places(self) -> [usize; 4] {
        match self {
            Self::Spog => [0, 1, 2, 3],
            Self::Opsg => [2, 1, 0, 3],
            Self::Psog => [1, 0, 2, 3],
            Self::Gspo => [3, 0, 1, 2],
        }
    }

    pub fn pack(self, quad: Quad) -> u128 {
        self.places().into_iter().fold(0, |packed, place| packed << 32 | u128::from(quad[place].0))
    }

    pub fn unpack(self, packed: u128) -> Quad {
        let mut quad = Quad::default();
        for (place, shift) in self.places().into_iter().zip([96, 64, 32, 0]) {
            quad[place] = TermId((packed >> shift) as u32);
        }
        quad
    }

    /// The order that suits a pattern, and the range in it that holds all matches.
    pub fn search(pattern: [Option<TermId>; 4]) -> (Self, RangeInclusive<u128>) {
        let order = match pattern {
            [Some(_), ..] => Self::Spog,
            [_, _, Some(_), _] => Self::Opsg,
            [_, Some(_), ..] => Self::Psog,
            [.., Some(_)] => Self::Gspo,
            _ => Self::Spog,
        };
        let known = order.places().into_iter().map_while(|place| pattern[place]);
        let (start, free) =
            known.fold((0, 128_u32), |(start, free), id| (start | u128::from(id.0) << (free - 32), free - 32));
        (order, start..=start | u128::MAX.checked_shr(128 - free).unwrap_or(0))
    }
}

/// A set of quads in memory, sorted in each order.
#[derive(Default)]
pub struct Layer([Vec<u128>; 4]);

impl Layer {
    pub fn sorted(&self, order: Order) -> &[u128] {
        &self.0[order as usize]
    }

    pub fn len(&self) -> usize {
        self.0[0].len()
    }

    pub fn quads(&self) -> impl Iterator<Item = Quad> {
        self.0[0].iter().map(|packed| Order::Spog.unpack(*packed))
    }

    pub fn contains(&self, quad: Quad) -> bool {
        self.0[0].binary_search(&Order::Spog.pack(quad)).is_ok()
    }

    pub fn range(&self, order: Order, range: &RangeInclusive<u128>) -> &[u128] {
        let rest = &self.sorted(order)[self.sorted(order).partition_point(|packed| packed < range.start())..];
        &rest[..rest.partition_point(|packed| packed <= range.end())]
    }

    pub fn insert(&mut self, quads: &[Quad]) {
        for (order, sorted) in Order::ALL.into_iter().zip(&mut self.0).filter(|_| !quads.is_empty()) {
            let old = sorted.len();
            sorted.extend(quads.iter().map(|quad| order.pack(*quad)));
            sorted[old..].sort_unstable();
            // The stable sort merges two sorted runs in linear time.
            sorted.sort();
            sorted.dedup();
        }
    }

    pub fn remove(&mut self, quads: &[Quad]) {
        for (order, sorted) in
            Order::ALL.into_iter().zip(&mut self.0).filter(|(_, sorted)| !sorted.is_empty() && !quads.is_empty())
        {
            let gone: foldhash::HashSet<_> = quads.iter().map(|quad| order.pack(*quad)).collect();
            sorted.retain(|packed| !gone.contains(packed));
        }
    }
}

/// Two sorted sequences as one.
pub fn merge(first: impl Iterator<Item = u128>, second: impl Iterator<Item = u128>) -> impl Iterator<Item = u128> {
    let (mut first, mut second) = (first.peekable(), second.peekable());
    std::iter::from_fn(move || match (first.peek(), second.peek()) {
        (Some(left), Some(right)) if right < left => second.next(),
        (Some(_), _) => first.next(),
        (None, _) => second.next(),
    })
}
