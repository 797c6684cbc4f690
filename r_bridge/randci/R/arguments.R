# The arguments of a public function, and the names of other libraries' arguments.

# The first step of each public function that takes data. Nothing is evaluated yet.
open_call <- function() {
  ours <- setdiff(names(formals(sys.function(sys.parent()))), "...")
  call <- list(frame = parent.frame(), arguments = ours)
  refuse_extra_arguments(as.list(eval(quote(substitute(list(...))), call$frame))[-1], ours)
  call
}

is_comparison <- function(call) {
  "within" %in% call$arguments
}

# A bare name that only a table could supply counts as given.
is_given <- function(call, argument) {
  argument %in% call$arguments && !is.null(tryCatch(get(argument, call$frame), error = identity))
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

# For each argument of ours: what other libraries call it, and how ours is used.
foreign_names <- list(
  confidence_level = list(
    c("conf.level", "conf.int", "conf_level", "level", "alpha", "sig.level", "ci"),
    "as in confidence_level = 0.9 for an alpha of 0.1"
  ),
  skipna = list(c("na.rm", "na_rm", "na.action"), "which is TRUE by default"),
  popmean = list("mu", "as in popmean = 0"),
  reference = list(
    c("ref.group", "ref_group", "control", "baseline"), "which takes the key of one group"
  ),
  seed = list(c("rng", "random_state"), "as in seed = 1"),
  by = list(c("group", "groups", "group_by", ".by"), "which takes the keys"),
  cluster = list(c("id", "ids", "clusters"), "which takes the keys of the independent units"),
  weights = list(c("w", "wt", "weight"), "which takes sampling weights"),
  counts = list("freq", "which says how often each row occurs"),
  simultaneous = list(c("adjust", "p.adjust.method"), "as in simultaneous = TRUE")
)

argument_advice <- function(name, ours) {
  meant <- names(Filter(function(entry) name %in% entry[[1]], foreign_names))
  if (length(meant) && meant %in% ours) {
    return(paste0("Use ", meant, ", ", foreign_names[[meant]][[2]], "."))
  }
  if (name %in% c("cap", if ("power" %in% ours) c("per", "covariate"))) {
    return(paste0("Give it to a metric, as in randci_metric(revenue, ", name, " = ...)."))
  }
  if (length(meant) || name %in% c(names(foreign_names), number_options, key_options)) {
    return(paste0(
      "Leave it out: this function has no ", c(meant, name)[1], ".",
      if (identical(meant, "popmean")) " To test a mean, use randci_test()."
    ))
  }
  other_advice(name, ours)
}

other_advice <- function(name, ours) {
  switch(name,
    formula = "Give the formula first, without a name.",
    x = ,
    y = "Give the values first, without a name.",
    design = survey_advice,
    strata = ,
    fpc = "Leave it out: randci has no strata, and no finite population correction.",
    var.equal = "Leave it out: no method assumes equal variances.",
    suggest(name, ours)
  )
}
