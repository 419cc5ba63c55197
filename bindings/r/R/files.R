# The result folder: held in the object, or left where `out` put it.

hold_files <- function(folder, keep_files) {
  if (!keep_files) {
    folder <- normalizePath(folder, winslash = "/")
    return(list(folder = folder, fingerprint = fingerprint(folder)))
  }
  names <- list.files(folder, recursive = TRUE)
  read <- function(path) readBin(path, "raw", file.size(path))
  list(files = stats::setNames(lapply(file.path(folder, names), read), names))
}

# files.json holds the hash of every other file.
fingerprint <- function(folder) unname(tools::md5sum(file.path(folder, "files.json")))

# A later run may have replaced the folder, and its draws would pass for those of this one.
own_folder <- function(x) {
  if (!identical(fingerprint(x$folder), x$fingerprint)) {
    fail("loxo_failure", paste0(
      "The folder ", quoted(x$folder), " is gone, or now holds another result. Run assess() ",
      "again; without `out`, the object keeps its own report and draws."
    ))
  }
  x$folder
}

write_files <- function(files, folder) {
  paths <- file.path(folder, names(files))
  for (parent in unique(dirname(paths))) {
    dir.create(parent, recursive = TRUE, showWarnings = FALSE)
  }
  Map(writeBin, files, paths)
}

check_assessment <- function(x) {
  expect_value(inherits(x, "loxo_assessment"), "x", "a result of assess()")
}

save_result <- function(x, folder) {
  check_assessment(x)
  folder <- as_path(folder, "folder")
  if (length(list.files(folder, all.files = TRUE, no.. = TRUE)) > 0) {
    refuse(quoted(folder), " has files in it; name a new folder or an empty one.")
  }
  from <- if (is.null(x$files)) list.files(own_folder(x), full.names = TRUE)
  dir.create(folder, recursive = TRUE, showWarnings = FALSE)
  if (!dir.exists(folder)) {
    refuse("The folder ", quoted(folder), " cannot be made; name one where you may write.")
  }
  if (is.null(from)) {
    write_files(x$files, folder)
  } else if (!all(file.copy(from, folder, recursive = TRUE))) {
    fail("loxo_failure", paste0("Not all files reached ", quoted(folder), "; is the disk full?"))
  }
  invisible(normalizePath(folder, winslash = "/"))
}

open_report <- function(x) {
  check_assessment(x)
  if (is.null(x$files)) {
    folder <- own_folder(x)
  } else {
    folder <- tempfile("loxo-report")
    write_files(x$files[!endsWith(names(x$files), ".parquet")], folder)
  }
  report <- normalizePath(file.path(folder, "report.html"))
  if (can_interact()) {
    utils::browseURL(report)
  }
  invisible(report)
}
