refuse <- function(...) {
  stop(errorCondition(paste0(...), class = "randci_error"))
}

caution <- function(...) {
  warning(warningCondition(paste0(...), class = "randci_warning"))
}

quoted <- function(text) {
  encodeString(as.character(text), quote = "\"")
}

listed <- function(text, most = 15) {
  shown <- c(quoted(utils::head(text, most)), if (length(text) > most) "...")
  if (length(shown)) paste(shown, collapse = ", ") else "none"
}

class_of <- function(x) {
  c(setdiff(class(x), "AsIs"), typeof(x))[1]
}

# Points to the choice nearest to a misspelt one, and lists the first few.
suggest <- function(given, choices) {
  near <- as_utf8(utils::head(choices[!is.na(choices)], 1000), "A name")
  given <- as_utf8(given, "A name")
  distance <- drop(utils::adist(tolower(given), tolower(near)))
  best <- which.min(distance)
  is_close <- isTRUE(distance[best] <= max(nchar(given), nchar(near[best])) / 2)
  hint <- if (is_close) paste0("Did you mean ", quoted(near[best]), "? ")
  paste0(hint, "The choices are: ", listed(choices), ".")
}
