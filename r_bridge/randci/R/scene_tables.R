# The figures of tables. Python says what goes where; see scene.R for the marks.

forest_scene <- function(table, hue, panels, text, xlim) {
  if (nrow(table) > 200) {
    refuse(
      "The table's ", nrow(table), " rows are past the limit of 200 that a forest can show. ",
      "Select some first, such as head(table, 50)."
    )
  }
  table <- with_one_reference(table)
  plan <- ask_about_table("forest", table, hue = hue, panels = panels, text = text)
  # Each panel has heights of its own, since ggplot2 gives all of them one scale.
  tops <- -1000 * seq_along(plan$panels)
  parts <- Map(forest_panel, plan$panels, seq_along(tops), tops, list(plan), list(xlim))
  gather <- function(name) do.call(rbind, lapply(parts, `[[`, name))
  headings <- if (text) {
    data.frame(
      panel = 1L, y = tops[1] + 0.9, label = names(plan$figures), is_heading = TRUE,
      column = seq_along(plan$figures)
    )
  }
  new_scene(
    unlist(lapply(parts, `[[`, "marks"), recursive = FALSE),
    title = plan$title, xlab = plan$x_label, ylab = plan$y_label, x_axis = value_axis(plan$kind),
    styles = as_styles(plan$styles), legend = plan$legend_title, rows = gather("rows"),
    panels = if (!is.null(panels)) vapply(plan$panels, `[[`, "", "name"),
    figures = rbind(headings, gather("figures"))
  )
}

forest_panel <- function(sent, panel, top, plan, xlim) {
  rows <- sent$rows + 1
  y <- top - sent$heights
  series <- plan$series[rows]
  limits <- if (is.null(xlim)) sent$reach else xlim
  on_rows <- function(kind, ...) mark(kind, panel = panel, y = y, series = series, ...)
  ends <- sent$numbers[, c(1, 3), drop = FALSE]
  shown <- pmin(pmax(ends, limits[1]), limits[2])
  estimate <- replace(sent$numbers[, 2], findInterval(sent$numbers[, 2], limits, TRUE) != 1, NA)
  # An end is the head of a very short arrow: flat where it is true, and pointed where it is cut.
  outward <- ifelse(ends == shown, col(ends) * 2 - 3, sign(ends - shown))
  end_marks <- Map(is_cut = c(FALSE, TRUE), angle = c(90, 25), function(is_cut, angle) {
    x <- c(replace(shown, (ends != shown) != is_cut, NA))
    start <- x - c(outward) * diff(limits) / 500
    on_rows("end", x = start, xend = x, yend = y, look = list(angle = angle))
  })
  notes <- replace(plan$notes[rows], !nzchar(plan$notes[rows]), NA)
  # The default PDF device lacks these two signs.
  cells <- gsub("\u221e", "Inf", gsub("\u2212", "-", unlist(lapply(plan$figures, `[`, rows))))
  list(
    marks = c(end_marks, list(
      if (plan$kind != "mean") mark("rule", panel = panel, x = 0),
      on_rows("point", x = estimate),
      on_rows("segment", x = shown[, 1], xend = shown[, 2], yend = y),
      on_rows("text", x = mean(limits), label = notes, look = list(above = TRUE)),
      mark("blank", panel = panel, y = range(y) + c(-0.5, 0.5))
    )),
    rows = data.frame(panel, y = top - sent$ticks, label = sent$labels),
    figures = if (length(cells)) {
      column <- rep(seq_along(plan$figures), each = length(rows))
      data.frame(panel, y, label = unname(cells), is_heading = FALSE, column)
    }
  )
}

# With several keys, a table of every pair names its reference in a column for each.
with_one_reference <- function(table) {
  parts <- grep("^reference_", intersect(names(table), figure_names(table)), value = TRUE)
  if (length(parts)) {
    table[[parts[1]]] <- row_names(table, parts)
    table[parts[-1]] <- NULL
    names(table)[names(table) == parts[1]] <- "reference"
  }
  table
}

