# The assessment as an R object. It holds only data, so saveRDS() keeps all of it.

csv_tables <- c(
  "listing", "criteria", "totals", "sites", "surveys", "predictions", "by_year", "audit"
)

read_result <- function(reply, folder, has_frames, keep_files) {
  if (is.null(reply$answer) || !identical(reply$summary$format, 1L)) {
    fail("loxo_failure", "The loxo program and this package differ in version; update the older.")
  }
  summary <- reply$summary[names(reply$summary) != "event"]
  paths <- stats::setNames(file.path(folder, paste0(csv_tables, ".csv")), csv_tables)
  record <- read_json(file.path(folder, "record.json"))
  tables <- lapply(paths[file.exists(paths)], read_csv, labels = record$cleaning$by)
  tables$estimates <- estimates_frame(summary$estimates)
  tables$diagnostics <- diagnostics_frame(c(summary$ranked_diagnostics, reply$diagnostics))
  tables$diagnostics$message <- fault_text(tables$diagnostics$message, has_frames)
  failures <- records_frame(summary$failures, list(group = "", message = ""))
  failures$message <- fault_text(failures$message, has_frames)

  result <- list(
    answer = in_r_terms(reply$answer$text),
    summary = summary,
    tables = tables,
    failures = failures,
    groups = unlist(record$indices$groups),
    species = species_folders(folder)
  )
  structure(c(result, hold_files(folder, keep_files)), class = "loxo_assessment")
}

# In a list, the folder of each species that has a result; otherwise NULL.
species_folders <- function(folder) {
  rows <- read_json(file.path(folder, "list.json"))$rows
  if (is.null(rows)) {
    return(NULL)
  }
  rows <- records_frame(rows, list(name = "", link = ""))
  stats::setNames(dirname(rows$link), rows$name)[!is.na(rows$link) & nzchar(rows$link)]
}

read_json <- function(path) {
  if (file.exists(path)) jsonlite::parse_json(paste(read_lines(path), collapse = "\n"))
}

as.data.frame.loxo_assessment <- function(x,
                                          row.names = NULL, # nolint: object_name_linter.
                                          optional = FALSE, ..., table = "listing") {
  # A table named without `table =` lands here, and would otherwise give the listing.
  if (!is.null(row.names)) {
    refuse("Name the table, as in `as.data.frame(x, table = \"totals\")`.")
  }
  refuse_others(..., but = c("stringsAsFactors", "check.names", "fix.empty.names", "validRN"))
  wanted <- paste("one of", toString(quoted(names(x$tables))))
  expect_value(is.character(table) && table %in% names(x$tables), "table", wanted)
  if (!table %in% c("surveys", "audit", "diagnostics")) {
    warn_if_not_converged(x)
  }
  x$tables[[table]]
}

# A method must accept `...`, where a misspelt argument would be lost without a word.
refuse_others <- function(..., but = NULL) {
  for (name in setdiff(c(...names(), character(...length()))[seq_len(...length())], but)) {
    refuse("The argument ", quoted(name), " is not known here; see ?loxo_assessment.")
  }
}

checked_groups <- function(group, known) {
  group <- unlist(as_labels(group, "group"))
  wanted <- paste("among", toString(quoted(known), width = 400))
  expect_value(length(group) > 0 && all(group %in% known), "group", wanted)
  group
}
