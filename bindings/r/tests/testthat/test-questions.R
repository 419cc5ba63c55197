test_that("a question is an error whose answers are arguments that work", {
  needs_program()
  error <- expect_error(quickly(two_stages), class = "loxo_question")
  expect_s3_class(error, "loxo_bad_input")
  expect_match(conditionMessage(error), "where = c(stage = \"nests\")", fixed = TRUE)
  answers <- error$questions[[1]]$answers
  nests <- Find(function(answer) answer$text == "only \"nests\"", answers)
  expect_identical(do.call(surveys_of, c(list(two_stages), nests$arguments)), two_sites)
})

test_that("an answer keeps what the call already had", {
  needs_program()
  expect_error(
    quickly(two_stages, where = c(site = factor("b", c("a", "b")))),
    "where = list(site = \"b\", stage = \"nests\")",
    fixed = TRUE
  )
})

test_that("at a console the question is a menu, and progress is shown", {
  needs_program()
  needs(.Platform$OS.type == "unix", "R's flag --interactive")
  error <- expect_error(quickly(two_stages), class = "loxo_question")
  nests <- match("only \"nests\"", vapply(error$questions[[1]]$answers, `[[`, "", "text"))
  output <- start_r(flags = "--interactive", c(
    paste("x <-", saved(two_stages)),
    "tryCatch(assess(x), loxo_question = function(error) cat('gave', 'up\\n'))", "0",
    "fit <- assess(x, chains = 1, warmup = 20, draws = 20)", nests,
    "cat('largest', max(as.data.frame(fit, table = 'surveys')$count), '\\n')"
  ))$read_all_output()
  expect_match(output, "gave up")
  expect_match(output, "in a script, use: where = c(stage = \"nests\")", fixed = TRUE)
  expect_match(output, "chain 1: [0-9]+%")
  expect_match(output, "largest 700")
})
