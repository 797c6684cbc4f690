# Prints each numeric column of the named packages' data frames on a line of its own:
# package, data set, column and values, separated by tabs.
for (package in commandArgs(trailingOnly = TRUE)) {
  items <- data(package = package)$results[, "Item"]
  # An item is "name", or "name (file)" where one file holds several data sets.
  files <- unique(sub(".*\\((.*)\\)", "\\1", items))
  found <- new.env()
  data(list = files, package = package, envir = found)
  for (name in sort(ls(found), method = "radix")) {
    if (!is.data.frame(found[[name]])) next
    for (column in names(found[[name]])) {
      values <- found[[name]][[column]]
      if (is.numeric(values) && is.null(dim(values))) {
        fields <- c(package, name, column, as.numeric(values[is.finite(values)]))
        writeLines(paste(fields, collapse = "\t"))
      }
    }
  }
}
