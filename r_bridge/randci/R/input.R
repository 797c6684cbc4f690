# The user's data as value columns and coded keys. `argument` is the call's name for `columns`.
read_input <- function(call, argument = "columns") {
  data <- get("data", call$frame)
  if (inherits(data, "formula")) {
    return(read_formula_call(call, data, get(argument, call$frame)))
  }
  if (!is_table(data)) {
    return(read_vector(data, call, argument))
  }
  table <- read_table(data)
  columns <- column_argument(call, argument, table$labels)
  if (inherits(columns$value, "formula")) {
    return(read_formula_call(call, columns$value, data))
  }
  # Beside bare value columns, a bare key is a column too.
  by <- read_by(call, "by", table, takes_variable = !columns$is_bare)
  design <- read_design(call, table, takes_variable = !columns$is_bare)
  positions <- if (is.null(columns$value)) {
    default_columns(table$columns, table$labels, c(table$grouping, by$positions, design$positions))
  } else {
    named_columns(table$columns, table$labels, as_one_vector(columns$value), argument)
  }
  new_input(call, table$columns[positions], by$keys, design, table)
}

read_formula_call <- function(call, formula, data) {
  if (!is.null(tryCatch(get("by", call$frame), error = identity))) {
    refuse(
      "A formula holds the keys, as in y ~ a + b. Leave out by, and name every argument after ",
      "the formula and the data."
    )
  }
  read_formula(call, formula, data)
}

read_vector <- function(data, call, argument) {
  if (is.null(data) || length(dim(data)) > 1 || !(is.atomic(data) || is_plain_list(data))) {
    refuse("data must be a data frame, a matrix or a vector, not of class ", class_of(data), ".")
  }
  if (!is.null(get(argument, call$frame))) {
    refuse(
      "data is a vector, which has no columns. Leave out ", argument, "; group it with by, or ",
      "give several samples as list(a = x, b = y)."
    )
  }
  if (is.list(data) && any(lengths(data) > 1)) {
    refuse("data is a list of samples without names. Name them, as in list(a = x, b = y).")
  }
  check_has_mean(data, "data")
  table <- table_without_columns(length(data))
  keys <- read_by(call, "by", table)$keys
  new_input(call, list(data = data), keys, read_design(call, table), table, is_vector = TRUE)
}

# Of a comparison's `keys`, the first `segments` say where to compare, and the others what.
new_input <- function(call, values, by, design, table, is_vector = FALSE) {
  groups <- table$columns[table$grouping]
  roles <- if ("within" %in% call$arguments) {
    comparison_keys(groups, by, design$keys$within)
  } else {
    list(groups = c(groups, without_keys(by, groups)))
  }
  keys <- code_keys(c(list(), roles$segments, roles$groups))
  labels <- as_utf8(names(values), "A column name")
  unit_of <- function(x) if (inherits(x, "difftime")) units(x) else NA_character_
  numbers <- lapply(unname(values), as_doubles)
  is_ragged <- length(unique(lengths(numbers))) > 1
  units <- vapply(unname(values), unit_of, "")
  list(
    layout = list(names = names(values), labels = labels, units = units, is_vector = is_vector),
    keys = keys,
    segments = length(roles$segments),
    per = design$per,
    is_ragged = is_ragged,
    sent = list(
      values = numbers,
      # Python takes samples of unequal length as a dict, whose names cannot repeat.
      labels = if (is_ragged) make.unique(labels) else labels,
      durations = labels[!is.na(units)],
      keys = lapply(unname(keys), `[[`, "sent"),
      segments = length(roles$segments),
      observed = table$observed,
      design = design_for_python(design)
    )
  )
}

# A dplyr frame's groups are what is compared, unless `by` says that: then they are segments.
comparison_keys <- function(groups, by, within) {
  if (!length(by)) {
    return(list(segments = within, groups = without_keys(groups, within)))
  }
  if (length(without_keys(within, by)) < length(within)) {
    refuse("within repeats a key of the groups being compared. Name each key in one place only.")
  }
  list(segments = c(without_keys(groups, by), without_keys(within, groups)), groups = by)
}

without_keys <- function(keys, others) {
  is_other <- function(key, name) name %in% names(others) && identical(key, others[[name]])
  keys[!as.logical(Map(is_other, keys, as.character(names(keys))))]
}
