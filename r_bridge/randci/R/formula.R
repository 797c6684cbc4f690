# A formula as value columns and keys. As in lm(), a name is a column first and a variable second.

read_formula <- function(call, formula, data) {
  if (length(formula) != 3) {
    refuse("The formula has no left side. Write y ~ g, or y ~ 1 for no groups.")
  }
  if (!is.null(data) && !is_table(data)) {
    refuse("With a formula, data must be a data frame, not of class ", class_of(data), ".")
  }
  table <- if (is.null(data)) new_table(list(), NA) else read_table(data)
  left <- value_terms(formula[[2]])
  right <- key_terms(formula[[3]])
  if (any(vapply(left, is_dot, NA)) && any(vapply(right, is_dot, NA))) {
    refuse("The formula has a dot on both sides. Name the columns of one.")
  }
  design <- if (!is.null(data)) read_design(call, table, takes_variable = FALSE)
  used <- match(as_utf8(all.vars(formula), "The formula"), table$labels)
  others <- setdiff(seq_along(table$columns), c(used, table$grouping, design$positions))
  values <- evaluate_terms(left, table, environment(formula), function() {
    default_columns(table$columns, table$labels, setdiff(seq_along(table$columns), others))
  })
  keys <- evaluate_terms(right, table, environment(formula), function() others)
  Map(check_has_mean, values, paste("Column", quoted(names(values))))
  check_term_lengths(values, keys, table)
  if (is.null(data)) { # Only now are the rows known.
    design <- read_design(call, table_without_columns(NROW(values[[1]])))
  }
  new_input(call, values, keys, design, table)
}

is_dot <- function(term) {
  identical(term, quote(.))
}

# cbind() is taken apart and never run, since it would turn a factor into its codes.
value_terms <- function(side) {
  terms <- if (is_call_to(side, "cbind")) as.list(side)[-1] else list(side)
  if (!length(terms)) {
    refuse("The formula's cbind() is empty. Name columns in it, as in cbind(y1, y2) ~ g.")
  }
  terms
}

key_terms <- function(side) {
  if (is_call_to(side, c("+", "*", ":", "("))) {
    return(unique(do.call(c, lapply(as.list(side)[-1], key_terms))))
  }
  if (identical(side, 1)) {
    return(list())
  }
  if (!is.language(side) || is_call_to(side, c("-", "/", "|", "^", "%in%", "~"))) {
    refuse(
      "The formula cannot group by ", deparse1(side), ". Join keys with +, as in y ~ a + b; ",
      "put arithmetic in I(); write y ~ 1 for no groups.",
      if (is_call_to(side, "|")) " For repeated rows of one unit, write cluster = id."
    )
  }
  list(side)
}

# A named list of vectors. `dot_positions` gives the columns that a dot stands for.
evaluate_terms <- function(terms, table, home, dot_positions) {
  evaluate <- function(term, name) {
    found <- if (is_dot(term)) table$columns[dot_positions()] else evaluate_term(term, table, home)
    if (nzchar(name)) names(found) <- rep(name, length(found))
    found
  }
  do.call(c, c(list(list()), unname(Map(evaluate, terms, names_or_blanks(terms)))))
}

evaluate_term <- function(term, table, home) {
  label <- as_utf8(if (is.name(term)) as.character(term) else deparse1(term), "The formula")
  if (is.name(term)) {
    variable <- if (!label %in% table$labels) get0(label, home)
    if (is.null(variable) || is.function(variable)) {
      if (is.na(table$rows) && !length(table$labels)) {
        refuse("There is no variable ", label, ". If it is a column, give its data frame as data.")
      }
      return(table$columns[positions_of("formula", label, table$labels)[[1]]])
    }
  }
  value <- tryCatch(eval(term, table$columns, home), error = function(error) {
    refuse("The formula's term ", label, " failed: ", conditionMessage(error))
  })
  structure(list(value), names = label)
}

check_term_lengths <- function(values, keys, table) {
  if (table$is_ragged) {
    return(if (length(keys)) refuse_ragged("keys"))
  }
  sizes <- vapply(c(values, keys), NROW, 0)
  rows <- if (is.na(table$rows)) sizes[1] else table$rows
  odd <- which(sizes != rows)[1]
  if (!is.na(odd)) {
    refuse(
      "The formula's term ", names(sizes)[odd], " has ", sizes[odd], " value(s) for ", rows,
      " rows. Give one for each row; for several columns, write cbind(y1, y2) ~ g."
    )
  }
}
