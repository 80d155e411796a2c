//! Turns a structure and its named groups into one graph.

use super::Structure;
use crate::error::{Error, Result, unknown};
use crate::limits;
use crate::machine::{Gate, Graph};
use crate::numeric::graph::{Circle, after_inputs};
use std::collections::HashMap;

/// The node of a structure, where each of the names that are `known` has one already.
fn node(structure: &Structure, known: &HashMap<&str, usize>, graph: &mut Graph, depth: usize) -> Result<usize> {
    limits::check("levels of nesting", depth, limits::NESTING)?;
    let (needed, parts) = match structure {
        Structure::Component(name) => return Ok(known[name.as_str()]),
        Structure::Series(parts) => (parts.len(), parts),
        Structure::Parallel(parts) => (1, parts),
        Structure::AtLeast(needed, parts) => (*needed, parts),
    };
    if needed == 0 || needed > parts.len() {
        let count = parts.len();
        return Err(Error::invalid(format!(
            "a block needs from 1 to all of its parts, but one needs {needed} of {count}"
        )));
    }
    let inputs = parts.iter().map(|part| node(part, known, graph, depth + 1)).collect::<Result<_>>()?;
    Ok(graph.at_least(needed, inputs))
}

/// The structure in the numbers of its `components`. Every group is checked, even one that it does not use.
pub(super) fn gate(
    structure: &Structure,
    groups: &[(String, Structure)],
    components: &HashMap<&str, usize>,
) -> Result<Gate> {
    let key =
        |group: usize| groups.get(group).map_or_else(|| "structure".to_owned(), |own| format!("groups.{}", own.0));
    let mut numbers = HashMap::new();
    for (number, (name, _)) in groups.iter().enumerate() {
        if components.contains_key(name.as_str()) || numbers.insert(name.as_str(), number).is_some() {
            return Err(
                Error::invalid(format!("`{name}` is already the name of a component or a group")).at_key(&key(number))
            );
        }
    }
    let (all, mut uses): (Vec<&Structure>, _) =
        (groups.iter().map(|group| &group.1).chain([structure]).collect(), Vec::new());
    for (number, own) in all.iter().enumerate() {
        let names = own.names();
        if let Some(name) = names.iter().find(|&name| !components.contains_key(name) && !numbers.contains_key(name)) {
            let mut known: Vec<_> = components.iter().chain(&numbers).collect();
            known.sort_by_key(|own| (own.1, own.0));
            let what = if groups.is_empty() { "component" } else { "component or group" };
            return Err(unknown(what, name, known.into_iter().map(|own| own.0)).at_key(&key(number)));
        }
        uses.push(names.iter().filter_map(|name| numbers.get(name).copied()).collect::<Vec<usize>>());
    }
    let order = after_inputs(&uses, 0..all.len()).map_err(|circle: Circle| {
        let names = circle.text(|group| &groups[group].0);
        Error::invalid(format!("the groups use one another in a circle: {names}")).at_key(&key(circle.0[0]))
    })?;
    let (mut graph, mut root) = (Graph::default(), 0);
    let mut known: HashMap<&str, usize> =
        components.iter().map(|(&name, &number)| (name, graph.part(number))).collect();
    // Nothing uses the structure itself, so it comes last.
    for number in order {
        root = node(all[number], &known, &mut graph, 0).map_err(|error| error.at_key(&key(number)))?;
        known.extend(groups.get(number).map(|group| (group.0.as_str(), root)));
    }
    Ok(graph.finish(root))
}
