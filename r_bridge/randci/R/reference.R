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
