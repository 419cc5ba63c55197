# Running `loxo api`, and gathering its events.

# Gives the last event of each kind by name, all the `diagnostics`, and how the program ended.
run_api <- function(program, request, flags, scratch, quiet) {
  # Files, so that no pipe but the one that is being read can fill up.
  input <- file.path(scratch, "request.json")
  log <- file.path(scratch, "stderr.txt")
  writeBin(charToRaw(to_json(request)), input)

  process <- NULL
  progress <- progress_line(shown = !quiet && can_interact())
  on.exit(suspendInterrupts({
    stop_process(process)
    progress$clear()
  }))
  process <- start_process(program, c("api", unname(flags)), input, log)

  reply <- list()
  diagnostics <- list()
  while (process$is_incomplete_output()) {
    process$poll_io(200)
    for (event in lapply(process$read_output_lines(), parse_event, program)) {
      if (event$event == "progress") {
        progress$update(event)
        next
      }
      if (event$event == "diagnostic") {
        diagnostics[[length(diagnostics) + 1]] <- event
      } else if (event$event %in% c("question", "answer", "summary", "error")) {
        reply[[event$event]] <- event
      }
      if (!quiet) tell(event, progress)
    }
  }
  process$wait()
  status <- process$get_exit_status()
  c(reply, list(diagnostics = diagnostics, status = status, log = read_lines(log)))
}

start_process <- function(program, arguments, input, log) {
  tryCatch(
    processx::process$new(
      program, arguments,
      stdin = input, stdout = "|", stderr = log, encoding = "UTF-8",
      cleanup_tree = TRUE, windows_hide_window = TRUE
    ),
    error = function(error) {
      fail("loxo_failure", paste0(
        quoted(program), " could not be started. Check that it is the loxo program for this ",
        "system, and that you may run it.\n", conditionMessage(error)
      ))
    }
  )
}

# Asked first, the program stops its chains and clears its unfinished folder away.
stop_process <- function(process) {
  if (is.null(process)) {
    return()
  }
  if (process$is_alive()) {
    try(process$interrupt(), silent = TRUE)
    # A closed pipe cancels it too, and needs no console on Windows.
    close(process$get_output_connection())
    process$wait(5000)
  }
  process$kill_tree()
}

parse_event <- function(line, program) {
  event <- tryCatch(jsonlite::parse_json(line), error = function(error) NULL)
  if (!is.list(event) || !is.character(event[["event"]])) {
    fail("loxo_failure", paste0(
      quoted(program), " printed ", quoted(substr(line, 1, 200)), ", which is not an event of ",
      "`loxo api`. Check that it is the loxo program; ?find_loxo says how to name another."
    ))
  }
  event
}

# Passes on news, and the notes on how the data were read.
tell <- function(event, progress) {
  is_note <- event$event == "diagnostic" && event$code %in% c("data.as-read", "data.as-cleaned")
  if (is_note || event$event == "message") {
    progress$clear()
    inform(in_r_terms(if (is_note) event$message else event$text))
  }
}

read_lines <- function(path) readLines(path, encoding = "UTF-8", warn = FALSE)
