#' How often each method covers the mean
#'
#' Treats a column as the population, draws samples from it with replacement, and counts how often
#' each method's interval holds its mean. A small sample understates its population's skew, so use
#' the largest column you have, and set `n` to the size of your groups.
#'
#' @inheritParams randci_weights
#' @inheritParams randci_interval
#' @param data As in [randci_interval()], or a [randci_distribution()].
#' @param column One column name or [metric][randci_metric], or a formula. Not needed when there is
#'   one numeric column.
#' @param n The sample sizes; by default the column's count of usable rows, or of clusters.
#' @param methods Names, or a list of names and [custom methods][randci_signflip].
#' @param per,weights,cluster As in [randci_interval()]. Whole units are drawn.
#' @param replications The number of samples.
#' @return A data frame with a row for each group, `method` and `n`: `coverage`; `miss_low` and
#'   `miss_high`, the shares of samples whose low end is above the mean or whose high end is below
#'   it; `width_ratio`, the median ratio of the width to Student's; and `mc_error`, the standard
#'   error of `coverage`. With groups and `"moderated"`, `worst` marks the group that is covered
#'   least.
#' @examples
#' randci_coverage(rivers, n = 20, methods = c("calibrated", "signflip", "t"), seed = 1)
#' @export
randci_coverage <- function(data, column = NULL, by = NULL, n = NULL,
                            methods = c("signflip", "multinomial", "hall", "t"),
                            replications = 10000, confidence_level = 0.95, seed = NULL, ...,
                            per = NULL, weights = NULL, cluster = NULL, bounds = NULL,
                            subset = NULL) {
  call <- open_call()
  options <- mget(c("n", "methods", "replications", "confidence_level"))
  if (!inherits(data, "randci_distribution")) {
    input <- read_input(call, "column")
    numbers <- list(bounds = bounds_per_column(bounds, input$layout))
    return(as_table(run_call("coverage", input, options, seed, per_column = numbers), input))
  }
  if (length(c(column, by, per, weights, cluster, subset))) {
    refuse(
      "A distribution has no columns or groups. Leave out column and by, and per, weights, ",
      "cluster and subset."
    )
  }
  input <- list(keys = list(), sent = list(distribution = unclass(data)))
  options$bounds <- bounds_pair(bounds, "number")
  as_table(run_call("coverage", input, options, seed), input)
}
