//! Fingerprints this crate's source, so that no version of qks reads the cache entries of another,
//! and tells the crate whether it is optimized.

use std::path::{Path, PathBuf};
use std::{fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=src");
    let mut files = Vec::new();
    collect(Path::new("src"), &mut files)?;
    files.sort();

    let mut hash = hmac_sha256::Hash::new();
    hash.update(env!("CARGO_PKG_VERSION"));
    for file in files {
        let text = fs::read(&file)?;
        hash.update(format!("\0{}\0{}\0", file.display(), text.len()));
        hash.update(text);
    }
    let digest = hash.finalize().map(|byte| format!("{byte:02x}"));
    println!("cargo::rustc-env=QKS_FINGERPRINT={}", digest.concat());
    let level = std::env::var("OPT_LEVEL").unwrap_or_default();
    println!("cargo::rustc-env=QKS_OPT_LEVEL={level}");
    Ok(())
}

/// Leaves out the backups and lock files of editors, which only some copies of the source have.
fn collect(folder: &Path, files: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name();
        let name = name.to_string_lossy();
        if name.starts_with(['.', '#']) || name.ends_with('~') {
            continue;
        }
        let path = entry.path();
        if path.is_dir() {
            collect(&path, files)?;
        } else {
            files.push(path);
        }
    }
    Ok(())
}
