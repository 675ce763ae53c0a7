//! The folder of `export --to dimacs`. An earlier export in it is replaced, and nothing else is touched.

use std::collections::BTreeSet;
use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::inputs::Inputs;
use super::saving::{Batch, unwritable};
use crate::base::error::{Error, Result};
use crate::jobs::export::Exported;
use crate::output::export::dimacs;

/// Fails if the key would take the place of an input, or of any file but an earlier key.
pub fn check_key(folder: &Path, inputs: &Inputs) -> Result<()> {
    let key = folder.join(dimacs::KEY);
    inputs.spare(&key)?;
    let is_earlier_key =
        || key.is_file() && fs::read_to_string(&key).is_ok_and(|text| dimacs::is_key(&text));
    if exists(&key) && !is_earlier_key() {
        Err(not_ours(&key))
    } else {
        Ok(())
    }
}

/// Returns the problems' names. The folder changes only once every file is ready, and the key comes last.
pub fn write(exported: &Exported, folder: &Path, inputs: &Inputs) -> Result<Vec<String>> {
    check_key(folder, inputs)?;
    let failed = |error| unwritable(folder, &error);
    fs::create_dir_all(folder).map_err(failed)?;
    let mut earlier = earlier_obligations(folder).map_err(failed)?;
    let mut batch = Batch::default();
    let mut names = Vec::new();
    for problem in dimacs::problems(&exported.synthesis) {
        let (name, text) = problem?;
        let path = folder.join(&name);
        if !earlier.remove(&path) && exists(&path) {
            return Err(not_ours(&path));
        }
        inputs.draft(&mut batch, &path, &text)?;
        names.push(name);
    }
    inputs.draft(&mut batch, &folder.join(dimacs::KEY), &exported.text)?;
    // Those that are left would pass for part of this export.
    earlier.into_iter().for_each(|path| batch.remove(path));
    batch.commit()?;
    Ok(names)
}

/// Even a link that leads nowhere is something of the user's.
fn exists(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

fn not_ours(path: &Path) -> Error {
    Error::input(format!(
        "will not overwrite {}, which is not as an export wrote it",
        path.display()
    ))
    .help("move it, or name another folder")
}

fn earlier_obligations(folder: &Path) -> io::Result<BTreeSet<PathBuf>> {
    let mut found = BTreeSet::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if is_obligation(&path)? {
            found.insert(path);
        }
    }
    Ok(found)
}

/// Whether a file has both the name and the first line of one that an export writes.
fn is_obligation(path: &Path) -> io::Result<bool> {
    let name = path.file_name().and_then(|name| name.to_str());
    if !name.is_some_and(dimacs::is_file_name) || !path.is_file() {
        return Ok(false);
    }
    let mut start = Vec::new();
    fs::File::open(path)?
        .take(dimacs::SIGNATURE.len() as u64)
        .read_to_end(&mut start)?;
    Ok(start == dimacs::SIGNATURE.as_bytes())
}
