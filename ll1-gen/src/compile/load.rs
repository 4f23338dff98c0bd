//! Loading a grammar file and all that it includes.

use std::path::{Component, Path, PathBuf};

use super::{Error, file};
use crate::base::SortedSet;
use crate::base::source::Source;
use crate::grammar;

/// Reads a grammar from the disk.
pub fn load(path: &Path) -> Result<Source, Error> {
    load_with(path, &mut file::read_text)
}

/// Reads a grammar through `read`. Each file is read once, after the one that first includes it.
pub fn load_with(
    path: &Path,
    read: &mut dyn FnMut(&Path) -> Result<String, Error>,
) -> Result<Source, Error> {
    let mut source = Source::new(&path.display().to_string(), &read(path)?);
    let included = |source: &Source, path: &Path| {
        let texts = grammar::includes(source, source.files.len() - 1).into_iter().rev();
        Vec::from_iter(texts.map(|text| (beside(path, &text.value), text.inside())))
    };
    let (mut seen, mut work) = (SortedSet::from([identity(path)]), included(&source, path));
    while let Some((path, span)) = work.pop() {
        if !seen.insert(identity(&path)) {
            continue;
        }
        // A pipe or a device might never end.
        let is_special = path.metadata().is_ok_and(|own| !own.is_file());
        let refusal = || Error::other(format!("`{}` is not a file", path.display()));
        match if is_special { Err(refusal()) } else { read(&path) } {
            Ok(text) => {
                source.add(&path.display().to_string(), &text);
                work.extend(included(&source, &path));
            }
            Err(error) => source.unread.push((span, error.message())),
        }
    }
    Ok(source)
}

/// The path that `relative` stands for in the file `origin`.
pub fn beside(origin: &Path, relative: &str) -> PathBuf {
    let path = origin.parent().unwrap_or(origin).join(relative);
    path.components().filter(|own| *own != Component::CurDir).collect()
}

/// What two paths of one file have in common.
pub fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.into())
}
