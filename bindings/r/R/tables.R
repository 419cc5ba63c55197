# The program's tables, as data frames.

# These hold text even when it looks like a number, as the site "007" does, or is all empty.
text_columns <- c(
  "assumption", "category", "code", "column", "country", "criterion", "detail", "error", "file",
  "finding", "group", "method", "not_assessed", "outcome", "plausible_from", "plausible_to",
  "rationale", "reason", "region", "site", "species", "state", "subpopulation", "support", "units"
)

flag_columns <- c("assessed", "in_listing", "own_trend")

# `labels` names any further columns of text.
read_csv <- function(path, labels = NULL) {
  table <- utils::read.csv(
    path,
    colClasses = "character", na.strings = "", check.names = FALSE, encoding = "UTF-8"
  )
  names(table) <- unguard(names(table))
  table[] <- Map(table, names(table), f = function(x, name) {
    is_number <- is.na(x) | grepl("^-?(0|[1-9][0-9]*)([.][0-9]+)?(e[-+]?[0-9]+)?$", x)
    if (name %in% flag_columns) {
      x == "yes"
    } else if (all(is_number) && !name %in% c(text_columns, labels)) {
      as.double(x)
    } else {
      unguard(x)
    }
  })
  table
}

# Takes off the apostrophe that keeps a spreadsheet from running text, or from dropping NA.
unguard <- function(x) sub("^'(?=NA$|['\\s]*[-=+@\uff1d\uff0b\uff0d\uff20])", "", x, perl = TRUE)

# A row for each of a list of JSON objects. `columns` gives an example of each field's type.
records_frame <- function(records, columns) {
  list2DF(Map(columns, names(columns), f = function(type, name) {
    vapply(records, function(record) c(record[[name]], type[NA_integer_])[[1]], type)
  }))
}

estimates_frame <- function(estimates) {
  records_frame(estimates, list(
    group = "", quantity = "", mean = 0, sd = 0, q025 = 0, q05 = 0, median = 0, q95 = 0, q975 = 0,
    rhat = 0, ess_bulk = 0, ess_tail = 0, mcse_mean = 0, mcse_median = 0, mean_unreliable = NA,
    sd_unreliable = NA, label = ""
  ))
}

diagnostics_frame <- function(diagnostics) {
  found <- unique(records_frame(diagnostics, list(
    code = "", severity = "", weight = 0, group = "", message = "", remedy = ""
  )))
  found$remedy <- in_r_terms(found$remedy)
  found <- found[order(match(found$severity, c("critical", "high", "low", "info"))), ]
  rownames(found) <- NULL
  found
}
