with_minus <- function(text) gsub("-", "\u2212", text)

test_that("an experiment and a plan read as text", {
  text <- randci_report(experiment_table)
  expect_named(text, c(names(experiment_table)[1:7], "lift", "pvalue"))
  expected <- c("5,000", "5,100", "276", "248", "+28 (-3 to +61)", "+11% (-1% to +26%)", "0.071")
  expect_identical(unlist(text[1, -(1:2)], use.names = FALSE), with_minus(expected))
  plan <- randci_report(power_table)
  expect_identical(plan$n, c("123,456", ""))
  expect_identical(plan$status, c("", "unreachable"))
})

for_each_call("a report has a row of text for each row", function(run, name) {
  table <- run(claims)
  text <- randci_report(table)
  expect_identical(text$plan, table$plan)
  expect_type(text[[ncol(text)]], "character")
  expect_false(any(c("low", "high", "status") %in% names(text)))
  expect_identical(names(randci_report(table[0, ])), names(text))
}, setdiff(names(calls), "weights"))

test_that("keys keep their class, and difftimes get a unit", {
  data <- data.frame(
    day = as.Date("2024-01-01") + c(0, 0, 0, 1), dose = 0.123456,
    wait = as.difftime(c(600, 1200, 2400, 300), units = "secs")
  )
  table <- suppressWarnings(randci_interval(wait ~ day + dose, data, method = "t"))
  text <- randci_report(table)
  expect_identical(c(text[1:2]), c(table[1:2]))
  expect_identical(text$mean, with_minus(c("23 (-15 to 61) minutes", "5 (no interval) minutes")))
  expect_identical(text$status, c("", "too_few"))
})

test_that("a plain data frame of figures will do, and other data will not", {
  table <- data.frame(mean = 248.4, low = 167.2, high = 380.9)
  expect_identical(randci_report(table), data.frame(mean = "248 (167 to 381)"))
  expect_refusal(randci_report(claims), "randci_report\\(randci_interval\\(data")
  expect_identical(randci_report(randci_interval(claims[-1]))$column, c("cost", "visits"))
  expect_refusal(randci_report(cbind(table, table)), "rbind")
  expect_identical(nrow(randci_report(rbind(table, table))), 2L)
})

test_that("a report prints its level for as long as that holds for all its rows", {
  at <- function(level) {
    randci_report(randci_interval(
      cost ~ plan, claims, method = "t", confidence_level = level, simultaneous = TRUE
    ))
  }
  expect_output(print(at(0.8)[1, c("plan", "mean")]), "^80% simultaneous confidence intervals")
  expect_output(print(rbind(at(0.8), at(0.9))), "^ +plan")
})
