skip_if_not_installed("broom")
tidy <- broom::tidy

test_that("the figures are those that broom gives for t.test", {
  theirs <- t.test(rivers, mu = 500)
  ends <- c("estimate", "conf.low", "conf.high")
  interval <- tidy(randci_interval(rivers, method = "t"))
  expect_equal(unlist(interval[ends]), unlist(lapply(tidy(theirs)[ends], unname)))
  expect_equal(interval$std.error, theirs$stderr)
  tested <- tidy(randci_test(rivers, popmean = 500, method = "t"))
  expect_equal(c(tested$statistic, tested$p.value), unname(c(theirs$statistic, theirs$p.value)))
  welch <- c(ends, "p.value")
  ours <- tidy(randci_difference(len ~ supp, ToothGrowth, reference = "VC", method = "t"))
  expect_equal(unlist(ours[welch]), unlist(tidy(t.test(len ~ supp, ToothGrowth))[welch]))
})

test_that("every table and region has broom's names", {
  for (run in takers[names(takers) != "weights"]) {
    found <- tidy(run(cost ~ plan, claims))
    expect_identical(names(found)[1], "plan")
    expect_true("estimate" %in% names(found))
    expect_false(any(c("column", "mean", "std", "low", "high", "pvalue") %in% names(found)))
  }
  region <- randci_region(trees, seed = 1)
  expect_identical(tidy(region)$conf.low, region$bounds$low)
  expect_equal(tidy(region)$estimate, unname(colMeans(trees)))
  part <- randci_interval(claims, by = "plan", seed = 1)[1:2, c("low", "plan")]
  expect_named(tidy(part), c("conf.low", "plan"))
})

test_that("a lift of every pair keeps its reference", {
  found <- randci_lift(cost ~ plan, claims)
  expect_named(tidy(found)[1:3], c("plan", "reference", "term"))
  expect_identical(tidy(found)$estimate, found$lift)
})

test_that("a key is never taken for a figure", {
  keyed <- function(name) setNames(claims, c(name, "cost", "visits"))
  expect_identical(names(tidy(takers$test(cost ~ low, keyed("low"))))[1], "low")
  clashing <- takers$interval(cost ~ term, keyed("term"))
  found <- with_one_warning(tidy(clashing), "term_key")
  expect_identical(found$term_key, clashing$term)
})

test_that("tidy does not pretend to change the level", {
  found <- randci_interval(rivers, confidence_level = 0.9, seed = 1)
  expect_identical(tidy(found, conf.int = TRUE, conf.level = 0.9), tidy(found))
  expect_refusal(tidy(found, conf.level = 0.95), "confidence_level")
})

test_that("an experiment's estimate is its lift, and a plan has none", {
  found <- tidy(experiment_table)
  expect_identical(found$estimate, experiment_table$lift)
  expect_identical(found$difference, experiment_table$difference)
  expect_false(anyDuplicated(names(found)) > 0)
  expect_identical(broom::glance(experiment_table)$split.p.value, 0.32)
  expect_named(tidy(power_table), c("term", names(power_table)[-1]))
})
