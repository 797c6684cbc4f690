test_that("without a reference, each group meets each earlier one", {
  found <- randci_difference(weight ~ group, PlantGrowth, method = "t")
  groups <- unique(PlantGrowth$group)
  expect_identical(found$group, groups[c(2, 3, 3)])
  expect_identical(found$reference, groups[c(1, 1, 2)])
  welch <- with(PlantGrowth, pairwise.t.test(weight, group, "none", pool.sd = FALSE))$p.value
  expect_equal(found$pvalue, welch[!is.na(welch)])
  expect_null(attr(found, "reference"))
  expect_identical(attr(randci_difference(weight ~ group, PlantGrowth), "method"), "calibrated")
})

test_that("the reference keeps each key's class, as a column and as an attribute", {
  skip_if_not_installed("bit64")
  day <- .Date(c(1, 1, NA))
  id <- bit64::as.integer64(c("9007199254740993", NA, "9007199254740992"))
  keys <- list(day = rep(day, 16), id = rep(id, 16))
  found <- randci_lift(claims$cost, by = keys)
  expect_identical(found$reference_day, day[c(1, 1, 2)])
  expect_identical(as.character(found$reference_id), as.character(id[c(1, 1, 2)]))
  named <- randci_lift(claims$cost, by = keys, reference = list(NA, id[3]))
  expect_identical(attr(named, "reference"), list(day = day[3], id = id[3]))
  named <- randci_lift(claims$cost, by = keys$day, reference = "1970-01-02")
  expect_identical(attr(named, "reference"), day[1])
  clash <- with_one_warning(randci_lift(cost ~ reference, cbind(claims, reference = 1:2)), "_key")
  expect_identical(c(clash$reference_key, clash$reference), 2:1)
})

test_that("each segment is compared alone, and NA is one", {
  teeth <- transform(ToothGrowth, dose = replace(dose, dose == 1, NA), half = 1:2)
  found <- randci_difference(len ~ supp, teeth, reference = "VC", within = c(dose, half))
  expect_identical(found$dose, rep(c(0.5, 2, NA), each = 2))
  alone <- randci_difference(len ~ supp, subset(teeth, is.na(dose) & half == 2), reference = "VC")
  expect_equal(c(found[6, -(1:2)]), c(alone))
  lacking <- with_one_warning(
    randci_difference(len ~ supp, teeth[-(1:10), ], reference = "VC", within = dose), "too_few"
  )
  expect_identical(lacking$status == "too_few", c(TRUE, FALSE, FALSE))
})

test_that("pairs give the paired t test, and a row without one is missing", {
  gappy <- rbind(sleep, data.frame(extra = c(50, 9), group = 1:2, ID = NA))
  found <- with_one_warning(
    randci_difference(extra ~ group, gappy, paired = ID, method = "t"), "lack \"ID\""
  )
  theirs <- t.test(sleep$extra[11:20], sleep$extra[1:10], paired = TRUE)
  expect_equal(c(found$low, found$high, found$pvalue), c(theirs$conf.int, theirs$p.value))
})

test_that("a lift of difftimes has no unit", {
  waits <- with_column("wait", as.difftime(claims$cost, units = "hours"))
  expected <- randci_lift(cost ~ plan, waits, covariate = visits)
  waits$visits <- as.difftime(waits$visits, units = "mins")
  expect_equal(c(randci_lift(wait ~ plan, waits, covariate = visits)[-3]), c(expected[-3]))
})
