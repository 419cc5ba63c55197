# Finding the loxo program.

find_loxo <- function(required = TRUE) {
  required <- as_flag(required, "required")
  settings <- list(
    "The option loxo.program" = getOption("loxo.program", ""),
    "The environment variable LOXO_PROGRAM" = Sys.getenv("LOXO_PROGRAM")
  )
  setting <- Filter(function(value) !identical(value, ""), settings)
  # A setting that is wrong is never passed over, since another version might answer.
  path <- if (length(setting) > 0) program_at(setting[[1]]) else unname(Sys.which("loxo"))
  if (nzchar(path)) {
    return(normalizePath(path, winslash = "/"))
  }
  if (!required) {
    return(NULL)
  }
  problem <- if (length(setting) > 0) {
    paste0(names(setting)[1], " is ", as_code(setting[[1]]), ", but the loxo program is not there.")
  } else {
    "The loxo program is not on the PATH. This package needs it, and does not include it."
  }
  fail("loxo_not_found", paste(problem, how_to_get_it, sep = "\n"))
}

# `place` is the program, or the folder that holds it.
program_at <- function(place) {
  if (!is.character(place) || length(place) != 1 || is.na(place)) {
    return("")
  }
  suffix <- if (.Platform$OS.type == "windows") ".exe" else ""
  paths <- path.expand(c(place, paste0(c(place, file.path(place, "loxo")), suffix)))
  c(paths[utils::file_test("-f", paths)], "")[1]
}

how_to_get_it <- "Get it from whoever gave you this package, in one of three forms:
  an archive, such as the Windows zip: unpack all of it, and keep its files together;
  a Python wheel: run `pip install` on the .whl file;
  the source: run `cargo install --locked --path crates/loxo` in its folder.
If it is then not on the PATH, say where it is:
  options(loxo.program = \"C:/path/to/loxo.exe\")
For every session, put LOXO_PROGRAM=C:/path/to/loxo.exe in your .Renviron file."
