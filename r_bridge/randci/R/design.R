# The options that say what is averaged, and over which units.

number_options <- c("per", "weights", "counts", "covariate")
key_options <- c("cluster", "paired", "within")

# Those that the call was given, as `numbers` and `keys`, and the `positions` of their columns.
# `pairs_rows` is `paired` where that is TRUE or FALSE, as in t.test(). `unit_labels` name the
# columns that the units' keys come from.
read_design <- function(call, table, takes_variable = TRUE) {
  read <- function(options, reader) {
    options <- intersect(options, call$arguments)
    found <- lapply(options, reader, call = call, table = table, takes_variable = takes_variable)
    structure(found, names = options)
  }
  numbers <- Filter(length, read(number_options, read_numbers))
  keys <- read(key_options, read_keys)
  for (option in intersect(c("cluster", "paired"), names(keys))) {
    # For messages, a lone vector goes by its code, as a vector of weights does.
    code <- captured(call, option)$shown
    if (identical(names(keys[[option]]$vectors), option) && is.language(code)) {
      names(keys[[option]]$vectors) <- deparse1(code)
    }
  }
  names <- lapply(numbers, `[[`, "name")
  list(
    numbers = lapply(numbers, `[[`, "values"),
    names = Filter(nzchar, names),
    keys = Filter(length, lapply(keys, `[[`, "vectors")),
    per = if (identical(names[["per"]], "")) "denominator" else names[["per"]],
    unit_labels = table$labels[c(keys[["cluster"]]$positions, keys[["paired"]]$positions)],
    pairs_rows = keys[["paired"]]$switch,
    positions = unlist(lapply(c(numbers, keys), `[[`, "positions"), use.names = FALSE)
  )
}

read_numbers <- function(call, argument, table, takes_variable) {
  is_own_values <- function(value) takes_variable && has_mean(value) && length(value) == table$rows
  from_value <- function(value) number_column(value, call, argument, table)
  given <- read_argument(call, argument, table, from_value, is_own_values)
  if (!length(given$vectors)) {
    return(NULL)
  }
  if (table$is_ragged) {
    refuse_ragged(argument)
  }
  if (length(given$vectors) > 1) {
    refuse_as_numbers(argument, table$rows)
  }
  values <- option_values(given$vectors[[1]], argument)
  list(values = values, name = names(given$vectors), positions = given$positions)
}

number_column <- function(value, call, argument, table) {
  if (is.null(value)) {
    return(list())
  }
  value <- only_entry(value)
  if (is_string(value) && !is.null(table$labels)) {
    return(columns_named(argument, value, table))
  }
  if (!table$is_ragged && !has_row_labels(list(value), table$rows)) {
    refuse_as_numbers(argument, table$rows)
  }
  check_has_mean(value, argument)
  code <- captured(call, argument)$shown
  name <- if (is.language(code)) deparse1(code) else ""
  list(vectors = structure(list(value), names = name))
}

only_entry <- function(x) {
  if (length(x) == 1 && (is_plain_list(x) || is.data.frame(x))) x[[1]] else x
}

refuse_as_numbers <- function(argument, rows) {
  refuse(
    argument, " must be the name of one column of data, or a number for each of the ", rows,
    " rows."
  )
}

option_values <- function(x, argument, what = argument) {
  check_has_mean(x, what)
  if (inherits(x, "difftime") && argument != "covariate") {
    refuse(
      what, " is a difftime, which has no one unit. Convert it to the unit that you mean, as ",
      "in as.numeric(x, units = \"hours\")."
    )
  }
  as_doubles(x)
}

# Segments travel with the keys, so they are not here. The names are for Python's messages.
design_for_python <- function(design) {
  sent <- function(key, name) c(code_key(key, name)$sent, name = as_utf8(name, "A column name"))
  units <- design$keys[names(design$keys) != "within"]
  list(
    numbers = as.list(design$numbers),
    names = lapply(design$names, as_utf8, "A column name"),
    units = lapply(units, function(keys) unname(Map(sent, keys, names(keys))))
  )
}
