test_that("the arguments are the flags of loxo assess", {
  needs_program()
  help <- strsplit(processx::run(find_loxo(), c("assess", "--help"))$stdout, "\r?\n")[[1]]
  flags <- sub("^ {6}--(\\S+).*", "\\1", grep("^ {6}--", help, value = TRUE))
  expect_setequal(c(names(argument_specs()), "out"), sub("log_se", "se", chartr("-", "_", flags)))
})

test_that("the program accepts every argument where it is put", {
  needs_program()
  arguments <- c(lapply(choices, utils::tail, 1), list(
    generation_length = c(4, 6), from = 2000, title = "T", ceiling = 4, projection = -2.5,
    multiplier = 10, mature_share = 0.5, mature_individuals = c(5, 9), basis = "bd",
    causes_ceased = TRUE, extreme_fluctuations = TRUE, continuing_decline = FALSE,
    quasi_extinction = 5, taxon_id = 1e5, by = "site", to = 2010, sheet = 2, missing = -1,
    encoding = "utf-8", skip_invalid = TRUE, round_counts = TRUE, max_guess = 5,
    area_tolerance = 0.2, chains = 1, warmup = 9, draws = 9, seed = 1e6, covariate = "x",
    factor = "y", column = c(site = "site"), where = c(site = "a"), jobs = 1, timeout = 0.5
  ), sapply(table_arguments, function(name) two_sites, simplify = FALSE))
  expect_setequal(names(arguments), names(argument_specs()))
  # They make no sense together, which the program can say only once it has parsed them.
  error <- expect_error(do.call(assess, c(list(two_sites), arguments)), class = "loxo_bad_input")
  expect_identical(error$status, 2L)
  expect_no_match(conditionMessage(error), "request cannot be used")
})

test_that("statements reach the listing", {
  fit <- quickly(two_sites, c(4, 6), mature_individuals = c(20, 30), basis = "bd", taxon_id = 1e5)
  listing <- fit$summary$listing[[1]]
  expect_equal(listing$generation_length, list(4, 6))
  expect_identical(listing$statements$taxon_id, "100000")
  expect_identical(listing$category, "CR")
})

test_that("the Guidelines' example gives its published reduction", {
  estimates <- data.frame(year = c(1961, 1981), count = c(20000, 14000))
  listing <- as.data.frame(quickly(estimates, 20, to = 2001))
  expect_identical(round(listing$reduction_median, 3), 0.692)
})

test_that("a mistaken argument is named", {
  needs_program()
  mistakes <- list(
    "Did you mean `same_date`" = list(same.date = "sum"),
    "given twice" = list(to = 2000, to = 2001),
    "Name each argument" = list(5, "pairs"),
    "`counts` must be one of" = list(counts = "nests"),
    "`to` must be one whole" = list(to = 2000.5),
    "`generation_length` must be one number" = list(8:12),
    "`generation_length` must be one number" = list(factor(8)),
    "`generation_length` must be one number" = list(NA_real_),
    "named once" = list(c(Teal = 4, 5)),
    "`column` must be named" = list(column = "site"),
    "TRUE or FALSE" = list(causes_ceased = NA)
  )
  for (i in seq_along(mistakes)) {
    arguments <- c(list(two_sites), mistakes[[i]])
    expect_error(do.call(assess, arguments), names(mistakes)[i], class = "loxo_bad_input")
  }
})

test_that("flags in a message become arguments, and the user's text is left alone", {
  cases <- c(
    "give --same-date sum." = "give `same_date = \"sum\"`.",
    "add --skip-invalid; then" = "add `skip_invalid`; then",
    "--by says which" = "`by` says which",
    "give --missing -1, or --log-se" = "give `missing = -1`, or `se`",
    "give --column site=Colony." = "give `column = c(site = \"Colony\")`.",
    "give --column effort= to" = "give `column = c(effort = \"\")` to",
    "or --where 'a b=c d'." = "or `where = c(\"a b\" = \"c d\")`.",
    "or --column area='km 2'" = "or `column = c(area = \"km 2\")`",
    "add --generation-length 'A b=YEARS'" = "add `generation_length = c(\"A b\" = YEARS)`",
    "the site \"a --by b\", x--to" = "the site \"a --by b\", x--to",
    "loxo fit --model state-space" = "loxo fit --model state-space"
  )
  expect_identical(in_r_terms(names(cases)), unname(cases))
})
