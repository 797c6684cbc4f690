#' Print a result, and take its estimates and intervals
#'
#' A result table is a data frame whose attributes record the `method`, `confidence_level`, `seed`
#' and `reference` of its call. `print()` names them, but for the seed. They survive `subset()`,
#' `[` and dplyr's `filter()` and `select()`. `rbind()` keeps those on which its tables agree, and
#' `dplyr::bind_rows()` none.
#'
#' @param x,object A result: a table, a region or the regions of groups.
#' @param parm The names or positions of the rows to take; by default all.
#' @param level Must be the result's own level, which only a new call can change.
#' @param ... Passed to [print.data.frame()], and otherwise ignored.
#' @return `coef()` gives each row's mean, difference or lift, named by its keys. An experiment's
#'   is the lift. `confint()` gives a matrix of their `low` and `high` ends. For a region these are
#'   the sides of the smallest box around it. Difftimes become numbers in their own units.
#' @seealso [randci_report()], [plot.randci_table()], [tidy.randci_table()]
#' @examples
#' means <- randci_interval(weight ~ feed, chickwts, method = "calibrated")
#' subset(means, low > 200, c(feed, low, high))
#' coef(means)
#' confint(means, "casein")
#' @name randci_table
#' @export
print.randci_table <- function(x, ...) {
  writeLines(if (is.null(recorded(x, "heading"))) table_heading(x) else recorded(x, "heading"))
  NextMethod()
}

#' @rdname randci_table
#' @method coef randci_table
#' @rawNamespace S3method(stats::coef,randci_table)
coef.randci_table <- function(object, ...) {
  object <- result_as_table(object)
  check_has_columns(object, c(estimate_name(object), "mean")[1], "coef")
  structure(as.numeric(object[[estimate_name(object)]]), names = row_names(object))
}

#' @rdname randci_table
#' @method confint randci_table
#' @rawNamespace S3method(stats::confint,randci_table)
confint.randci_table <- function(object, parm, level = NULL, ...) {
  object <- result_as_table(object)
  check_same_level(level, object, "confint", "level")
  check_has_columns(object, c("low", "high"), "confint")
  ends <- cbind(low = as.numeric(object[["low"]]), high = as.numeric(object[["high"]]))
  rownames(ends) <- row_names(object)
  if (missing(parm)) {
    return(ends)
  }
  if (is.character(parm) && length(unknown <- setdiff(parm, rownames(ends)))) {
    refuse("parm: no row is named ", quoted(unknown[1]), ". ", suggest(unknown[1], rownames(ends)))
  }
  ends[parm, , drop = FALSE]
}

#' @rawNamespace S3method(stats::coef,randci_region)
#' @rawNamespace S3method(stats::coef,randci_regions)
#' @rawNamespace S3method(stats::confint,randci_region)
#' @rawNamespace S3method(stats::confint,randci_regions)
NULL
coef.randci_region <- coef.randci_regions <- coef.randci_table
confint.randci_region <- confint.randci_regions <- confint.randci_table

#' @export
`[.randci_table` <- function(x, ...) {
  part <- NextMethod()
  if (is.data.frame(part)) with_attributes(part, record_of(x)) else part
}

# rbind.data.frame() would put the first table's method and level over all the rows.
#' @export
rbind.randci_table <- function(...) {
  records <- lapply(Filter(is.data.frame, list(...)), record_of)
  stacked <- rbind.data.frame(...)
  is_shared <- function(name) length(unique(lapply(records, `[[`, name))) == 1
  without_record(stacked, Filter(Negate(is_shared), names(record_of(stacked))))
}

# dplyr shows only the first table, so rows that it gained may be of any method and level.
#' @rawNamespace S3method(dplyr::dplyr_reconstruct,randci_table)
dplyr_reconstruct.randci_table <- function(data, template) { # nolint
  rebuilt <- NextMethod()
  if (nrow(data) > nrow(template)) without_record(rebuilt, names(record_of(rebuilt))) else rebuilt
}

