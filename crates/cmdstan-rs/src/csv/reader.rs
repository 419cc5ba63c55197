//! One pass over a Stan CSV file: configuration, header, rows, footer.

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use super::{Config, StanCsv};
use crate::Error;

pub(crate) const CUT_SHORT: &str =
    "the run was stopped early or the disk is full; check the free space and run it again";

pub(super) fn read(path: &Path) -> Result<StanCsv, Error> {
    let mut lines = Lines::open(path)?;
    let mut config = Config::default();
    let names: Vec<String> = loop {
        match lines.next()? {
            Some(Line::Comment(text)) => config.push(text),
            Some(Line::Fields(text)) => break text.split(',').map(|n| n.trim().into()).collect(),
            None => return Err(Error::csv(path, None, format!("no header: {CUT_SHORT}"))),
        }
    };
    let positions = index(&names).map_err(|problem| lines.fault(problem))?;
    let promised = Promised::by(&config, &names).map_err(|fault| Error::csv(path, None, fault))?;

    // A value takes two bytes or more, which bounds what a false promise can make us reserve.
    let most_rows = usize::try_from(lines.file_size).unwrap_or(usize::MAX) / (2 * names.len());
    let table = |rows: usize| -> Vec<Vec<f64>> {
        names.iter().map(|_| Vec::with_capacity(rows.min(most_rows))).collect()
    };
    let Promised { warmup: warmup_rows, draws: draw_rows } = promised.unwrap_or_default();
    let (mut warmup, mut draws) = (table(warmup_rows), table(draw_rows));

    let (mut rows, mut has_footer) = (0, false);
    while let Some(line) = lines.next()? {
        match line {
            Line::Comment(text) => has_footer |= text.contains("Elapsed Time"),
            Line::Fields(text) => {
                let columns = if rows < warmup_rows { &mut warmup } else { &mut draws };
                push_row(text, &names, columns).map_err(|problem| lines.fault(problem))?;
                rows += 1;
            }
        }
    }

    if promised.is_some() {
        let expected = warmup_rows.saturating_add(draw_rows);
        if rows != expected {
            let cause =
                if rows < expected { CUT_SHORT } else { "was it edited, or written twice?" };
            let problem = format!("{rows} rows where its configuration says {expected}: {cause}");
            return Err(Error::csv(path, None, problem));
        }
        if !has_footer {
            return Err(Error::csv(path, None, format!("no `Elapsed Time` footer: {CUT_SHORT}")));
        }
    }
    Ok(StanCsv { config, names, positions, draws, warmup, has_footer })
}

fn index(names: &[String]) -> Result<HashMap<String, usize>, String> {
    let mut positions = HashMap::with_capacity(names.len());
    for (position, name) in names.iter().enumerate() {
        if !name.starts_with(|first: char| first.is_ascii_alphabetic()) {
            return Err(format!("\"{name:.40}\" is not a column name; is this a Stan CSV file?"));
        }
        if positions.insert(name.clone(), position).is_some() {
            return Err(format!("the header names `{name}` twice"));
        }
    }
    Ok(positions)
}

fn push_row(text: &str, names: &[String], columns: &mut [Vec<f64>]) -> Result<(), String> {
    let found = text.bytes().filter(|&byte| byte == b',').count() + 1;
    if found != names.len() {
        let cause = if found < names.len() { CUT_SHORT } else { "did two runs share this file?" };
        return Err(format!("{found} values where the header has {}: {cause}", names.len()));
    }
    for ((field, name), column) in text.split(',').zip(names).zip(columns) {
        // Rust reads `nan`, `-nan`, `inf` and `+inf` in any case, as C++ libraries write them.
        let value = field.trim_ascii().parse().map_err(|_| {
            let shown: String = field.chars().take(40).collect();
            format!("`{name}` is {shown:?}, which is not a number; the file is damaged")
        })?;
        column.push(value);
    }
    Ok(())
}

/// The rows that the configuration of a `sample` run calls for.
#[derive(Clone, Copy, Default)]
struct Promised {
    warmup: usize,
    draws: usize,
}

impl Promised {
    fn by(config: &Config, names: &[String]) -> Result<Option<Self>, String> {
        let count = |key: &str| {
            let parse = |text: &str| {
                text.parse::<usize>().map_err(|_| format!("`{key}` is {text:?}, not a count"))
            };
            config.get(key).map(parse).transpose()
        };
        let Some(samples) = count("num_samples")? else { return Ok(None) };
        let thin = count("thin")?.unwrap_or(1).max(1);
        // fixed_param has no warm-up, and up to 2.35 it may run although the comments say `hmc`.
        let warms_up = names.iter().any(|name| name == "stepsize__");
        let saved = warms_up && config.flag("save_warmup") == Some(true);
        let warmup = if saved { count("num_warmup")?.unwrap_or(0) } else { 0 };
        Ok(Some(Self { warmup: warmup.div_ceil(thin), draws: samples.div_ceil(thin) }))
    }
}

enum Line<'a> {
    Comment(&'a str),
    Fields(&'a str),
}

/// The lines of a file that are not blank, through one buffer.
struct Lines<'a> {
    path: &'a Path,
    reader: BufReader<File>,
    file_size: u64,
    buffer: Vec<u8>,
    number: usize,
}

impl<'a> Lines<'a> {
    fn open(path: &'a Path) -> Result<Self, Error> {
        let file = File::open(path).map_err(Error::io("read", path))?;
        let file_size = file.metadata().map_err(Error::io("read", path))?.len();
        let reader = BufReader::with_capacity(1 << 18, file);
        Ok(Self { path, reader, file_size, buffer: Vec::new(), number: 0 })
    }

    fn next(&mut self) -> Result<Option<Line<'_>>, Error> {
        loop {
            self.buffer.clear();
            let read = self.reader.read_until(b'\n', &mut self.buffer);
            if read.map_err(Error::io("read", self.path))? == 0 {
                return Ok(None);
            }
            self.number += 1;
            if !self.buffer.trim_ascii().is_empty() {
                break;
            }
        }
        // A number cut after its first digits still parses, so only the newline shows the loss.
        if !self.buffer.ends_with(b"\n") {
            return Err(self.fault(format!("the file ends in the middle of a line: {CUT_SHORT}")));
        }
        let line = self.buffer.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&self.buffer);
        if let Some(comment) = line.strip_prefix(b"#") {
            // Comments repeat file names, which may be in any encoding.
            let text = comment.utf8_chunks().next().map_or("", |chunk| chunk.valid());
            return Ok(Some(Line::Comment(text)));
        }
        match str::from_utf8(line.trim_ascii_end()) {
            Ok(text) => Ok(Some(Line::Fields(text))),
            Err(_) => Err(self.fault("this is not text; is it a Stan CSV file?".to_owned())),
        }
    }

    fn fault(&self, problem: String) -> Error {
        Error::csv(self.path, Some(self.number), problem)
    }
}
