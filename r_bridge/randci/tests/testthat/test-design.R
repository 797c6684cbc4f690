orders <- cbind(claims, size = 1 + 1:48 %% 5, user = (1:48 * 5) %% 7)
interval <- takers$interval

test_that("an option is a name, a bare name or a vector, with columns or a formula", {
  for (option in c("per", "weights", "counts", "cluster", "covariate")) {
    taker <- if (option == "covariate") takers$difference else interval
    with_option <- function(code, ...) {
      c(do.call(taker, c(list(..., method = "t"), setNames(list(code), option))))
    }
    expected <- with_option("size", orders, "cost", "plan")
    expect_false(identical(expected, with_option(NULL, orders, "cost", "plan")))
    expect_identical(with_option(quote(size), cost ~ plan, orders), expected)
    expect_identical(with_option(orders$size, orders$cost ~ orders$plan)[-(1:2)], expected[-(1:2)])
    expect_identical(with_option(orders$size, orders$cost, by = orders["plan"]), expected[-2])
  }
})

test_that("the estimates are those of base R", {
  found <- interval(cost ~ 1, orders, per = size, weights = visits)
  expect_equal(found$mean, with(orders, sum(cost * visits) / sum(size * visits)))
  repeated <- interval(rep(orders$cost, orders$size), method = "calibrated")
  expect_equal(interval(orders$cost, counts = orders$size, method = "calibrated"), repeated)
  expect_identical(interval(1:2, counts = c(2e9, 2e9), method = "t")$n, 4e9)
})

test_that("an option's columns are neither default values nor a dot's keys", {
  found <- interval(orders, by = plan, per = size, cluster = user)
  expect_identical(unique(found$column), c("cost", "visits"))
  expect_identical(interval(. ~ plan, orders, per = size, cluster = user), found)
  expect_named(interval(cost ~ ., orders[-3], per = size, cluster = user)[1:2], c("plan", "column"))
})

test_that("a variable goes before a column only beside quoted columns, with a warning", {
  size <- rev(orders$size)
  found <- with_one_warning(interval(orders, "cost", weights = size), "Write .data[$]size")
  expect_equal(found$mean, weighted.mean(orders$cost, size))
  by_column <- interval(orders, "cost", weights = "size")
  expect_identical(interval(cost ~ 1, orders, weights = size), by_column)
  expect_identical(interval(orders, cost, weights = size), by_column)
})

test_that("a row without a cluster is a missing value", {
  gappy <- with_column("user", replace(orders$user, 1:2, NA), orders)
  expected <- interval(cost ~ 1, orders[-(1:2), ], cluster = user)
  found <- with_one_warning(interval(cost ~ 1, gappy, cluster = user), "2 row.* lack \"user\"")
  expect_identical(found, expected)
  found <- expect_silent(interval(cost ~ 1, gappy, cluster = user, subset = !is.na(user)))
  expect_identical(found, expected)
  with_one_warning(interval(cost ~ 1, gappy, weights = user + 1), "lack \"user [+] 1\"")
  found <- with_one_warning(interval(cost ~ 1, gappy, cluster = user, skipna = FALSE), "missing")
  expect_identical(found$mean, NA_real_)
})

test_that("a method's functions are called at the count of units", {
  same <- randci_multinomial(size = function(n) n)
  clustered <- function(method) interval(cost ~ plan, orders, cluster = user, method = method)$low
  expect_equal(clustered(same), clustered("multinomial"))
  paired <- function(method) {
    randci_difference(extra ~ group, sleep[-1, ], paired = ID, method = method, seed = 1)$low
  }
  expect_equal(with_one_warning(paired(same), "1 unit"), suppressWarnings(paired("multinomial")))
})

test_that("the attributes name the denominator as the user did", {
  found <- interval(cost ~ 1, orders, per = size, simultaneous = TRUE)
  expect_identical(attr(found, "per"), "size")
  expect_true(attr(found, "simultaneous"))
  expect_identical(attr(interval(orders$cost, per = orders$size), "per"), "orders$size")
  expect_null(attr(interval(orders$cost), "per"))
})

test_that("a bad option is refused under its own name", {
  run <- function(...) randci_lift(cost ~ plan, orders, ...)
  expect_refusal(run(weights = sise), "^weights: there is no column \"sise\". Did you mean \"size")
  expect_refusal(run(cluster = c(user, shop)), "^cluster: there is no column \"shop\"")
  expect_refusal(run(per = c(size, user)), "^per must be the name of one column")
  expect_refusal(run(weights = ~size), "^weights must be the name of one column")
  expect_refusal(run(counts = 1:3), "^counts .* each of the 48 rows")
  expect_refusal(run(covariate = plan), "^covariate is of class character")
  expect_refusal(run(within = 1:3), "^within must be column names")
  expect_refusal(run(paired = list()), "^paired is empty")
  expect_refusal(interval(orders$cost, per = "size"), "^per must be")
})

test_that("bounded gives binom.test's interval, for ggplot2 too", {
  found <- mean_cl_randci(mtcars$am, method = "bounded", bounds = c(0, 1))
  expect_equal(c(found$ymin, found$ymax), c(binom.test(13, 32)$conf.int), tolerance = 1e-6)
})

test_that("a column may be both a value and an option", {
  found <- interval(orders, c(cost, size), weights = size)
  expect_equal(found$mean, with(orders, c(weighted.mean(cost, size), weighted.mean(size, size))))
})
