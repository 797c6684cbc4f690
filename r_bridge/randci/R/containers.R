# Data frames, matrices and named lists, as one kind of table.

is_table <- function(data) {
  is.data.frame(data) || (is.matrix(data) && !inherits(data, "Surv")) || is_list_of_columns(data)
}

is_list_of_columns <- function(data) {
  is_plain_list(data) && !is.null(names(data)) && any(lengths(data) > 1)
}

read_table <- function(data) {
  if (is.matrix(data)) {
    return(new_table(matrix_columns(data), nrow(data)))
  }
  if (!is.data.frame(data)) {
    rows <- unique(vapply(data, NROW, 0))
    return(new_table(lapply(data, identity), max(rows), is_ragged = length(rows) > 1))
  }
  groups <- if (inherits(data, "grouped_df")) attr(data, "groups")
  new_table(as.list(data), nrow(data), groups)
}

# `grouping` holds the positions of dplyr's keys. A ragged table is samples of unequal length.
new_table <- function(columns, rows, groups = NULL, is_ragged = FALSE) {
  if (is.null(names(columns))) {
    names(columns) <- sprintf("V%d", seq_along(columns))
  }
  names(columns)[is.na(names(columns))] <- "NA"
  labels <- as_utf8(names(columns), "A column name")
  list(
    columns = lapply(columns, without_missing_codes), labels = labels, rows = rows,
    is_ragged = is_ragged,
    grouping = key_positions("data", setdiff(names(groups), ".rows"), labels),
    observed = !isFALSE(attr(groups, ".drop"))
  )
}

matrix_columns <- function(data) {
  if (ncol(data) > nrow(data) && !is.null(rownames(data)) && is.null(colnames(data))) {
    caution(
      "data has ", nrow(data), " named rows, and each of its ", ncol(data), " columns is taken ",
      "as a sample. If the rows are the samples, pass t(data)."
    )
  }
  columns <- as.list(as.data.frame(unclass(data)))
  if (!inherits(data, c("integer64", "units", "factor", "Date", "POSIXct"))) {
    return(columns)
  }
  # Without these classes, the numbers would mean something else.
  load_methods_of(data)
  structure(lapply(seq_along(columns), function(column) data[, column]), names = names(columns))
}

# For rows that are given as vectors, so that no argument can name a column.
table_without_columns <- function(rows) {
  list(columns = list(), labels = NULL, rows = rows, is_ragged = FALSE, observed = TRUE)
}

refuse_ragged <- function(what) {
  refuse(
    "The samples in data differ in length, so they have no common rows for ", what, ". To ",
    "compare them as groups, use values ~ ind on stack(data); else give columns of one length."
  )
}

survey_advice <- paste(
  "Pass the design's data, weights and first-stage clusters, as in y ~ 1, model.frame(design),",
  "weights = weights(design, \"sampling\"), cluster = psu. Strata, replicate weights and",
  "calibration do not enter the standard error."
)

refuse_survey_design <- function(data) {
  if (inherits(data, c("survey.design", "svyrep.design"))) {
    refuse("data is a survey design, which randci cannot read. ", survey_advice)
  }
}
