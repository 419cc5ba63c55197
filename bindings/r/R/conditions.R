# Errors, warnings and messages, each with a class that a handler can name.

condition <- function(class, message, ...) {
  structure(list(message = message, call = NULL, ...), class = c(class, "condition"))
}

# R cuts what it prints at 1,000 bytes unless told otherwise, and the remedy comes last.
in_full <- function(signal) {
  old <- options(warning.length = 8170)
  on.exit(options(old))
  signal
}

fail <- function(class, message, ...) {
  in_full(stop(condition(c(class, "loxo_error", "error"), message, ...)))
}

refuse <- function(...) fail("loxo_bad_input", paste0(...))

warn <- function(class, message, ...) {
  in_full(warning(condition(c(class, "loxo_warning", "warning"), message, ...)))
}

inform <- function(text) message(condition(c("loxo_message", "message"), paste0(text, "\n")))

stop_with_reply <- function(reply, program, has_frames) {
  if (is.null(reply$error)) {
    fail("loxo_failure", status = reply$status, paste(collapse = "\n", c(
      sprintf("%s ended with the status %d and no result.", quoted(program), reply$status),
      utils::tail(reply$log, 20),
      "Run `loxo doctor` in a terminal to check it, and see that there is memory to spare."
    )))
  }
  status <- reply$error$status
  class <- switch(as.character(status),
    "2" = "loxo_bad_input",
    "130" = "loxo_cancelled",
    "loxo_failure"
  )
  fail(class, fault_text(reply$error$message, has_frames), status = status)
}

# One warning for each code, so that a long list of species cannot bury the gravest.
signal_warnings <- function(x) {
  found <- x$tables$diagnostics
  for (code in unique(found$code[found$severity != "info"])) {
    warn_of(found[found$code == code, ])
  }
  if (nrow(x$failures) > 0) {
    warn("loxo_species_failed", first_few(failure_text(x$failures)), failures = x$failures)
  }
}

# Whatever hands out numbers says this again, as the first warning may be long gone.
warn_if_not_converged <- function(x, groups = NULL) {
  found <- not_converged(x, groups)
  if (nrow(found) > 0) warn_of(found)
}

not_converged <- function(x, groups = NULL) {
  found <- x$tables$diagnostics
  concerns <- is.null(groups) | is.null(x$species) | found$group %in% c(groups, NA)
  found[found$code == "chains.not-converged" & concerns, ]
}

# `found` holds the diagnostics of one code.
warn_of <- function(found) {
  code <- found$code[1]
  warn(
    paste0("loxo_", gsub("[.-]", "_", code)), paste0(first_few(found$message), " [", code, "]"),
    code = code, severity = found$severity[1], remedy = found$remedy[1], diagnostics = found
  )
}

first_few <- function(lines) {
  more <- if (length(lines) > 3) sprintf("And %d more, which summary() shows.", length(lines) - 3)
  paste(c(utils::head(lines, 3), more), collapse = "\n")
}

failure_text <- function(failed) sprintf("No result for %s: %s", failed$group, failed$message)
