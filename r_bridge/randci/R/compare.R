#' Several methods' intervals on the same data
#'
#' A method's rows are those of [randci_interval()] with the same arguments. Choose a method by its
#' [coverage][randci_coverage], never by the interval that you like best.
#'
#' @inheritParams randci_interval
#' @param methods Names, or a list of names and [custom methods][randci_signflip]. By default
#'   those of `"signflip"`, `"multinomial"`, `"hall"`, `"t"`, `"bootstrap-t"` and `"bca"` that the
#'   options allow.
#' @return The data frame of [randci_interval()], with a row for each `method` and its
#'   `width_ratio` to Student's interval.
#' @examples
#' randci_compare(rivers, methods = c("calibrated", "signflip", "t"), seed = 1)
#' @export
randci_compare <- function(data, columns = NULL, by = NULL, methods = NULL,
                           confidence_level = 0.95, alternative = "two-sided", bounds = NULL,
                           simultaneous = FALSE, skipna = TRUE, seed = NULL, ...,
                           per = NULL, weights = NULL, counts = NULL, cluster = NULL,
                           subset = NULL) {
  call <- open_call()
  input <- read_input(call)
  options <- mget(c("methods", "confidence_level", "alternative", "simultaneous", "skipna"))
  numbers <- list(bounds = bounds_per_column(bounds, input$layout))
  reply <- run_call("compare", input, options, seed, per_column = numbers)
  as_table(reply, input, rows_per_column = length(reply$attributes$method))
}
