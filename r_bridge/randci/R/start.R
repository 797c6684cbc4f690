# Which Python reticulate starts: the user's choice, or else our record, or else one that it finds.

import_server <- function() {
  # reticulate takes any pyproject.toml in the working folder, ours too, for a Poetry project.
  muffle_poetry <- function(warning) {
    if (grepl("appears to use Poetry", conditionMessage(warning), fixed = TRUE)) {
      invokeRestart("muffleWarning")
    }
  }
  tryCatch(withCallingHandlers(start_server(), warning = muffle_poetry), error = function(error) {
    python <- if (reticulate::py_available()) reticulate::py_config()$python else "none"
    refuse(
      "randci's Python side is not set up. Run this once, and then restart R:\n",
      "  randci::randci_setup(\"path/to/your/clone/of/pandas-randci\")\n",
      "The Python in use is ", python, "; RETICULATE_PYTHON and use_python() override the ",
      "set-up.\nCause: ", strsplit(conditionMessage(error), "\n")[[1]][1]
    )
  })
}

start_server <- function() {
  import <- function() reticulate::import(server_module, convert = FALSE)
  if (is_python_chosen()) {
    return(import())
  }
  # Other packages leave such hints too, so one counts only if it can serve.
  hinted <- Find(has_server, rev(reticulate_state("use_python_versions")))
  python <- c(hinted, if (file.exists(python_record())) readLines(python_record(), 1))
  if (length(python)) {
    reticulate::use_python(python[1], required = TRUE)
    return(import())
  }
  if (is_required_of_reticulate()) {
    return(import())
  }
  without_downloads({
    found <- reticulate::py_discover_config(sub("[.].*", "", server_module))$python
    if (!has_server(found)) {
      stop("reticulate finds no Python that has pandas-randci.")
    }
    import()
  })
}

is_python_chosen <- function() {
  reticulate::py_available() ||
    any(nzchar(Sys.getenv(c("RETICULATE_PYTHON", "RETICULATE_PYTHON_ENV")))) ||
    !is.null(reticulate_state("required_python_version"))
}

# reticulate has no public way to tell whether use_python() or use_virtualenv() was called.
reticulate_state <- function(name) {
  get0(".globals", asNamespace("reticulate"), inherits = FALSE)[[name]]
}

# Whether the user has asked for pandas-randci with py_require(), of reticulate 1.41 and later.
is_required_of_reticulate <- function() {
  py_require <- get0("py_require", asNamespace("reticulate"), inherits = FALSE)
  !is.null(py_require) && any(grepl("pandas.randci", py_require()$packages, ignore.case = TRUE))
}

# In a process of its own, since R can start only one Python in a session.
has_server <- function(python) {
  code <- "import importlib.util, sys; sys.exit(not importlib.util.find_spec('pandas_randci'))"
  is_string(python) && is.null(attr(python_output(python, c("-c", code)), "status"))
}

# Where it finds no environment, reticulate makes one, which would lack pandas-randci. Its
# releases have had three switches for that. One that the user has set stays.
without_downloads <- function(code) {
  switches <- c(
    RETICULATE_USE_MANAGED_VENV = "no", RETICULATE_AUTOCREATE_PACKAGE_VENV = "no",
    RETICULATE_MINICONDA_ENABLED = "FALSE"
  )
  unset <- switches[!nzchar(Sys.getenv(names(switches)))]
  if (length(unset)) {
    do.call(Sys.setenv, as.list(unset))
    on.exit(Sys.unsetenv(names(unset)))
  }
  code
}
