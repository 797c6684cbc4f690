# A formula as value columns and keys. As in lm(), a name is a column first and a variable second.

read_formula <- function(call, formula, data) {
  check_formula_call(call, formula, data)
  table <- if (is.null(data)) new_table(list(), NA) else read_table(data)
  is_pair <- is_call_to(formula[[2]], "Pair")
  left <- if (is_pair) pair_terms(formula[[2]]) else value_terms(formula[[2]])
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
  if (holds_metrics(keys) || (is_pair && holds_metrics(values))) {
    refuse("A metric stands on the formula's left side, alone or in cbind(), as in metric ~ g.")
  }
  if (is.null(data)) { # Only now are the rows known.
    table <- table_without_columns(NROW(values[[1]]))
    design <- read_design(call, table)
  }
  chosen <- new_choice(values, keys, design, table)
  check_term_lengths(chosen$values, keys, table, is_pair)
  if (is_pair) with_pair(call, chosen, code_label(formula[[2]])) else chosen
}

check_formula_call <- function(call, formula, data) {
  refuse_survey_design(data)
  if (is_given(call, "by")) {
    refuse(
      "A formula holds the keys, as in y ~ a + b. Leave out by, and name every argument after ",
      "the formula and the data."
    )
  }
  if (length(formula) != 3) {
    refuse("The formula has no left side. Write y ~ g, or y ~ 1 for no groups.")
  }
  if (!is.null(data) && !is_table(data)) {
    refuse("With a formula, data must be a data frame, not of class ", class_of(data), ".")
  }
}

is_dot <- function(term) {
  identical(term, quote(.))
}

# cbind() is taken apart and never run, since it would turn a factor into its codes.
value_terms <- function(side) {
  inner <- side
  while (is_call_to(inner, c("(", "I")) && length(inner) == 2) {
    inner <- inner[[2]]
  }
  if (!is_call_to(inner, "cbind")) {
    return(list(side))
  }
  if (length(inner) == 1) {
    refuse("The formula's cbind() is empty. Name columns in it, as in cbind(y1, y2) ~ g.")
  }
  join_named(lapply(arguments_of(inner), value_terms))
}

pair_terms <- function(side) {
  terms <- tryCatch(arguments_of(match.call(stats::Pair, side)), error = function(error) NULL)
  if (length(terms) != 2 || any(vapply(terms, is_dot, NA))) {
    refuse("The formula's term ", code_label(side), " needs two columns, as in Pair(a, b) ~ 1.")
  }
  unname(terms)
}

key_terms <- function(side) {
  check_is_no_model_term(side)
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

# offset() and cluster() give back their argument, which would then be taken for a key.
check_is_no_model_term <- function(term) {
  advice <- if (is_call_to(term, "offset")) {
    "For a mean per unit of exposure, write per = exposure."
  } else if (is_call_to(term, c("cluster", "Error", "frailty"))) {
    "For repeated rows of one unit, write cluster = id."
  }
  if (!is.null(advice)) {
    refuse("The formula's term ", code_label(term), " is no key. Leave it out. ", advice)
  }
}

# A named list of vectors. `dot_positions` gives the columns that a dot stands for.
evaluate_terms <- function(terms, table, home, dot_positions) {
  join_named(lapply(terms, function(term) {
    if (is_dot(term)) table$columns[dot_positions()] else evaluate_term(term, table, home)
  }))
}

evaluate_term <- function(term, table, home) {
  label <- code_label(term)
  if (names_metrics(term, home, "columns")) { # Even before a column of its name.
    return(columns_and_metrics(eval(term, home), "The formula", table)$vectors)
  }
  if (is.name(term)) {
    variable <- if (!label %in% table$labels) get0(label, home)
    if (is.null(variable) || is.function(variable)) {
      if (is.na(table$rows) && !length(table$labels)) {
        refuse("There is no variable ", label, ". If it is a column, give its data frame as data.")
      }
      return(table$columns[positions_of("formula", label, table$labels)[[1]]])
    }
  }
  value <- tryCatch(evaluate_among(table$columns, term, home), error = function(error) {
    refuse("The formula's term ", label, " failed: ", conditionMessage(error))
  })
  if (holds_metrics(value)) {
    return(columns_and_metrics(value, "The formula", table)$vectors)
  }
  structure(list(value), names = label)
}

check_term_lengths <- function(values, keys, table, is_pair) {
  if (table$is_ragged) {
    return(if (length(keys) || is_pair) refuse_ragged(if (is_pair) "pairs" else "keys"))
  }
  sizes <- vapply(c(values, keys), NROW, 0)
  rows <- table$rows
  odd <- which(sizes != rows)[1]
  if (!is.na(odd)) {
    refuse(
      "The formula's term ", names(sizes)[odd], " has ", sizes[odd], " value(s) for ", rows,
      " rows. Give one for each row; for several columns, write cbind(y1, y2) ~ g."
    )
  }
}
