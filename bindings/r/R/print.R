# An assessment at the console.

print.loxo_assessment <- function(x, ...) {
  writeLines(trimws(x$answer, "right"))
  found <- x$tables$diagnostics
  grave <- c(found$message[found$severity == "critical"], failure_text(x$failures))
  others <- sum(found$severity %in% c("high", "low"))
  if (length(grave) > 0) {
    writeLines(first_few(paste("Warning:", grave)))
  }
  if (others > 0) {
    noun <- ngettext(others, "warning", "warnings")
    more <- if (length(grave) > 0) "more " else ""
    writeLines(sprintf("Read summary() for %d %s%s.", others, more, noun))
  }
  invisible(x)
}

summary.loxo_assessment <- function(object, ...) {
  estimates <- object$tables$estimates
  main <- c("reduction", "annual_change", "recent_change", "mature_individuals")
  is_main <- estimates$quantity %in% main | startsWith(estimates$quantity, "effect[")
  columns <- c("group", "quantity", "median", "q025", "q975", "rhat", "ess_bulk")
  found <- object$tables$diagnostics
  structure(class = "loxo_summary", list(
    answer = object$answer,
    converged = object$summary$diagnostics$converged,
    estimates = estimates[is_main, columns],
    warnings = found[found$severity != "info", ],
    failures = object$failures
  ))
}

print.loxo_summary <- function(x, ...) {
  writeLines(trimws(x$answer, "right"))
  if (nrow(x$estimates) > 0) {
    writeLines("\nEstimates with 95% intervals. Changes are fractions; a reduction is a fall:")
    shown <- x$estimates
    limits <- c("median", "q025", "q975")
    shown[limits] <- lapply(shown[limits], formatC, digits = 3, format = "fg", width = 1)
    shown$rhat <- format(round(shown$rhat, 3), nsmall = 3)
    shown$ess_bulk <- round(shown$ess_bulk)
    print(shown, row.names = FALSE)
  }
  found <- x$warnings
  if (nrow(found) > 0) {
    writeLines("\nWarnings, the gravest first:")
    lines <- sprintf("[%s, %s] %s %s", found$code, found$severity, found$message, found$remedy)
    writeLines(strwrap(lines, indent = 2, exdent = 4))
  }
  if (nrow(x$failures) > 0) {
    writeLines(c("", failure_text(x$failures)))
  }
  invisible(x)
}
