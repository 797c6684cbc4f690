x <- sleep$extra[11:20]
y <- sleep$extra[1:10]
gap <- function(...) randci_difference(..., method = "t", seed = 1)

expect_t_test <- function(found, theirs) {
  testthat::expect_equal(c(found$low, found$high, found$pvalue), c(theirs$conf.int, theirs$p.value))
}

test_that("two vectors give x minus y, as t.test does", {
  expect_t_test(gap(x, y[-1]), t.test(x, y[-1]))
  expect_t_test(gap(x, y, alternative = "g"), t.test(x, y, alternative = "g"))
  expect_t_test(gap(x, y, paired = TRUE), t.test(x, y, paired = TRUE))
  expect_t_test(gap(x, y, paired = FALSE), t.test(x, y))
  expect_t_test(gap(x, y, reference = "x"), t.test(y, x))
  expect_identical(as.character(c(gap(x, y)$group, gap(x, y)$reference)), c("x", "y"))
  expect_equal(randci_lift(x + 5, y + 5)$lift, mean(x + 5) / mean(y + 5) - 1)
  expect_identical(gap(extra ~ group, sleep, paired = FALSE), gap(extra ~ group, sleep))
})

test_that("a named list of samples is compared as groups are", {
  found <- gap(list(a = y, b = x[-1], c = x), reference = "a")
  expect_identical(as.character(found$group), c("b", "c"))
  expect_t_test(found[1, ], t.test(x[-1], y))
  expect_t_test(gap(list(a = y, b = x), paired = TRUE), t.test(x, y, paired = TRUE))
})

test_that("Pair(a, b) is a minus b", {
  wide <- data.frame(after = x, before = y, site = 1:2)
  theirs <- t.test(Pair(after, before) ~ 1, wide)
  expect_t_test(gap(Pair(after, before) ~ 1, wide), theirs)
  expect_t_test(gap(stats::Pair(y = y, x = x) ~ 1), theirs)
  found <- randci_interval(Pair(after, before) ~ 1, wide, method = "t")
  expect_equal(c(found$low, found$high), c(theirs$conf.int))
  found <- randci_test(Pair(after, before) ~ 1, wide, popmean = 0, method = "t")
  expect_equal(found$pvalue, theirs$p.value)
  second <- t.test(x[c(FALSE, TRUE)], y[c(FALSE, TRUE)], paired = TRUE)
  expect_t_test(gap(Pair(after, before) ~ site, wide)[2, ], second)
  expect_t_test(gap(Pair(after, before) ~ 1, wide, subset = site == 2), second)
  expect_equal(randci_lift(Pair(x + 5, y + 5) ~ 1)$lift, mean(x + 5) / mean(y + 5) - 1)
  expect_refusal(gap(Pair(x, y) ~ 1, paired = FALSE), "Leave out paired")
  expect_refusal(gap(Pair(x) ~ 1), "as in Pair\\(a, b\\) ~ 1")
  expect_refusal(gap(Pair(x, y[-1]) ~ 1), "9 value\\(s\\) for 10 rows")
  expect_refusal(gap(Pair(x, factor(y)) ~ 1), "of class factor")
})

test_that("samples in different units are brought to the first one's", {
  skip_if_not_installed("units")
  hours <- as.difftime(x / 60, units = "hours")
  minutes <- as.difftime(y, units = "mins")
  expect_equal(gap(hours, minutes)$difference, as.difftime(1.58, units = "mins"))
  metres <- units::set_units(y, "m")
  expect_equal(gap(units::set_units(x / 1000, "km"), metres)$difference, 1.58)
  expect_refusal(gap(x, minutes), "\"y\" has a unit, and \"x\" has none")
  expect_refusal(gap(units::set_units(x, "kg"), metres), "Give it in m")
})

test_that("samples refuse what needs common rows, with a fix that works", {
  for (option in c("weights", "covariate", "cluster", "within", "paired", "subset")) {
    broken <- c(list(x, y), setNames(list(1:20), option))
    expect_refusal(do.call(gap, broken), paste0(option, ". Put all values in one column.*y ~ g"))
  }
  expect_equal(gap(extra ~ group, sleep, weights = rep(2, 20))$difference, 1.58)
  expect_refusal(gap(x, y[-1], paired = TRUE), "Give a value or NA for each unit")
  padded <- with_one_warning(gap(x, c(NA, y[-1]), paired = TRUE), "1 unit")
  expect_t_test(padded, t.test(x[-1], y[-1], paired = TRUE))
  expect_refusal(gap(sleep$extra, sleep$group), "group it with by")
  expect_equal(gap(sleep$extra, by = sleep$group)$difference, 1.58)
})
