//! Output files, which appear whole or not at all.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use backsolve_sat::StagedFile;

/// Lets `write` fill the file, or standard output for `-`. On failure an older file stays as it was.
pub fn write_file(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let fill = |sink: &mut dyn Write| {
        let mut sink = BufWriter::new(sink);
        write(&mut sink).and_then(|()| sink.flush())
    };
    if path == "-" {
        return fill(&mut io::stdout());
    }
    let staged = StagedFile::new(path).map_err(io::Error::other)?;
    File::create(staged.path()).and_then(|mut file| fill(&mut file)).map_err(|error| {
        io::Error::new(error.kind(), format!("cannot write {}: {error}", path.display()))
    })?;
    staged.commit().map_err(io::Error::other)
}
