# The methods for the posterior package, which NAMESPACE registers once that is loaded.

draws_df <- function(x, ..., group = NULL) {
  refuse_others(...)
  if (!requireNamespace("nanoparquet", quietly = TRUE)) {
    fail("loxo_failure", "Reading the draws needs `install.packages(\"nanoparquet\")`.")
  }
  name <- draws_file(x, group)
  if (is.null(x$files)) {
    path <- file.path(own_folder(x), name)
  } else {
    path <- tempfile(fileext = ".parquet")
    on.exit(unlink(path))
    writeBin(x$files[[match(name, as_utf8(names(x$files), "a file's name"))]], path)
  }
  warn_if_not_converged(x, group)
  draws <- as.data.frame(nanoparquet::read_parquet(path))
  is_sampler <- endsWith(names(draws), "__") & names(draws) != "lp__"
  posterior::as_draws_df(draws[!is_sampler])
}

draws_file <- function(x, group) {
  if (endsWith(x$summary$model, "-pattern")) {
    refuse("A result of `pattern` has no draws; see `as.data.frame(x, table = \"estimates\")`.")
  }
  if (is.null(x$species)) {
    expect_value(is.null(group), "group", "left out, as this is one fit and not a list of species")
    return("draws.parquet")
  }
  wanted <- paste("one species of the list:", toString(quoted(names(x$species)), width = 400))
  expect_value(length(group) == 1, "group", wanted)
  paste0(x$species[[checked_groups(group, names(x$species))]], "/draws.parquet")
}

draws_array <- function(x, ...) posterior::as_draws_array(draws_df(x, ...))

draws_list <- function(x, ...) posterior::as_draws_list(draws_df(x, ...))

draws_matrix <- function(x, ...) posterior::as_draws_matrix(draws_df(x, ...))

draws_rvars <- function(x, ...) posterior::as_draws_rvars(draws_df(x, ...))
