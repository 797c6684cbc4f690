# Which columns hold values, and their conversion to doubles.

# By its dimensions: the length of a Surv is its count of rows.
is_one_column <- function(x) {
  !is.data.frame(x) && all(dim(x)[-1] == 1)
}

is_plain_list <- function(x) {
  is.list(x) && all(oldClass(x) == "AsIs")
}

is_number <- function(x) {
  is.numeric(x) || is.logical(x)
}

is_plain_number <- function(x) {
  is_number(x) && identical(measure_of(x), "number")
}

has_mean <- function(x) {
  if (!is_one_column(x)) {
    return(FALSE)
  }
  if (is_plain_list(x)) {
    is_cell <- function(cell) is.null(cell) || (is_plain_number(cell) && length(cell) == 1)
    return(all(vapply(x, is_cell, NA)))
  }
  is_number(x) || inherits(x, "difftime")
}

# readRDS() loads no methods. Without them, the bits of an integer64 would pass for a double, and
# picking rows would drop a class.
load_methods_of <- function(x) {
  packages <- c(integer64 = "bit64", units = "units", hms = "hms", haven_labelled = "haven")
  for (class in intersect(oldClass(x), names(packages))) {
    is_loaded <- requireNamespace(packages[[class]], quietly = TRUE)
    if (!is_loaded && class %in% c("integer64", "units")) {
      refuse("A vector of class ", class, " needs the package ", packages[[class]], ". Install it.")
    }
  }
}

# A difftime counts in seconds, as a timedelta does in Python.
as_doubles <- function(x) {
  load_methods_of(x)
  if (is_plain_list(x)) {
    return(vapply(unname(x), function(cell) c(as_doubles(cell), NA)[1], 0))
  }
  if (inherits(x, "haven_labelled")) {
    return(as.double(without_labels(without_missing_codes(x))))
  }
  if (inherits(x, "difftime")) {
    return(as.vector(as.double(x, units = "secs")))
  }
  # bit64 warns of rounding past 2^53, which is the rounding of every other column too.
  if (inherits(x, "integer64")) suppressWarnings(as.double(x)) else as.double(x)
}

positions_of <- function(argument, names, labels) {
  wanted <- as_utf8(names, argument)
  unknown <- setdiff(wanted, labels)
  if (length(unknown)) {
    is_misread <- length(labels) == 1 && grepl("[;\t|]|\\w[.]\\w+[.]\\w", labels)
    refuse(
      argument, ": there is no column ", quoted(unknown[1]), ". ", suggest(unknown[1], labels),
      if (is_misread) " The file may have been read with the wrong separator: set sep."
    )
  }
  lapply(wanted, function(name) which(labels == name))
}

check_has_mean <- function(x, what) {
  if (has_mean(x) || (is.character(x) && all(is.na(x)))) {
    return(invisible())
  }
  refuse(what, " is of class ", class_of(x), ", which has no mean. ", column_advice(x))
}

column_advice <- function(x) {
  if (inherits(x, "Surv")) {
    "Its times are censored, so their plain mean is too low: use survival::survfit()."
  } else if (!is_one_column(x)) {
    "Give each of its columns a place of its own, as do.call(data.frame, data) does."
  } else if (is.factor(x) || is.character(x)) {
    text_advice(x)
  } else if (inherits(x, c("Date", "POSIXt"))) {
    "Subtract a start time to get a difftime."
  } else if (is.complex(x)) {
    "Take Re() and Im() as two columns."
  } else {
    "Convert it to one number for each row."
  }
}

# Whether the user may well expect the mean of a column that has none.
looks_numeric <- function(x) {
  if (is.data.frame(x)) {
    return(any(vapply(x, has_mean, NA)))
  }
  if (is_plain_list(x)) {
    return(isTRUE(mean(vapply(spread_sample(x), is.numeric, NA)) >= 0.5))
  }
  if (is.character(x) || is.factor(x)) {
    return(reads_as_numbers(spread_sample(without_labels(x))))
  }
  is_number(x) || is.complex(x)
}

spread_sample <- function(x) {
  x[seq.int(1, length(x), length.out = min(length(x), 1000))]
}

default_columns <- function(data, labels, key_positions) {
  others <- setdiff(seq_along(data), key_positions)
  usable <- vapply(data[others], has_mean, NA)
  skipped <- others[!usable]
  suspects <- skipped[vapply(data[skipped], looks_numeric, NA)]
  advice <- if (length(suspects)) {
    paste0(
      "Skipped ", length(suspects), " column(s) that look like numbers: ",
      listed(labels[suspects]), ". About the first: ", column_advice(data[[suspects[1]]])
    )
  }
  if (!any(usable)) {
    refuse(trimws(paste0(
      "There is no numeric, logical or difftime column besides the keys; found ",
      listed(labels[others]), ". ", advice
    )))
  }
  if (length(suspects)) {
    caution(advice)
  }
  others[usable]
}
