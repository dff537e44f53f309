//! Strongly connected components, found on demand and without recursion.

use foldhash::HashMap;
use std::hash::Hash;

/// Tarjan's algorithm, over as much of a directed graph as has been asked about.
pub struct Components<N> {
    numbers: HashMap<N, usize>,
    /// For each visited node, by number: its cycle, once that is known.
    cycles: Vec<Option<Option<usize>>>,
}

impl<N> Default for Components<N> {
    fn default() -> Self {
        Self { numbers: HashMap::default(), cycles: Vec::new() }
    }
}

struct Frame<N> {
    number: usize,
    lowest: usize,
    has_loop: bool,
    successors: std::vec::IntoIter<N>,
}

impl<N: Copy + Eq + Hash> Components<N> {
    /// A number shared by all nodes that lie on cycles through each other; nothing for a node on no cycle.
    pub fn cycle_of(&mut self, start: N, mut successors: impl FnMut(N) -> Vec<N>) -> Option<usize> {
        let mut open = Vec::new();
        let mut frames: Vec<Frame<N>> = Vec::new();
        let mut next = Some(start);
        loop {
            match next.map(|node| (node, self.numbers.get(&node).copied())) {
                Some((node, None)) => {
                    let number = self.cycles.len();
                    self.numbers.insert(node, number);
                    self.cycles.push(None);
                    open.push(number);
                    frames.push(Frame {
                        number,
                        lowest: number,
                        has_loop: false,
                        successors: successors(node).into_iter(),
                    });
                }
                Some((_, Some(number))) => {
                    if let (Some(frame), None) = (frames.last_mut(), self.cycles[number]) {
                        frame.lowest = frame.lowest.min(number);
                        frame.has_loop |= number == frame.number;
                    }
                }
                None => self.leave(&mut frames, &mut open),
            }
            match frames.last_mut() {
                Some(frame) => next = frame.successors.next(),
                None => return self.cycles[self.numbers[&start]].flatten(),
            }
        }
    }

    fn leave(&mut self, frames: &mut Vec<Frame<N>>, open: &mut Vec<usize>) {
        let Some(frame) = frames.pop() else { return };
        if frame.lowest == frame.number {
            let members = open.split_off(open.partition_point(|number| *number < frame.number));
            let cycle = (members.len() > 1 || frame.has_loop).then_some(frame.number);
            members.into_iter().for_each(|member| self.cycles[member] = Some(cycle));
        } else if let Some(parent) = frames.last_mut() {
            parent.lowest = parent.lowest.min(frame.lowest);
        }
    }
}
