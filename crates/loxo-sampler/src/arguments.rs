//! The part of CmdStan's command line that the embedded engine takes.

use std::path::PathBuf;
use std::str::FromStr;

use crate::SamplerError;

/// The settings of one chain, with CmdStan's defaults.
#[derive(Debug, PartialEq)]
pub(crate) struct Arguments {
    pub id: u32,
    pub seed: u32,
    pub data: PathBuf,
    pub output: PathBuf,
    pub refresh: u64,
    pub init_radius: f64,
    pub warmup: u64,
    pub draws: u64,
    pub thin: u64,
    pub adapt_delta: f64,
    pub max_depth: u64,
}

impl Arguments {
    /// Refuses whatever it would not honour, since ignoring a setting changes the draws.
    pub(crate) fn parse(words: &[String]) -> Result<Self, SamplerError> {
        let mut parsed = Self {
            id: 1,
            seed: 0,
            data: PathBuf::new(),
            output: "output.csv".into(),
            refresh: 100,
            init_radius: 2.0,
            warmup: 1000,
            draws: 1000,
            thin: 1,
            adapt_delta: 0.8,
            max_depth: 10,
        };
        let mut section = "";
        for word in words {
            match word.split_once('=') {
                Some((key, value)) => parsed.set(section, key, value),
                None => {
                    section = word;
                    ["random", "data", "output", "adapt"].contains(&section).then_some(())
                }
            }
            .ok_or_else(|| SamplerError::Argument(word.clone()))?;
        }
        Ok(parsed)
    }

    fn set(&mut self, section: &str, key: &str, value: &str) -> Option<()> {
        fn number<T: FromStr>(value: &str) -> Option<T> {
            value.parse().ok()
        }
        match (key, value) {
            ("id", _) => self.id = number(value)?,
            ("seed", _) => self.seed = number(value)?,
            ("file", _) if section == "data" => self.data = value.into(),
            ("file", _) if section == "output" => self.output = value.into(),
            ("refresh", _) => self.refresh = number(value)?,
            ("init", _) => self.init_radius = number(value).filter(|r: &f64| r.is_normal())?,
            ("num_warmup", _) => self.warmup = number(value)?,
            ("num_samples", _) => self.draws = number(value)?,
            ("thin", _) => self.thin = number(value).filter(|&thin| thin > 0)?,
            ("delta", _) => self.adapt_delta = number(value)?,
            ("max_depth", _) => self.max_depth = number(value)?,
            // Numbers are always written in full, and nothing is profiled.
            ("sig_figs" | "profile_file", _) => {}
            ("method", "sample") | ("algorithm", "hmc") | ("engine", "nuts") => {}
            ("save_warmup", "0") | ("engaged", "1") => {}
            _ => return None,
        }
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(line: &str) -> Result<Arguments, SamplerError> {
        Arguments::parse(&line.split(' ').map(String::from).collect::<Vec<_>>())
    }

    #[test]
    fn file_belongs_to_the_section_before_it() {
        let parsed = parse("id=3 data file=a=b.json output file=c.csv num_samples=7").unwrap();
        assert_eq!((parsed.id, parsed.draws), (3, 7));
        assert_eq!((parsed.data, parsed.output), ("a=b.json".into(), "c.csv".into()));
    }

    #[test]
    fn a_setting_that_would_not_be_honoured_is_refused() {
        for word in ["method=optimize", "save_warmup=1", "init=start.json", "thin=0", "metric=x"] {
            assert!(parse(word).unwrap_err().to_string().contains(word));
        }
    }
}
