test_that("method t gives the figures of t.test", {
  for (side in c("two-sided", "less", "greater")) {
    theirs <- t.test(rivers, mu = 500, alternative = chartr("-", ".", side), conf.level = 0.9)
    ours <- randci_interval(rivers, method = "t", alternative = side, confidence_level = 0.9)
    expect_equal(c(ours$low, ours$high), as.vector(theirs$conf.int), tolerance = 1e-10)
    tested <- randci_test(rivers, popmean = 500, method = "t", alternative = side)
    expect_equal(tested$pvalue, theirs$p.value, tolerance = 1e-10)
  }
})

test_that("the table is a data frame with Python's names", {
  found <- randci_interval(claims, by = "plan", seed = 2^53)
  expect_identical(class(found), c("randci_table", "data.frame"))
  expect_named(found, c("plan", "column", "n", "mean", "std", "low", "high", "status"))
  expect_identical(found$column, rep(c("cost", "visits"), 3))
  expect_identical(found$n, rep(c(24L, 12L, 12L), each = 2))
  expect_s3_class(found$status, "factor")
  expect_identical(
    attributes(found)[c("method", "confidence_level", "seed")],
    list(method = "signflip", confidence_level = 0.95, seed = 2^53)
  )
})

for_seed <- list(
  function(seed) randci_interval(rivers, seed = seed),
  function(seed) randci_test(rivers, popmean = 500, seed = seed),
  function(seed) randci_difference(claims, by = "plan", method = "signflip", seed = seed),
  function(seed) randci_compare(rivers, methods = "signflip", seed = seed),
  function(seed) randci_coverage(rivers, n = 10, replications = 20, seed = seed),
  function(seed) randci_weights(rivers, seed = seed),
  function(seed) randci_region(trees, seed = seed)
)

test_that("set.seed governs without a seed, and the seed used replays the result", {
  for (run in for_seed) {
    first <- withr::with_seed(1, run(NULL))
    expect_identical(withr::with_seed(1, run(NULL)), first)
    expect_false(identical(withr::with_seed(2, run(NULL)), first))
    seed <- if (inherits(first, "randci_region")) first$seed else attr(first, "seed")
    expect_identical(run(seed), first)
  }
})

test_that("a seed leaves R's generator alone", {
  withr::local_seed(1)
  before <- .Random.seed
  lapply(for_seed, function(run) run(7L))
  expect_identical(.Random.seed, before)
})

test_that("a seed must be a whole number that a double holds", {
  for (seed in list(-1, 1.5, NA, NA_real_, Inf, "1", TRUE, 1:2, 2^53 + 2)) {
    expect_refusal(randci_interval(rivers, seed = seed), "seed must be a whole number")
  }
  skip_if_not_installed("bit64")
  expect_identical(for_seed[[1]](bit64::as.integer64(7)), for_seed[[1]](7))
  expect_refusal(for_seed[[1]](bit64::as.integer64("9007199254740993")), "seed must be")
})

test_that("the weights are those of the interval", {
  v <- randci_weights(rivers, method = "chi2", seed = 4)
  found <- randci_interval(rivers, method = "chi2", seed = 4)
  expect_equal((found$low + found$high) / 2, sum(v * rivers) / sum(v), tolerance = 1e-12)
})

test_that("bounds clip the ends, for all columns or by name", {
  free <- randci_interval(claims, method = "t")
  clipped <- function(bounds) randci_interval(claims, method = "t", bounds = bounds)
  for (bounds in list(c(1.4, Inf), c(1.4, NA), list(1.4, NULL))) {
    expect_identical(clipped(bounds)$low, c(1.4, free$low[2]))
  }
  expect_identical(clipped(list(visits = c(0, 6), cost = NULL))$high, c(free$high[1], 6))
  with_one_warning(clipped(c(0, 0.1)), "2 sample mean\\(s\\) lie outside")
  expect_refusal(clipped(0), "must be a pair")
  expect_refusal(clipped(c(2, 1)), "Swap them")
  expect_refusal(clipped(c("0", "1")), "must be a number")
  expect_refusal(clipped(list(cost = c(0, 1))), "no entry for column \"visits\"")
  waits <- as.difftime(c(1, 2, 60), units = "mins")
  half_minute <- list(as.difftime(30, units = "secs"), Inf)
  low <- randci_interval(waits, method = "t", bounds = half_minute)$low
  expect_identical(low, as.difftime(0.5, units = "mins"))
  expect_refusal(randci_interval(waits, bounds = c(0, 5)), "must be a difftime")
})

