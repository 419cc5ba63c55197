\name{find_loxo}
\alias{find_loxo}
\title{Find the loxo Program}
\description{
The program is not part of this package. It is sought in this order:
\enumerate{
\item the option \code{loxo.program};
\item the environment variable \env{LOXO_PROGRAM}, which \file{.Renviron} can set for every session;
\item the \env{PATH}.
}
The first two name the program or its folder. One that is set but wrong is never passed over.
}
\usage{
find_loxo(required = TRUE)
}
\arguments{
\item{required}{Whether a missing program is an error, of the class \code{loxo_not_found}.}
}
\details{
Get the program from whoever gave you this package, in one of three forms:
\describe{
\item{An archive}{Unpack all of it, and keep its files together. The Windows zip holds \file{loxo.exe}.}
\item{A Python wheel}{\command{pip install} of the \file{.whl} file puts \command{loxo} on the \env{PATH}
  of that Python environment.}
\item{The source}{With Rust, run \command{cargo install --locked --path crates/loxo}.}
}}
\value{The path of the program, or \code{NULL} if it is missing and not required.}
\examples{
find_loxo(required = FALSE)
}
