# Each message's fix, carried out on the input that caused it.

interval <- function(...) randci_interval(..., method = "t")
x <- c(1000, 2.5, 4, 9)
samples <- list(a = x, b = c(3, 5, 10))

expect_fix <- function(broken, advice, mended, mean) {
  testthat::expect_error(broken, advice, fixed = TRUE, class = "randci_error")
  testthat::expect_equal(as.double(mended$mean), mean)
}

test_that("the advice on a column without a mean works", {
  mends <- function(column, advice, fix, expected = mean(x)) {
    expect_fix(interval(list(y = column), "y"), advice, interval(fix(column)), expected)
  }
  mends(.Date(x), "Subtract a start time", function(y) y - .Date(0))
  mends(x + 2i * x, "Re() and Im()", function(y) cbind(Re(y), Im(y)), mean(x) * 1:2)
  mends(list(1000, "2.5", 4, 9), "one number for each row", function(y) sapply(y, as.numeric))
  nested <- data.frame(row.names = 1:4)
  nested$y <- cbind(x, 2 * x)
  expect_fix(
    interval(nested, "y"), "do.call(data.frame, data)",
    interval(do.call(data.frame, nested)), mean(x) * 1:2
  )
})

test_that("the code that text or a factor is advised to run loses no number", {
  withr::local_envvar(TZ = "UTC") # Or lubridate asks the system for it, which may warn.
  skip_if_not_installed("haven")
  skip_if_not_installed("lubridate")
  advised <- function(x, which = 1) {
    message <- tryCatch(interval(list(y = x), "y"), randci_error = conditionMessage)
    code <- gsub("`", "", regmatches(message, gregexpr("`[^`]+`", message))[[1]])
    interval(suppressWarnings(eval(str2lang(code[which]))))$mean
  }
  means <- list(
    list(c("1", "2.5", "1e2"), 34.5), list(c("1", "n/a", "4"), 2.5),
    list(c("-", "1,200", "45", "30"), 425), list(c(" $1,200.00 ", "-$3.50"), 598.25),
    list(c("1.299,99", "0,01 EUR"), 650), list(c("1 200", "4'000"), 2600), list(c("5%", "7%"), 6),
    list(c("00:01:23", "00:00:37"), as.difftime(60, units = "secs")),
    list(c("25:00:00", "1:00:00"), 13 * 3600), list(c("no", "Yes", "no", NA), 1 / 3)
  )
  for (case in means) {
    for (column in list(case[[1]], factor(case[[1]]), haven::labelled(case[[1]]))) {
      expect_equal(advised(column), case[[2]])
    }
  }
  expect_equal(advised(c("1,200", "1,400"), which = 2), 1.3)
  for (entry in c("(5)", "\u22125", "1.2k", "<5")) {
    expect_refusal(interval(c("1,200.5", entry)), "Rewrite entries such as")
  }
})

test_that("the advice on the data's shape works", {
  means <- c(mean(x), 6)
  expect_fix(interval(unname(samples)), "list(a = x, b = y)", interval(samples), means)
  expect_fix(interval(x, samples$b), "list(a = x, b = y)", interval(samples), means)
  expect_fix(
    interval(samples, by = 1:4), "values ~ ind on stack(data)",
    interval(values ~ ind, stack(samples)), means
  )
  rows <- rbind(a = x, b = 2 * x)
  expect_warning(interval(rows), "t(data)", fixed = TRUE)
  expect_equal(interval(t(rows))$mean, mean(x) * 1:2)
  text <- c("g;y", paste0("a;", x))
  expect_fix(
    interval(read.csv(text = text, check.names = FALSE), "y"), "set sep",
    interval(read.csv(text = text, sep = ";"), "y"), mean(x)
  )
})

