interval <- function(...) randci_interval(..., method = "t", seed = 1)
cars <- mtcars[c("mpg", "cyl", "disp", "hp", "drat", "wt", "am")]
chosen <- function(...) unique(interval(cars, ...)$column)

test_that("value columns are selected as dplyr selects them", {
  skip_if_not_installed("dplyr")
  wanted <- c("wt", "hp")
  selections <- alist(
    contains("p"), where(function(x) max(x) > 100), disp:drat, -mpg, !c(mpg, am), -(cyl:wt), 3, 2:4,
    c(1, 3), c(mpg, starts_with("d")), starts_with("d") & !ends_with("t"), mpg | hp, -"hp",
    all_of(wanted), -all_of(wanted), any_of(c("hp", "none")), last_col(), tidyselect::everything()
  )
  for (selection in selections) {
    expected <- names(dplyr::select(cars, !!selection))
    expect_identical(do.call(chosen, list(selection)), expected)
  }
  for (run in takers) {
    expected <- run(claims, "cost", "plan")
    expect_identical(run(claims, starts_with("co"), where(is.character)), expected)
  }
})

test_that("a selection leaves out the keys and options, unless it names them", {
  expect_identical(chosen(-c(disp:drat, am), by = cyl, weights = wt), "mpg")
  expect_identical(chosen(c(wt, starts_with("m")), weights = wt), c("wt", "mpg"))
  expect_identical(chosen(all_of(c("wt", "hp")), weights = wt), c("wt", "hp"))
  expect_refusal(chosen(starts_with("c"), by = cyl), "Each selected column is a key")
  expect_refusal(chosen(starts_with("z")), "selects no column")
  expect_refusal(chosen(mpg:nope), "^columns: .*nope")
})

test_that("numbers in a variable are never positions", {
  positions <- c(1, 4)
  expect_refusal(chosen(positions), "all_of\\(positions\\)")
  expect_refusal(chosen(cars$cyl - 3), "column names")
  expect_identical(chosen(all_of(positions)), c("mpg", "hp"))
  expect_refusal(chosen(mpg, by = 2), "each of the 32 rows")
  expect_identical(interval(cars[1:4, ], mpg, by = c(2, 3, 2, 3))$group, c(2, 3))
})

test_that("keys, options and values are evaluated among the columns", {
  found <- interval(cars, mpg, by = factor(cyl), weights = 1 / wt)
  expect_identical(found[["factor(cyl)"]], factor(c(4, 6, 8)))
  expected <- vapply(split(cars, cars$cyl), function(rows) weighted.mean(rows$mpg, 1 / rows$wt), 0)
  expect_equal(found$mean, unname(expected))
  expect_identical(interval(mpg ~ factor(cyl), cars, weights = 1 / wt), found)
  expect_identical(chosen(by = factor(cyl), weights = 1 / wt), c("mpg", "disp", "hp", "drat", "am"))
  limit <- 3.16
  found <- interval(cars, c(log(mpg), ratio = hp / wt), by = c(heavy = wt > limit, !am))
  expect_named(found[1:2], c("heavy", "!am"))
  expect_identical(found$column[1:2], c("log(mpg)", "ratio"))
  light <- subset(cars, wt <= limit & am)
  expect_equal(found$mean[1:2], c(mean(log(light$mpg)), mean(light$hp / light$wt)))
  expect_identical(attr(interval(cars, mpg, per = hp / 100), "per"), "hp/100")
  expect_identical(interval(cars, mpg, cluster = paste(cyl, am))$n, 6L)
  expect_identical(interval(warpbreaks, by = wool:tension), interval(breaks ~ ., warpbreaks))
  expect_refusal(interval(cars, mpg, weights = 1 / wt + hpp), "^weights: .*Did you mean \"hp\"")
  expect_refusal(interval(cars, mpg, by = mean(cyl)), "mean\\(cyl\\) has 1 value")
  expect_refusal(interval(cars, mpg, by = factor(cly)), "Did you mean \"cyl\"")
  expect_identical(interval(cars, mpg, data.frame(am)), interval(cars, mpg, am))
  twins <- setNames(cars[1:3], c("y", "w", "w"))
  expect_refusal(interval(twins, y, weights = 1 / w), "more than one column")
})

