# The grouping columns. Python gets each one's distinct values, and each row's place among them.

# The keys that an argument such as `by` gives. With `takes_variable`, a variable with a label for
# each row goes before a column of its name.
read_by <- function(call, argument, table, takes_variable = TRUE) {
  is_own_keys <- function(value) takes_variable && has_row_labels(value, table$rows)
  by <- column_argument(call, argument, table$labels, is_own_keys)
  if (table$is_ragged && !is.null(by$value)) {
    refuse_ragged(argument)
  }
  chosen <- if (by$is_bare) {
    keys_named(table$columns, table$labels, by$value)
  } else {
    choose_keys(table$columns, table$labels, by$value, table$rows)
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
choose_keys <- function(data, labels, by, rows) {
  if (is.null(by)) {
    return(list(keys = list()))
  }
  if (!length(by) && (rows > 0 || is.list(by))) {
    refuse("by is empty. Name a key, or leave it out.")
  }
  # With one row, a single value is that row's label.
  if (rows != 1) {
    by <- as_one_vector(by)
  }
  if (names_columns(by, labels, rows)) {
    return(keys_named(data, labels, by))
  }
  if (all(rows != 1, is_plain_list(by), !is.null(labels))) {
    return(mixed_keys(data, labels, by, rows))
  }
  list(keys = own_keys(by, rows))
}

keys_named <- function(data, labels, names) {
  positions <- key_positions(names, labels)
  list(keys = data[positions], positions = positions)
}

key_positions <- function(names, labels) {
  positions <- positions_of("by", unique(names), labels)
  if (any(lengths(positions) > 1)) {
    refuse(
      "by: more than one column is named ", quoted(unique(names)[lengths(positions) > 1][1]),
      ". Give each a name of its own."
    )
  }
  unlist(positions)
}

# A list of vectors, among which column names may stand.
mixed_keys <- function(data, labels, by, rows) {
  at <- which(vapply(by, is_string, NA))
  positions <- unlist(lapply(by[at], key_positions, labels))
  by[at] <- data[positions]
  names(by) <- replace(names_or_blanks(by), at, names(data)[positions])
  list(keys = own_keys(by, rows), positions = positions)
}

names_or_blanks <- function(x) {
  if (is.null(names(x))) character(length(x)) else names(x)
}

# Text names columns, unless it has a label for each row and is no likely list of column names.
names_columns <- function(by, labels, rows) {
  if (!is.character(by) || is.null(labels)) {
    return(FALSE)
  }
  length(by) == 1 || length(by) != rows ||
    (!anyDuplicated(by) && any(as_utf8(by, "by") %in% labels))
}

as_key_list <- function(by) {
  if (is.data.frame(by) || is_plain_list(by)) as.list(by) else list(group = by)
}

has_row_labels <- function(by, rows) {
  fits <- function(key) !is.language(key) && !is.function(key) && length(key) == rows
  all(vapply(as_key_list(by), fits, NA))
}

own_keys <- function(by, rows) {
  if (!has_row_labels(by, rows)) {
    refuse(
      "by must be column names, or one or more vectors with a label for each of the ", rows,
      " rows."
    )
  }
  keys <- as_key_list(by)
  given <- names_or_blanks(keys)
  names(keys) <- ifelse(nzchar(given), given, paste0("group", seq_along(keys)))
  keys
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

# The first row of the group whose key is `reference`.
reference_row <- function(reference, keys) {
  if (!length(keys)) {
    refuse("randci_difference() compares groups. Name their key with by.")
  }
  parts <- reference_parts(reference, names(keys))
  in_group <- Reduce(`&`, Map(rows_with_key, keys, parts))
  if (!any(in_group)) {
    refuse("reference: no row has the keys ", listed(vapply(parts, format, "")), " together.")
  }
  which.max(in_group)
}

reference_parts <- function(reference, key_names) {
  parts <- as_cells(reference)
  is_named <- length(key_names) > 1 && !is.null(names(parts))
  is_value <- function(part) (is.atomic(part) || inherits(part, "POSIXlt")) && length(part) == 1
  if (length(parts) != length(key_names) || !all(vapply(parts, is_value, NA)) ||
    (is_named && !setequal(names(parts), key_names))) {
    refuse("reference must have one value for each of the keys ", listed(key_names), ".")
  }
  if (is_named) parts[key_names] else parts
}

rows_with_key <- function(key, value) {
  value <- code_of_label(value, key$distinct)
  distinct <- without_labels(key$distinct)
  is_equal <- if (is.na(value)) {
    is.na(key$sent$values)
  } else if (key$sent$kind %in% c("factor", "text")) {
    key$sent$values == as_utf8(value, "reference")
  } else {
    tryCatch(suppressWarnings(distinct == value), error = function(e) FALSE)
  }
  rows <- key$sent$places %in% which(is_equal)
  if (!any(rows)) {
    groups <- as.character(distinct[sort(unique(key$sent$places))])
    refuse(
      "reference = ", quoted(value), " is not among the groups. ",
      suggest(as.character(value), c(groups, names(value_labels(key$distinct))))
    )
  }
  rows
}
