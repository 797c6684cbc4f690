# Options on their way to Python, which checks their values.

# The other methods that need no seed still draw one, as released: scripts under set.seed() replay
# only if each call moves R's generator as it did.
seedless_methods <- "moderated"

# The calls that draw samples of their own, and new weights for each.
simulations <- c("coverage", "power")

needs_no_seed <- function(call, options) {
  methods <- c(options[["method"]], options[["methods"]])
  !call %in% simulations && length(methods) > 0 && all(methods %in% seedless_methods)
}

choose_seed <- function(seed) {
  if (is.null(seed)) {
    # R prints a number of this size in full, so it can be copied from the screen.
    return(as.double(sample.int(.Machine$integer.max, 1)))
  }
  load_methods_of(seed)
  is_one <- is.numeric(seed) && length(seed) == 1
  # An integer64 is compared before it is rounded to a double.
  if (!is_one || !isTRUE(seed >= 0 & seed <= 2^53 & as_doubles(seed) %% 1 == 0)) {
    refuse("seed must be a whole number from 0 to 2^53, such as 1, or NULL to follow set.seed().")
  }
  as_doubles(seed)
}

# `sizes` are the counts of rows at which a method's functions are called.
plain_option <- function(value, name, sizes = numeric()) {
  if (inherits(value, "randci_method")) {
    return(plain_method(value, sizes))
  }
  if (inherits(value, "randci_distribution") && name == "distribution") {
    return(unclass(value))
  }
  if (is_plain_list(value)) {
    return(lapply(unname(value), plain_option, name, sizes))
  }
  plain_vector(value, name)
}

plain_vector <- function(value, name) {
  if (is.null(value) || is.logical(value)) {
    return(as.vector(value))
  }
  if (is.character(value) || is.factor(value)) {
    return(as_utf8(value, name))
  }
  if (!is.numeric(value)) {
    refuse(name, " cannot be of class ", class_of(value), ". See the help page for its choices.")
  }
  as_doubles(value)
}

plain_method <- function(method, sizes) {
  plain_argument <- function(value, name) {
    if (!name %in% names(method$function_names)) {
      return(plain_option(value, name))
    }
    values <- lapply(sizes, function(n) plain_vector(value(n), name))
    list(kind = "function", name = method$function_names[[name]], n = sizes, values = values)
  }
  arguments <- Map(plain_argument, method$arguments, names(method$arguments))
  list(kind = method$kind, arguments = arguments)
}

has_functions <- function(value) {
  if (inherits(value, "randci_method")) {
    return(length(value$function_names) > 0)
  }
  is_plain_list(value) && any(vapply(value, has_functions, NA))
}

sizes_needed <- function(call, input, options) {
  if (!has_functions(options)) {
    return(numeric())
  }
  sizes <- options[["n"]]
  if (is.null(sizes) && length(input$sent$values)) {
    sizes <- call_python("sizes", c(input$sent, list(complete_rows = call == "region")))
  }
  sizes <- as.double(unlist(Filter(is.numeric, as.list(sizes))))
  sizes[is.finite(sizes) & sizes >= 2]
}

# Choices that may be cut short, as in t.test(). Methods are not among them, since a new one
# would make an old abbreviation ambiguous.
abbreviable <- list(
  alternative = c("two-sided", two.sided = "two-sided", "less", "greater"),
  shape = c("rectangle", "parallelepiped", "ellipsoid"),
  singular = c("raise", "ridge", "identity")
)

spelt_out <- function(value, name) {
  if (!is_string(value) || !nzchar(value) || !name %in% names(abbreviable)) {
    return(value)
  }
  choices <- abbreviable[[name]]
  meant <- unique(choices[startsWith(choices, value) | startsWith(rlang::names2(choices), value)])
  if (length(meant) == 1) meant else value
}

# Runs the Python function `call` on the input. `...` are further fields of the request.
run_call <- function(call, input, options, seed, ...) {
  fields <- list(...)
  sizes <- sizes_needed(call, input, options)
  options <- Map(plain_option, options, names(options), list(sizes))
  options <- Map(spelt_out, options, names(options))
  options$rng <- if (is.null(seed) && needs_no_seed(call, options)) 0 else choose_seed(seed)
  reply <- call_python(call, c(input$sent, list(options = options), fields))
  if (!is.null(seed) && !call %in% simulations) {
    warn_of_shared_weights(options$rng, methods_of(reply))
  }
  reply
}

methods_of <- function(reply) {
  if (length(reply$regions)) reply$regions[[1]]$facts$method else reply$attributes$method
}

is_string <- function(x) {
  is.character(x) && length(x) == 1 && !is.na(x)
}
