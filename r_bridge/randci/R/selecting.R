# What an argument such as `columns`, `by` or `weights` stands for. tidyselect reads selections, and
# rlang evaluates expressions among the columns.
#
# One rule is ours: code that makes sense without the table means what it means there. So a variable
# that holds names, metrics or NULL goes before a column of its name: calls in functions are safe.

# The argument's `vectors` as a named list, the `positions` of the columns that they come from, and
# `is_masked` if only the table gave the code its meaning.
#
# `from_value` makes that of an ordinary value, and refuses an unfit one. `is_own_values` says which
# other variables go before the column of a bare name.
read_argument <- function(call, argument, table, from_value, is_own_values = function(x) FALSE) {
  code <- captured(call, argument)
  if (is.null(table$labels) || is_call_to(code$expression, "~")) {
    return(from_value(value_without_table(code)))
  }
  found <- if (is_bare_names(code$expression)) {
    read_bare_names(code, table, from_value, is_own_values)
  } else if (!may_need_table(code, table)) {
    from_value(value_without_table(code))
  } else if (!has_quosure(code$expression) && !has_helper(code$expression, code$home)) {
    unless_failing(from_value(value_without_table(code)))
  }
  if (is.null(found)) {
    return(c(read_masked(code$expression, code$home, argument, table), is_masked = TRUE))
  }
  if (length(found$vectors) && is.null(found$positions)) {
    warn_of_shadowed_column(code, table)
  }
  found
}

# The code of an argument, and the environment where it was written. `is_as_written` says that
# {{ }} and !! have not changed it. A formula is left alone, as in lm().
captured <- function(call, argument) {
  written <- do.call(substitute, list(as.name(argument), call$frame))
  quosure <- if (is_call_to(written, "~")) {
    rlang::new_quosure(written, emptyenv())
  } else {
    eval(as.call(list(rlang::enquo, as.name(argument))), call$frame)
  }
  # {{ }} of a missing argument leaves the default.
  expression <- if (!rlang::quo_is_missing(quosure)) rlang::quo_get_expr(quosure)
  list(
    argument = argument, frame = call$frame, expression = expression,
    home = rlang::quo_get_env(quosure), is_as_written = identical(expression, written),
    shown = if (is.language(expression)) rlang::quo_squash(quosure) else written
  )
}

value_without_table <- function(code) {
  if (!is.language(code$expression)) {
    return(code$expression)
  }
  home <- without_missing_codes_in(code$home, code$expression)
  if (code$is_as_written && identical(home, code$home)) {
    get(code$argument, code$frame)
  } else if (has_quosure(code$expression)) {
    rlang::eval_tidy(code$expression, env = home)
  } else {
    eval(code$expression, home)
  }
}

# NULL if `attempt` fails, and then its warnings are dropped too.
unless_failing <- function(attempt) {
  warnings <- list()
  hold <- function(warning) {
    warnings <<- c(warnings, list(warning))
    invokeRestart("muffleWarning")
  }
  found <- tryCatch(withCallingHandlers(attempt, warning = hold), error = function(error) NULL)
  if (!is.null(found)) {
    lapply(warnings, warning)
  }
  found
}

may_need_table <- function(code, table) {
  names <- names_in(code$expression)
  any(names %in% c(table$labels, ".data", ".env")) || !all(are_variables(names, code$home)) ||
    has_quosure(code$expression) || is_selection(code$expression, code$home, code$argument, table)
}

are_variables <- function(names, home) {
  vapply(names, exists, NA, envir = home)
}

# For `a`, `c(a, "b")` or `list(a, b)`. NULL if they are neither all columns nor all variables.
read_bare_names <- function(code, table, from_value, is_own_values) {
  parts <- unname(parts_of(code$expression))
  names <- as_utf8(unlist(lapply(parts, names_meant, table$labels, code$home)), code$argument)
  has_metrics <- any(vapply(parts, names_metrics, NA, code$home, code$argument))
  are_columns <- all(names %in% table$labels, !has_metrics)
  if (all(are_variables(names_in(code$expression), code$home))) {
    value <- eval(code$expression, code$home)
    could_be_meant <- is.null(value) || is_own_values(value) || holds_names(value, table$labels)
    if (could_be_meant || !are_columns) {
      return(from_value(value))
    }
  }
  if (are_columns) c(columns_named(code$argument, names, table), is_masked = TRUE)
}

names_metrics <- function(code, home, argument) {
  chooses_values(argument) && is.name(code) && holds_metrics(variable_named(names_in(code), home))
}

holds_names <- function(value, labels) {
  value <- as_one_vector(value)
  is.character(value) && any(as_utf8(unique(value), "A column name") %in% labels)
}

names_meant <- function(part, labels, home) {
  held <- if (is.name(part)) get0(as.character(part), home)
  if (holds_names(held, labels)) as_one_vector(held) else as.character(part)
}

# A list of single values of one class stands for their vector.
as_one_vector <- function(x) {
  is_scalars <- is_plain_list(x) && length(x) > 0 && all(lengths(x) == 1) &&
    is.atomic(x[[1]]) && length(unique(lapply(x, class))) == 1
  if (is_scalars) do.call(c, unname(unclass(x))) else x
}

chooses_values <- function(argument) {
  argument %in% c("columns", "column")
}

