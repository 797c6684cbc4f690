# Three plans of unequal size, with two skewed columns. No random numbers are needed.
claims <- data.frame(
  plan = rep(c("top", "basic", "plus", "basic"), 12),
  cost = exp(qnorm(((1:48 * 19) %% 49) / 49)),
  visits = (1:48 * 7)^2 %% 11 + (1:48 %% 16 == 0) * 20
)

# Every function that takes data, as a function of the data and one column, that gives a data frame.
# `unit` is 1 in the column's units.
calls <- list(
  interval = function(data, column, by, unit, ...) {
    randci_interval(data, column, by, seed = 5, ...)
  },
  test = function(data, column, by, unit, ...) {
    randci_test(data, column, by, popmean = 2 * unit, seed = 5, ...)
  },
  difference = function(data, column, by, unit, ..., reference = "basic") {
    randci_difference(data, column, by, reference = reference, seed = 5, ...)
  },
  compare = function(data, column, by, unit, ...) {
    randci_compare(data, column, by, methods = c("multinomial", "percentile"), seed = 5, ...)
  },
  region = function(data, column, by, unit) {
    as.data.frame(randci_region(data, column, by, seed = 5))
  },
  coverage = function(data, column, by, unit) {
    randci_coverage(data, column, by, methods = "signflip", replications = 40, seed = 5)
  },
  weights = function(data, column, by, unit) {
    data.frame(weight = as.vector(randci_weights(data, column, by, seed = 5)))
  }
)
with_status <- c("interval", "test", "difference", "compare", "region")

# Runs `check(run, name)` as one test for each of the functions named.
for_each_call <- function(description, check, names = base::names(calls)) {
  for (name in names) {
    run <- function(data, column = "cost", by = "plan", unit = 1, ...) {
      calls[[name]](data, column, by, unit, ...)
    }
    testthat::test_that(paste0("randci_", name, ": ", description), {
      check(run, name)
    })
  }
}

with_column <- function(name, values, data = claims) {
  data[[name]] <- values
  data
}

# The result without the columns that hold names.
figures_of <- function(table) {
  labels <- intersect(names(table), "column")
  table <- table[setdiff(names(table), c(labels, if (ncol(table) > 1) names(table)[1]))]
  unname(c(table))
}

# The value of `code`, which must give exactly one warning, of randci's own class.
with_one_warning <- function(code, pattern) {
  caught <- list()
  value <- withCallingHandlers(code, warning = function(warning) {
    caught <<- c(caught, list(warning))
    invokeRestart("muffleWarning")
  })
  testthat::expect_length(caught, 1)
  testthat::expect_s3_class(caught[[1]], "randci_warning")
  testthat::expect_match(conditionMessage(caught[[1]]), pattern)
  value
}

expect_refusal <- function(code, pattern) {
  error <- testthat::expect_error(code, pattern, class = "randci_error")
  python_words <- "Traceback|\\b(True|False|None|nan|rng|dtype)\\b|\\bpd\\.|\\bscipy\\."
  testthat::expect_false(grepl(python_words, conditionMessage(error)))
}

# Every function that takes data, with its other arguments fixed. Code reaches it as written.
takers <- list(
  interval = function(...) randci_interval(..., seed = 5),
  test = function(...) randci_test(..., popmean = 2, seed = 5),
  difference = function(...) randci_difference(..., reference = "basic", seed = 5),
  compare = function(...) randci_compare(..., methods = c("signflip", "t"), seed = 5),
  region = function(...) randci_region(..., seed = 5),
  coverage = function(...) randci_coverage(..., methods = "signflip", replications = 40, seed = 5),
  weights = function(...) randci_weights(..., seed = 5)
)

# 200 users with one to three visits each. `id` is `user` as a number.
visits <- local({
  id <- rep(1:200, 1:200 %% 3 + 1)
  row <- seq_along(id)
  data.frame(
    user = paste0("u", id), id = id, arm = c("old", "new")[id %% 2 + 1],
    revenue = (row * 37) %% 23, orders = row %% 4 + 1, before = (id * 7) %% 13
  )
})
