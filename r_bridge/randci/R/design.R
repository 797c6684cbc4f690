# The options that say what is averaged, and over which units.

number_options <- c("per", "weights", "counts", "covariate")
key_options <- c("cluster", "paired", "within")

# Those that the call was given, as `numbers` and `keys`, and the `positions` of their columns.
read_design <- function(call, table, takes_variable = TRUE) {
  read <- function(options, reader) {
    options <- intersect(options, call$arguments)
    found <- lapply(options, reader, call = call, table = table, takes_variable = takes_variable)
    structure(found, names = options)
  }
  numbers <- Filter(length, read(number_options, read_numbers))
  keys <- Filter(function(own) length(own$keys), read(key_options, read_by))
  list(
    numbers = lapply(numbers, `[[`, "values"),
    keys = lapply(keys, `[[`, "keys"),
    per = numbers[["per"]]$name,
    positions = unlist(lapply(c(numbers, keys), `[[`, "positions"), use.names = FALSE)
  )
}

read_numbers <- function(call, argument, table, takes_variable) {
  is_own_values <- function(value) takes_variable && has_mean(value) && length(value) == table$rows
  given <- column_argument(call, argument, table$labels, is_own_values)
  if (is.null(given$value)) {
    return(NULL)
  }
  if (table$is_ragged) {
    refuse_ragged(argument)
  }
  if (is_string(given$value) && !is.null(table$labels)) {
    at <- key_positions(argument, given$value, table$labels)
    values <- option_values(table$columns[[at]], argument, table$rows)
    return(list(values = values, name = names(table$columns)[at], positions = at))
  }
  values <- option_values(given$value, argument, table$rows)
  warn_of_shadowed_column(argument, given$shadows, given$value, table)
  code <- written_as(call, argument)
  list(values = values, name = if (is.language(code)) deparse1(code) else "denominator")
}

option_values <- function(x, argument, rows) {
  if (is.language(x) || is.function(x) || NROW(x) != rows) {
    refuse(
      argument, " must be the name of one column of data, or a number for each of the ", rows,
      " rows."
    )
  }
  check_has_mean(x, argument)
  if (inherits(x, "difftime") && argument != "covariate") {
    refuse(
      argument, " is a difftime, which has no one unit. Convert it to the unit that you mean, as ",
      "in as.numeric(x, units = \"hours\")."
    )
  }
  as_doubles(x)
}

# Segments travel with the keys, so they are not here.
design_for_python <- function(design) {
  units <- design$keys[names(design$keys) != "within"]
  sent <- function(keys) lapply(unname(code_keys(keys)), `[[`, "sent")
  list(numbers = design$numbers, units = lapply(units, sent))
}
