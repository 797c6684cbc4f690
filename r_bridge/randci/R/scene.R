# A scene is a figure as plain marks, so that base graphics and ggplot2 draw the same one.
#
# title, xlab, ylab, caption  text; the title's later lines are a subtitle
# marks                       a list from mark()
# styles, legend              each series' name, colour and shape; the legend's title, or NULL
# panels                      their names, if there are several axes
# x_axis, y_axis              "number", "percent", "year", "none", or a date of the axis's class
# rows, figures               in a forest, the text left and right of the axes: panel, y and label

grey <- "#666666"
default_look <- list(size = 1, width = 1, alpha = 0.2, above = FALSE)

# `kind` is point, segment, end, path, area, text, rule or blank. `...` are columns of places, and
# a row that lacks one is left out. Colour and shape come from `look`, or else from the `series`.
mark <- function(kind, ..., look = list()) {
  columns <- list(...)
  if (any(lengths(columns) == 0)) {
    return(NULL)
  }
  data <- do.call(data.frame, utils::modifyList(list(panel = 1L), lapply(columns, unname)))
  data <- data[stats::complete.cases(data), , drop = FALSE]
  if (nrow(data)) list(kind = kind, data = data, look = look)
}

new_scene <- function(marks, ...) {
  defaults <- list(x_axis = "number", y_axis = "number", xlab = "", ylab = "", caption = "")
  scene <- c(list(marks = Filter(length, marks)), utils::modifyList(defaults, list(...)))
  lines <- strsplit(scene$title, "\n", fixed = TRUE)[[1]]
  replace(scene, "title", paste(strwrap(lines, 70), collapse = "\n"))
}

# From Matplotlib's markers. Shapes from 21 on have a fill.
as_styles <- function(sent) {
  shapes <- c(o = 21, s = 22, D = 23, "^" = 24, v = 25, P = 3, p = 10, X = 4, "*" = 8, h = 7)
  data.frame(
    name = names(sent), colour = unname(vapply(sent, `[[`, "", "color")),
    shape = unname(shapes[vapply(sent, `[[`, "", "marker")])
  )
}

styles_for <- function(names, are_methods = FALSE) {
  sent <- call_python("styles", list(names = as_utf8(names, "A key"), are_methods = are_methods))
  replace(as_styles(sent), "name", list(unique(names)))
}

value_axis <- function(kind) {
  if (kind == "lift") "percent" else "number"
}

tick_labels <- function(ticks, axis) {
  if (axis == "percent") {
    return(paste0(formatC(round(100 * ticks, 10) + 0, 12, 1, "fg", big.mark = ","), "%"))
  }
  largest <- max(abs(ticks), 0, na.rm = TRUE)
  is_extreme <- largest >= 1e13 || (largest > 0 && largest < 1e-6)
  separator <- if (axis == "year") "" else ","
  format(ticks, digits = 14, big.mark = separator, scientific = is_extreme, trim = TRUE)
}

undrawn_caption <- function(rows) {
  if (!length(rows)) {
    return("")
  }
  more <- if (length(rows) > 6) paste("and", length(rows) - 6, "more")
  text <- paste("No finite figures:", paste(c(utils::head(rows, 6), more), collapse = "; "))
  paste(strwrap(text, 80), collapse = "\n")
}

# For each panel, the range of all marks along "x" or "y".
scene_range <- function(scene, direction, panel = 1) {
  columns <- paste0(direction, c("", "end"))
  places <- unlist(use.names = FALSE, lapply(scene$marks, function(mark) {
    mark$data[mark$data$panel == panel, intersect(names(mark$data), columns)]
  }))
  if (length(places)) range(places) else c(0, 1)
}

as_dates_like <- function(numbers, date) {
  if (inherits(date, "Date")) .Date(numbers) else .POSIXct(numbers, attr(date, "tzone"))
}
