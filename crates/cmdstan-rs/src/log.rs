//! What a child printed: all of it in a file, and its last lines in memory.

use std::collections::VecDeque;
use std::fs::File;
use std::io::Write;

/// A model that rejects every proposal can print without end; this keeps it from filling the disk.
const LARGEST_LOG: usize = 16 << 20;

/// A log file. Writing is best effort: a full disk is reported by the output that it cuts short.
pub(crate) struct Log<'a> {
    file: &'a File,
    written: usize,
}

impl<'a> Log<'a> {
    pub fn new(file: &'a File) -> Self {
        Self { file, written: 0 }
    }

    pub fn push(&mut self, line: &str) {
        if self.written < LARGEST_LOG {
            self.written += line.len() + 1;
            let ending = if self.written < LARGEST_LOG { "\n" } else { "\n[the rest is cut]\n" };
            let _ = self.file.write_all([line, ending].concat().as_bytes());
        }
    }
}

/// The last few lines that are not blank, each cut to a length that a person can read.
#[derive(Default)]
pub(crate) struct Tail(VecDeque<String>);

impl Tail {
    const LINES: usize = 8;

    pub fn push(&mut self, line: &str) {
        if line.trim().is_empty() {
            return;
        }
        if self.is_full() {
            self.0.pop_front();
        }
        self.0.push_back(format!("  {line:.500}"));
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn is_full(&self) -> bool {
        self.0.len() == Self::LINES
    }

    /// The lines, indented for quoting in a message.
    pub fn text(&self) -> String {
        Vec::from(self.0.clone()).join("\n")
    }
}
