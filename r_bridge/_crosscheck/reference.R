# R's side of crosscheck(). It shares no code or constants with the Python side.

# An exact change of origin and scale. It spares R's formulas rounding at 1e9 and overflow at 1e150.
rescale <- function(x) {
  origin <- sort(x)[ceiling(length(x) / 2)]
  spread <- max(abs(x - origin))
  scale <- if (is.finite(spread) && spread > 0) 2^round(log2(spread)) else 1
  list(x = (x - origin) / scale, back = function(ends) origin + scale * ends)
}

# The two ends, or the reason that R gave none.
attempt <- function(ends, back) {
  tryCatch(
    list(ends = as.double(back(suppressWarnings(ends))), problem = ""),
    error = function(error) list(ends = c(NA_real_, NA_real_), problem = conditionMessage(error))
  )
}

# What boot() returns for the mean and its variance, on the resamples in the columns of `positions`.
boot_on <- function(x, positions) {
  n <- length(x)
  replicates <- boot::boot(x, function(x, i) c(mean(x[i]), stats::var(x[i]) / n), R = 1)
  values <- x[positions]
  dim(values) <- dim(positions)
  means <- colMeans(values)
  variances <- colSums((values - rep(means, each = n))^2) / (n * (n - 1))
  # Rounding must not decide whether a resample's mean is below an equal sample mean.
  means[abs(means - mean(x)) <= 1e-12 * stats::sd(x)] <- mean(x)
  replicates$t <- cbind(means, variances)
  replicates$R <- ncol(positions)
  replicates
}

boot_ends <- function(replicates, type, level) {
  x <- replicates$data
  # boot.ci() would print this, and return nothing.
  if (all(replicates$t[, 1] == replicates$t[1, 1])) {
    stop("all resamples have the same mean")
  }
  found <- boot::boot.ci(replicates, level, type, L = x - mean(x))
  found[[4]][4:5]
}

# boot.ci() drops a resample without variance. With a trace of variance it stays, with a huge t.
studentized_with_infinite <- function(replicates, level) {
  replicates$t[, 2] <- pmax(replicates$t[, 2], 1e-300)
  ends <- boot_ends(replicates, "stud", level)
  ifelse(abs(ends) > 1e100, ends * Inf, ends)
}

solve_rising <- function(f) {
  stats::uniroot(f, c(-1, 4), extendInt = "upX", tol = 1e-13)$root
}

# The quantile of rho T + sqrt((1 - rho^2)(n - 1)) sin(angle), the sign-flip pivot on normal data.
flip_quantile <- function(p, n, rho) {
  if (rho == 1) {
    return(stats::qt(p, n - 1))
  }
  edge <- min(pi / 2, 12 / sqrt(n))
  average <- function(f) {
    weighted <- function(angle) f(angle) * cos(angle)^(n - 3)
    stats::integrate(weighted, -edge, edge, rel.tol = 1e-12, abs.tol = 0, subdivisions = 1000)$value
  }
  whole <- average(function(angle) 1)
  reach <- sqrt((1 - rho^2) * (n - 1))
  upper_tail <- function(q) {
    average(function(angle) stats::pt((reach * sin(angle) - q) / rho, n - 1)) / whole
  }
  solve_rising(function(q) 1 - p - upper_tail(q))
}

flip_ends <- function(x, v, flips, level) {
  n <- length(x)
  rho <- 1 - 2 * flips / n
  s <- stats::sd(x)
  skewness <- if (n < 3) 0 else n * sum(((x - mean(x)) / s)^3) / ((n - 1) * (n - 2))
  kappa <- rho * skewness / sqrt(n)
  hall <- function(g) g + kappa * g^2 / 3 + kappa^2 * g^3 / 27 + kappa / 6
  untransform <- function(y) solve_rising(function(g) hall(g) - y)
  q <- flip_quantile((1 + level) / 2, n, rho)
  sum(v * x) / sum(v) - s / (rho * sqrt(n)) * c(untransform(q), untransform(-q))
}

nasari_ends <- function(x, v, mean_square, level) {
  if (abs(sum(v)) < 1e-13 * sum(abs(v))) {
    return(c(-Inf, Inf))
  }
  half <- stats::qnorm((1 + level) / 2) * stats::sd(x) * sqrt(length(x) * mean_square)
  sum(v * x) / sum(v) + c(-1, 1) * half / abs(sum(v))
}

# 1 - window for counts of mean 1, at which the skewness reducing factor is 1e-4.
multinomial_offset <- function(variance, third) {
  srf <- function(d) (third + 3 * d * variance + d^3) / (variance + d^2)^1.5
  stats::uniroot(function(d) srf(d) - 1e-4, c(-1, 0), tol = 1e-15)$root
}

ends_from_weights <- function(method, x, v, level) {
  n <- length(x)
  variance <- 1 - 1 / n
  if (method %in% c("signflip", "hall")) {
    flips <- min((n + 2) %/% 4, floor(sqrt(2 * n)), (n - 1) %/% 2) * (method == "signflip")
    return(flip_ends(x, v, flips, level))
  }
  mean_square <- switch(method,
    multinomial = variance + multinomial_offset(variance, variance * (1 - 2 / n))^2,
    "multinomial-limit" = variance + multinomial_offset(1, 1)^2,
    chi2 = 2 * 7 + (7 - 9.3)^2,
    bernoulli = 2 / 9 + (1 / 3 - 0.58)^2,
    gaussian = 1,
    z = 1
  )
  nasari_ends(x, v, mean_square, level)
}

boot_types <- c("bootstrap-t" = "stud", bca = "bca", percentile = "perc", basic = "basic")

# boot() draws from R's generator, whose state is the user's.
with_seed <- function(seed, code) {
  saved <- globalenv()$.Random.seed
  on.exit(
    if (is.null(saved)) {
      rm(".Random.seed", envir = globalenv())
    } else {
      assign(".Random.seed", saved, globalenv())
    }
  )
  set.seed(seed, "Mersenne-Twister", "Inversion", "Rejection")
  code
}

# Every method's interval for one sample, from our weights and our resamples.
exact_intervals <- function(sample, weights, positions, level) {
  scaled <- rescale(sample)
  x <- scaled$x
  replicates <- with_seed(1, boot_on(x, positions))
  try_ends <- function(ends) attempt(ends, scaled$back)
  found <- c(
    list(t = try_ends(stats::t.test(x, conf.level = level)$conf.int)),
    lapply(boot_types, function(type) try_ends(boot_ends(replicates, type, level))),
    Map(function(name, v) try_ends(ends_from_weights(name, x, v, level)), names(weights), weights)
  )
  found[["bootstrap-t"]]$dropped <- sum(replicates$t[, 2] == 0)
  found[["bootstrap-t"]]$if_kept <- try_ends(studentized_with_infinite(replicates, level))$ends
  found
}

# The ends of R's studentized and BCa intervals for each column of `samples`, on R's own resamples.
own_intervals <- function(samples, resamples, level, seed) {
  n <- nrow(samples)
  both <- function(sample) {
    scaled <- rescale(sample)
    replicates <- boot_on(scaled$x, matrix(sample.int(n, n * resamples, replace = TRUE), n))
    ends_of <- function(type) attempt(boot_ends(replicates, type, level), scaled$back)$ends
    c(ends_of("stud"), ends_of("bca"))
  }
  ends <- with_seed(seed, apply(samples, 2, both))
  list(stud = ends[1:2, , drop = FALSE], bca = ends[3:4, , drop = FALSE])
}
