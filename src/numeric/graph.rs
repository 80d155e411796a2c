//! Reachability, shortest paths and strongly connected components.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Which of `count` nodes can be reached from `roots`.
pub(crate) fn reachable<I: IntoIterator<Item = usize>>(
    count: usize,
    roots: impl IntoIterator<Item = usize>,
    next: impl Fn(usize) -> I,
) -> Vec<bool> {
    let mut seen = vec![false; count];
    let mut stack: Vec<usize> = roots.into_iter().collect();
    while let Some(node) = stack.pop() {
        if !seen[node] {
            seen[node] = true;
            stack.extend(next(node).into_iter().filter(|&i| !seen[i]));
        }
    }
    seen
}

/// The closed classes of a graph: the strongly connected components that no edge leaves.
pub(crate) fn closed_classes(edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut classes = components(edges);
    let mut class_of = vec![0; edges.len()];
    for (class, members) in classes.iter().enumerate() {
        members.iter().for_each(|&i| class_of[i] = class);
    }
    classes.retain(|members| members.iter().all(|&i| edges[i].iter().all(|&j| class_of[j] == class_of[i])));
    classes
}

/// The strongly connected components of a graph, each after all those that it leads to (Tarjan, 1972).
pub(crate) fn components(edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
    const NONE: usize = usize::MAX;
    let count = edges.len();
    let (mut index, mut low, mut component) = (vec![NONE; count], vec![0; count], vec![NONE; count]);
    let (mut open, mut classes, mut visited) = (Vec::new(), Vec::new(), 0);
    for root in 0..count {
        let mut path = if index[root] == NONE { vec![(root, 0)] } else { Vec::new() };
        while let Some((node, edge)) = path.pop() {
            if edge == 0 {
                (index[node], low[node]) = (visited, visited);
                visited += 1;
                open.push(node);
            }
            if let Some(&next) = edges[node].get(edge) {
                path.push((node, edge + 1));
                if index[next] == NONE {
                    path.push((next, 0));
                } else if component[next] == NONE {
                    low[node] = low[node].min(index[next]);
                }
                continue;
            }
            if let Some(&(parent, _)) = path.last() {
                low[parent] = low[parent].min(low[node]);
            }
            if low[node] == index[node] {
                let members = open.split_off(open.iter().rposition(|&i| i == node).unwrap_or(0));
                members.iter().for_each(|&i| component[i] = node);
                classes.push(members);
            }
        }
    }
    classes
}

/// The length of the shortest path to one of `goals`, by Dijkstra's method; infinite if there is none.
pub(crate) fn shortest(
    goals: &[bool],
    from: impl Iterator<Item = usize>,
    steps: impl Fn(usize) -> Vec<(usize, f64)>,
) -> f64 {
    // Doubles that are not negative are ordered like their bits.
    let mut pending: BinaryHeap<_> = from.map(|node| Reverse((0, node))).collect();
    let mut done = vec![false; goals.len()];
    while let Some(Reverse((bits, node))) = pending.pop() {
        let length = f64::from_bits(bits);
        if goals[node] {
            return length;
        }
        if !done[node] {
            done[node] = true;
            pending.extend(steps(node).into_iter().map(|(to, step)| Reverse(((length + step).to_bits(), to))));
        }
    }
    f64::INFINITY
}

/// Nodes of which each has the next as an input, and the last the first.
pub(crate) struct Circle(pub Vec<usize>);

impl Circle {
    /// The nodes of a longer one are left out of its text.
    const LISTED: usize = 12;

    pub fn text<'a>(&self, name: impl Fn(usize) -> &'a str) -> String {
        let listed = self.0.iter().take(Self::LISTED).map(|&node| format!("`{}`", name(node)));
        let more = (self.0.len() > Self::LISTED).then(|| "...".to_owned());
        listed.chain(more).chain([format!("`{}`", name(self.0[0]))]).collect::<Vec<_>>().join(" -> ")
    }
}

/// The nodes that the `roots` rest on, each after its inputs, unless some are in a circle.
pub(crate) fn after_inputs(
    inputs: &[Vec<usize>],
    roots: impl IntoIterator<Item = usize>,
) -> Result<Vec<usize>, Circle> {
    let (mut is_met, mut is_done, mut order) = (vec![false; inputs.len()], vec![false; inputs.len()], Vec::new());
    for root in roots {
        let mut path =
            Vec::from_iter((!std::mem::replace(&mut is_met[root], true)).then(|| (root, inputs[root].iter())));
        while let Some((node, rest)) = path.last_mut() {
            match rest.find(|&&input| !is_done[input]) {
                Some(&input) if is_met[input] => {
                    return Err(Circle(path.iter().map(|step| step.0).skip_while(|&node| node != input).collect()));
                }
                Some(&input) => {
                    is_met[input] = true;
                    path.push((input, inputs[input].iter()));
                }
                None => {
                    is_done[*node] = true;
                    order.push(*node);
                    path.pop();
                }
            }
        }
    }
    Ok(order)
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_components_without_exits_are_closed() {
        let edges = [vec![1, 3], vec![2], vec![1], vec![0, 4], vec![]];
        assert_eq!(super::closed_classes(&edges), [vec![1, 2], vec![4]]);
    }
}
