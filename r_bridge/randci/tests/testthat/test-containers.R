interval <- takers$interval
samples <- list(a = claims$cost, b = claims$visits[1:9])

test_that("samples of unequal length give the rows that each gives alone", {
  for (run in takers[c("interval", "test", "compare")]) {
    alone <- do.call(rbind, lapply(unname(samples), run))
    expect_identical(c(run(samples)[-1]), c(alone))
    expect_identical(expect_silent(run(samples, skipna = FALSE)), run(samples))
    gappy <- c(samples, list(c = c(1, NA, 3, 9, 4)))
    found <- with_one_warning(run(gappy, skipna = FALSE), "skipna = FALSE")
    expect_identical(found$status == "missing", found$column == "c")
    expect_identical(is.na(found$mean), found$column == "c")
  }
  twins <- interval(setNames(samples, c("a", "a")), bounds = c(0, 50))
  expect_identical(c(twins[-1]), c(interval(samples, bounds = c(0, 50))[-1]))
  expect_refusal(interval(samples, weights = a), "no common rows for weights")
  expect_identical(takers$weights(samples, b), takers$weights(samples$b))
  expect_identical(interval(cbind(a, b) ~ 1, samples), interval(samples))
  expect_refusal(takers$region(samples), "no common rows for a region")
  expect_refusal(interval(samples, by = claims$plan), "no common rows for by")
  expect_refusal(interval(a ~ b, samples), "no common rows for keys")
})

test_that("samples in the rows of a matrix get a warning", {
  with_one_warning(interval(rbind(a = 1:4, b = c(3, 5, 9, 20)), method = "t"), "t\\(data\\)")
})

for_each_call("data.table, arrays and ts give the plain result", function(run, name) {
  skip_if_not_installed("data.table")
  skip_if_not_installed("bit64")
  expected <- run(claims)
  expect_identical(run(data.table::as.data.table(claims)), expected)
  expect_identical(run(ts(claims[-1]), by = claims["plan"]), expected)
  for (wrap in list(ts, array, function(x) array(x, dimnames = list(seq_along(x))))) {
    expect_identical(run(lapply(claims, wrap)), expected)
    expect_identical(run(wrap(claims$cost), NULL, list(plan = wrap(claims$plan))),
      run(claims$cost, NULL, claims["plan"])
    )
  }
  wide <- structure(bit64::as.integer64(claims$visits), dim = c(48, 1))
  expect_identical(run(wide, NULL, claims["plan"]), run(cbind(claims$visits), NULL, claims["plan"]))
})

test_that("a list may hold names, labels, or names and vectors", {
  old <- rep(c(TRUE, FALSE, FALSE), 16)
  expected <- interval(cbind(claims, old), c("cost", "visits"), c("plan", "old"))
  found <- interval(cbind(claims, old), list("cost", "visits"), list("plan", "old"))
  expect_identical(found, expected)
  expect_identical(interval(claims, by = list("plan", old = old)), expected)
  expect_identical(interval(claims, by = as.list(old)), interval(claims, by = old))
})

for_each_call("labelled values and keys count by their codes", function(run, name) {
  skip_if_not_installed("haven")
  gappy <- with_column("cost", replace(claims$cost, 1:2, NA))
  coded <- replace(claims$cost, 1:2, c(99, -8))
  twins <- list(
    haven::labelled(replace(gappy$cost, 1, haven::tagged_na("a")), c(none = 0)),
    haven::labelled_spss(coded, c(refused = 99), na_values = 99, na_range = c(-9, -1))
  )
  for (twin in twins) {
    expect_identical(run(with_column("cost", twin)), run(gappy))
  }
  key <- haven::labelled(claims$plan, c(Cheap = "basic"))
  expect_identical(figures_of(run(with_column("plan", key))), figures_of(run(claims)))
})

test_that("a labelled key keeps its labels, and one of them may be the reference", {
  skip_if_not_installed("haven")
  key <- haven::labelled(rep(c(1, 2), 24), c(control = 1, treated = 2))
  difference <- function(to) randci_difference(claims$cost, by = key, reference = to, seed = 1)
  expect_identical(difference("control"), difference(1))
  expect_identical(difference(key[1]), difference(1))
  expect_identical(difference(1)$group, key[2])
  expect_refusal(difference("contrl"), "Did you mean \"control\"")
})

test_that("a column that looks numeric is not left out unsaid", {
  suspects <- list(
    factor(replace(claims$visits, 1, "refused")), cbind(1:48, 1:48), claims[-1],
    replace(as.list(1:48), 1, "n/a"), 1:48 * 1i
  )
  for (suspect in suspects) {
    found <- with_one_warning(interval(with_column("odd", suspect)), "Skipped 1 .*\"odd\"")
    expect_identical(found, interval(claims))
  }
  expect_silent(interval(with_column("odd", factor(claims$plan))))
  expect_silent(interval(with_column("odd", factor(1:2)), by = "odd"))
})
