#' Confidence intervals for means
#'
#' An interval for the mean of each column, in each group. The default method weighs a few random
#' rows by -1 and the rest by +1, and corrects the studentized weighted mean for skewness. Its
#' interval is wider than Student's, is not centred on the sample mean, and changes with the seed:
#' fix the seed before you look. `method = "calibrated"` depends on neither a seed nor the order of
#' the rows. Rows, or clusters, must be independent.
#'
#' Errors have the class `randci_error`, and warnings the class `randci_warning`.
#'
#' @section Naming columns:
#' A formula and the data may come in either order. Its left side is a column, an expression such
#' as `log(y)`, several in `cbind()`, or `Pair(a, b)` for `a - b`. Its right side is keys joined by
#' `+`, or `1` for none. A dot stands for the other columns.
#'
#' `columns` is a [tidy selection][tidyselect::language], such as `a:b`, `-x` or
#' `where(is.numeric)`. It leaves out the keys and the options' columns, unless it names them. `by`
#' and the options are evaluated among the columns, as in `by = factor(cyl)` or `weights = 1 / wt`,
#' and take tidyselect's helpers too. In your own functions, pass columns on with `{{ }}`, `!!` or
#' `.data[[name]]`.
#'
#' Unlike in dplyr, a variable goes before a column of its name in three cases. In the last two
#' there is a warning if they differ: settle it with `.data$x` or `.env$x`.
#'
#' * The variable is `NULL`, or holds column names or metrics.
#' * It has a value for each row, and `columns` is in quotes or left out.
#' * It is part of an expression that gives a value for each row from variables alone.
#'
#' @section Inside dplyr verbs and data.table:
#' `summarise()`, its kin and data.table's `by` pass on no key, so a `seed` gives all groups of one
#' size the same weights, and a warning. Pass the grouped data frame or `by` instead, or use a
#' method that draws nothing.
#'
#' @param data A data frame, tibble, dplyr-grouped data frame, matrix, vector or named list of
#'   samples; or a formula such as `y ~ g`, with the data next.
#' @param columns Column names, bare or in quotes, a tidy selection, [metrics][randci_metric], or a
#'   formula. By default every numeric, logical and difftime column that is not a key or an option.
#' @param by The keys: column names, bare or in quotes, expressions of columns, or a vector or list
#'   of vectors with a label for each row. They follow a grouped data frame's own. Rows whose key is
#'   `NA` are a group.
#' @param method `"signflip"`; `"calibrated"`, `"hall"`, `"t"` and `"z"`, which draw nothing;
#'   `"moderated"`, which draws nothing and is for groups of values that are never negative;
#'   `"bounded"`, which draws nothing and needs `bounds`; Nasari's `"multinomial"`,
#'   `"multinomial-limit"`, `"chi2"`, `"bernoulli"` and `"gaussian"`; `"bootstrap-t"`, `"bca"`,
#'   `"percentile"` or `"basic"`; or one of the [custom methods][randci_signflip].
#' @param confidence_level A number between 0 and 1.
#' @param alternative `"two-sided"`; `"less"` for `(-Inf, high)`; or `"greater"` for `(low, Inf)`.
#'   The first letter is enough.
#' @param bounds Where the mean is known to lie, such as `c(0, Inf)`, or a list of such pairs named
#'   by column. The ends are clipped to it. For `"bounded"` it is the range of the values
#'   themselves.
#' @param simultaneous Whether the level holds for all the result's rows together, by Sidak's rule.
#' @param skipna If `FALSE`, a group with a missing value gets `NA` and the status `missing`.
#' @param seed A whole number from 0 to 2^53, which gives the same figures as `rng` in Python. With
#'   `NULL` it is drawn from R's generator, so [set.seed()] governs; `"moderated"` draws none, and
#'   records 0.
#' @param ... Must be empty. Names from [t.test()], such as `conf.level`, get an error with ours.
#' @param per A denominator: the estimate is `sum(value) / sum(per)`. Like `weights` and `counts`,
#'   it is a column's name, an expression of columns, or a number for each row. A row that misses
#'   one of them, or its `cluster`, counts as a missing value. `"bounded"` and the bootstraps take
#'   none.
#' @param weights Sampling weights, of any scale. A zero drops the row.
#' @param counts Whole numbers: how often each row occurs. Only for methods that draw nothing.
#' @param cluster One or more keys, given as `by` is. Rows that share them are one independent unit.
#' @param subset The rows to use: a condition on the columns, where `NA` counts as `FALSE`, or
#'   distinct row numbers. As in [lm()], it applies after the formula's terms are evaluated.
#' @return A data frame of the keys, `column` (unless `data` is a vector), `n`, `mean`, `std`,
#'   `low`, `high` and `status`. `n` counts units, `mean` is the estimate, and `std / sqrt(n)` is
#'   its standard error. `status` is `ok`, `too_few`, `constant`, `non_finite`, `missing` or
#'   `unbounded`. The attributes are `method`, `confidence_level`, `simultaneous`, the name of
#'   `per`, and the `seed` that replays the result.
#'
#'   Figures are difftimes when all the columns are. Beside other columns, those of a difftime are
#'   numbers in its own units.
#' @seealso [tidy.randci_table()] for broom's column names.
#' @references M. M. Nasari, *Pivotal Quantities with Arbitrary Small Skewness*.
#' @examples
#' randci_interval(weight ~ feed, data = chickwts, method = "calibrated")
#' randci_interval(chickwts, "weight", by = "feed", seed = 11)
#' randci_interval(chickwts, weight, by = feed, seed = 11)
#' randci_interval(mtcars, starts_with("d"), by = factor(cyl), weights = 1 / wt, method = "t")
#' randci_interval(am ~ cyl, mtcars, method = "bounded", bounds = c(0, 1))
#' randci_interval(weight ~ Diet, ChickWeight, cluster = Chick, method = "calibrated")
#' randci_interval(hp ~ am, mtcars, per = wt, method = "calibrated")
#' randci_interval(rivers, method = "hall", alternative = "greater")
#' @export
randci_interval <- function(data, columns = NULL, by = NULL, method = "signflip",
                            confidence_level = 0.95, alternative = "two-sided", bounds = NULL,
                            simultaneous = FALSE, skipna = TRUE, seed = NULL, ...,
                            per = NULL, weights = NULL, counts = NULL, cluster = NULL,
                            subset = NULL) {
  call <- open_call()
  input <- read_input(call)
  options <- mget(c("method", "confidence_level", "alternative", "simultaneous", "skipna"))
  numbers <- list(bounds = bounds_per_column(bounds, input$layout))
  as_table(run_call("interval", input, options, seed, per_column = numbers), input)
}

