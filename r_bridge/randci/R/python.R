# The way to Python: one function from a raw vector to a raw vector. Nothing else is converted,
# since reticulate's conversions break with new releases of NumPy and pandas.

# Goes up, here and in r_bridge/_serve.py, whenever a request or a reply changes its form.
protocol <- 1L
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
    refuse(reply$error)
  }
  for (text in reply$warnings) {
    caution(text)
  }
  reply$value
}

exchange_by_reticulate <- function(request) {
  if (is.null(session$serve)) {
    session$serve <- import_server()$serve
  }
  reticulate::py_to_r(session$serve(request))
}

import_server <- function() {
  import <- function() {
    is_chosen <- reticulate::py_available() || nzchar(Sys.getenv("RETICULATE_PYTHON"))
    if (!is_chosen && file.exists(python_record())) {
      reticulate::use_python(readLines(python_record(), 1), required = TRUE)
    }
    reticulate::import(server_module, convert = FALSE)
  }
  # reticulate takes any pyproject.toml in the working folder, ours too, for a Poetry project.
  muffle_poetry <- function(warning) {
    if (grepl("appears to use Poetry", conditionMessage(warning), fixed = TRUE)) {
      invokeRestart("muffleWarning")
    }
  }
  tryCatch(withCallingHandlers(import(), warning = muffle_poetry), error = function(error) {
    python <- if (reticulate::py_available()) reticulate::py_config()$python else "none"
    refuse(
      "randci's Python side is not set up. Run this once, and then restart R:\n",
      "  randci::randci_setup(\"path/to/your/clone/of/pandas-randci\")\n",
      "The Python in use is ", python, "; RETICULATE_PYTHON, if set, overrides the set-up.\n",
      "Cause: ", strsplit(conditionMessage(error), "\n")[[1]][1]
    )
  })
}
