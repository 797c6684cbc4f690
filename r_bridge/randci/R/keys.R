# The grouping columns. Python gets each one's distinct values, and each row's place among them.

# The keys as a named list, and the positions of those that are columns of the data.
choose_keys <- function(data, labels, by, rows) {
  if (is.null(by)) {
    return(list(keys = list()))
  }
  if (!length(by) && (rows > 0 || is.list(by))) {
    refuse("by is empty. Name a key, or leave it out.")
  }
  if (!names_columns(by, labels, rows)) {
    return(list(keys = own_keys(by, rows)))
  }
  positions <- positions_of("by", unique(by), labels)
  if (any(lengths(positions) > 1)) {
    refuse(
      "by: more than one column is named ", quoted(unique(by)[lengths(positions) > 1][1]),
      ". Give each a name of its own."
    )
  }
  list(keys = data[unlist(positions)], positions = unlist(positions))
}

# Text names columns, unless it has a label for each row and is no likely list of column names.
names_columns <- function(by, labels, rows) {
  if (!is.character(by) || is.null(labels)) {
    return(FALSE)
  }
  length(by) == 1 || length(by) != rows ||
    (!anyDuplicated(by) && any(as_utf8(by, "by") %in% labels))
}

own_keys <- function(by, rows) {
  keys <- if (is.data.frame(by) || is_plain_list(by)) as.list(by) else list(group = by)
  if (is.language(by) || any(vapply(keys, length, 0) != rows)) {
    refuse(
      "by must be column names in quotes, or one or more vectors with a label for each of the ",
      rows, " rows."
    )
  }
  given <- if (is.null(names(keys))) character(length(keys)) else names(keys)
  names(keys) <- ifelse(nzchar(given), given, paste0("group", seq_along(keys)))
  keys
}

code_key <- function(x, name) {
  load_methods_of(x)
  what <- paste("The key", quoted(name))
  if (inherits(x, "POSIXlt")) {
    x <- as.POSIXct(x)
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
  sent <- list(kind = kind, values = key_values(distinct, kind, what), places = places)
  list(distinct = distinct, sent = sent)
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
  distinct <- key$distinct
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
      suggest(as.character(value), groups)
    )
  }
  rows
}
