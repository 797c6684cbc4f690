#' A result as text for people to read
#'
#' Each interval joins its estimate, as in "248 (167 to 381)", and its width sets the digits. Lifts
#' and shares are in percent, and difftimes in a unit that suits their column. The text is that of
#' the Python package's `report`.
#'
#' @param table A result: a table, some of its rows or columns, several bound together, or regions.
#' @return A data frame of the keys as they were, and the other columns as text under their own
#'   names, less the intervals' ends. `status` is there only if some row is not `ok`. It prints
#'   under the table's level and method.
#' @examples
#' randci_report(randci_lift(len ~ supp, ToothGrowth, reference = "VC", within = dose))
#' @export
randci_report <- function(table) {
  table <- result_as_table(table)
  figures <- c("n", "mean", "difference", "lift", "low", "high", "pvalue", "coverage", "power")
  if (!is.data.frame(table) || !any(figures %in% names(table))) {
    refuse("table must be a result. Make one first, as in randci_report(randci_interval(data)).")
  }
  reply <- ask_about_table("report", table)
  text <- list2DF(c(c(table)[seq_len(reply$keys)], reply$cells), nrow(table))
  if (!length(heading <- table_heading(table))) {
    return(text)
  }
  structure(text, heading = heading, class = c("randci_table", class(text)))
}

# Python words and lays out a table, so that both languages show it alike.
ask_about_table <- function(call, table, ...) {
  columns <- c(table)
  if (anyDuplicated(names(columns))) {
    refuse("The table's columns repeat. Stack tables with rbind(), not side by side.")
  }
  names(columns) <- as_utf8(names(columns), "A column name")
  is_duration <- vapply(columns, inherits, NA, "difftime") & names(columns) %in% figures_in_units
  # A key such as a dose or a year is a name, and not a figure to round.
  is_figure <- vapply(columns, is.numeric, NA) & !names(columns) %in% key_names(table)
  is_number <- is_duration | is_figure | names(columns) == "n"
  columns[is_number] <- lapply(columns[is_number], as_doubles)
  columns[!is_number] <- lapply(columns[!is_number], function(x) as_utf8(key_text(x), "A key"))
  call_python(call, list(
    columns = columns, durations = names(columns)[is_duration],
    attributes = attributes_for_python(table), ...
  ))
}

attributes_for_python <- function(table) {
  plain <- c("method", "confidence_level", "seed", "simultaneous", "split_pvalue")
  label <- function(text) if (!is.null(text)) as_utf8(text, "A name")
  covariate <- recorded(table, "covariate")
  c(record_of(table)[intersect(plain, names(record_of(table)))], list(
    per = label(recorded(table, "per")),
    reference = label(reference_text(table)),
    covariate = if (is.null(names(covariate))) label(covariate) else lapply(covariate, label)
  ))
}
