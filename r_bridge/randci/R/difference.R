#' Differences between groups
#'
#' The mean of each group minus that of a reference group, with an interval and a test of 0. The
#' groups must be independent, unless `paired` matches their units.
#'
#' The sign is the opposite of `t.test(y ~ g)`'s, which subtracts the second group from the first:
#' here the first group is the reference. Two vectors give `x - y`, and `Pair(a, b) ~ 1` gives
#' `a - b`, both as in [t.test()].
#'
#' @inheritParams randci_interval
#' @param data As in [randci_interval()]; or the first of two vectors, `x`. Without keys, the
#'   samples of a named list are the groups.
#' @param columns As in [randci_interval()]; or the second vector, `y`, which is the reference. Keys
#'   on the right of `Pair(a, b)` are segments.
#' @param by The keys of the groups to compare, given as in [randci_interval()]. With `by` or a
#'   formula, a dplyr-grouped data frame is compared within its groups; without, its groups are
#'   compared.
#' @param reference The key of the group to compare with; a list when there are several keys. For a
#'   labelled key from haven, its code or its label. A time as text is read in the key's own zone.
#'   By default each group is set against each earlier one, in at most 1,000,000 pairs.
#' @param method `"calibrated"`, `"moderated"`, `"t"` (Welch's), `"signflip"`, `"hall"` or a
#'   [randci_signflip()]. With `paired`, any method of [randci_test()].
#' @param within The keys of segments, given as `by` is. Groups are compared inside each segment,
#'   and one that lacks the reference gets the status `too_few`. `NA` is a segment.
#' @param paired The keys that match units across groups, given as `by` is. The method runs on the
#'   differences of each unit's means. Unmatched units are dropped, with a warning. For two vectors
#'   or a list of samples, `TRUE` matches by position. `FALSE` means no pairing.
#' @param covariate A column measured before the treatment, given as `per` is. Its share of the
#'   variance is taken out (CUPED).
#' @return A data frame like that of [randci_interval()], with `n`, `n_reference`, `difference`,
#'   `low`, `high`, `pvalue` and `status`. The segments' keys come first.
#'
#'   The attribute `reference` holds the reference's key. For every pair, the column `reference`
#'   does; with several keys there is a column for each, such as `reference_supp`.
#' @seealso [randci_lift()] for relative differences, and [randci_experiment()] for both at once.
#' @examples
#' randci_difference(len ~ supp, ToothGrowth)
#' randci_difference(len ~ supp, ToothGrowth, reference = "VC", within = dose)
#' randci_difference(extra ~ group, sleep, paired = ID)
#' randci_difference(sleep$extra[11:20], sleep$extra[1:10], paired = TRUE, alternative = "g")
#' randci_difference(chickwts, "weight", by = "feed", reference = "casein", simultaneous = TRUE)
#' @export
randci_difference <- function(data, columns = NULL, by = NULL, reference = NULL,
                              method = "calibrated", confidence_level = 0.95,
                              alternative = "two-sided", simultaneous = FALSE, skipna = TRUE,
                              seed = NULL, ..., within = NULL, paired = NULL, covariate = NULL,
                              per = NULL, weights = NULL, counts = NULL, cluster = NULL,
                              subset = NULL) {
  call <- open_call()
  compare_groups("difference", call)
}

#' Relative differences between groups
#'
#' How much larger each group's mean is than a reference group's: 0.05 means +5%. The interval
#' holds each `r - 1` for which the test of [randci_difference()] does not reject that the group's
#' mean is `r` times the reference's. With `method = "t"` that is Fieller's interval.
#'
#' @inheritParams randci_difference
#' @return The data frame of [randci_difference()], with `lift` in the place of `difference`. It
#'   has no unit, for difftimes too. Where the reference's mean cannot be told from 0, an end is
#'   infinite and the status is `unbounded`.
#' @references E. C. Fieller (1954), *Some Problems in Interval Estimation*.
#' @examples
#' randci_lift(len ~ supp, ToothGrowth, reference = "VC", within = dose)
#' randci_lift(weight ~ Diet, ChickWeight, reference = 1, cluster = Chick)
#' @export
randci_lift <- function(data, columns = NULL, by = NULL, reference = NULL,
                        method = "calibrated", confidence_level = 0.95,
                        alternative = "two-sided", simultaneous = FALSE, skipna = TRUE,
                        seed = NULL, ..., within = NULL, paired = NULL, covariate = NULL,
                        per = NULL, weights = NULL, counts = NULL, cluster = NULL,
                        subset = NULL) {
  call <- open_call()
  compare_groups("lift", call)
}

compare_groups <- function(name, call, split = NULL) {
  input <- read_input(call)
  keys <- compared_keys(input)
  if (!length(keys)) {
    refuse("randci_", name, "() compares groups. Name their key with by, or as in y ~ g.")
  }
  reference <- get("reference", call$frame)
  if (!is.null(reference)) {
    input$sent$reference_row <- reference_row(reference, keys)
    reference <- key_of_row(input$sent$reference_row, keys)
  }
  input$sent$split <- split_for_python(split, keys)
  names <- c("method", "confidence_level", "alternative", "simultaneous", "skipna")
  reply <- run_call(name, input, mget(names, call$frame), get("seed", call$frame))
  structure(as_table(reply, input), reference = reference)
}

compared_keys <- function(input) {
  input$keys[seq_along(input$keys) > input$segments]
}
