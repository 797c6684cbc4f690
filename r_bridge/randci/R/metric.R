#' A column with its own denominator, covariate or cap
#'
#' A metric stands wherever a column does: alone, in `list()` or `c()` beside plain names, or on
#' the left of a formula. Only [randci_region()] and [randci_weights()] take none. The call's own
#' `per` and `covariate` serve the metrics that have none. A metric holds names and no data, so one
#' list serves to plan an experiment and to read it.
#'
#' @param column A column's name, bare or in quotes. As for `per` and `covariate`, a variable that
#'   holds a column's name stands for that column.
#' @param ... Must be empty.
#' @param per The denominator's column: the estimate is `sum(column) / sum(per)`. If it is the
#'   call's `cluster` column, it counts 1 for each cluster: revenue per user, from a row for each
#'   visit. The covariate is then each cluster's own mean, counted once.
#' @param covariate A column measured before the treatment, for the calls that compare groups and
#'   for [randci_power()].
#' @param cap The most that a row counts for; with one for each cluster, the most for a cluster's
#'   total. A difftime column needs a difftime. It changes what is measured, so choose it before you
#'   look at the results.
#' @param name Of its rows in a result: by default the column's, followed by any `per` and `cap`.
#'   A name in the list, as in `list(value = metric)`, goes before it.
#' @return An object of class `randci_metric`.
#' @seealso [randci_experiment()]
#' @examples
#' metrics <- list("mpg", randci_metric(hp, per = wt), randci_metric(hp, cap = 200))
#' randci_interval(mtcars, metrics, by = am, method = "calibrated")
#' randci_lift(randci_metric(uptake, per = Plant) ~ Treatment, CO2, cluster = Plant)
#' @export
randci_metric <- function(column, ..., per = NULL, covariate = NULL, cap = NULL, name = NULL) {
  if (...length() && is.null(...names())) {
    refuse("A metric has one column. Name its other arguments, as in per = orders.")
  }
  open_call()
  fields <- list(
    column = names_written(rlang::enquo(column), "column"),
    per = names_written(rlang::enquo(per), "per"),
    covariate = names_written(rlang::enquo(covariate), "covariate"),
    cap = unname(cap), name = name
  )
  check_metric(fields$column, cap, name)
  # An environment, since c("a", metric) would take a list apart.
  metric <- structure(list2env(fields, parent = emptyenv()), class = "randci_metric")
  lockEnvironment(metric, bindings = TRUE)
  metric
}

check_metric <- function(column, cap, name) {
  if (is.null(column)) {
    refuse("A metric needs a column, as in randci_metric(revenue, per = orders).")
  }
  if (!is.null(cap) && !(length(cap) == 1 && has_mean(cap) && is.finite(as_doubles(cap)))) {
    refuse("cap must be one finite number or difftime, as in cap = 2000, or NULL for none.")
  }
  if (!is.null(name) && !(is_string(name) && nzchar(name))) {
    refuse("name must be one string, as in name = \"order value\".")
  }
}

# The names that an argument may mean, the likelier first: only the data can tell a variable that
# holds a column's name from a column that shares a variable's name.
names_written <- function(quosure, argument) {
  if (rlang::quo_is_missing(quosure)) {
    return(NULL)
  }
  code <- rlang::quo_get_expr(quosure)
  if (is_pronoun(code)) {
    return(as_utf8(code[[3]], argument))
  }
  value <- tryCatch(rlang::eval_tidy(quosure), error = identity)
  names <- c(if (is_string(value)) value, if (is.name(code)) as.character(code))
  if (!is.null(value) && is.null(names)) {
    refuse(
      "A metric's ", argument, " must be one column's name, not ", code_label(code), ". For an ",
      "expression, add it to the data as a column, and name that."
    )
  }
  if (!is.null(value)) as_utf8(names, argument)
}

#' @export
format.randci_metric <- function(x, ...) {
  given <- c(
    per = quoted(utils::head(x$per, 1)), covariate = quoted(utils::head(x$covariate, 1)),
    cap = if (!is.null(x$cap)) cap_text(x$cap, ""), name = quoted(x$name)
  )
  toString(c(quoted(x$column[1]), sprintf("%s = %s", names(given), given)))
}

#' @export
print.randci_metric <- function(x, ...) {
  cat("<randci_metric> ", format(x), "\n", sep = "")
  invisible(x)
}

cap_text <- function(cap, big_mark = ",") {
  if (!is_plain_number(cap)) {
    return(format(cap))
  }
  formatC(as_doubles(cap), 12, width = 1, format = "g", big.mark = big_mark, decimal.mark = ".")
}

is_metric <- function(x) {
  inherits(x, "randci_metric")
}

holds_metrics <- function(x) {
  is_metric(x) || (is_plain_list(x) && any(vapply(x, holds_metrics, NA)))
}

