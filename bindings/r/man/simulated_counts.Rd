\name{simulated_counts}
\alias{simulated_counts}
\docType{data}
\title{Invented Counts to Try}
\description{
Four colonies that fall by 4\% a year from 2001 to 2020, counted with negative-binomial noise. A quarter
of the surveys were missed. No real species is behind them.
}
\usage{simulated_counts}
\format{A data frame of 80 rows, with \code{site}, \code{year} and \code{count}.}
\source{Simulated.}
\examples{
head(simulated_counts)
}
\keyword{datasets}
