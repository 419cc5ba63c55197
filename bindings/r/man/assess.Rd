\name{assess}
\alias{assess}
\alias{loxo}
\alias{loxo-package}
\title{From Counts to a Trend and a Proposed Red List Category}
\description{
Estimates total numbers in each year from whatever was counted, and gives the trend, a proposed
listing and a report. The work is done by the loxo program, and the numbers are those of
\command{loxo assess} at a terminal.
}
\usage{
assess(data, generation_length = NULL, ..., out = NULL, quiet = FALSE)
}
\arguments{
\item{data}{A data frame with a row for each survey, a column for each site, or a column for each
  year. Or a matrix, a \code{ts}, or the paths of CSV, Excel or Parquet files. Put \code{NA} where
  there was no survey, and 0 only where one found nothing. With a column \code{species}, each species
  gets an assessment of its own.}
\item{generation_length}{Years, as \code{10}, or a range, as \code{c(8, 12)}. For species that differ,
  name them: \code{list(Teal = 4, Coot = c(5, 7))}. Without it there is a trend, but no category
  under criterion A.}
\item{...}{The named arguments below. Each is a flag of \command{loxo assess} with \code{_} for
  \code{-}, so the program's own documents apply.}
\item{out}{A folder for the report, tables, draws and SIS file. It may be new, empty, or an earlier
  result, which is replaced; in a list, only the species that changed are then sampled. Without it,
  the object holds these files in memory, so give it for a long list or thousands of sites.}
\item{quiet}{Whether to leave out progress, and the notes on how the data were read. Warnings are
  always given.}
}
\section{The question}{
\describe{
\item{\code{from}, \code{to}}{The first and last year of the change. \code{to} is the assessment year,
  and by default that of the last survey.}
\item{\code{counts}}{What was counted: \code{"individuals"}; \code{"mature"} or \code{"pairs"}, which
  also say that the sites hold the whole population; or \code{"index"}, for series that are not to be
  added.}
\item{\code{criterion}}{The window of the change: \code{"A1"}, \code{"A2"} (the default), \code{"A3"}
  or \code{"A4"}.}
\item{\code{before_data}}{\code{"extrapolate"} (the default) or \code{"unchanged"}.}
\item{\code{projection}}{\code{"recent"}, \code{"long-term"}, or percent a year, as \code{-2.5}. To give
  it is to let the future into the listing.}
\item{\code{ceiling}}{The most that a projected site may hold, as a multiple of its largest numbers.}
\item{\code{pattern}}{\code{"exponential"} or \code{"linear"}: the arithmetic of the Red List Guidelines
  on two or three estimates, in place of a model.}
\item{\code{by}}{A column whose values each get a trend.}
\item{\code{covariate}, \code{factor}}{Columns that move counts or rates. Use \code{factor} where the
  values are classes with numbers for names, even if the column is an \R factor.}
\item{\code{title}}{The heading; by default the species, or the name of \code{data}.}
}}
\section{Statements}{
\describe{
\item{\code{mature_individuals}, \code{mature_share}}{The whole population's size, or the share of those
  counted that is mature. One number, or a range such as \code{c(1200, 1800)}.}
\item{\code{multiplier}}{How many each 1 in the counts stands for.}
\item{\code{subpopulations}}{\code{"one"} or \code{"sites"}.}
\item{\code{causes_ceased}, \code{extreme_fluctuations}, \code{continuing_decline}}{\code{TRUE} or
  \code{FALSE}.}
\item{\code{basis}}{The letters of criterion A, such as \code{"bd"}.}
\item{\code{quasi_extinction}}{The number of adults at which the population is as good as extinct.}
\item{\code{taxon_id}}{The taxon's number in IUCN's database.}
}}
\section{Further tables}{
Each is a data frame or the path of a file.
\describe{
\item{\code{se}}{Standard errors \emph{on the log scale}, with the same sites and years as the counts.
  Give errors in animals as a column \code{se} of \code{data}.}
\item{\code{weights}}{\code{site} and \code{weight}. Or numbers named by site, or the heading of a column
  of \code{data} that is constant within sites. No weights are applied unless you give this.}
\item{\code{statements}}{A row for each \code{species}, with its \code{generation_length} and any
  statements. Write a range there as text: \code{"8-12"}.}
\item{\code{areas}, \code{aliases}}{\code{site}, \code{year} and \code{area}; \code{input_zone} and
  \code{site}.}
}}
\section{Reading and cleaning}{
\describe{
\item{\code{column}}{Which column has which role: \code{c(site = "Colony", count = "Males+Females")}.
  \code{c(area = "")} says that none has it.}
\item{\code{where}}{The rows to keep: \code{list(stage = c("nests", "pairs"))}.}
\item{\code{same_date}, \code{same_year}}{For rows that share a site and a date or year: \code{"keep"},
  \code{"sum"}, \code{"max"} or \code{"mean"}.}
\item{\code{absent}}{\code{"zero"} if a visit with no row for a species found none; else \code{"unknown"}.}
\item{\code{missing}}{Codes for no count, such as \code{-1}.}
\item{\code{skip_invalid}}{\code{TRUE} to leave out rows with bad values, and go on.}
\item{\code{dates}, \code{decimal}, \code{sheet}, \code{encoding}}{How text and files are read.}
\item{\code{rules}, \code{max_guess}, \code{area_tolerance}, \code{area_rule}, \code{round_counts}}{The
  cleaning rules; see \command{loxo assess --help}.}
}}
\section{Sampling}{
\describe{
\item{\code{seed}}{1 by default. \code{set.seed()} has no effect.}
\item{\code{chains}, \code{warmup}, \code{draws}}{4, 200 and 1,000 by default, and fewer in a list.
  Unless you give \code{draws}, a fit that falls short is run again at greater length.}
\item{\code{jobs}, \code{timeout}}{The most chains at once, and the most seconds for each.}
\item{\code{engine}}{\code{"auto"}, \code{"embedded"} or \code{"cmdstan"}.}
}
An interrupt (Esc, or Ctrl-C) stops the program and all its chains.
}
\section{How a data frame is read}{
loxo finds the site, year and count from headings and values, and says what it decided. Read that
message.
\itemize{
\item A factor gives its labels. Numbers keep all their digits. Dates and times are those of the
  column's own time zone.
\item \code{NA} and \code{NaN} are missing. \code{Inf} is not a count. The text \code{"NA"} is a name among
  names, and missing among numbers.
\item Row names give the years, or the sites of a table with a column for each year, if no column does.
\item The geometry of an \pkg{sf} table is left out. Other lists of several values, and classes that
  loxo does not know, are refused. So is a \code{table}, whose zeros may be missed surveys.
\item The program counts the headings as row 1, in its messages and in the audit.
}}
\section{Conditions}{
Every error has the class \code{loxo_error}, and one of these:
\tabular{ll}{
\code{loxo_bad_input} \tab The data or an argument cannot be used. \cr
\code{loxo_question} \tab Bad input that can be read in several ways. \cr
\code{loxo_not_found} \tab The program is missing; see \code{\link{find_loxo}}. \cr
\code{loxo_cancelled} \tab The program was stopped from outside \R. \cr
\code{loxo_failure} \tab Anything else.
}
At the console, a question is a menu. Elsewhere its message gives the arguments for each answer, and
so does the condition, in \code{questions[[i]]$answers[[j]]$arguments}.

Every warning has the class \code{loxo_warning}, and one made from loxo's code for it:
\code{chains.not-converged} gives \code{loxo_chains_not_converged}. There is one warning for each code,
with the fields \code{code}, \code{severity}, \code{remedy} and \code{diagnostics}. A species of a list
that has no result gives \code{loxo_species_failed}. Notes and progress are \code{loxo_message}s.

A fit that has not converged is returned with a warning. It says so again whenever it is printed,
plotted, or asked for estimates or draws.
}
\value{A \code{\link{loxo_assessment}}.}
\seealso{\code{vignette("loxo")}, for those who know JARA or rtrim.}
\examples{
if (!is.null(find_loxo(required = FALSE))) {
  # Two estimates, and no model. ?loxo_assessment has a fit to counts.
  estimates <- data.frame(year = c(1961, 1981), count = c(20000, 14000))
  assess(estimates, generation_length = 20, pattern = "exponential", to = 2001)
}
}
