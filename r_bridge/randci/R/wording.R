# Python sends an error or a warning as parts, and they are put in R's words here. A part has a
# `kind`, a `name` and a `value`; pandas_randci/common/messages.py lists the kinds.

r_arguments <- c(rng = "seed")
r_functions <- c(SignFlip = "signflip", IIDWeights = "iid_weights")

# `argument` is the first that the message names, and `value` the first of the user's it shows.
condition_from <- function(parts, make, class) {
  if (is.character(parts)) { # From a Python side of another release.
    return(make(parts, class = class))
  }
  named <- Find(function(part) part$kind %in% c("name", "argument", "setting"), parts)
  given <- Find(function(part) part$kind %in% c("value", "setting") && !part$is_example, parts)
  make(
    paste(vapply(parts, worded_part, ""), collapse = ""),
    argument = if (!is.null(named)) renamed(named$name, r_arguments),
    value = r_value(given$value),
    class = class
  )
}

worded_part <- function(part) {
  switch(part$kind,
    name = ,
    argument = renamed(part$name, r_arguments),
    setting = paste(renamed(part$name, r_arguments), "=", worded_value(part$value)),
    value = worded_value(part$value),
    "function" = paste0("randci_", tolower(renamed(part$name, r_functions)), "()"),
    part$name
  )
}

renamed <- function(name, r_names) {
  if (name %in% names(r_names)) r_names[[name]] else name
}

worded_value <- function(value) {
  if (is.null(value)) {
    "NULL"
  } else if (identical(names(value), "code")) {
    value$code
  } else if (is.list(value)) {
    maker <- if (length(unique(lapply(value, class))) > 1) "list(" else "c("
    paste0(maker, toString(vapply(value, worded_value, "")), ")")
  } else if (is.character(value)) {
    quoted(value)
  } else if (is.na(value)) {
    "NA"
  } else {
    format(value, digits = 15, scientific = 10, decimal.mark = ".")
  }
}

r_value <- function(value) {
  if (!is.list(value)) {
    return(if (identical(value, NaN)) NA else value)
  }
  values <- unname(lapply(value, r_value))
  if (length(unique(lapply(values, class))) == 1) unlist(values) else values
}
