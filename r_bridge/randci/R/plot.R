#' Draw a region over its data
#'
#' Draws the region's shadow on the plane of two columns, with a cross at its centre. A region of
#' one column is a band. The regions of groups share one picture. The title names the method, and
#' the seed if the method draws at random.
#'
#' @param x What [randci_region()] returned.
#' @param columns The names of two of its columns; by default the first two.
#' @param ... Passed to [graphics::plot.default()], such as `main` or `xlim`.
#' @return The corners of the outline as a matrix, or a list of them for groups, invisibly.
#' @examples
#' plot(randci_region(trees, c("Girth", "Volume"), shape = "ellipsoid", seed = 1))
#' plot(randci_region(iris, by = "Species", seed = 1), c("Sepal.Width", "Petal.Width"))
#' @export
plot.randci_region <- function(x, columns = NULL, ...) {
  invisible(draw_regions(list(x), columns, list(...))[[1]])
}

#' @rdname plot.randci_region
#' @export
plot.randci_regions <- function(x, columns = NULL, ...) {
  invisible(draw_regions(unclass(x), columns, list(...)))
}

draw_regions <- function(regions, columns, settings) {
  regions <- drawable(regions)
  layout <- attr(regions[[1]], "layout")
  axes <- choose_axes(columns, layout)
  figures <- lapply(regions, region_figure, axes)
  everything <- do.call(rbind, lapply(figures, function(own) rbind(own$outline, own$points)))
  labels <- paste0(layout$names, ifelse(is.na(layout$units), "", paste0(" (", layout$units, ")")))
  defaults <- list(
    x = range(everything[, 1]), y = range(everything[, 2]), type = "n",
    main = plot_title(regions[[1]]), xlab = labels[axes[1]], ylab = c(labels[axes], "")[2],
    yaxt = if (length(axes) == 1) "n" else "s"
  )
  do.call(graphics::plot.default, utils::modifyList(defaults, settings), quote = TRUE)
  colours <- grDevices::hcl.colors(length(regions), "Dark 3")
  Map(draw_figure, figures, colours)
  if (!is.null(names(regions))) {
    graphics::legend("topleft", legend = names(regions), fill = colours, bty = "n")
  }
  lapply(figures, `[[`, "outline")
}

plot_title <- function(region) {
  seed <- if (draws_at_random(region$method)) sprintf("seed %.0f", region$seed)
  lines <- c(region_title(region), paste0("(", toString(c(region$method, seed)), ")"))
  paste(lines, collapse = if (sum(nchar(lines)) < 55) " " else "\n")
}

drawable <- function(regions) {
  is_finite <- function(region) all(is.finite(c(region$bounds$low, region$bounds$high)))
  finite <- vapply(regions, is_finite, NA)
  statuses <- listed(unique(vapply(regions[!finite], `[[`, "", "status")))
  if (!any(finite)) {
    refuse("There is no finite region to draw. The status is ", statuses, ".")
  }
  if (!all(finite)) {
    caution(sum(!finite), " region(s) are not drawn. Their status is ", statuses, ".")
  }
  regions[finite]
}

choose_axes <- function(columns, layout) {
  if (is.null(columns)) {
    return(utils::head(seq_along(layout$labels), 2))
  }
  if (!is.character(columns) || length(columns) != 2 || anyDuplicated(columns)) {
    refuse("columns must name two of the region's columns: ", listed(layout$labels), ".")
  }
  vapply(positions_of("columns", columns, layout$labels), `[`, 0L, 1)
}

# The outline, centre and data as two-column matrices, in the columns' own units.
region_figure <- function(region, axes) {
  geometry <- attr(region, "geometry")
  points <- attr(region, "points")[, axes, drop = FALSE]
  figure <- if (length(axes) == 2) {
    outline <- ask_region("outline", region, columns = axes)
    list(outline = outline, centre = rbind(geometry$centre[axes]), points = points)
  } else {
    list(
      outline = cbind(rep(c(geometry$low, geometry$high), each = 2), c(-1, 1, 1, -1)),
      centre = cbind(geometry$centre, 0),
      points = cbind(points, seq(-0.8, 0.8, length.out = nrow(points)))
    )
  }
  scale <- c(seconds_per(attr(region, "layout")$units[axes]), 1)[1:2]
  lapply(figure, sweep, 2, scale, "/")
}

draw_figure <- function(figure, colour) {
  graphics::points(figure$points, pch = 20, col = grDevices::adjustcolor(colour, 0.5))
  fill <- grDevices::adjustcolor(colour, 0.2)
  graphics::polygon(figure$outline, col = fill, border = colour, lwd = 2)
  graphics::points(figure$centre, pch = 3, lwd = 2)
}
