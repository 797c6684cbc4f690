code <- rep(c(2, NA, 1, 3), 12)
by_code <- function(key) randci_interval(with_column("plan", key), "cost", "plan", seed = 3)

test_that("keys keep their class and order, and NA comes last", {
  skip_if_not_installed("bit64")
  sorted_keys <- list(
    c("B", "a", "\u00e9"),
    factor(c("z", "m", "a"), c("z", "unused", "m", "a")),
    ordered(c("low", "mid", "high"), c("low", "mid", "high")),
    c(-1L, 0L, .Machine$integer.max),
    c(-Inf, 0.1, 1e300),
    as.Date(c("1066-10-14", "1970-01-01", "9999-12-31")),
    as.POSIXct("2024-03-10 01:00", tz = "America/New_York") + c(0, 0.25, 7200),
    .POSIXct(c(-2e10, 0, 4e11), "Europe/Berlin"),
    .POSIXct(1:3, "UTC+3"),
    as.difftime(1:3, units = "weeks"),
    bit64::as.integer64(c("-9007199254740993", "-9007199254740992", "0"))
  )
  means <- as.vector(tapply(claims$cost, addNA(code), mean))
  for (sorted in sorted_keys) {
    four <- sorted[c(1:3, 1)]
    four[4] <- NA
    key <- four[replace(code, is.na(code), 4)]
    found <- by_code(key)
    expect_identical(found$plan, four)
    expect_equal(found$mean, means, tolerance = 1e-14)
    for (at in c(2, 4)) {
      others <- randci_difference(claims$cost, by = key, reference = four[at], method = "t")
      expect_identical(others$group, four[-at])
      expect_equal(others$difference, means[-at] - means[at], tolerance = 1e-13)
    }
  }
  expect_identical(by_code(code > 1)$plan, c(FALSE, TRUE, NA))
})

test_that("equal keys give equal figures, however they are stored", {
  skip_if_not_installed("bit64")
  words <- c("caf\u00e9", "na\u00efve", "z")[code]
  latin1 <- iconv(words, "UTF-8", "latin1")
  bytes <- words
  Encoding(bytes) <- "bytes"
  days <- as.Date("2024-01-01") + code
  families <- list(
    list(code, as.integer(code), bit64::as.integer64(code), replace(code, 2, NaN)),
    list(code > 1, as.double(code > 1)),
    list(words, latin1, bytes, c(words[1:24], latin1[25:48]), factor(words), addNA(latin1)),
    list(days, as.POSIXct(days), as.POSIXlt(days), .POSIXct(86400 * unclass(days), "Asia/Tokyo")),
    list(as.difftime(code, units = "hours"), as.difftime(60 * code, units = "mins"))
  )
  for (family in families) {
    for (key in family[-1]) {
      expect_identical(by_code(key)$low, by_code(family[[1]])$low)
    }
  }
  expect_false(identical(by_code(code + 1)$low, by_code(code)$low))
})

test_that("UTF-8 read in the C locale is still UTF-8", {
  words <- c("caf\u00e9", "na\u00efve", "z")[code]
  expected <- by_code(words)$low
  Encoding(words) <- "unknown"
  withr::local_locale(c(LC_CTYPE = "C"))
  expect_identical(by_code(words)$low, expected)
})

test_that("a key that can be neither read nor compared is refused", {
  broken <- rawToChar(as.raw(c(0x63, 0xe9)))
  Encoding(broken) <- "UTF-8"
  expect_refusal(by_code(broken), "\"plan\" holds text that is not valid.*fileEncoding")
  expect_refusal(by_code(as.list(code)), "\"plan\" is of class list")
  expect_refusal(by_code(code * 1i), "\"plan\" is of class complex")
  expect_refusal(by_code(.Date(Inf)), "infinite")
})

test_that("several keys, with NA in each, group as dplyr does", {
  skip_if_not_installed("dplyr")
  data <- cbind(claims, size = factor(code, 3:1), old = rep(c(TRUE, NA, FALSE), 16))
  grouped <- dplyr::group_by(data, size, old)
  expected <- dplyr::summarise(grouped, n = dplyr::n(), mean = mean(cost), .groups = "drop")
  found <- randci_interval(grouped, "cost", seed = 1)
  expect_equal(as.data.frame(found)[names(expected)], as.data.frame(expected), tolerance = 1e-14)
  others <- randci_difference(grouped, "cost", reference = list(old = NA, size = NA), method = "t")
  expect_equal(others$difference, expected$mean[-12] - expected$mean[12], tolerance = 1e-13)
})

test_that("a label for each row may happen to be a column's name", {
  found <- randci_interval(claims, "cost", by = rep(c("cost", "other"), 24), seed = 1)
  expect_identical(found$group, c("cost", "other"))
})

test_that("a reference must be a group", {
  difference <- function(...) randci_difference(claims, "cost", ...)
  expect_refusal(difference("plan", "basis"), "not among the groups. Did you mean \"basic\"")
  expect_refusal(difference("plan", NA), "reference = NA is not among the groups")
  expect_refusal(difference(list(claims$plan, code), list("top", 1)), "together")
  expect_refusal(difference(c("plan", "visits"), "top"), "one value for each of the keys")
  expect_refusal(difference("plan", mean), "one value for each of the keys")
  expect_refusal(difference(reference = "top"), "Name their key with by")
})

test_that("one key in two spellings gets a warning, with R code that merges them", {
  skip_if_not_installed("utf8")
  spellings <- list(c("basic", "BASIC", " basic "), c("caf\u00e9", "cafe\u0301", "caf\u00e9\u00a0"))
  for (x in c(spellings, lapply(spellings, factor))) {
    x <- rep(x, 16)
    warning <- expect_warning(by_code(x), "differ only in case", class = "randci_warning")
    advice <- sub(".*group by (.*)[.]$", "\\1", conditionMessage(warning))
    expect_identical(expect_silent(by_code(eval(str2lang(advice))))$n, 48L)
  }
  arms <- rep(1:2, each = 24)
  with_one_warning(randci_difference(claims$cost, by = arms, within = x), "differ only")
  expect_silent(by_code(rep(c("m", "M", "eu", "EU"), 12)))
  expect_silent(by_code(factor(claims$plan, c("top", "TOP", "basic", "plus"))))
  many <- c("basic", "BASIC", paste0("key", 1:999))
  expect_silent(randci_interval(1:2002, by = rep(many, 2), method = "t"))
})
