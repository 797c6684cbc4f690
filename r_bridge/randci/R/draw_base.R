# A scene in base graphics.

draw_scene <- function(scene, settings) {
  texts <- c(main = "title", xlab = "xlab", ylab = "ylab")
  given <- intersect(names(texts), names(settings))
  scene[texts[given]] <- settings[given]
  settings[given] <- NULL
  fonts <- settings[grepl("[.](main|lab)$", names(settings))]
  fonts <- utils::modifyList(list(font.main = 1, cex.main = 1), fonts)
  write <- function(...) do.call(graphics::title, c(list(...), fonts), quote = TRUE)
  # Starting the figure first makes its size known, also among several on a page.
  before <- graphics::par(c("cex", "mar"))
  on.exit(restore_margins(before))
  graphics::par(mar = c(0, 0, 0, 0))
  graphics::plot.new()
  margins <- fit_margins(scene)
  for (panel in seq_len(nrow(margins))) {
    graphics::par(mai = margins[panel, ], new = TRUE)
    draw_panel(scene, panel, settings)
    draw_row_text(scene, panel)
    if (panel == 1) {
      write(main = scene$title, line = 0.6 + 1.1 * has_top_line(scene))
      draw_legend(scene)
    }
  }
  write(xlab = scene$xlab, line = 2.3)
  write(ylab = scene$ylab, line = tick_room(scene) / line_height() + 0.3)
  caption_line <- 2.3 + count_lines(scene$caption) * 0.8
  graphics::mtext(scene$caption, 1, caption_line, cex = 0.8 * graphics::par("cex"), col = grey)
}

# The user's margins come back, with coordinates under which abline() still finds its place.
restore_margins <- function(before) {
  drawn <- graphics::par(c("usr", "plt"))
  corners <- c(graphics::grconvertX(0:1, "npc"), graphics::grconvertY(0:1, "npc"))
  graphics::par(before)
  box <- graphics::par("plt")
  if (box[1] < box[2] && box[3] < box[4]) {
    stretch <- rep(diff(drawn$usr)[-2] / diff(drawn$plt)[-2], each = 2)
    graphics::par(usr = drawn$usr + stretch * (box - drawn$plt))
    do.call(graphics::clip, as.list(corners))
  }
}

# Shrinks the text until the axes have a third of the width, and each row a line of its own.
fit_margins <- function(scene) {
  size <- graphics::par("fin")
  for (cex in graphics::par("cex") * seq(1, 0.4, by = -0.05)) {
    graphics::par(cex = cex)
    margins <- panel_margins(scene)
    width <- size[1] - margins[1, 2] - margins[1, 4]
    height <- sum(size[2] - margins[, 1] - margins[, 3])
    if (width > size[1] / 3 && height > line_height() * max(4, 1.2 * NROW(scene$rows))) {
      break
    }
  }
  if (min(width, height) < 0.2) {
    refuse("The device is too small for this plot. Open a larger one, or draw fewer panels.")
  }
  margins
}

# A row of bottom, left, top and right for each panel, in inches.
panel_margins <- function(scene) {
  line <- line_height()
  size <- graphics::par("fin")
  legend <- if (!is.null(scene$legend)) 3 * line + text_width(c(scene$legend, scene$styles$name))
  left <- tick_room(scene) + line * (0.6 + count_lines(scene$ylab))
  right <- sum(column_widths(scene), legend, 0.25)
  top <- line * (1 + count_lines(scene$title) + 1.1 * has_top_line(scene))
  bottom <- line * (3.6 + 0.8 * count_lines(scene$caption))
  spans <- vapply(seq_len(max(1, length(scene$panels))), function(panel) {
    if (is.null(scene$rows)) 1 else diff(scene_range(scene, "y", panel))
  }, 0)
  gap <- 3.7 * line
  room <- size[2] - top - bottom - gap * (length(spans) - 1)
  heights <- room * spans / sum(spans)
  tops <- top + cumsum(heights + gap) - heights - gap
  cbind(size[2] - tops - heights, left, tops, right)
}

draw_panel <- function(scene, panel, settings) {
  defaults <- list(
    x = scene_range(scene, "x", panel), y = scene_range(scene, "y", panel), xlim = scene$xlim,
    type = "n", xaxt = "n", yaxt = "n", bty = "l", las = 1, xlab = "", ylab = ""
  )
  if (!is.null(scene$rows)) {
    defaults$yaxs <- "i"
  }
  settings <- utils::modifyList(defaults, settings)
  do.call(graphics::plot.default, settings, quote = TRUE)
  if (!isFALSE(settings$axes)) {
    if (settings$xaxt == "n") draw_axis(1, scene$x_axis, settings$las)
    if (settings$yaxt == "n" && is.null(scene$rows)) draw_axis(2, scene$y_axis, settings$las)
  }
  if (!is.null(scene$rows)) {
    graphics::abline(v = graphics::axTicks(1), col = "grey90")
  }
  for (mark in scene$marks) {
    data <- mark$data[mark$data$panel == panel, , drop = FALSE]
    if (nrow(data)) draw_mark(mark$kind, data, look_of(mark$look, data, scene$styles))
  }
}

