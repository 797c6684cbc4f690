#' Test a mean
#'
#' Tests that each column's mean, in each group, is `popmean`. The p-value is below alpha exactly
#' where [randci_interval()], with the same seed and the level 1 - alpha, leaves out `popmean`.
#'
#' @inheritParams randci_interval
#' @param popmean A number, or one for each column, by name or in order. A difftime column needs a
#'   difftime.
#' @param method As in [randci_interval()], but not a bootstrap.
#' @return A data frame like that of [randci_interval()], with `n`, `mean`, `statistic`, `pvalue`
#'   and `status`.
#' @examples
#' randci_test(chickwts, "weight", by = "feed", popmean = 250, seed = 11)
#' @export
randci_test <- function(data, columns = NULL, by = NULL, popmean, method = "signflip",
                        alternative = "two-sided", simultaneous = FALSE, skipna = TRUE,
                        seed = NULL, ...) {
  call <- open_call()
  if (missing(popmean)) {
    refuse("popmean is missing. Give the mean to test by name, as in popmean = 0.")
  }
  input <- read_input(call)
  options <- mget(c("method", "alternative", "simultaneous", "skipna"))
  numbers <- list(popmean = popmean_per_column(popmean, input$layout))
  as_table(run_call("test", input, options, seed, per_column = numbers), input)
}

#' Differences from a reference group
#'
#' The mean of each other group minus that of the reference group, with an interval and a test
#' of 0. The groups must be independent.
#'
#' @inheritParams randci_interval
#' @param reference The key of the group to subtract; a list when there are several keys. For a
#'   labelled key from haven, its code or its label.
#' @param method `"signflip"`, `"hall"`, `"t"` (Welch's) or a [randci_signflip()].
#' @return A data frame like that of [randci_interval()], with `n`, `n_reference`, `difference`,
#'   `low`, `high`, `pvalue` and `status`.
#' @examples
#' randci_difference(chickwts, "weight", by = "feed", reference = "casein", seed = 11)
#' randci_difference(len ~ supp, ToothGrowth, reference = "VC", seed = 11)
#' @export
randci_difference <- function(data, columns = NULL, by = NULL, reference, method = "signflip",
                              confidence_level = 0.95, alternative = "two-sided",
                              simultaneous = FALSE, skipna = TRUE, seed = NULL, ...) {
  call <- open_call()
  input <- read_input(call)
  if (any(input$from_grouping) && !all(input$from_grouping)) {
    refuse("randci_difference() takes a grouped data frame or by, not both. Call ungroup() first.")
  }
  if (missing(reference)) {
    refuse("reference is missing. Give the key of the group to subtract.")
  }
  row <- reference_row(reference, input$keys)
  options <- mget(c("method", "confidence_level", "alternative", "simultaneous", "skipna"))
  as_table(run_call("difference", input, options, seed, reference_row = row), input)
}
