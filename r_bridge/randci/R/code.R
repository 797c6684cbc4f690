# Questions about the code that the user wrote.

# Also with the package's name, as in base::cbind().
is_call_to <- function(code, functions) {
  if (!is.call(code) || rlang::is_quosure(code)) {
    return(FALSE)
  }
  head <- if (rlang::is_call(code[[1]], c("::", ":::"))) code[[1]][[3]] else code[[1]]
  is.name(head) && as.character(head) %in% functions
}

arguments_of <- function(code) {
  Filter(Negate(rlang::is_missing), as.list(code)[-1])
}

parts_of <- function(code) {
  if (is_call_to(code, c("c", "list"))) arguments_of(code) else list(code)
}

is_bare_names <- function(code) {
  parts <- parts_of(code)
  is_name <- vapply(parts, function(part) is.name(part) && !grepl("^[.][.]([.]|\\d+)$", part), NA)
  any(is_name) && all(is_name | vapply(parts, is_string, NA))
}

is_pronoun <- function(code) {
  is_call_to(code, c("$", "[[")) && identical(code[[2]], quote(.data))
}

# The columns and variables that code may read. Unlike all.vars(), not the x of frame$x.
names_in <- function(code) {
  if (rlang::is_quosure(code)) {
    return(names_in(rlang::quo_get_expr(code)))
  }
  if (!is.call(code) || is_call_to(code, c("::", ":::"))) {
    return(as_utf8(if (is.name(code)) code, "A name"))
  }
  if (is_pronoun(code)) {
    return(c(".data", as_utf8(code[[3]], "A name")))
  }
  inner <- if (is_call_to(code, c("$", "@"))) list(code[[2]]) else arguments_of(code)
  unique(as.character(unlist(lapply(inner, names_in))))
}

has_quosure <- function(code) {
  rlang::is_quosure(code) || (is.call(code) && any(vapply(arguments_of(code), has_quosure, NA)))
}

code_label <- function(code) {
  as_utf8(if (is.name(code)) code else deparse1(rlang::quo_squash(code)), "A name")
}

# What tidyselect's operators join.
selection_leaves <- function(code) {
  if (rlang::is_quosure(code)) {
    return(selection_leaves(rlang::quo_get_expr(code)))
  }
  is_negation <- is_call_to(code, "-") && length(code) == 2
  if (!is_negation && !is_call_to(code, c("c", "(", "!", "&", "|", ":"))) {
    return(list(code))
  }
  do.call(c, lapply(unname(arguments_of(code)), selection_leaves))
}

# A function of the user's own may have a helper's name.
has_helper <- function(code, home) {
  is_helper <- function(leaf) {
    if (!is_call_to(leaf, names(tidyselect::vars_select_helpers))) {
      return(FALSE)
    }
    found <- if (is.name(leaf[[1]])) get0(as.character(leaf[[1]]), home, mode = "function")
    is.null(found) || isNamespace(environment(found))
  }
  any(vapply(selection_leaves(code), is_helper, NA))
}

# Among value columns, -x and 2:3 select. As keys and options they are values, and only a helper or
# a range of columns selects. A variable of numbers is never positions: it may be the data itself.
is_selection <- function(code, home, argument, table) {
  if (has_helper(code, home)) {
    return(TRUE)
  }
  leaves <- selection_leaves(code)
  is_column <- function(leaf) any(column_names_in(leaf, home, table) %in% table$labels)
  are_columns <- vapply(leaves, is_column, NA)
  if (!chooses_values(argument)) {
    return(is_call_to(code, ":") && all(are_columns))
  }
  are_positions <- vapply(leaves, function(leaf) is.numeric(leaf) && length(leaf) == 1, NA)
  are_plain <- are_columns | are_positions | vapply(leaves, is.name, NA)
  has_operator <- !identical(leaves, unname(parts_of(code))) && !is_call_to(code, "list")
  all(are_plain) && (any(are_positions) || (has_operator && any(are_columns)))
}
