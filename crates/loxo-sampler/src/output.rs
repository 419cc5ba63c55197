//! Writes one chain as a Stan CSV file.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::time::Duration;

use crate::arguments::Arguments;

const SAMPLER_COLUMNS: &str =
    "lp__,accept_stat__,stepsize__,treedepth__,n_leapfrog__,divergent__,energy__";

pub(crate) struct Output(BufWriter<File>);

impl Output {
    pub(crate) fn create(arguments: &Arguments, names: &[String]) -> io::Result<Self> {
        let mut file = BufWriter::with_capacity(1 << 18, File::create(&arguments.output)?);
        let Arguments { id, seed, warmup, draws, thin, adapt_delta, max_depth, .. } = arguments;
        write!(
            file,
            "# model = embedded\n# method = sample\n#   sample\n#     num_samples = {draws}\n\
             #     num_warmup = {warmup}\n#     save_warmup = 0\n#     thin = {thin}\n\
             #     adapt\n#       engaged = 1\n#       delta = {adapt_delta}\n\
             #     algorithm = hmc\n#       hmc\n#         engine = nuts\n#           nuts\n\
             #             max_depth = {max_depth}\n# id = {id}\n# random\n#   seed = {seed}\n\
             {SAMPLER_COLUMNS},{}\n",
            names.join(",")
        )?;
        Ok(Self(file))
    }

    /// `sampler` is in the order of the header's first seven columns.
    pub(crate) fn row(&mut self, sampler: [f64; 7], values: &[f64]) -> io::Result<()> {
        let mut digits = zmij::Buffer::new();
        for (column, &value) in sampler.iter().chain(values).enumerate() {
            if column > 0 {
                self.0.write_all(b",")?;
            }
            let text = digits.format(value);
            self.0.write_all(text.strip_suffix(".0").unwrap_or(text).as_bytes())?;
        }
        self.0.write_all(b"\n")
    }

    /// The footer is what marks a file as complete.
    pub(crate) fn finish(mut self, warmup: Duration, total: Duration) -> io::Result<()> {
        let (warmup, total) = (warmup.as_secs_f64(), total.as_secs_f64());
        write!(
            self.0,
            "# \n#  Elapsed Time: {warmup:.3} seconds (Warm-up)\n\
             #                {:.3} seconds (Sampling)\n\
             #                {total:.3} seconds (Total)\n# \n",
            total - warmup
        )?;
        self.0.flush()
    }
}
