# What a release promises in R. Later releases must run the same code with the same outcome, so add
# to it and never change a case.

make_cases <- function() {
  chicks <- datasets::chickwts
  shapes <- c(rectangle = "rectangle", parallelepiped = "parallelepiped", ellipsoid = "ellipsoid")
  waits <- data.frame(wait = as.difftime(chicks$weight, units = "mins"), feed = chicks$feed)
  gamma <- randci::randci_distribution("gamma", 3)
  list(
    interval = randci::randci_interval(chicks, "weight", "feed", seed = 7),
    vector = randci::randci_interval(datasets::rivers, NULL, NULL, "hall", 0.9, "less", seed = 7),
    difftimes = randci::randci_interval(waits, by = "feed", seed = 7),
    test = randci::randci_test(chicks, "weight", "feed", 250, seed = 7),
    difference = randci::randci_difference(
      chicks, "weight", "feed", "casein", "signflip",
      seed = 7
    ),
    compare = randci::randci_compare(datasets::rivers, seed = 7),
    coverage = randci::randci_coverage(datasets::rivers, n = 9, replications = 100, seed = 7),
    weights = randci::randci_weights(chicks, "weight", "feed", seed = 7),
    summary = randci::mean_cl_randci(datasets::rivers, seed = 7),
    region = lapply(shapes, function(shape) {
      randci::randci_region(datasets::trees, shape = shape, seed = 7)
    }),
    regions = lapply(shapes, function(shape) {
      randci::randci_region(datasets::iris[3:5], by = "Species", shape = shape, seed = 7)
    }),
    methods = list(
      randci::randci_signflip(0.2), randci::randci_iid_weights(gamma, srf = 0.1),
      randci::randci_multinomial(limit = TRUE), randci::randci_bootstrap("bca", 999)
    ),
    distribution = gamma,
    options = option_cases()
  )
}

# From release 577290a on. A user has one arm and one country, and rows on both days.
option_cases <- function() {
  visit <- 0:359
  visits <- data.frame(
    user = visit %% 120, arm = c("a", "b", "c")[visit %% 3 + 1],
    country = c("fr", "uk")[visit %% 2 + 1], day = c("mon", "tue", "mon")[visit %/% 120 + 1],
    revenue = 20 + ((visit * 7919) %% 1009 / 150)^3, orders = 1 + (visit * 31) %% 7,
    w = 0.5 + (visit * 13) %% 11 / 4, times = (visit * 17) %% 13 %% 4,
    before = (visit * 7919) %% 1009 / 10 + visit %% 17
  )
  of_one_group <- list(
    list(), list(per = "orders"), list(weights = "w"), list(counts = "times"),
    list(cluster = "user"), list(per = "orders", weights = "w", cluster = "user")
  )
  of_two_groups <- c(of_one_group, list(
    list(reference = "b", within = "country", simultaneous = TRUE),
    list(covariate = "before", cluster = "user"), list(by = "day", paired = "user")
  ))
  each <- function(call, every, ...) {
    usual <- list(columns = "revenue", by = "arm", method = "calibrated", seed = 7, ...)
    lapply(every, function(options) {
      do.call(call, c(list(visits), utils::modifyList(usual, options)))
    })
  }
  set.seed(7)
  list(
    interval = each(randci::randci_interval, of_one_group),
    test = each(randci::randci_test, of_one_group, popmean = 60),
    difference = each(randci::randci_difference, of_two_groups),
    lift = each(randci::randci_lift, of_two_groups),
    formula = randci::randci_lift(revenue ~ arm, visits, reference = "a", cluster = "user"),
    after_set_seed = randci::randci_interval(revenue ~ arm, visits, per = "orders"),
    bounded = randci::randci_interval(visits$revenue, method = "bounded", bounds = c(0, 500))
  )
}

# All that a user can read from a result, as plain lists.
numbers_of <- function(x) {
  recorded <- attributes(x)[c("method", "confidence_level", "seed")]
  if (inherits(x, "randci_regions")) {
    list(lapply(unclass(x), numbers_of), numbers_of(as.data.frame(x)))
  } else if (inherits(x, "randci_region")) {
    points <- t(sapply(c(0.2, 0.9, 1.1), function(s) x$center + s * (x$bounds$high - x$center)))
    facts <- c("shape", "method", "confidence_level", "seed", "n", "status", "volume", "center")
    list(unclass(x)[facts], c(x$bounds), randci::randci_contains(x, points), plot(x))
  } else if (inherits(x, "randci_method")) {
    numbers_of(randci::randci_interval(datasets::rivers, method = x, seed = 7))
  } else if (inherits(x, "randci_distribution")) {
    numbers_of(randci::randci_coverage(x, n = 9, replications = 100, seed = 7))
  } else if (is.data.frame(x) || is.atomic(x)) {
    list(c(x), is.data.frame(x), recorded)
  } else {
    lapply(x, numbers_of)
  }
}

signatures <- function() {
  exported <- sort(getNamespaceExports("randci"))
  defaults <- function(name) vapply(formals(getExportedValue("randci", name)), deparse1, "")
  sapply(exported, defaults, simplify = FALSE)
}

record <- function(folder) {
  grDevices::pdf(NULL)
  made <- make_cases()
  saveRDS(made, file.path(folder, "stored.rds"))
  saveRDS(numbers_of(made), file.path(folder, "numbers.rds"))
  dput(signatures(), file.path(folder, "signatures.txt"))
}
