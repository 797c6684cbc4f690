# Each kind of input, for each function that takes data.

for_each_call("every kind of number gives the plain column's result", function(run, name) {
  skip_if_not_installed("bit64")
  counts <- replace(claims$visits - 3, c(2, 7), NA)
  expected <- run(with_column("cost", counts))
  twins <- list(
    as.integer(counts), bit64::as.integer64(counts), I(counts), cbind(counts), ts(counts),
    replace(counts, 2, NaN), replace(as.list(counts), 2, list(NULL))
  )
  for (twin in twins) {
    expect_identical(run(with_column("cost", twin)), expected)
  }
  flags <- counts > 1
  expect_identical(run(with_column("cost", flags)), run(with_column("cost", as.double(flags))))
})

for_each_call("a difftime gives its numbers' result, in its units", function(run, name) {
  hours <- function(x) as.difftime(x, units = "hours")
  gappy <- replace(claims$cost, 3, NA)
  expected <- run(with_column("cost", gappy))
  in_units <- intersect(names(expected), c("mean", "std", "low", "high", "difference", "center"))
  expected[in_units] <- lapply(expected[in_units], hours)
  found <- run(with_column("cost", hours(gappy)), unit = as.difftime(60, units = "mins"))
  expect_equal(found, expected, tolerance = 1e-6)
})

for_each_call("missing values are skipped and left out of n", function(run, name) {
  gaps <- c(1, 2, 30)
  found <- run(with_column("cost", replace(claims$cost, gaps, c(NA, NaN, NA))))
  if (name == "weights") {
    expect_identical(found$weight[gaps], rep(NA_real_, 3))
    found <- data.frame(weight = found$weight[-gaps])
  }
  expect_identical(found, run(claims[-gaps, ]))
})

for_each_call("with skipna = FALSE a gap voids only its group", function(run, name) {
  data <- with_column("cost", replace(claims$cost, 1, NA))
  found <- with_one_warning(run(data, skipna = FALSE), "skipna = FALSE")
  expect_identical(found$status == "missing", found$plan == "top")
  expect_identical(is.na(found[[if (name == "test") "pvalue" else "low"]]), found$plan == "top")
}, setdiff(with_status, "region"))

bad_groups <- list(too_few = 3, too_few = c(NA, NA), non_finite = c(1, 2, Inf, 4, -Inf))
for_each_call("a bad group gets its status, and leaves the others alone", function(run, name) {
  clean <- run(claims)
  for (at in seq_along(bad_groups)) {
    status <- names(bad_groups)[at]
    data <- rbind(claims, data.frame(plan = "zero", cost = bad_groups[[at]], visits = 1))
    if (name == "weights") {
      expect_identical(run(data)$weight[1:48], clean$weight)
      next
    }
    found <- with_one_warning(run(data), if (name == "coverage") "no figures" else status)
    bad <- found$plan == "zero"
    expect_identical(figures_of(found[!bad, ]), figures_of(clean))
    voided <- found[bad, intersect(names(found), c("low", "high", "pvalue", "coverage"))]
    expect_identical(unique(unlist(voided, use.names = FALSE)), NA_real_)
    if (name != "coverage") {
      expect_identical(unique(as.character(found$status[bad])), status)
    }
  }
})

for_each_call("equal values have no width", function(run, name) {
  found <- with_one_warning(run(with_column("cost", 0.1)), "constant")
  expect_true(all(found$status == "constant"))
  ends <- unlist(found[intersect(names(found), c("low", "high", "mean"))], use.names = FALSE)
  expect_identical(unique(ends), if (name == "difference") 0 else 0.1)
}, with_status)

for_each_call("a column without a mean is refused with its class and the fix", function(run, name) {
  refused <- list(
    "character.*\"1,5\".*chartr" = c("2", "1,5"),
    "character.*\"\\$3\".*gsub" = c("$3", "$4"),
    "character.*\"n/a\" missing" = c("3", "n/a"),
    "character.*\"3\".*as.numeric" = c("3", NA),
    "factor.*as.character" = factor(1:2),
    "Date.*difftime" = as.Date("2024-01-01") + 0:1,
    "POSIXct.*difftime" = .POSIXct(0:1),
    "complex.*Re\\(" = c(1i, 2),
    "list" = list(1, "a"),
    "raw" = as.raw(1:2)
  )
  for (pattern in names(refused)) {
    data <- with_column("cost", rep(refused[[pattern]], 24))
    expect_refusal(run(data), paste0("Column \"cost\" is of class ", pattern))
  }
  expect_refusal(run(with_column("cost", cbind(1:48, 1:48))), "\"cost\" is of class matrix")
})

for_each_call("with no columns named, the numeric ones that are not keys", function(run, name) {
  data <- cbind(claims[1:2], day = as.Date("2024-01-01"), note = "fine")
  expect_identical(run(data, NULL), run(claims))
  data$price <- "1,50"
  expect_identical(with_one_warning(run(data, NULL), "\"price\".*\"1,50\""), run(claims))
  expect_refusal(run(data[-2], NULL), "no numeric.*\"note\".*\"1,50\"")
  expect_refusal(run(claims[1:2], NULL, by = c("plan", "cost")), "no numeric")
})

for_each_call("a wrong name gets the nearest right one", function(run, name) {
  expect_refusal(run(claims, "cots"), "no column \"cots\". Did you mean \"cost\"")
  expect_refusal(run(claims, by = "Plan"), "by: there is no column \"Plan\". Did you mean \"plan\"")
  expect_refusal(run(claims, TRUE), "one or more column names")
  expect_refusal(run(claims, by = ~plan), "by must be column names")
  expect_refusal(run(claims, by = 1:3), "each of the 48 rows")
  expect_refusal(run(claims, by = character()), "by is empty")
  expect_refusal(run(mean), "data must be a data frame")
  expect_refusal(run(read.csv(text = "plan;cost\na;1", check.names = FALSE), by = NULL), "set sep")
})

