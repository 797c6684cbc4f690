metrics <- list("orders", randci_metric(revenue, per = user, covariate = before))
read_out <- randci_experiment(visits, metrics, by = arm, reference = "old", cluster = user)

test_that("an experiment's columns are those of the difference and the lift", {
  run <- function(call) {
    call(metrics ~ arm, visits, reference = "old", cluster = user, method = "moderated")
  }
  lift <- run(randci_lift)
  expect_equal(c(read_out[names(lift)]), c(lift))
  ends <- read_out[c("difference", "difference_low", "difference_high")]
  expect_equal(unname(c(ends)), unname(c(run(randci_difference)[c("difference", "low", "high")])))
  expect_equal(read_out$mean - read_out$mean_reference, read_out$difference)
  expect_identical(attr(read_out, "covariate"), list("revenue per user" = "before"))
})

test_that("a real experiment is reported, tidied and drawn by its lifts", {
  expect_equal(unname(coef(read_out)), read_out$lift)
  expect_equal(unname(confint(read_out)), cbind(read_out$low, read_out$high))
  expect_equal(broom::tidy(read_out)$estimate, read_out$lift)
  expect_equal(broom::glance(read_out)$split.p.value, 1)
  expect_match(randci_report(read_out)$lift, "% \\(.*% to .*%\\)")
  figure <- ggplot2::autoplot(read_out, text = TRUE)
  expect_match(figure$labels$subtitle, "revenue per user adjusted for before")
})

test_that("difftimes keep their unit, and the lift has none", {
  visits$wait <- as.difftime(visits$revenue, units = "mins")
  table <- randci_experiment(cbind(wait) ~ arm, visits)
  plain <- randci_experiment(revenue ~ arm, visits)
  expect_equal(table$difference_low, as.difftime(plain$difference_low, units = "mins"))
  expect_equal(table$low, plain$low)
})

test_that("the split is checked against shares named by arm, whatever the key's class", {
  uneven <- function(arms, ...) {
    randci_experiment(visits$revenue[1:300], by = arms[rep(1:2, c(200, 100))], ...)
  }
  expected <- chisq.test(c(200, 100), p = c(0.7, 0.3))$p.value
  cases <- list(
    list(factor(c("z", "a"), c("z", "a", "unused")), c("z", "a"), '"z" has 200'),
    list(c(0.5, 2), c("0.5", "2"), "0.5 has 200"),
    list(c(TRUE, NA), c("TRUE", "NA"), " NA has 100"),
    list(as.Date(c("2024-02-29", NA)), c("2024-02-29", NA), '"2024-02-29" has 200.* NA has 100'),
    list(haven::labelled(1:2, c(old = 1L, new = 2L)), c("old", "2"), "1 has 200")
  )
  for (case in cases) {
    with_one_warning(uneven(case[[1]]), case[[3]])
    table <- uneven(case[[1]], split = rev(setNames(c(70, 30), case[[2]])))
    expect_equal(attr(table, "split_pvalue"), expected)
  }
  arms <- c("old", "new")
  expect_null(attr(uneven(arms, split = FALSE), "split_pvalue"))
  with_one_warning(uneven(arms, split = c(old = 2, new = 1, lost = 1)), '"lost" has 0')
  expect_refusal(uneven(arms, split = c(old = 2, nwe = 1)), 'no share for the arm "new"')
  expect_refusal(uneven(arms, split = c(old = 2, old = 1)), '"old" twice')
  expect_refusal(uneven(arms, split = c(2, 1)), "c\\(old = 0.9, new = 0.1\\)")
})

test_that("an arm of several keys is named by their values", {
  shares <- c("old, TRUE" = 1, "old, FALSE" = 3, "new, TRUE" = 1, "new, FALSE" = 3)
  table <- randci_experiment(revenue ~ arm + I(id > 150), visits, cluster = id, split = shares)
  expect_equal(attr(table, "split_pvalue"), 1)
})

test_that("the other checks name the metric and the arm", {
  run <- function(data, ...) randci_experiment(revenue ~ arm, data, cluster = user, ...)
  whale <- within(visits, revenue[1] <- 600)
  with_one_warning(run(whale), '"revenue" in "new".*metric\'s cap')
  with_one_warning(run(visits, covariate = before + 5 * (arm == "new")), 'covariate of "revenue"')
  with_one_warning(run(within(visits, arm[1] <- "old")), "1 of the 200 clusters")
})

test_that("the lift of values that are never negative stops at -1", {
  table <- randci_lift(c(0, 0, 0, 0, 9), c(5, 6, 7, 8, 9))
  expect_identical(table$low, -1)
})

test_that("a plan has a row for each metric and value, and is the same each time", {
  withr::local_seed(1)
  state <- .Random.seed
  plan <- with_one_warning(
    randci_power(visits, metrics, lift = c(0.01, 0), cluster = user, method = "t"),
    'unreachable for "orders", "revenue per user"'
  )
  expect_identical(.Random.seed, state)
  expect_identical(plan$column, rep(c("orders", "revenue per user"), each = 2))
  expect_identical(is.na(plan$n), plan$status == "unreachable")
  expect_type(plan$n, "integer")
  expect_identical(randci_report(plan)$lift, rep(c("+1%", "0%"), 2))
  expect_named(broom::tidy(plan), c("term", "n", "n_treated", "lift", "power", "status"))
})

test_that("a large plan for Student's method is power.t.test's", {
  x <- visits$revenue
  spread <- sqrt(mean((x - mean(x))^2) * (1 + 1.01^2) / 2)
  expected <- power.t.test(delta = 0.01 * mean(x), sd = spread, power = 0.8, strict = TRUE)$n
  expect_equal(randci_power(x, lift = 0.01, method = "t")$n, expected, tolerance = 1e-3)
})

test_that("a plan takes no groups, and its options are a metric's", {
  expect_refusal(randci_power(revenue ~ arm, visits, n = 100), "takes no groups")
  expect_refusal(randci_power(visits, revenue), "Give lift = 0.05")
  expect_refusal(randci_power(visits, revenue, per = orders), "randci_metric\\(revenue, per")
  expect_refusal(randci_power(visits, revenue, sig.level = 0.1), "Use confidence_level")
})
