# The grouping columns. Python gets each one's distinct values, and each row's place among them.

# The keys that an argument such as `by` gives. With `takes_variable`, a variable with a label for
# each row goes before a column of its name.
read_keys <- function(call, argument, table, takes_variable = TRUE) {
  if (!argument %in% call$arguments) {
    return(list(vectors = list()))
  }
  is_own_keys <- function(value) takes_variable && has_row_labels(value, table$rows)
  from_value <- function(value) choose_keys(argument, table, value)
  keys <- read_argument(call, argument, table, from_value, is_own_keys)
  if (table$is_ragged && length(keys$vectors)) {
    refuse_ragged(argument)
  }
  keys
}

choose_keys <- function(argument, table, by) {
  rows <- table$rows
  if (is.null(by) || (argument == "paired" && rlang::is_bool(by))) {
    return(list(vectors = list(), switch = by))
  }
  check_can_be_keys(argument, table, by)
  # With one row, a single value is that row's label.
  if (rows != 1) {
    by <- as_one_vector(by)
  }
  if (names_columns(argument, table, by)) {
    return(columns_named(argument, by, table))
  }
  if (all(rows != 1, is_plain_list(by), !is.null(table$labels))) {
    return(mixed_keys(argument, table, by))
  }
  list(vectors = own_keys(argument, by, rows))
}

check_can_be_keys <- function(argument, table, by) {
  if (table$is_ragged) {
    refuse_ragged(argument)
  }
  if (argument != "by" && inherits(by, "formula")) {
    refuse(argument, " takes no formula. Name the column, as in ", argument, " = id.")
  }
  if (!length(by) && (table$rows > 0 || is.list(by))) {
    refuse(argument, " is empty. Name a key, or leave it out.")
  }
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
  is_name <- vapply(by, is_string, NA)
  positions <- unlist(lapply(by[is_name], key_positions, argument = argument, table$labels))
  by[is_name] <- table$columns[positions]
  names(by) <- replace(rlang::names2(by), is_name, names(table$columns)[positions])
  list(vectors = own_keys(argument, by, table$rows), positions = positions)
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
    refuse(
      argument, " must be column names, or one or more vectors with a label for each of the ", rows,
      " rows."
    )
  }
  stem <- switch(argument, by = "group", within = "segment", argument)
  keys <- as_key_list(by, stem)
  given <- rlang::names2(keys)
  names(keys) <- ifelse(nzchar(given), given, paste0(stem, seq_along(keys)))
  keys
}

code_keys <- function(keys) {
  Map(code_key, keys, as.character(names(keys)))
}

code_key <- function(x, name) {
  load_methods_of(x)
  what <- paste("The key", quoted(name))
  x <- without_missing_codes(x)
  if (inherits(x, "POSIXlt")) {
    x <- as.POSIXct(x)
  }
  if (length(dim(x)) == 1) {
    x <- if (is.table(x)) as.vector(x) else structure(x, dim = NULL)
  }
  kind <- key_kind(x, what)
  key <- if (kind == "factor") code_levels(x) else code_values(x, kind)
  sent <- if (kind == "record") {
    record_values(key$distinct, what)
  } else {
    list(kind = kind, values = key_values(without_labels(key$distinct), kind, what))
  }
  sent$zone <- if (inherits(x, "POSIXct")) zone_of(x)
  list(distinct = key$distinct, sent = c(sent, list(places = key$places)))
}

# For Python's messages. Sys.timezone() is slow, and warns on some systems.
zone_of <- function(times) {
  Find(nzchar, c(attr(times, "tzone")[1], Sys.getenv("TZ"), "UTC"))
}

code_levels <- function(x) {
  distinct <- structure(c(seq_len(nlevels(x)), NA), levels = levels(x), class = class(x))
  list(distinct = distinct, places = replace(as.integer(x), is.na(unclass(x)), length(distinct)))
}

# The groups are dplyr's, whatever the class keeps beside its numbers.
code_values <- function(x, kind) {
  if (kind == "text") { # vctrs refuses text that is marked as bytes.
    text <- as.vector(unclass(x))
    first <- which(!duplicated(text))
    return(list(distinct = unname(x[first]), places = match(text, text[first])))
  }
  places <- as.vector(vctrs::vec_group_id(x))
  first <- vctrs::vec_unique_loc(places)
  if (kind == "record") { # Python cannot sort them.
    sorted <- vctrs::vec_order(x[first])
    return(list(distinct = x[first[sorted]], places = match(places, sorted)))
  }
  list(distinct = unname(x[first]), places = places)
}

key_kind <- function(x, what) {
  kinds <- c(
    factor = is.factor(x),
    text = is.character(x),
    integer64 = inherits(x, "integer64"),
    instant = inherits(x, c("Date", "POSIXct")),
    duration = inherits(x, "difftime"),
    record = is_record(x),
    logical = is.logical(x),
    number = typeof(x) %in% c("integer", "double")
  )
  if (!any(kinds) || !is_one_column(x)) {
    refuse(
      what, " is of class ", class_of(x), ", which cannot group rows. Convert it to text, a ",
      "factor, a number or a date."
    )
  }
  names(which(kinds))[1]
}

# A vector whose values have several fields, such as lubridate's periods and intervals.
is_record <- function(x) {
  is.object(x) && is_one_column(x) && is.data.frame(vctrs::vec_proxy(x))
}

# A group's draw depends on what is sent. So a record goes as its number wherever that tells the
# groups apart, which keeps the results of seeds, and else as the text that it prints as.
record_values <- function(distinct, what) {
  is_missing <- is.na(distinct)
  numbers <- if (is.atomic(distinct)) as.double(unclass(distinct))
  if (length(numbers) && !anyDuplicated(numbers[!is_missing])) {
    return(list(kind = "ordered_number", values = replace(numbers, is_missing, NA)))
  }
  labels <- make.unique(as_utf8(trimws(format(distinct)), what))
  list(kind = "factor", values = replace(labels, is_missing, NA))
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
