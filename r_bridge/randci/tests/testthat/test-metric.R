means <- function(..., data = visits) {
  table <- randci_interval(data, ..., method = "t")
  structure(table$mean, names = table$column)
}
per_order <- randci_metric(revenue, per = orders)
both <- with(visits, c(orders = mean(orders), "revenue per orders" = sum(revenue) / sum(orders)))

test_that("a metric stands wherever a column does", {
  listed <- list("orders", per_order)
  expect_equal(means(per_order), both[2])
  expect_equal(means(listed), both)
  expect_equal(means(c("orders", per_order)), both)
  expect_equal(means(c(orders, per_order)), both)
  expect_equal(means(list(orders, randci_metric("revenue", per = "orders"))), both)
  expect_equal(means(cbind(orders, randci_metric(revenue, per = orders)) ~ 1), both)
  expect_equal(means(listed ~ 1), both)
  expect_equal(do.call(means, list(listed)), both)
  revenue <- per_order
  expect_equal(means(c(orders, revenue)), both)
  expect_equal(means(c(revenue = 2 * orders, per_order)), c(revenue = 2 * both[[1]], both[2]))
})

test_that("a metric takes names from variables and from {{ }}", {
  made <- function(column, per = NULL) randci_metric(column, per = per)
  expect_equal(means(list(made("orders"), made("revenue", "orders"))), both)
  passed <- function(x, y) means(randci_metric({{ x }}, per = {{ y }}))
  expect_equal(passed(revenue, orders), both[2])
  orders <- "no column"
  expect_equal(means(randci_metric(.data$revenue, per = orders)), both[2])
})

test_that("a per that is the cluster counts each cluster once, however that is given", {
  totals <- pmin(tapply(visits$revenue, visits$id, sum), 30)
  expected <- randci_interval(as.vector(totals), method = "t")
  by_user <- randci_metric(revenue, per = user, cap = 30)
  by_id <- randci_metric(revenue, per = id, cap = 30)
  for (table in list(
    randci_interval(visits, by_user, cluster = user, method = "t"),
    randci_interval(visits, by_user, cluster = c(arm, user), method = "t"),
    randci_interval(visits, by_id, cluster = visits$id, method = "t"),
    randci_interval(visits, by_id, cluster = factor(id), method = "t")
  )) {
    expect_equal(c(table[-1]), c(expected))
  }
  expect_refusal(means(by_user), "give the call cluster = \"user\"")
  expect_refusal(means(by_id, cluster = id %/% 2), "add that to the data as a column")
})

test_that("subset, a cap and the call's own per apply to the right rows and metrics", {
  kept <- subset(visits, orders > 1)
  metrics <- list(capped = randci_metric(revenue, cap = 9), per_order)
  table <- randci_interval(visits, metrics, per = id, subset = orders > 1, method = "t")
  expect_equal(table$mean, with(kept, c(sum(pmin(revenue, 9)), sum(revenue)) / colSums(
    cbind(id, orders, deparse.level = 0)
  )))
  expect_identical(table$column, c("capped", "revenue per orders"))
  expect_null(attr(table, "per"))
})

test_that("a difftime's cap is a difftime, in any unit", {
  waits <- data.frame(wait = as.difftime(c(10, 50, 200, 300), units = "mins"))
  capped <- randci_metric(wait, cap = as.difftime(2, units = "hours"))
  expected <- as.difftime(c("wait, capped at 2 hours" = 75), units = "mins")
  expect_equal(means(capped, data = waits), expected)
  expect_refusal(means(randci_metric(wait, cap = 2), data = waits), "cap must be a difftime")
})

test_that("a metric prints, is named as in Python, and survives saveRDS", {
  metric <- randci_metric(revenue, per = user, cap = 2500.5)
  saveRDS(metric, file <- withr::local_tempfile())
  expect_output(print(readRDS(file)), '"revenue", per = "user", cap = 2500.5', fixed = TRUE)
  expect_named(means(readRDS(file), cluster = user), "revenue per user, capped at 2,500.5")
  expect_named(means(randci_metric(revenue, cap = 5, name = "small")), "small")
})

test_that("an unfit metric, or one out of place, is refused", {
  expect_refusal(randci_metric(), "needs a column")
  expect_refusal(randci_metric(revenue, orders), "as in per = orders")
  expect_refusal(randci_metric(revenue > 0), "not revenue > 0")
  expect_refusal(randci_metric(revenue, caps = 1), "Did you mean \"cap\"")
  expect_refusal(randci_metric(revenue, cap = NA), "one finite number")
  expect_refusal(randci_metric(revenue, name = 1), "one string")
  expect_refusal(means(randci_metric(revenue, per = ordrs)), "Did you mean \"orders\"")
  expect_refusal(means(randci_metric(revenue, covariate = before)), "randci_experiment\\(\\)")
  expect_refusal(means(list(per_order, per_order)), "named \"revenue per orders\"")
  expect_refusal(means(list(per_order, 2)), "column names in quotes")
  expect_refusal(means(c(starts_with("o"), per_order)), "part of a selection")
  expect_refusal(means(revenue ~ per_order), "left side")
  expect_refusal(means(revenue, cap = 2), "randci_metric\\(revenue, cap")
  expect_refusal(means(per_order, data = rivers), "Give their data frame")
  expect_refusal(randci_region(visits, per_order), "no metric")
  expect_refusal(randci_lift(as.list(visits), list("orders", per_order)), "with by")
})

test_that("the warning of dropped rows names the user's columns", {
  holes <- visits
  holes$orders[1] <- holes$before[2] <- holes$user[3] <- NA
  named <- '"orders", the column of per.*"before", the column of covariate.*"user", the column of'
  metric <- randci_metric(revenue, per = orders, covariate = before)
  with_one_warning(randci_lift(metric ~ arm, holes, cluster = user), named)
  with_one_warning(
    randci_lift(revenue ~ arm, holes, per = orders, covariate = before, cluster = user), named
  )
  with_one_warning(means(c(revenue, orders), weights = orders, data = holes), '"orders", the col')
  with_one_warning(means(revenue, cluster = holes$user), '"holes\\$user", the column of cluster')
})
