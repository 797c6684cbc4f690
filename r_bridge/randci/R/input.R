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
  positions <- if (is.null(columns$value)) {
    default_columns(table$columns, table$labels, c(table$grouping, by$positions))
  } else {
    named_columns(table$columns, table$labels, as_one_vector(columns$value), argument)
  }
  new_input(table$columns[positions], by$keys, table)
}

read_formula_call <- function(call, formula, data) {
  if (!is.null(tryCatch(get("by", call$frame), error = identity))) {
    refuse(
      "A formula holds the keys, as in y ~ a + b. Leave out by, and name every argument after ",
      "the formula and the data."
    )
  }
  read_formula(formula, data)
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
  keys <- choose_keys(NULL, NULL, get("by", call$frame), length(data))$keys
  new_input(list(data = data), keys, new_table(list(), length(data)), is_vector = TRUE)
}

# `from_grouping` marks the keys that are a dplyr frame's groups. They come first.
new_input <- function(values, keys, table, is_vector = FALSE) {
  groups <- table$columns[table$grouping]
  is_group <- function(key, name) name %in% names(groups) && identical(key, groups[[name]])
  keys <- c(groups, keys[!as.logical(Map(is_group, keys, as.character(names(keys))))])
  keys <- Map(code_key, keys, as.character(names(keys)))
  labels <- as_utf8(names(values), "A column name")
  unit_of <- function(x) if (inherits(x, "difftime")) units(x) else NA_character_
  numbers <- lapply(unname(values), as_doubles)
  is_ragged <- length(unique(lengths(numbers))) > 1
  list(
    layout = list(
      names = names(values),
      labels = labels,
      units = vapply(unname(values), unit_of, ""),
      is_vector = is_vector
    ),
    keys = keys,
    from_grouping = seq_along(keys) <= length(groups),
    is_ragged = is_ragged,
    sent = list(
      values = numbers,
      labels = labels,
      keys = lapply(unname(keys), `[[`, "sent"),
      observed = table$observed
    )
  )
}
