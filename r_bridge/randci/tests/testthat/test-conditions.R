test_that("Python's errors arrive in R's terms", {
  interval <- function(...) randci_interval(rivers, ...)
  expect_refusal(interval(confidence_level = 95), "not 95. Did you mean 0.95")
  expect_refusal(interval(method = "sinflip"), "method = \"sinflip\".*Did you mean \"signflip\"")
  expect_refusal(interval(method = "cal"), "Did you mean \"calibrated\"")
  expect_refusal(interval(alternative = "twosided"), "Did you mean \"two-sided\"")
  expect_refusal(interval(alternative = c("less", "greater")), "c\\(\"less\", \"greater\"\\)")
  expect_refusal(interval(skipna = NA), "skipna must be TRUE or FALSE, not NA")
  expect_refusal(interval(skipna = NULL), "not NULL")
  expect_refusal(interval(method = 3), "such as randci_signflip\\(\\)")
  expect_refusal(interval(method = mean), "method cannot be of class function")
  expect_refusal(interval(method = randci_distribution("norm")), "of class randci_distribution")
  expect_refusal(randci_test(rivers, popmean = 1, method = "bca"), "\"bca\" has no test")
  expect_refusal(randci_weights(trees), "randci_weights\\(\\) takes one column")
  expect_refusal(randci_compare(rivers, methods = c("t", "t")), "\"t\" twice")
  expect_refusal(randci_region(trees, shape = "ellipse"), "Did you mean \"ellipsoid\"")
})

test_that("a request that cannot fit is refused with the limit", {
  expect_refusal(randci_bootstrap("bca", 1e12), "limit of 10,000,000")
  expect_refusal(randci_coverage(rivers, replications = 1e12), "limit of 10,000,000")
  expect_refusal(randci_region(matrix(1:3003, 3)), "limit of 1,000")
})

test_that("the user's own text in a message is not reworded", {
  labels <- c("True=[nan]", "it's \"None\"")
  twins <- setNames(data.frame(rivers, rivers), labels)
  message <- tryCatch(randci_region(twins, shape = "ellipsoid"), randci_error = conditionMessage)
  expect_match(message, toString(encodeString(labels, quote = "\"")), fixed = TRUE)
})

test_that("a warning comes once in each call, with a count", {
  for (again in 1:2) {
    with_one_warning(randci_interval(1:3, by = 1:3), "3 of 3 results")
  }
  with_one_warning(randci_interval(rivers, method = "gaussian"), "method = \"signflip\"")
})

test_that("a condition carries the argument and the value that its message names", {
  caught <- function(...) tryCatch(randci_interval(rivers, ...), condition = identity)
  parts <- function(...) unclass(caught(...))[c("argument", "value")]
  expect_identical(parts(confidence_level = 95), list(argument = "confidence_level", value = 95))
  expect_identical(parts(method = "cal"), list(argument = "method", value = "cal"))
  expect_identical(parts(alternative = c("less", "x"))$value, c("less", "x"))
  expect_identical(parts(skipna = NA)$value, NA)
  expect_identical(parts(bounds = c(0, 1), method = "t")$argument, "bounds")
  expect_match(conditionMessage(caught(method = "cal")), "Did you mean \"calibrated\"")
})

test_that("keys in two spellings get R's own fix, which merges them", {
  x <- rep(c("caf\u00e9", "CAFE\u0301\u00a0", "tea"), each = 2)
  told <- tryCatch(randci_interval(1:6, by = x, method = "t"), randci_warning = conditionMessage)
  expect_match(told, "differ only in case")
  skip_if_not_installed("utf8")
  merged <- eval(str2lang(sub(".*group by (.*)[.]$", "\\1", told)))
  expect_equal(randci_interval(1:6, by = merged, method = "t")$mean, c(2.5, 5.5))
})