#' The weights behind an interval
#'
#' The weights that [randci_interval()] gives one column's rows under the same seed. They depend on
#' the seed, the method, the group's key, its count of usable rows and a row's place among them,
#' and never on the values.
#'
#' @inheritParams randci_interval
#' @param column One column name, bare or in quotes, or a formula. Not needed when there is one
#'   numeric column.
#' @param method As in [randci_interval()], but not `"bounded"` or a bootstrap.
#' @return A number for each row, `NA` on those not used, with the attributes `method` and `seed`.
#' @examples
#' randci_weights(c(2, 7, NA, 1, 8, 2), seed = 1)
#' @export
randci_weights <- function(data, column = NULL, by = NULL, method = "signflip", seed = NULL,
                           ..., subset = NULL) {
  call <- open_call()
  input <- read_input(call, "column")
  reply <- run_call("weights", input, list(method = method), seed)
  weights <- nan_to_na(reply$weights)
  if (!is.null(input$is_kept)) {
    weights <- replace(rep(NA_real_, length(input$is_kept)), input$is_kept, weights)
  }
  with_attributes(weights, reply$attributes)
}

#' A mean and its interval, for ggplot2
#'
#' Pass it to `ggplot2::stat_summary()` as `fun.data`. ggplot2 hands over each group's values
#' without their key, so the interval is that of `randci_interval(x, ...)`, and with a `seed`,
#' groups of one size share their weights. Use `method = "calibrated"`, which has none, or plot the
#' table of [randci_interval()].
#'
#' ggplot2 applies a scale before the summary, so with `scale_y_log10()` you get the mean of the
#' logs and its interval. To show the mean itself on a log axis, use `coord_transform(y = "log10")`,
#' which is `coord_trans()` before ggplot2 4.0.
#'
#' @param x A numeric vector.
#' @param ... Options of [randci_interval()], such as `method`; give them in `fun.args`.
#' @return A data frame of one row: the mean `y`, and the ends `ymin` and `ymax`.
#' @examples
#' mean_cl_randci(rivers, method = "calibrated")
#' if (requireNamespace("ggplot2", quietly = TRUE)) {
#'   ggplot2::ggplot(chickwts, ggplot2::aes(feed, weight)) +
#'     ggplot2::stat_summary(fun.data = mean_cl_randci, fun.args = list(method = "calibrated"))
#' }
#' @export
mean_cl_randci <- function(x, ...) {
  check_has_mean(x, "x")
  found <- randci_interval(x, columns = NULL, by = NULL, ...)
  data.frame(y = found$mean, ymin = found$low, ymax = found$high)
}
