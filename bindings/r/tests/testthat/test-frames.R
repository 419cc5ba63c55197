by_site <- matrix(two_sites$count, 2, dimnames = list(c(2000, 2010), c("a", "b")))

test_that("years and sites may be in the headings or the row names", {
  layouts <- list(
    jara = data.frame(Year = c(2000, 2010), by_site, row.names = NULL),
    year_rows = by_site,
    whole_row_names = data.frame(by_site, row.names = c(2000L, 2010L)),
    site_rows = t(by_site),
    from_read_csv = data.frame(t(by_site)),
    beside_labels = data.frame(habitat = "heath", t(by_site)),
    series = ts(by_site, start = 2000, deltat = 10)
  )
  for (name in names(layouts)) {
    expect_identical(surveys_of(layouts[[name]]), two_sites, label = name)
  }
})

test_that("a monthly series keeps its months", {
  found <- as.data.frame(quickly(ts(c(9, 8, 7), c(2000, 11), frequency = 12)), table = "surveys")
  expect_identical(found$year, c(2000, 2000, 2001))
  expect_identical(found$month, c(11, 12, 1))
})

test_that("row numbers left by subsetting are not years", {
  for (heading in c("year", "jaar")) {
    frame <- stats::setNames(two_sites, c("site", heading, "count"))
    rownames(frame) <- 1991:1994
    expect_identical(names(as_frame(frame, "data")$frame), names(frame))
  }
})

test_that("what could be misread is refused", {
  both <- matrix(1:4, 2, dimnames = list(c(2000, 2010), c("S1801", "S1902")))
  expect_error(assess(both), "Both the row names", class = "loxo_bad_input")
  expect_error(assess(xtabs(count ~ year + site, two_sites)), "put 0", class = "loxo_bad_input")
  expect_error(assess(unname(by_site)), "no years", class = "loxo_bad_input")
  expect_error(assess(ts(1:8, frequency = 4)), "nor monthly", class = "loxo_bad_input")
  expect_error(assess(two_sites[0, ]), "is empty", class = "loxo_bad_input")
  expect_error(assess(1:3), "a data frame", class = "loxo_bad_input")
})

test_that("JARA's errors are matched by site, and are on the log scale", {
  errors <- data.frame(Year = c(2000, 2010), b = c(0.3, 0.4), a = c(0.1, 0.2))
  found <- as.data.frame(quickly(by_site, se = errors), table = "surveys")
  expect_equal(found$cv, sqrt(exp(c(0.1, 0.2, 0.3, 0.4)^2) - 1))
})

test_that("weights may be a column, a vector or a table", {
  frame <- changed(w = c(10, 10, 1, 1))
  for (weights in list("w", c(b = 1, a = 10), data.frame(site = "a", weight = 10))) {
    totals <- as.data.frame(quickly(frame, weights = weights), table = "totals")
    expect_identical(totals$total_median[totals$year == 2010], 10 * 50 + 400)
  }
  expect_error(quickly(changed(w = 1:4), weights = "w"), "vary within", class = "loxo_bad_input")
  expect_error(quickly(frame, weights = frame$w), "named by site", class = "loxo_bad_input")
})

test_that("files are found from the working folder, with spaces and accents", {
  needs_program()
  withr::local_dir(withr::local_tempdir())
  write.csv(two_sites, "mes donn\u00e9es.csv", row.names = FALSE)
  expect_identical(surveys_of("mes donn\u00e9es.csv", out = "r\u00e9sultat 1"), two_sites)
  expect_true(file.exists("r\u00e9sultat 1/report.html"))
  expect_error(assess("absent.csv"), "not there", class = "loxo_bad_input")
})
