# Invented counts: four colonies that fall by about 4% a year, with a quarter of the surveys missed.
simulated_counts <- local({
  set.seed(1)
  first <- c(Cliff = 14000, Island = 9000, Lagoon = 2500, Point = 600)
  counts <- expand.grid(year = 2001:2020, site = names(first), stringsAsFactors = FALSE)
  expected <- first[counts$site] * 0.96^(counts$year - 2001)
  counts$count <- stats::rnbinom(nrow(counts), mu = expected, size = 30)
  counts$count[sample(nrow(counts), nrow(counts) / 4)] <- NA
  counts[c("site", "year", "count")]
})
