interval <- takers$interval
by_plan <- interval(claims, "cost", "plan")

test_that("every function takes bare names", {
  for (run in takers) {
    expect_identical(run(claims, cost, by = plan), run(claims, "cost", "plan"))
  }
  both <- interval(claims, by = "plan")
  first <- "cost"
  expect_identical(interval(claims, c(cost, "visits"), plan), both)
  expect_identical(randci_interval(claims, c(first, visits), list(plan), seed = 5), both)
  expect_identical(do.call(interval, list(claims, quote(cost), quote(plan))), by_plan)
  expect_identical(lapply(list(claims), randci_interval, cost, plan, seed = 5)[[1]], by_plan)
  expect_refusal(interval(claims, cots), "Did you mean \"cost\"")
  expect_refusal(interval(claims, cost, c(plan, vists)), "Did you mean \"visits\"")
})

test_that("a function or an unfit variable does not hide a column", {
  data <- setNames(claims, c("class", "time", "dist"))
  expect_identical(interval(data, c(time, dist), class), interval(data, by = "class"))
  cost <- 3
  plan <- "basic"
  expect_identical(randci_interval(claims, cost, plan, seed = 5), by_plan)
})

test_that("a variable that holds names, or NULL, goes before a column of its name", {
  visits <- "cost"
  expect_identical(randci_interval(claims, visits, "plan", seed = 5), by_plan)
  inside <- function(data, visits, plan = NULL) randci_interval(data, visits, plan, seed = 5)
  expect_identical(inside(claims, "cost"), interval(claims, "cost"))
  passing_on <- function(visits) interval(claims, visits, "plan")
  expect_identical(lapply("cost", passing_on)[[1]], by_plan)
  expect_error(inside(claims, stop("the user's own")), "the user's own")
  expect_error(passing_on(), "\"visits\" is missing")
})

test_that("a variable of labels stays the key, with a warning if the column differs", {
  plan <- claims$plan
  expect_identical(expect_silent(interval(claims, "cost", plan))$group, by_plan$plan)
  plan <- rev(plan)
  found <- with_one_warning(interval(claims, "cost", plan), "Write .data[$]plan for the column")
  expect_identical(found, interval(claims, "cost", rev(claims$plan)))
  expect_identical(interval(claims, cost, plan), by_plan)
})

test_that("names from t.test get ours, in every function", {
  ours <- c(
    conf.level = "confidence_level", conf.int = "confidence_level", na.rm = "skipna", mu = "popmean"
  )
  for (run in c(takers, mean_cl_randci, randci_test, randci_difference)) {
    for (name in names(ours)) {
      expect_refusal(do.call(run, c(list(rivers), setNames(list(1), name))), ours[[name]])
    }
    expect_refusal(run(rivers, sede = 1), "unused argument \"sede\". Did you mean \"seed\"")
  }
  expect_refusal(randci_contains(takers$region(rivers), 1, conf.level = 1), "confidence_level")
  expect_refusal(randci_weights(rivers, NULL, NULL, "chi2", 1, 2), "1 unused argument")
})

test_that("a name may be cut short", {
  expect_identical(
    randci_test(claims, col = "cost", p = 2, meth = "t", alt = "less", see = 1),
    randci_test(claims, "cost", NULL, 2, "t", "less", seed = 1)
  )
  expect_identical(interval(rivers, conf = 0.9), interval(rivers, confidence_level = 0.9))
})

test_that("a choice may be cut short, if only one fits", {
  sides <- c(g = "greater", l = "less", t = "two-sided", two. = "two-sided", two.s = "two-sided")
  for (run in takers[c("interval", "test", "difference", "compare")]) {
    for (short in names(sides)) {
      expected <- run(cost ~ plan, claims, alternative = sides[[short]])
      expect_identical(run(cost ~ plan, claims, alternative = short), expected)
    }
  }
  expect_identical(takers$region(trees, shape = "ell")$shape, "ellipsoid")
  expect_refusal(takers$region(trees, singular = "r"), "singular")
  expect_refusal(interval(rivers, alternative = ""), "alternative")
})
