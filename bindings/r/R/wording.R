# The program words its remedies as flags. Here they become the arguments of assess().

quoted <- function(x) encodeString(as.character(x), quote = "\"")

as_code <- function(x) {
  as_labelled <- function(values) stats::setNames(as.character(values), names(values))
  x <- rapply(list(x), as_labelled, c("factor", "Date"), how = "replace")[[1]]
  paste(deparse(x, width.cutoff = 500, control = c("niceNames", "showAttributes")), collapse = " ")
}

in_r_terms <- function(text) {
  word <- "(?:'[^']*'|\"[^\"]*\"|[^\\s,;()'\"])"
  value <- sprintf(" %s*(?<![.:])", word)
  # What is in double quotes is the user's own text, and is passed over.
  pattern <- paste0(
    "\"(?:[^\"\\\\\n]|\\\\.)*\"(*SKIP)(*FAIL)|(?<![^\\s(])--(?:",
    "(?:column|where|generation-length)(?= (?:\\S+|'[^']*|\"[^\"]*)=)", value,
    "|[a-z]+(?:-[a-z]+)*(?: [-\\w.]*\\w)?)"
  )
  has_flag <- grepl("--", text, fixed = TRUE)
  flagged <- text[has_flag]
  found <- gregexpr(pattern, flagged, perl = TRUE)
  regmatches(flagged, found) <- lapply(regmatches(flagged, found), vapply, flag_as_argument, "")
  replace(text, has_flag, flagged)
}

# `text` is a flag and the next word, which may be its value or only the rest of the sentence.
flag_as_argument <- function(text) {
  name <- sub("^log_se$", "se", chartr("-", "_", sub("^--(\\S+).*", "\\1", text)))
  rest <- sub("^\\S+", "", text)
  word <- trimws(rest)
  if (!name %in% c(names(argument_specs()), "out")) {
    return(text)
  }
  value <- if (grepl("=", word, fixed = TRUE)) {
    sub("\"YEARS\")", "YEARS)", pair_code(word), fixed = TRUE)
  } else if (word %in% choices[[name]]) {
    quoted(word)
  } else if (grepl("^(-?[0-9]+([.][0-9]+)?|YEARS?)$", word)) {
    word
  }
  if (is.null(value)) sprintf("`%s`%s", name, rest) else sprintf("`%s = %s`", name, value)
}

pair_code <- function(pair) {
  pair <- gsub("'([^']*)'|\"([^\"]*)\"", "\\1\\2", pair)
  as_code(stats::setNames(sub("^[^=]*=", "", pair), sub("=.*", "", pair)))
}

# An error or a warning of the program, which numbers rows as a spreadsheet does.
fault_text <- function(text, has_frames) {
  found <- regexpr("(?<=\\b[Rr]ow |\\b[Rr]ows )[0-9]{1,9}\\b", text, perl = TRUE)
  row <- as.integer(regmatches(text, found))
  note <- character(length(text))
  note[found > 0] <- sprintf(
    "\nThe headings count as row 1, so row %d is row %d of a data frame.", row, row - 1L
  )
  paste0(in_r_terms(text), if (has_frames) note)
}