line_scene <- function(table, along, hue) {
  along <- choose_along(table, along)
  key <- table[[along]]
  x <- as.numeric(key)
  plan <- ask_about_table("line", with_one_reference(table), along = along, places = x, hue = hue)
  numbers <- pmin(pmax(plan$numbers, plan$reach[1]), plan$reach[2])
  lines <- Map(function(rows, series) {
    line_marks(x[rows], numbers[rows, , drop = FALSE], plan$numbers[rows, , drop = FALSE], series)
  }, lapply(plan$lines, `+`, 1), names(plan$lines))
  crosses <- list(colour = grey, shape = 4, size = 1.6)
  status_note <- if (any(plan$marked)) paste("Crosses mark the", plan$mark_name)
  is_years <- all(x == round(x) & x < 10000, na.rm = TRUE)
  new_scene(
    c(unlist(unname(lines), recursive = FALSE), list(
      if (plan$kind != "mean") mark("rule", y = 0),
      mark("point", x = x[plan$marked], y = numbers[plan$marked, 2], look = crosses),
      mark("blank", x = x[is.finite(x)])
    )),
    title = plan$title, ylab = plan$y_label, y_axis = value_axis(plan$kind),
    xlab = paste0(along, if (inherits(key, "difftime")) paste0(" (", units(key), ")")),
    x_axis = if (is_date(key)) key[1] else if (is_years) "year" else "number",
    styles = as_styles(plan$styles), legend = plan$legend_title,
    caption = trimws(paste(sep = "\n", status_note, undrawn_caption(plan$undrawn)))
  )
}

choose_along <- function(table, along) {
  names <- if (is.null(along)) setdiff(key_names(table), figure_names(table)) else along
  has_scale <- function(key) is.numeric(key) || is_date(key) || inherits(key, "difftime")
  keys <- Filter(has_scale, c(table)[names])
  if (!length(keys) || length(along) > 1) {
    refuse(
      "A line runs along one key of dates or numbers. Convert text with as.Date() or as.numeric() ",
      "first, or use type = \"forest\"."
    )
  }
  sizes <- lengths(lapply(keys, unique))
  names(keys)[order(sizes < 2, !vapply(keys, is_date, NA), -sizes)[1]]
}

# `shown` has the infinite ends of `numbers` drawn in.
line_marks <- function(x, shown, numbers, series) {
  is_gap <- is.na(shown[, 1])
  run <- replace(cumsum(is_gap), is_gap, NA)
  # Between two gaps, a band has no width and a line no length.
  alone <- !is_gap & !run %in% run[duplicated(run)]
  marked <- alone | length(x) <= 60
  on_line <- function(kind, rows, x, y, ...) {
    mark(kind, x = replace(x, !rows, NA), y = y, series = series, ...)
  }
  list(
    on_line("area", TRUE, c(x, rev(x)), c(shown[, 1], rev(shown[, 3])), piece = c(run, rev(run))),
    on_line("segment", alone, x, shown[, 1], xend = x, yend = shown[, 3]),
    on_line("path", !alone, x, shown[, 2], piece = run),
    on_line("point", marked, x, shown[, 2], look = list(size = 0.7)),
    on_line("point", is.infinite(numbers[, 1]), x, shown[, 1], look = list(shape = 25)),
    on_line("point", is.infinite(numbers[, 3]), x, shown[, 3], look = list(shape = 24))
  )
}

coverage_scene <- function(table) {
  level <- recorded(table, "confidence_level")
  if (is.null(level)) {
    refuse("The table has lost its level. Put it back: attr(table, \"confidence_level\") <- 0.95.")
  }
  styles <- styles_for(table$method, are_methods = TRUE)
  is_drawn <- is.finite(table$coverage) & is.finite(table$width_ratio)
  undrawn <- undrawn_caption(row_names(table)[!is_drawn])
  sizes <- sort(unique(table$n))
  table <- table[intersect(order(table$n), which(is_drawn)), ]
  group <- c(row_names(table, setdiff(key_names(table), c("method", "n"))), character(nrow(table)))
  group <- group[seq_len(nrow(table))]
  x <- table$width_ratio
  y <- table$coverage
  series <- table$method
  tags <- replace(group, !nzchar(group) | duplicated(paste(group, series)), NA)
  error <- 2 * table$mc_error
  points <- lapply(seq_along(sizes), function(rank) {
    rows <- table$n == sizes[rank]
    look <- list(size = 0.9 + rank / length(sizes))
    mark("point", x = x[rows], y = y[rows], series = series[rows], look = look)
  })
  new_scene(
    c(list(
      mark("rule", y = level),
      if (anyDuplicated(paste(group, series))) {
        mark("path", x = x, y = y, piece = group, series = series, look = list(width = 0.5))
      },
      mark("segment", x = x, xend = x, y = y - error, yend = y + error, series = series),
      mark("text", x = x, y = y + error, label = tags, look = list(above = TRUE))
    ), points),
    title = sprintf("%s intervals: coverage against width%s", percent(level), seed_note(table)),
    xlab = "Median width / width of the t interval", ylab = "Coverage",
    styles = styles, legend = "",
    caption = trimws(paste0(
      "Markers grow with n (", toString(tick_labels(sizes, "number"), 40),
      "). Bars reach two Monte Carlo errors.\n", undrawn
    ))
  )
}

seed_note <- function(table) {
  paste(sprintf(" (seed %.0f)", as.numeric(recorded(table, "seed"))), collapse = "")
}