draw_axis <- function(side, axis, las) {
  if (is_date(axis)) {
    ticks <- pretty(as_dates_like(graphics::par("usr")[1:2], axis))
    graphics::axis(side, as.numeric(ticks), attr(ticks, "labels"), las = las)
  } else if (axis != "none") {
    ticks <- graphics::axTicks(side)
    ticks <- ticks[axis != "year" | ticks == round(ticks)]
    graphics::axis(side, ticks, tick_labels(ticks, axis), las = las)
  }
}

look_of <- function(look, data, styles) {
  style <- styles[match(data$series, styles$name), ]
  utils::modifyList(c(list(colour = style$colour, shape = style$shape), default_look), look)
}

draw_mark <- function(kind, data, look) {
  x <- data[["x"]]
  y <- data[["y"]]
  width <- 2 * look$width
  size <- 1.3 * look$size
  pieces <- if (!is.null(data$piece)) split(seq_along(x), paste(data$series, data$piece))
  colours <- rep_len(look$colour, nrow(data))
  pale <- function(alpha) grDevices::adjustcolor(colours, alpha)
  switch(kind,
    point = graphics::points(x, y, pch = look$shape, col = colours, bg = pale(0.3), cex = size),
    segment = graphics::segments(x, y, data$xend, data$yend, colours, lwd = width, lend = 1),
    end = graphics::arrows(x, y, data$xend, y, 0.07, look$angle, col = colours, lwd = width),
    path = for (rows in pieces) graphics::lines(x[rows], y[rows], col = colours[rows], lwd = width),
    area = for (rows in pieces) {
      graphics::polygon(x[rows], y[rows], col = pale(look$alpha)[rows[1]], border = NA)
    },
    text = graphics::text(x, y, data$label, pos = if (look$above) 3, col = grey, cex = 0.8),
    rule = graphics::abline(h = y, v = x, col = grey, lty = 2)
  )
}

draw_row_text <- function(scene, panel) {
  if (!is.null(scene$rows)) {
    rows <- scene$rows[scene$rows$panel == panel, ]
    graphics::text(graphics::grconvertX(0, "npc"), rows$y, rows$label, pos = 2, xpd = NA)
  }
  if (!is.null(scene$panels)) {
    graphics::mtext(scene$panels[panel], 3, 0.2, adj = 0, font = 2, cex = graphics::par("cex"))
  }
  if (!is.null(scene$figures)) {
    cells <- scene$figures[scene$figures$panel == panel, ]
    top <- graphics::grconvertY(1, "npc", "inches")
    above <- graphics::grconvertY(top + 0.6 * line_height(), "inches")
    x <- inches_right(cumsum(column_widths(scene))[cells$column])
    y <- replace(cells$y, cells$is_heading, above)
    graphics::text(x, y, cells$label, adj = 1, font = 1 + cells$is_heading, xpd = NA)
  }
}

draw_legend <- function(scene) {
  styles <- scene$styles
  if (!is.null(scene$legend)) {
    graphics::legend(
      inches_right(sum(column_widths(scene)) + 0.1), graphics::grconvertY(1, "npc"),
      legend = styles$name, title = if (nzchar(scene$legend)) scene$legend, col = styles$colour,
      pch = styles$shape, pt.bg = grDevices::adjustcolor(styles$colour, 0.3), bty = "n", cex = 0.9,
      xpd = NA
    )
  }
}

has_top_line <- function(scene) {
  !is.null(scene$panels) || !is.null(scene$figures)
}

# The width of the labels on the left, in inches.
tick_room <- function(scene) {
  if (!is.null(scene$rows)) {
    return(text_width(scene$rows$label) + 0.15)
  }
  text_width(tick_labels(pretty(scene_range(scene, "y")), scene$y_axis)) + 1.2 * line_height()
}

column_widths <- function(scene) {
  if (!is.null(scene$figures)) {
    line_height() + 1.05 * vapply(split(scene$figures$label, scene$figures$column), text_width, 0)
  }
}

inches_right <- function(inches) {
  graphics::grconvertX(graphics::grconvertX(1, "npc", "inches") + inches, "inches")
}

text_width <- function(text) {
  max(graphics::strwidth(text, "inches"))
}

line_height <- function() {
  graphics::par("cin")[2] * graphics::par("cex")
}

count_lines <- function(text) {
  if (is.character(text)) length(strsplit(text, "\n", fixed = TRUE)[[1]]) else length(text)
}
