//! Writing a file so that it appears whole or not at all.

use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::Error;

/// A temporary file that takes its destination's place when committed, and vanishes otherwise.
/// A pipe or device cannot be replaced, and is written directly.
pub struct StagedFile {
    temporary: Option<TempPath>,
    destination: PathBuf,
}

impl StagedFile {
    /// Fails at once if the destination's directory cannot be written.
    pub fn new(path: &Path) -> Result<StagedFile, Error> {
        if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
            return Ok(StagedFile { temporary: None, destination: path.to_owned() });
        }
        // A link keeps pointing to the file.
        let destination = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let directory = destination.parent().unwrap_or(Path::new("."));
        let temporary = tempfile::Builder::new()
            .prefix(".backsolve")
            .make_in(directory, |name| fs::File::create_new(name))
            .map_err(Error::in_file(path))?;
        Ok(StagedFile { temporary: Some(temporary.into_temp_path()), destination })
    }

    /// Where to write.
    pub fn path(&self) -> &Path {
        self.temporary.as_deref().unwrap_or(&self.destination)
    }

    /// Puts the file in its place.
    pub fn commit(self) -> Result<(), Error> {
        let Some(temporary) = self.temporary else { return Ok(()) };
        let fail = Error::in_file(&self.destination);
        let file = fs::File::options().write(true).open(&temporary);
        file.and_then(|file| file.sync_all()).map_err(&fail)?;
        temporary.persist(&self.destination).map_err(|failure| fail(failure.error))
    }
}
