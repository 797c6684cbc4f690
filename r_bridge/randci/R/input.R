# The user's data as value columns and coded keys. `argument` is the name of `columns` in messages.
read_input <- function(data, columns, by, argument = "columns") {
  if (inherits(data, "formula") || inherits(columns, "formula")) {
    refuse("A formula is not taken. For y ~ g, pass the data, then \"y\" and by = \"g\".")
  }
  if (is.data.frame(data) || is.matrix(data) || is_list_of_columns(data)) {
    return(read_table(data, columns, by, argument))
  }
  if (!is_vector_of_values(data)) {
    refuse("data must be a data frame, a matrix or a vector, not of class ", class_of(data), ".")
  }
  if (!is.null(columns)) {
    refuse("data is a vector, which has no columns. Leave out ", argument, "; group it with by.")
  }
  check_has_mean(data, "data")
  keys <- choose_keys(NULL, NULL, by, length(data))$keys
  new_input(list(data = data), "data", keys, is_vector = TRUE)
}

is_vector_of_values <- function(data) {
  !is.null(data) && length(dim(data)) <= 1 && (is.atomic(data) || is_plain_list(data))
}

is_list_of_columns <- function(data) {
  is_plain_list(data) && !is.null(names(data)) && any(lengths(data) > 1)
}

read_table <- function(table, columns, by, argument) {
  groups <- if (inherits(table, "grouped_df")) attr(table, "groups")
  if (!is.null(groups)) {
    if (!is.null(by)) {
      refuse("by contradicts the grouped data frame, which has its own keys. Leave out by.")
    }
    by <- setdiff(names(groups), ".rows")
  }
  data <- as.list(if (is.matrix(table)) as.data.frame(unclass(table)) else table)
  rows <- if (is_plain_list(table) && !is.matrix(table)) common_length(data) else nrow(table)
  if (is.null(names(data))) {
    names(data) <- sprintf("V%d", seq_along(data))
  }
  names(data)[is.na(names(data))] <- "NA"
  labels <- as_utf8(names(data), "A column name")
  chosen <- choose_keys(data, labels, by, rows)
  positions <- if (is.null(columns)) {
    default_columns(data, labels, chosen$positions)
  } else {
    named_columns(data, labels, columns, argument)
  }
  observed <- !isFALSE(attr(groups, ".drop"))
  new_input(data[positions], labels[positions], chosen$keys, observed = observed)
}

common_length <- function(columns) {
  rows <- unique(vapply(columns, NROW, 0))
  if (length(rows) > 1) {
    refuse("The columns of data differ in length. Fill the gaps with NA.")
  }
  rows
}

new_input <- function(values, labels, keys, is_vector = FALSE, observed = TRUE) {
  keys <- Map(code_key, keys, as.character(names(keys)))
  unit_of <- function(x) if (inherits(x, "difftime")) units(x) else NA_character_
  list(
    layout = list(
      names = names(values),
      labels = labels,
      units = vapply(unname(values), unit_of, ""),
      is_vector = is_vector
    ),
    keys = keys,
    sent = list(
      values = lapply(unname(values), as_doubles),
      labels = labels,
      keys = lapply(unname(keys), `[[`, "sent"),
      observed = observed
    )
  )
}
