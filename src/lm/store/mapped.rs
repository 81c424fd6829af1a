//! [`Mapped`]: a file's body, each block of which is checked the first time it is read.
//!
//! So opening costs nothing, and no byte is believed unchecked. A damaged block reads as zeros and
//! is remembered: the look-up loops need no error paths, and ask [`Mapped::status`] at their end.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use memmap2::{Mmap, MmapMut};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::prefetch::prefetch;
use crate::lm::Error;

pub(super) const BLOCK: usize = 1 << 16;

/// A checksum also covers this much of the next block, so that a short read needs only one.
pub(super) const OVERLAP: usize = 16;

/// The checksum of block number `index`, with which `from_block` starts.
pub(super) fn block_checksum(from_block: &[u8], index: usize) -> u64 {
    xxh3_64_with_seed(
        &from_block[..from_block.len().min(BLOCK + OVERLAP)],
        index as u64,
    )
}

pub(in crate::lm) struct Mapped {
    path: PathBuf,
    map: Mmap,
    /// The length of the body, which the checksums follow.
    body: usize,
    /// A bit for each block that has passed.
    passed: Box<[AtomicU64]>,
    first_damage: OnceLock<usize>,
}

impl Mapped {
    /// Requires that `map` holds `body` bytes and then their checksums.
    pub(super) fn unchecked(path: &Path, map: Mmap, body: usize) -> Self {
        let passed = (0..body.div_ceil(64 * BLOCK))
            .map(|_| AtomicU64::new(0))
            .collect();
        Self {
            path: path.to_owned(),
            map,
            body,
            passed,
            first_damage: OnceLock::new(),
        }
    }

    /// A body without checksums, which the caller has checked.
    pub(super) fn trusted(name: &Path, map: Mmap) -> Self {
        let body = map.len();
        let file = Self::unchecked(name, map, body);
        file.passed
            .iter()
            .for_each(|bits| bits.store(u64::MAX, Relaxed));
        file
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The size of the whole file.
    pub fn size(&self) -> usize {
        self.map.len()
    }

    #[inline]
    pub fn read<const N: usize>(&self, at: usize) -> [u8; N] {
        const { assert!(N <= OVERLAP) };
        match self.map.get(at..at + N).and_then(<[u8]>::first_chunk) {
            Some(bytes) if self.passes(at / BLOCK) => *bytes,
            _ => [0; N],
        }
    }

    #[inline]
    pub fn u64(&self, at: usize) -> u64 {
        u64::from_le_bytes(self.read(at))
    }

    #[inline]
    pub fn u32(&self, at: usize) -> u32 {
        u32::from_le_bytes(self.read(at))
    }

    /// Empty if any of it is damaged.
    #[inline]
    pub fn slice(&self, range: Range<usize>) -> &[u8] {
        let mut blocks = range.start / BLOCK..range.end.div_ceil(BLOCK);
        self.map
            .get(range)
            .filter(|_| blocks.all(|block| self.passes(block)))
            .unwrap_or_default()
    }

    #[inline]
    pub fn prefetch(&self, at: usize) {
        prefetch(self.map.as_ptr().wrapping_add(at));
    }

    /// Fails if any read so far has met damage.
    pub fn status(&self) -> Result<(), Error> {
        self.first_damage.get().map_or(Ok(()), |block| {
            let problem = format!("the block at byte {} fails its checksum", block * BLOCK);
            Err(Error::damaged(&self.path, problem))
        })
    }

    /// Checks every block, which also brings the file into memory.
    pub fn verify(&self) -> Result<(), Error> {
        self.slice(0..self.body);
        self.status()
    }

    #[inline]
    fn passes(&self, block: usize) -> bool {
        let bits = self
            .passed
            .get(block / 64)
            .map_or(0, |bits| bits.load(Relaxed));
        bits >> (block % 64) & 1 == 1 || self.check(block)
    }

    #[cold]
    fn check(&self, block: usize) -> bool {
        let (body, tail) = self.map.split_at(self.body);
        let sound = block * BLOCK < body.len()
            && tail.as_chunks().0.get(block)
                == Some(&block_checksum(&body[block * BLOCK..], block).to_le_bytes());
        if sound {
            self.passed[block / 64].fetch_or(1 << (block % 64), Relaxed);
        } else {
            self.first_damage.get_or_init(|| block);
        }
        sound
    }
}

#[allow(unsafe_code)]
pub(super) fn map_file(path: &Path) -> Result<Mmap, Error> {
    let file = File::open(path).map_err(Error::io(path))?;
    if !file.metadata().map_err(Error::io(path))?.is_file() {
        return Err(Error::wrong_kind(
            path,
            "is not a regular file, so cannot be a model",
        ));
    }
    // SAFETY: the map is sound as long as nobody writes to the file. Models are replaced by
    // renaming, never changed in place, and the manual asks the same of whoever copies them.
    let map = unsafe { Mmap::map(&file) }.map_err(Error::io(path))?;
    // Only a hint: look-ups are scattered, so with small pages most of them miss the TLB.
    #[cfg(target_os = "linux")]
    let _ = map.advise(memmap2::Advice::HugePage);
    Ok(map)
}

pub(super) fn map_bytes(bytes: &[u8]) -> io::Result<Mmap> {
    let mut map = MmapMut::map_anon(bytes.len())?;
    map.copy_from_slice(bytes);
    map.make_read_only()
}
