#' Plan an experiment
#'
#' From earlier data: the size that an experiment needs, the smallest lift that it shows, or its
#' power. As [power.t.test()] does, it solves for the one of `n`, `lift` and `power` that is left
#' out. Both arms are drawn from the data's units, and tested as [randci_experiment()] would. The
#' plan knows only the values that the data holds, so use as much data as you have, from a period as
#' long as the experiment.
#'
#' @inheritParams randci_experiment
#' @param data As in [randci_interval()], without groups. A formula is `y ~ 1`.
#' @param n The units in the reference arm: rows that have a value, or clusters.
#' @param lift 0.05 means +5%. It multiplies a metric's values after any cap, and for a column of 0
#'   and 1 the rate. When solved for, it is a rise, or with `alternative = "less"` a fall.
#' @param power The chance of a p-value below `1 - confidence_level`; 0.8 unless `n` and `lift` are
#'   both given.
#' @param ratio The treated arm's size over the reference's.
#' @param method The method of the experiment to come.
#' @param seed Fixed by default, so that a call always gives the same plan. With `NULL`,
#'   [set.seed()] governs.
#' @return A data frame of `column`, `n`, `n_treated`, `lift`, `power` and `status`, with a row for
#'   each metric and each combination of the values of `n`, `lift` and `power`. Where no experiment
#'   meets the target, the status is `unreachable` and the answer is `NA`.
#' @examples
#' randci_power(quakes, stations, lift = c(0.02, 0.05))
#' randci_power(quakes, randci_metric(stations, covariate = mag), n = 5000)
#' @export
randci_power <- function(data, columns = NULL, n = NULL, lift = NULL, power = NULL, ratio = 1,
                         method = "moderated", confidence_level = 0.95, alternative = "two-sided",
                         seed = 0, ..., cluster = NULL, subset = NULL) {
  call <- open_call()
  input <- read_input(call)
  options <- mget(c("n", "lift", "power", "ratio", "method", "confidence_level", "alternative"))
  reply <- run_call("power", input, options, seed)
  as_table(reply, input, rows_per_column = length(reply$columns$n) / length(input$layout$names))
}
