# R's side of crosscheck() for ratios, weights and clusters. It shares no code with the Python side.

is_installed <- function(package) {
  requireNamespace(package, quietly = TRUE)
}

# `x` and `y` are each unit's weighted sums of the denominator and of the value.
calibrated_ends <- function(y, x, level) {
  n <- length(y)
  estimate <- sum(y) / sum(x)
  e <- (y - estimate * x) / sum(x)
  squares <- sum(e^2)
  kappa <- sum(e^3) / squares^1.5
  lambda <- max(sum(e^4) / squares^2 - 1 / n, 0)
  coupling <- sum(e * x) / (sqrt(squares) * sum(x))
  t <- stats::qt((1 + level) / 2, n - 1)
  reach <- function(kappa, coupling) {
    b <- kappa * (1 / 3 + 2 / sqrt(n)) + lambda - coupling
    far <- kappa / 6 + if (b >= 0) t + b * t^2 else log1p(2 * abs(b) * t) / (2 * abs(b))
    if (n < 5) max(far, t) else far
  }
  estimate + sqrt(squares * n / (n - 1)) * c(-reach(-kappa, -coupling), reach(kappa, coupling))
}

# Without formulas, for which survey needs stats on the caller's search path.
survey_estimate <- function(rows, is_ratio) {
  design <- survey::svydesign(rows["cluster"], weights = rows$weights, data = rows)
  found <- if (is_ratio) {
    survey::svyratio(rows["value"], rows["per"], design)
  } else {
    survey::svymean(rows["value"], design)
  }
  as.double(c(stats::coef(found), survey::SE(found)))
}

# A weight of 0 drops its row, where survey would go on counting it as a unit.
usable_rows <- function(columns) {
  size <- length(columns$value)
  defaults <- list(per = rep(1, size), weights = rep(1, size), cluster = seq_len(size))
  rows <- as.data.frame(utils::modifyList(defaults, columns))
  rows[stats::complete.cases(rows) & rows$weights != 0, ]
}

# The estimate, its standard error and the two calibrated ends; NULL if the group has none.
# `columns` holds `value`, and any of `per`, `weights` and `cluster`.
design_figures <- function(columns, level) {
  rows <- usable_rows(columns)
  is_ratio <- "per" %in% names(columns)
  if (length(unique(rows$cluster)) < 2 || !all(is.finite(as.matrix(rows))) ||
    sum(rows$weights * rows$per) == 0) {
    return(NULL)
  }
  # This spares R's formulas rounding at 1e9 and overflow at 1e150. A ratio has a fixed origin.
  origin <- if (is_ratio) 0 else rows$value[1]
  scale <- 2^round(log2(max(abs(rows$value - origin), .Machine$double.xmin)))
  rows$value <- (rows$value - origin) / scale
  found <- survey_estimate(rows, is_ratio)
  if (found[2] <= 1e-14 * abs(found[1])) {
    return(NULL)
  }
  units <- rowsum(rows$weights * cbind(rows$value, rows$per), rows$cluster)
  scale * c(found, calibrated_ends(units[, 1], units[, 2], level)) + origin * c(1, 0, 1, 1)
}
