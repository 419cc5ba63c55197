\name{open_report}
\alias{open_report}
\alias{save_result}
\title{Read the Report, and Keep the Files}
\description{
\code{open_report} shows the report in your browser, if the session is interactive.

\code{save_result} writes the whole result folder: \file{report.html}, its figures, the tables as CSV
files, the draws, and \file{sis-connect.zip} for IUCN's database. The import of that file has not been
tested, since it needs an IUCN account.
}
\usage{
open_report(x)
save_result(x, folder)
}
\arguments{
\item{x}{A result of \code{\link{assess}}.}
\item{folder}{A new folder, or an empty one.}
}
\details{
If \code{assess} was given \code{out}, the report and the draws are read from that folder. It is an error
if the folder has since moved, or holds another result.
}
\value{The path of the report or of the folder, invisibly.}
\examples{
if (!is.null(find_loxo(required = FALSE))) {
  estimates <- data.frame(year = c(1961, 1981), count = c(20000, 14000))
  fit <- assess(estimates, generation_length = 20, pattern = "linear")
  open_report(fit)
  list.files(save_result(fit, tempfile()))
}
}
