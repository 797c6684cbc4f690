means <- randci_interval(weight ~ feed, chickwts, method = "t", confidence_level = 0.9)
heading <- function(table) capture.output(print(table))[1]

test_that("print names the level and the method above the plain data frame", {
  plain <- capture.output(print(as.data.frame(means), digits = 3))
  shown <- capture.output(returned <- print(means, digits = 3))
  expect_identical(shown, c("90% confidence intervals (t)", plain))
  expect_identical(returned, means)
  expect_identical(heading(takers$test(cost ~ plan, claims)), "Tests (signflip)")
  expect_identical(heading(takers$coverage(claims$cost)), "95% intervals: coverage (signflip)")
  expect_identical(
    heading(takers$difference(cost ~ plan, claims, simultaneous = TRUE)),
    "95% simultaneous confidence intervals (calibrated, reference: basic)"
  )
  compared <- takers$compare(cost ~ plan, claims)
  expect_identical(heading(compared), "95% confidence intervals")
  expect_identical(heading(subset(compared, method == "t")), "95% confidence intervals (t)")
})

test_that("the record survives choosing rows and columns", {
  parts <- list(
    subset(means, n > 10), subset(means, n > 10, c(feed, low)), means[c("feed", "high")],
    means[0, ], head(means, 2), rbind(means, means), split(means, means$n)[[1]]
  )
  for (part in parts) {
    expect_identical(heading(part), heading(means))
  }
  expect_identical(means[, "low"], means$low)
  skip_if_not_installed("dplyr")
  part <- dplyr::select(dplyr::filter(dplyr::mutate(means, twice = 2 * low), n > 10), feed, twice)
  expect_identical(heading(part), heading(means))
})

test_that("unlike tables bound together claim only what they share", {
  other <- randci_interval(weight ~ feed, chickwts, method = "z", confidence_level = 0.9)
  expect_identical(heading(rbind(means, other)), "90% confidence intervals")
  expect_identical(rbind(means, other)$low, c(means$low, other$low))
  skip_if_not_installed("dplyr")
  expect_match(heading(dplyr::bind_rows(means, other)), "^ +feed")
})

test_that("coef and confint are those of lm and t.test", {
  expect_equal(unname(coef(means)), unname(coef(lm(weight ~ 0 + feed, chickwts))))
  expect_named(coef(means), levels(chickwts$feed))
  soybean <- t.test(chickwts$weight[chickwts$feed == "soybean"], conf.level = 0.9)
  expect_equal(c(confint(means, "soybean", level = 0.9)), c(soybean$conf.int))
  expect_identical(confint(means, 5), confint(means)["soybean", , drop = FALSE])
  lifts <- randci_lift(claims, by = "plan")
  expect_identical(coef(lifts)[["top, plus, visits"]], lifts$lift[6])
  region <- randci_region(trees, seed = 1)
  expect_equal(coef(region), colMeans(trees))
  expect_identical(unname(confint(region)[, "high"]), region$bounds$high)
})

test_that("confint refuses what the table does not hold", {
  expect_refusal(confint(means, level = 0.95), "confidence_level")
  expect_refusal(confint(means, "soybeans"), "Did you mean \"soybean\"")
  keyed_low <- setNames(claims, c("low", "cost", "visits"))
  expect_refusal(confint(takers$test(cost ~ low, keyed_low)), "needs the column \"low\"")
  expect_refusal(coef(means[c("feed", "low")]), "needs the column \"mean\"")
})

test_that("glance gives one row of facts", {
  skip_if_not_installed("broom")
  table <- suppressWarnings(randci_interval(c(1, 2, 4, 7), by = c(1, 1, 1, 2), seed = 3))
  facts <- list(method = "signflip", conf.level = 0.95, simultaneous = FALSE, seed = 3)
  expect_identical(c(broom::glance(table)), c(facts, n.not.ok = 1L))
  expect_identical(broom::glance(takers$test(claims$cost))$conf.level, NA_real_)
  expect_identical(broom::glance(randci_region(trees, seed = 1))$nobs, 31L)
  expect_identical(broom::glance(randci_region(claims, by = "plan", seed = 3))$seed, 3)
})
