# The one entry point: arguments in, an assessment out.

assess <- function(data, generation_length = NULL, ..., out = NULL, quiet = FALSE) {
  if (missing(data)) {
    refuse("`data` is missing; give a data frame of counts, or the path of a file.")
  }
  quiet <- as_flag(quiet, "quiet")
  arguments <- checked_arguments(c(list(generation_length = generation_length), list(...)))
  call <- match.call()
  surveys <- as_surveys(data, table_name(call$data), quiet)
  program <- find_loxo()

  scratch <- tempfile("loxo")
  dir.create(scratch)
  on.exit(unlink(scratch, recursive = TRUE))
  folder <- if (is.null(out)) file.path(scratch, "result") else as_path(out, "out")

  repeat {
    request <- build_request(surveys, arguments)
    request$out <- as_utf8(folder, "`out`")
    request$command <- command_text(call, arguments)
    reply <- run_api(program, request, program_flags(arguments), scratch, quiet)
    if (is.null(reply$question)) break
    arguments <- ask(reply$question, arguments, has_frames = length(request$tables) > 0)
  }
  has_frames <- length(request$tables) > 0
  if (is.null(reply$summary)) {
    stop_with_reply(reply, program, has_frames)
  }
  result <- read_result(reply, folder, has_frames, keep_files = is.null(out))
  signal_warnings(result)
  result
}

# The name of the data frame stands where a file's would: in messages and as the default title.
table_name <- function(expression) {
  name <- if (is.name(expression)) as.character(expression) else ""
  if (grepl("^[[:alpha:]][[:alnum:]._]*$", name)) name else "counts"
}

# The call that makes the result again, for the report. Tables appear by name, and the rest by
# value, so that it includes the answers given at a menu.
command_text <- function(call, arguments) {
  by_name <- function(expression) {
    text <- deparse(expression, width.cutoff = 500, nlines = 2)
    if (length(text) == 1) text else "..."
  }
  values <- vapply(names(arguments), function(name) {
    if (name %in% table_arguments) by_name(call[[name]]) else as_code(arguments[[name]])
  }, "")
  parts <- c(by_name(call$data), sprintf("%s = %s", names(values), values))
  as_utf8(sprintf("loxo::assess(%s)", toString(parts)), "the call")
}
