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

test_that("cbind() never turns a factor into its codes", {
  data <- cbind(claims, f = factor(rep(c(10, 20), 24)))
  formulas <- c(base::cbind(f) ~ 1, I(cbind(f)) ~ 1, (cbind(f)) ~ 1, cbind(cost, cbind(f)) ~ 1)
  for (formula in formulas) {
    expect_refusal(interval(formula, data), "\"f\" is of class factor")
  }
  expect_identical(interval(base::cbind(cost, visits) ~ 1, data), interval(claims))
})

test_that("a model's special terms are not taken for keys", {
  data <- cbind(claims, exposure = 1 + 1:48 %% 3, id = rep(1:16, 3))
  expect_refusal(interval(cost ~ offset(exposure), data), "offset\\(exposure\\) .* per = exposure")
  expect_refusal(interval(cost ~ plan + stats::offset(log(id)), data), "offset\\(log\\(id\\)\\)")
  expect_equal(interval(cost ~ 1, data, per = exposure)$mean, sum(data$cost) / sum(data$exposure))
  for (formula in c(cost ~ survival::cluster(id), cost ~ plan + Error(id))) {
    expect_refusal(interval(formula, data), "\\(id\\) is no key.* cluster = id")
  }
})

test_that("subset picks rows for every function and option", {
  data <- cbind(claims, w = 1 + 1:48 %% 5, user = c(NA, 2:48))
  kept <- which(data$user > 6)
  user <- 0 # The column goes first.
  for (name in setdiff(names(takers), "weights")) {
    expected <- takers[[name]](cost ~ plan, data[kept, ])
    expect_identical(takers[[name]](cost ~ plan, data, subset = user > 6), expected)
  }
  expected <- interval(cost ~ plan, data[kept, ], weights = w, cluster = user)
  for (rows in list(kept, -(1:6), rev(kept), data$user > 6)) {
    found <- interval(data, cost, plan, weights = w, cluster = user, subset = rows)
    expect_identical(found, expected)
  }
  expect_identical(interval(data$cost, subset = kept), interval(data$cost[kept]))
  expect_identical(with(data, interval(cost ~ 1, subset = user > 6))$n, 42L)
  weights <- takers$weights(cost ~ plan, data, subset = user > 6)
  expect_identical(c(weights), c(rep(NA, 6), takers$weights(cost ~ plan, data[kept, ])))
  centred <- interval(I(cost - mean(cost)) ~ 1, data, subset = kept)
  expect_equal(centred$mean, unname(coef(lm(I(cost - mean(cost)) ~ 1, data, subset = kept))))
  for (odd in list(TRUE, 1:48 %% 2, c(-1, 2), 49, "top")) {
    expect_refusal(interval(cost ~ 1, data, subset = odd), "as in subset = x > 0")
  }
})
