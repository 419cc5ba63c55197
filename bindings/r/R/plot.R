# Plots of the program's own numbers, with a panel for each group.

most_panels <- 12

plot.loxo_assessment <- function(x, type = "total", group = NULL, ...) {
  expect_value(type %in% c("total", "category"), "type", "\"total\" or \"category\"")
  known <- vapply(x$summary$listing, `[[`, "", "group")
  groups <- if (is.null(group)) known else checked_groups(group, known)
  if (length(groups) == 0) {
    refuse("No species has a result to plot; summary() says why.")
  }
  if (length(groups) > most_panels) {
    refuse(
      "There are ", length(groups), " groups, and room for ", most_panels,
      ". Choose some with `group`, or see them all with open_report()."
    )
  }
  warn_if_not_converged(x, groups)
  if (length(groups) > 1) {
    old <- graphics::par(mfrow = grDevices::n2mfrow(length(groups)), mar = c(4, 4, 3.5, 1))
    on.exit(graphics::par(old))
  }
  for (group in groups) {
    listing <- x$summary$listing[[match(group, known)]]
    panel <- if (type == "total") plot_total else plot_category
    panel(x, listing, utils::modifyList(list(main = panel_title(listing)), list(...)))
  }
  invisible(x)
}

panel_title <- function(listing) {
  proposal <- paste(c(listing$category, listing$code), collapse = " ")
  if (proposal == "LC") {
    proposal <- "LC, as far as assessed"
  }
  paste0(listing$taxon, if (nzchar(proposal)) paste0(": proposed ", proposal))
}

# The line under the title, which gives way to a fit's failure to converge.
plot_caption <- function(x, group, text) {
  is_sound <- nrow(not_converged(x, group)) == 0
  graphics::mtext(
    if (is_sound) text else "Not converged: do not quote these numbers",
    line = 0.3, cex = 0.8 * graphics::par("cex"), col = if (is_sound) "grey30" else "red3"
  )
}

plot_total <- function(x, listing, settings) {
  totals <- x$tables$totals[x$tables$totals$group == listing$group, ]
  if (NROW(totals) == 0) {
    refuse("This result has no yearly totals; try `plot(x, type = \"category\")`.")
  }
  year <- totals$year
  is_log <- grepl("y", toString(settings$log), fixed = TRUE)
  limits <- c(totals$total_q025, totals$total_q975)
  frame <- list(
    x = range(year), y = range(if (is_log) limits[limits > 0] else c(0, limits), finite = TRUE),
    type = "n", bty = "l", yaxt = "n", xlab = "Year",
    ylab = if (is_index(x, listing)) "Index of abundance" else "Total at the surveyed sites"
  )
  do.call(graphics::plot.default, utils::modifyList(frame, settings))
  ticks <- graphics::axTicks(2)
  graphics::axis(2, ticks, format(ticks, scientific = FALSE, trim = TRUE, drop0trailing = TRUE))

  band <- c(totals$total_q025, rev(totals$total_q975))
  graphics::polygon(c(year, rev(year)), band, col = "#c6dbef", border = NA)
  surveyed <- replace(totals$total_median, totals$support != "surveyed", NA)
  graphics::lines(year, totals$total_median, col = "#08519c", lty = "dashed")
  graphics::lines(year, surveyed, col = "#08519c", lwd = 2.5)

  period <- Find(function(verdict) verdict$group == listing$group, x$summary$verdicts)$period
  graphics::abline(v = c(period$from, period$to), lty = "dotted", col = "grey30")
  is_exact <- identical(totals$total_q025, totals$total_q975)
  shown <- if (is_exact) "Estimates taken as exact" else "Median and 95% interval"
  plot_caption(x, listing$group, paste0(shown, "; dashed outside the surveys"))
}

# The program may decide this by itself, and then gives no site any numbers.
is_index <- function(x, listing) {
  sites <- x$tables$sites
  identical(listing$counts, "index") || all(is.na(sites$end_median[sites$group == listing$group]))
}

plot_category <- function(x, listing, settings) {
  colours <- c(CR = "#d81e05", EN = "#fc7f3f", VU = "#f9e814", NT = "#cce226", LC = "#60c659")
  chances <- unlist(listing$probabilities)[names(colours)]
  if (is.null(chances)) {
    refuse(quoted(listing$taxon), " has no category; give assess() a `generation_length`.")
  }
  bars <- list(
    height = chances, col = colours, border = NA, ylim = c(0, 1.08), las = 1, ylab = "Probability"
  )
  middles <- do.call(graphics::barplot, utils::modifyList(bars, settings))
  # Draws cannot show that anything is certain.
  labels <- sprintf("%.2f", chances)
  labels[chances < 0.01] <- "<0.01"
  labels[chances > 0.99] <- ">0.99"
  graphics::text(middles, chances, labels, pos = 3)
  plot_caption(x, listing$group, paste("Not assessed:", toString(unlist(listing$not_assessed))))
}
