# A scene as a ggplot.

# In points.
figure_size <- 9

as_ggplot <- function(scene, ...) {
  if (...length()) {
    refuse("autoplot() takes no further arguments. Add to the ggplot instead, as in + labs().")
  }
  lines <- strsplit(scene$title, "\n", fixed = TRUE)[[1]]
  or_null <- function(text) if (any(nzchar(text))) paste(text, collapse = "\n")
  ggplot2::ggplot() +
    lapply(c(scene$marks, legend_keys(scene)), as_layer, scene) +
    figure_layer(scene) +
    series_scales(scene) +
    list(x_scale(scene$x_axis), y_scale(scene), facets(scene$panels)) +
    ggplot2::coord_cartesian(scene$xlim, clip = if (is.null(scene$figures)) "on" else "off") +
    ggplot2::labs(
      title = lines[1], subtitle = or_null(lines[-1]), caption = or_null(scene$caption),
      x = or_null(scene$xlab), y = or_null(scene$ylab)
    ) +
    ggplot2::theme_minimal() +
    ggplot2::theme(
      panel.grid.minor = ggplot2::element_blank(),
      panel.grid.major.y = if (!is.null(scene$rows)) ggplot2::element_blank(),
      axis.line.x.bottom = ggplot2::element_line(colour = grey),
      strip.text = ggplot2::element_text(hjust = 0, face = "bold", size = 10),
      plot.background = ggplot2::element_rect(fill = "white", colour = NA),
      plot.title.position = "plot"
    )
}

as_layer <- function(mark, scene) {
  data <- mark$data
  look <- utils::modifyList(default_look, mark$look)
  if (is_date(scene$x_axis)) {
    dates <- intersect(names(data), c("x", "xend"))
    data[dates] <- lapply(data[dates], as_dates_like, scene$x_axis)
  }
  data$group <- if (!is.null(data$piece)) paste(data$series, data$piece)
  places <- intersect(names(data), c("x", "y", "xend", "yend", "label", "group"))
  # `by_series` are the aesthetics that follow the series, unless the mark's look fixes them.
  layer <- function(geom, by_series = NULL, ..., mapped = structure(places, names = places)) {
    fixed <- look[intersect(by_series, names(look))]
    mapped[if (!is.null(data$series)) setdiff(by_series, names(fixed))] <- "series"
    mapping <- ggplot2::aes(!!!lapply(mapped, as.name))
    do.call(geom, c(list(mapping, data, ..., show.legend = mark$kind == "key"), fixed))
  }
  width <- 0.7 * look$width
  switch(mark$kind,
    point = layer(ggplot2::geom_point, c("colour", "fill", "shape"), size = 2.5 * look$size),
    key = layer(ggplot2::geom_point, c("colour", "fill", "shape"), size = 2.5, alpha = 0),
    segment = layer(ggplot2::geom_segment, "colour", linewidth = width),
    end = layer(
      ggplot2::geom_segment, "colour",
      linewidth = width, arrow = grid::arrow(look$angle, grid::unit(0.07, "in"))
    ),
    path = layer(ggplot2::geom_path, "colour", linewidth = width),
    area = layer(ggplot2::geom_polygon, "fill", alpha = look$alpha),
    text = layer(ggplot2::geom_text, colour = grey, size = 3, vjust = 0.5 - 1.2 * look$above),
    blank = layer(ggplot2::geom_blank),
    rule = layer(
      if (places == "x") ggplot2::geom_vline else ggplot2::geom_hline,
      colour = grey, linetype = 2, mapped = structure(places, names = paste0(places, "intercept"))
    )
  )
}

# Unseen points that make the legend, since a series may have no point of its own.
legend_keys <- function(scene) {
  x <- scene_range(scene, "x")[1]
  list(mark("key", x = x, y = scene_range(scene, "y")[1], series = scene$styles$name))
}

series_scales <- function(scene) {
  styles <- scene$styles
  guide <- if (is.null(scene$legend)) "none" else "legend"
  shown <- ggplot2::guide_legend(override.aes = list(alpha = NA))
  scale <- function(aesthetic, values) {
    ggplot2::scale_discrete_manual(
      aesthetic,
      name = scene$legend, values = values, limits = styles$name, guide = guide
    )
  }
  list(
    scale("colour", styles$colour), scale("shape", styles$shape),
    scale("fill", grDevices::adjustcolor(styles$colour, 0.3)),
    if (!is.null(scene$legend)) ggplot2::guides(colour = shown)
  )
}

x_scale <- function(axis) {
  if (!is_date(axis)) {
    whole <- function(limits) Filter(function(tick) tick %% 1 == 0, pretty(limits))
    ggplot2::scale_x_continuous(
      breaks = if (axis == "year") whole else ggplot2::waiver(),
      labels = function(ticks) tick_labels(ticks, axis),
      guide = ggplot2::guide_axis(check.overlap = TRUE)
    )
  }
}

y_scale <- function(scene) {
  if (is.null(scene$rows)) {
    return(ggplot2::scale_y_continuous(
      breaks = if (scene$y_axis != "none") ggplot2::waiver(),
      labels = function(ticks) tick_labels(ticks, scene$y_axis)
    ))
  }
  # Blank labels on the right keep room for the figures, under any theme. A space is 0.28 em.
  blank <- strrep(" ", ceiling(sum(figure_widths(scene)) / (0.27 * figure_size)))
  room <- ggplot2::dup_axis(name = NULL, labels = rep(blank, nrow(scene$rows)))
  ggplot2::scale_y_continuous(
    breaks = scene$rows$y, labels = scene$rows$label, expand = c(0, 0.1),
    sec.axis = if (is.null(scene$figures)) ggplot2::waiver() else room
  )
}

facets <- function(names) {
  if (!is.null(names)) {
    labeller <- ggplot2::as_labeller(structure(names, names = seq_along(names)))
    ggplot2::facet_wrap("panel", ncol = 1, scales = "free", labeller = labeller)
  }
}

# In points, from the count of letters, since no device is open yet.
figure_widths <- function(scene) {
  if (!is.null(scene$figures)) {
    figure_size * (1.5 + 0.62 * tapply(nchar(scene$figures$label), scene$figures$column, max))
  }
}

# geom_text() can only place text in the data's units, and these columns lie outside the axes.
figure_layer <- function(scene) {
  if (is.null(scene$figures)) {
    return(NULL)
  }
  cells <- scene$figures
  cells$offset <- c(cumsum(figure_widths(scene)))[cells$column]
  names <- c("y", "label", "offset", "is_heading")
  draw <- function(data, panel_params, coord) {
    grid::textGrob(
      data$label, grid::unit(1, "npc") + grid::unit(data$offset, "pt"),
      coord$transform(data, panel_params)$y,
      hjust = 1, gp = grid::gpar(fontsize = figure_size, fontface = 1 + data$is_heading)
    )
  }
  geom <- ggplot2::ggproto("GeomFigures", ggplot2::Geom, required_aes = names, draw_panel = draw)
  mapping <- ggplot2::aes(!!!sapply(names, as.name))
  ggplot2::layer(geom, "identity", cells, mapping, "identity", show.legend = FALSE)
}
