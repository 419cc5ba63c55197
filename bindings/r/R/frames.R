# What R users call a table, as a data frame of plain columns with nothing left in its row names.

# Gives the `frame`, and `notes` on whatever was decided about it.
as_frame <- function(x, name) {
  if (inherits(x, "table")) {
    refuse(
      "`", name, "` is from table() or xtabs(), which put 0 where there was no survey. ",
      "Give the data frame that it was made from."
    )
  }
  if (stats::is.ts(x)) {
    x <- series_frame(x, name)
  } else if (is.matrix(x) && !is.object(x)) {
    x <- matrix_frame(x, name)
  }
  expect_value(is.data.frame(x), name, "a data frame, a matrix, a ts, or the path of a file")
  if (nrow(x) == 0 || ncol(x) == 0) {
    refuse("`", name, "` is empty; check the step that read or filtered it.")
  }

  columns <- lapply(seq_along(names(x)), function(i) .subset2(x, i))
  names(columns) <- as_utf8(replace(names(x), is.na(names(x)), ""), "a heading")
  is_geometry <- vapply(columns, inherits, NA, "sfc")
  notes <- sprintf("The geometry in %s is left out.", quoted(names(columns)[is_geometry]))
  columns <- columns[!is_geometry]
  places <- sprintf("column %s of `%s`", quoted(names(columns)), name)
  columns[] <- Map(plain_values, columns, places)

  added <- row_name_column(attr(x, "row.names"), columns, name)
  notes <- c(notes, sprintf("The row names are read as a column %s.", quoted(names(added))))
  list(frame = list2DF(c(added, columns)), notes = notes)
}

series_frame <- function(x, name) {
  frequency <- stats::frequency(x)
  if (frequency > 1 && frequency != 12) {
    refuse("`", name, "` is neither yearly nor monthly; give a data frame of site, date and count.")
  }
  # A yearly series may start within a year, and time() can fall just short of a whole one.
  frame <- data.frame(year = rep(floor(as.vector(stats::time(x)) + 1e-6), NCOL(x)))
  if (frequency == 12) {
    frame$month <- as.vector(stats::cycle(x))
  }
  if (NCOL(x) > 1) {
    frame$site <- rep(colnames(x, do.NULL = FALSE), each = NROW(x))
  }
  frame[[if (name == "se") "log_se" else "count"]] <- as.vector(x)
  frame
}

matrix_frame <- function(x, name) {
  if (is.null(colnames(x)) && !are_years(rownames(x))) {
    refuse("`", name, "` has no years; put them in its row names or its column names.")
  }
  # as.data.frame() would make repeated row names unique, and so turn one site into two.
  columns <- lapply(seq_len(ncol(x)), function(i) unname(x[, i]))
  names(columns) <- colnames(x, do.NULL = FALSE, prefix = "site ")
  rows <- if (is.null(rownames(x))) seq_len(nrow(x)) else rownames(x)
  structure(columns, row.names = rows, class = "data.frame")
}

year_pattern <- "(1[7-9]|2[01])[0-9]{2}"

# Years, or seasons and dates that start with one.
are_years <- function(x) {
  length(x) > 0 && all(grepl(paste0("^X?", year_pattern, "([-/][-/0-9]+)?$"), x))
}

# Row names count only where the columns lack what they hold: most are left over from subsetting.
row_name_column <- function(rows, columns, name) {
  if (is.character(rows)) {
    rows <- as_utf8(rows, "a row name")
  }
  is_year <- grepl(paste0("(^|[^0-9])", year_pattern, "($|[^0-9])"), names(columns))
  if (are_years(rows)) {
    years_in_rows(rows, columns, name, has_year_headings = sum(is_year) > 1)
  } else if (sum(is_year) > 1) {
    sites_in_rows(rows, columns[!is_year])
  }
}

years_in_rows <- function(rows, columns, name, has_year_headings) {
  headings <- tolower(names(columns))
  is_time <- grepl("(^|[^a-z])(year|yr|date|time|season)s?($|[^a-z])", headings)
  repeats_rows <- vapply(columns, function(x) identical(as.character(x), as.character(rows)), NA)
  # Beside labels, whole numbers are the places that the rows had in a longer table.
  is_label <- is.integer(rows) & (headings == "site" | vapply(columns, is.character, NA))
  if (any(is_time | repeats_rows | is_label)) {
    return(NULL)
  }
  if (has_year_headings || any(vapply(columns, function(x) are_years(x[!is.na(x)]), NA))) {
    refuse(
      "Both the row names of `", name, "` and its columns look like years. If the row names are ",
      "the years, give `cbind(year = rownames(x), x)`; if not, set `rownames(x) <- NULL`."
    )
  }
  list(year = sub("^X", "", rows))
}

sites_in_rows <- function(rows, others) {
  are_names <- is.character(rows) && !all(grepl("^[0-9.]+$", rows))
  is_site <- tolower(names(others)) == "site" | vapply(others, identical, NA, rows)
  if (length(others) == 0) {
    list(site = as.character(rows))
  } else if (are_names && !any(is_site)) {
    # Beside other labels, the program judges which names the sites, and says so.
    stats::setNames(list(rows), if (any(vapply(others, is.character, NA))) "name" else "site")
  }
}
