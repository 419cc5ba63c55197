test_that("factors give their labels", {
  frame <- changed(
    site = factor(two_sites$site, c("z", "b", "a")),
    year = factor(two_sites$year), count = factor(two_sites$count)
  )
  expect_identical(surveys_of(frame), two_sites)
})

test_that("numbers keep their digits, however R is set to print them", {
  withr::local_options(OutDec = ",", scipen = -5, digits = 3)
  counts <- c(1e5, 1.234, 123456789012345, 0.000012345678901234)
  expect_identical(surveys_of(changed(count = counts))$count, counts)
  expect_identical(number_text(c(0.1 + 0.2, 2^53)), c("0.30000000000000004", "9007199254740992"))
  kept <- surveys_of(changed(site = c(1e5, 1e5, 2, 2)), where = c(site = 1e5))
  expect_identical(unique(kept$site), "100000")
})

test_that("NA and NaN are missed surveys, and an infinity is refused only where it is used", {
  gaps <- rbind(two_sites, data.frame(site = "a", year = 2001:2002, count = c(NA, NaN)))
  gaps$note <- -Inf
  expect_identical(surveys_of(gaps), two_sites)
  expect_error(
    surveys_of(changed(count = c(90, Inf, 700, 400))),
    "\"Inf\" is not a number.*row 3 is row 2 of a data frame",
    class = "loxo_bad_input"
  )
})

test_that("dates and times fall in the year of their own zone", {
  text <- rep(c("2000-01-01 00:30", "2010-01-01 00:00"), 2)
  times <- as.POSIXct(text, tz = "Pacific/Auckland")
  for (date in list(as.Date(text), times, as.POSIXlt(times))) {
    frame <- two_sites[c("site", "count")]
    frame$date <- date
    expect_identical(surveys_of(frame), two_sites)
  }
})

test_that("64-bit integers and tibbles are read as they print", {
  needs_packages("bit64", "tibble")
  sites <- rep(c("9007199254740992", "9007199254740993"), each = 2)
  frame <- tibble::tibble(
    site = bit64::as.integer64(sites), year = two_sites$year,
    count = bit64::as.integer64(two_sites$count)
  )
  expect_identical(surveys_of(frame), changed(site = sites))
})

test_that("names come back as they went in", {
  sites <- c("NA", "007", "=1+1", "T", "a \"b\", c\\d", "\u00cele \u68ee", "'t Zand")
  frame <- data.frame(site = rep(sites, each = 2), year = c(2000, 2010), count = 101 + (1:14)^3)
  expect_setequal(as.data.frame(quickly(frame), table = "sites")$site, sites)
  codes <- changed(site = rep(c("007", "010"), each = 2))
  expect_identical(surveys_of(codes), codes)
  expect_setequal(surveys_of(changed(site = rep(c("007", "NA"), each = 2)))$site, c("007", "NA"))
})

test_that("the text NA among numbers is a missed survey", {
  frame <- rbind(two_sites, data.frame(site = "a", year = 2005, count = "NA"))
  expect_identical(surveys_of(frame), two_sites)
})

test_that("Latin-1 is converted, and text in an unknown encoding is refused", {
  name <- iconv("\u00cele", "UTF-8", "latin1")
  kept <- surveys_of(changed(site = c(name, name, "b", "b")), where = c(site = name))
  expect_identical(unique(kept$site), "\u00cele")
  Encoding(name) <- "UTF-8"
  expect_error(assess(changed(site = name)), "<ce>le.*fileEncoding", class = "loxo_bad_input")
})

test_that("UTF-8 that is not marked survives the C locale", {
  needs_program()
  name <- rawToChar(charToRaw("\u00cele"))
  frame <- changed(site = c("b", "b", name, name))
  found <- withr::with_locale(c(LC_CTYPE = "C"), surveys_of(frame))
  expect_setequal(found$site, c("b", "\u00cele"))
})

test_that("every character is valid JSON", {
  text <- intToUtf8(c(1:255, 0x2028, 0x1f418))
  expect_identical(jsonlite::parse_json(to_json(list(a = list(text)))), list(a = list(text)))
})

test_that("geometry is left out, and a list of single values is read", {
  frame <- changed(count = I(as.list(two_sites$count)))
  frame$geometry <- structure(rep(list(c(1, 2)), 4), class = c("sfc_POINT", "sfc"))
  expect_identical(surveys_of(frame), two_sites)
})

test_that("a column whose meaning is unknown is refused by name", {
  columns <- list(
    rep(list(1:2), 4), matrix(1:8, 4), two_sites, complex(4), structure(1:4, class = "yearmon")
  )
  for (column in columns) {
    frame <- two_sites
    frame$odd <- column
    expect_error(assess(frame), "column \"odd\".*leave it out", class = "loxo_bad_input")
  }
})
