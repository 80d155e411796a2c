//! Runs the commands in the README and the manual, each page in a folder of its own.
//!
//! In a `sh` block, a line that begins `laguerre` must exit with 0, or with N if it ends `# exits N`. A `text` block
//! straight after it holds lines of the last command's output. A `toml` block that begins `# NAME.toml`, and a `text`
//! block that begins `# file: NAME`, are written to the folder.

use crate::support::run;
use std::fs;
use std::path::{Path, PathBuf};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn files(folder: &str) -> impl Iterator<Item = PathBuf> {
    fs::read_dir(Path::new(ROOT).join(folder)).unwrap().map(|entry| entry.unwrap().path())
}

fn pages() -> Vec<PathBuf> {
    files("").chain(files("docs")).filter(|path| path.extension().is_some_and(|extension| extension == "md")).collect()
}

/// Runs one line, and returns all that it printed.
fn execute(folder: &Path, line: &str) -> String {
    let status = line.split_once("# exits ").map_or(0, |parts| parts.1.trim().parse().unwrap());
    let words = shlex::split(line).unwrap();
    let words: Vec<&str> = words[1..].iter().map(String::as_str).collect();
    let mut parts = words.split(|&word| word == ">");
    let result = run(folder, parts.next().unwrap());
    assert_eq!(result.status, status, "{line}\n{}", result.err);
    if let Some(target) = parts.next() {
        fs::write(folder.join(target[0]), &result.out).unwrap();
    }
    result.out + &result.err
}

/// Returns the number of commands run.
fn follow(page: &Path) -> usize {
    let folder = tempfile::tempdir().unwrap();
    let examples = folder.path().join("docs/examples");
    fs::create_dir_all(&examples).unwrap();
    for file in files("docs/examples") {
        fs::copy(&file, examples.join(file.file_name().unwrap())).unwrap();
    }
    let text = fs::read_to_string(page).unwrap().replace("cargo run --release -- ", "laguerre ");
    let (mut output, mut commands) = (None::<String>, 0);
    for [before, block] in text.split("```").collect::<Vec<_>>().as_chunks().0 {
        let (language, body) = block.split_once('\n').unwrap();
        let (first, rest) = body.split_once('\n').unwrap_or_default();
        let printed = output.take().filter(|_| before.trim().is_empty());
        match (language, first.strip_prefix("# "), printed) {
            ("sh", ..) => {
                for line in body.replace("\\\n", " ").lines().filter(|line| line.starts_with("laguerre ")) {
                    (output, commands) = (Some(execute(folder.path(), line)), commands + 1);
                }
            }
            ("toml", Some(name), _) if name.ends_with(".toml") => {
                fs::write(folder.path().join(name), body).unwrap();
                laguerre::ModelFile::open(folder.path().join(name)).unwrap().model().unwrap();
            }
            ("text", Some(name), _) if name.starts_with("file: ") => {
                fs::write(folder.path().join(&name[6..]), rest).unwrap()
            }
            ("text", _, Some(printed)) => {
                for line in body.lines().map(str::trim).filter(|&line| line != "...") {
                    assert!(printed.contains(line), "{}: `{line}` is not in\n{printed}", page.display());
                }
            }
            _ => {}
        }
    }
    commands
}

#[test]
fn the_commands_in_the_docs_run_and_print_what_is_shown() {
    assert!(pages().iter().map(|page| follow(page)).sum::<usize>() > 30);
}

#[test]
fn links_lead_to_files() {
    for page in pages() {
        for rest in fs::read_to_string(&page).unwrap().split("](").skip(1) {
            let target = rest.split([')', '#']).next().unwrap();
            assert!(target.contains("://") || page.with_file_name(target).exists(), "{}: {target}", page.display());
        }
    }
}