test_that("popmean is matched by name or by order", {
  tested <- function(popmean) randci_test(claims, popmean = popmean, seed = 1)
  expect_identical(tested(c(visits = 4, cost = 1)), tested(c(1, 4)))
  one_by_one <- c(tested(1)$pvalue[1], tested(4)$pvalue[2])
  expect_identical(tested(list(visits = 4, cost = 1))$pvalue, one_by_one)
  expect_refusal(tested(1:3), "3 value\\(s\\) for 2 column")
  expect_refusal(tested(c(cost = 1, cost = 2, visits = 3)), "\"cost\" twice")
  expect_refusal(tested(NA), "missing value")
  expect_refusal(tested(Inf), "finite")
  expect_refusal(tested("1"), "must be a number")
  expect_refusal(randci_test(claims), "popmean is missing")
})

test_that("mean_cl_randci serves stat_summary", {
  skip_if_not_installed("ggplot2")
  picture <- ggplot2::ggplot(chickwts, ggplot2::aes(feed, weight)) +
    ggplot2::stat_summary(fun.data = mean_cl_randci, fun.args = list(seed = 1))
  drawn <- ggplot2::layer_data(picture)
  expected <- lapply(split(chickwts$weight, chickwts$feed), randci_interval, seed = 1)
  expected <- do.call(rbind, expected)
  expect_identical(drawn$y, expected$mean)
  expect_identical(drawn$ymin, expected$low)
  expect_identical(drawn$ymax, expected$high)
  expect_refusal(mean_cl_randci(trees), "x is of class data.frame")
})

test_that("t.test's spelling of two.sided works", {
  expect_identical(
    randci_interval(rivers, alternative = "two.sided", seed = 1),
    randci_interval(rivers, seed = 1)
  )
})

test_that("a released method moves R's generator by one draw, even if it needs none", {
  after <- function(code) withr::with_seed(1, c(code, runif(1))[-1])
  expected <- after(sample.int(.Machine$integer.max, 1))
  for (method in c("signflip", "calibrated", "t")) {
    expect_identical(after(randci_interval(rivers, method = method)$n), expected)
  }
})

test_that("moderated leaves R's generator alone, and records the seed 0 unless given one", {
  withr::local_seed(1)
  before <- .Random.seed
  runs <- list(
    function(...) randci_interval(cost ~ plan, claims, method = "moderated", ...),
    function(...) randci_test(cost ~ plan, claims, popmean = 1, method = "moderated", ...),
    function(...) randci_lift(cost ~ plan, claims, method = "moderated", ...),
    function(...) randci_compare(cost ~ plan, claims, methods = list("moderated"), ...)
  )
  for (run in runs) {
    expect_identical(attr(run(), "seed"), 0)
    expect_identical(attr(run(seed = 7), "seed"), 7)
  }
  expect_identical(.Random.seed, before)
  mixed <- randci_compare(cost ~ plan, claims, methods = c("moderated", "signflip"))
  expect_equal(attr(mixed, "seed"), withr::with_seed(1, sample.int(.Machine$integer.max, 1)))
})

test_that("the coverage of moderated draws its samples, and marks the worst group", {
  run <- function() randci_coverage(cost ~ plan, claims, methods = "moderated", replications = 40)
  found <- withr::with_seed(1, run())
  expect_equal(attr(found, "seed"), withr::with_seed(1, sample.int(.Machine$integer.max, 1)))
  expect_identical(found$worst, found$coverage == min(found$coverage))
})