test_that("the advice on keys works", {
  g <- c("a", "a", "b", "b")
  means <- c(501.25, 6.5)
  mends <- function(key, advice, fix) {
    expect_fix(interval(x, by = list(key)), advice, interval(x, by = fix(key)), means)
  }
  mends(c(1i, 1i, 2i, 2i), "Convert it to text", as.character)
  mends(.Date(c(1, 1, Inf, Inf)), "Set it to NA", function(key) replace(key, 3:4, NA))
  broken <- paste0(g, rawToChar(as.raw(0xe9)))
  Encoding(broken) <- "UTF-8"
  mends(broken, "iconv()", function(key) iconv(key, "latin1", "UTF-8"))
  twins <- data.frame(x, g, g, check.names = FALSE)
  expect_fix(
    interval(twins, by = "g"), "a name of its own",
    interval(setNames(twins, c("x", "g", "h")), by = "g"), means
  )
  expect_fix(interval(x, by = list()), "leave it out", interval(x), mean(x))
})

test_that("the advice on formulas works", {
  data <- data.frame(x, a = c(1, 1, 2, 2), b = 1)
  means <- c(501.25, 6.5)
  expect_fix(interval(~x, data), "y ~ 1", interval(x ~ 1, data), mean(x))
  expect_fix(interval(x ~ a | b, data), "y ~ a + b", interval(x ~ a + b, data), means)
  expect_fix(interval(x ~ a - b, data), "I()", interval(x ~ I(a - b), data), means)
  expect_fix(interval(x ~ a, data, by = b), "y ~ a + b", interval(x ~ a + b, data), means)
  expect_fix(
    interval(c(x, a) ~ 1, data), "cbind(", interval(cbind(x, a) ~ 1, data), c(mean(x), 1.5)
  )
  expect_fix(interval(formula = x ~ a, data), "without a name", interval(x ~ a, data), means)
})

test_that("the advice on options works", {
  expect_fix(
    interval(x, conf.level = 0.9), "confidence_level = 0.9",
    interval(x, confidence_level = 0.9), mean(x)
  )
  expect_fix(interval(x, na.rm = TRUE), "skipna", interval(c(x, NA), skipna = TRUE), mean(x))
  for (broken in alist(randci_test(x, mu = 0), randci_test(x))) {
    expect_fix(eval(broken), "popmean = 0", randci_test(x, popmean = 0, method = "t"), mean(x))
  }
  expect_fix(interval(x, bounds = c(Inf, 0)), "Swap", interval(x, bounds = c(0, Inf)), mean(x))
  expect_fix(interval(x, bounds = 0), "c(0, Inf)", interval(x, bounds = c(0, Inf)), mean(x))
  expect_fix(interval(x, seed = -1), "such as 1", interval(x, seed = 1), mean(x))
  expect_refusal(randci_distribution("chi2", 1:2), "randci_distribution\\(\"chi2\", 7\\)")
  expect_s3_class(randci_distribution("chi2", 7), "randci_distribution")
})

test_that("the advice on values for each column works", {
  pair <- data.frame(a = x, b = rev(x))
  tested <- function(popmean, data = pair) randci_test(data, popmean = popmean, method = "t")
  both <- rep(mean(x), 2)
  expect_fix(tested(1:3), "Give one for each", tested(1:2), both)
  expect_fix(tested(c(a = 1)), "Give one for each", tested(c(a = 1, b = 2)), both)
  expect_fix(tested(c(a = 1, a = 1, b = 2)), "Give one entry", tested(c(a = 1, b = 2)), both)
  waits <- as.difftime(x, units = "mins")
  expect_fix(tested(1, waits), "must be a difftime", tested(waits[2], waits), mean(x))
})

test_that("the advice on regions works", {
  calibrated <- function(shape) randci_region(trees, shape = shape, method = "calibrated")
  expect_refusal(calibrated("ellipsoid"), "Use shape = \"rectangle\"")
  expect_identical(calibrated("rectangle")$status, "ok")
  regions <- randci_region(claims, by = "plan", seed = 1)
  centre <- regions[["top"]]$center
  expect_refusal(randci_contains(regions, centre), "regions\\[\\[key\\]\\]")
  expect_true(randci_contains(regions[["top"]], centre))
  expect_refusal(randci_contains(regions[["top"]], list(1:2, 1:3)), "Give a data frame")
  expect_true(randci_contains(regions[["top"]], as.data.frame(rbind(centre))))
})

