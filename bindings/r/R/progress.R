# One line at the console that shows the running chains.

progress_line <- function(shown) {
  state <- new.env()
  state$running <- list()
  state$width <- 0
  state$drawn_at <- -Inf

  draw <- function(text) {
    text <- strtrim(text, getOption("width") - 1)
    width <- nchar(text, "width")
    line <- paste0("\r", text, strrep(" ", max(state$width - width, 0)), if (width == 0) "\r")
    message(condition(c("loxo_progress", "loxo_message", "message"), line))
    state$width <- width
  }

  update <- function(event) {
    if (!shown) {
      return()
    }
    has_ended <- event$phase %in% c("finished", "stopped")
    state$running[[paste(event$fit, event$chain)]] <- if (!has_ended) event
    now <- proc.time()[["elapsed"]]
    if (now - state$drawn_at > 0.1) {
      state$drawn_at <- now
      draw(progress_text(state$running))
    }
  }

  list(update = update, clear = function() if (state$width > 0) draw(""))
}

progress_text <- function(events) {
  running <- records_frame(events, list(fit = "", chain = 0, iteration = 0, total = 0))
  percent <- floor(100 * running$iteration / pmax(running$total, 1))
  by_fit <- split(sprintf("chain %d: %d%%", running$chain, percent), running$fit)
  paste(names(by_fit), vapply(by_fit, toString, ""), sep = ", ", collapse = "; ")
}

# Whether a person is watching, which they are not while a document is knitted from the console.
can_interact <- function() interactive() && !isTRUE(getOption("knitr.in.progress"))
