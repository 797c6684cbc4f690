# Does what library() does, for a package that is only source. `exchange` replaces reticulate.
attach_source <- function(folder, exchange) {
  home <- new.env(parent = baseenv())
  for (file in list.files(file.path(folder, "R"), full.names = TRUE)) {
    sys.source(file, home, keep.source = FALSE)
  }
  declared <- parseNamespaceFile(basename(folder), dirname(folder))
  for (at in seq_len(nrow(declared$S3methods))) {
    method <- declared$S3methods[at, 1:2]
    registerS3method(method[1], method[2], home[[paste(method, collapse = ".")]], baseenv())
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
