# A column's values as bare text, numbers or logicals, meaning what R shows for them.

# `place` says where the values are, for an error.
plain_values <- function(x, place) {
  oldClass(x) <- setdiff(oldClass(x), c("AsIs", "ts", "labelled"))
  if (is.data.frame(x) || length(x) != NROW(x)) {
    refuse("There are several columns within ", place, "; give each its own, or leave it out.")
  }
  if (is.object(x)) {
    x <- classed_values(x, place)
  } else if (is.list(x)) {
    x <- list_values(x, place)
  }
  if (is.complex(x) || is.raw(x)) {
    refuse_class(x, place)
  }
  if (is.character(x)) as_utf8(as.vector(x), place) else as.vector(x)
}

# A class can give any meaning to the numbers under it, so an unknown one is refused.
classed_values <- function(x, place) {
  if (is.factor(x) || is.character(x)) {
    as.character(x)
  } else if (inherits(x, "Date")) {
    format(x, "%Y-%m-%d")
  } else if (inherits(x, "POSIXt")) {
    # In the column's own time zone: in UTC, a count on 1 January could move to the year before.
    sub(" 00:00:00$", "", format(x, "%Y-%m-%d %H:%M:%S"))
  } else if (inherits(x, "integer64") && requireNamespace("bit64", quietly = TRUE)) {
    as.character(x)
  } else if (inherits(x, "hms")) {
    format(.POSIXct(as.double(x), tz = "UTC"), "%H:%M:%S")
  } else if (inherits(x, "difftime")) {
    as.double(x)
  } else {
    refuse_class(x, place)
  }
}

list_values <- function(x, place) {
  if (any(lengths(x) > 1) || any(vapply(x, is.list, NA))) {
    refuse("There is a list in ", place, "; give each value a row of its own, or leave it out.")
  }
  cells <- lapply(x, function(cell) if (length(cell) == 0) NA else plain_values(cell, place))
  if (any(vapply(cells, is.character, NA))) {
    cells <- lapply(cells, function(cell) if (is.numeric(cell)) number_text(cell) else cell)
  }
  unlist(cells, use.names = FALSE)
}

refuse_class <- function(x, place) {
  refuse(
    "loxo cannot read the class ", quoted(class(x)[1]), " of ", place,
    "; convert it to numbers, text, a factor or dates, or leave it out."
  )
}

# enc2utf8() alone would turn a byte that it cannot read into text such as "<e9>".
as_utf8 <- function(x, place) {
  is_latin1 <- Encoding(x) == "latin1"
  x[is_latin1] <- enc2utf8(x[is_latin1])
  if (!l10n_info()[["UTF-8"]]) {
    native <- which(Encoding(x) == "unknown")
    converted <- iconv(x[native], "", "UTF-8")
    x[native[!is.na(converted)]] <- converted[!is.na(converted)]
  }
  for (bad in x[!validUTF8(x)]) {
    refuse(
      "The text ", quoted(iconv(bad, "UTF-8", "UTF-8", sub = "byte")), " in ", place,
      " is not in the encoding that R takes it to have. Read the file again with its own, as in ",
      "`read.csv(file, fileEncoding = \"windows-1252\")`, or give assess() the file's path."
    )
  }
  Encoding(x) <- "UTF-8"
  x
}

# Text that reads back as the same number, whatever OutDec and scipen are.
number_text <- function(x) {
  x <- as.double(x)
  text <- rep(NA_character_, length(x))
  known <- which(!is.na(x))
  text[known] <- chartr(",", ".", sprintf("%.15g", x[known]))
  # From 1e15, "%.15g" would write a whole number such as an identifier with an exponent.
  rounded <- known[as.double(text[known]) != x[known] | abs(x[known]) >= 1e15]
  text[rounded] <- chartr(",", ".", sprintf("%.17g", x[rounded]))
  text
}
