#' Confidence regions for several means
#'
#' A region for the means of several columns together. A row with a missing value in any of the
#' columns is dropped. A region holds only plain numbers, so it can be saved with [saveRDS()].
#'
#' @inheritParams randci_interval
#' @param columns As in [randci_interval()], but no metrics.
#' @param shape `"rectangle"`, each column's own interval at the Sidak level; or
#'   `"parallelepiped"` or `"ellipsoid"`, the means at which Nasari's pivot lies in a cube or a
#'   ball.
#' @param method The rectangle takes any, and `"signflip"` by default. The others take Nasari's
#'   methods and `"z"`, and `"multinomial"` by default; `"t"` gives Hotelling's ellipsoid.
#' @param singular What to do with a singular covariance: `"raise"`, `"ridge"` or `"identity"`.
#' @return A `randci_region`: a list of `shape`, `method`, `confidence_level`, `seed`, `n`,
#'   `status`, `center`, `bounds` (the smallest box around it), `volume` and `log_volume`. Use
#'   `log_volume` where the volume is too large or too small for a double. Difftimes count in
#'   seconds in both.
#'
#'   With groups, a list of regions named by key. `as.data.frame()` gives the bounds of either.
#' @seealso [randci_contains()], [plot.randci_region()]
#' @examples
#' randci_region(trees, c("Girth", "Volume"), shape = "ellipsoid", seed = 1)
#' regions <- randci_region(iris, c("Sepal.Length", "Petal.Length"), by = "Species", seed = 1)
#' regions[["setosa"]]
#' as.data.frame(regions)
#' @export
randci_region <- function(data, columns = NULL, by = NULL, shape = "rectangle", method = NULL,
                          confidence_level = 0.95, singular = "raise", seed = NULL, ...,
                          subset = NULL) {
  call <- open_call()
  input <- read_input(call)
  if (input$is_ragged) {
    refuse_ragged("a region")
  }
  options <- mget(c("shape", "method", "confidence_level", "singular"))
  reply <- run_call("region", input, options, seed)
  regions <- lapply(reply$regions, new_region, input$layout)
  if (!length(input$keys)) {
    return(regions[[1]])
  }
  first_rows <- seq.int(1, by = length(input$layout$names), length.out = length(regions))
  keys <- keys_at(input$keys, lapply(reply$table$places, `[`, first_rows))
  labels <- lapply(unname(keys), function(key) {
    key <- without_labels(key)
    replace(as.character(key), is.na(key), "<NA>")
  })
  names(regions) <- make.unique(do.call(paste, c(labels, sep = ", ")))
  structure(regions, table = as_table(reply$table, input), class = "randci_regions")
}

new_region <- function(sent, layout) {
  numbers <- function(name) in_data_units(nan_to_na(sent$geometry[[name]]), layout$units)
  region <- sent$facts
  region$n <- as.integer(region$n)
  region$log_volume <- nan_to_na(region$log_volume)
  region$volume <- exp(region$log_volume)
  region$center <- structure(numbers("centre"), names = layout$names)
  ends <- list(low = numbers("low"), high = numbers("high"))
  region$bounds <- list2DF(c(list(column = layout$names), ends))
  structure(
    region,
    layout = layout, geometry = sent$geometry, points = sent$points, mean = sent$mean,
    class = "randci_region"
  )
}

ask_region <- function(call, region, ...) {
  call_python(call, list(shape = region$shape, geometry = attr(region, "geometry"), ...))
}

#' Whether a region holds a point
#'
#' It has this name because dplyr has a `contains()` of its own.
#'
#' @param region One region from [randci_region()]. One without a result holds nothing.
#' @param mu A point as a vector or list, or a data frame or matrix with a point in each row. Names
#'   are matched to the columns; without names, the order counts.
#' @param ... Must be empty.
#' @return `TRUE` or `FALSE` for each point.
#' @examples
#' region <- randci_region(trees, c("Girth", "Volume"), shape = "ellipsoid", method = "t")
#' randci_contains(region, c(Girth = 13, Volume = 30))
#' randci_contains(region, data.frame(Girth = c(12, 14), Volume = 33))
#' @export
randci_contains <- function(region, mu, ...) {
  open_call()
  if (!inherits(region, "randci_region")) {
    refuse("region must be one region from randci_region(). Pick a group's with regions[[key]].")
  }
  layout <- attr(region, "layout")
  cells <- if (is.matrix(mu)) {
    structure(lapply(seq_len(ncol(mu)), function(at) mu[, at]), names = colnames(mu))
  } else {
    as_cells(mu)
  }
  points <- Map(in_python_units, per_column("mu", cells, layout), measures_of(layout), "mu")
  if (length(unique(lengths(points))) > 1) {
    refuse("The entries of mu differ in length. Give a data frame with a point in each row.")
  }
  ask_region("contains", region, points = points)
}

region_title <- function(region) {
  paste0(format(100 * region$confidence_level, digits = 10), "% confidence ", region$shape)
}

#' @export
print.randci_region <- function(x, ...) {
  cat(
    region_title(x), " (method ", x$method, ", n = ", x$n, ", seed = ", sprintf("%.0f", x$seed),
    if (x$status != "ok") paste(", status", x$status), ")\n",
    sep = ""
  )
  print(x$bounds, row.names = FALSE, ...)
  invisible(x)
}

#' @export
print.randci_regions <- function(x, ...) {
  table <- as.data.frame(x)
  cat(sprintf("Confidence regions of %d groups (seed = %.0f)\n", length(x), attr(table, "seed")))
  print(table, ...)
  invisible(x)
}

#' @export
as.data.frame.randci_region <- function(x, ...) {
  layout <- attr(x, "layout")
  # A region that the first release saved has no mean.
  mean <- if (is.null(attr(x, "mean"))) NA_real_ else nan_to_na(attr(x, "mean"))
  size <- length(layout$names)
  columns <- list(
    column = layout$names, n = rep(x$n, size),
    mean = in_data_units(rep_len(mean, size), layout$units), center = unname(x$center),
    low = x$bounds$low, high = x$bounds$high, status = factor(rep(x$status, size))
  )
  if (layout$is_vector) {
    columns$column <- NULL
  }
  result_table(list(), columns, unclass(x)[c("method", "confidence_level", "seed")])
}

#' @export
as.data.frame.randci_regions <- function(x, ...) {
  attr(x, "table")
}
