//! Loads a grammar file and all files that it includes.
//!
//! A path goes in, and a [`Source`] with the text of every file comes out. An included file that
//! cannot be read is recorded in the `Source`, to be reported at the place that includes the file.

use std::path::{Component, Path, PathBuf};

use super::{Error, file};
use crate::base::source::Source;
use crate::base::{SortedMap, graph};
use crate::grammar;

/// Reads a grammar from the disk.
pub fn load(path: &Path) -> Result<Source, Error> {
    load_with(path, &mut file::read_text)
}

/// Reads a grammar, with `read` supplying the text of each file. Includes are followed depth first,
/// in the order written, and each file is read only once.
pub fn load_with(
    path: &Path,
    read: &mut dyn FnMut(&Path) -> Result<String, Error>,
) -> Result<Source, Error> {
    let mut source = Source::new(&path.display().to_string(), &read(path)?);
    let included = |source: &Source, path: &Path| {
        let file = source.files.len() - 1;
        let entries = grammar::includes(source, file).into_iter().rev();
        Vec::from_iter(entries.map(|entry| (file, beside(path, &entry.path.value), entry)))
    };
    let (mut indices, mut work) =
        (SortedMap::from_iter([(identity(path), 0)]), included(&source, path));
    // For each file, the files whose settings it asks for.
    let mut settings = vec![Vec::new()];
    while let Some((origin, path, entry)) = work.pop() {
        if !indices.contains_key(&identity(&path)) {
            // Only regular files are included, since reading a pipe or a device might never end.
            let is_special = path.metadata().is_ok_and(|metadata| !metadata.is_file());
            let refusal = || Error::other(format!("`{}` is not a file", path.display()));
            match if is_special { Err(refusal()) } else { read(&path) } {
                Ok(text) => source.add(&path.display().to_string(), &text),
                Err(error) => {
                    source.unread.push((entry.path.inside(), error.message()));
                    continue;
                }
            }
            indices.insert(identity(&path), settings.len());
            settings.push(Vec::new());
            work.extend(included(&source, &path));
        }
        settings[origin].extend(entry.has_settings.then(|| indices[&identity(&path)]));
    }
    for (file, is_reached) in source.files.iter_mut().zip(graph::reachable(&settings, [0])) {
        file.gives_settings = is_reached;
    }
    Ok(source)
}

/// Resolves the path `relative`, which is written in the file `origin`, against that file's folder.
pub fn beside(origin: &Path, relative: &str) -> PathBuf {
    let path = origin.parent().unwrap_or(origin).join(relative);
    path.components().filter(|component| *component != Component::CurDir).collect()
}

/// A key that is equal for two paths of the same file: the canonical path, or `path` itself if it
/// cannot be resolved.
pub fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.into())
}
