#' Results with broom's column names
#'
#' Methods for `broom::tidy()` and `broom::glance()`. In `tidy()`, the keys and the columns not
#' listed here keep their names.
#'
#' | broom's | ours |
#' |---|---|
#' | `term` | `column` |
#' | `estimate` | `mean`, `difference`, `lift` or `coverage` |
#' | `std.error` | `std / sqrt(n)`, or `mc_error` |
#' | `conf.low`, `conf.high` | `low`, `high` |
#' | `p.value` | `pvalue` |
#'
#' The interval is not `estimate` plus or minus a multiple of `std.error`. An experiment's
#' `estimate` is its lift. A table of power has no estimate.
#'
#' `glance()` gives one row: the `method`, `conf.level`, `simultaneous` and `seed` of the call, and
#' in `n.not.ok` the number of rows with another status. An experiment adds `split.p.value`, and
#' a region its `shape`, `nobs` and `volume`.
#'
#' @param x A result: a table, a region or the regions of groups.
#' @param ... Ignored, except that a `conf.level` must be the level of the result.
#' @return A tibble, or a data frame if tibble is not installed.
#' @examples
#' if (requireNamespace("broom", quietly = TRUE)) {
#'   broom::tidy(randci_interval(weight ~ feed, chickwts, seed = 11))
#' }
#' @method tidy randci_table
#' @rawNamespace S3method(generics::tidy,randci_table)
tidy.randci_table <- function(x, ...) { # nolint: object_name_linter.
  check_same_level(list(...)[["conf.level"]], x, "tidy", "conf.level")
  columns <- c(x)
  # A key may be named like another result's figure, such as `low` in a test.
  figures <- attr(x, "figures")
  is_figure <- is.null(figures) | names(columns) %in% figures
  if (all(c("std", "n") %in% names(columns)[is_figure])) {
    columns$std <- columns$std / sqrt(columns$n)
    names(columns)[names(columns) == "std"] <- "std.error"
  }
  broom_names <- replace(broom_names, estimate_name(x), "estimate")
  is_renamed <- is_figure & names(columns) %in% names(broom_names)
  names(columns)[is_renamed] <- broom_names[names(columns)[is_renamed]]
  names(columns)[!is_figure] <- free_key_names(
    names(columns)[!is_figure], names(columns)[is_figure]
  )
  as_tibble_if_possible(list2DF(columns, nrow(x)))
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

#' @rdname tidy.randci_table
#' @method glance randci_table
#' @rawNamespace S3method(generics::glance,randci_table)
glance.randci_table <- function(x, ...) { # nolint: object_name_linter.
  as_tibble_if_possible(list2DF(facts_of(x)))
}

#' @rdname tidy.randci_table
#' @method glance randci_region
#' @rawNamespace S3method(generics::glance,randci_region)
glance.randci_region <- function(x, ...) { # nolint: object_name_linter.
  facts <- c(facts_of(as.data.frame(x)), list(shape = x$shape, nobs = x$n, volume = x$volume))
  as_tibble_if_possible(list2DF(facts))
}

#' @rdname tidy.randci_table
#' @method glance randci_regions
#' @rawNamespace S3method(generics::glance,randci_regions)
glance.randci_regions <- function(x, ...) { # nolint: object_name_linter.
  glance.randci_table(as.data.frame(x))
}

broom_names <- c(
  column = "term", mc_error = "std.error", low = "conf.low", high = "conf.high", pvalue = "p.value"
)

facts_of <- function(x) {
  methods <- methods_in(x)
  facts <- list(
    method = if (length(methods)) toString(methods) else NA_character_,
    conf.level = c(recorded(x, "confidence_level"), NA_real_)[1],
    simultaneous = c(recorded(x, "simultaneous"), NA)[1],
    seed = c(recorded(x, "seed"), NA_real_)[1],
    n.not.ok = if (is.null(x[["status"]])) NA_integer_ else sum(x[["status"]] != "ok")
  )
  facts$split.p.value <- recorded(x, "split_pvalue")
  facts
}

as_tibble_if_possible <- function(table) {
  if (!requireNamespace("tibble", quietly = TRUE)) {
    return(table)
  }
  tibble::as_tibble(table, .name_repair = "minimal")
}
