# One line at the console that shows the running chains.

progress_line <- function(shown) {
  state <- new.env()
  state$running <- character()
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
    chain <- sprintf("%s, chain %d", event$fit, event$chain)
    state$running[chain] <- sprintf("%d%%", (100L * event$iteration) %/% max(event$total, 1L))
    if (event$phase %in% c("finished", "stopped")) {
      state$running <- state$running[names(state$running) != chain]
    }
    now <- proc.time()[["elapsed"]]
    if (now - state$drawn_at > 0.1) {
      state$drawn_at <- now
      draw(paste(names(state$running), state$running, sep = ": ", collapse = "; "))
    }
  }

  list(update = update, clear = function() if (state$width > 0) draw(""))
}

# Whether a person is watching, which they are not while a document is knitted from the console.
can_interact <- function() interactive() && !isTRUE(getOption("knitr.in.progress"))
