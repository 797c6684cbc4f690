# Samples that stand side by side, as groups to compare: two vectors, a named list, or Pair(a, b).

# As in t.test(x, y), the result is x minus y.
read_two_vectors <- function(call, argument, x) {
  y <- get(argument, call$frame)
  if (holds_metrics(y)) {
    refuse_metric_without_table()
  }
  if (!is_comparison(call) || !has_mean(y) || is_given(call, "by")) {
    refuse(
      "data is a vector, which has no columns. Leave out ", argument, "; group it with by, or ",
      "give several samples as list(a = x, b = y)."
    )
  }
  read_samples(call, list(y = y, x = x))
}

read_samples <- function(call, samples) {
  paired <- tryCatch(get("paired", call$frame), error = identity)
  options <- c(number_options, "cluster", "within", "subset")
  given <- Filter(function(option) is_given(call, option), options)
  if (length(given) || !(is.null(paired) || rlang::is_bool(paired))) {
    refuse(
      "Separate samples have no common rows for ", c(given, "the keys of paired")[1], ". Put all ",
      "values in one column of a data frame and their groups in another, and write y ~ g."
    )
  }
  if (holds_metrics(samples)) {
    refuse("Metrics are not compared with each other. Name the groups' key with by.")
  }
  sizes <- vapply(samples, NROW, 0)
  if (isTRUE(paired) && any(sizes != sizes[1])) {
    refuse(
      "paired = TRUE matches the samples by position, but their lengths are ", toString(sizes),
      ". Give a value or NA for each unit."
    )
  }
  design <- list(pairs_rows = isTRUE(paired))
  new_choice(samples, list(), design, table_without_columns(NA), samples = TRUE)
}

# The samples as one column, with a key that tells them apart. Any other keys become segments.
with_samples_as_groups <- function(chosen) {
  if (!chosen$samples) {
    if (isTRUE(chosen$design$pairs_rows)) {
      refuse(
        "paired = TRUE is for two vectors. Name the column that tells which rows belong together, ",
        "as in paired = id."
      )
    }
    return(chosen)
  }
  samples <- chosen$values
  sizes <- vapply(unname(samples), NROW, 0)
  chosen$values <- list()
  chosen <- rows_at(chosen, sequence(sizes))
  chosen$values <- list(data = in_class_of(unlist(in_one_measure(samples)), samples[[1]]))
  chosen$is_vector <- TRUE
  chosen$design$keys$within <- c(chosen$design$keys$within, chosen$by)
  if (chosen$design$pairs_rows) {
    chosen$design$keys$paired <- list(position = sequence(sizes))
  }
  labels <- make.unique(names(samples))
  chosen$by <- list(group = factor(rep(labels, sizes), labels))
  chosen
}

# Pair(a, b) is a minus b: as two paired groups in a comparison, and else as one column.
with_pair <- function(call, chosen, label) {
  if (!is_comparison(call)) {
    numbers <- in_one_measure(chosen$values)
    difference <- in_class_of(numbers[[1]] - numbers[[2]], chosen$values[[1]])
    chosen$values <- structure(list(difference), names = label)
    return(chosen)
  }
  if (length(chosen$design$keys$paired) || isFALSE(chosen$design$pairs_rows)) {
    refuse(label, " already says which values belong together. Leave out paired.")
  }
  chosen$values <- rev(chosen$values)
  chosen$samples <- TRUE
  chosen$design$pairs_rows <- TRUE
  chosen
}

in_one_measure <- function(samples) {
  measures <- lapply(samples, measure_of)
  is_plain <- vapply(measures, identical, NA, "number")
  if (any(is_plain) && !all(is_plain)) {
    refuse(
      "The sample ", quoted(names(samples)[!is_plain][1]), " has a unit, and ",
      quoted(names(samples)[is_plain][1]), " has none. Give all of them one, or none."
    )
  }
  unname(Map(in_measure, samples, measures[1], paste("The sample", quoted(names(samples)))))
}
