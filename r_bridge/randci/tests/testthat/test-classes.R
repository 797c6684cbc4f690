# Vectors whose class keeps more than their numbers show.
withr::local_envvar(TZ = "Europe/Berlin")
for (package in c("bit64", "dplyr", "haven", "hms", "lubridate", "survival", "units")) {
  skip_if_not_installed(package)
}
interval <- function(...) randci_interval(..., method = "t", seed = 1)
gap <- function(...) randci_difference(..., method = "t", seed = 1)
code <- rep(c(2, NA, 1, 3), 12)
start <- as.POSIXct("2024-01-01", "UTC")

classed_keys <- list(
  days = lubridate::days(c(7, 30, 90)[code]),
  clock = lubridate::period(hours = code, minutes = 30),
  seconds_fall = lubridate::period(minutes = code, seconds = 50 - code),
  equal_periods = c(lubridate::hours(24), lubridate::days(1:2))[code],
  duration = lubridate::ddays(code),
  intervals = lubridate::interval(start + 86400 * code, start + 86400 * (code + 1)),
  hms = hms::hms(hours = code),
  labelled = haven::labelled(code, c(low = 1)),
  integer64 = bit64::as.integer64("-9007199254740996") + code,
  units = units::set_units(code, "km"),
  strata = survival::strata(code)
)

for (name in names(classed_keys)) {
  test_that(paste("keys, clusters and references are dplyr's groups:", name), {
    data <- dplyr::tibble(cost = claims$cost, key = classed_keys[[name]], arm = rep(1:2, each = 24))
    grouped <- dplyr::group_by(data, key)
    expected <- dplyr::summarise(grouped, n = dplyr::n(), mean = mean(cost))
    tables <- list(interval(data, cost, key), interval(cost ~ key, data), interval(grouped, cost))
    for (found in tables) {
      expect_identical(found$key, expected$key)
      expect_equal(found$mean, expected$mean)
    }
    ids <- replace(dplyr::group_indices(grouped), is.na(code), NA)
    kept <- !is.na(code)
    expect_equal(
      interval(cost ~ 1, data, cluster = key, subset = kept),
      interval(cost ~ 1, data, cluster = ids, subset = kept)
    )
    expect_equal(
      gap(cost ~ arm, data[kept, ], paired = key), gap(cost ~ arm, data[kept, ], paired = ids[kept])
    )
    expect_identical(gap(cost ~ arm, data, within = key)$key, expected$key)
    for (reference in list(expected$key[2], as.character(expected$key[2]))) {
      found <- gap(cost ~ key, data, reference = reference)
      expect_equal(found$difference, expected$mean[-2] - expected$mean[2])
    }
  })
}

test_that("a record whose numbers tell its groups apart has the draws of those numbers", {
  low <- function(key) randci_interval(claims$cost, by = key, seed = 1)$low
  expect_identical(low(lubridate::seconds(code)), low(code))
})

test_that("classed values have dplyr's means", {
  visits <- replace(claims$visits, 1, NA)
  columns <- list(
    lubridate::days(visits), lubridate::dhours(visits), lubridate::interval(start, start + visits),
    hms::hms(minutes = visits), haven::labelled(visits, c(none = 0)),
    bit64::as.integer64(visits), units::set_units(visits, "km")
  )
  for (column in columns) {
    grouped <- dplyr::group_by(dplyr::tibble(plan = claims$plan, y = column), plan)
    expected <- dplyr::summarise(grouped, mean = mean(as.numeric(y), na.rm = TRUE))
    expect_equal(as.numeric(interval(grouped)$mean), expected$mean)
    expect_equal(interval(grouped, subset = -1), interval(grouped))
  }
})

for_each_call("censored times are refused", function(run, name) {
  times <- survival::Surv(claims$cost, claims$visits > 3)
  expect_refusal(run(with_column("cost", times)), "Surv.*survfit")
  expect_refusal(run(times, NULL, claims$plan), "Surv.*survfit")
  expect_refusal(takers[[name]](times ~ claims$plan), "Surv.*survfit")
  expect_refusal(run(with_column("plan", times)), "Surv, which cannot group")
})

test_that("censored times are no option, and no default column", {
  data <- with_column("times", survival::Surv(claims$cost, claims$visits > 3))
  expect_refusal(interval(cost ~ 1, data, weights = times), "weights is of class Surv")
  expect_identical(with_one_warning(interval(data), "Skipped 1 .*survfit"), interval(claims))
  fit <- summary(survival::survfit(times ~ 1, data))$table
  expect_gt(fit[["rmean"]], mean(claims$cost))
})

