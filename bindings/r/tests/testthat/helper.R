needs <- function(holds, what) {
  if (holds) {
    return(invisible())
  }
  reason <- paste("this test needs", what)
  if (identical(Sys.getenv("CI"), "true")) stop(reason) else testthat::skip(reason)
}

needs_program <- function() {
  needs(!is.null(find_loxo(required = FALSE)), "the loxo program; see ?find_loxo")
}

needs_packages <- function(...) {
  for (name in c(...)) needs(requireNamespace(name, quietly = TRUE), paste("the package", name))
}

hushed <- function(code) suppressWarnings(code, classes = "loxo_warning")

# The value of `code`, and the conditions of one class that it signalled.
caught <- function(code, class = "loxo_warning") {
  seen <- new.env()
  value <- withCallingHandlers(code, condition = function(signal) {
    if (inherits(signal, class)) {
      seen$all <- c(seen$all, list(signal))
      tryInvokeRestart("muffleWarning")
      tryInvokeRestart("muffleMessage")
    }
  })
  list(value = value, signals = seen$all)
}

# A pattern reads the data as a fit does, and samples nothing.
quickly <- function(data, generation_length = 5, ...) {
  needs_program()
  hushed(assess(data, generation_length, pattern = "linear", ..., quiet = TRUE))
}

surveys_of <- function(data, ...) {
  as.data.frame(quickly(data, ...), table = "surveys")[c("site", "year", "count")]
}

two_sites <- data.frame(
  site = c("a", "a", "b", "b"), year = c(2000, 2010, 2000, 2010), count = c(90, 50, 700, 400)
)

changed <- function(...) {
  frame <- two_sites
  frame[names(list(...))] <- list(...)
  frame
}

two_stages <- rbind(changed(stage = "nests"), changed(stage = "chicks", count = c(9, 5, 70, 40)))

colonies <- loxo::simulated_counts

fits <- new.env()

# One real fit, which the tests share.
colonies_fit <- function() {
  needs_program()
  if (is.null(fits$colonies)) {
    fits$colonies <- hushed(assess(colonies, 6, jobs = 2, quiet = TRUE))
  }
  fits$colonies
}

# Starts another R, which types `lines` at its console.
start_r <- function(lines, flags = NULL, ...) {
  script <- tempfile(fileext = ".R")
  writeLines(c("library(loxo)", lines, "quit()"), script)
  libraries <- paste(.libPaths(), collapse = .Platform$path.sep)
  processx::process$new(
    file.path(R.home("bin"), "R"), c("--vanilla", "--no-echo", flags),
    stdin = script, stdout = "|", stderr = "2>&1",
    env = c("current", R_LIBS = libraries, R_TESTS = "", ...)
  )
}

saved <- function(x) {
  path <- tempfile(fileext = ".rds")
  saveRDS(x, path)
  sprintf("readRDS(%s)", deparse(path))
}

# The text on a plot.
plotted_text <- function(...) {
  path <- withr::local_tempfile(fileext = ".pdf")
  withr::with_pdf(path, plot(...), compress = FALSE, useKerning = FALSE)
  lines <- grep(" Tj$", readLines(path, warn = FALSE), value = TRUE, useBytes = TRUE)
  sub(".*Tm [(](.*)[)] Tj$", "\\1", iconv(lines, "latin1", "UTF-8"))
}
