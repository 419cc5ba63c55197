test_that("the option comes first, then the variable, then the PATH", {
  name <- if (.Platform$OS.type == "windows") "loxo.exe" else "loxo"
  paths <- replicate(3, file.path(withr::local_tempdir(.local_envir = teardown_env()), name))
  file.create(paths)
  Sys.chmod(paths, "755")
  paths <- normalizePath(paths, winslash = "/")
  withr::local_path(dirname(paths[3]))
  withr::local_envvar(LOXO_PROGRAM = paths[2])
  withr::local_options(loxo.program = dirname(paths[1]))
  expect_identical(find_loxo(), paths[1])
  withr::local_options(loxo.program = NULL)
  expect_identical(find_loxo(), paths[2])
  withr::local_envvar(LOXO_PROGRAM = NA)
  expect_identical(find_loxo(), paths[3])
})

test_that("a missing program is an error that says how to get it", {
  withr::local_options(loxo.program = "nowhere")
  expect_null(find_loxo(required = FALSE))
  expect_error(assess(two_sites), "\"nowhere\".*pip install", class = "loxo_not_found")
})

test_that("a program that crashes, or is something else, is a failure", {
  needs(.Platform$OS.type == "unix", "a shell")
  scripts <- c(
    "status 7.*no memory" = "echo no memory >&2; exit 7",
    "\"hello\", which is not an event" = "echo hello",
    "status 0 and no result" = "echo '{\"event\":\"of a later release\"}'"
  )
  for (expected in names(scripts)) {
    path <- withr::local_tempfile(lines = c("#!/bin/sh", scripts[[expected]]))
    Sys.chmod(path, "755")
    withr::local_options(loxo.program = path)
    expect_error(assess(two_sites), expected, class = "loxo_failure")
  }
  Sys.chmod(path, "644")
  expect_error(assess(two_sites), "could not be started", class = "loxo_failure")
})

test_that("a chain that fails is a failure, and not bad input", {
  needs_program()
  expect_error(assess(colonies, timeout = 0.001, quiet = TRUE), class = "loxo_failure")
})

test_that("an interrupt leaves R running, and no process or folder behind", {
  needs_program()
  needs_packages("ps")
  parent <- withr::local_tempdir()
  long_fit <- sprintf(
    "assess(simulated_counts, warmup = 1e5, jobs = 2, quiet = TRUE, out = %s)",
    deparse(file.path(parent, "result"))
  )
  session <- start_r(c(
    sprintf("tryCatch(%s, interrupt = function(signal) cat('interrupted\\n'))", long_fit),
    "Sys.sleep(120)"
  ))
  withr::defer(session$kill())
  deadline <- Sys.time() + 90
  repeat {
    started <- ps::ps_children(session$as_ps_handle(), recursive = TRUE)
    names <- vapply(started, function(one) tryCatch(ps::ps_name(one), error = function(e) ""), "")
    # The program, and two chains.
    is_sampling <- sum(startsWith(names, "loxo")) >= 3
    if (is_sampling || Sys.time() > deadline) break
    Sys.sleep(0.1)
  }
  expect_true(is_sampling)

  session$interrupt()
  session$poll_io(30000)
  expect_match(session$read_output(), "interrupted")
  expect_true(session$is_alive())
  expect_false(any(vapply(started, ps::ps_is_running, NA)))
  expect_identical(list.files(parent, all.files = TRUE, no.. = TRUE), character())
})
