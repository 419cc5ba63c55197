# The arguments of assess(), which are the flags of `loxo assess` with `_` for `-`.
# Only their types are checked here. What they may be together is for the program to say.

choices <- list(
  absent = c("unknown", "zero"),
  area_rule = c("mean", "mode"),
  before_data = c("extrapolate", "unchanged"),
  counts = c("mature", "pairs", "individuals", "index"),
  criterion = c("A1", "A2", "A3", "A4"),
  dates = c("day-first", "month-first"),
  decimal = c("point", "comma"),
  engine = c("auto", "embedded", "cmdstan"),
  pattern = c("exponential", "linear"),
  rules = c("pnas", "iucn"),
  same_date = c("keep", "sum", "max", "mean"),
  same_year = c("keep", "sum", "max", "mean"),
  subpopulations = c("one", "sites")
)

table_arguments <- c("se", "weights", "statements", "areas", "aliases")

# For each argument, the function that checks it and its place in the request.
argument_specs <- function() {
  within <- function(section, ...) {
    checks <- list(...)
    Map(function(check, name) at(check, section, name), checks, names(checks))
  }
  at <- function(check, ...) list(check = check, place = c(...))
  c(
    within(NULL,
      generation_length = as_lengths, from = as_whole, title = as_text, pattern = as_choice,
      before_data = as_choice, criterion = as_choice, ceiling = as_number, counts = as_choice,
      projection = as_label, weights = as_is
    ),
    within("statements",
      multiplier = as_number, mature_share = as_range, mature_individuals = as_range,
      subpopulations = as_choice, basis = as_text, causes_ceased = as_flag,
      extreme_fluctuations = as_flag, continuing_decline = as_flag, quasi_extinction = as_number,
      taxon_id = as_label
    ),
    within("data",
      by = as_text, to = as_whole, aliases = as_is, areas = as_is, sheet = as_label,
      missing = as_labels, encoding = as_text, decimal = as_choice, dates = as_choice,
      same_date = as_choice, same_year = as_choice, absent = as_choice, rules = as_choice,
      skip_invalid = as_flag, round_counts = as_flag, max_guess = as_number,
      area_tolerance = as_number, area_rule = as_choice
    ),
    within("sampling", chains = as_whole, warmup = as_whole, draws = as_whole, seed = as_whole),
    list(
      covariate = at(as_labels, "covariates"),
      factor = at(as_labels, "factors"),
      statements = at(as_is, "statements_table"),
      se = at(as_is, "data", "log_se"),
      column = at(as_pairs, "data", "columns"),
      where = at(as_pairs, "data", "filters"),
      engine = at(as_choice),
      jobs = at(as_whole),
      timeout = at(as_number)
    )
  )
}

# The arguments that were given, each under a known name and only once.
checked_arguments <- function(arguments) {
  given <- names(arguments)
  if (!all(nzchar(given))) {
    refuse("Name each argument after `generation_length`, as in `counts = \"pairs\"`.")
  }
  known <- c(names(argument_specs()), "out", "quiet")
  for (name in setdiff(given, known)) {
    distance <- utils::adist(name, known, ignore.case = TRUE)
    guess <- if (min(distance) <= 2) sprintf(" Did you mean `%s`?", known[which.min(distance)])
    refuse("assess() has no argument `", name, "`.", guess, " ?assess lists them all.")
  }
  for (name in given[duplicated(given)]) {
    refuse("`", name, "` is given twice; give it once, with c() for several values.")
  }
  Filter(Negate(is.null), arguments)
}

expect_value <- function(holds, name, wanted) {
  if (!isTRUE(holds)) refuse("`", name, "` must be ", wanted, ".")
}

are_numbers <- function(x) is.numeric(x) && all(is.finite(x))

as_is <- function(x, name) x

as_flag <- function(x, name) {
  expect_value(isTRUE(x) || isFALSE(x), name, "TRUE or FALSE")
  isTRUE(x)
}

as_number <- function(x, name) {
  expect_value(are_numbers(x) && length(x) == 1, name, "one number")
  as.double(x)
}

as_whole <- function(x, name) {
  expect_value(are_numbers(x) && length(x) == 1 && x == round(x), name, "one whole number")
  as.double(x)
}

as_range <- function(x, name) {
  expect_value(are_numbers(x) && length(x) %in% 1:2, name, "one number, or c(lowest, highest)")
  if (length(x) == 1) as.double(x) else as.list(as.double(x))
}

as_lengths <- function(x, name) {
  groups <- names(x)
  if (is.null(groups)) {
    return(as_range(x, name))
  }
  is_named <- !anyNA(groups) && all(nzchar(groups)) && !anyDuplicated(groups)
  expect_value(is_named, name, "named once for each species, as in list(Teal = 4, Coot = c(5, 7))")
  stats::setNames(lapply(x, as_range, name), as_utf8(groups, "`generation_length`"))
}

as_text <- function(x, name) {
  expect_value((is.character(x) || is.factor(x)) && length(x) == 1 && !is.na(x), name, "one string")
  as_labels(x, name)[[1]]
}

as_choice <- function(x, name) {
  wanted <- paste("one of", toString(dQuote(choices[[name]], FALSE)))
  expect_value(length(x) == 1 && x %in% choices[[name]], name, wanted)
  chartr("-", "_", as.character(x))
}

# Text or numbers, written as the cells that they must match are.
as_labels <- function(x, name) {
  expect_value(is.atomic(x) && !anyNA(x), name, "text or numbers, with no NA")
  values <- plain_values(x, sprintf("`%s`", name))
  if (is.logical(values)) {
    values <- tolower(values)
  }
  as.list(if (is.numeric(values)) number_text(values) else values)
}

as_label <- function(x, name) {
  expect_value(length(x) == 1, name, "one string or number")
  as_labels(x, name)[[1]]
}

as_pairs <- function(x, name) {
  example <- c(column = "c(site = \"Colony\")", where = "list(stage = c(\"nests\", \"pairs\"))")
  is_named <- !is.null(names(x)) && all(nzchar(names(x))) && all(lengths(x) > 0)
  expect_value(is_named, name, paste("named values, as in", example[[name]]))
  keys <- as_utf8(names(x), sprintf("`%s`", name))
  pairs <- lapply(seq_along(x), function(i) {
    lapply(as_labels(x[[i]], name), function(value) list(keys[[i]], value))
  })
  unlist(pairs, recursive = FALSE)
}

# R's `~` is not the program's on Windows, so it is expanded here.
as_path <- function(x, name) {
  expect_value(nzchar(as_text(x, name)), name, "a path")
  path.expand(as.character(x))
}