# As value_columns(). A metric stays in the place of its vector until the clusters are known.
columns_and_metrics <- function(value, argument, table) {
  flattened <- function(part) {
    if (is_metric(part)) {
      return(structure(list(part), names = ""))
    }
    if (is_plain_list(part)) {
      return(join_named(lapply(part, flattened)))
    }
    if (!is.character(part) && !is.null(part)) {
      refuse(argument, " holds metrics, so its other entries must be column names in quotes.")
    }
    columns_named("columns", part, table)$vectors
  }
  list(vectors = flattened(value), positions = integer())
}

# Gives each metric among the `values` its vector and its name. `metrics` then has an entry for each
# value, and `inputs` the columns that they name as `per` and `covariate`.
with_metrics <- function(chosen) {
  if (!any(vapply(chosen$values, is_metric, NA))) {
    return(chosen)
  }
  read <- function(value, name) {
    if (is_metric(value)) {
      return(read_metric(value, name, chosen$table, chosen$design))
    }
    list(value = value, fields = list(column = as_utf8(name, "A column name")), name = name)
  }
  found <- unname(Map(read, chosen$values, names(chosen$values)))
  chosen$values <- structure(lapply(found, `[[`, "value"), names = vapply(found, `[[`, "", "name"))
  chosen$metrics <- lapply(found, `[[`, "fields")
  chosen$inputs <- lapply(found, `[[`, "inputs")
  if (any(vapply(chosen$metrics, function(fields) !is.null(fields$per), NA))) {
    chosen$design$per <- NULL # The metrics' names say it.
  }
  chosen
}

read_metric <- function(metric, name, table, design) {
  if (!length(table$labels)) {
    refuse_metric_without_table()
  }
  written <- Filter(length, mget(c("column", "per", "covariate"), metric))
  fields <- lapply(written, function(names) c(intersect(names, table$labels), names)[1])
  positions <- Map(key_positions, paste("A metric's", names(fields)), fields, list(table$labels))
  vectors <- structure(table$columns[unlist(positions)], names = names(fields))
  if (table$is_ragged && length(fields) > 1) {
    refuse_ragged(names(fields)[2])
  }
  default_name <- paste0(
    paste(c(fields$column, fields$per), collapse = " per "),
    if (!is.null(metric$cap)) paste(", capped at", cap_text(metric$cap))
  )
  options <- setdiff(names(fields), "column")
  if (!is.null(fields$per) && length(unit <- unit_named(fields$per, vectors$per, design))) {
    fields$per <- unit
    options <- setdiff(options, "per")
  }
  check_has_mean(vectors$column, paste("Column", quoted(fields$column)))
  if (!is.null(metric$cap)) {
    fields$cap <- in_python_units(metric$cap, measure_of(vectors$column), "cap")
  }
  list(
    value = vectors$column, fields = fields,
    inputs = Map(metric_option, vectors[options], options, fields[options]),
    name = Find(nzchar, c(name, metric$name, default_name))
  )
}

refuse_metric_without_table <- function() {
  refuse("A metric names columns. Give their data frame as data.")
}

# The name of the key of `cluster` or `paired` that is this column, if one is. Ids that are numbers
# must not be summed as a denominator.
unit_named <- function(label, column, design) {
  keys <- c(design$keys$cluster, design$keys$paired)
  is_column <- function(key) {
    identical(key, column) || identical(as.character(key), as.character(column))
  }
  found <- names(Filter(is_column, keys))
  if (!length(found) && label %in% design$unit_labels) {
    refuse(
      "A metric's per, ", quoted(label), ", is only part of the expression that makes the units. ",
      "To count each unit once, add that to the data as a column, and name it in both places."
    )
  }
  as_utf8(utils::head(found, 1), "A column name")
}

metric_option <- function(x, argument, label) {
  if (argument == "per" && is_text(x) && !looks_numeric(x)) {
    refuse(
      "A metric's per, ", quoted(label), ", holds labels. To count each of them once, give the ",
      "call cluster = ", quoted(label), "."
    )
  }
  option_values(x, argument, paste0("A metric's ", argument, ", ", quoted(label), ","))
}

# The fields of a request that differ when there are metrics. Each column goes once, under the
# user's name for it, which Python's messages show.
metrics_for_python <- function(chosen, numbers, names) {
  sent <- list(values = list(), labels = character(), metrics = chosen$metrics)
  for (number in seq_along(numbers)) {
    vectors <- c(list(column = numbers[[number]]), chosen$inputs[[number]])
    for (field in names(vectors)) {
      label <- chosen$metrics[[number]][[field]]
      if (!identical(sent$values[match(label, sent$labels)][[1]], vectors[[field]])) {
        sent$values <- c(sent$values, unname(vectors[field]))
        sent$labels <- make.unique(c(sent$labels, label))
        sent$metrics[[number]][[field]] <- utils::tail(sent$labels, 1)
      }
    }
    sent$metrics[[number]]$name <- names[number]
  }
  sent
}
