library(testthat)
library(loxo)

test_check("loxo")
