# Python's table as a data frame. `rows_per_column` counts a group's rows for each value column.
as_table <- function(reply, input, rows_per_column = 1) {
  layout <- input$layout
  columns <- Map(result_column, reply$columns, names(reply$columns))
  rows <- length(columns[[1]])
  column <- rep_len(rep(seq_along(layout$names), each = rows_per_column), rows)
  # A lift has no unit, and in its table `low` and `high` are the lift's.
  in_units <- setdiff(
    intersect(names(columns), figures_in_units), if ("lift" %in% names(columns)) c("low", "high")
  )
  columns[in_units] <- lapply(columns[in_units], in_data_units, layout$units, column)
  if ("column" %in% names(columns)) {
    columns$column <- if (!layout$is_vector) layout$names[column]
  }
  if (length(reply$reference_places)) {
    columns <- c(reference_columns(compared_keys(input), reply$reference_places), columns)
  }
  keys <- keys_at(input$keys, reply$places)
  names(keys) <- free_key_names(as.character(names(keys)), names(columns))
  result_table(keys, columns, c(reply$attributes, list(per = input[["per"]])))
}

figures_in_units <- c(
  "mean", "mean_reference", "std", "center", "low", "high", "difference", "difference_low",
  "difference_high"
)

# `figures` names the columns that are not the user's keys.
result_table <- function(keys, columns, attributes) {
  table <- with_attributes(list2DF(c(keys, columns)), attributes)
  structure(table, figures = names(columns), class = c("randci_table", "data.frame"))
}

keys_at <- function(keys, places) {
  Map(function(key, rows) key$distinct[rows], keys, places)
}

result_column <- function(x, name) {
  if (!is.list(x)) {
    return(nan_to_na(x))
  }
  coded <- structure(x$codes, levels = x$levels, class = "factor")
  if (name == "status") coded else as.character(coded)
}

nan_to_na <- function(x) {
  replace(x, is.na(x), NA)
}

# With two columns of one name, result$n would quietly give the key.
free_key_names <- function(key_names, taken) {
  clashes <- key_names %in% taken | duplicated(key_names)
  if (any(clashes)) {
    kept <- c(taken, key_names[!clashes])
    renamed <- make.unique(c(kept, paste0(key_names[clashes], "_key")))[-seq_along(kept)]
    caution(
      "The key(s) ", listed(key_names[clashes]), " would share a name with another column of ",
      "the result, where they are named ", listed(renamed), "."
    )
    key_names[clashes] <- renamed
  }
  key_names
}

with_attributes <- function(x, attributes) {
  for (name in names(attributes)) {
    attr(x, name) <- attributes[[name]]
  }
  x
}
