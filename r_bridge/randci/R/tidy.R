#' Results with broom's column names
#'
#' Methods for `broom::tidy()`. The keys and the columns not listed here keep their names.
#'
#' | broom's | ours |
#' |---|---|
#' | `term` | `column` |
#' | `estimate` | `mean`, `difference`, `lift` or `coverage` |
#' | `std.error` | `std / sqrt(n)`, or `mc_error` |
#' | `conf.low`, `conf.high` | `low`, `high` |
#' | `p.value` | `pvalue` |
#'
#' The interval is not `estimate` plus or minus a multiple of `std.error`.
#'
#' @param x A result of [randci_interval()], [randci_test()], [randci_difference()],
#'   [randci_lift()], [randci_compare()], [randci_coverage()] or [randci_region()].
#' @param ... Ignored, except that a `conf.level` must be the level of the result.
#' @return A tibble, or a data frame if tibble is not installed.
#' @examples
#' if (requireNamespace("broom", quietly = TRUE)) {
#'   broom::tidy(randci_interval(weight ~ feed, chickwts, seed = 11))
#' }
#' @method tidy randci_table
#' @rawNamespace S3method(generics::tidy,randci_table)
tidy.randci_table <- function(x, ...) { # nolint: object_name_linter.
  check_tidy_level(list(...)[["conf.level"]], attr(x, "confidence_level"))
  columns <- c(x)
  # A key may be named like another result's figure, such as `low` in a test.
  figures <- attr(x, "figures")
  is_figure <- is.null(figures) | names(columns) %in% figures
  if (all(c("std", "n") %in% names(columns)[is_figure])) {
    columns$std <- columns$std / sqrt(columns$n)
    names(columns)[names(columns) == "std"] <- "std.error"
  }
  is_renamed <- is_figure & names(columns) %in% names(broom_names)
  names(columns)[is_renamed] <- broom_names[names(columns)[is_renamed]]
  names(columns)[!is_figure] <- free_key_names(
    names(columns)[!is_figure], names(columns)[is_figure]
  )
  table <- list2DF(columns, nrow(x))
  if (!requireNamespace("tibble", quietly = TRUE)) {
    return(table)
  }
  tibble::as_tibble(table, .name_repair = "minimal")
}

#' @rdname tidy.randci_table
#' @method tidy randci_region
#' @rawNamespace S3method(generics::tidy,randci_region)
tidy.randci_region <- function(x, ...) { # nolint: object_name_linter.
  tidy.randci_table(as.data.frame(x), ...)
}

#' @rdname tidy.randci_table
#' @method tidy randci_regions
#' @rawNamespace S3method(generics::tidy,randci_regions)
tidy.randci_regions <- function(x, ...) { # nolint: object_name_linter.
  tidy.randci_table(as.data.frame(x), ...)
}

broom_names <- c(
  column = "term", mean = "estimate", difference = "estimate", lift = "estimate",
  coverage = "estimate", mc_error = "std.error", low = "conf.low", high = "conf.high",
  pvalue = "p.value"
)

check_tidy_level <- function(asked, level) {
  if (!is.null(asked) && !is.null(level) && !isTRUE(all.equal(asked, level))) {
    refuse(
      "tidy() cannot change the result's level, which is ", level, ". Leave out conf.level, and ",
      "set confidence_level in the call that makes the result."
    )
  }
}