# Value columns may share a name, and keys may not.
columns_named <- function(argument, names, table) {
  positions <- if (chooses_values(argument)) {
    unlist(positions_of(argument, names, table$labels))
  } else {
    key_positions(argument, names, table$labels)
  }
  list(vectors = table$columns[positions], positions = positions)
}

read_masked <- function(expression, home, argument, table) {
  if (rlang::is_quosure(expression)) {
    home <- rlang::quo_get_env(expression)
    return(read_masked(rlang::quo_get_expr(expression), home, argument, table))
  }
  if (is_selection(expression, home, argument, table)) {
    return(read_selection(expression, home, argument, table))
  }
  if (is_call_to(expression, c("c", "list"))) {
    parts <- lapply(parts_of(expression), read_masked, home, argument, table)
    return(list(
      vectors = join_named(lapply(parts, `[[`, "vectors")),
      positions = unlist(lapply(parts, `[[`, "positions"), use.names = FALSE)
    ))
  }
  if (names_metrics(expression, home, argument)) {
    return(columns_and_metrics(eval(expression, home), argument, table))
  }
  names <- column_names_in(expression, home, table)
  if (is.null(names)) {
    return(read_expression(expression, home, argument, table))
  }
  columns_named(argument, names, table)
}

# The columns that text, a name or .data$name points to. NULL for other code.
column_names_in <- function(expression, home, table) {
  if (is_pronoun(expression)) {
    return(as.character(expression[[3]]))
  }
  is_vector <- is.name(expression) && !names_in(expression) %in% table$labels &&
    NROW(variable_named(as.character(expression), home)) == table$rows
  if (is.character(expression) || (is.name(expression) && !is_vector)) {
    names_meant(expression, table$labels, home)
  }
}

read_selection <- function(expression, home, argument, table) {
  is_metric_code <- function(leaf) {
    is_call_to(leaf, "randci_metric") || names_metrics(leaf, home, argument)
  }
  if (any(vapply(selection_leaves(expression), is_metric_code, NA))) {
    refuse("A metric cannot be part of a selection. Name each column, as in c(a, b, metric).")
  }
  columns <- structure(table$columns, names = table$labels)
  positions <- tryCatch(
    unname(tidyselect::eval_select(expression, columns, home)),
    error = function(error) refuse(argument, ": ", conditionMessage(error))
  )
  if (!length(positions)) {
    refuse(
      argument, ": ", code_label(expression), " selects no column. The choices are: ",
      listed(table$labels), "."
    )
  }
  is_named <- is_call_to(expression, c("all_of", "any_of")) | is.numeric(expression) |
    table$labels[positions] %in% c(names_in(expression), unlist(parts_of(expression)))
  list(vectors = table$columns[positions], positions = positions, swept = positions[!is_named])
}

read_expression <- function(expression, home, argument, table) {
  label <- code_label(expression)
  value <- evaluate_masked(expression, home, argument, table)
  if (chooses_values(argument) && holds_metrics(value)) {
    return(columns_and_metrics(value, argument, table))
  }
  if (!table$is_ragged && NROW(value) != table$rows) {
    refuse(
      argument, ": ", label, " has ", NROW(value), " value(s). Give one for each of the ",
      table$rows, " rows."
    )
  }
  positions <- which(table$labels %in% names_in(expression))
  vectors <- if (is.data.frame(value)) as.list(value) else structure(list(value), names = label)
  list(vectors = vectors, positions = positions)
}

evaluate_masked <- function(expression, home, argument, table) {
  key_positions(argument, intersect(names_in(expression), table$labels), table$labels)
  tryCatch(evaluate_among(table$columns, expression, home), error = function(error) {
    names <- setdiff(names_in(expression), c(table$labels, ".data", ".env"))
    unknown <- names[!are_variables(names, home)]
    refuse(
      argument, ": ", code_label(expression), " failed: ", conditionMessage(error),
      if (length(unknown) && length(table$labels)) paste0(". ", suggest(unknown[1], table$labels))
    )
  })
}

evaluate_among <- function(columns, expression, home) {
  usable <- nzchar(names(columns)) & !duplicated(names(columns))
  rlang::eval_tidy(expression, columns[usable], without_missing_codes_in(home, expression))
}

# One list of vectors from several. The name of a part, as in c(total = a + b), is its vectors'.
join_named <- function(parts) {
  rename <- function(vectors, name) {
    if (nzchar(name)) structure(vectors, names = rep(name, length(vectors))) else vectors
  }
  do.call(c, c(list(list()), unname(Map(rename, parts, rlang::names2(parts)))))
}

# After the data is sorted, the variable that a column was made from labels the wrong rows.
warn_of_shadowed_column <- function(code, table) {
  text_of <- function(x) as.character(without_labels(without_missing_codes(x)))
  for (name in intersect(names_in(code$expression), table$labels)) {
    variable <- variable_named(name, code$home)
    column <- table$columns[[match(name, table$labels)]]
    is_other_vector <- !is.null(variable) && is.atomic(variable) && !identical(variable, column)
    if (is_other_vector && !identical(text_of(variable), text_of(column))) {
      symbol <- deparse1(as.name(name), backtick = TRUE)
      return(caution(
        code$argument, " takes the variable ", name, ", which differs from the column of that ",
        "name. Write .data$", symbol, " for the column, or .env$", symbol, " for the variable."
      ))
    }
  }
}
