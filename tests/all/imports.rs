//! The imports run one way: each directory of `src` uses only those before it, and no files use each other in a circle.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;
use syn::visit::{self, Visit};
use syn::{Item, ItemMod, ItemUse, UseTree, Visibility};

/// As in `docs/architecture.md`.
const ORDER: [&str; 19] = [
    "error",
    "limits",
    "progress",
    "numeric",
    "estimate",
    "transform",
    "distribution",
    "process",
    "machine",
    "solver",
    "plan",
    "model",
    "analysis",
    "table",
    "input",
    "fit",
    "output",
    "cli",
    "python",
];

/// A module or an item, from the crate's root.
type Name = Vec<String>;

/// What one file names. A re-export is no use of a thing, but says where it is to be found.
#[derive(Default)]
struct File {
    uses: Vec<Name>,
    reexports: BTreeMap<String, Name>,
}

fn flatten(tree: &UseTree, prefix: &[String], names: &mut Vec<Name>) {
    let with = |word: &syn::Ident| [prefix, &[word.to_string()]].concat();
    match tree {
        UseTree::Path(path) => flatten(&path.tree, &with(&path.ident), names),
        UseTree::Name(name) => names.push(with(&name.ident)),
        UseTree::Rename(rename) => names.push(with(&rename.ident)),
        UseTree::Glob(_) => names.push(prefix.to_vec()),
        UseTree::Group(group) => group.items.iter().for_each(|item| flatten(item, prefix, names)),
    }
}

impl Visit<'_> for File {
    fn visit_item_use(&mut self, item: &ItemUse) {
        let mut names = Vec::new();
        flatten(&item.tree, &[], &mut names);
        for name in names {
            match item.vis {
                Visibility::Inherited => self.uses.push(name),
                _ => drop(self.reexports.insert(name[name.len() - 1].clone(), name)),
            }
        }
    }

    fn visit_path(&mut self, path: &syn::Path) {
        if path.segments.len() > 1 {
            self.uses.push(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        }
        visit::visit_path(self, path);
    }

    /// Unit tests may use anything.
    fn visit_item_mod(&mut self, _: &ItemMod) {}

    fn visit_visibility(&mut self, _: &Visibility) {}
}

fn read(path: &Path, module: &[String], files: &mut BTreeMap<Name, File>) {
    let syntax = syn::parse_file(&fs::read_to_string(path).unwrap()).unwrap();
    let mut file = File::default();
    file.visit_file(&syntax);
    files.insert(module.to_vec(), file);
    for item in &syntax.items {
        if let Item::Mod(ItemMod { ident, content: None, .. }) = item {
            let (plain, folder) = (path.with_file_name(format!("{ident}.rs")), path.with_file_name(ident.to_string()));
            let child = if plain.exists() { plain } else { folder.join("mod.rs") };
            read(&child, &[module, &[ident.to_string()]].concat(), files);
        }
    }
}

/// The file that defines what `name` means in the module `from`, if it is one of this crate's.
fn resolve(files: &BTreeMap<Name, File>, from: &[String], name: &[String]) -> Option<Name> {
    let mut module = from.to_vec();
    for (position, word) in name.iter().enumerate() {
        let child = [&module[..], std::slice::from_ref(word)].concat();
        match word.as_str() {
            "crate" => module.clear(),
            "super" => drop(module.pop()),
            "self" => {}
            _ if files.contains_key(&child) => module = child,
            _ if position == 0 => return None,
            _ => {
                let reexported = files[&module].reexports.get(word);
                return reexported.map_or(Some(module.clone()), |name| resolve(files, &module, name));
            }
        }
    }
    Some(module)
}

/// For each file of the crate whose root is at `path`, the others that it uses.
fn imports(path: &str) -> BTreeMap<Name, BTreeSet<Name>> {
    let mut files = BTreeMap::new();
    read(&Path::new(env!("CARGO_MANIFEST_DIR")).join(path), &[], &mut files);
    let of_file = |(module, file): (&Name, &File)| {
        let used = file.uses.iter().filter_map(|name| resolve(&files, module, name));
        (module.clone(), used.filter(|used| used != module).collect())
    };
    files.iter().map(of_file).collect()
}

/// The files that are left when those that use nothing, or that nothing uses, are taken away again and again.
fn in_circles(mut imports: BTreeMap<Name, BTreeSet<Name>>) -> Vec<String> {
    loop {
        let is_end = |file: &&Name| {
            !imports[*file].iter().any(|used| imports.contains_key(used))
                || !imports.values().any(|used| used.contains(*file))
        };
        let ends: Vec<Name> = imports.keys().filter(is_end).cloned().collect();
        if ends.is_empty() {
            return imports.keys().map(|file| file.join("::")).collect();
        }
        imports.retain(|file, _| !ends.contains(file));
    }
}

#[test]
fn each_directory_uses_only_those_before_it() {
    let rank =
        |file: &Name| ORDER.iter().position(|&row| row == file[0]).unwrap_or_else(|| panic!("{file:?} has no row"));
    let imports = imports("src/lib.rs");
    assert!(imports.values().map(BTreeSet::len).sum::<usize>() > 500, "the imports were not found");
    for (file, used) in imports.iter().filter(|(file, _)| !file.is_empty()) {
        for used in used {
            assert!(rank(used) <= rank(file), "{} uses {}", file.join("::"), used.join("::"));
        }
    }
}

#[test]
fn no_files_use_each_other_in_a_circle() {
    assert_eq!(in_circles(imports("src/lib.rs")), Vec::<String>::new());
}

#[test]
fn a_circle_is_found() {
    let name = |word: &str| vec![word.to_owned()];
    let edges = [("a", "b"), ("b", "c"), ("c", "b"), ("d", "e")];
    assert_eq!(in_circles(edges.map(|(file, used)| (name(file), [name(used)].into())).into()), ["b", "c"]);
}