test_that("the advice on weights, counts and denominators works", {
  w <- c(1, 2, 0.5, -9)
  expect_fix(
    interval(x, weights = w), "drop those rows.",
    interval(x[-4], weights = w[-4]), weighted.mean(x[-4], w[-4])
  )
  expect_fix(
    interval(x, counts = abs(w)), "sampling weights as weights.",
    interval(x, weights = abs(w)), weighted.mean(x, abs(w))
  )
  hours <- as.difftime(1:4 * 60, units = "mins")
  expect_fix(
    interval(x, per = hours), "as.numeric(x, units = \"hours\")",
    interval(x, per = as.numeric(hours, units = "hours")), sum(x) / 10
  )
  for (method in c("calibrated", "hall", "t")) {
    expect_fix(
      randci_interval(x, counts = 1:4), "counts. Use method = \"calibrated\", \"hall\" or \"t\".",
      randci_interval(x, counts = 1:4, method = method), mean(rep(x, 1:4))
    )
  }
  expect_fix(
    randci_interval(x, cluster = 1:4, method = "bca"), "cluster. Use method = \"calibrated\"",
    randci_interval(x, cluster = 1:4, method = "calibrated"), mean(x)
  )
})

test_that("the advice on bounded works", {
  bounded <- function(...) randci_interval(..., method = "bounded")
  expect_fix(bounded(x > 3), "bounds = c(0, 1), or", bounded(x > 3, bounds = c(0, 1)), 0.75)
  expect_fix(bounded(x), "\"calibrated\"", randci_interval(x, method = "calibrated"), mean(x))
  mins <- function(x) as.difftime(x, units = "mins")
  expect_fix(
    bounded(mins(x), bounds = mins(c(0, 10))), "60000 in column \"data\" (in seconds), outside",
    bounded(mins(x), bounds = mins(c(0, 1000))), mean(x)
  )
  expect_fix(
    randci_region(cbind(x, x), method = "bounded"),
    "randci_interval(method = \"bounded\", bounds = ..., simultaneous = TRUE)",
    bounded(cbind(x, x), bounds = c(0, 1000), simultaneous = TRUE), rep(mean(x), 2)
  )
  expect_fix(
    randci_test(x, popmean = 1, method = "bounded"), "no test. Use \"calibrated\"",
    randci_test(x, popmean = 1, method = "calibrated"), mean(x)
  )
  expect_refusal(randci_weights(x, method = "bounded"), "such as \"signflip\"")
  expect_setequal(as.vector(randci_weights(x, method = "signflip")), c(-1, 1))
  law <- randci_distribution("beta", 1, 5)
  covered <- function(...) randci_coverage(law, n = 5, methods = "bounded", replications = 20, ...)
  expect_refusal(covered(), "none for the distribution. Pass it as in bounds = c\\(0, 1\\)")
  expect_gt(covered(bounds = c(0, 1), seed = 1)$coverage, 0.9)
  expect_refusal(covered(weights = 1:5), "Leave out .*weights")
})

