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

# Points to the choice that a misspelt, cut or jumbled one stands for, and lists the first few.
suggest <- function(given, choices) {
  near <- as_utf8(utils::head(choices[!is.na(choices)], 1000), "A name")
  given <- as_utf8(given, "A name")
  typed <- tolower(given)
  distance <- drop(utils::adist(typed, tolower(near)))
  letters_of <- function(words) lapply(strsplit(words, ""), sort)
  is_close <- distance <= pmax(nchar(given), nchar(near)) / 3 |
    (nzchar(typed) & startsWith(tolower(near), typed)) |
    (distance == 2 & letters_of(tolower(near)) %in% letters_of(typed))
  best <- which(is_close)[which.min(distance[which(is_close)])]
  hint <- if (length(best)) paste0("Did you mean ", quoted(near[best]), "? ")
  paste0(hint, "The choices are: ", listed(choices), ".")
}
