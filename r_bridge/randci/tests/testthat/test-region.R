pair <- trees[c("Girth", "Volume")]
shapes <- c("rectangle", "parallelepiped", "ellipsoid")

test_that("Hotelling's ellipsoid holds the points that his test accepts", {
  region <- randci_region(pair, shape = "ellipsoid", method = "t")
  grid <- expand.grid(Girth = seq(11, 16, 0.25), Volume = seq(20, 40))
  limit <- 2 * 30 / 29 * qf(0.95, 2, 29) / 31
  accepted <- unname(mahalanobis(grid, colMeans(pair), cov(pair)) <= limit)
  expect_true(any(accepted) && !all(accepted))
  for (points in list(grid, grid[2:1], as.matrix(grid[2:1]), unname(as.matrix(grid)))) {
    expect_identical(randci_contains(region, points), accepted)
  }
  expect_true(randci_contains(region, rev(colMeans(pair))))
  expect_false(randci_contains(region, unname(rev(colMeans(pair)))))
  expect_identical(randci_contains(region, grid[0, ]), logical())
  expect_equal(region$volume, pi * limit * sqrt(det(cov(pair))), tolerance = 1e-10)
  expect_equal(region$center, colMeans(pair), tolerance = 1e-14)
})

test_that("a point that does not fit the region is refused", {
  region <- randci_region(pair, seed = 1)
  expect_refusal(randci_contains(region, 1), "1 value\\(s\\) for 2 column")
  expect_refusal(randci_contains(region, c(Girth = 1, Height = 2)), "no entry.*\"Volume\"")
  expect_refusal(randci_contains(region, c(1, NA)), "missing value")
  expect_refusal(randci_contains(region, list(1:2, 1:3)), "differ in length")
  expect_refusal(randci_contains(pair, 1:2), "must be one region")
})

test_that("the outline that is drawn is the edge of the region", {
  withr::local_pdf(NULL)
  for (shape in shapes) {
    region <- randci_region(pair, shape = shape, seed = 1)
    spokes <- sweep(plot(region, main = "A title"), 2, region$center)
    stretched <- function(factor) sweep(spokes * factor, 2, region$center, "+")
    expect_true(all(randci_contains(region, stretched(0.999))))
    expect_false(any(randci_contains(region, stretched(1.001))))
  }
  region <- randci_region(trees, seed = 1)
  outline <- plot(region, c("Volume", "Girth"))
  expect_identical(apply(outline, 2, min), region$bounds$low[c(3, 1)])
  expect_refusal(plot(region, "Girth"), "must name two")
  band <- randci_region(rivers, seed = 1)
  expect_identical(range(plot(band)[, 1]), c(band$bounds$low, band$bounds$high))
})

test_that("difftime columns take and give difftimes", {
  withr::local_pdf(NULL)
  minutes <- function(x) as.difftime(x, units = "mins")
  region <- randci_region(data.frame(lapply(pair, minutes)), method = "t")
  plain <- randci_region(pair, method = "t")
  expect_equal(region$bounds$low, minutes(plain$bounds$low), tolerance = 1e-12)
  expect_equal(plot(region), plot(plain), tolerance = 1e-12)
  expect_true(randci_contains(region, region$center))
  expect_refusal(randci_contains(region, plain$center), "must be a difftime")
})

test_that("groups give a list of regions, named by key", {
  withr::local_pdf(NULL)
  data <- rbind(claims, data.frame(plan = NA, cost = 1, visits = 1))
  regions <- with_one_warning(randci_region(data, by = "plan", seed = 2^53), "too_few")
  expect_named(regions, c("basic", "plus", "top", "<NA>"))
  table <- as.data.frame(regions)
  expect_identical(regions[["top"]]$bounds$low, table$low[table$plan %in% "top"])
  expect_false(randci_contains(regions[["<NA>"]], c(1, 1)))
  expect_output(print(regions), "4 groups (seed = 9007199254740992)", fixed = TRUE)
  expect_output(print(regions[[4]]), "95% confidence rectangle.*status too_few")
  expect_named(with_one_warning(plot(regions), "1 region.*too_few"), c("basic", "plus", "top"))
  expect_refusal(plot(regions[[4]]), "no finite region.*too_few")
  expect_refusal(randci_contains(regions, c(1, 1)), "regions\\[\\[key\\]\\]")
})

test_that("a region whose geometry is not of this release is refused", {
  region <- randci_region(pair, shape = "ellipsoid", seed = 1)
  attr(region, "geometry")$root <- NULL
  expect_refusal(randci_contains(region, c(1, 1)), "another release")
})

test_that("one region as a data frame is its rows of the groups' table", {
  regions <- randci_region(claims, by = "plan", seed = 1)
  table <- as.data.frame(regions)
  expected <- droplevels(table[table$plan == "top", -1])
  expect_identical(c(as.data.frame(regions[["top"]])), c(expected))
  gappy <- with_column("cost", replace(claims$cost, 1, NA))
  found <- as.data.frame(randci_region(gappy, seed = 1))
  expect_equal(found$mean, unname(colMeans(claims[-1, -1])))
})

test_that("a plot names the method, and the seed if the method draws", {
  drawn_text <- function(region) {
    file <- withr::local_tempfile()
    withr::with_pdf(file, plot(region), compress = FALSE, useKerning = FALSE)
    gsub("\\", "", grep("Tj$", readLines(file), value = TRUE, useBytes = TRUE), fixed = TRUE)
  }
  expect_title <- function(region, text) {
    expect_match(drawn_text(region), text, fixed = TRUE, all = FALSE)
  }
  expect_title(randci_region(pair, seed = 1e5), "95% confidence rectangle (signflip, seed 100000)")
  expect_title(randci_region(pair, shape = "ellipsoid", method = "t", seed = 1), "ellipsoid (t)")
  expect_title(randci_region(claims, by = "plan", seed = 2), "(signflip, seed 2)")
})
