# The grouping columns. Python gets each one's distinct values, and each row's place among them.

# The keys that an argument such as `by` gives. With `takes_variable`, a variable with a label for
# each row goes before a column of its name.
read_by <- function(call, argument, table, takes_variable = TRUE) {
  is_own_keys <- function(value) takes_variable && has_row_labels(value, table$rows)
  by <- column_argument(call, argument, table$labels, is_own_keys)
  if (table$is_ragged && !is.null(by$value)) {
    refuse_ragged(argument)
  }
  if (argument != "by" && inherits(by$value, "formula")) {
    refuse(argument, " takes no formula. Name the column, as in ", argument, " = id.")
  }
  chosen <- if (by$is_bare) {
    keys_named(argument, table, by$value)
  } else {
    choose_keys(argument, table, by$value)
  }
  if (is.null(chosen$positions) && length(chosen$keys) == 1) {
    warn_of_shadowed_column(argument, by$shadows, chosen$keys[[1]], table)
  }
  chosen
}

# After the data is sorted, the variable that a column was made from labels the wrong rows.
warn_of_shadowed_column <- function(argument, name, variable, table) {
  at <- match(name, table$labels)
  text_of <- function(x) as.character(without_labels(x))
  if (isTRUE(at > 0) && !identical(text_of(variable), text_of(table$columns[[at]]))) {
    caution(
      argument, " is the variable ", name, ", which differs from the column of that name. For ",
      "the column, write ", argument, " = ", quoted(name), "."
    )
  }
}

# The keys as a named list, and the positions of those that are columns of the data.
choose_keys <- function(argument, table, by) {
  rows <- table$rows
  if (is.null(by)) {
    return(list(keys = list()))
  }
  if (!length(by) && (rows > 0 || is.list(by))) {
    refuse(argument, " is empty. Name a key, or leave it out.")
  }
  # With one row, a single value is that row's label.
  if (rows != 1) {
    by <- as_one_vector(by)
  }
  if (names_columns(argument, table, by)) {
    return(keys_named(argument, table, by))
  }
  if (all(rows != 1, is_plain_list(by), !is.null(table$labels))) {
    return(mixed_keys(argument, table, by))
  }
  list(keys = own_keys(argument, by, rows))
}

keys_named <- function(argument, table, names) {
  positions <- key_positions(argument, names, table$labels)
  list(keys = table$columns[positions], positions = positions)
}

key_positions <- function(argument, names, labels) {
  positions <- positions_of(argument, unique(names), labels)
  if (any(lengths(positions) > 1)) {
    refuse(
      argument, ": more than one column is named ",
      quoted(unique(names)[lengths(positions) > 1][1]), ". Give each a name of its own."
    )
  }
  unlist(positions)
}

# A list of vectors, among which column names may stand.
mixed_keys <- function(argument, table, by) {
  at <- which(vapply(by, is_string, NA))
  positions <- unlist(lapply(by[at], key_positions, argument = argument, labels = table$labels))
  by[at] <- table$columns[positions]
  names(by) <- replace(names_or_blanks(by), at, names(table$columns)[positions])
  list(keys = own_keys(argument, by, table$rows), positions = positions)
}

names_or_blanks <- function(x) {
  if (is.null(names(x))) character(length(x)) else names(x)
}

# Text names columns, unless it has a label for each row and is no likely list of column names.
names_columns <- function(argument, table, by) {
  if (!is.character(by) || is.null(table$labels)) {
    return(FALSE)
  }
  length(by) == 1 || length(by) != table$rows ||
    (!anyDuplicated(by) && any(as_utf8(by, argument) %in% table$labels))
}

as_key_list <- function(by, name = "group") {
  if (is.data.frame(by) || is_plain_list(by)) as.list(by) else structure(list(by), names = name)
}

has_row_labels <- function(by, rows) {
  fits <- function(key) !is.language(key) && !is.function(key) && length(key) == rows
  all(vapply(as_key_list(by), fits, NA))
}

own_keys <- function(argument, by, rows) {
  if (!has_row_labels(by, rows)) {
    is_switch <- argument == "paired" && is.logical(by) # as in t.test
    refuse(
      argument, " must be column names, or one or more vectors with a label for each of the ", rows,
      " rows.", if (is_switch) " Name the column that tells which rows belong together."
    )
  }
  stem <- switch(argument, by = "group", within = "segment", argument)
  keys <- as_key_list(by, stem)
  given <- names_or_blanks(keys)
  names(keys) <- ifelse(nzchar(given), given, paste0(stem, seq_along(keys)))
  keys
}

code_keys <- function(keys) {
  Map(code_key, keys, as.character(names(keys)))
}

code_key <- function(x, name) {
  load_methods_of(x)
  what <- paste("The key", quoted(name))
  if (inherits(x, "POSIXlt")) {
    x <- as.POSIXct(x)
  }
  if (length(dim(x)) == 1) {
    x <- if (is.table(x)) as.vector(x) else structure(x, dim = NULL)
  }
  kind <- key_kind(x, what)
  if (kind == "factor") {
    distinct <- structure(c(seq_len(nlevels(x)), NA), levels = levels(x), class = class(x))
    places <- as.integer(x)
    places[is.na(places)] <- length(distinct)
  } else {
    # As doubles, the bits of all negative integer64 values are NaN.
    plain <- if (kind == "integer64") as.character(x) else as.vector(unclass(x))
    first <- which(!duplicated(plain))
    distinct <- unname(x[first])
    places <- match(plain, plain[first])
  }
  values <- key_values(without_labels(distinct), kind, what)
  list(distinct = distinct, sent = list(kind = kind, values = values, places = places))
}

key_kind <- function(x, what) {
  kinds <- c(
    factor = is.factor(x),
    text = is.character(x),
    integer64 = inherits(x, "integer64"),
    instant = inherits(x, c("Date", "POSIXct")),
    duration = inherits(x, "difftime"),
    number = typeof(x) %in% c("logical", "integer", "double")
  )
  if (!any(kinds) || !is_one_column(x)) {
    refuse(
      what, " is of class ", class_of(x), ", which cannot group rows. Convert it to text, a ",
      "factor, a number or a date."
    )
  }
  names(which(kinds))[1]
}

key_values <- function(distinct, kind, what) {
  if (kind %in% c("factor", "text", "integer64")) {
    return(as_utf8(distinct, what))
  }
  values <- if (kind == "duration") as_doubles(distinct) else as.double(unclass(distinct))
  if (inherits(distinct, "Date")) {
    values <- values * 86400
  }
  # Python holds times as 64-bit microseconds.
  if (kind != "number" && any(abs(values) > 9e12, na.rm = TRUE)) {
    refuse(what, " holds a time that is infinite or past 285,000 years. Set it to NA.")
  }
  values
}