test_that("a null value, bounds and a point are converted to the column's unit, or refused", {
  km <- function(x) units::set_units(x, "km")
  m <- function(x) units::set_units(x, "m")
  pvalue <- function(x, popmean) randci_test(x, popmean = popmean, method = "t")$pvalue
  expected <- t.test(claims$cost, mu = 1.5)$p.value
  for (popmean in list(m(1500), km(1.5), 1.5)) {
    expect_equal(pvalue(km(claims$cost), popmean), expected)
  }
  expect_equal(pvalue(km(cbind(claims$cost)), m(1500)), expected)
  expect_equal(interval(km(claims$cost), bounds = m(c(1400, 9000)))$low, 1.4)
  region <- randci_region(km(claims$cost), method = "t")
  expect_identical(randci_contains(region, list(m(c(1500, 1.5)))), c(TRUE, FALSE))
  expect_refusal(pvalue(km(claims$cost), units::set_units(1, "kg")), "is in kg. Give it in km")
  expect_refusal(pvalue(claims$cost, m(1500)), "must be a number .* units")
  expect_refusal(interval(list(y = list(km(1), m(1))), "y"), "one number for each row")

  expect_equal(pvalue(as.difftime(claims$cost, units = "hours"), lubridate::minutes(90)), expected)
  expect_equal(pvalue(lubridate::dhours(claims$cost), as.difftime(90, units = "mins")), expected)
  expect_refusal(pvalue(claims$cost, lubridate::days(1)), "must be a number .* Period")
})

test_that("SPSS codes for missing are missing wherever they stand", {
  plain <- cbind(claims, q = rep(c(1:6, NA, NA), 6), arm = rep(1:2, each = 24))
  codes <- haven::labelled_spss(rep(c(1:6, 99, -8), 6), na_values = 99, na_range = c(-9, -1))
  coded <- with_column("q", codes, plain)
  uses <- alist(
    interval(I(q * 10) ~ 1, data), interval(data, q * 10), interval(I(data$q * 10) ~ 1),
    with(data, interval(I(q * 10) ~ 1)), interval(cost ~ I(q > 3), data), interval(data, cost, q),
    interval(data$cost, by = data$q), interval(dplyr::group_by(data, q), cost),
    interval(data, cost, cluster = q), interval(data, cost, weights = q + 9),
    interval(data$cost, per = data$q * 2), interval(data, cost, subset = q > 3),
    gap(cost ~ arm, data, paired = q), gap(cost ~ arm, data, within = q),
    gap(cost ~ arm, data, covariate = q^2), gap(data$q, data$cost)
  )
  figures <- function(use, data) {
    found <- suppressWarnings(eval(use), classes = "randci_warning")
    c(found[c("n", "low", "high")])
  }
  for (use in uses) {
    expect_identical(figures(use, coded), figures(use, plain))
  }
  expect_equal(interval(I(q * 10) ~ 1, coded)$mean, 35)
})

test_that("a time as text is the key that prints so", {
  reference_of <- function(times, reference) {
    attr(gap(claims$cost, by = rep(times, 12), reference = reference), "reference")
  }
  for (zone in c("UTC", "Asia/Tokyo", "")) {
    times <- as.POSIXct("2024-01-01", zone) + 3600 * c(0, 9, 10, 11)
    texts <- c("2024-01-01 10:00:00", "2024/1/1 10:00", "2024-01-01T10:00:00")
    for (text in c(texts, format(times[3], usetz = TRUE), format(times[3], "%FT%TZ", tz = "UTC"))) {
      expect_identical(reference_of(times, text), times[3])
    }
    expect_identical(reference_of(times, "2024-01-01"), times[1])
    expect_identical(reference_of(times, as.Date("2024-01-01")), times[1])
    for (text in c("2024-01-01 10h", "2024-01-01 10:00 EST", "noon")) {
      expect_refusal(reference_of(times, text), "not among the groups")
    }
  }
  days <- as.Date("2024-01-01") + 0:3
  expect_identical(reference_of(days, as.POSIXct("2024-01-02", "Asia/Tokyo")), days[2])
  autumn <- as.POSIXct("2024-10-27 01:00", "Europe/Berlin") + 3600 * 0:3
  expect_refusal(reference_of(autumn, "2024-10-27 02:00"), "as in \"2024-10-27 02:00 [+]0200\"")
  expect_identical(reference_of(autumn, "2024-10-27 02:00 +0200"), autumn[2])
  expect_identical(reference_of(autumn, "2024-10-27 02:00 CET"), autumn[3])
})

test_that("Python's messages show a key as the user knows it", {
  shown <- list(
    "TRUE|FALSE" = c(TRUE, FALSE), "\"(north|south)\"" = factor(c("south", "north")),
    "(7|30)d 0H" = lubridate::days(c(7, 30)),
    "2024-01-01 1[01]:00:00[+]09" = as.POSIXct("2024-01-01 10:00", "Asia/Tokyo") + c(0, 3600)
  )
  for (pattern in names(shown)) {
    shared <- rep(shown[[pattern]], 24)
    expect_refusal(gap(claims$cost, by = rep(1:2, each = 24), cluster = shared), pattern)
  }
})
