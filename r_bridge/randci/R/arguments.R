# The arguments of a public function as the user wrote them: bare names, and names that we lack.

# The first step of each public function that takes data. Nothing is evaluated yet.
open_call <- function() {
  ours <- setdiff(names(formals(sys.function(sys.parent()))), "...")
  call <- list(frame = parent.frame(), caller = parent.frame(2), arguments = ours)
  refuse_extra_arguments(as.list(eval(quote(substitute(list(...))), call$frame))[-1], ours)
  call
}

refuse_extra_arguments <- function(extra, ours) {
  if (!length(extra)) {
    return(invisible())
  }
  name <- Filter(nzchar, names(extra))[1]
  if (!is_string(name)) {
    refuse("There are ", length(extra), " unused argument(s) without a name. Leave them out.")
  }
  refuse("unused argument ", quoted(name), ". ", argument_advice(name, ours))
}

argument_advice <- function(name, ours) {
  either <- function(own, here, elsewhere) if (own %in% ours) here else elsewhere
  switch(name,
    conf.level = ,
    conf.int = either(
      "confidence_level", "Use confidence_level, as in confidence_level = 0.9.",
      "Leave it out: confidence_level belongs to randci_interval() and randci_region()."
    ),
    na.rm = either(
      "skipna", "Use skipna, which is TRUE by default.",
      "Leave it out: this function has no choice of skipna."
    ),
    mu = either(
      "popmean", "Use popmean, as in popmean = 0.",
      "Leave it out, or test a mean with randci_test() and its popmean."
    ),
    formula = "Give the formula first, without a name.",
    suggest(name, ours)
  )
}

# An argument that may name columns, as its `value`, with bare names turned into text.
#
# A variable goes before a column of its name if it could be meant: it is NULL, it holds column
# names, or `is_own_values` accepts it. So calls from within functions mean what they say.
column_argument <- function(call, argument, labels, is_own_values = function(value) FALSE) {
  written <- bare_names(written_as(call, argument))
  if (is.null(written) || is.null(labels)) {
    return(list(value = get(argument, call$frame), is_bare = FALSE))
  }
  value <- value_or_failure(call, argument, written)
  failed <- inherits(value, "error")
  if (failed || !could_be_meant(value, labels, is_own_values)) {
    names <- as_utf8(unlist(lapply(written, names_meant, labels, call$caller)), argument)
    if (failed || all(names %in% labels)) {
      return(list(value = names, is_bare = TRUE))
    }
  }
  list(value = value, is_bare = FALSE, shadows = if (length(written) == 1) toString(written[[1]]))
}

written_as <- function(call, argument) {
  do.call(substitute, list(as.name(argument), call$frame))
}

# Only the failure to find one of the names is kept. Any other error is the user's to see.
value_or_failure <- function(call, argument, written) {
  # Asked of R itself, so that it is in the session's language.
  not_found <- function(name) tryCatch(eval(name, emptyenv()), error = conditionMessage)
  tryCatch(get(argument, call$frame), error = function(error) {
    if (conditionMessage(error) %in% lapply(Filter(is.name, written), not_found)) {
      return(error)
    }
    stop(error)
  })
}

# The parts of `a`, `c(a, "b")` or `list(a, b)`; NULL for other code.
bare_names <- function(code) {
  is_several <- is_call_to(code, c("c", "list"))
  parts <- if (is_several) unname(as.list(code)[-1]) else list(code)
  is_name <- vapply(parts, function(part) is.name(part) && !part == "..." && !part == "", NA)
  if (any(is_name) && all(is_name | vapply(parts, is_string, NA))) parts
}

is_call_to <- function(code, functions) {
  is.call(code) && is.name(code[[1]]) && as.character(code[[1]]) %in% functions
}

could_be_meant <- function(value, labels, is_own_values) {
  is.null(value) || is_own_values(value) || holds_names(value, labels)
}

holds_names <- function(value, labels) {
  value <- as_one_vector(value)
  is.character(value) && any(as_utf8(unique(value), "A column name") %in% labels)
}

names_meant <- function(part, labels, caller) {
  held <- if (is.name(part)) get0(as.character(part), caller)
  if (holds_names(held, labels)) as_one_vector(held) else as.character(part)
}

# A list of single values of one class stands for their vector.
as_one_vector <- function(x) {
  is_scalars <- is_plain_list(x) && length(x) > 0 && all(lengths(x) == 1) &&
    is.atomic(x[[1]]) && length(unique(lapply(x, class))) == 1
  if (is_scalars) do.call(c, unname(unclass(x))) else x
}
