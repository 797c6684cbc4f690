interval <- takers$interval

test_that("every function takes a formula, before or after the data", {
  for (run in takers) {
    expected <- run(claims, "cost", "plan")
    expect_identical(run(cost ~ plan, claims), expected)
    expect_identical(run(cost ~ plan, data = claims), expected)
    expect_identical(claims |> run(cost ~ plan), expected)
    expect_identical(with(claims, run(cost ~ plan)), expected)
  }
})

test_that("each side may have several terms, expressions or a dot", {
  data <- cbind(claims, old = rep(c(TRUE, FALSE, FALSE), 16))
  expect_identical(interval(cost ~ 1, data), interval(data, "cost"))
  two_keys <- interval(data, "cost", c("plan", "old"))
  for (formula in c(cost ~ plan + old, cost ~ plan * old, cost ~ (plan:old) + plan + 1)) {
    expect_identical(interval(formula, data), two_keys)
  }
  expect_identical(interval(cost ~ ., data[-3]), two_keys)
  expect_identical(interval(cbind(cost, visits) ~ plan, data), interval(claims, by = "plan"))
  expect_identical(interval(. ~ plan, claims), interval(claims, by = "plan"))
  logged <- with_column("log(cost)", log(claims$cost))
  expect_identical(interval(log(cost) ~ plan, claims), interval(logged, "log(cost)", "plan"))
  expect_identical(interval(cbind(a = cost, visits) ~ 1, claims)$column, c("a", "visits"))
  limit <- 3
  expect_identical(interval(cost ~ I(visits > limit), data)$n, as.vector(table(data$visits > 3)))
})

test_that("a name is a column before it is a variable, and is never run", {
  cost <- 1:48
  odd <- setNames(claims, c("stop('x')", "cost", "visits"))
  expect_identical(interval(cost ~ `stop('x')`, odd)$low, interval(claims, "cost", "plan")$low)
})

test_that("a formula that cannot be read is refused", {
  expect_refusal(interval(cots ~ plan, claims), "Did you mean \"cost\"")
  expect_refusal(interval(cost ~ class, claims), "no column \"class\"")
  expect_refusal(interval(log(cots) ~ plan, claims), "log\\(cots\\) failed")
  expect_refusal(interval(~plan, claims), "no left side")
  expect_refusal(interval(. ~ ., claims), "both sides")
  expect_refusal(interval(cbind() ~ plan, claims), "is empty")
  expect_refusal(interval(cost ~ plan | visits, claims), "Join keys with \\+")
  expect_refusal(interval(c(cost, visits) ~ plan, claims), "96 value\\(s\\) for 48 rows")
  expect_refusal(interval(cbind(cost, factor(plan)) ~ 1, claims), "of class factor")
  expect_refusal(interval(cost ~ plan, claims, "visits"), "Leave out by")
  expect_refusal(interval(cost ~ plan, rivers), "must be a data frame")
})

test_that("the habits of lme4 and survey, and a forgotten data frame, get a fix that works", {
  users <- cbind(claims, id = rep(1:16, 3), answer = c("yes", "no", "no"))
  expect_refusal(interval(cost ~ plan + (1 | id), users), "cluster = id")
  expect_refusal(interval(cost ~ 1, users, cluster = ~id), "cluster = id")
  expect_identical(interval(cost ~ 1, users, cluster = id)$n, 16L)
  expect_refusal(interval(answer ~ 1), "give its data frame as data")
  expect_refusal(interval(answer ~ 1, users), "x == \"yes\"")
  expect_equal(interval(answer == "yes" ~ 1, users)$mean, 1 / 3)
})
