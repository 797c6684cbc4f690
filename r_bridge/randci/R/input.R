# The user's data as value columns and coded keys. `argument` is the call's name for `columns`.
read_input <- function(call, argument = "columns") {
  data <- get("data", call$frame)
  chosen <- if (inherits(data, "formula")) {
    read_formula(call, data, get(argument, call$frame))
  } else if (is_table(data)) {
    read_columns(call, argument, data)
  } else {
    read_vector(call, argument, data)
  }
  chosen <- with_subset(call, chosen)
  new_input(call, if (is_comparison(call)) with_samples_as_groups(chosen) else chosen)
}

# `groups` are dplyr's keys. `samples` says that the `values` are to be compared with each other,
# and `is_vector` that the result names no column.
new_choice <- function(values, by, design, table, is_vector = FALSE, samples = FALSE) {
  chosen <- with_metrics(list(
    values = values, groups = table$columns[table$grouping], by = by, design = design,
    table = table, is_vector = is_vector, samples = samples
  ))
  Map(check_has_mean, chosen$values, paste("Column", quoted(names(chosen$values))))
  chosen
}

read_columns <- function(call, argument, data) {
  table <- read_table(data)
  columns <- read_argument(call, argument, table, function(value) {
    value_columns(value, argument, table)
  })
  if (!is.null(columns$formula)) {
    return(read_formula(call, columns$formula, data))
  }
  # Beside bare value columns, a bare key is a column too.
  takes_variable <- !isTRUE(columns$is_masked)
  by <- read_keys(call, "by", table, takes_variable)
  if (is_comparison(call) && is_list_of_columns(data) && !length(by$vectors)) {
    samples <- values_besides(NULL, columns, table)
    if (length(samples) > 1) {
      return(read_samples(call, samples))
    }
  }
  design <- read_design(call, table, takes_variable)
  taken <- c(table$grouping, by$positions, design$positions)
  new_choice(values_besides(taken, columns, table), by$vectors, design, table)
}

# All that `columns` may be once it is evaluated.
value_columns <- function(value, argument, table) {
  if (is.null(value) || inherits(value, "formula")) {
    return(list(formula = value))
  }
  if (holds_metrics(value)) {
    return(columns_and_metrics(value, argument, table))
  }
  names <- as_one_vector(value)
  if (!is.character(names) || !length(names)) {
    refuse(
      argument, " must be one or more column names, or NULL for all numeric ones.",
      if (is.numeric(names)) " For positions in a variable, write all_of(positions)."
    )
  }
  columns_named(argument, names, table)
}

# Neither the default nor a selection such as where(is.numeric) takes the keys and the options.
values_besides <- function(taken, columns, table) {
  if (is.null(columns$vectors)) {
    return(table$columns[default_columns(table$columns, table$labels, taken)])
  }
  if (!length(columns$swept)) {
    return(columns$vectors)
  }
  kept <- setdiff(columns$positions, intersect(columns$swept, taken))
  if (!length(kept)) {
    refuse("Each selected column is a key or an option. Select the values to average.")
  }
  table$columns[kept]
}

read_vector <- function(call, argument, data) {
  refuse_survey_design(data)
  if (inherits(data, "Surv")) {
    check_has_mean(data, "data")
  }
  if (is.null(data) || length(dim(data)) > 1 || !(is.atomic(data) || is_plain_list(data))) {
    refuse("data must be a data frame, a matrix or a vector, not of class ", class_of(data), ".")
  }
  if (is.list(data) && any(lengths(data) > 1)) {
    refuse("data is a list of samples without names. Name them, as in list(a = x, b = y).")
  }
  check_has_mean(data, "data")
  if (!is.null(get(argument, call$frame))) {
    return(read_two_vectors(call, argument, data))
  }
  table <- table_without_columns(length(data))
  by <- read_keys(call, "by", table)$vectors
  new_choice(list(data = data), by, read_design(call, table), table, is_vector = TRUE)
}

# As in lm(), the rows are picked after every term and option has been evaluated.
with_subset <- function(call, chosen) {
  code <- captured(call, "subset")
  if (!is.language(code$expression)) {
    subset <- code$expression
  } else if (is.null(chosen$table$labels)) {
    subset <- value_without_table(code)
  } else {
    subset <- evaluate_masked(code$expression, code$home, "subset", chosen$table)
  }
  if (is.null(subset)) {
    return(chosen)
  }
  if (chosen$table$is_ragged) {
    refuse_ragged("subset")
  }
  chosen$is_kept <- kept_rows(subset, chosen$table$rows)
  rows_at(chosen, which(chosen$is_kept))
}

kept_rows <- function(subset, rows) {
  if (is.logical(subset) && length(subset) == rows) {
    return(subset %in% TRUE)
  }
  # A column of 0 and 1 must not pass for row numbers.
  is_numbers <- is.numeric(subset) && !anyDuplicated(subset) &&
    (all(subset %in% seq_len(rows)) || all(-subset %in% seq_len(rows)))
  if (!is_numbers) {
    refuse(
      "subset must be TRUE or FALSE for each of the ", rows, " rows, as in subset = x > 0, or ",
      "distinct row numbers."
    )
  }
  replace(logical(rows), subset, TRUE)
}

rows_at <- function(chosen, rows) {
  pick <- function(vectors) {
    lapply(vectors, function(x) {
      load_methods_of(x)
      if (is_one_column(x)) x[rows] else x # The others are refused later, by name.
    })
  }
  chosen[c("values", "groups", "by")] <- lapply(chosen[c("values", "groups", "by")], pick)
  chosen$inputs <- lapply(chosen$inputs, pick)
  chosen$design$numbers <- pick(chosen$design$numbers)
  chosen$design$keys <- lapply(chosen$design$keys, pick)
  chosen
}

# Of a comparison's `keys`, the first `segments` say where to compare, and the others what.
new_input <- function(call, chosen) {
  roles <- if (is_comparison(call)) {
    comparison_keys(chosen$groups, chosen$by, chosen$design$keys$within)
  } else {
    list(groups = c(chosen$groups, without_keys(chosen$by, chosen$groups)))
  }
  keys <- code_keys(c(list(), roles$segments, roles$groups))
  values <- unname(chosen$values)
  labels <- as_utf8(names(chosen$values), "A column name")
  numbers <- lapply(values, as_doubles)
  is_ragged <- length(unique(lengths(numbers))) > 1
  units <- vapply(values, function(x) if (inherits(x, "difftime")) units(x) else NA_character_, "")
  columns <- if (is.null(chosen$metrics)) {
    # Python takes samples of unequal length as a dict, whose names cannot repeat.
    list(values = numbers, labels = if (is_ragged) make.unique(labels) else labels)
  } else {
    metrics_for_python(chosen, numbers, labels)
  }
  list(
    layout = list(
      names = names(chosen$values), labels = labels, units = units,
      measures = lapply(values, measure_of), is_vector = chosen$is_vector
    ),
    keys = keys,
    segments = length(roles$segments),
    per = chosen$design$per,
    is_ragged = is_ragged,
    is_kept = chosen$is_kept,
    sent = c(columns, list(
      durations = labels[!is.na(units)],
      keys = lapply(unname(keys), `[[`, "sent"),
      segments = length(roles$segments),
      observed = chosen$table$observed,
      design = design_for_python(chosen$design)
    ))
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
