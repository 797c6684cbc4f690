#' randci: confidence intervals for means of skewed data
#'
#' Intervals for means, ratios, differences and lifts that stay close to their level on skewed data,
#' such as costs, waits and revenue. The figures come from the Python package pandas-randci, which
#' [randci_setup()] installs once.
#'
#' @section What to call:
#' | to get | call |
#' |---|---|
#' | each group's mean, with its interval | [randci_interval()] |
#' | a test of a mean | [randci_test()] |
#' | each group minus a reference, or its lift over it | [randci_difference()], [randci_lift()] |
#' | the read-out of an A/B test, with its checks | [randci_experiment()] |
#' | the size that an experiment needs | [randci_power()] |
#' | a column with its own denominator, covariate or cap | [randci_metric()] |
#' | several means together | [randci_region()] |
#' | several methods side by side | [randci_compare()] |
#' | how often each method covers, on your data | [randci_coverage()] |
#' | error bars in `ggplot2::stat_summary()` | [mean_cl_randci()] |
#'
#' @section What to do with a result:
#' A result is [a data frame][randci_table] with a row for each group and column. Make it text with
#' [randci_report()], draw it with [plot()][plot.randci_table] or `ggplot2::autoplot()`, or pass it
#' to [broom::tidy()][tidy.randci_table].
#'
#' @section Which method:
#' For groups of values that are never negative, start with `method = "moderated"`, whose groups
#' share what they know of the tail. Otherwise use `"calibrated"`. Neither needs a seed.
#' `"signflip"`, the default of [randci_interval()], and Nasari's `"multinomial"` draw at random:
#' fix `seed` before you look at the data. Only `"bounded"` allows for values far larger than any in
#' the data, and it needs their `bounds`.
#'
#' @references M. M. Nasari, *Pivotal Quantities with Arbitrary Small Skewness*.
#' @seealso `vignette("randci")` for a short tour, and `citation("randci")`.
#' @examples
#' randci_report(randci_interval(weight ~ feed, chickwts, method = "moderated"))
#' @name randci-package
#' @aliases randci
NULL
