# haven's labelled vectors, from Stata, SPSS and SAS. They are read without haven's methods, which
# are not loaded after readRDS().

without_labels <- function(x) {
  if (inherits(x, "haven_labelled")) as.vector(unclass(x)) else x
}

# SPSS declares codes such as 99 to be missing, and keeps them among the values.
labelled_values <- function(x) {
  values <- without_labels(x)
  is_missing <- values %in% attr(x, "na_values")
  range <- attr(x, "na_range")
  if (!is.null(range)) {
    is_missing <- is_missing | (values >= range[1] & values <= range[2])
  }
  replace(values, which(is_missing), NA)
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
