# Writing JSON. jsonlite would round numbers, and guess which vectors are arrays.
# Here a list with names is an object, any other list is an array, and the rest are single values.

to_json <- function(x) {
  if (inherits(x, "json")) {
    return(unclass(x))
  }
  if (!is.list(x)) {
    return(values_json(x))
  }
  parts <- vapply(x, to_json, "")
  if (is.null(names(x))) {
    paste0("[", paste(parts, collapse = ","), "]")
  } else {
    paste0("{", paste0(text_json(names(x)), ":", parts, collapse = ","), "}")
  }
}

# Column by column, since a table may have millions of cells.
table_json <- function(frame) {
  cells <- lapply(frame, function(x) {
    x <- if (is.character(x)) guard_na(x) else x
    distinct <- unique(x)
    values_json(distinct)[match(x, distinct)]
  })
  rows <- do.call(paste, c(unname(cells), sep = ","))
  rows <- paste0("[[", paste(rows, collapse = "],["), "]]")
  list(headings = as.list(names(frame)), rows = structure(rows, class = "json"))
}

# The program takes the text NA for no value, and 'NA for the name. Among numbers or dates that
# were read as text, it does mean no value.
guard_na <- function(x) {
  is_na_text <- x %in% "NA"
  if (!any(is_na_text)) {
    return(x)
  }
  others <- x[!is_na_text & !is.na(x) & nzchar(x)]
  is_number <- grepl("^[-+0-9 .,:/]+$", others) & !grepl("^0[0-9]+$", others)
  replace(x, is_na_text & sum(!is_number) > sum(is_number), "'NA")
}

values_json <- function(x) {
  json <- if (is.character(x)) text_json(x) else if (is.logical(x)) tolower(x) else number_text(x)
  # As text, an infinity is refused in a column that is used, and harmless in any other.
  json[is.infinite(x)] <- text_json(json[is.infinite(x)])
  replace(json, is.na(x), "null")
}

text_json <- function(x) {
  x <- gsub("([\"\\\\])", "\\\\\\1", x, perl = TRUE)
  has_control <- grepl("[\001-\037]", x, perl = TRUE)
  for (code in if (any(has_control)) 1:31) {
    x[has_control] <- gsub(intToUtf8(code), sprintf("\\u%04x", code), x[has_control], fixed = TRUE)
  }
  paste0("\"", x, "\"", recycle0 = TRUE)
}
