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

# What a column of text or a factor holds, and the way to its numbers that loses none of them.
text_advice <- function(x) {
  entries <- entries_of(without_labels(x))
  text <- if (is.object(x)) "as.character(x)" else "x"
  odd <- entries[is.na(suppressWarnings(as.numeric(entries)))]
  with_digits <- grep("\\d", entries, value = TRUE)
  fix <- if (length(with_digits) && all(grepl("^\\d+:[0-5]\\d:[0-5]\\d$", with_digits))) {
    # as.difftime() reads a clock, so it makes 24 hours and more missing.
    if (all(as.numeric(sub(":.*", "", with_digits)) < 24)) {
      paste0("Use `as.difftime(", text, ", \"%H:%M:%S\")`.")
    } else {
      paste0("Use `lubridate::hms(", text, ")`, which counts in seconds.")
    }
  } else if (any(is_number_like(entries)) || !length(odd)) {
    number_advice(with_digits, odd, text)
  } else {
    answer <- c(grep("^(y|yes|t|true)$", entries, ignore.case = TRUE, value = TRUE), entries)[1]
    paste0(
      "For the share of one answer, compare with it, as in `x == ", quoted(answer), "`; if it ",
      "holds labels, use by."
    )
  }
  example <- c(intersect(odd, with_digits), odd, entries)[1]
  paste0("It holds text such as ", quoted(substr(example, 1, 60)), ". ", fix)
}

# `odd` are the entries that as.numeric() cannot read, and `text` is the code for the column.
number_advice <- function(with_digits, odd, text) {
  bare <- gsub("[\\p{Sc}%'\\s\\p{Zs}]|^[A-Z]{3}|[A-Z]{3}$", "", with_digits, perl = TRUE)
  has_point <- grepl("^[-+]?([1-9]\\d{0,2}(,\\d{3})+|\\d*)([.]\\d*)?$", bare)
  has_comma <- grepl("^[-+]?([1-9]\\d{0,2}([.]\\d{3})+|\\d*)(,\\d*)?$", bare)
  by_point <- paste0("`as.numeric(gsub(\"[^0-9.-]\", \"\", ", text, "))`")
  by_comma <- paste0("`as.numeric(chartr(\",\", \".\", gsub(\"[^0-9,-]\", \"\", ", text, ")))`")
  fix <- if (!any(odd %in% with_digits)) {
    paste0("Use `as.numeric(", text, ")`.")
  } else if (all(has_point) && all(has_comma) && any(grepl("[.,]", bare))) {
    paste0("With a decimal point, use ", by_point, "; with a decimal comma, ", by_comma, ".")
  } else if (all(has_point) || all(has_comma)) {
    paste0("Use ", if (all(has_point)) by_point else by_comma, ".")
  } else {
    unread <- union(intersect(with_digits[!has_point], odd), with_digits[!has_point])
    return(paste0("Rewrite entries such as ", listed(unread, 3), " as plain numbers first."))
  }
  words <- setdiff(odd, with_digits)
  paste0(fix, if (length(words)) paste0(" That makes ", listed(words, 3), " missing."))
}
