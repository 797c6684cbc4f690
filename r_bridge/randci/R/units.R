# Numbers in the data's own units: null values, bounds and points going out, results coming back.

# as.list() would drop the class of some vectors.
as_cells <- function(x) {
  if (is.list(x) && !inherits(x, "POSIXlt")) {
    return(as.list(x))
  }
  if (!is.atomic(x)) {
    return(list(x))
  }
  load_methods_of(x)
  structure(lapply(seq_along(x), function(cell) unname(x[cell])), names = names(x))
}

# A list with an entry for each column: matched by name if it has names, and else by position.
per_column <- function(argument, cells, layout) {
  if (is.null(names(cells)) || (layout$is_vector && length(cells) == 1)) {
    if (length(cells) != length(layout$labels)) {
      refuse(
        argument, " has ", length(cells), " value(s) for ", length(layout$labels),
        " column(s). Give one for each of ", listed(layout$labels), "."
      )
    }
    return(unname(cells))
  }
  given <- as_utf8(names(cells), argument)
  if (identical(given, layout$labels)) {
    return(unname(cells))
  }
  repeated <- intersect(given[duplicated(given)], layout$labels)
  if (length(repeated)) {
    refuse(argument, " names column ", quoted(repeated[1]), " twice. Give one entry for it.")
  }
  absent <- setdiff(layout$labels, given)
  if (length(absent)) {
    refuse(
      argument, " has no entry for column ", quoted(absent[1]), "; it has ", listed(given),
      ". Give one for each column."
    )
  }
  unname(cells[match(layout$labels, given)])
}

# What a vector's numbers count: "number", "difftime", lubridate's "timespan", or a unit of the
# package units.
measure_of <- function(x) {
  load_methods_of(x)
  if (inherits(x, "units")) {
    units(x)
  } else if (inherits(x, "difftime")) {
    "difftime"
  } else if (inherits(x, c("Period", "Duration", "Interval"))) {
    "timespan"
  } else {
    "number"
  }
}

# A region that an earlier release saved has no measures.
measures_of <- function(layout) {
  by_units <- ifelse(is.na(layout$units), "number", "difftime")
  if (is.null(layout$measures)) by_units else layout$measures
}

# The numbers of `x`, as a column of that measure counts them. A plain number is taken to be in the
# column's unit, unless that is a difftime's, which R picks by the size of the values.
in_measure <- function(x, measure, what) {
  given <- measure_of(x)
  if (is.list(given) && is.list(measure)) {
    x <- tryCatch(units::set_units(x, measure, mode = "standard"), error = function(error) {
      refuse(what, " is in ", as.character(given), ". Give it in ", as.character(measure), ".")
    })
    return(as_doubles(x))
  }
  kind_of <- function(measure) if (is.list(measure)) "units" else measure
  fitting <- switch(kind_of(measure),
    difftime = c("difftime", "timespan"),
    timespan = c("difftime", "timespan", "number"),
    "number"
  )
  if (!kind_of(given) %in% fitting || !(has_mean(x) || is_number(x))) {
    wanted <- if ("difftime" %in% fitting) "a difftime for a difftime" else "a number for a numeric"
    refuse(what, " must be ", wanted, " column, not of class ", class_of(x), ".")
  }
  as_doubles(x)
}

# The way back from in_measure(). A timespan stays a number of seconds.
in_class_of <- function(numbers, model) {
  measure <- measure_of(model)
  if (is.list(measure)) {
    return(units::set_units(numbers, measure, mode = "standard"))
  }
  if (measure == "difftime") in_data_units(numbers, units(model)) else numbers
}

in_python_units <- function(x, measure, argument) {
  x <- without_missing_codes(x)
  if (is.atomic(x) && anyNA(x)) {
    refuse(argument, " has a missing value. Give values that are not NA.")
  }
  in_measure(x, measure, argument)
}

popmean_per_column <- function(popmean, layout) {
  cells <- as_cells(popmean)
  if (length(cells) == 1 && is.null(names(cells))) {
    cells <- rep(cells, length(layout$labels))
  }
  cells <- per_column("popmean", cells, layout)
  numbers <- Map(in_python_units, cells, measures_of(layout), "popmean")
  if (any(lengths(numbers) != 1) || !all(is.finite(unlist(numbers)))) {
    refuse("popmean must be finite, with one value for all columns or one for each.")
  }
  numbers
}

bounds_per_column <- function(bounds, layout) {
  is_by_column <- is.list(bounds) && !is.null(names(bounds))
  pairs <- if (is_by_column) as.list(bounds) else rep(list(bounds), length(layout$labels))
  Map(bounds_pair, per_column("bounds", pairs, layout), measures_of(layout))
}

bounds_pair <- function(pair, measure) {
  if (is.null(pair)) {
    return(NULL)
  }
  ends <- unname(as_cells(pair))
  if (length(ends) != 2 || any(lengths(ends) > 1)) {
    refuse("bounds must be a pair such as c(0, Inf), or a list of pairs named by column.")
  }
  one_end <- function(end, open) {
    is_open <- !length(end) || is.na(end) || identical(end, open)
    if (is_open) open else in_python_units(end, measure, "bounds")
  }
  numbers <- unlist(Map(one_end, ends, c(-Inf, Inf)))
  if (numbers[1] > numbers[2]) {
    refuse("bounds has its lower end above its upper. Swap them.")
  }
  numbers
}

seconds_per <- function(units) {
  seconds <- c(secs = 1, mins = 60, hours = 3600, days = 86400, weeks = 604800)
  unname(ifelse(is.na(units), 1, seconds[units]))
}

# A vector has one class, so beside plain columns a difftime is a number in its own units.
in_data_units <- function(numbers, units, column = seq_along(units)) {
  if (anyNA(units)) {
    return(numbers / seconds_per(units)[column])
  }
  .difftime(numbers / seconds_per(units[1]), units[1])
}