test_that("the advice on comparisons works", {
  gap <- function(...) randci_difference(extra ~ group, sleep, ...)
  mends <- function(broken, advice, mended) {
    expect_refusal(broken, advice)
    expect_equal(mended$difference, 1.58)
  }
  numbers <- as.numeric(sleep$ID)
  mends(gap(cluster = numbers), "cluster 1 lies .* as paired in the place", gap(paired = numbers))
  mends(gap(cluster = ID), "group's key in cluster too", gap(cluster = c(ID, group)))
  expect_refusal(gap(cluster = list(numbers, .Date(numbers))), "cluster list\\(1, \"1970-01-02")
  mends(gap(paired = TRUE), "Name the column that tells which rows", gap(paired = ID))
  mends(gap(paired = ID, cluster = ID), "with cluster: .* Leave out one", gap(paired = ID))
  mends(gap(within = group), "in one place only", gap())
  mends(gap(method = "bca"), "has no difference. Use \"calibrated\"", gap(method = "calibrated"))
  expect_fix(
    gap(paired = ID, weights = numbers), "pass that to randci_interval() with weights.",
    randci_interval(diff(sleep$extra, 10), weights = rep(2, 10), seed = 1), 1.58
  )
  expect_refusal(randci_lift(sleep$extra), "randci_lift\\(\\) compares groups. .* y ~ g")
  expect_equal(randci_lift(extra ~ group, sleep, reference = 2)$lift, 0.75 / 2.33 - 1)
  teeth <- function(...) randci_difference(..., data = ToothGrowth, reference = "VC")
  expect_refusal(teeth(len ~ supp + dose), "pass that key as within")
  expect_identical(teeth(len ~ supp, within = dose)$dose, c(0.5, 1, 2))
  many <- function(...) randci_difference(1:3000, by = rep(1:1500, 2), ...)
  expect_refusal(many(), "Name one group as reference, or")
  expect_equal(many(reference = 1)$difference, 1:1499)
})

test_that("a survey design is refused, and its advice gives survey's mean and standard error", {
  skip_if_not_installed("survey")
  people <- cbind(claims, psu = rep(1:8, 6), w = 1 + 1:48 %% 5)
  design <- survey::svydesign(~psu, weights = ~w, data = people)
  theirs <- survey::svymean(~cost, design)
  for (design in list(design, survey::as.svrepdesign(design))) {
    advice <- "weights = weights\\(design, \"sampling\"\\), cluster = psu"
    expect_refusal(interval(design), advice)
    expect_refusal(interval(~cost, design), advice)
    expect_refusal(interval(cost ~ 1, design = design), advice)
    found <- interval(
      cost ~ 1, model.frame(design),
      weights = weights(design, "sampling"), cluster = psu
    )
    expect_equal(found$mean, coef(theirs)[[1]])
    expect_equal(found$std / sqrt(found$n), survey::SE(theirs)[[1]])
  }
})

test_that("other libraries' keywords get ours, which works, or none", {
  data <- cbind(claims, user = rep(1:24, 2), w = 1 + 1:48 %% 5)
  data$plan <- rep(c("old", "new"), 24)
  run <- function(name, value) {
    do.call(randci_difference, c(list(data, "cost", by = "plan"), setNames(list(value), name)))
  }
  meant <- list(
    level = list(confidence_level = 0.9), alpha = list(confidence_level = 0.9),
    ref.group = list(reference = "old"), ids = list(cluster = "user"),
    random_state = list(seed = 1), wt = list(weights = "w"), freq = list(counts = "w"),
    adjust = list(simultaneous = TRUE)
  )
  for (name in names(meant)) {
    ours <- names(meant[[name]])
    expect_refusal(run(name, 1), paste0("Use ", ours, ","))
    expect_identical(as.character(run(ours, meant[[name]][[1]])$status), "ok")
  }
  expect_fix(interval(x, group = 1:4), "Use by,", interval(x, by = rep(1, 4)), mean(x))
  expect_fix(interval(x, strata = 1), "randci has no strata", interval(x), mean(x))
  expect_fix(interval(x, var.equal = TRUE), "Leave it out", interval(x), mean(x))
  expect_fix(interval(x, ref.group = 1), "this function has no reference", interval(x), mean(x))
  expect_fix(interval(x, paired = TRUE), "this function has no paired", interval(x), mean(x))
  expect_fix(interval(x = x), "Give the values first", interval(x), mean(x))
  expect_refusal(interval(x, quota = 1), "\"quota\". The choices are")
})
