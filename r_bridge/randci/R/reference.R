# The group that a comparison sets the others against.

# The first row of the group whose key is `reference`.
reference_row <- function(reference, keys) {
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
    refuse(
      "reference must have one value for each of the keys ", listed(key_names), ".",
      if (length(key_names) > 1) " To compare inside each value of a key, pass that key as within."
    )
  }
  if (is_named) parts[key_names] else parts
}

rows_with_key <- function(key, value) {
  load_methods_of(value)
  value <- code_of_label(value, key$distinct)
  distinct <- without_labels(key$distinct)
  is_equal <- if (is.na(value)) {
    is.na(key$sent$values)
  } else if (is.factor(distinct) || is.character(distinct)) {
    key$sent$values == as_utf8(value, "reference")
  } else if (inherits(distinct, "POSIXct") && (is_text(value) || inherits(value, "Date"))) {
    shows_time(distinct, as.character(value))
  } else {
    equals_value(distinct, value)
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

is_text <- function(x) {
  is.character(x) || is.factor(x)
}

equals_value <- function(distinct, value) {
  if (is_text(value) && any(as.character(distinct) == value, na.rm = TRUE)) {
    return(as.character(distinct) == value)
  }
  if (inherits(distinct, "Date") && inherits(value, "POSIXt")) {
    return(shows_time(.POSIXct(86400 * unclass(distinct), "UTC"), format(value, "%F %T")))
  }
  # To `==`, two intervals of one length are equal.
  equal <- if (is_record(distinct) && is_record(value)) vctrs::vec_equal else `==`
  if (inherits(distinct, "units") && is_plain_number(value)) {
    distinct <- as_doubles(distinct)
  }
  tryCatch(suppressWarnings(equal(distinct, value)), error = function(error) FALSE)
}

# Which `times` read as `text` on the clock of their own time zone. R's `==` would read the text in
# the session's zone, and pass over whatever follows the part that it can read.
shows_time <- function(times, text) {
  pattern <- "^(\\d+[-/]\\d+[-/]\\d+)(?:[ T](\\d+:\\d+)(:[\\d.]+)?)? ?([A-Za-z]+|[-+][\\d:]+)?$"
  parts <- regmatches(text, regexec(pattern, text, perl = TRUE))[[1]]
  parts <- ifelse(nzchar(parts), parts, c("", "", "00:00", ":00", ""))
  on_clock <- function(text) as.double(as.POSIXct(text, "UTC", format = "%Y-%m-%d %H:%M:%OS"))
  wanted <- on_clock(paste0(chartr("/", "-", parts[2]), " ", parts[3], parts[4]))
  zone <- sub(":", "", parts[5], fixed = TRUE)
  is_in_utc <- zone %in% c("Z", "UTC", "GMT")
  shown <- if (is_in_utc) as.double(times) else on_clock(format(times, "%Y-%m-%d %H:%M:%OS6"))
  is_in_zone <- is_in_utc | zone == "" | zone == format(times, "%Z") | zone == format(times, "%z")
  is_shown <- abs(shown - wanted) < 2e-6 & is_in_zone
  if (length(unique(format(times[which(is_shown)], "%z"))) > 1) {
    refuse(
      "reference = ", quoted(text), " comes twice, since the clocks went back. Add the zone, as ",
      "in ", quoted(paste(text, format(times[which(is_shown)[1]], "%z"))), "."
    )
  }
  is_shown
}

# The key of a row in the keys' own classes: one value, or a named list for several keys.
key_of_row <- function(row, keys) {
  parts <- lapply(keys, function(key) key$distinct[key$sent$places[row]])
  if (length(parts) == 1) parts[[1]] else parts
}

# The columns that name each pair's reference, from its `places` among the values of `keys`.
reference_columns <- function(keys, places) {
  names(keys) <- if (length(keys) == 1) "reference" else paste0("reference_", names(keys))
  structure(keys_at(keys, places), names = make.unique(names(keys)))
}
