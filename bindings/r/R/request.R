# The request for `loxo api`, as nested lists.

build_request <- function(surveys, arguments) {
  # These two make the sampling that of `loxo assess`, so that a seed gives the same numbers.
  request <- list(sampling = list(warmup = 200, retry = is.null(arguments[["draws"]])))
  request$data$files <- as.list(surveys$files)
  request$tables <- surveys$tables
  specs <- argument_specs()
  for (name in names(arguments)) {
    value <- specs[[name]]$check(arguments[[name]], name)
    if (name == "weights") {
      value <- as_weights(value, surveys$frame, arguments[["column"]])
    }
    if (name %in% table_arguments && is.character(value) && is.null(dim(value))) {
      value <- existing_file(value, name)
    } else if (name %in% table_arguments) {
      table <- paste("the", name, "table")
      request$tables[[table]] <- table_json(as_frame(value, name)$frame)
      value <- table
    }
    request <- put(request, specs[[name]]$place, value)
  }
  request
}

put <- function(request, place, value) {
  if (length(place) > 0) {
    inner <- as.list(request[[place[1]]])
    request[[place[1]]] <- if (length(place) == 1) value else put(inner, place[-1], value)
  }
  request
}

# The arguments that are flags of `loxo api`, and no part of the request.
program_flags <- function(arguments) {
  given <- intersect(names(arguments), c("engine", "jobs", "timeout"))
  vapply(given, function(name) paste0("--", name, "=", as_label(arguments[[name]], name)), "")
}

as_surveys <- function(data, name, quiet) {
  if (is.character(data) && is.null(dim(data)) && length(data) > 0) {
    return(list(files = vapply(data, existing_file, "", "data", USE.NAMES = FALSE)))
  }
  read <- as_frame(data, "data")
  if (!quiet) {
    for (note in read$notes) inform(note)
  }
  name <- as_utf8(name, "the name of `data`")
  tables <- stats::setNames(list(table_json(read$frame)), name)
  list(files = name, tables = tables, frame = read$frame)
}

existing_file <- function(path, name) {
  path <- as_path(path, name)
  if (!utils::file_test("-f", path)) {
    refuse(
      "`", name, "` names the file ", quoted(path), ", which is not there. The working folder is ",
      quoted(getwd()), "; give a path from there, or a data frame."
    )
  }
  as_utf8(path, sprintf("`%s`", name))
}

# Turns weights named by site, or the heading of a column as rtrim takes it, into a table.
as_weights <- function(weights, frame, column) {
  if (is.numeric(weights) && length(dim(weights)) < 2) {
    wanted <- "named by site, or the heading of a column, or a table of site and weight"
    expect_value(!is.null(names(weights)), "weights", wanted)
    return(data.frame(site = names(weights), weight = as.double(weights)))
  }
  if (is.character(weights) && length(weights) == 1 && weights %in% names(frame)) {
    return(weights_in_column(frame, weights, as.list(column)))
  }
  weights
}

weights_in_column <- function(frame, heading, column) {
  roles <- c(site = "site", country = "country", species = "species")
  places <- vapply(roles, function(role) {
    match(tolower(c(column[[role]], role)[1]), tolower(names(frame)))
  }, 0L)
  if (is.na(places[["site"]])) {
    refuse(
      "`weights` names a column, but no column is headed \"site\". Name one with ",
      "`column = c(site = \"HEADING\")`, or give `weights` as a table of site and weight."
    )
  }
  keys <- places[!is.na(places)]
  table <- stats::setNames(frame[c(keys, match(heading, names(frame)))], c(names(keys), "weight"))
  table <- unique(table[!is.na(table$site) & !is.na(table$weight), ])
  varying <- table$site[duplicated(table[names(keys)])]
  if (length(varying) > 0) {
    refuse(
      "The weights in ", quoted(heading), " vary within the site ", quoted(varying[1]),
      ", but loxo takes one weight for each site. If they correct for effort, give that as ",
      "`column = c(effort = \"HEADING\")`."
    )
  }
  table
}
