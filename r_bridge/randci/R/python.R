# The way to Python: one function from a raw vector to a raw vector. Nothing else is converted,
# since reticulate's conversions break with new releases of NumPy and pandas.

# Goes up when an older Python side would misread a request. r_bridge/_serve.py lists them all.
protocol <- 4L
server_module <- "r_bridge._serve"
session <- new.env(parent = emptyenv())

call_python <- function(call, fields) {
  request <- c(list(protocol = protocol, call = call), fields)
  # r_bridge.expose() sets the option, to go through rpy2.
  exchange <- getOption("randci.exchange", exchange_by_reticulate)
  reply <- unserialize(exchange(serialize(request, NULL, xdr = FALSE, version = 2)))
  if (!is.null(reply$interrupted)) {
    stop(structure(list(message = "Interrupted."), class = c("interrupt", "condition")))
  }
  if (!is.null(reply$error)) {
    stop(condition_from(reply$error, errorCondition, "randci_error"))
  }
  for (parts in reply$warnings) {
    warning(condition_from(parts, warningCondition, "randci_warning"))
  }
  reply$value
}

exchange_by_reticulate <- function(request) {
  if (is.null(session$serve)) {
    session$serve <- import_server()$serve
  }
  reticulate::py_to_r(session$serve(request))
}
