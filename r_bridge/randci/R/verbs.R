# A group's weights depend on its key, which neither a dplyr verb nor data.table's by passes on.
# So one seed gives all groups of one size the same weights, and on sorted data their errors do not
# average out.

masking_verbs <- c("summarise", "reframe", "mutate", "transmute", "filter")

# Warns when a seed comes back in a second group of one call of a verb.
warn_of_shared_weights <- function(seed, methods) {
  place <- place_in_data_table()
  if (is.null(place)) {
    place <- place_in_verb()
  }
  if (is.null(place)) {
    return(invisible())
  }
  # The record lies in the verb's own frame, so that it ends with the call.
  verb <- place$frame
  if (is.null(verb$.randci_seeds)) {
    verb$.randci_seeds <- new.env(parent = emptyenv())
  }
  seen <- verb$.randci_seeds
  use <- paste(c(sprintf("%.0f", seed), methods), collapse = " ")
  if (is.null(seen[[use]])) {
    seen[[use]] <- place$group
  }
  if (is.null(seen$warned) && !identical(seen[[use]], place$group) && draws_at_random(methods)) {
    seen$warned <- TRUE
    caution(
      "Inside ", place$name, ", one seed gives all groups of one size the same weights, and on ",
      "sorted data their intervals can cover far less often than they should. Pass the grouped ",
      "data frame or by = to the randci function itself, or use method = \"calibrated\"."
    )
  }
}

# The frame of the innermost running verb and a mark of its current group, or NULL.
place_in_verb <- function() {
  if (!isNamespaceLoaded("dplyr")) {
    return(NULL)
  }
  frames <- as.list(sys.frames())
  packages <- vapply(frames, function(frame) environmentName(topenv(frame, NULL)), "")
  generics <- vapply(frames, function(frame) toString(frame$.Generic), "")
  at <- max(0, which(packages == "dplyr" & generics %in% c(masking_verbs, "group_map")))
  if (at == 0) {
    return(NULL)
  }
  group <- if (generics[at] == "group_map") {
    # It calls the user's function once for each group, as does group_modify() through it.
    frames[[which(seq_along(frames) > at & !packages %in% c("dplyr", "base", "rlang"))[1]]]
  } else {
    tryCatch(dplyr::cur_group_id(), error = function(error) NULL)
  }
  if (!is.null(group)) list(frame = frames[[at]], group = group, name = "a dplyr verb")
}

# data.table evaluates j in one environment for all groups, where .GRP counts them.
place_in_data_table <- function() {
  for (generation in seq_len(sys.nframe())) {
    caller <- parent.frame(generation)
    if (exists(".GRP", caller, inherits = FALSE)) {
      # A copy, since the count is changed in place.
      return(list(frame = caller, group = caller$.GRP + 0L, name = "data.table's by"))
    }
  }
}
