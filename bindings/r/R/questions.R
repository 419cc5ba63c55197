# Questions about the data: a menu for a person, and otherwise an error that shows the answers.

# Gives the arguments with the answers added.
ask <- function(query, arguments, has_frames) {
  questions <- lapply(query$questions, function(question) {
    answers <- lapply(question$answers, function(answer) {
      list(text = answer$text, arguments = answer_arguments(answer$data))
    })
    list(text = fault_text(question$text, has_frames), answers = answers)
  })
  reading <- c(
    unlist(lapply(query$tables, reading_text)), fault_text(as.character(query$fault), has_frames)
  )
  chosen <- if (can_interact()) choose_answers(questions, reading)
  answered <- Reduce(add_arguments, chosen, arguments)
  if (identical(answered, arguments)) {
    text <- questions_text(questions, reading, arguments)
    fail(c("loxo_question", "loxo_bad_input"), text, questions = questions, status = 2L)
  }
  inform(paste("To give these answers in a script, use:", arguments_code(chosen, arguments)))
  answered
}

# NULL if the person gives up.
choose_answers <- function(questions, reading) {
  writeLines(reading)
  chosen <- list()
  for (question in questions) {
    choice <- utils::menu(vapply(question$answers, `[[`, "", "text"), title = question$text)
    if (choice == 0) {
      return(NULL)
    }
    chosen <- c(chosen, list(question$answers[[choice]]$arguments))
  }
  chosen
}

# An answer's change to the request, as arguments of assess().
answer_arguments <- function(data) {
  pairs <- function(x) stats::setNames(vapply(x, `[[`, "", 2), vapply(x, `[[`, "", 1))
  arguments <- data[setdiff(names(data), c("columns", "filters"))]
  arguments$column <- pairs(data$columns)
  arguments$where <- pairs(data$filters)
  arguments$missing <- unlist(data$missing)
  arguments$dates <- chartr("_", "-", data$dates)
  Filter(function(value) length(value) > 0 && !isFALSE(value), arguments)
}

add_arguments <- function(arguments, answer) {
  for (name in names(answer)) {
    earlier <- if (name %in% c("column", "where", "missing")) arguments[[name]]
    if (name == "column") {
      earlier <- earlier[!names(earlier) %in% names(answer$column)]
    }
    # c() would turn a factor into its codes, and 100000 into "1e+05".
    if (length(earlier) > 0 && !is.character(earlier)) {
      earlier <- as.list(earlier)
    }
    arguments[[name]] <- c(earlier, answer[[name]])
  }
  arguments
}

# An argument can be given only once, so this includes what the call already has in it.
arguments_code <- function(answers, arguments) {
  changed <- Reduce(add_arguments, answers, arguments)[unique(unlist(lapply(answers, names)))]
  toString(sprintf("%s = %s", names(changed), vapply(changed, as_code, "")))
}

reading_text <- function(table) {
  columns <- records_frame(table$columns, list(heading = "", read_as = ""))
  examples <- vapply(table$columns, function(column) toString(unlist(column$examples)), "")
  role <- replace(columns$read_as, is.na(columns$read_as), "not used")
  lines <- sprintf("  %s  %s  %s", format(columns$heading), format(role), examples)
  c(
    sprintf("With the first answers, %s is read as having %s:", table$file, table$layout),
    utils::head(lines, 30),
    if (length(lines) > 30) sprintf("  and %d more columns", length(lines) - 30)
  )
}

questions_text <- function(questions, reading, arguments) {
  each <- Map(questions, seq_along(questions), f = function(question, number) {
    c("", sprintf("%d. %s", number, question$text), vapply(question$answers, function(answer) {
      sprintf("   - %s: %s", answer$text, arguments_code(list(answer$arguments), arguments))
    }, ""))
  })
  answerable <- Filter(function(question) length(question$answers) > 0, questions)
  first <- lapply(answerable, function(question) question$answers[[1]]$arguments)
  paste(collapse = "\n", c(
    "The data can be read in more than one way. Answer by giving assess() more arguments.",
    "", reading, unlist(each), "",
    paste("If each first answer is right, give:", arguments_code(first, arguments))
  ))
}
