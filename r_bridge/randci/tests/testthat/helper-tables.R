# Tables with the columns of an experiment and of a plan, whose figures a test can choose.
experiment_table <- structure(
  data.frame(
    arm = "new", column = c("revenue", "rate"), n = 5000L, n_reference = 5100L,
    mean = c(275.9, 0.0312), mean_reference = c(248.4, 0.03), difference = c(27.5, 0.0012),
    difference_low = c(-3.1, -0.0011), difference_high = c(61.2, 0.0036), lift = c(0.111, 0.04),
    low = c(-0.012, -0.036), high = c(0.258, 0.124), pvalue = c(0.0712, 0.31), status = "ok"
  ),
  method = "t", confidence_level = 0.95, reference = "old", covariate = list(revenue = "before"),
  split_pvalue = 0.32, class = c("randci_table", "data.frame")
)
attr(experiment_table, "figures") <- names(experiment_table)[-1]

power_table <- structure(
  data.frame(
    column = c("revenue", "rate"), n = c(123456L, NA), n_treated = c(123456L, NA), lift = 0.05,
    power = 0.8, status = c("ok", "unreachable")
  ),
  figures = c("column", "n", "n_treated", "lift", "power", "status"),
  class = c("randci_table", "data.frame")
)
