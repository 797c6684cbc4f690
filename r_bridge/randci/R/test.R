#' Test a mean
#'
#' Tests that each column's mean, in each group, is `popmean`. The p-value is below alpha exactly
#' where [randci_interval()], with the same seed and the level 1 - alpha, leaves out `popmean`.
#'
#' @inheritParams randci_interval
#' @param popmean A number, or one for each column, by name or in order. A difftime column needs a
#'   difftime. A quantity from the package units is converted to the column's unit.
#' @param method As in [randci_interval()], but not `"bounded"` or a bootstrap.
#' @return A data frame like that of [randci_interval()], with `n`, `mean`, `statistic`, `pvalue`
#'   and `status`.
#' @examples
#' randci_test(weight ~ feed, chickwts, popmean = 250, method = "calibrated")
#' randci_test(chickwts, "weight", by = "feed", popmean = 250, seed = 11)
#' @export
randci_test <- function(data, columns = NULL, by = NULL, popmean, method = "signflip",
                        alternative = "two-sided", simultaneous = FALSE, skipna = TRUE,
                        seed = NULL, ...,
                        per = NULL, weights = NULL, counts = NULL, cluster = NULL,
                        subset = NULL) {
  call <- open_call()
  if (missing(popmean)) {
    refuse("popmean is missing. Give the mean to test by name, as in popmean = 0.")
  }
  input <- read_input(call)
  options <- mget(c("method", "alternative", "simultaneous", "skipna"))
  numbers <- list(popmean = popmean_per_column(popmean, input$layout))
  as_table(run_call("test", input, options, seed, per_column = numbers), input)
}
