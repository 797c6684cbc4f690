# waldo takes milliseconds even for identical values, as most of the suite's are.
unless_identical <- function(expectation) {
  function(object, expected, ...) {
    if (identical(object, expected)) testthat::succeed() else expectation(object, expected, ...)
  }
}
expect_equal <- unless_identical(testthat::expect_equal)
expect_identical <- unless_identical(testthat::expect_identical)
