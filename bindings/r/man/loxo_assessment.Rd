\name{loxo_assessment}
\alias{loxo_assessment}
\alias{print.loxo_assessment}
\alias{summary.loxo_assessment}
\alias{plot.loxo_assessment}
\alias{as.data.frame.loxo_assessment}
\title{Print, Plot and Tabulate an Assessment}
\description{
\code{print} gives the short answer. \code{summary} adds the main estimates and every warning.
\code{\link{saveRDS}} keeps an assessment, and none of these needs the program.
}
\usage{
\method{print}{loxo_assessment}(x, ...)
\method{summary}{loxo_assessment}(object, ...)
\method{plot}{loxo_assessment}(x, type = "total", group = NULL, ...)
\method{as.data.frame}{loxo_assessment}(x, row.names = NULL, optional = FALSE, ...,
              table = "listing")
}
\arguments{
\item{x, object}{A result of \code{\link{assess}}.}
\item{type}{\code{"total"} for numbers by year, with dotted lines at the ends of the period of the
  change; or \code{"category"} for the probability of each.}
\item{group}{The species, or the values of \code{by}, to plot: up to 12, and by default all.}
\item{table}{One of the tables below.}
\item{row.names, optional}{Not used.}
\item{...}{For \code{plot}, settings such as \code{main}, \code{ylim} or \code{log = "y"}.}
}
\section{Tables}{
\tabular{ll}{
\code{"listing"} \tab Each species or group: its category, probabilities and rationale. \cr
\code{"criteria"} \tab Each criterion, or the statement that it lacks. \cr
\code{"totals"} \tab Each year's total, with its 95\% interval. \cr
\code{"estimates"} \tab Changes, effects and parameters, with R-hat and ESS. \cr
\code{"sites"} \tab Each site's trend and numbers. \cr
\code{"predictions"} \tab Each survey beside its predictive interval. \cr
\code{"by_year"} \tab The reduction's category by assessment year. \cr
\code{"surveys"} \tab What was fitted. \cr
\code{"audit"} \tab What became of each row of the data. \cr
\code{"diagnostics"} \tab Every warning and note, with its code.
}
A list of species, or a result of \code{pattern}, has no \code{"predictions"} or \code{"by_year"}.
Changes are fractions, and a \code{reduction} is positive when numbers fall. \code{group} is
\code{"all"} where there is only one. In the listing, \code{generation_length} is text if any is a range.
}
\section{Draws}{
With the packages \pkg{posterior} and \pkg{nanoparquet}, \code{posterior::as_draws_df(x)} gives the
draws. So do \code{as_draws}, \code{as_draws_array}, \code{as_draws_list}, \code{as_draws_matrix} and
\code{as_draws_rvars}. For a list, name one species: \code{as_draws_df(x, group = "Teal")}. With
\code{by}, the index in \code{reduction[2]} is a place in \code{x$groups}.
}
\value{
\code{as.data.frame} gives a data frame. \code{summary} gives a list with \code{converged} and the data
frames \code{estimates}, \code{warnings} and \code{failures}. \code{print} and \code{plot} give \code{x},
invisibly.

\code{x$summary} is the program's \file{summary.json}, as nested lists. The parts of \code{x} other than
that and \code{groups} may change.
}
\seealso{\code{\link{open_report}}}
\examples{
if (!is.null(find_loxo(required = FALSE))) {
  fit <- assess(simulated_counts, generation_length = 6, jobs = 2)
  print(summary(fit))
  plot(fit)
  head(as.data.frame(fit, table = "totals"))
}
}
