test_that("the numbers and the answer are those of the command line", {
  fit <- colonies_fit()
  withr::local_dir(withr::local_tempdir())
  write.csv(colonies, "colonies.csv", row.names = FALSE)
  flags <- c("assess", "colonies.csv", "--generation-length", "6", "--jobs", "2", "--out", "out")
  printed <- strsplit(processx::run(find_loxo(), flags)$stdout, "\r?\n")[[1]]
  theirs <- jsonlite::read_json("out/summary.json")
  parts <- c("estimates", "verdicts", "listing", "diagnostics")
  expect_identical(fit$summary[parts], theirs[parts])
  expect_equal(as.data.frame(fit, table = "totals"), read.csv("out/totals.csv"))
  expect_identical(capture.output(fit)[1:9], printed[1:9])
})

test_that("the tables have R's types", {
  fit <- colonies_fit()
  expect_identical(data.frame(fit), as.data.frame(fit))
  expect_identical(as.data.frame(fit)$error, NA_character_)
  expect_identical(as.data.frame(fit)$mature_median, NA_real_)
  criteria <- as.data.frame(fit, table = "criteria")
  expect_identical(criteria$criterion[criteria$in_listing], "A2")
  expect_error(as.data.frame(fit, table = "nothing"), "\"totals\"", class = "loxo_bad_input")
  expect_error(as.data.frame(fit, "totals"), "Name the table", class = "loxo_bad_input")
  expect_error(as.data.frame(fit, what = "totals"), "\"what\"", class = "loxo_bad_input")
})

test_that("every format of draws agrees with the program's summary", {
  fit <- colonies_fit()
  needs_packages("posterior", "nanoparquet")
  expected <- subset(summary(fit)$estimates, quantity == "reduction")
  for (format in paste0("as_draws", c("", "_df", "_array", "_list", "_matrix", "_rvars"))) {
    draws <- getExportedValue("posterior", format)(fit)
    reduction <- posterior::as_draws_array(posterior::subset_draws(draws, "reduction"))
    reduction <- unclass(reduction)[, , 1]
    expect_equal(median(reduction), expected$median, label = format)
    expect_equal(posterior::rhat(reduction), expected$rhat, label = format)
  }
  expect_error(posterior::as_draws(quickly(two_sites)), "no draws", class = "loxo_bad_input")
})

test_that("a saved result works in a new session that has no program", {
  fit <- colonies_fit()
  needs_packages("posterior", "nanoparquet")
  output <- start_r(LOXO_PROGRAM = "nowhere", c(
    paste("fit <-", saved(fit)), "fit", "pdf(NULL)", "plot(fit)",
    "cat(posterior::ndraws(posterior::as_draws(fit)), file.exists(open_report(fit)), '\\n')"
  ))$read_all_output_lines()
  expect_identical(trimws(output, "right"), c(capture.output(fit), "4000 TRUE"))
})

test_that("plots name the listing, and what the numbers are", {
  fit <- colonies_fit()
  listing <- as.data.frame(fit)
  title <- paste("colonies: proposed", listing$category, listing$code)
  expect_contains(plotted_text(fit), c(title, "Total at the surveyed sites", "2010"))
  expect_contains(plotted_text(fit, log = "y", main = "Mine"), "Mine")
  expect_contains(plotted_text(fit, type = "category"), sprintf("%.2f", listing$p_en))
})

test_that("the folder can be kept, and nothing is written over", {
  fit <- colonies_fit()
  folder <- save_result(fit, withr::local_tempfile())
  expect_contains(unzip(file.path(folder, "sis-connect.zip"), list = TRUE)$Name, "allfields.csv")
  command <- jsonlite::read_json(file.path(folder, "record.json"))$command
  expect_identical(command, "loxo::assess(colonies, generation_length = 6, jobs = 2)")
  expect_error(save_result(fit, folder), "has files", class = "loxo_bad_input")
  expect_identical(processx::run(find_loxo(), c("report", folder))$status, 0L)
})

test_that("a folder that a later run replaced is not passed off as this one's", {
  out <- withr::local_tempfile()
  first <- quickly(two_sites, out = out)
  copy <- save_result(first, withr::local_tempfile())
  expect_identical(list.files(copy, recursive = TRUE), list.files(out, recursive = TRUE))
  quickly(two_sites, 7, out = out)
  expect_error(open_report(first), "another result", class = "loxo_failure")
  expect_identical(as.data.frame(first)$generation_length, 5)
})

test_that("the reading is told, unless quiet", {
  needs_program()
  told <- caught(hushed(assess(two_sites, pattern = "linear", 5)), "loxo_message")$signals
  expect_match(conditionMessage(told[[1]]), "two_sites: a row for each survey")
  expect_silent(quickly(two_sites))
})

test_that("a fit that has not converged says so wherever its numbers appear", {
  needs_program()
  needs_packages("posterior", "nanoparquet")
  indices <- data.frame(year = 2001:2004, a = c(1, 0.9, 0.7, 0.8), b = c(1, 0.8, 0.9, 0.6))
  run <- caught(assess(indices, 3, chains = 2, warmup = 20, draws = 20, quiet = TRUE))
  class <- "loxo_chains_not_converged"
  expect_s3_class(run$signals[[1]], class)
  expect_identical(run$signals[[1]]$code, "chains.not-converged")
  fit <- run$value
  expect_output(print(fit), "not to be quoted")
  expect_output(print(summary(fit)), "chains.not-converged, critical")
  expect_false(summary(fit)$converged)
  expect_warning(as.data.frame(fit, table = "totals"), class = class)
  expect_warning(posterior::as_draws(fit), class = class)
  expect_warning(text <- plotted_text(fit), class = class)
  expect_contains(text, c("Not converged: do not quote these numbers", "Index of abundance"))
})
