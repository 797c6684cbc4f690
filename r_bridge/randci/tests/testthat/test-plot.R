# The strings that `code` draws, which must give no warning on R's default device.
text_drawn <- function(code) {
  file <- withr::local_tempfile()
  testthat::expect_silent(withr::with_pdf(file, code, compress = FALSE, useKerning = FALSE))
  lines <- grep("Tj$", readLines(file), value = TRUE, useBytes = TRUE)
  gsub("\\", "", sub("^[^(]*[(](.*)[)] Tj$", "\\1", lines, useBytes = TRUE), fixed = TRUE)
}

expect_both_draw <- function(expected, result, ...) {
  testthat::expect_identical(setdiff(expected, text_drawn(plot(result, ...))), character())
  testthat::skip_if_not_installed("ggplot2")
  drawn <- text_drawn(print(ggplot2::autoplot(result, ...)))
  testthat::expect_identical(setdiff(expected, drawn), character())
}

# The data of a ggplot's layers of one geom.
layers_of <- function(figure, geom) {
  withr::local_pdf(NULL)
  is_wanted <- vapply(figure$layers, function(layer) inherits(layer$geom, geom), NA)
  unname(ggplot2::ggplot_build(figure)$data[is_wanted])
}

test_that("a forest of an experiment has its figures, its panels and what its rows share", {
  expected <- c(
    "95% confidence intervals (t)", "arm: new; n = 5,000 vs 5,100; revenue adjusted for before",
    "revenue", "rate", "Lift (95% CI)", "+11% (-1% to +26%)", "276", "0.071", "0%",
    "Lift over old in the mean"
  )
  expect_both_draw(expected, experiment_table, text = TRUE, panels = "column")
  lines <- tail(layers_of(ggplot2::autoplot(experiment_table), "GeomSegment"), 1)[[1]]
  expect_identical(c(lines$x, lines$xend), c(experiment_table$low, experiment_table$high))
})

test_that("a forest names its rows, methods and statuses", {
  expect_both_draw(c("top (n = 12)", "signflip", "t"), takers$compare(cost ~ plan, claims))
  odd <- suppressWarnings(randci_interval(c(1, 2, 4, 7), by = c(1, 1, 1, 2), alternative = "less"))
  expect_both_draw(c("no interval: too_few", "7 (no interval)"), odd, text = TRUE)
  pairs <- randci_difference(len ~ supp + dose, ToothGrowth)
  expect_both_draw("OJ, 1 vs OJ, 0.5", pairs)
  expect_both_draw("n = 141", randci_interval(rivers * 1e4, method = "t"))
})

test_that("an end beyond xlim is an arrow at the limit", {
  skip_if_not_installed("ggplot2")
  figure <- ggplot2::autoplot(experiment_table, xlim = c(-0.02, 0.2))
  arrows <- layers_of(figure, "GeomSegment")[[2]]
  expect_identical(arrows$xend, c(-0.02, 0.2))
  expect_identical(sign(arrows$xend - arrows$x), c(-1, 1))
  expect_identical(arrows$y, layers_of(figure, "GeomSegment")[[3]]$y[2:1])
})

test_that("dates give a line, with a gap where a row has no interval", {
  data <- data.frame(day = as.Date("2024-01-01") + c(rep(c(0, 1, 3, 4), 12), 2), cost = 1:49)
  table <- suppressWarnings(randci_interval(cost ~ day, data, method = "t"))
  expect_both_draw(c("Mean of cost", "No finite figures: 2024-01-03 (too_few)"), table)
  band <- layers_of(ggplot2::autoplot(table[5:1, ]), "GeomPolygon")[[1]]
  expect_identical(unname(lengths(split(band$x, band$group))), c(4L, 4L))
  expect_setequal(band$y, c(table$low[-3], table$high[-3]))
  growth <- randci_interval(weight ~ Diet + Time, ChickWeight, method = "t")
  expect_both_draw(c("Time", "Diet", "4"), growth, type = "line")
  expect_refusal(plot(growth, along = "Time", hue = "column"), "at 0. Add.*\"Diet\".* to hue")
  expect_true("Diet" %in% text_drawn(plot(growth, along = "Time", hue = "Diet")))
  starts <- suppressWarnings(randci_interval(weight ~ Chick + Time, ChickWeight[1:300, ]))
  expect_refusal(plot(starts, along = "Time"), "limit of 20.*another key as along")
})

test_that("coverage is drawn against width", {
  table <- randci_coverage(rivers, n = c(30, 10), methods = "t", replications = 50, seed = 1)
  expect_both_draw(c("95% intervals: coverage against width (seed 1)", "t"), table)
  curve <- layers_of(ggplot2::autoplot(table), "GeomPath")[[1]]
  expect_identical(curve$y, rev(table$coverage))
  attr(table, "confidence_level") <- NULL
  expect_refusal(plot(table), "Put it back")
  attr(table, "confidence_level") <- 0.95
  expect_true("Coverage" %in% text_drawn(plot(table)))
})

test_that("regions have a legend, and a small one a close-up", {
  region <- randci_region(quakes, c("depth", "stations"), shape = "ellipsoid", method = "t")
  expect_both_draw(c("close-up", "1,000 rows", "sample mean"), region)
  expect_both_draw(c("basic", "top"), randci_region(claims, "cost", "plan", seed = 1))
  withr::local_pdf(NULL)
  outline <- layers_of(ggplot2::autoplot(region), "GeomPolygon")[[1]]
  expect_equal(cbind(outline$x, outline$y), plot(region))
})

test_that("plot leaves the user's settings, and coordinates to add to", {
  file <- withr::local_tempfile()
  withr::with_pdf(file, compress = FALSE, {
    par(mfrow = c(1, 2), mar = c(3, 3, 1, 1))
    before <- par(c("mar", "cex", "mfrow"))
    plot(experiment_table)
    expect_identical(par(c("mar", "cex", "mfrow")), before)
    zero <- sprintf("^%.2f [0-9.]+ m %1$.2f [0-9.]+ l", grconvertX(0, "user", "device"))
  })
  expect_true(any(grepl(zero, readLines(file), useBytes = TRUE)))
})

test_that("bad options name the fix", {
  means <- randci_interval(cost ~ plan, claims, method = "t")
  expect_refusal(plot(means, hue = "plans"), "hue takes names.*\"plan\"")
  expect_refusal(plot(means, text = "yes"), "TRUE or FALSE")
  expect_refusal(plot(means, xlim = 1), "two finite")
  expect_refusal(plot(means, type = "p"), "\"forest\", \"line\"")
  expect_refusal(plot(means, type = "line"), "type = \"forest\"")
  expect_refusal(plot(means, type = "line", text = TRUE), "takes no text")
  expect_refusal(plot(means[0, ]), "no rows")
  expect_refusal(plot(means[rep(1:3, 70), ]), "head\\(table, 50\\)")
  expect_true("Own" %in% text_drawn(plot(head(means[rep(1:3, 70), ], 50), main = "Own")))
  expect_refusal(plot(takers$test(cost ~ plan, claims)), "needs the column \"low\"")
})

test_that("a long title is wrapped", {
  data <- cbind(claims, segment = paste(rep("yearly cost", 12), collapse = " "))
  table <- randci_interval(cost ~ segment + plan, data, method = "t")
  drawn <- grep("yearly", text_drawn(plot(table)), value = TRUE)
  expect_gt(length(drawn), 1)
  expect_lte(max(nchar(drawn)), 70)
})
