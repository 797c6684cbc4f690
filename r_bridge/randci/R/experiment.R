#' Read out an A/B test
#'
#' Each arm's mean, difference and lift for each metric, with checks of the experiment. It warns
#' when the arms' sizes do not fit the planned split, when a few units hold most of a metric's
#' variance, and when a covariate differs between the arms. Clusters that lie in several arms are
#' left out with a warning; more than a tenth of them is an error.
#'
#' @inheritParams randci_difference
#' @param columns As in [randci_interval()]: often a list of names and [metrics][randci_metric].
#' @param simultaneous Whether the level holds for all metrics, arms and segments together.
#' @param split The planned shares of the units, named by arm, as in `c(old = 90, new = 10)`; equal
#'   by default. With several keys, a name joins their values with `", "`. `FALSE` leaves out the
#'   check, and so does `paired`.
#' @return A data frame with the rows of [randci_lift()], and `n`, `n_reference`, `mean`,
#'   `mean_reference`, `difference`, `difference_low`, `difference_high`, `lift`, `low`, `high`,
#'   `pvalue` and `status`. With a covariate, the means are adjusted too.
#'
#'   The attribute `split_pvalue` has the p-value of the split's chi-squared test; for segments, the
#'   smallest, adjusted for their number.
#' @seealso [randci_power()] to plan one; [randci_report()] and [plot.randci_table()] to show it.
#' @examples
#' metrics <- list("uptake", randci_metric(uptake, per = Plant, cap = 250))
#' table <- randci_experiment(CO2, metrics, by = Treatment, cluster = Plant)
#' randci_report(table)
#' randci_experiment(weight ~ Diet, ChickWeight,
#'   reference = 1, cluster = Chick, split = c(`1` = 2, `2` = 1, `3` = 1, `4` = 1)
#' )
#' @export
randci_experiment <- function(data, columns = NULL, by = NULL, reference = NULL,
                              method = "moderated", confidence_level = 0.95,
                              alternative = "two-sided", simultaneous = FALSE, skipna = TRUE,
                              seed = NULL, ..., split = NULL, within = NULL, paired = NULL,
                              covariate = NULL, per = NULL, weights = NULL, counts = NULL,
                              cluster = NULL, subset = NULL) {
  call <- open_call()
  compare_groups("experiment", call, split)
}

# Each arm goes as its first row, as the reference does. A planned arm without rows has the row 0.
split_for_python <- function(split, keys) {
  if (is.null(split) || rlang::is_bool(split)) {
    return(split)
  }
  shares <- unlist(as.list(split))
  if (!is.numeric(shares) || is.null(names(shares)) || !all(is.finite(shares))) {
    refuse("split takes each arm's share under its key, as in c(old = 0.9, new = 0.1), or FALSE.")
  }
  names <- paste(as_utf8(names(shares), "split")) # NA becomes "NA", as in `arms`.
  places <- lapply(keys, function(key) key$sent$places)
  first_rows <- vctrs::vec_unique_loc(list2DF(places))
  arms <- as_utf8(row_names(keys_at(keys, lapply(places, `[`, first_rows)), seq_along(keys)), "by")
  rows <- first_rows[match(names, arms)]
  as_reference <- function(name) tryCatch(reference_row(name, keys), randci_error = function(e) 0L)
  rows[is.na(rows)] <- vapply(names[is.na(rows)], as_reference, 0L)
  for (name in names[duplicated(names) | duplicated(rows, incomparables = 0L)]) {
    refuse("split names the arm ", quoted(name), " twice. Give one share for it.")
  }
  for (arm in arms[!first_rows %in% rows]) {
    refuse(
      "split has no share for the arm ", quoted(arm), ". It has ", listed(names), ", and the arms ",
      "are ", listed(arms), "."
    )
  }
  list(names = names, rows = rows, shares = as_doubles(shares))
}
