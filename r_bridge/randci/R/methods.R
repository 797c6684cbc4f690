#' Custom methods
#'
#' Objects for the arguments `method` and `methods`. They stand for Python's `SignFlip`,
#' `IIDWeights`, `Multinomial` and `Bootstrap`, and results label them as Python does.
#'
#' * `randci_signflip()` gives a share of the rows the weight -1, and corrects for skewness.
#' * `randci_iid_weights()` draws independent weights: Nasari's Methods I and II.
#' * `randci_multinomial()` takes the weights from one multinomial draw: Methods I.1 and I.2.
#' * `randci_bootstrap()` resamples the rows. Its ends follow `boot::boot.ci()`, except that
#'   infinite t values are kept.
#'
#' @param fraction The share of rows to flip, from 0 up to but not including 0.5. By default it
#'   falls as the group grows.
#' @param distribution A [randci_distribution()] with a finite third moment.
#' @param window,srf Pass one: the window that is taken off each weight, or the skewness reducing
#'   factor that it should give. For `randci_multinomial()`, `srf` is 1e-4 by default.
#' @param normalizer `"expected"`, or `"empirical"` to use the weights' own sum of squares.
#' @param size The number of trials, or a function of the count of rows n; n by default.
#' @param probs A probability for each usable row, or a function of n; equal by default.
#' @param limit Whether to solve for the window in the Poisson limit, and not at each n.
#' @param kind `"bootstrap-t"`, `"bca"`, `"percentile"` or `"basic"`.
#' @param n_resamples The number of resamples.
#' @return An object of class `randci_method`.
#' @examples
#' methods <- list(
#'   randci_signflip(fraction = 0.1),
#'   randci_iid_weights(randci_distribution("gamma", 3), srf = 0.1),
#'   randci_multinomial(size = function(n) 2 * n),
#'   randci_bootstrap("bca", n_resamples = 1999)
#' )
#' randci_compare(rivers, methods = methods, seed = 1)
#' @export
randci_signflip <- function(fraction = NULL) {
  new_method("SignFlip", list(fraction = fraction))
}

#' @rdname randci_signflip
#' @export
randci_iid_weights <- function(distribution, window = NULL, srf = NULL, normalizer = "expected") {
  if (!inherits(distribution, "randci_distribution")) {
    refuse("distribution must come from randci_distribution(). See its help page.")
  }
  new_method("IIDWeights", mget(c("distribution", "window", "srf", "normalizer")))
}

#' @rdname randci_signflip
#' @export
randci_multinomial <- function(size = NULL, probs = NULL, window = NULL, srf = NULL,
                               limit = FALSE, normalizer = "expected") {
  arguments <- mget(c("size", "probs", "window", "srf", "limit", "normalizer"))
  written <- list(size = substitute(size), probs = substitute(probs))
  name_of <- function(code) if (is.name(code)) as_utf8(code, "A name") else "function"
  function_names <- lapply(written[c(is.function(size), is.function(probs))], name_of)
  new_method("Multinomial", arguments, function_names)
}

#' @rdname randci_signflip
#' @export
randci_bootstrap <- function(kind, n_resamples = 9999) {
  new_method("Bootstrap", list(kind = kind, n_resamples = n_resamples))
}

# `labels` are the methods as a result names them.
draws_at_random <- function(labels) {
  call_python("draws", list(methods = labels))
}

# Asking Python for the label also checks the arguments.
new_method <- function(kind, arguments, function_names = list()) {
  method <- list(kind = kind, arguments = arguments, function_names = function_names)
  method$label <- call_python("method", list(object = plain_method(method, numeric())))
  structure(method, class = "randci_method")
}

#' A distribution from SciPy
#'
#' For [randci_iid_weights()] and [randci_coverage()]. The names and parameters are SciPy's, not
#' R's: the shape parameters, then `loc` and `scale`.
#'
#' @param .name A distribution in `scipy.stats`, such as `"chi2"`, `"gamma"` or `"lognorm"`.
#' @param ... Its parameters, each a single number.
#' @return An object of class `randci_distribution`.
#' @examples
#' lognormal <- randci_distribution("lognorm", s = 1)
#' randci_coverage(lognormal, n = 20, methods = c("signflip", "t"), seed = 1)
#' @export
randci_distribution <- function(.name, ...) {
  parameters <- list(...)
  is_single <- vapply(parameters, function(x) is.numeric(x) && length(x) == 1 && !is.na(x), NA)
  if (!is_string(.name) || !all(is_single)) {
    refuse("Give a SciPy name and single numbers, as in randci_distribution(\"chi2\", 7).")
  }
  parameters <- lapply(parameters, as_doubles)
  is_named <- seq_along(parameters) %in% which(nzchar(names(parameters)))
  law <- list(
    kind = "distribution", name = as_utf8(.name, ".name"),
    unnamed = unname(parameters[!is_named]), named = parameters[is_named]
  )
  law$label <- call_python("distribution", list(object = law))
  structure(law, class = "randci_distribution")
}

#' @export
print.randci_method <- function(x, ...) {
  cat("<", class(x)[1], "> ", x$label, "\n", sep = "")
  invisible(x)
}

#' @export
print.randci_distribution <- function(x, ...) {
  print.randci_method(x)
}
