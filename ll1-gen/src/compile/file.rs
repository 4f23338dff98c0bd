//! Reads grammars and writes generated files.
//!
//! Writing never loses a user's data: a file is replaced atomically, and an output that ll1-gen did
//! not write is left alone. This module also knows the default paths of parsers, and compares a
//! committed parser with a freshly generated parser.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use super::{Error, header};
use crate::base::source;

/// The text of a UTF-8 or UTF-16 file.
pub fn read_text(path: &Path) -> Result<String, Error> {
    let bytes = fs::read(path).map_err(|cause| Error::io("read", path, cause))?;
    source::decode(bytes).map_err(|cause| Error::rejected(format!("{}:{cause}", path.display())))
}

/// The text of an output file, without a byte order mark and with `\n` for each `\r\n`. Returns
/// `None` if the file does not exist.
pub fn read_output(path: &Path) -> Result<Option<String>, Error> {
    match fs::read(path) {
        Ok(bytes) => Ok(Some(
            String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}').replace("\r\n", "\n"),
        )),
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(None),
        Err(cause) => Err(Error::io("read", path, cause)),
    }
}

/// Writes a parser, unless the file already holds the same text. Fails if the file holds text that
/// ll1-gen did not write. Returns whether the file changed.
pub fn write_parser(path: &Path, rust: &str) -> Result<bool, Error> {
    write_if_ours(path, rust, header::is_generated)
}

/// Writes `text` if the file is missing, is empty, or holds text that `is_ours` accepts. Fails if
/// the file holds any other text than these or `text` itself. Returns whether the file changed.
pub fn write_if_ours(path: &Path, text: &str, is_ours: fn(&str) -> bool) -> Result<bool, Error> {
    // A terminal, a pipe or `/dev/null` is written to, never replaced.
    if fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir()) {
        return fs::write(path, text)
            .map(|()| true)
            .map_err(|cause| Error::io("write", path, cause));
    }
    match read_output(path)? {
        Some(old) if old == text => Ok(false),
        Some(old) if !old.is_empty() && !is_ours(&old) => Err(Error::other(format!(
            "`{}` was not written by ll1-gen, so it is left as it is: move it, or \
             choose another output",
            path.display()
        ))),
        _ => replace(path, text.as_bytes())
            .map(|()| true)
            .map_err(|cause| Error::io("write", path, cause)),
    }
}

/// Replaces the contents of a user's file with `text`, keeping the file's encoding and line ends.
#[cfg(feature = "cli")]
pub fn rewrite(path: &Path, text: &str) -> Result<(), Error> {
    let old = fs::read(path).map_err(|cause| Error::io("read", path, cause))?;
    let text = if read_text(path)?.contains("\r\n") { &text.replace('\n', "\r\n") } else { text };
    let units = || [0xFEFF].into_iter().chain(text.encode_utf16());
    let bytes: Vec<u8> = match old[..] {
        [0xFF, 0xFE, ..] => units().flat_map(u16::to_le_bytes).collect(),
        [0xFE, 0xFF, ..] => units().flat_map(u16::to_be_bytes).collect(),
        [0xEF, 0xBB, 0xBF, ..] => format!("\u{feff}{text}").into(),
        _ => text.into(),
    };
    replace(path, &bytes).map_err(|cause| Error::io("write", path, cause))
}

/// Replaces a file atomically, by renaming a temporary file over it. Neither a concurrent reader
/// nor a crash can meet a half-written file.
fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    static COUNT: AtomicUsize = AtomicUsize::new(0);
    let path = std::path::absolute(resolve_links(path))?;
    let folder = path.parent().unwrap_or(&path);
    fs::create_dir_all(folder)?;
    let temporary: PathBuf = path.with_file_name(format!(
        ".ll1-gen-{}-{}.tmp",
        std::process::id(),
        COUNT.fetch_add(1, Ordering::Relaxed)
    ));
    let written = fs::File::create(&temporary).and_then(|mut file| {
        file.write_all(bytes)?;
        fs::metadata(&path).map_or(Ok(()), |old| file.set_permissions(old.permissions()))?;
        file.sync_all()
    });
    written
        .and_then(|()| fs::rename(&temporary, &path))
        .inspect_err(|_| _ = fs::remove_file(&temporary))?;
    // Not every system can sync a folder. Without the sync a crash may leave the old file instead
    // of the new file, but both are complete.
    _ = fs::File::open(folder).and_then(|folder| folder.sync_all());
    Ok(())
}

/// Follows symbolic links from `path` to the final target, which need not exist. This is so that
/// the target is replaced, never the link. The caller has tried to read the file, which would have
/// failed on a cycle of links.
fn resolve_links(path: &Path) -> PathBuf {
    const MAX_LINKS: usize = 64;
    let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    std::iter::successors(Some(path.to_path_buf()), follow)
        .take(MAX_LINKS)
        .last()
        .unwrap_or_default()
}

/// The name of a grammar's parser: `expr.rs` for `grammars/expr.toml`.
pub fn parser_name(grammar: &Path) -> PathBuf {
    Path::new(grammar.file_name().unwrap_or_default()).with_extension("rs")
}

/// Where a grammar's committed parser goes: `generated/NAME.rs` beside it.
pub fn committed_path(grammar: &Path) -> PathBuf {
    grammar.with_file_name("generated").join(parser_name(grammar))
}

/// The error for two grammars that would be written to the same output.
pub fn shared_output(first: &Path, second: &Path, output: &Path) -> Error {
    let (first, second, output) = (first.display(), second.display(), output.display());
    Error::other(format!(
        "`{first}` and `{second}` would both be written to `{output}`: rename \
         one, or give it another output"
    ))
}

/// Checks that the parser at `path` is up to date. `old` is the file's text, if the file exists,
/// and `new` is what `grammar` generates. The error shows the first line that differs.
pub fn compare(path: &Path, grammar: &Path, old: Option<&str>, new: &str) -> Result<(), Error> {
    let command = format!(
        "ll1-gen --emit {} -o {} {}",
        header::flag(header::back_end(new).unwrap_or_default()),
        path.display(),
        grammar.display()
    );
    let problem = match old {
        Some(old) if old == new => return Ok(()),
        None => "is missing".to_string(),
        Some(old) => {
            let line = old.lines().zip(new.lines()).take_while(|(old, new)| old == new).count();
            let [old, new] = [old, new]
                .map(|text| text.lines().nth(line).map_or("(the end of the file)", str::trim));
            format!(
                "is stale: line {} is\n    {old}\n  where the grammar gives\n    {new}",
                line + 1
            )
        }
    };
    Err(Error::rejected(format!(
        "`{}` {problem}\n  to regenerate it, run: {command}",
        path.display()
    )))
}
