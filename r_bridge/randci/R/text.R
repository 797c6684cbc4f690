# Text goes to Python as UTF-8. enc2utf8() alone would turn unreadable bytes into "<e9>".
as_utf8 <- function(text, what) {
  text <- as.character(text)
  native <- Encoding(text) == "unknown"
  converted <- text
  converted[native] <- iconv(text[native], "", "UTF-8")
  latin1 <- Encoding(text) == "latin1"
  converted[latin1] <- enc2utf8(text[latin1])
  # In the C locale, the bytes of a UTF-8 file have no native reading.
  converted[is.na(converted)] <- text[is.na(converted)]
  invalid <- !validUTF8(converted)
  if (any(invalid)) {
    refuse(
      what, " holds text that is not valid in its encoding, such as ", quoted(text[invalid][1]),
      ". Read the file with fileEncoding = \"latin1\" or whichever it is in, or use iconv()."
    )
  }
  Encoding(converted) <- "UTF-8"
  converted
}

# The distinct entries of a text column that are not blank, safe for regular expressions.
entries_of <- function(x) {
  entries <- trimws(iconv(enc2utf8(as.character(unique(x))), "UTF-8", "UTF-8", sub = "byte"))
  entries[!is.na(entries) & nzchar(entries)]
}

is_number_like <- function(text) {
  mark <- "(?:[\\p{Sc}%]|[A-Z]{3})?\\s*"
  sign <- "[-+(\u2212]?\\s*"
  digits <- "[.,]?\\d[\\d.,'\\s\\p{Zs}]*(?:[eE][-+]?\\d+)?"
  is_date <- grepl("^\\d{1,2}[.]\\d{1,2}[.]\\d{4}$", text)
  grepl(paste0("^", sign, mark, sign, digits, mark, "[)]?$"), text, perl = TRUE) & !is_date
}

# Whether at least half of the distinct entries do.
reads_as_numbers <- function(x) {
  entries <- entries_of(x)
  length(entries) > 0 && mean(is_number_like(entries)) >= 0.5
}

# A value that keeps a text column from being numeric, and what to do about it.
text_advice <- function(x) {
  entries <- entries_of(x)
  odd <- entries[is.na(suppressWarnings(as.numeric(entries)))][1]
  if (is.na(odd)) {
    return(paste0("It holds numbers as text, such as ", quoted(entries[1]), ". Use as.numeric()."))
  }
  fix <- if (!any(is_number_like(entries))) {
    "For the share of one answer, compare with it, as in x == \"yes\"; if it holds labels, use by."
  } else if (!is_number_like(odd)) {
    "If that marks a missing value, pass it to the reader in na.strings; if a label, use by."
  } else if (grepl("^[-+0-9., ]+$", odd)) {
    "Read a decimal comma with dec = \",\", and remove thousands marks with gsub()."
  } else {
    "Remove the symbols with gsub(), then use as.numeric()."
  }
  paste0("It holds text such as ", quoted(substr(odd, 1, 60)), ". ", fix)
}
