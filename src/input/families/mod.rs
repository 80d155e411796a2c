//! Turns the keys of each model family into its builder.

mod blocks;
mod states;
mod sumita_shanthikumar;
mod tokuno_yamada;

use super::reader::Family;

pub(super) const FAMILIES: [Family; 4] =
    [sumita_shanthikumar::FAMILY, tokuno_yamada::FAMILY, states::FAMILY, blocks::FAMILY];
