skip_if_not_installed("dplyr")
data <- cbind(claims, old = rep(c(TRUE, FALSE, FALSE), 16))
grouped <- dplyr::group_by(data, plan)

test_that("a grouped frame's keys come first, and then by", {
  for (run in takers[names(takers) != "difference"]) {
    expected <- run(data, "cost", c("plan", "old"))
    expect_identical(run(grouped, "cost", "old"), expected)
    expect_identical(run(grouped, cost, c(old, plan)), expected)
    expect_identical(run(cost ~ old, grouped), expected)
  }
  expect_identical(unique(takers$interval(grouped, by = "old")$column), c("cost", "visits"))
})

test_that("with by, a grouped frame is compared within its groups", {
  lift <- function(...) randci_lift(..., method = "signflip", seed = 1)
  expected <- lift(data, "cost", "old", within = "plan")
  expect_identical(names(expected)[1:3], c("plan", "old", "reference"))
  expect_identical(lift(grouped, cost, old), expected)
  expect_identical(lift(cost ~ old, grouped, within = plan), expected)
  both <- dplyr::group_by(data, old, plan)
  expect_identical(lift(cost ~ old, both), expected)
  expect_identical(lift(both, cost, within = plan), expected)
  expect_identical(lift(dplyr::group_by(data, old), cost), lift(cost ~ old, data))
})

test_that("one seed for several groups warns once in each call of a verb", {
  fixes <- "grouped data frame or by =.*method = \"calibrated\""
  low <- function(x, ...) randci_interval(x, seed = 1, ...)$low
  warnings <- capture_warnings(dplyr::summarise(grouped, a = low(cost), b = low(visits)))
  expect_length(warnings, 1)
  expect_match(gsub("\\s+", " ", warnings), fixes)
  verbs <- alist(
    dplyr::summarise(grouped, randci_interval(cost, seed = 1)),
    dplyr::summarise(grouped, mean_cl_randci(cost, seed = 1)),
    dplyr::summarise(grouped, dplyr::across(cost, low)),
    dplyr::summarise(grouped, low(cost, method = randci_bootstrap("basic", 199))),
    dplyr::summarise(grouped, list(randci_region(cbind(cost, visits), seed = 1))),
    dplyr::mutate(grouped, weight = as.vector(randci_weights(cost, seed = 1))),
    dplyr::group_modify(grouped, ~ randci_interval(.x, "cost", seed = 1))
  )
  for (verb in verbs) {
    warnings <- capture_warnings(eval(verb))
    expect_length(warnings, 1)
    expect_match(warnings, "calibrated")
  }
})

test_that("there is no warning where no weights are shared", {
  for (method in c("t", "z", "hall", "calibrated", "bounded")) {
    run <- function(x) randci_interval(x, method = method, bounds = c(0, 20), seed = 1)
    expect_silent(dplyr::summarise(grouped, run(cost)))
  }
  expect_silent(dplyr::summarise(grouped, randci_interval(cost)))
  expect_silent(dplyr::summarise(grouped, randci_interval(cost, seed = dplyr::cur_group_id())))
  low <- function(x) randci_interval(x, seed = 1)$low
  expect_silent(dplyr::summarise(data, low(cost), low(visits)))
  expect_silent(dplyr::group_map(data, ~ c(low(.x$cost), low(.x$visits))))
  expect_silent(grouped |> randci_interval(seed = 1) |> dplyr::mutate(width = high - low))
})

test_that("results go through verbs as plain data frames do", {
  first <- randci_interval(claims, by = "plan", seed = 1)
  second <- randci_interval(claims, by = "plan", seed = 2)
  steps <- list(
    rbind, dplyr::bind_rows, function(a, b) dplyr::bind_rows(a, data.frame(n = 1L)),
    function(a, b) a[a$n > 12, c("plan", "low")], function(a, b) merge(a, b, "plan"),
    function(a, b) dplyr::left_join(a, b, c("plan", "column")),
    function(a, b) dplyr::summarise(dplyr::group_by(a, plan), low = min(low)),
    function(a, b) dplyr::select(dplyr::filter(a, n > 12), low)
  )
  for (step in steps) {
    expect_identical(c(step(first, second)), c(step(as.data.frame(first), as.data.frame(second))))
  }
  found <- dplyr::summarise(grouped, randci_interval(cost, method = "t"))
  expect_identical(found$low, randci_interval(grouped, cost, method = "t")$low)
})

test_that("one seed for several groups warns once in each query of a data.table", {
  skip_if_not_installed("data.table")
  # data.table's syntax needs code that is not in a package that ignores it.
  home <- list2env(list(dt = data.table::as.data.table(data)), parent = globalenv())
  home$low <- function(x, ...) randci_interval(x, seed = 1, ...)$low
  home$randci_interval <- randci_interval
  queries <- alist(
    dt[, randci_interval(cost, seed = 1), by = plan],
    dt[, lapply(.SD, low), keyby = plan],
    dt[, as.list(randci_interval(.SD, cost, seed = 1)), by = old]
  )
  for (query in c(queries, queries[1])) {
    with_one_warning(eval(query, home), "data.table's by.*method = \"calibrated\"")
  }
  quiet <- alist(
    dt[, low(cost, method = "calibrated"), by = plan], dt[, list(low(cost), low(visits))],
    dt[, randci_interval(cost, seed = .GRP), by = plan], randci_interval(dt, by = plan, seed = 1)
  )
  for (query in quiet) {
    expect_silent(eval(query, home))
  }
})
