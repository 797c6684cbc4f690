#' Set up the Python side
#'
#' Run this once. It gives randci a Python that has pandas-randci, and records it for later
#' sessions under `tools::R_user_dir("randci")`.
#'
#' The record is not used when you have chosen a Python, with [reticulate::use_python()],
#' [reticulate::use_virtualenv()] or `RETICULATE_PYTHON`, or when reticulate has already started one
#' in the session.
#'
#' @param source The path of a clone of pandas-randci, or of its wheel or source archive. It is
#'   installed, with the packages that it needs, in a virtual environment of randci's own. With
#'   `NULL` nothing is installed, and `python` must have pandas-randci already.
#' @param python A Python of version 3.11 or later, built with a shared library. Where the default
#'   is missing or too old, as on Windows, `python` and `py` are tried.
#' @return The path of the Python that randci will use, invisibly.
#' @examples
#' \dontrun{
#' randci_setup("~/pandas-randci")
#' randci_setup(python = "~/project/.venv/bin/python")
#' }
#' @export
randci_setup <- function(source = NULL, python = "python3") {
  if (!is.null(source) && !(is_string(source) && is_installable(source))) {
    refuse("source must be the path of a clone of pandas-randci, or of its wheel or archive.")
  }
  python <- if (identical(python, "python3")) default_python() else find_python(python)
  run_python(python, c("-c", version_check), python_advice)
  if (!is.null(source)) {
    python <- install_python_side(normalizePath(source), python)
  }
  # -P keeps a clone in the working directory from passing for an installed package.
  run_python(
    python, c("-P", "-c", paste("import", server_module)),
    "This Python lacks pandas-randci. To install it, give the path of a clone as source."
  )
  dir.create(dirname(python_record()), showWarnings = FALSE, recursive = TRUE)
  writeLines(python, python_record())
  message("randci will use ", python, " in sessions that have not yet started Python.")
  invisible(python)
}

python_record <- function() {
  file.path(tools::R_user_dir("randci", "config"), "python")
}

is_installable <- function(source) {
  file.exists(if (dir.exists(source)) file.path(source, "pyproject.toml") else source)
}

version_check <- "import sys; assert sys.version_info >= (3, 11), sys.version"
python_advice <- "randci needs Python 3.11 or later. Name one with python."

# Windows has no python3, or one that only opens its store. Its py starts another program.
default_python <- function() {
  for (program in Filter(nzchar, Sys.which(c("python3", "python", "py")))) {
    output <- python_output(program, c("-c", paste0(version_check, "; print(sys.executable)")))
    if (is.null(attr(output, "status"))) {
      return(find_python(utils::tail(output, 1)))
    }
  }
  refuse("None of python3, python and py will do: ", python_advice)
}

find_python <- function(python) {
  found <- if (is_string(python)) unname(Sys.which(path.expand(python))) else ""
  if (!nzchar(found)) {
    refuse("python must be the path of a Python program, such as \".venv/bin/python\".")
  }
  # Following the last link would leave a virtual environment.
  file.path(normalizePath(dirname(found)), basename(found))
}

install_python_side <- function(source, python) {
  home <- file.path(tools::R_user_dir("randci", "data"), "venv")
  message("Installing pandas-randci and the packages that it needs in ", home)
  run_python(
    python, c("-m", "venv", "--clear", home),
    "Python could not make a virtual environment. On Debian, install python3-venv."
  )
  own <- file.path(home, if (.Platform$OS.type == "windows") "Scripts/python.exe" else "bin/python")
  run_python(own, c("-m", "pip", "install", source), "pip could not install pandas-randci.")
  own
}

# The lines that Python printed, with the attribute `status` if it failed.
python_output <- function(python, arguments) {
  run <- function() {
    system2(python, shQuote(arguments), stdout = TRUE, stderr = TRUE, env = loader_setting())
  }
  failed <- function(error) structure(conditionMessage(error), status = 127)
  tryCatch(suppressWarnings(run()), error = failed)
}

run_python <- function(python, arguments, failure) {
  output <- python_output(python, arguments)
  if (!is.null(attr(output, "status"))) {
    last_words <- utils::tail(grep("^(Traceback| )", output, value = TRUE, invert = TRUE), 5)
    refuse(failure, "\n", python, " said: ", paste(last_words, collapse = "\n"))
  }
}

# R puts the system's library folder first. A Python from pyenv would then load the system's
# libpython in place of its own, and pip would find no ssl module.
loader_setting <- function() {
  if (Sys.info()[["sysname"]] != "Linux") {
    return(character())
  }
  folders <- strsplit(Sys.getenv("LD_LIBRARY_PATH"), ":", fixed = TRUE)[[1]]
  is_system <- grepl("^(/usr)?/lib(64)?(/[^/]*-linux-[^/]*)?/?$", folders)
  paste0("LD_LIBRARY_PATH=", shQuote(paste(folders[!is_system], collapse = ":")))
}
