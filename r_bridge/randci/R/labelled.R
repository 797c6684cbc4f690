# haven's labelled vectors, from Stata, SPSS and SAS. They are read without haven's methods, since
# haven may not be installed where a saved one is opened.

without_labels <- function(x) {
  if (inherits(x, "haven_labelled")) as.vector(unclass(x)) else x
}

# SPSS declares codes such as 99 to be missing, and keeps them among the values. Arithmetic forgets
# the declaration, so they must become NA before any of the user's code sees them.
without_missing_codes <- function(x) {
  if (is.data.frame(x) || is_list_of_columns(x)) {
    has_codes <- vapply(x, inherits, NA, "haven_labelled_spss")
    return(if (any(has_codes)) with_values(x, lapply(x, without_missing_codes)) else x)
  }
  if (!inherits(x, "haven_labelled_spss")) {
    return(x)
  }
  load_methods_of(x)
  values <- without_labels(x)
  is_missing <- values %in% attr(x, "na_values")
  range <- attr(x, "na_range")
  if (!is.null(range)) {
    is_missing <- is_missing | (values >= range[1] & values <= range[2])
  }
  with_values(x, replace(values, which(is_missing), NA))
}

with_values <- function(x, values) {
  attributes(values) <- attributes(x)
  values
}

# `home`, or a child of it in which the variables that `code` reads have no such codes.
without_missing_codes_in <- function(home, code) {
  variables <- sapply(names_in(code), variable_named, home, simplify = FALSE)
  cleaned <- lapply(variables, without_missing_codes)
  is_changed <- !as.logical(Map(identical, variables, cleaned))
  if (any(is_changed)) list2env(cleaned[is_changed], parent = home) else home
}

# NULL also for a function's argument that is missing or fails: the code may never read it.
variable_named <- function(name, home) {
  suppressWarnings(tryCatch(get(name, home), error = function(error) NULL))
}

value_labels <- function(x) {
  if (inherits(x, "haven_labelled")) attr(x, "labels", exact = TRUE)
}

# The code that `value` is the label of, and otherwise `value`.
code_of_label <- function(value, key) {
  labels <- value_labels(key)
  is_label <- is.character(value) && value %in% names(labels) && !value %in% without_labels(key)
  if (is_label) labels[[value]] else without_labels(value)
}
