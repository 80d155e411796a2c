//! The gates of a fault tree as blocks. An event is true when its block is down, so `or` is a series and `and` is parallel.

use super::definitions::{Definitions, Kind};
use super::xml::Element;
use crate::error::{Error, Result, some_names, unknown};
use crate::model::Structure;
use crate::numeric::graph::after_inputs;

const REFERENCES: [&str; 4] = ["event", "gate", "basic-event", "house-event"];
const NOT_COHERENT: [&str; 7] = ["not", "xor", "nand", "nor", "iff", "imply", "cardinality"];

/// What a formula comes to once its house events have their values.
#[derive(Clone)]
pub(super) enum Formula {
    /// Whether it is true for good.
    Constant(bool),
    Block(Structure),
}

fn truth(element: &Element) -> Result<bool> {
    match (element.tag.as_str(), element.get("value")) {
        ("constant", Some(value @ ("true" | "false"))) => element.bare(&["value"]).map(|_| value == "true"),
        ("constant", _) => Err(element.fault("a <constant> has the value true or false")),
        _ => Err(element.not_understood()),
    }
}

/// The events that each definition refers to.
pub(super) fn inputs(definitions: &Definitions) -> Result<Vec<Vec<usize>>> {
    let mut all = vec![Vec::new(); definitions.all.len()];
    for (gate, inputs) in definitions.all.iter().zip(&mut all).filter(|own| own.0.kind == Kind::Gate) {
        let mut pending = vec![gate.body()?];
        while let Some(element) = pending.pop() {
            match REFERENCES.contains(&element.tag.as_str()) {
                true => inputs.push(definitions.find(element, &gate.scope)?),
                false => pending.extend(element.children.iter().rev()),
            }
        }
    }
    Ok(all)
}

/// The events that the top one rests on, each after its inputs. The top is the gate that is `named`, or else the only one
/// that no other uses.
pub(super) fn below_top(definitions: &Definitions, inputs: &[Vec<usize>], named: Option<&str>) -> Result<Vec<usize>> {
    let all = &definitions.all;
    let order = |roots: Vec<usize>| {
        after_inputs(inputs, roots).map_err(|circle| {
            let names = circle.text(|gate| &all[gate].name);
            all[circle.0[0]].element.fault(format_args!("the gates use one another in a circle: {names}"))
        })
    };
    let gates: Vec<usize> = (0..all.len()).filter(|&number| all[number].kind == Kind::Gate).collect();
    order(gates.clone())?;
    let mut is_used = vec![false; all.len()];
    inputs.iter().flatten().for_each(|&input| is_used[input] = true);
    let tops: Vec<usize> = gates.iter().copied().filter(|&gate| !is_used[gate]).collect();
    let names = |gates: &[usize]| gates.iter().map(|&gate| &all[gate].name).collect::<Vec<_>>();
    let top = match (named, &tops[..]) {
        (Some(name), _) => definitions
            .event(name)
            .filter(|gate| gates.contains(gate))
            .ok_or_else(|| unknown("gate", name, names(&gates))),
        (None, &[only]) => Ok(only),
        (None, []) => Err(Error::invalid("the file defines no gate")),
        (None, several) => Err(Error::invalid(format!(
            "there are several top events, {}; choose one with --top",
            some_names(&names(several))
        ))),
    }?;
    order(vec![top])
}

/// The value of a house event, which is false unless it is given.
pub(super) fn house(element: &Element) -> Result<bool> {
    match element.contents().collect::<Vec<_>>()[..] {
        [] => Ok(false),
        [only] => truth(only),
        [_, second, ..] => Err(second.not_understood()),
    }
}

/// A formula, where the events that it refers to have theirs in `known`.
pub(super) fn formula(
    element: &Element,
    scope: &str,
    definitions: &Definitions,
    known: &[Option<Formula>],
) -> Result<Formula> {
    let (tag, count) = (element.tag.as_str(), element.children.len());
    let least = match tag {
        _ if REFERENCES.contains(&tag) => {
            return known[definitions.find(element, scope)?].clone().ok_or_else(|| element.not_understood());
        }
        _ if NOT_COHERENT.contains(&tag) => {
            return Err(element.fault(format_args!(
                "the tree is not coherent: under <{tag}>, a failure could put the system right; only <and>, <or> and <atleast> are solved"
            )));
        }
        "and" => element.only(&[]).map(|_| count)?,
        "or" => element.only(&[]).map(|_| 1)?,
        "atleast" => element.only(&["min"])?.require("min")?.parse().unwrap_or(0),
        _ => return truth(element).map(Formula::Constant),
    };
    if !(1..=count).contains(&least) {
        return Err(element.fault(format_args!("<{tag}> must need from 1 to all of its {count} arguments")));
    }
    let (mut parts, mut already) = (Vec::new(), 0);
    for child in &element.children {
        match formula(child, scope, definitions, known)? {
            Formula::Constant(is_true) => already += usize::from(is_true),
            Formula::Block(part) if tag == "atleast" && parts.contains(&part) => {
                return Err(child.fault("<atleast> has this argument twice"));
            }
            Formula::Block(part) => parts.push(part),
        }
    }
    Ok(match least.saturating_sub(already) {
        0 => Formula::Constant(true),
        least if least > parts.len() => Formula::Constant(false),
        _ if parts.len() == 1 => Formula::Block(parts.remove(0)),
        1 => Formula::Block(Structure::Series(parts)),
        least if least == parts.len() => Formula::Block(Structure::Parallel(parts)),
        least => Formula::Block(Structure::AtLeast(parts.len() + 1 - least, parts)),
    })
}
