#' Draw a result table
#'
#' `plot()` draws with base graphics, and `ggplot2::autoplot()` returns the same figure as a ggplot.
#' Both follow the Python package's figures.
#'
#' * `"forest"` draws each row's interval, with a marker at its mean, difference or lift. An
#'   experiment is drawn by its lifts. What all rows share goes in the title. At most 200 rows.
#' * `"line"` draws the estimates as a line and the intervals as a band. A row with no finite end
#'   leaves a gap, and a cross marks any status but `ok`. At most 20 lines.
#' * `"coverage"` draws a table from [randci_coverage()]: the best method is on the dashed line, and
#'   furthest left.
#'
#' An arrow stands for an end that is infinite, or beyond `xlim` in a forest. A lift's axis reads in
#' percent but holds fractions.
#'
#' @param x,object A table of intervals, or of coverage.
#' @param type By default `"line"` if `along` is given or a key holds dates, and else `"forest"`.
#' @param hue The names of keys or columns to show by colour. For a line, by default all other keys.
#' @param panels In a forest, the names of keys whose values get an axis each, such as `"column"`.
#' @param text In a forest, whether to print the figures of [randci_report()] beside each row.
#' @param along For a line, the name of the key to draw along. By default a key of dates, or else
#'   the key of numbers with the most values.
#' @param xlim The limits of the horizontal axis.
#' @param ... For `plot()`, passed to [graphics::plot.default()], such as `main` or `xlab`. For
#'   `autoplot()` it must be empty: add to the ggplot instead.
#' @return `plot()` returns `x` invisibly, and `autoplot()` a ggplot.
#' @seealso [plot.randci_region()]
#' @examples
#' means <- randci_interval(iris, c("Sepal.Length", "Petal.Width"), "Species", "calibrated")
#' plot(means, panels = "column", text = TRUE)
#' plot(randci_interval(weight ~ Time + Diet, ChickWeight, method = "calibrated"), along = "Time")
#' @export
plot.randci_table <- function(x, type = NULL, hue = NULL, panels = NULL, text = FALSE,
                              along = NULL, xlim = NULL, ...) {
  draw_scene(table_scene(x, type, hue, panels, text, along, xlim), list(...))
  invisible(x)
}

#' @rdname plot.randci_table
#' @method autoplot randci_table
#' @rawNamespace S3method(ggplot2::autoplot,randci_table)
autoplot.randci_table <- function(object, # nolint: object_name_linter.
                                  type = NULL, hue = NULL, panels = NULL, text = FALSE,
                                  along = NULL, xlim = NULL, ...) {
  as_ggplot(table_scene(object, type, hue, panels, text, along, xlim), ...)
}

#' Draw a region over its data
#'
#' Draws the region's shadow on the plane of two columns, with a close-up if it is small beside the
#' data. A region of one column is a band over a histogram. The regions of groups share one picture.
#' The title names the method, and the seed if the method draws at random.
#'
#' @param x,object What [randci_region()] returned.
#' @param columns The names of two of its columns; by default the first two.
#' @param ... For `plot()`, passed to [graphics::plot.default()], such as `main` or `xlim`. For
#'   `autoplot()` it must be empty: add to the ggplot instead.
#' @return `plot()` returns the corners of the outline as a matrix, or a list of them for groups,
#'   invisibly. `ggplot2::autoplot()` returns a ggplot.
#' @examples
#' plot(randci_region(trees, c("Girth", "Volume"), shape = "ellipsoid", seed = 1))
#' plot(randci_region(iris, by = "Species", seed = 1), c("Sepal.Width", "Petal.Width"))
#' @export
plot.randci_region <- function(x, columns = NULL, ...) {
  invisible(plot.randci_regions(list(x), columns, ...)[[1]])
}

#' @rdname plot.randci_region
#' @export
plot.randci_regions <- function(x, columns = NULL, ...) {
  settings <- list(...)
  # A close-up has its place in the default view alone.
  may_zoom <- !any(c("xlim", "ylim", "log") %in% names(settings))
  scene <- region_scene(unclass(x), columns, may_zoom)
  draw_scene(scene, settings)
  invisible(scene$outlines)
}

#' @rdname plot.randci_region
#' @method autoplot randci_region
#' @rawNamespace S3method(ggplot2::autoplot,randci_region)
autoplot.randci_region <- function(object, columns = NULL, ...) { # nolint: object_name_linter.
  as_ggplot(region_scene(list(object), columns), ...)
}

#' @rdname plot.randci_region
#' @method autoplot randci_regions
#' @rawNamespace S3method(ggplot2::autoplot,randci_regions)
autoplot.randci_regions <- function(object, columns = NULL, ...) { # nolint: object_name_linter.
  as_ggplot(region_scene(unclass(object), columns), ...)
}

table_scene <- function(table, type, hue, panels, text, along, xlim) {
  check_plot_options(table, list(hue = hue, panels = panels, along = along), text)
  if (!is.null(xlim) && !isTRUE(length(xlim) == 2 & all(is.finite(xlim)) & xlim[1] < xlim[2])) {
    refuse("xlim must be two finite values, the smaller first.")
  }
  needs_forest <- text || !is.null(panels)
  type <- plot_type(table, type, along, needs_forest)
  given <- c(hue = !is.null(hue), panels = !is.null(panels), text = text, along = !is.null(along))
  takes <- list(forest = c("hue", "panels", "text"), line = c("hue", "along"))[[type]]
  if (length(unused <- setdiff(names(which(given)), takes))) {
    refuse("A ", type, " plot takes no ", unused[1], ". Leave it out, or choose another type.")
  }
  scene <- switch(type,
    forest = forest_scene(table, hue, panels, text, xlim),
    line = line_scene(table, along, hue),
    coverage = coverage_scene(table)
  )
  scene$xlim <- xlim
  scene
}

plot_type <- function(table, type, along, needs_forest) {
  types <- c("forest", "line", "coverage")
  if (is.null(type)) {
    has_dates <- any(vapply(c(table)[key_names(table)], is_date, NA))
    is_line <- !is.null(along) || (has_dates && !needs_forest)
    type <- if (identical(estimate_name(table), "coverage")) "coverage" else types[1 + is_line]
  }
  if (!rlang::is_string(type) || is.na(pmatch(type, types))) {
    refuse("type must be one of ", listed(types), ".")
  }
  type <- types[pmatch(type, types)]
  needed <- c("low", "high", estimate_name(table))
  if (type == "coverage") {
    needed <- c("method", "n", "coverage", "width_ratio", "mc_error")
  }
  check_has_columns(table, needed, "plot")
  type
}

check_plot_options <- function(table, names_by_argument, text) {
  if (!nrow(table)) {
    refuse("The table has no rows to draw. Check how it was filtered.")
  }
  for (argument in names(names_by_argument)) {
    given <- names_by_argument[[argument]]
    if (!is.null(given) && !(is.character(given) && all(given %in% names(table)))) {
      refuse(argument, " takes names of columns, in quotes: ", listed(names(table)), ".")
    }
  }
  if (!rlang::is_bool(text)) {
    refuse("text must be TRUE or FALSE.")
  }
}

is_date <- function(x) {
  inherits(x, c("Date", "POSIXct"))
}