test_that("{{ }}, !! and .data pass columns on", {
  expected <- interval(cars, "mpg", "cyl", weights = 1 / cars$wt)
  embracing <- function(mpg, cyl, wt) interval(cars, {{ mpg }}, {{ cyl }}, weights = 1 / {{ wt }})
  expect_identical(embracing(mpg, cyl, wt), expected)
  expect_identical(embracing(starts_with("m"), "cyl", wt), expected)
  optional <- function(key) interval(cars, mpg, by = {{ key }}, subset = {{ key }})
  expect_identical(optional(), interval(cars, mpg))
  key <- "cyl"
  weight <- quote(wt)
  # Outside the expectations, which would do the injecting themselves.
  by_pronoun <- interval(cars, .data$mpg, .data[[key]], weights = 1 / !!weight)
  spliced <- interval(cars, !!"mpg", c(!!!rlang::syms(key)), weights = 1 / .data$wt)
  expect_identical(by_pronoun, expected)
  expect_identical(spliced, expected)
  by_vector <- function(x, key) interval(x, by = {{ key }})
  expect_identical(by_vector(cars$mpg, cars$am), interval(cars$mpg, by = cars$am))
})

test_that("code that works without the table keeps its meaning", {
  wt <- rev(cars$wt)
  advice <- "Write .data[$]wt for the column, or .env[$]wt for the variable"
  found <- with_one_warning(interval(mpg ~ 1, cars, weights = 1 / wt), advice)
  expect_equal(found$mean, weighted.mean(cars$mpg, 1 / wt))
  expect_identical(expect_silent(interval(mpg ~ 1, cars, weights = 1 / .env$wt)), found)
  by_column <- expect_silent(interval(mpg ~ 1, cars, weights = 1 / .data$wt))
  expect_equal(by_column$mean, weighted.mean(cars$mpg, 1 / cars$wt))
  expect_identical(expect_silent(interval(mpg ~ 1, cars, weights = 1 / cars$wt)), by_column)
  wt <- 2
  expect_identical(expect_silent(interval(mpg ~ 1, cars, weights = 1 / wt)), by_column)

  hp <- c("mpg", "drat")
  expect_identical(chosen(setdiff(hp, "drat")), "mpg")
  am <- cars
  expect_identical(expect_silent(interval(cars, mpg, by = am$am))$group, c(0, 1))
  matches <- function(pattern) "drat"
  expect_identical(chosen(matches("mpg")), "drat")
  optional <- function(cyl) interval(cars, "mpg", by = if (missing(cyl)) NULL else cyl)
  expect_identical(optional(), interval(cars, "mpg"))
  tidy_style <- function(.data) interval(.data, "mpg", by = rep(1:2, length.out = nrow(.data)))
  expect_identical(tidy_style(cars)$group, 1:2)
})

test_that("an argument is evaluated once, and only its own warnings show", {
  calls <- 0
  counted <- function(x) {
    calls <<- calls + 1
    warning("the user's own")
    x
  }
  cyl <- cars$cyl
  for (key in alist(counted(cars$cyl), counted(cyl))) {
    expect_identical(capture_warnings(do.call(interval, list(cars, "mpg", key))), "the user's own")
  }
  expect_identical(calls, 2)
  expect_silent(interval(cbind(cars, time = c(1, NA)), mpg, by = is.na(time)))
})

test_that("a list of one label is that label", {
  for (option in c("per", "weights", "counts", "covariate", "cluster")) {
    run <- function(value) {
      do.call(randci_difference, c(list(mpg ~ am, cars, seed = 1), setNames(list(value), option)))
    }
    label <- if (option == "cluster") "disp" else "hp"
    expect_identical(run(list(label)), run(label))
  }
})