for_each_call("a large offset or scale costs no accuracy", function(run, name) {
  plain <- run(with_column("cost", claims$visits))
  free <- intersect(names(plain), c("weight", "coverage", "pvalue", "statistic"))
  ends <- intersect(names(plain), c("low", "high"))
  for (scale in c(2^500, 2^-500)) {
    found <- run(with_column("cost", claims$visits * scale), unit = scale)
    found[ends] <- lapply(found[ends], `/`, scale)
    expect_equal(found[c(free, ends)], plain[c(free, ends)], tolerance = 1e-12)
  }
  found <- run(with_column("cost", claims$visits + 1e9), unit = 1 + 5e8)
  found[ends] <- lapply(found[ends], `-`, if (name == "difference") 0 else 1e9)
  # Doubles near 1e9 are 1.2e-7 apart.
  expect_equal(found[c(free, ends)], plain[c(free, ends)], tolerance = 1e-6)
})

for_each_call("tibbles, grouped frames, lists and own keys agree", function(run, name) {
  skip_if_not_installed("dplyr")
  expected <- run(claims)
  grouped <- dplyr::group_by(claims, plan)
  expect_identical(run(tibble::as_tibble(claims)), expected)
  expect_identical(run(grouped, by = NULL), expected)
  expect_identical(run(as.list(claims)), expected)
  expect_identical(run(as.matrix(claims[-1]), by = claims["plan"]), expected)
  expect_identical(figures_of(run(claims, by = claims$plan)), figures_of(expected))
  expect_identical(figures_of(run(claims$cost, NULL, claims$plan)), figures_of(expected))
  expect_identical(run(grouped), expected)
  expect_refusal(run(claims$cost), "no columns")
})

for_each_call("any name serves for a column or a key", function(run, name) {
  expected <- run(claims)
  odd <- c("n", "mean", "low", "column", "NA", "gr\u00f6\u00dfe \u4ef7", "a`b\"); stop('x')", "")
  for (label in odd) {
    found <- run(setNames(claims, c("plan", label, "visits")), label)
    expect_identical(figures_of(found), figures_of(expected))
    expect_true(all(found[["column"]] == label))
    as_key <- function() run(setNames(claims, c(label, "cost", "visits")), by = label)
    clashes <- label %in% names(expected)
    found <- if (clashes) with_one_warning(as_key(), paste0(label, "_key")) else as_key()
    expect_identical(unname(as.list(found)), unname(as.list(expected)))
    expect_identical(names(found)[-1], names(expected)[-1])
  }
})

for_each_call("columns may share a name, but keys may not", function(run, name) {
  twins <- setNames(claims, c("plan", "cost", "cost"))
  if (name %in% c("weights", "coverage")) {
    expect_refusal(run(twins), "takes one column")
  } else {
    expect_identical(figures_of(run(twins)), figures_of(run(claims, c("cost", "visits"))))
  }
  expect_refusal(run(setNames(claims, c("plan", "cost", "plan"))), "more than one column")
})

for_each_call("an empty frame gives an empty table", function(run, name) {
  if (name == "difference") {
    expect_refusal(run(claims[0, ]), "not among the groups")
  } else {
    found <- with_one_warning(run(claims[0, ]), "no rows")
    expect_identical(lapply(found, class), lapply(run(claims), class))
    expect_identical(nrow(found), 0L)
  }
})

for_each_call("rows whose key is NA are a group, apart from \"NA\"", function(run, name) {
  data <- with_column("plan", rep(c(NA, "basic", "NA", "basic"), 12))
  found <- run(data)
  if (name == "weights") {
    expect_false(anyNA(found$weight))
  } else {
    expect_identical(tail(unique(found$plan), 1), NA_character_)
    expect_identical(unique(found$n[found$plan %in% c(NA, "NA")]), 12L)
    expect_true("NA" %in% found$plan)
  }
})

for_each_call("unused levels are left out, unless dplyr keeps them", function(run, name) {
  skip_if_not_installed("dplyr")
  data <- with_column("plan", factor(claims$plan, c("basic", "unused", "plus", "top")))
  expect_identical(figures_of(run(data)), figures_of(run(claims)))
  if (name != "weights") {
    kept <- dplyr::group_by(data, plan, .drop = FALSE)
    found <- with_one_warning(run(kept, by = NULL), "too.few")
    expect_identical(unique(found$n[found$plan == "unused"]), 0L)
  }
})

for_each_call("a file gives the clean result, and the input is unchanged", function(run, name) {
  lines <- c("plan,cost", paste(claims$plan, claims$visits, sep = ","))
  data <- read.csv(text = append(lines, c("", "top,"), 5))
  before <- serialize(data, NULL)
  found <- run(data)
  expect_identical(serialize(data, NULL), before)
  clean <- run(with_column("cost", claims$visits))
  expect_identical(figures_of(na.omit(found)), figures_of(clean))
})

test_that("a difftime beside plain numbers is a number in its own units", {
  mixed <- with_column("visits", as.difftime(claims$visits, units = "days"))
  expect_equal(
    randci_compare(mixed, by = "plan", methods = c("t", "hall"), seed = 1),
    randci_compare(claims, by = "plan", methods = c("t", "hall"), seed = 1),
    tolerance = 1e-12
  )
})

test_that("a column of nothing but NA has too few rows, whatever its type", {
  for (blank in list(NA, NA_integer_, NA_real_, NA_character_)) {
    found <- with_one_warning(randci_interval(with_column("cost", blank), "cost"), "too_few")
    expect_identical(found$n, 0L)
  }
})