record_of <- function(x) {
  attributes(x)[setdiff(names(attributes(x)), c("names", "row.names", "class"))]
}

without_record <- function(x, names) {
  for (name in setdiff(names, "figures")) {
    attr(x, name) <- NULL
  }
  x
}

recorded <- function(x, name) {
  attr(x, name, exact = TRUE)
}

result_as_table <- function(x) {
  if (inherits(x, c("randci_region", "randci_regions"))) as.data.frame(x) else x
}

# The columns that the call made, whether or not the table still has them.
figure_names <- function(x) {
  if (is.null(recorded(x, "figures"))) names(x) else recorded(x, "figures")
}

# None for a table of power, whose lift is a plan.
estimate_name <- function(x) {
  found <- intersect(c("power", "coverage", "lift", "difference", "mean"), figure_names(x))
  setdiff(utils::head(found, 1), "power")
}

# The columns before the first figure. `column` says nothing where all rows share it.
key_names <- function(x) {
  figures <- setdiff(figure_names(x), c("column", "method", if ("coverage" %in% names(x)) "n"))
  is_figure <- names(x) %in% figures & !grepl("^reference(_|$)", names(x))
  keys <- names(x)[cumsum(is_figure) == 0]
  if (length(keys) > 1 && length(unique(x[["column"]])) == 1) setdiff(keys, "column") else keys
}

row_names <- function(x, keys = key_names(x)) {
  if (length(keys)) do.call(paste, c(lapply(unname(c(x)[keys]), key_text), sep = ", "))
}

key_text <- function(key) {
  key <- without_labels(key)
  if (is.double(key) && !is.object(key)) {
    return(replace(sprintf("%.15g", key), is.na(key), NA))
  }
  as.character(key)
}

methods_in <- function(x) {
  methods <- recorded(x, "method")
  has_column <- "method" %in% intersect(figure_names(x), names(x))
  if (has_column) unique(as.character(x[["method"]])) else methods
}

reference_text <- function(x) {
  reference <- recorded(x, "reference")
  if (!is.null(reference)) toString(vapply(as_cells(reference), key_text, ""))
}

# Such as "95% confidence intervals (calibrated)". Several methods have a column of their own.
table_heading <- function(x) {
  level <- recorded(x, "confidence_level")
  methods <- methods_in(x)
  details <- c(
    if (length(methods) == 1) methods,
    if (!is.null(reference_text(x))) paste("reference:", reference_text(x))
  )
  if (!length(c(level, details))) {
    return(character())
  }
  subjects <- c(
    statistic = "tests", coverage = "intervals: coverage", power = "confidence: power",
    center = "confidence regions, by column", low = "confidence intervals"
  )
  text <- paste(collapse = " ", c(
    if (!is.null(level)) percent(level),
    if (isTRUE(recorded(x, "simultaneous"))) "simultaneous",
    utils::head(subjects[names(subjects) %in% figure_names(x)], 1),
    if (length(details)) paste0("(", toString(details), ")")
  ))
  paste0(toupper(substr(text, 1, 1)), substring(text, 2))
}

percent <- function(share) {
  sprintf("%.10g%%", 100 * share)
}

check_has_columns <- function(x, needed, caller) {
  absent <- setdiff(needed, intersect(names(x), figure_names(x)))
  if (length(absent)) {
    refuse(
      caller, "() needs the column ", quoted(absent[1]), ", but the table has ", listed(names(x)),
      ". Pass a table of intervals with all its columns."
    )
  }
}

check_same_level <- function(asked, x, caller, argument) {
  level <- recorded(x, "confidence_level")
  if (!is.null(asked) && !is.null(level) && !isTRUE(all.equal(asked, level))) {
    refuse(
      caller, "() cannot change the result's level, which is ", level, ". Leave out ", argument,
      ", and set confidence_level in the call that makes the result."
    )
  }
}
