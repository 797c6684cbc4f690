ends_with <- function(method, data = claims) {
  c(randci_interval(data, by = "plan", method = method, seed = 2))[c("low", "high")]
}

test_that("custom methods can spell out the named ones", {
  chi2 <- randci_distribution("chi2", df = 7)
  expect_identical(ends_with(randci_signflip()), ends_with("signflip"))
  expect_identical(ends_with(randci_iid_weights(chi2, window = 9.3)), ends_with("chi2"))
  expect_identical(ends_with(randci_multinomial(limit = TRUE)), ends_with("multinomial-limit"))
  expect_identical(ends_with(randci_bootstrap("bootstrap-t")), ends_with("bootstrap-t"))
  expect_identical(sum(randci_weights(1:20, method = randci_signflip(0.1)) < 0), 2L)
})

test_that("size and probs may be R functions of each group's count of usable rows", {
  triple <- function(n) 3 * n
  first_two <- function(n) c(0.5, 0.5, rep(0, n - 2))
  method <- randci_multinomial(size = triple, probs = first_two, window = 1)
  data <- with_column("cost", replace(claims$cost, 47, NA))
  counts <- split(randci_weights(data, "cost", "plan", method) + 1, data$plan)
  expect_identical(vapply(counts, function(w) sum(w[1:2]), 0), c(basic = 72, plus = 33, top = 36))
  expect_output(print(method), "Multinomial(size=<triple>, probs=<first_two>", fixed = TRUE)

  same <- randci_multinomial(size = function(n) n)
  data$visits[1] <- NA
  lows <- function(method) {
    list(
      randci_compare(data, by = "plan", methods = list(method, "t"), seed = 1)$low,
      randci_region(data, method = method, seed = 1)$bounds,
      c(randci_coverage(data, "cost", n = 8:9, methods = method, replications = 9, seed = 1))[-1],
      c(randci_coverage(data, "cost", methods = method, replications = 9, seed = 1))[-1]
    )
  }
  expect_identical(lows(same), lows("multinomial"))
  expect_error(ends_with(randci_multinomial(size = function(n) stop("my own"))), "my own")
  expect_refusal(ends_with(randci_multinomial(size = function(n) -1)), "size must be a whole")
})

test_that("a bad method is refused when it is made", {
  normal <- randci_distribution("norm")
  expect_refusal(randci_signflip(0.5), "below 0.5")
  expect_refusal(randci_signflip(NA), "not NA")
  expect_refusal(randci_bootstrap("BCA"), "Did you mean \"bca\"")
  expect_refusal(randci_multinomial(window = 1.3, srf = 0), "contradict")
  expect_refusal(randci_multinomial(probs = c(1, 2)), "sum to 1")
  expect_refusal(randci_iid_weights(normal), "randci_iid_weights\\(\\) needs a window")
  expect_refusal(randci_iid_weights(rnorm), "must come from randci_distribution")
  expect_refusal(randci_distribution("lnorm", 1), "Did you mean \"lognorm\"")
  expect_refusal(randci_distribution("describe", 1), "no distribution \"describe\"")
  expect_refusal(randci_distribution("gamma", shape = 2), "needs the parameters \\(a\\)")
  expect_refusal(randci_distribution("gamma", 1:2), "single numbers")
})

test_that("Student's interval covers a normal mean at its level", {
  normal <- randci_distribution("norm", 5, scale = 2)
  expect_output(print(normal), "norm(5, scale=2)", fixed = TRUE)
  found <- randci_coverage(normal, n = 5, methods = "t", confidence_level = 0.8, seed = 1)
  expect_lt(abs(found$coverage - 0.8), 4 * sqrt(0.8 * 0.2 / 10000))
  expect_refusal(randci_coverage(normal), "Give the sample size with n")
  expect_refusal(randci_coverage(normal, by = "plan"), "no columns or groups")
})
