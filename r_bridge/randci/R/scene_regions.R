# The figure of regions over their data; see scene.R for the marks.

region_scene <- function(regions, columns, may_zoom = TRUE) {
  regions <- drawable(regions)
  layout <- attr(regions[[1]], "layout")
  axes <- choose_axes(columns, layout)
  figures <- lapply(regions, region_figure, axes)
  labels <- paste0(layout$names, ifelse(is.na(layout$units), "", paste0(" (", layout$units, ")")))
  is_grouped <- !is.null(names(regions))
  styles <- if (is_grouped) styles_for(names(regions)) else lone_region_styles(regions[[1]])
  # The series of each region's rows, its outline and its mean.
  series <- if (is_grouped) lapply(styles$name, rep, 3) else list(styles$name)
  scene <- new_scene(
    unlist(unname(Map(region_marks, figures, series, length(axes))), recursive = FALSE),
    title = plot_title(regions[[1]]), xlab = labels[axes[1]], ylab = c(labels[axes], "")[2],
    y_axis = if (length(axes) == 1) "none" else "number", styles = styles, legend = "",
    outlines = lapply(figures, `[[`, "outline")
  )
  if (may_zoom && !is_grouped && length(axes) == 2) {
    scene$marks <- c(scene$marks, Filter(length, close_up(scene, figures[[1]])))
  }
  scene
}

lone_region_styles <- function(region) {
  counts <- tick_labels(c(NROW(attr(region, "points")), region$n), "number")
  rows <- paste0(counts[1], " rows", if (counts[1] != counts[2]) paste0(" (n = ", counts[2], ")"))
  data.frame(
    name = c(rows, "region for the mean", "sample mean"),
    colour = c("#B8B8B8", "#0072B2", "#D55E00"), shape = c(16, 22, 3)
  )
}

region_marks <- function(figure, series, dimensions) {
  rows <- if (dimensions == 2) {
    look <- list(size = 0.6, shape = 16)
    mark("point", x = figure$points[, 1], y = figure$points[, 2], series = series[1], look = look)
  } else {
    bars <- graphics::hist(figure$points[, 1], breaks = 30, plot = FALSE)
    heights <- c(0, rep(bars$counts, each = 2), 0) / max(bars$counts)
    x <- rep(bars$breaks, each = 2)
    look <- list(alpha = 0.4)
    mark("area", x = x, y = 1.9 * heights - 1, piece = 1, series = series[1], look = look)
  }
  c(list(rows), shadow_marks(figure$outline, figure$mean, series[2:3]))
}

shadow_marks <- function(outline, mean, series) {
  closed <- rbind(outline, outline[1, ])
  list(
    mark("area", x = outline[, 1], y = outline[, 2], piece = 1, series = series[1]),
    mark("path", x = closed[, 1], y = closed[, 2], piece = 1, series = series[1]),
    mark("point", x = mean[1], y = mean[2], series = series[2], look = list(shape = 3))
  )
}

# A small region again, enlarged in the emptier right-hand corner, with its bounds written on it.
close_up <- function(scene, figure) {
  view <- cbind(scene_range(scene, "x"), scene_range(scene, "y"))
  bounds <- apply(figure$outline, 2, range)
  shares <- diff(bounds) / diff(view)
  if (!isTRUE(all(shares > 0)) || all(shares >= 0.15)) {
    return(NULL)
  }
  as_shares <- function(points, box) t((t(points) - box[1, ]) / c(diff(box)))
  from_shares <- function(shares, box) t(t(shares) * c(diff(box)) + box[1, ])
  spots <- as_shares(rbind(figure$points, figure$outline), view)
  on_right <- spots[spots[, 1] > 0.55, 2]
  bottom <- if (sum(on_right > 0.55) <= sum(on_right < 0.45)) 0.64 else 0.08
  box <- from_shares(cbind(c(0.7, 0.96), bottom + c(0, 0.26)), view)
  shown <- apply(rbind(bounds, figure$mean), 2, range, na.rm = TRUE)
  zoomed <- function(points) from_shares(as_shares(points, shown), box)
  frame <- cbind(c(-0.6, 1.15, 1.15, -0.6, -0.6), c(-0.25, -0.25, 1.3, 1.3, -0.25))
  frame <- from_shares(frame, box)
  sides <- as_shares(bounds, shown)
  places <- cbind(c(sides[, 1], -0.3, -0.3, 0.3), c(-0.14, -0.14, sides[, 2], 1.18))
  places <- from_shares(places, box)
  decimals <- rep(1 - floor(log10(diff(bounds))), each = 2)
  labels <- c(vapply(round(c(bounds), decimals), tick_labels, "", "number"), "close-up")
  thin <- list(colour = grey, width = 0.5)
  c(
    list(mark("path", x = frame[, 1], y = frame[, 2], piece = 1, look = thin)),
    shadow_marks(zoomed(figure$outline), zoomed(figure$mean), scene$styles$name[2:3]),
    list(mark("text", x = places[, 1], y = places[, 2], label = labels))
  )
}

plot_title <- function(region) {
  seed <- if (draws_at_random(region$method)) sprintf("seed %.0f", region$seed)
  shape <- if (nrow(region$bounds) == 1) "interval" else region$shape
  heading <- paste(percent(region$confidence_level), "confidence", shape)
  lines <- c(heading, paste0("(", toString(c(region$method, seed)), ")"))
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

# The outline, sample mean and data as two-column matrices, in the columns' own units.
region_figure <- function(region, axes) {
  geometry <- attr(region, "geometry")
  # A region that the first release saved has no mean.
  mean <- c(attr(region, "mean"), rep(NA, max(axes)))[axes]
  points <- attr(region, "points")[, axes, drop = FALSE]
  figure <- if (length(axes) == 2) {
    outline <- ask_region("outline", region, columns = axes)
    list(outline = outline, mean = rbind(mean), points = points)
  } else {
    outline <- cbind(rep(c(geometry$low, geometry$high), each = 2), c(-1, 1, 1, -1))
    list(outline = outline, mean = cbind(mean, 0), points = cbind(points, 0))
  }
  scale <- c(seconds_per(attr(region, "layout")$units[axes]), 1)[1:2]
  lapply(figure, sweep, 2, scale, "/")
}
