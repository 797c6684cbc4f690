library(testthat)
library(randci)

test_check("randci")
