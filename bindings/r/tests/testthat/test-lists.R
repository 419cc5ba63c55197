birds <- rbind(
  changed(species = "Sarcelle d'\u00e9t\u00e9"),
  changed(species = "Coot", count = c(50, 90, 400, 700)),
  changed(species = "Smew", count = c(9, -5, 70, 40))
)

test_that("each species has its own result, and one that fails stops no other", {
  needs_program()
  needs_packages("posterior", "nanoparquet")
  teal <- birds$species[1]
  lengths <- stats::setNames(list(4, c(5, 7)), c(teal, "Coot"))
  run <- caught(assess(birds, lengths, chains = 2, warmup = 50, draws = 50, quiet = TRUE))
  classes <- vapply(run$signals, function(signal) class(signal)[1], "")
  expect_contains(classes, c("loxo_species_failed", "loxo_chains_not_converged"))
  expect_identical(anyDuplicated(classes), 0L)

  fit <- run$value
  expect_output(print(fit), "No result for Smew.*row 11 is row 10")
  listing <- hushed(as.data.frame(fit))
  rownames(listing) <- listing$group
  expect_identical(listing[c(teal, "Coot"), "generation_length"], c("4", "5 to 7"))
  expect_identical(listing["Smew", "state"], "failed")

  for (species in c(teal, "Coot")) {
    draws <- hushed(posterior::as_draws_df(fit, group = species))
    expected <- subset(summary(fit)$estimates, group == species & quantity == "reduction")
    expect_equal(median(draws$`reduction[1]`), expected$median)
  }
  expect_error(posterior::as_draws_df(fit), "one species.*Coot", class = "loxo_bad_input")
  expect_length(grep("^Year$", hushed(plotted_text(fit))), 2)
  expect_error(plot(fit, group = "Smew"), "among", class = "loxo_bad_input")
})

test_that("statements may be a data frame", {
  statements <- data.frame(
    species = birds$species[c(1, 5)], generation_length = c(4, 8), causes_ceased = c(TRUE, NA)
  )
  listings <- quickly(birds[1:8, ], NULL, statements = statements)$summary$listing
  names(listings) <- vapply(listings, `[[`, "", "group")
  expect_equal(listings$Coot$generation_length, 8)
  expect_false(listings$Coot$statements$causes_ceased)
  expect_true(listings[[birds$species[1]]]$statements$causes_ceased)
})
