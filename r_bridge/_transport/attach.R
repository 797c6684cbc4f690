# Does what library() does, for a package that is only source. `exchange` replaces reticulate.
attach_source <- function(folder, exchange) {
  home <- new.env(parent = baseenv())
  for (file in list.files(file.path(folder, "R"), full.names = TRUE)) {
    sys.source(file, home, keep.source = FALSE)
  }
  declared <- parseNamespaceFile(basename(folder), dirname(folder))
  for (at in seq_len(nrow(declared$S3methods))) {
    register_method(declared$S3methods[at, ], home)
  }
  # Under this name, library(randci) finds the package attached and leaves it alone.
  name <- "package:randci"
  if (name %in% search()) {
    detach(name, character.only = TRUE)
  }
  attached <- attach(mget(declared$exports, home), name = name, warn.conflicts = FALSE)
  attr(attached, "path") <- folder
  options(randci.exchange = exchange)
  invisible()
}

# `declared` is the generic, the class, an unused name, and the generic's package or NA.
register_method <- function(declared, home) {
  method <- home[[paste(declared[1:2], collapse = ".")]]
  package <- if (is.na(declared[4])) "base" else declared[4]
  register <- function(...) registerS3method(declared[1], declared[2], method, asNamespace(package))
  if (isNamespaceLoaded(package)) register() else setHook(packageEvent(package, "onLoad"), register)
}
